//! `reclaim` takes pages from running threads and discards memory, and harms no live entry.

use std::sync::Mutex;
use std::{mem, thread};

use jointree::{Set, arena};
use support::{Rng, alone};

#[test]
fn reclaim_races_with_allocation_and_freeing() {
    alone(|| {
        // Each set is a run of keys. Threads trade them, so most are freed away from home.
        let shared = Vec::from_iter((0..64).map(|_| Mutex::new(Set::new())));
        let churn = |seed| {
            let mut rng = Rng::new(seed);
            for _ in 0..1_500 {
                let most = [4, 300, 10_000][rng.index(3)];
                let mut set = Set::from_sorted_iter(1..=1 + rng.index(most) as u64).unwrap();
                let snapshot = set.clone();
                set.insert(snapshot.len() as u64 + 1);
                let old = mem::replace(&mut *shared[rng.index(64)].lock().unwrap(), set);
                assert!(old.iter().copied().eq(1..=old.len() as u64));
            }
        };
        thread::scope(|scope| {
            let workers = [1, 2, 3].map(|seed| scope.spawn(move || churn(seed)));
            while !workers.iter().all(|worker| worker.is_finished()) {
                arena::reclaim();
            }
            workers.into_iter().for_each(|each| each.join().unwrap());
        });
    });
}
