//! A batch that is unsorted, repeats keys or names absent ones does what its keys do one at a time.

use rayon::prelude::*;

use super::{Model, Table, assert_same, entries};
use support::{Rng, Tagged};

for_both_block_sizes!(batches_act_as_single_calls);

fn batches_act_as_single_calls<const S: u8, const B: usize>() {
    let mut rng = Rng::new(2);
    let small = [
        (0, 0),
        (0, 50),
        (50, 0),
        (3, 1),
        (3, 900),
        (5_000, 7),
        (5_000, 600),
    ];
    for (len, batch_len) in small.into_iter().chain([(30_000, 70_000)]) {
        let range = 2 * len as u64 + 10;
        let model: Model = entries(rng.keys(len, range), 0).collect();
        let table = Table::<S, B>::from_iter(model.clone());
        let mut keys = rng.keys(batch_len, range);
        keys.extend_from_within(..batch_len / 3);
        let numbered = keys.iter().zip(1..);
        let batch = Vec::from_iter(numbered.flat_map(|(&key, tag)| entries([key], tag)));
        let keys = || batch.iter().map(|(key, _)| key);

        let (mut grown, mut shrunk) = (model.clone(), model.clone());
        for &(key, value) in &batch {
            grown.insert(key, value);
            shrunk.remove(&key);
        }
        let after = |edit: &dyn Fn(&mut Table<S, B>)| {
            let mut table = table.clone();
            edit(&mut table);
            table
        };
        assert_same(&after(&|t| t.extend(batch.clone())), &grown, "extend");
        assert_same(
            &after(&|t| t.insert_many(batch.clone())),
            &grown,
            "insert_many",
        );
        assert_same(
            &after(&|t| t.par_extend(batch.clone())),
            &grown,
            "par_extend",
        );
        assert_same(&after(&|t| t.remove_many(keys())), &shrunk, "remove_many");
        let found = Vec::from_iter(keys().map(|key: &Tagged| model.get(key)));
        assert!(table.get_many(keys()) == found, "get_many");
    }
}
