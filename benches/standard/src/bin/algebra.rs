//! Set algebra on the standard load and on real data, beside every peer.

use std::process::ExitCode;

use jointree::{Set, sequential};
use peers::contestant::{BTREE_SET, FLAT_MERGE, IMBL, Op};
use peers::jobs::{Combine, Comparisons, Counted, UnionOfAll, UnionWithSnapshot};
use peers::load::{Load, Shape};
use rig::keys::{MILLION, STANDARD, data_sets};
use rig::{Row, Section, Unit, compiled, run_or_bench, scaled};
use standard::{Threads, Tree};

/// These rows are short beside the building of their inputs, and noisy.
const ROUNDS: u32 = 7;

fn like_sizes(section: &Section, threads: Threads) {
    let draws = scaled(STANDARD);
    for (op, operation) in [
        (Op::Union, Set::union as fn(&_, &_) -> _),
        (Op::Intersection, Set::intersection),
        (Op::Difference, Set::difference),
    ] {
        let (name, (id, title)) = (op.name(), threads.names());
        let title = format!("{name}, m = 10⁷, {title}");
        let Some(row) = section.row(&format!("{name}/{id}"), &title) else {
            continue;
        };
        let job = Combine {
            op,
            ..Combine::union(Load::dense(draws), draws)
        };
        let row = row
            .subject(Tree::<u64>::enter(job, threads, operation))
            .rounds(ROUNDS);
        match threads {
            Threads::One => row
                .beside(job.peers())
                .against_peer(FLAT_MERGE)
                .goal(0.7, 0.35)
                .run(),
            _ => row.against(job.flat_merge()).goal(0.4, 0.18).run(),
        }
    }
}

fn union(row: Row, job: Combine) -> Row {
    let subject = Tree::<u64>::enter_union(job, Threads::One);
    row.subject(subject).beside(job.peers()).rounds(ROUNDS)
}

fn unions(section: &Section) {
    let draws = scaled(STANDARD);
    let standard = Load::dense(draws);
    if let Some(row) = section.row("union/m1e5", "union, m = 10⁵, 1 thread") {
        let row = union(row, Combine::union(standard, scaled(100_000)));
        row.against_peer(FLAT_MERGE).goal(1.3, 0.7).run();
    }
    if let Some(row) = section.row("union/m1e3", "union, m = 10³, 1 thread") {
        let row = union(row, Combine::union(standard, 1000));
        row.against_peer(IMBL).goal(0.6, 0.4).run();
    }
    if let Some(row) = section.row("union/disjoint", "union of ranges that do not overlap") {
        let width = 4 * draws as u64;
        let right = Load::new(
            Shape::Dense {
                start: width,
                width,
            },
            draws,
        )
        .other(draws);
        let row = union(
            row,
            Combine {
                op: Op::Union,
                left: standard,
                right,
            },
        );
        row.against_peer(FLAT_MERGE)
            .goal(1.0 / 200.0, 1.0 / 2000.0)
            .run();
    }
    if let Some(row) = section.row("union/snapshot", "union with a snapshot, 100 edits later") {
        let job = UnionWithSnapshot(standard);
        let subject = job.enter::<Tree<u64>>(|set, old| Tree(sequential(|| set.0.union(&old.0))));
        let row = row.subject(subject).beside(job.peers()).rounds(ROUNDS);
        row.against_peer(FLAT_MERGE)
            .goal(1.0 / 100.0, 1.0 / 300.0)
            .run();
    }
    let million = scaled(MILLION);
    let sparse = Combine::union(Load::new(Shape::Sparse, million), million);
    if let Some(row) = section.row("union/sparse", "union of 10⁶ + 10⁶ sparse keys, 1 thread") {
        union(row, sparse).against_peer(FLAT_MERGE).run();
    }
    if compiled!("string")
        && let Some(row) = section.row(
            "union/strings",
            "union of 10⁶ + 10⁶ `String` keys, 1 thread",
        )
    {
        let row = row.subject(Tree::<String>::enter_union(sparse, Threads::One));
        row.beside(sparse.string_peers())
            .against_peer(BTREE_SET)
            .goal(1.0, 0.5)
            .run();
    }
}

fn comparisons(section: &Section) {
    if compiled!("counted")
        && let Some(row) = section.row("comparisons", "comparisons ÷ lower bound, at worst")
    {
        let job = Comparisons(1 << 17);
        let subject = job.enter(|left: &Tree<Counted>, op, right| {
            Tree(sequential(|| match op {
                Op::Union => left.0.union(&right.0),
                Op::Intersection => left.0.intersection(&right.0),
                Op::Difference => left.0.difference(&right.0),
                Op::SymmetricDifference => left.0.symmetric_difference(&right.0),
            }))
        });
        row.subject(subject)
            .beside(job.peers())
            .unit(Unit::Factor)
            .goal(2.0, 1.2)
            .run();
    }
}

fn real_data(section: &Section) {
    fn union_all(sets: &[Tree<u64>]) -> Tree<u64> {
        Tree(Set::union_all(sets.iter().map(|set| &set.0)))
    }
    for (name, sets) in section
        .options
        .data
        .iter()
        .flat_map(|folder| data_sets(folder))
    {
        let title = format!("union of the {} sets of {name}, 1 thread", sets.len());
        let Some(row) = section.row(&format!("real/{name}"), &title) else {
            continue;
        };
        let job = UnionOfAll(&sets);
        let on_two = job.enter(|sets| Threads::Two.run(|| union_all(sets)));
        row.subject(job.enter(|sets| Threads::One.run(|| union_all(sets))))
            .subject(on_two.named("jointree, 2 threads"))
            .against(job.by_extending())
            .beside(job.peers())
            .goal(0.5, 0.1)
            .run();
    }
}

fn main() -> ExitCode {
    run_or_bench!(|section| {
        like_sizes(section, Threads::One);
        like_sizes(section, Threads::Two);
        unions(section);
        comparisons(section);
        real_data(section);
    })
}
