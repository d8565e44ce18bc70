//! Calls and patterns in which a tree of large blocks can fall far behind `BTreeMap`.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::process::ExitCode;

use fastrand::Rng;
use grids::maps::OrderedMap;
use rig::keys::MILLION;
use rig::{Entrant, Section, timed};

type Ours = jointree::Map<u64, u64>;
type Std = BTreeMap<u64, u64>;

const CALLS: u64 = 100_000;

/// The first `len` odd keys, so that every even key falls in a gap. Each is its own value.
fn odd_keys<M: OrderedMap<u64, u64>>(len: u64) -> M {
    (0..len)
        .map(|index| (2 * index + 1, 2 * index + 1))
        .collect()
}

fn first<M: OrderedMap<u64, u64> + 'static>() -> Entrant<'static> {
    let map: M = odd_keys(MILLION as u64);
    let first = move |_| black_box(&map).iter().next().map_or(0, |(&key, _)| key);
    Entrant::new(M::NAME, move || {
        let (sum, seconds) = timed(|| (0..CALLS).map(&first).sum::<u64>());
        assert_eq!(sum, CALLS, "{}", M::NAME);
        seconds / CALLS as f64
    })
}

fn extend_by_one<M: OrderedMap<u64, u64> + 'static>(len: u64) -> Entrant<'static> {
    let mut maps: Vec<M> = (0..50).map(|_| odd_keys(len)).collect();
    let mut rng = Rng::with_seed(1);
    Entrant::new(M::NAME, move || {
        let (passes, mut seconds) = (400, 0.0);
        for _ in 0..passes {
            let keys: Vec<u64> = maps.iter().map(|_| 2 * rng.u64(..=len)).collect();
            let edits = maps.iter_mut().zip(&keys);
            seconds += timed(|| edits.for_each(|(map, &key)| map.extend([(key, key)]))).1;
            for (map, key) in maps.iter_mut().zip(keys) {
                assert_eq!(map.remove(&key), Some(key), "{}", M::NAME);
            }
        }
        seconds / (passes * maps.len()) as f64
    })
}

/// Each step inserts a key above all others, and pops the first.
fn sliding_window<M: OrderedMap<u64, u64> + 'static>(len: u64) -> Entrant<'static> {
    let (mut map, mut start) = ((0..len).map(|key| (key, key)).collect::<M>(), 0);
    Entrant::new(M::NAME, move || {
        let step = |&oldest: &u64| {
            map.insert(oldest + len, oldest + len);
            map.pop_first() == Some((oldest, oldest))
        };
        let (right, seconds) = timed(|| (start..start + CALLS).filter(step).count());
        assert_eq!(right as u64, CALLS, "{}", M::NAME);
        start += CALLS;
        seconds / CALLS as f64
    })
}

/// The seconds that it takes to insert the absent `key` and remove it again.
fn in_and_out<M: OrderedMap<u64, u64>>(map: &mut M, key: u64, times: u64) -> f64 {
    let step = |&value: &u64| map.insert(key, value).is_none() && map.remove(&key) == Some(value);
    let (right, seconds) = timed(|| (0..times).filter(step).count());
    assert_eq!(right as u64, times, "{}", M::NAME);
    seconds / times as f64
}

/// A key, and a map of `len` odd keys that has lost it if it was there.
#[derive(Clone, Copy, Debug)]
struct Place {
    len: u64,
    key: u64,
    /// Whether the map is built in bulk, or by ascending inserts.
    in_bulk: bool,
}

impl Place {
    fn map<M: OrderedMap<u64, u64>>(self) -> M {
        let mut map: M = odd_keys(if self.in_bulk { self.len } else { 0 });
        for key in (1..2 * self.len).step_by(2).filter(|_| !self.in_bulk) {
            map.insert(key, key);
        }
        map.remove(&self.key);
        map
    }

    fn least_time<M: OrderedMap<u64, u64>>(self) -> f64 {
        let mut map: M = self.map();
        let tries = (0..5).map(|_| in_and_out(&mut map, self.key, 20));
        tries.fold(f64::MAX, f64::min)
    }

    /// Where jointree is furthest behind. It tries the ends and the middle of every size up to a few
    /// blocks, and each key and gap in the first blocks of a larger map.
    fn worst() -> Self {
        let small = (0..600).flat_map(|len| [0, len, 2 * len].map(|key| (len, key)));
        let large = (0..600).map(|key| (2000, key));
        let places = small
            .chain(large)
            .flat_map(|(len, key)| [true, false].map(|in_bulk| Place { len, key, in_bulk }));
        let ratios = places.map(|place| {
            (
                place.least_time::<Ours>() / place.least_time::<Std>(),
                place,
            )
        });
        let worst = ratios.max_by(|one, other| one.0.total_cmp(&other.0));
        worst.expect("there are places").1
    }

    fn enter<M: OrderedMap<u64, u64> + 'static>(self) -> Entrant<'static> {
        let mut map: M = self.map();
        Entrant::new(M::NAME, move || in_and_out(&mut map, self.key, CALLS))
    }
}

fn rows(section: &Section) {
    if let Some(row) = section.row("first", "`iter().next()` at 10⁶ keys") {
        row.subject(first::<Ours>())
            .against(first::<Std>())
            .goal(1.5, 1.0)
            .run();
    }
    if let Some(row) = section.row("extend", "`extend` by one entry, at 222") {
        let row = row.subject(extend_by_one::<Ours>(222));
        row.against(extend_by_one::<Std>(222)).goal(1.5, 1.0).run();
    }
    for len in [1000, 100_000] {
        let title = format!("a sliding window of {}", rig::format::number(len as f64));
        if let Some(row) = section.row(&format!("window/{len}"), &title) {
            let row = row.subject(sliding_window::<Ours>(len));
            row.against(sliding_window::<Std>(len)).goal(1.3, 0.8).run();
        }
    }
    if let Some(row) = section.row(
        "worst-place",
        "`insert` and `remove` of one key at the worst place",
    ) {
        let place = Place::worst();
        println!("{place:?}");
        let row = row.subject(place.enter::<Ours>());
        row.against(place.enter::<Std>()).goal(2.0, 1.0).run();
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
