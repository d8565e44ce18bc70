//! The experiments of *Parallel Ordered Sets Using Join*, with `f64` keys.
//!
//! The last part of a row's id is its place on a chart's axis: m, or the inverse of σ.

use jointree::Set;
use jointree::scheme::{AVL, RED_BLACK, TREAP, WEIGHT_BALANCED};
use rig::contestant::Op;
use rig::jobs::{Combine, FLAT_MERGE};
use rig::load::{Float, Load, Shape};
use rig::report::power;
use rig::row::{Entrant, Row};

use crate::subject::{Threads, Tree, scheme_name};

fn under<const SCHEME: u8>(job: Combine, threads: Threads) -> Entrant {
    Tree::<Float, SCHEME>::enter_union(job, threads).named(scheme_name(SCHEME))
}

/// The rows of `section`, where the larger set has `size` keys.
// Inline, so that the four schemes are compiled in the binaries that call this, and not in `report`.
#[inline]
pub fn rows(section: &str, size: usize) -> Vec<Row> {
    let schemes = [
        under::<AVL>,
        under::<RED_BLACK>,
        under::<WEIGHT_BALANCED>,
        under::<TREAP>,
    ];
    let operations = |job: Combine, threads| {
        let enter = |op: Op, operation| {
            Tree::<Float>::enter(Combine { op, ..job }, threads, operation).named(op.name())
        };
        [
            enter(Op::Union, Set::union),
            enter(Op::Intersection, Set::intersection),
            enter(Op::Difference, Set::difference),
        ]
    };

    let mut rows = Vec::new();
    for small in (4..=size.ilog10()).map(|exponent| 10usize.pow(exponent)) {
        let job = Combine::union(Load::new(Shape::Uniform, size), small);
        let title = format!("m = {}", power(small));
        for threads in [Threads::One, Threads::All] {
            let id = |experiment| format!("{section}/{experiment}/{}/{small}", threads.names().0);
            rows.push(Row::new(
                id("schemes"),
                &title,
                schemes.map(|enter| enter(job, threads)),
            ));
            rows.push(Row::new(id("operations"), &title, operations(job, threads)));
        }
        let subject = Tree::<Float>::enter_union(job, Threads::One);
        let id = format!("{section}/sequential/1t/{small}");
        rows.push(
            Row::new(id, &title, [subject])
                .beside(job.float_peers())
                .against(FLAT_MERGE),
        );
    }
    for inverse in [1, 2, 4, 8, 16] {
        let sigma = 1.0 / f64::from(inverse);
        let around = |mean| Load::new(Shape::Gaussian { mean, sigma }, size);
        let job = Combine {
            op: Op::Union,
            left: around(0.0),
            right: around(1.0).other(size),
        };
        let title = if inverse == 1 {
            "σ = 1".into()
        } else {
            format!("σ = 1/{inverse}")
        };
        for threads in [Threads::One, Threads::All] {
            let id = format!("{section}/gaussian/{}/{inverse}", threads.names().0);
            rows.push(Row::new(id, &title, operations(job, threads)));
        }
    }
    rows
}
