//! When retired versions are dropped, and by whom.

use std::thread;

use jointree::{GenericSet, Map, Versioned, arena};

use support::{Call, Probe, Rng, Tracked, alone, weigh};

/// An index of one entry, so that the probe's live count is the number of versions.
fn tracked_index() -> (Versioned<Map<u64, Tracked>>, &'static Probe) {
    let probe = Probe::new();
    (Versioned::new(Map::from([(0, probe.tracked(0))])), probe)
}

fn overwrite(index: &Versioned<Map<u64, Tracked>>, probe: &'static Probe, times: u64) {
    for stamp in 1..=times {
        index.update(|map| map.insert(0, probe.tracked(stamp)));
    }
}

#[test]
fn an_idle_index_keeps_no_pile_of_versions() {
    alone(|| {
        let (index, probe) = tracked_index();
        for burst in [1, 10, 1_000] {
            overwrite(&index, probe, burst);
            assert!(probe.live() <= 4, "{} versions", probe.live());
        }
    });
}

#[test]
fn a_guard_holds_its_version_until_a_writer_or_reclaim_comes() {
    let releases: [fn(&_, _); 2] = [
        |_, _| arena::reclaim(),
        |index, probe| overwrite(index, probe, 4),
    ];
    alone(move || {
        for (release, at_most) in releases.into_iter().zip([1, 4]) {
            let (index, probe) = tracked_index();
            let guard = index.read();
            thread::scope(|scope| {
                scope
                    .spawn(|| overwrite(&index, probe, 100))
                    .join()
                    .unwrap()
            });
            arena::reclaim();
            assert_eq!(guard[&0].get(), 0);
            assert_eq!(probe.live(), 2);

            // Readers drop nothing, however often they come.
            let ((), drops) = probe.counting(Call::Drop, || {
                drop(guard);
                (0..2_000).for_each(|_| assert_eq!(index.read()[&0].get(), 100));
            });
            assert_eq!(drops, 0);

            release(&index, probe);
            assert!(probe.live() <= at_most, "{} versions", probe.live());
        }
    });
}

#[test]
fn dropping_the_index_drops_every_version() {
    let endings: [fn(Versioned<_>); 2] = [drop, |index| drop(index.into_inner())];
    alone(move || {
        for end in endings {
            let ((index, probe), other) = (tracked_index(), Versioned::new(7));
            // A reader of another index cannot reach these versions, whatever epoch it holds.
            let guard = other.read();
            overwrite(&index, probe, 100);
            end(index);
            probe.assert_all_dropped();
            assert_eq!(*guard, 7);
        }
    });
}

#[test]
fn a_snapshot_or_a_draft_holds_back_only_its_own_version() {
    alone(|| {
        let (index, probe) = tracked_index();
        let snapshot = index.snapshot();
        overwrite(&index, probe, 100);
        let draft = index.begin();
        overwrite(&index, probe, 200);
        arena::reclaim();
        assert_eq!(
            (snapshot[&0].get(), draft[&0].get(), probe.live()),
            (0, 100, 3)
        );
    });
}

for_both_block_sizes!(a_long_history_costs_one_snapshot_and_the_present);

fn a_long_history_costs_one_snapshot_and_the_present<const S: u8, const B: usize>() {
    alone(|| {
        let mut rng = Rng::new(1);
        let (first, one_version) = weigh(|| GenericSet::<u64, S, B>::from_iter(0..5_000));
        let (index, added) = weigh(|| {
            let index = Versioned::new(first.clone());
            for key in rng.keys(10_000, 5_000) {
                index.update(|set| set.remove(&key) && set.insert(key));
            }
            index
        });
        assert!(
            added <= 2 * one_version,
            "{added} bytes beside {one_version}"
        );
        assert_eq!(*index.read(), first);

        // The sanitizer's padding makes frames several times as large.
        let kib = if cfg!(asan) { 256 } else { 64 };
        let small_stack = thread::Builder::new().stack_size(kib << 10);
        small_stack
            .spawn(|| drop((first, index)))
            .unwrap()
            .join()
            .unwrap();
    });
}

#[test]
fn guards_that_overlap_on_one_thread_hold_back_only_their_own_versions() {
    alone(|| {
        let (index, probe) = tracked_index();
        let mut guard = index.read();
        for _ in 0..1_000 {
            overwrite(&index, probe, 1);
            guard = index.read();
        }
        assert!(probe.live() <= 2, "{} versions", probe.live());
        assert_eq!(guard[&0].get(), 1);

        // More guards than a thread keeps handles for.
        let many: Vec<_> = (2..20)
            .map(|stamp| {
                overwrite(&index, probe, stamp);
                index.read()
            })
            .collect();
        arena::reclaim();
        assert!(many.iter().map(|guard| guard[&0].get()).eq(2..20));
    });
}

#[test]
fn a_long_guard_does_not_make_the_arena_grow() {
    alone(|| {
        let index = Versioned::new(());
        let _guard = index.read();
        let before = arena::stats().reserved_bytes;
        let mut map = Map::new();
        for key in 0..1_000 {
            map.insert(key, [0_u8; 20_000]);
            map.remove(&key);
        }
        assert!(arena::stats().reserved_bytes < before + (1 << 20));
    });
}
