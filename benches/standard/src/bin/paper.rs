//! The experiments of *Parallel Ordered Sets Using Join*, with `f64` keys under `order::Total`.
//!
//! An id is the size n, the experiment, the threads, and the place on the experiment's axis.

use std::process::ExitCode;

use jointree::SetBy;
use jointree::scheme::{AVL, B_TREE, DEFAULT, RED_BLACK, TREAP, WEIGHT_BALANCED};
use peers::cache;
use peers::contestant::{FLAT_MERGE, Op};
use peers::jobs::Combine;
use peers::load::{Load, Shape};
use rig::format::power;
use rig::keys::STANDARD;
use rig::{Entrant, Row, Section};
use standard::{Threads, Tree, scheme_name};

type Floats<const SCHEME: u8 = DEFAULT> = Tree<f64, SCHEME>;

fn under<const SCHEME: u8>(job: Combine, threads: Threads) -> Entrant<'static> {
    Floats::<SCHEME>::enter_union(job, threads).named(scheme_name(SCHEME))
}

fn schemes(row: Row, job: Combine, threads: Threads) -> Row {
    row.subject(under::<AVL>(job, threads))
        .subject(under::<RED_BLACK>(job, threads))
        .subject(under::<WEIGHT_BALANCED>(job, threads))
        .subject(under::<TREAP>(job, threads))
        .subject(under::<B_TREE>(job, threads))
}

fn operations(row: Row, job: Combine, threads: Threads) -> Row {
    let enter = |op: Op, operation| {
        <Floats>::enter(Combine { op, ..job }, threads, operation).named(op.name())
    };
    row.subject(enter(Op::Union, SetBy::union))
        .subject(enter(Op::Intersection, SetBy::intersection))
        .subject(enter(Op::Difference, SetBy::difference))
}

/// The experiments in which the larger set has `size` keys.
fn experiments(section: &Section, size: usize, rounds: u32) {
    let row = |experiment: &str, threads: Threads, place: &str, title: &str| {
        let id = format!(
            "n1e{}/{experiment}/{}/{place}",
            size.ilog10(),
            threads.names().0
        );
        Some(section.row(&id, title)?.rounds(rounds))
    };
    for exponent in 4..=size.ilog10() {
        let job = Combine::union(Load::new(Shape::Uniform, size), 10usize.pow(exponent));
        let (place, title) = (
            format!("m1e{exponent}"),
            format!("m = {}", power(job.right.draws)),
        );
        for threads in [Threads::One, Threads::All] {
            if let Some(row) = row("schemes", threads, &place, &title) {
                schemes(row, job, threads).run();
            }
            if let Some(row) = row("operations", threads, &place, &title) {
                operations(row, job, threads).run();
            }
        }
        // At 10⁸ these take gigabytes, which the peers need.
        cache::forget_every::<Floats<AVL>>();
        cache::forget_every::<Floats<RED_BLACK>>();
        cache::forget_every::<Floats<WEIGHT_BALANCED>>();
        cache::forget_every::<Floats<TREAP>>();
        if let Some(row) = row("sequential", Threads::One, &place, &title) {
            let row = row.subject(<Floats>::enter_union(job, Threads::One));
            let row = row.beside(job.float_peers()).against_peer(FLAT_MERGE);
            let has_goal = (size, job.right.draws) == (STANDARD, STANDARD);
            if has_goal {
                row.goal(0.8, 0.5).rounds(5)
            } else {
                row
            }
            .run();
        }
        cache::forget(job.right);
    }
    cache::clear();

    for inverse in [1, 2, 4, 8, 16] {
        let sigma = 1.0 / f64::from(inverse);
        let around = |mean| Load::new(Shape::Gaussian { mean, sigma }, size);
        let (left, right) = (around(0.0), around(1.0).other(size));
        let title = if inverse == 1 {
            "σ = 1".into()
        } else {
            format!("σ = 1/{inverse}")
        };
        for threads in [Threads::One, Threads::All] {
            if let Some(row) = row("gaussian", threads, &inverse.to_string(), &title) {
                operations(
                    row,
                    Combine {
                        op: Op::Union,
                        left,
                        right,
                    },
                    threads,
                )
                .run();
            }
        }
        cache::forget(right);
        // The first is the sample that the others are scaled from.
        if inverse > 1 {
            cache::forget(left);
        }
    }
    cache::clear();
}

fn main() -> ExitCode {
    Section::run(|section| {
        experiments(section, STANDARD, 2);
        experiments(section, 10 * STANDARD, 1);
    })
}
