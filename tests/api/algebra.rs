//! Set algebra against `BTreeSet`, on inputs made by pattern: on both sides of the grain, on one
//! thread and on two, and for each kind of key that has a merge of its own.

use std::collections::BTreeSet;
use std::fmt::Debug;

use jointree::{DEFAULT_BLOCK_BYTES, GenericSet, scheme};
use support::{OnFailure, Pattern, Rng, Tagged, with_threads};

/// The lengths of two sides that stay below the grain. Each pair is tried both ways round.
const SMALL: [(usize, usize); 12] = [
    (0, 0),
    (0, 9),
    (1, 1),
    (3, 5),
    (8, 8),
    (2, 70),
    (33, 40),
    (255, 258),
    (10, 1000),
    (250, 1100),
    (700, 800),
    (2500, 3000),
];

/// Like sizes and unlike ones, above the grain.
const LARGE: [(usize, usize); 2] = [(36_000, 40_000), (1500, 70_000)];

/// Where in its type a pattern's keys lie.
#[derive(Clone, Copy, Debug)]
enum Spread {
    /// Close together, from the least value up.
    Bottom,
    /// Close together, on both sides of the middle, where the top bit changes.
    Middle,
    /// Close together, up to the greatest value.
    Top,
    /// From the least value to the greatest.
    Wide,
}

const SPREADS: [Spread; 4] = [Spread::Bottom, Spread::Middle, Spread::Top, Spread::Wide];

trait Key: Ord + Clone + Debug + Send + Sync {
    /// The type has `LAST + 1` values.
    const LAST: u64;

    /// The value of this rank, for the side with this number.
    fn nth(rank: u64, side: u32) -> Self;

    fn identical(&self, other: &Self) -> bool {
        self == other
    }
}

macro_rules! integer_keys {
    ($($type:ty),+) => {$(
        impl Key for $type {
            const LAST: u64 = <$type>::MAX.abs_diff(<$type>::MIN) as u64;

            fn nth(rank: u64, _: u32) -> Self {
                Self::MIN.wrapping_add(rank as Self)
            }
        }
    )+};
}

integer_keys!(u32, u64, i32, i64);

impl Key for String {
    const LAST: u64 = u32::MAX as u64;

    fn nth(rank: u64, _: u32) -> Self {
        format!("{rank:08x}")
    }
}

impl Key for Tagged {
    const LAST: u64 = u64::MAX;

    fn nth(rank: u64, side: u32) -> Self {
        Tagged::new(rank, side)
    }

    fn identical(&self, other: &Self) -> bool {
        self.parts() == other.parts()
    }
}

/// Two sides, and what the four operations must give.
struct Case<K> {
    pattern: Pattern,
    left: BTreeSet<K>,
    right: BTreeSet<K>,
    answers: [Vec<K>; 4],
}

impl<K: Key> Case<K> {
    fn new(rng: &mut Rng, pattern: Pattern, lens: (usize, usize), spread: Spread) -> Self {
        let (left, right) = pattern.pair(rng, lens.0, lens.1);
        let least = left.iter().chain(&right).copied().min().unwrap_or(0);
        let width = left
            .iter()
            .chain(&right)
            .max()
            .map_or(0, |most| most - least);
        let rank = |number: u64| match spread {
            Spread::Bottom => number,
            Spread::Middle => K::LAST / 2 - width / 2 + number,
            Spread::Top => K::LAST - width + number,
            Spread::Wide => (number as u128 * K::LAST as u128 / width.max(1) as u128) as u64,
        };
        let side = |numbers: Vec<u64>, side| -> BTreeSet<K> {
            numbers
                .iter()
                .map(|number| K::nth(rank(number - least), side))
                .collect()
        };
        let (left, right) = (side(left, 0), side(right, 1));
        let answers = [
            left.union(&right).cloned().collect(),
            // std's `intersection` may yield the right side's key.
            left.iter()
                .filter(|key| right.contains(key))
                .cloned()
                .collect(),
            left.difference(&right).cloned().collect(),
            left.symmetric_difference(&right).cloned().collect(),
        ];
        Case {
            pattern,
            left,
            right,
            answers,
        }
    }

    fn check<const SCHEME: u8, const BYTES: usize>(&self, owned_too: bool) {
        let build = |keys: &BTreeSet<K>| {
            GenericSet::<K, SCHEME, BYTES>::from_sorted_iter(keys.iter().cloned()).unwrap()
        };
        let holds = |set: &GenericSet<K, SCHEME, BYTES>, keys: &[K], what: &str| {
            assert_eq!(
                set.validate().err().map(|error| error.to_string()),
                None,
                "{what}"
            );
            assert_eq!(set.len(), keys.len(), "{what}");
            let wrong = set
                .iter()
                .zip(keys)
                .find(|(ours, right)| !ours.identical(right));
            assert_eq!(wrong, None, "{what}");
        };

        let left = build(&self.left);
        let mut right = left.clone();
        if self.pattern == Pattern::Versions {
            for key in self.left.symmetric_difference(&self.right) {
                assert!(right.remove(key) || right.insert(key.clone()));
            }
        } else {
            right = build(&self.right);
        }

        let [union, intersection, difference, symmetric] = &self.answers;
        holds(&left.union(&right), union, "union");
        holds(&left.intersection(&right), intersection, "intersection");
        holds(&left.difference(&right), difference, "difference");
        holds(
            &left.symmetric_difference(&right),
            symmetric,
            "symmetric difference",
        );
        assert_eq!(left.intersection_len(&right), intersection.len());
        if owned_too {
            holds(&(build(&self.left) | &right), union, "|");
            holds(&(build(&self.left) & &right), intersection, "&");
            holds(&(build(&self.left) - &right), difference, "-");
            holds(&(build(&self.left) ^ &right), symmetric, "^");
            assert_eq!(left.is_subset(&right), difference.is_empty());
            assert_eq!(left.is_disjoint(&right), intersection.is_empty());
        }
        assert!(
            left.iter().eq(&self.left) && right.iter().eq(&self.right),
            "an input changed"
        );
    }
}

fn agrees_with_std<K: Key, const SCHEME: u8, const BYTES: usize>() {
    let mut rng = Rng::new(K::LAST ^ u64::from(SCHEME) ^ BYTES as u64);
    for pattern in Pattern::ALL {
        for lens in SMALL.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
            for spread in SPREADS {
                let _context = OnFailure(&(pattern, lens, spread));
                Case::<K>::new(&mut rng, pattern, lens, spread).check::<SCHEME, BYTES>(true);
            }
        }
        for (a, b) in LARGE {
            let lens = [(a, b), (b, a)][rng.index(2)];
            let spread = SPREADS[rng.index(SPREADS.len())];
            let case = Case::<K>::new(&mut rng, pattern, lens, spread);
            for threads in [1, 2] {
                let _context = OnFailure(&(pattern, lens, spread, threads));
                with_threads(threads, || case.check::<SCHEME, BYTES>(threads == 1));
            }
        }
    }
}

fn u64_keys<const SCHEME: u8, const BYTES: usize>() {
    agrees_with_std::<u64, SCHEME, BYTES>();
}

for_every_shape!(u64_keys);

#[test]
fn u32_keys() {
    agrees_with_std::<u32, { scheme::AVL }, DEFAULT_BLOCK_BYTES>();
}

#[test]
fn i32_keys() {
    agrees_with_std::<i32, { scheme::RED_BLACK }, DEFAULT_BLOCK_BYTES>();
}

#[test]
fn i64_keys() {
    agrees_with_std::<i64, { scheme::WEIGHT_BALANCED }, DEFAULT_BLOCK_BYTES>();
}

#[test]
fn tagged_keys() {
    agrees_with_std::<Tagged, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>();
}

#[test]
fn string_keys() {
    agrees_with_std::<String, { scheme::TREAP }, DEFAULT_BLOCK_BYTES>();
}

/// Values with destructors make blocks small, however small the values are.
#[test]
fn a_map_of_boxes_can_restrict_a_set() {
    for (step, len) in [(1, 20_000), (1, 2_000), (7, 20_000)] {
        let map = jointree::Map::from_iter((0..len).map(|key: u32| (key, Box::new(0_u8))));
        let keys = || (0..20_000).step_by(step);
        let set = jointree::Set::from_iter(keys());
        assert!((set.restrict(&map).into_iter()).eq(keys().filter(|&key| key < len)));
        assert!((set.without(&map).into_iter()).eq(keys().filter(|&key| key >= len)));
    }
}
