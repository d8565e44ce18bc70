//! Freed slots are reused, and emptied memory goes back to the allocator.

use std::sync::{Barrier, mpsc};
use std::thread;

use jointree::{GenericSet, Map, Set, Versioned, arena};

use support::{Pattern, Rng, alone, settled};

const MIB: usize = 1 << 20;

for_every_shape!(live_bytes_return_to_where_they_were);

fn live_bytes_return_to_where_they_were<const S: u8, const B: usize>() {
    // `alone` makes the comparison.
    alone(|| {
        let mut rng = Rng::new(1);
        for pattern in Pattern::ALL {
            for (left, right) in [(3, 2), (9_000, 40), (35_000, 35_000)] {
                let sides: [_; 2] = pattern.pair(&mut rng, left, right).into();
                let [mut a, b] = sides.map(GenericSet::<u64, S, B>::from_iter);
                let (either, both) = (a.union(&b), a.intersection(&b));
                assert_eq!(either.difference(&both), a.symmetric_difference(&b));
                a |= &b;
                let mut high = a.split_off(&(left as u64));
                high.retain(|key| key % 3 == 0);
                assert!(high.into_iter().take(5).all(|key| either.contains(&key)));
            }
        }
    });
}

#[test]
fn dropped_sets_give_their_memory_back() {
    alone(|| {
        let [twos, threes] =
            [2, 3].map(|step| Set::from_iter((0..2_000_000_u64).map(|i| step * i)));
        let either = twos.union(&threes);
        assert!(arena::stats().reserved_bytes > 48 * MIB);
        drop((twos, threes, either));

        // Those that are alive are the workers, this thread and the one that waits for it.
        let segments = (rayon::current_num_threads() + 2) * 2 * MIB;
        let by_itself = arena::stats().reserved_bytes;
        assert!(
            by_itself <= 24 * MIB + segments,
            "{by_itself} bytes before reclaim"
        );
        let reserved = settled().reserved_bytes;
        assert!(
            reserved <= 8 * MIB + segments,
            "{reserved} bytes after reclaim"
        );
    });
}

#[test]
fn holes_between_live_sets_are_filled() {
    alone(|| {
        let small = |i: u64| Set::from_iter(i..i + 20);
        let mut sets = Vec::from_iter((0..100_000).map(small));
        let before = settled().reserved_bytes;
        let mut rng = Rng::new(2);
        for round in 0..300_000 {
            sets[rng.index(100_000)] = small(round);
        }
        let after = arena::stats().reserved_bytes;
        assert!(
            after <= before + before / 4,
            "from {before} to {after} bytes"
        );
    });
}

#[test]
fn a_million_commits_at_a_steady_size_reserve_little_more() {
    alone(|| {
        let (len, mut rng) = (1_000_000, Rng::new(3));
        let index = Versioned::new(Map::from_iter((0..len).map(|key| (key, 0_u64))));
        let before = settled().reserved_bytes;
        // Each commit moves one entry between its key and a twin, `len` above it.
        let mut halfway = 0;
        for (commit, key) in rng.keys(1_000_000, len).into_iter().enumerate() {
            if commit == 500_000 {
                halfway = arena::stats().reserved_bytes;
            }
            index.update(|map| match map.remove(&key) {
                Some(moves) => map.insert(key + len, moves + 1),
                None => map
                    .remove(&(key + len))
                    .and_then(|moves| map.insert(key, moves + 1)),
            });
        }
        let after = arena::stats().reserved_bytes;
        assert!(
            after <= before + 5 * before / 8 && after <= halfway + halfway / 8,
            "from {before} over {halfway} to {after} bytes"
        );
        assert_eq!(index.read().values().sum::<u64>(), 1_000_000);
    });
}

/// An index of 64 MB whose last commits have freed slots all over the arena.
fn edited_index() -> Versioned<Map<u64, u64>> {
    let index = Versioned::new(Map::from_iter((0..4_000_000).map(|key| (key, key))));
    for key in Rng::new(4).keys(100, 4_000_000) {
        index.update(|map| map.insert(key, 0));
    }
    // The readers' versions are freed together, so more slots are kept than one commit takes.
    let guards = [1_000_000, 2_000_000, 3_000_000].map(|key| {
        let guard = index.read();
        index.update(|map| map.insert(key, 0));
        guard
    });
    drop(guards);
    index.update(|_| ());
    index
}

#[test]
fn slots_kept_for_the_next_commit_do_not_outlast_the_index() {
    alone(|| {
        drop(edited_index());
        let by_itself = arena::stats().reserved_bytes;
        assert!(by_itself <= 16 * MIB, "{by_itself} bytes before reclaim");
    });
}

#[test]
fn reclaim_takes_the_slots_that_an_idle_writer_keeps() {
    alone(|| {
        let (send, receive) = mpsc::channel();
        let done = Barrier::new(2);
        let reserved = thread::scope(|scope| {
            scope.spawn(|| {
                send.send(edited_index()).unwrap();
                done.wait();
            });
            drop(receive.recv().unwrap());
            let reserved = settled().reserved_bytes;
            done.wait();
            reserved
        });
        assert_eq!(reserved, 0);
    });
}

#[test]
fn live_bytes_stay_exact_while_a_writer_exits() {
    alone(|| {
        let index = Versioned::new(Set::from_iter(0..20_000_u64));
        let live = settled().live_bytes;
        for key in 0..300 {
            let committed = Barrier::new(2);
            thread::scope(|scope| {
                let writer = scope.spawn(|| {
                    index.update(|set| set.replace(key));
                    committed.wait();
                });
                committed.wait();
                for _ in 0..20 {
                    assert_eq!(arena::stats().live_bytes, live);
                }
                writer.join().unwrap();
            });
        }
    });
}
