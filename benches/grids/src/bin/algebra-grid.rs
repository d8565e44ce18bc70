//! The algebra grid: seven kinds of entry, three sizes and three operations on one thread, against a
//! flat merge of the same entries.

use std::cell::LazyCell;
use std::cmp::Ordering;
use std::process::ExitCode;

use grids::kinds::Newtype;
use jointree::{Map, Set, sequential};
use ordered_float::OrderedFloat;
use rig::keys::{dense, sorted_distinct};
use rig::{Entrant, JOINTREE, Section, compiled, flat_merge, run_or_bench, scaled, timed};

/// Small sizes use as many pairs as make this many draws a side, so that the branch predictor
/// cannot learn them.
const LEAST_DRAWS: usize = 64_000;

const OPERATIONS: [&str; 3] = ["union", "intersection", "difference"];

/// A collection whose flat form is a sorted vector of `T`.
trait Operand<T>: Sized {
    /// In the order of `OPERATIONS`.
    const OPERATIONS: [fn(&Self, &Self) -> Self; 3];

    fn from_flat(entries: &[T]) -> Self;
    fn holds(&self, entries: &[T]) -> bool;
}

impl<K: Ord + Copy + Send + Sync> Operand<K> for Set<K> {
    const OPERATIONS: [fn(&Self, &Self) -> Self; 3] =
        [Self::union, Self::intersection, Self::difference];

    fn from_flat(keys: &[K]) -> Self {
        Set::from_sorted_iter(keys.iter().copied()).expect("sorted keys")
    }

    fn holds(&self, keys: &[K]) -> bool {
        self.iter().eq(keys)
    }
}

/// An entry of a map. It is ordered by its key alone.
#[derive(Clone, Copy)]
struct Entry(u64, u64);

impl PartialEq for Entry {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl PartialOrd for Entry {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.partial_cmp(&other.0)
    }

    fn lt(&self, other: &Self) -> bool {
        self.0 < other.0
    }
}

// The bound keeps this generic, so that it is compiled only if it is used.
impl<V: Copy + Send + Sync + From<u64> + Into<u64>> Operand<Entry> for Map<u64, V> {
    const OPERATIONS: [fn(&Self, &Self) -> Self; 3] =
        [Self::union, Self::intersection, Self::difference];

    fn from_flat(entries: &[Entry]) -> Self {
        let entries = entries.iter().map(|entry| (entry.0, entry.1.into()));
        Map::from_sorted_iter(entries).expect("sorted keys")
    }

    fn holds(&self, entries: &[Entry]) -> bool {
        let ours = self.iter().map(|(&key, &value)| (key, value.into()));
        ours.eq(entries.iter().map(|entry| (entry.0, entry.1)))
    }
}

/// The results of `operation` on each pair, and the seconds that one took.
fn on_pairs<C>(pairs: &[[C; 2]], operation: impl Fn(&C, &C) -> C) -> (Vec<C>, f64) {
    let mut results = Vec::with_capacity(pairs.len());
    let all = pairs.iter().map(|[left, right]| operation(left, right));
    let ((), seconds) = timed(|| results.extend(all));
    (results, seconds / pairs.len() as f64)
}

/// `entry` makes an entry of a drawn integer and a number for its side. It must keep the integers' order.
fn cells<T: Copy + PartialOrd, C: Operand<T>>(
    section: &Section,
    kind: &str,
    entry: fn(u64, u64) -> T,
) {
    let merges = [
        flat_merge::<T, true, true, true>,
        flat_merge::<T, false, true, false>,
        flat_merge::<T, true, false, false>,
    ];
    for draws in [16, 1000, 2_000_000] {
        let side = |seed| -> Vec<T> {
            let keys = sorted_distinct(dense(seed, scaled(draws))).into_iter();
            keys.map(|key| entry(key, seed)).collect()
        };
        let inputs = LazyCell::new(|| {
            let pairs = 0..scaled(LEAST_DRAWS).div_ceil(draws) as u64;
            let flat: Vec<_> = pairs
                .map(|pair| [2 * pair + 1, 2 * pair + 2].map(side))
                .collect();
            let trees = flat
                .iter()
                .map(|pair| pair.each_ref().map(|side| C::from_flat(side)));
            (trees.collect::<Vec<_>>(), flat)
        });
        for ((name, operation), merge) in OPERATIONS.into_iter().zip(C::OPERATIONS).zip(merges) {
            let id = format!("{kind}/{draws}/{name}");
            let Some(row) = section.row(&id, &id) else {
                continue;
            };
            // Each of the two is checked against the other.
            let check = |trees: &[C], flat: &[Vec<T>]| {
                let right = trees.iter().zip(flat).all(|(tree, flat)| tree.holds(flat));
                assert!(right, "jointree and the flat merge disagree in {id}");
            };
            let combine_all = |trees: &[[C; 2]]| sequential(|| on_pairs(trees, operation));
            let merge_all = |flat: &[[Vec<T>; 2]]| on_pairs(flat, |left, right| merge(left, right));
            let ours = Entrant::lazy(JOINTREE, || {
                let (trees, flat) = &*inputs;
                let (answers, _) = merge_all(flat);
                move || {
                    let (results, seconds) = combine_all(trees);
                    check(&results, &answers);
                    seconds
                }
            });
            let yardstick = Entrant::lazy("flat merge", || {
                let (trees, flat) = &*inputs;
                // Once is enough, and so no check disturbs the caches between the rounds.
                check(&combine_all(trees).0, &merge_all(flat).0);
                move || merge_all(flat).1
            });
            row.subject(ours).against(yardstick).rounds(5).run();
        }
    }
}

/// 32 bits that look random.
fn noise(key: u64) -> u64 {
    key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32
}

fn kinds(section: &Section) {
    if compiled!("usize") {
        cells::<_, Set<_>>(section, "usize", |key, _| key as usize);
    }
    if compiled!("sparse") {
        cells::<_, Set<_>>(section, "sparse", |key, _| key << 40 | noise(key));
    }
    if compiled!("float") {
        cells::<_, Set<_>>(section, "float", |key, _| OrderedFloat(key as f64 / 7.0));
    }
    if compiled!("newtype") {
        cells::<_, Set<_>>(section, "newtype", |key, _| Newtype(key));
    }
    // In both of these, either half of a key may decide a comparison.
    if compiled!("pair") {
        cells::<_, Set<_>>(section, "pair", |key, _| (key as u32 / 16, key as u32 % 16));
    }
    if compiled!("u128") {
        let wide = |key, _| u128::from(key / 16) << 64 | u128::from((key % 16) << 60 | noise(key));
        cells::<_, Set<_>>(section, "u128", wide);
    }
    if compiled!("map") {
        cells::<_, Map<u64, u64>>(section, "map", |key, side| Entry(key, key + side));
    }
}

fn main() -> ExitCode {
    let goals = [(0.7, 0.45), (1.3, 0.9)];
    run_or_bench!(|section| section.grid("algebra-grid", Some(goals), || kinds(section)))
}
