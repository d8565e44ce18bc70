//! The nine everyday calls, on `jointree::Map` beside `BTreeMap`, for any kind of key.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Deref;

use fastrand::Rng;
use rig::{Entrant, Section, scaled, timed};

use crate::kinds::{Summand, Value};
use crate::maps::OrderedMap;

/// Small sizes use as many maps as hold this many entries, each with keys of its own, so that the
/// branch predictor cannot learn them.
const LEAST_ENTRIES: usize = 60_000;
/// The most look-ups that a round makes in one map.
const MOST_PROBES: usize = 200_000;
const RANGE_LEN: usize = 10;

#[derive(Clone, Copy)]
enum Call {
    Get,
    Range,
    For,
    Insert,
    Ascending,
    Entry,
    Remove,
    PopFirst,
    Collect,
}

const CALLS: [(Call, &str); 9] = [
    (Call::Get, "get"),
    (Call::Range, "range"),
    (Call::For, "for"),
    (Call::Insert, "insert"),
    (Call::Ascending, "ascending"),
    (Call::Entry, "entry"),
    (Call::Remove, "remove"),
    (Call::PopFirst, "pop_first"),
    (Call::Collect, "collect"),
];

/// Makes so many distinct keys, in random order.
pub type Source<'a, K> = &'a dyn Fn(&mut Rng, usize) -> Vec<K>;

/// Measures the cells `KIND/SIZE/CALL`.
pub fn cells<K, V>(section: &Section, kind: &str, sizes: &[usize], source: Source<K>)
where
    K: Summand + Ord + 'static,
    V: Value + 'static,
{
    for &size in sizes {
        let input = LazyCell::new(|| Input::draw(scaled(size), source));
        let mut ours = Contestant::<K, V, jointree::Map<K, V>>::new();
        let mut std = Contestant::<K, V, BTreeMap<K, V>>::new();
        for (call, name) in CALLS {
            let id = format!("{kind}/{size}/{name}");
            if let Some(row) = section.row(&id, &id) {
                row.subject(ours.enter(call, &input))
                    .against(std.enter(call, &input))
                    .run();
            }
        }
    }
}

/// The keys of all the maps of one size. Each list holds an equal run for each map, end to end.
/// A key's value is its rank in its map, so that right answers follow from the ranks.
struct Input<K> {
    maps: usize,
    ascending: Vec<(K, u64)>,
    /// The entries in the order of insertion, and in another for removal.
    shuffled: Vec<(K, u64)>,
    reshuffled: Vec<(K, u64)>,
    /// Keys of which half are present.
    probes: Vec<K>,
    /// Where each probe lies among its map's keys, as `binary_search` tells it.
    places: Vec<Result<usize, usize>>,
}

impl<K: Summand + Ord> Input<K> {
    fn draw(size: usize, source: Source<K>) -> Self {
        let mut rng = Rng::with_seed(size as u64);
        let mut input = Input {
            maps: scaled(LEAST_ENTRIES).div_ceil(size),
            ascending: Vec::new(),
            shuffled: Vec::new(),
            reshuffled: Vec::new(),
            probes: Vec::new(),
            places: Vec::new(),
        };
        let hits = size.min(MOST_PROBES / 2);
        for _ in 0..input.maps {
            let mut keys = source(&mut rng, size + hits);
            let mut probes = keys.split_off(size);
            probes.extend_from_slice(&keys[..hits]);
            rng.shuffle(&mut probes);
            keys.sort();
            input
                .places
                .extend(probes.iter().map(|key| keys.binary_search(key)));
            // Clones lie in the heap in the order of their use, so that reading them costs little.
            input.probes.extend_from_slice(&probes);

            let mut ranks: Vec<usize> = (0..size).collect();
            for list in [
                &mut input.ascending,
                &mut input.shuffled,
                &mut input.reshuffled,
            ] {
                list.extend(ranks.iter().map(|&rank| (keys[rank].clone(), rank as u64)));
                rng.shuffle(&mut ranks);
            }
        }
        input
    }

    fn size(&self) -> usize {
        self.ascending.len() / self.maps
    }

    /// Each map's run of `list`.
    fn runs<'a, T>(&self, list: &'a [T]) -> impl Iterator<Item = &'a [T]> + use<'a, T, K> {
        list.chunks(list.len() / self.maps)
    }
}

fn checksum<'a, K, V>(entries: impl Iterator<Item = (&'a K, &'a V)>) -> u64
where
    K: Summand + 'a,
    V: Summand + 'a,
{
    let mut sum = 0u64;
    for (key, value) in entries {
        sum = sum.wrapping_add(key.summand() ^ value.summand());
    }
    sum
}

fn checksum_of_slice<K: Summand>(entries: &[(K, u64)]) -> u64 {
    checksum(entries.iter().map(|(key, value)| (key, value)))
}

fn total(sums: impl Iterator<Item = u64>) -> u64 {
    sums.fold(0, u64::wrapping_add)
}

/// One type of map. Each of its calls returns the seconds that a call took, or an entry of a whole map.
struct Contestant<K, V, M> {
    /// Maps grown by random inserts, for the calls that change nothing.
    kept: Vec<M>,
    entry: PhantomData<(K, V)>,
}

impl<K, V, M> Contestant<K, V, M>
where
    K: Summand + Ord + 'static,
    V: Value + 'static,
    M: OrderedMap<K, V>,
{
    fn new() -> Self {
        Contestant {
            kept: Vec::new(),
            entry: PhantomData,
        }
    }

    fn enter<'a>(
        &'a mut self,
        call: Call,
        input: &'a impl Deref<Target = Input<K>>,
    ) -> Entrant<'a> {
        Entrant::lazy(M::NAME, move || {
            let input: &Input<K> = input;
            move || self.trial(call, input)
        })
    }

    fn trial(&mut self, call: Call, input: &Input<K>) -> f64 {
        match call {
            Call::Get => Self::get(self.kept(input), input),
            Call::Range => Self::range(self.kept(input), input),
            Call::For => Self::scan(self.kept(input), input),
            Call::Insert => Self::build(input, &input.shuffled, Self::inserted),
            Call::Ascending => Self::build(input, &input.ascending, Self::inserted),
            Call::Entry => Self::entry(self.kept(input), input),
            Call::Remove => Self::remove(input),
            Call::PopFirst => Self::pop_first(input),
            Call::Collect => Self::build(input, &input.shuffled, |entries| entries.collect()),
        }
    }

    fn owned(entries: &[(K, u64)]) -> std::vec::IntoIter<(K, V)> {
        let entries = entries
            .iter()
            .map(|(key, rank)| (key.clone(), V::holding(*rank)));
        entries.collect::<Vec<_>>().into_iter()
    }

    fn inserted(entries: Run<K, V>) -> M {
        let mut map = M::default();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }

    fn grown(input: &Input<K>) -> Vec<M> {
        let mut entries = Self::owned(&input.shuffled);
        let grow = |_| Self::inserted(entries.by_ref().take(input.size()));
        (0..input.maps).map(grow).collect()
    }

    fn kept(&mut self, input: &Input<K>) -> &mut [M] {
        if self.kept.is_empty() {
            self.kept = Self::grown(input);
        }
        &mut self.kept
    }

    fn get(maps: &[M], input: &Input<K>) -> f64 {
        let (sum, seconds) = timed(|| {
            let mut sum = 0;
            for (map, probes) in maps.iter().zip(input.runs(&input.probes)) {
                for key in probes {
                    sum += map.get(key).map_or(0, |value| value.summand() + 1);
                }
            }
            sum
        });
        let ranks = input.places.iter().flatten();
        assert_eq!(
            sum,
            total(ranks.map(|&rank| rank as u64 + 1)),
            "{}",
            M::NAME
        );
        seconds / input.probes.len() as f64
    }

    fn range(maps: &[M], input: &Input<K>) -> f64 {
        let per_map = input.probes.len() / input.maps / 2;
        let (sum, seconds) = timed(|| {
            let mut sum = 0u64;
            for (map, probes) in maps.iter().zip(input.runs(&input.probes)) {
                for key in &probes[..per_map] {
                    sum = sum.wrapping_add(checksum(map.range_from(key).take(RANGE_LEN)));
                }
            }
            sum
        });
        let runs = input.runs(&input.ascending).zip(input.runs(&input.places));
        let sums = runs.flat_map(|(entries, places)| {
            places[..per_map].iter().map(|&(Ok(start) | Err(start))| {
                checksum_of_slice(&entries[start..entries.len().min(start + RANGE_LEN)])
            })
        });
        assert_eq!(sum, total(sums), "{}", M::NAME);
        seconds / (per_map * input.maps) as f64
    }

    fn scan(maps: &[M], input: &Input<K>) -> f64 {
        let (sum, seconds) = timed(|| total(maps.iter().map(|map| checksum(map.iter()))));
        assert_eq!(sum, checksum_of_slice(&input.ascending), "{}", M::NAME);
        seconds / input.ascending.len() as f64
    }

    fn build(input: &Input<K>, entries: &[(K, u64)], build: fn(Run<K, V>) -> M) -> f64 {
        let (mut entries, mut maps) = (Self::owned(entries), Vec::with_capacity(input.maps));
        let build = |_| build(entries.by_ref().take(input.size()));
        let ((), seconds) = timed(|| maps.extend((0..input.maps).map(build)));
        let found = maps.iter().flat_map(M::iter);
        Self::check_order(
            input,
            found.map(|(key, value)| (key.summand(), value.summand())),
        );
        seconds / input.ascending.len() as f64
    }

    fn entry(maps: &mut [M], input: &Input<K>) -> f64 {
        let per_map = input.size().min(MOST_PROBES);
        let present = || {
            input
                .runs(&input.reshuffled)
                .flat_map(|run| &run[..per_map])
        };
        let keys: Vec<K> = present().map(|(key, _)| key.clone()).collect();
        let mut keys = keys.into_iter();
        let (sum, seconds) = timed(|| {
            let mut sum = 0;
            for map in maps {
                for key in keys.by_ref().take(per_map) {
                    sum += map.entry_or_insert(key, V::holding(0)).summand();
                }
            }
            sum
        });
        assert_eq!(sum, total(present().map(|&(_, rank)| rank)), "{}", M::NAME);
        seconds / (per_map * input.maps) as f64
    }

    fn remove(input: &Input<K>) -> f64 {
        let mut maps = Self::grown(input);
        let (right, seconds) = timed(|| {
            let mut right = true;
            for (map, entries) in maps.iter_mut().zip(input.runs(&input.reshuffled)) {
                for (key, rank) in entries {
                    right &= map.remove(key).map(|value| value.summand()) == Some(*rank);
                }
            }
            right
        });
        assert!(
            right && maps.iter().flat_map(M::iter).count() == 0,
            "{}",
            M::NAME
        );
        seconds / input.ascending.len() as f64
    }

    fn pop_first(input: &Input<K>) -> f64 {
        let mut maps = Self::grown(input);
        // The keys are dropped later, and wait in memory that has been touched already.
        let mut popped = input.ascending.clone();
        popped.clear();
        let ((), seconds) = timed(|| {
            for map in &mut maps {
                while let Some((key, value)) = map.pop_first() {
                    popped.push((key, value.summand()));
                }
            }
        });
        Self::check_order(
            input,
            popped.iter().map(|(key, rank)| (key.summand(), *rank)),
        );
        seconds / input.ascending.len() as f64
    }

    fn check_order(input: &Input<K>, found: impl Iterator<Item = (u64, u64)>) {
        let expected = input
            .ascending
            .iter()
            .map(|(key, rank)| (key.summand(), *rank));
        assert!(found.eq(expected), "{} holds the wrong entries", M::NAME);
    }
}

/// The entries of one map, by value.
type Run<'a, K, V> = std::iter::Take<&'a mut std::vec::IntoIter<(K, V)>>;
