//! Each entry is dropped once: when a destructor panics, when an iterator is abandoned, and when a
//! commit fails half-way.

use std::mem;

use jointree::{GenericMap, Set, Versioned, arena};
use support::{Call, Probe, Tracked, panics_on_cue};

type Pairs<const SCHEME: u8, const BYTES: usize> = GenericMap<Tracked, Tracked, (), SCHEME, BYTES>;

const LEN: u64 = 90;

fn pairs<const SCHEME: u8, const BYTES: usize>(probe: &'static Probe) -> Pairs<SCHEME, BYTES> {
    (0..LEN)
        .map(|key| (probe.tracked(key), probe.tracked(key)))
        .collect()
}

fn one_drop_panics<const SCHEME: u8, const BYTES: usize>() {
    let probe = Probe::new();
    let endings: [fn(Pairs<SCHEME, BYTES>); 3] = [
        drop,
        |mut map| map.clear(),
        |map| {
            let mut entries = map.into_iter();
            let _ends = (entries.next(), entries.next_back());
        },
    ];
    for ending in endings {
        for skip in 0..2 * LEN {
            let map = pairs(probe);
            probe.panic_after(Call::Drop, skip);
            assert!(panics_on_cue(|| ending(map)));
            probe.assert_all_dropped();
        }
    }
}

fn iterator_dropped_half_way<const SCHEME: u8, const BYTES: usize>() {
    let probe = Probe::new();
    for taken in 0..=LEN as usize / 2 {
        for shared in [false, true] {
            let map = pairs::<SCHEME, BYTES>(probe);
            let snapshot = shared.then(|| map.clone());
            let mut entries = map.into_iter();
            let mut held: Vec<_> = entries.by_ref().take(taken).collect();
            held.extend(entries.by_ref().rev().take(taken));
            drop(entries);
            let kept = snapshot.iter().flatten().map(|(key, _)| key.get());
            assert!(kept.eq(0..LEN * u64::from(shared)));
            let live = held.len() + snapshot.as_ref().map_or(0, GenericMap::len);
            assert_eq!(probe.live(), 2 * live as i64);
        }
        probe.assert_all_dropped();
    }
}

// An entry may have a destructor or not; the test holds either way.
#[allow(clippy::forget_non_drop)]
fn iterator_forgotten<const SCHEME: u8, const BYTES: usize>() {
    fn forget_after(mut iter: impl Iterator, taken: usize) {
        iter.by_ref().take(taken).for_each(drop);
        mem::forget(iter);
    }

    let uses: [fn(&mut Pairs<SCHEME, BYTES>, usize); 4] = [
        |map, taken| forget_after(mem::take(map).into_iter(), taken),
        |map, taken| forget_after(map.iter_mut(), taken),
        |map, taken| forget_after(map.extract_if(.., |key, _| key.get() % 3 != 0), taken),
        |map, _| mem::forget(map.first_entry()),
    ];
    for forget in uses {
        for (taken, shared) in [(0, false), (1, true), (7, false), (45, false), (45, true)] {
            let probe = Probe::new();
            let mut map = pairs(probe);
            let snapshot = shared.then(|| map.clone());
            forget(&mut map, taken);

            map.insert(probe.tracked(LEN), probe.tracked(LEN));
            map.validate().unwrap();
            assert!(map.iter().all(|(key, value)| key.get() == value.get()));
            assert!(
                probe.live() >= 2 * map.len() as i64,
                "an entry was dropped twice"
            );
            drop(map);
            if let Some(snapshot) = snapshot {
                assert!(snapshot.values().map(Tracked::get).eq(0..LEN));
            }
            assert!(probe.live() >= 0, "an entry was dropped twice");
        }
    }
}

for_every_shape!(
    one_drop_panics,
    iterator_dropped_half_way,
    iterator_forgotten
);

#[test]
fn a_panic_in_a_commit_leaves_the_published_version_intact() {
    let probe = Probe::new();
    let keys = |first| (first..2 * LEN).step_by(2).map(|key| probe.tracked(key));
    let index = Versioned::new(keys(0).collect::<Set<_>>());
    let odd: Set<_> = keys(1).collect();
    let edit = |set: &mut Set<Tracked>| {
        set.remove(&probe.tracked(LEN));
        *set |= &odd;
    };
    for call in [Call::Compare, Call::Clone] {
        let ((), calls) = probe.counting(call, || edit(&mut index.snapshot()));
        assert!(calls >= LEN);
        for skip in 0..calls {
            probe.panic_after(call, skip);
            assert!(panics_on_cue(|| index.update(edit)));
            assert_eq!(index.version(), 0);
            assert!(
                index
                    .read()
                    .iter()
                    .map(Tracked::get)
                    .eq((0..2 * LEN).step_by(2))
            );
        }
    }
    index.update(edit);
    assert_eq!(index.read().len() as u64, 2 * LEN - 1);
    drop((index, odd));
    arena::reclaim();
    probe.assert_all_dropped();
}
