//! How many ranges there are, and how often writers meet. `--nocapture` prints the shares.

use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use jointree::ConcurrentMap;
use support::Rng;

type Subject = ConcurrentMap<u64, u64>;

fn filled(len: u64) -> Subject {
    (0..len).map(|key| (key, key)).collect()
}

#[test]
fn ranges_follow_the_size_however_the_entries_come_and_go() {
    const LEN: u64 = 70_000;
    let ways_out: [fn(&Subject); 6] = [
        |map| (0..LEN).for_each(|key| _ = map.remove(&(key * 7_919 % LEN))),
        |map| (0..LEN).for_each(|key| map.alter(key, |_| None)),
        |map| while map.pop_first().is_some() {},
        |map| while map.pop_last().is_some() {},
        |map| (0..70).for_each(|i| map.apply((0..1_000).map(|j| (i * 1_000 + j, None)).collect())),
        Subject::clear,
    ];
    let map = Subject::new();
    for (round, empty) in ways_out.into_iter().enumerate() {
        (0..1_000).for_each(|key| _ = map.insert(key, key));
        assert_eq!(map.range_count(), 1);
        match round {
            0 => (0..LEN).for_each(|key| _ = map.insert(key, key)),
            _ => map.apply((0..LEN).map(|key| (key, Some(key))).collect()),
        }
        assert!((5..=9).contains(&map.range_count()));
        empty(&map);
        assert_eq!((map.len(), map.range_count()), (0, 1), "way {round}");
    }
}

type Keys<'a> = &'a (dyn Fn(&mut Rng) -> u64 + Sync);

/// Under its lock, a write does nothing, or sleeps. With few cores, few threads of the first kind
/// are writing at any moment. Of the second kind nearly all are, as if each had a core.
#[derive(Clone, Copy, Debug)]
enum Pace {
    Running,
    Sleeping,
}

/// The share of `writes` that meet a held lock.
fn share_of_waits(map: &Subject, threads: u64, pace: Pace, writes: u64, key: Keys) -> f64 {
    let (waits, together) = (&AtomicU64::new(0), &Barrier::new(threads as usize));
    let write = move |_: Option<&u64>| {
        if let Pace::Sleeping = pace {
            thread::sleep(Duration::from_micros(200));
        }
        Some(0)
    };
    thread::scope(|scope| {
        for mut rng in (0..threads).map(|thread| Rng::new(writes + thread)) {
            scope.spawn(move || {
                together.wait();
                let has_to_wait = |_: &u64| {
                    let before = Subject::waits_of_this_thread();
                    map.alter(key(&mut rng), write);
                    Subject::waits_of_this_thread() > before
                };
                let count = (0..writes / threads).filter(has_to_wait).count();
                waits.fetch_add(count as u64, Relaxed);
            });
        }
    });
    waits.load(Relaxed) as f64 / writes as f64
}

const KEYS: u64 = 100_000;

/// For 16 and 64 threads, the share of waits and the number of ranges after `warm_up` writes.
fn report(load: &str, pace: Pace, warm_up: u64, key: Keys) -> [(f64, usize); 2] {
    [16, 64].map(|threads| {
        let map = filled(KEYS);
        share_of_waits(&map, threads, pace, warm_up, key);
        let share = share_of_waits(&map, threads, pace, warm_up / 4, key);
        let (percent, ranges) = (100.0 * share, map.range_count());
        println!("{load}, {threads} threads, {pace:?}: {percent:.2}% waited; {ranges} ranges");
        (share, ranges)
    })
}

fn uniform(rng: &mut Rng) -> u64 {
    rng.below(KEYS)
}

/// Rank r comes with a chance of about 1 / r, and the ranks are scattered over the keys.
fn zipfian(rng: &mut Rng) -> u64 {
    let rank = (KEYS as f64).powf(rng.below(1 << 30) as f64 / f64::from(1 << 30));
    rank as u64 * 7_919 % KEYS
}

fn ascending() -> impl Fn(&mut Rng) -> u64 {
    let next = AtomicU64::new(KEYS);
    move |_| next.fetch_add(1, Relaxed)
}

#[test]
fn writers_of_uniform_keys_seldom_meet() {
    for (share, _) in report("uniform", Pace::Sleeping, 25_600, &uniform) {
        assert!(share < 0.25, "{share}");
    }
}

#[test]
fn writers_of_zipfian_keys_meet_mostly_on_the_hottest() {
    for (share, _) in report("Zipfian", Pace::Sleeping, 12_800, &zipfian) {
        assert!(share < 0.4, "{share}");
    }
}

#[test]
fn writers_of_ascending_keys_leave_no_trail_of_small_ranges() {
    for (_, ranges) in report("ascending", Pace::Sleeping, 2_560, &ascending()) {
        assert!(ranges < 40, "{ranges}");
    }
}

#[test]
#[ignore = "it prints figures that depend on the machine"]
fn shares_of_waits_at_full_speed() {
    let loads: [(_, Keys); 3] = [
        ("uniform", &uniform),
        ("Zipfian", &zipfian),
        ("ascending", &ascending()),
    ];
    for (load, key) in loads {
        report(load, Pace::Running, 1_280_000, key);
    }
}

#[test]
fn a_hot_spot_that_moves_on_leaves_few_ranges_behind() {
    let (map, next) = (filled(KEYS), AtomicU64::new(0));
    let near = |rng: &mut Rng| next.fetch_add(4, Relaxed) + rng.below(400);
    share_of_waits(&map, 16, Pace::Sleeping, 16_000, &near);
    assert!(map.range_count() < 100, "{}", map.range_count());
}

#[test]
fn ranges_join_again_when_the_crowd_has_gone() {
    let map = filled(2_000);
    share_of_waits(&map, 16, Pace::Sleeping, 3_200, &|rng| rng.below(2_000));
    assert!(map.range_count() > 8);
    (0..100_000).for_each(|key| _ = map.insert(key % 2_000, key));
    assert_eq!(map.range_count(), 1);
}

#[test]
fn calls_that_do_not_meet_write_no_memory_that_all_share() {
    let transfer = |map: &Subject, from: u64, to: u64| {
        let outcome = map.transaction(|map| {
            let (from_value, to_value) = map.get(&from).zip(map.get(&to)).ok_or(())?;
            thread::yield_now();
            map.insert(from, to_value);
            map.insert(to, from_value);
            Ok::<_, ()>(())
        });
        outcome.unwrap();
    };
    type Call<'a> = &'a (dyn Fn(&Subject, u64, u64) + Sync);
    let calls: [(_, Call); 5] = [
        ("get", &|map, key, _| _ = map.get(&key)),
        ("scan", &|map, key, _| {
            map.scan(key.., |scan| _ = scan.take(50).count())
        }),
        ("insert", &|map, key, other| _ = map.insert(key, other)),
        ("apply", &|map, key, other| {
            map.apply([(key, Some(0)), (other, Some(1))].into())
        }),
        ("transfer", &transfer),
    ];
    for (name, call) in calls {
        for threads in [16, 64] {
            let (map, together) = (&filled(KEYS), &Barrier::new(threads));
            let (waits, shared_writes) = (&AtomicU64::new(0), &AtomicU64::new(0));
            thread::scope(|scope| {
                for mut rng in (0..threads as u64).map(Rng::new) {
                    scope.spawn(move || {
                        together.wait();
                        (0..12_800 / threads)
                            .for_each(|_| call(map, rng.below(KEYS), rng.below(KEYS)));
                        waits.fetch_add(Subject::waits_of_this_thread(), Relaxed);
                        shared_writes.fetch_add(Subject::shared_writes_of_this_thread(), Relaxed);
                    });
                }
            });
            let [waits, shared] =
                [waits, shared_writes].map(|count| count.load(Relaxed) as f64 / 128.0);
            println!(
                "{name}, {threads} threads, in 100 calls: {waits:.2} waits, {shared:.2} shared writes"
            );
            assert!(shared < 10.0, "{name}: {shared}");
        }
    }
}

#[test]
fn a_crowd_of_scans_that_has_left_costs_writers_nothing() {
    fn with_open_scans(map: &Subject, count: u32) {
        match count {
            0 => _ = map.insert(0, 0),
            _ => map.scan(.., |_| with_open_scans(map, count - 1)),
        }
    }
    let work = || {
        let map = filled(100);
        let visits = |scans| {
            let before = Subject::inbox_visits_of_this_thread();
            with_open_scans(&map, scans);
            Subject::inbox_visits_of_this_thread() - before
        };
        let at_first = visits(1);
        assert!(visits(2_000) >= 2_000);
        (0..20).for_each(|_| _ = visits(1));
        assert!(visits(1) <= 4 * at_first, "{}", visits(1));
    };
    let thread = thread::Builder::new().stack_size(32 << 20).spawn(work);
    thread.unwrap().join().unwrap();
}

#[test]
fn len_visits_only_the_ranges_that_were_written() {
    let map = Subject::with_tiny_ranges((0..3_000).map(|key| (key, key)).collect());
    let before = Subject::shared_writes_of_this_thread();
    map.insert(5_000, 0);
    assert_eq!([map.len(), map.len()], [3_001; 2]);
    assert_eq!(Subject::shared_writes_of_this_thread() - before, 2);
}
