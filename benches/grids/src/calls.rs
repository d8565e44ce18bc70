//! The nine everyday calls, on jointree beside other maps, for any kind of key.

use std::cell::LazyCell;
use std::collections::BTreeMap;
use std::marker::PhantomData;

use fastrand::Rng;
use rig::keys::MILLION;
use rig::record::Role;
use rig::{Entrant, Section, scaled, timed};

use crate::kinds::{Summand, Value};
use crate::maps::{KeyCalls, OrderedMap, summands};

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

/// `insert` comes first, so that the others find its maps.
const KEY_CALLS: [(Call, &str); 4] = [
    (Call::Insert, "insert"),
    (Call::Get, "get"),
    (Call::Range, "range"),
    (Call::Remove, "remove"),
];

/// Makes so many distinct keys, in random order.
pub type Source<'a, K> = &'a dyn Fn(&mut Rng, usize) -> Vec<K>;

/// Measures the cells `KIND/SIZE/CALL` for all nine calls, against `BTreeMap`.
pub fn cells<K, V>(section: &Section, kind: &str, sizes: &[usize], source: Source<K>)
where
    K: Summand + Ord + 'static,
    V: Value + 'static,
{
    let players = || {
        vec![
            Player::of_all_calls::<V, jointree::Map<K, V>>(Role::Subject),
            Player::of_all_calls::<V, jointree::collections::BTreeMap<K, V>>(Role::Subject),
            Player::of_all_calls::<V, BTreeMap<K, V>>(Role::Yardstick),
        ]
    };
    measure(section, kind, sizes, source, &CALLS, &players);
}

/// Measures the cells `KIND/SIZE/CALL` for the calls on one key. `players` puts the subjects first.
pub fn key_cells<K: Summand + Ord>(
    section: &Section,
    kind: &str,
    sizes: &[usize],
    source: Source<K>,
    players: &dyn Fn() -> Vec<Player<K>>,
) {
    measure(section, kind, sizes, source, &KEY_CALLS, players);
}

fn measure<K: Summand + Ord>(
    section: &Section,
    kind: &str,
    sizes: &[usize],
    source: Source<K>,
    calls: &[(Call, &str)],
    players: &dyn Fn() -> Vec<Player<K>>,
) {
    for &size in sizes {
        let input = &LazyCell::new(|| Input::draw(scaled(size), source));
        let mut players = players();
        for &(call, name) in calls {
            let id = format!("{kind}/{size}/{name}");
            let Some(mut row) = section.row(&id, &id) else {
                continue;
            };
            // Such a round takes seconds.
            if size >= MILLION && matches!(call, Call::Insert | Call::Remove) {
                row = row.rounds(2);
            }
            for Player { role, name, trial } in &mut players {
                let entrant = Entrant::lazy(name, move || {
                    let input: &Input<K> = input;
                    move || trial(call, input)
                });
                row = row.enter(*role, [entrant]);
            }
            row.run();
        }
    }
}

type Trial<K> = Box<dyn FnMut(Call, &Input<K>) -> f64>;

/// A type of map, and its part in the cells of one kind and size.
pub struct Player<K> {
    role: Role,
    name: &'static str,
    trial: Trial<K>,
}

impl<K: Summand + Ord + 'static> Player<K> {
    /// A player for [`key_cells`]. The map's other calls are not compiled.
    pub fn of<M: KeyCalls<K, u64> + 'static>(role: Role) -> Self {
        Self::new(role, Contestant::<K, u64, M>::key_trial)
    }

    fn of_all_calls<V: Value + 'static, M: OrderedMap<K, V> + 'static>(role: Role) -> Self {
        Self::new(role, Contestant::<K, V, M>::trial)
    }

    fn new<V: 'static, M: KeyCalls<K, V> + 'static>(
        role: Role,
        trial: impl Fn(&mut Contestant<K, V, M>, Call, &Input<K>) -> f64 + 'static,
    ) -> Self {
        let mut contestant = Contestant {
            kept: Vec::new(),
            entry: PhantomData,
        };
        Player {
            role,
            name: M::NAME,
            trial: Box::new(move |call, input| trial(&mut contestant, call, input)),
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

fn checksum(summands: impl Iterator<Item = (u64, u64)>) -> u64 {
    let mut sum = 0u64;
    for (key, value) in summands {
        sum = sum.wrapping_add(key ^ value);
    }
    sum
}

fn checksum_of_slice<K: Summand>(entries: &[(K, u64)]) -> u64 {
    checksum(entries.iter().map(|(key, value)| summands((key, value))))
}

fn total(sums: impl Iterator<Item = u64>) -> u64 {
    sums.fold(0, u64::wrapping_add)
}

/// One type of map. Each of its calls returns the seconds that a call took, or an entry of a whole map.
struct Contestant<K, V, M> {
    /// Maps grown by random inserts, which serve one call after another until `remove` empties them.
    kept: Vec<M>,
    entry: PhantomData<(K, V)>,
}

impl<K, V, M> Contestant<K, V, M>
where
    K: Summand + Ord + 'static,
    V: Value + 'static,
    M: KeyCalls<K, V>,
{
    fn key_trial(&mut self, call: Call, input: &Input<K>) -> f64 {
        match call {
            Call::Get => Self::get(self.kept(input), input),
            Call::Range => Self::range(self.kept(input), input),
            Call::Insert => {
                self.kept.clear();
                let (maps, seconds) = Self::build(input, &input.shuffled, Self::inserted);
                self.kept = maps;
                seconds
            }
            Call::Remove => {
                let seconds = Self::remove(self.kept(input), input);
                self.kept.clear();
                seconds
            }
            _ => unreachable!("this is none of `KEY_CALLS`"),
        }
    }

    fn owned(entries: &[(K, u64)]) -> std::vec::IntoIter<(K, V)> {
        let entries = entries
            .iter()
            .map(|(key, rank)| (key.clone(), V::holding(*rank)));
        entries.collect::<Vec<_>>().into_iter()
    }

    fn inserted(entries: Run<K, V>) -> M {
        let mut map = M::new();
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
                    sum = sum.wrapping_add(checksum(map.summands_from(key).take(RANGE_LEN)));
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

    fn build(input: &Input<K>, entries: &[(K, u64)], build: fn(Run<K, V>) -> M) -> (Vec<M>, f64) {
        let (mut entries, mut maps) = (Self::owned(entries), Vec::with_capacity(input.maps));
        let build = |_| build(entries.by_ref().take(input.size()));
        let ((), seconds) = timed(|| maps.extend((0..input.maps).map(build)));
        Self::check_order(input, maps.iter().flat_map(M::summands));
        (maps, seconds / input.ascending.len() as f64)
    }

    fn remove(maps: &mut [M], input: &Input<K>) -> f64 {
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
            right && maps.iter().flat_map(M::summands).count() == 0,
            "{}",
            M::NAME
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

impl<K, V, M> Contestant<K, V, M>
where
    K: Summand + Ord + 'static,
    V: Value + 'static,
    M: OrderedMap<K, V>,
{
    fn trial(&mut self, call: Call, input: &Input<K>) -> f64 {
        match call {
            Call::Get | Call::Range | Call::Insert | Call::Remove => self.key_trial(call, input),
            Call::For => Self::scan(self.kept(input), input),
            Call::Ascending => Self::build(input, &input.ascending, Self::inserted).1,
            Call::Entry => Self::entry(self.kept(input), input),
            Call::PopFirst => Self::pop_first(input),
            Call::Collect => Self::build(input, &input.shuffled, |entries| entries.collect()).1,
        }
    }

    fn scan(maps: &[M], input: &Input<K>) -> f64 {
        let (sum, seconds) = timed(|| total(maps.iter().map(|map| checksum(map.summands()))));
        assert_eq!(sum, checksum_of_slice(&input.ascending), "{}", M::NAME);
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
}

/// The entries of one map, by value.
type Run<'a, K, V> = std::iter::Take<&'a mut std::vec::IntoIter<(K, V)>>;
