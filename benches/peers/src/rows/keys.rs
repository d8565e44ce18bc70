//! One key at a time, and in bulk, against `BTreeSet`.

use rig::jobs::{BTREE_SET, Build, Churn, Edit, Edits, LookUps, Scan};
use rig::load::{Load, MILLION, STANDARD, Shape};
use rig::row::Row;

use crate::subject::Tree;

/// The calls in a round. The slow look-ups in the standard load make half as many.
const CALLS: usize = 500_000;

macro_rules! row {
    ($id:literal, $title:literal, $job:expr) => {{
        let job = $job;
        Row::new(concat!("keys/", $id), $title, [job.enter::<Tree<u64>>()])
            .beside(job.peers())
            .against(BTREE_SET)
    }};
}

pub fn rows() -> Vec<Row> {
    let set = Load::dense(STANDARD);
    let look_ups = |set, probes| LookUps {
        set,
        probes,
        batched: false,
    };
    let large = look_ups(set, set.other(CALLS / 2));
    let sparse = Load::new(Shape::Sparse, MILLION);
    let small = Load {
        shape: Shape::Distinct,
        seed: 1,
        draws: 1000,
    };
    let small_probes = Load::new(
        Shape::Dense {
            start: 0,
            width: 4000,
        },
        CALLS,
    )
    .other(CALLS);
    // The first draws of a load are random keys that its set holds.
    let present = |load: Load| Load::new(load.shape, CALLS);
    let insert = |set, keys| Edits {
        edit: Edit::Insert,
        set,
        keys,
    };
    let remove = Edits {
        edit: Edit::Remove,
        set,
        keys: present(set),
    };
    let from_empty = insert(Load::dense(0), Load::dense(MILLION));
    vec![
        row!("contains", "`contains`, random keys", large).goal(1.0, 0.5),
        row!(
            "contains-many",
            "`contains_many`, batches of 1,000",
            LookUps {
                batched: true,
                ..large
            }
        )
        .goal(0.33, 0.15),
        row!(
            "contains-sparse",
            "`contains` among 10⁶ sparse keys",
            look_ups(sparse, present(sparse))
        ),
        row!(
            "insert",
            "`insert`, random keys",
            insert(set, set.other(CALLS))
        )
        .goal(1.3, 0.8),
        row!(
            "insert-from-empty",
            "`insert`, 10⁶ random keys into an empty set",
            from_empty
        )
        .goal(1.3, 0.8),
        row!("remove", "`remove`, random keys", remove).goal(1.3, 0.8),
        row!(
            "small/contains",
            "`contains` in a set of 1,000",
            look_ups(small, small_probes)
        )
        .goal(1.5, 1.0),
        row!(
            "small/insert",
            "`insert` in a set of 1,000",
            Churn(Edit::Insert)
        )
        .goal(1.5, 1.0),
        row!(
            "small/remove",
            "`remove` in a set of 1,000",
            Churn(Edit::Remove)
        )
        .goal(1.5, 1.0),
        row!("sum", "`iter().sum()`", Scan(set)).goal(1.0, 0.4),
        row!("build", "build from unsorted keys, 2 threads", Build(set)).goal(0.6, 0.3),
    ]
}
