//! A refusal by the global allocator is a panic that names it, and freeing needs no memory.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use jointree::{Map, Set, arena};
use support::{Rng, in_own_process};

use crate::global::{cap_at, held, lift_cap, requests_of};

/// Runs `work` under a cap of `room` more bytes, and asserts that it ends in the arena's panic.
pub fn until_refused(room: usize, work: impl FnOnce()) {
    assert!(is_refused(room, work), "nothing was refused");
}

/// Runs `work` under a cap of `room` more bytes, and says whether it ends in the arena's panic.
pub fn is_refused(room: usize, work: impl FnOnce()) -> bool {
    // The default hook allocates a great deal for a backtrace, and hangs if that is refused.
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| ()));
    cap_at(held() + room);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    lift_cap();
    panic::set_hook(hook);
    let Err(payload) = outcome else { return false };
    let message = payload.downcast::<String>().unwrap();
    assert!(message.contains("the allocator refused"), "{message}");
    true
}

#[test]
fn a_panic_hook_may_use_the_arena() {
    in_own_process(|| {
        static SEEN: AtomicUsize = AtomicUsize::new(0);
        let set = Set::from_iter(0..100_000_u64);
        panic::set_hook(Box::new(|_| {
            lift_cap();
            let fresh = Set::from([0_u8; 1]);
            SEEN.store(arena::stats().live_bytes * fresh.len(), Relaxed);
        }));
        cap_at(held() + 100_000);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            let mut copy = set.clone();
            (100_000..10_000_000).for_each(|key| assert!(copy.insert(key)));
        }));
        drop(panic::take_hook());
        assert!(outcome.is_err());
        assert!(SEEN.load(Relaxed) > 800_000);
        assert!(set.into_iter().eq(0..100_000));
    });
}

#[test]
fn a_refusal_is_a_panic_however_little_room_is_left() {
    in_own_process(|| {
        let set = Set::from_iter(0..1_000_u64);
        for room in [0, 1, 100, 5_000, 20_000, 70_000, 300_000] {
            // A new thread has its own bookkeeping to allocate too.
            thread::scope(|scope| {
                let fill = || {
                    let mut copy = set.clone();
                    (1_000..10_000_000).for_each(|key| assert!(copy.insert(key)));
                };
                let filler = scope.spawn(move || until_refused(room, fill));
                filler.join().unwrap();
            });
            drop(Set::from_iter(0..100_000_u64));
            arena::reclaim();
        }
        assert!(set.into_iter().eq(0..1_000));
    });
}

#[test]
fn dropping_allocates_nothing() {
    in_own_process(|| {
        let keys = Rng::new(1).keys(200_000, u64::MAX);
        let mut plain = Map::new();
        keys.iter().for_each(|&key| _ = plain.insert(key, key));
        let mut edited = plain.clone();
        keys[..500].iter().for_each(|key| _ = edited.remove(key));
        let strings = Set::from_iter(keys[..20_000].iter().map(u64::to_string));
        let large = Set::from_iter(0..2_000_000_u64);
        let mut one_path = large.clone();
        one_path.remove(&7);
        // On a thread that has not used the arena before.
        let drops = || requests_of(|| drop((one_path, plain, edited, strings, large)));
        assert_eq!(thread::spawn(drops).join().unwrap(), 0);
        assert_eq!(arena::stats().live_bytes, 0);
    });
}

#[test]
fn memory_freed_after_a_refusal_serves_slots_of_any_size() {
    in_own_process(|| {
        let set = Set::from_iter(0..400_000_u64);
        cap_at(held());
        drop(set);
        let mut wide = Map::new();
        (0..20_u8).for_each(|key| _ = wide.insert(key, [key; 20_000]));
        lift_cap();
        assert!(wide.keys().copied().eq(0..20));
    });
}
