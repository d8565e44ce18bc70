//! Set algebra, on drawn keys and on real data.

use jointree::{Set, sequential};
use rig::contestant::Op;
use rig::jobs::{BTREE_EXTEND, BTREE_SET, FLAT_MERGE, IMBL};
use rig::jobs::{Combine, Comparisons, Counted, UnionOfFiles, UnionWithSnapshot};
use rig::load::{Load, MILLION, STANDARD, Shape};
use rig::row::{Row, Unit};

use crate::subject::{Threads, Tree};

fn like_sizes(op: Op, threads: Threads) -> Row {
    let job = Combine {
        op,
        ..Combine::union(Load::dense(STANDARD), STANDARD)
    };
    let operation = match op {
        Op::Union => Set::union,
        Op::Intersection => Set::intersection,
        Op::Difference => Set::difference,
        Op::SymmetricDifference => unreachable!("it has no row"),
    };
    let (op, (id, title)) = (op.name(), threads.names());
    let subject = Tree::<u64>::enter(job, threads, operation);
    let row = Row::new(
        format!("algebra/{op}/{id}"),
        format!("{op}, m = 10⁷, {title}"),
        [subject],
    );
    match threads {
        Threads::One => row.beside(job.peers()).against(FLAT_MERGE).goal(1.2, 0.6),
        _ => row.against_best([job.flat_merge()]).goal(0.7, 0.33),
    }
}

fn union(id: &str, title: &str, job: Combine) -> Row {
    let subject = Tree::<u64>::enter_union(job, Threads::One);
    Row::new(format!("algebra/union/{id}"), title, [subject]).beside(job.peers())
}

fn counted(left: &Tree<Counted>, op: Op, right: &Tree<Counted>) -> Tree<Counted> {
    Tree(sequential(|| match op {
        Op::Union => left.0.union(&right.0),
        Op::Intersection => left.0.intersection(&right.0),
        Op::Difference => left.0.difference(&right.0),
        Op::SymmetricDifference => left.0.symmetric_difference(&right.0),
    }))
}

pub fn rows() -> Vec<Row> {
    let standard = Load::dense(STANDARD);
    let width = 4 * standard.draws as u64;
    let above = Load::new(
        Shape::Dense {
            start: width,
            width,
        },
        STANDARD,
    )
    .other(STANDARD);
    let disjoint = Combine {
        op: Op::Union,
        left: standard,
        right: above,
    };
    let sparse = Combine::union(Load::new(Shape::Sparse, MILLION), MILLION);
    let snapshot = UnionWithSnapshot(standard);
    let with_snapshot =
        snapshot.enter::<Tree<u64>>(|set, old| Tree(sequential(|| set.0.union(&old.0))));
    let strings = Tree::<String>::enter_union(sparse, Threads::One);
    let comparisons = Comparisons(1 << 17);

    let ops = [Op::Union, Op::Intersection, Op::Difference];
    let by_threads =
        [Threads::One, Threads::Two].map(|threads| ops.map(|op| like_sizes(op, threads)));
    let mut rows: Vec<Row> = by_threads.into_iter().flatten().collect();
    rows.extend([
        union(
            "m1e5",
            "union, m = 10⁵, 1 thread",
            Combine::union(standard, 100_000),
        )
        .against(FLAT_MERGE)
        .goal(1.3, 0.7),
        union(
            "m1e3",
            "union, m = 10³, 1 thread",
            Combine::union(standard, 1000),
        )
        .against(IMBL)
        .goal(0.6, 0.3),
        union("disjoint", "union of ranges that do not overlap", disjoint)
            .against(FLAT_MERGE)
            .goal(1.0 / 200.0, 1.0 / 2000.0),
        Row::new(
            "algebra/union/snapshot",
            "union with a snapshot, 100 edits later",
            [with_snapshot],
        )
        .beside(snapshot.peers())
        .against(FLAT_MERGE)
        .goal(1.0 / 20.0, 1.0 / 200.0),
        union("sparse", "union of 10⁶ + 10⁶ sparse keys, 1 thread", sparse).against(FLAT_MERGE),
        Row::new(
            "algebra/union/strings",
            "union of 10⁶ + 10⁶ `String` keys, 1 thread",
            [strings],
        )
        .beside(sparse.string_peers())
        .against(BTREE_SET)
        .goal(1.0, 0.5),
        Row::new(
            "algebra/comparisons",
            "comparisons ÷ lower bound, at worst",
            [comparisons.enter(counted)],
        )
        .beside(comparisons.peers())
        .unit(Unit::Factor)
        .goal(2.0, 1.2),
    ]);
    rows
}

fn union_all(sets: &[Tree<u64>]) -> Tree<u64> {
    Tree(Set::union_all(sets.iter().map(|set| &set.0)))
}

pub fn real_rows() -> Vec<Row> {
    let row = |job: UnionOfFiles| {
        let title = format!(
            "union of the {} sets of {}, 1 thread",
            job.files.len(),
            job.name
        );
        let subjects = [
            job.enter(|sets| Threads::One.run(|| union_all(sets))),
            job.enter(|sets| Threads::Two.run(|| union_all(sets)))
                .named("jointree, 2 threads"),
        ];
        Row::new(format!("real/{}", job.name), title, subjects)
            .beside(job.peers())
            .against(BTREE_EXTEND)
            .goal(0.5, 0.1)
    };
    UnionOfFiles::find().into_iter().map(row).collect()
}
