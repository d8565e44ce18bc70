//! One key at a time, a scan and a build, in sets of `u64`, beside every peer.

use std::process::ExitCode;

use peers::contestant::{BRIE_TREE, BTREE_SET};
use peers::jobs::{Build, Churn, Edit, Edits, LookUps, Scan};
use peers::load::{Load, Shape};
use rig::keys::{MILLION, STANDARD};
use rig::{Section, run_or_bench, scaled};
use standard::Tree;

/// The calls in a round. The slow look-ups in the standard load make half as many.
const CALLS: usize = 500_000;

/// A row in which jointree and every peer do `$job`. Jobs have these methods, but share no trait.
macro_rules! row {
    ($section:ident, $id:expr, $title:expr, $job:expr, $yardstick:expr $(, $goal:expr)?) => {
        if let Some(row) = $section.row($id, $title) {
            let job = $job;
            let row = row.subject(job.enter::<Tree<u64>>()).beside(job.peers());
            row.against_peer($yardstick)$(.goal($goal.0, $goal.1))?.run();
        }
    };
}

/// The first draws of a load are random keys that its set holds.
fn present(load: Load) -> Load {
    Load::new(load.shape, scaled(CALLS))
}

fn look_ups(set: Load, probes: Load) -> LookUps {
    LookUps {
        set,
        probes,
        batched: false,
    }
}

#[rustfmt::skip]
fn large(section: &Section) {
    let (set, sparse) = (Load::dense(scaled(STANDARD)), Load::new(Shape::Sparse, scaled(MILLION)));
    let contains = look_ups(set, set.other(scaled(CALLS / 2)));
    let batched = LookUps { batched: true, ..contains };
    let among_sparse = look_ups(sparse, present(sparse));
    let insert = Edits { edit: Edit::Insert, set, keys: set.other(scaled(CALLS)) };
    let fill = Edits { edit: Edit::Insert, set: Load::dense(0), keys: Load::dense(scaled(MILLION)) };
    let remove = Edits { edit: Edit::Remove, set, keys: present(set) };

    row!(section, "large/contains", "`contains`, random keys", contains, BTREE_SET, (1.0, 0.5));
    row!(section, "large/contains-many", "`contains_many`, batches of 1,000", batched, BTREE_SET, (0.33, 0.15));
    row!(section, "sparse/contains", "`contains` among 10⁶ sparse keys", among_sparse, BTREE_SET);
    row!(section, "large/insert", "`insert`, random keys", insert, BTREE_SET, (1.3, 0.8));
    row!(section, "empty/insert", "`insert`, 10⁶ random keys into an empty set", fill, BTREE_SET, (1.3, 0.8));
    row!(section, "large/remove", "`remove`, random keys", remove, BTREE_SET, (1.3, 0.8));
    row!(section, "large/sum", "`iter().sum()`", Scan(set), BTREE_SET, (1.0, 0.4));
    row!(section, "large/build", "build from unsorted keys, 2 threads", Build(set), BTREE_SET, (0.6, 0.3));
}

#[rustfmt::skip]
fn small(section: &Section, name: &str, yardstick: &str, goal: (f64, f64)) {
    let probes = Load::new(Shape::Dense { start: 0, width: 4000 }, CALLS).other(scaled(CALLS));
    let contains = look_ups(Load::new(Shape::Distinct, 1000), probes);
    let id = |call| format!("{name}/{call}");

    row!(section, &id("contains"), "`contains` in a set of 1,000", contains, yardstick, goal);
    row!(section, &id("insert"), "`insert` in a set of 1,000", Churn(Edit::Insert), yardstick, goal);
    row!(section, &id("remove"), "`remove` in a set of 1,000", Churn(Edit::Remove), yardstick, goal);
}

fn main() -> ExitCode {
    run_or_bench!(|section| {
        large(section);
        small(section, "small", BTREE_SET, (1.5, 1.0));
        small(section, "brie", BRIE_TREE, (1.3, 1.0));
    })
}
