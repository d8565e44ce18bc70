//! A small program for `wasm32-unknown-unknown`, which has 32-bit pointers, no threads and no clock.
//! `.ci/targets` runs it under Node. A failed assertion traps.

use std::collections::{BTreeMap, BTreeSet};

use jointree::{Map, Set, Versioned, arena};

/// Returns the number of multiples of 2 or 3 below `end`.
#[unsafe(no_mangle)]
pub extern "C" fn run(end: u32) -> usize {
    let multiples = |step| (0..end).step_by(step);
    let (twos, threes) = (Set::from_iter(multiples(2)), Set::from_iter(multiples(3)));
    let either = twos.union(&threes);
    assert!(
        either
            .iter()
            .eq(&BTreeSet::from_iter(multiples(2).chain(multiples(3))))
    );
    assert!((&twos & &threes).into_iter().eq(multiples(6)));

    let (mut ours, mut theirs) = (Map::new(), BTreeMap::new());
    for step in 0..20_000_u64 {
        let key = format!("key/{}", step * step % 4_999);
        match step % 3 {
            0 => assert_eq!(ours.remove(&key), theirs.remove(&key)),
            _ => assert_eq!(ours.insert(key.clone(), step), theirs.insert(key, step)),
        }
    }
    assert!(ours.validate().is_ok() && ours.iter().eq(&theirs));

    let index = Versioned::new(ours);
    let before = index.snapshot();
    index.update(|map| map.insert("new".into(), 1));
    assert_eq!(before.diff(&index.read()).count(), 1);

    let count = either.len();
    drop((twos, threes, either, index, before));
    arena::reclaim();
    assert_eq!(arena::stats().live_bytes, 0);
    count
}
