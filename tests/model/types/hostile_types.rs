//! Unusual entries: empty, over-aligned, very large, and ones that use collections themselves.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};
use std::thread;

use jointree::{DEFAULT_BLOCK_BYTES, GenericMap, GenericSet, Map, Set, scheme};
use support::{Rng, panic_message, with_threads};

/// Builds, edits, combines and consumes maps of up to `len` entries. `number` reads an entry back.
fn exercise<K, V, const SCHEME: u8, const BYTES: usize>(
    len: u64,
    entry: fn(u64) -> (K, V),
    number: fn(&K, &V) -> u64,
) where
    K: Ord + Clone + Send + Sync,
    V: Clone + Send + Sync,
{
    let holds = |map: &GenericMap<K, V, (), SCHEME, BYTES>, keep: fn(u64) -> bool| {
        map.validate().unwrap();
        let numbers = map.iter().map(|(key, value)| number(key, value));
        assert!(numbers.eq((0..len).filter(|&n| keep(n))));
    };
    let mut shuffled: Vec<u64> = (0..len).collect();
    Rng::new(len).shuffle(&mut shuffled);

    let even = shuffled
        .iter()
        .filter(|&n| n % 2 == 0)
        .map(|&n| entry(n))
        .collect();
    holds(&even, |n| n % 2 == 0);
    let mut thirds = GenericMap::new();
    for (key, value) in shuffled.iter().map(|&n| entry(n)) {
        thirds.insert(key, value);
    }
    let all = thirds.clone();
    for &n in shuffled.iter().filter(|&n| n % 3 != 0) {
        assert!(thirds.remove(&entry(n).0).is_some());
    }
    holds(&all, |_| true);
    holds(&thirds, |n| n % 3 == 0);
    holds(&even.union(&thirds), |n| n % 2 == 0 || n % 3 == 0);
    holds(
        &all.filter(|key, value| number(key, value).is_multiple_of(5)),
        |n| n % 5 == 0,
    );
    holds(&(even - &thirds), |n| n % 2 == 0 && n % 3 != 0);

    let (lower, upper) = all.split_at(all.len() / 3);
    drop(all);
    let numbers = GenericMap::concat(lower, upper)
        .into_iter()
        .map(|(k, v)| number(&k, &v));
    assert!(numbers.eq(0..len));
}

/// One test for each scheme. Entries this large get blocks of four at any block size.
macro_rules! for_every_scheme {
    ($($test:ident),+) => {$(
        mod $test {
            shape_tests!($test, jointree::DEFAULT_BLOCK_BYTES, avl red_black weight_balanced treap b_tree);
        }
    )+};
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
#[repr(align(256))]
struct Aligned(u64);

fn over_aligned_keys<const SCHEME: u8, const BYTES: usize>() {
    let number = |key: &Aligned, value: &u8| {
        // Or the compiler takes the alignment for granted.
        assert_eq!(
            std::hint::black_box(std::ptr::from_ref(key).addr()) % 256,
            0
        );
        assert_eq!(*value, key.0 as u8);
        key.0
    };
    exercise::<_, _, SCHEME, BYTES>(500, |n| (Aligned(n), n as u8), number);
}

/// Runs `work` on the 2 MiB that a thread gets by default, less an eighth for a caller's own frames.
fn on_a_small_stack(work: fn()) {
    let thread = thread::Builder::new().stack_size(1792 << 10).spawn(work);
    thread.unwrap().join().unwrap();
}

fn values_of_32_kib<const SCHEME: u8, const BYTES: usize>() {
    on_a_small_stack(|| {
        let number = |key: &u8, value: &[u64; 4096]| {
            assert!(value.iter().all(|&word| word == u64::from(*key)));
            value[0]
        };
        exercise::<_, _, SCHEME, BYTES>(200, |n| (n as u8, [n; 4096]), number);
    });
}

for_every_scheme!(over_aligned_keys, values_of_32_kib);

#[test]
fn entries_at_the_size_limit_work() {
    on_a_small_stack(|| {
        let entry = |n| (n, [n; 72 * 128 - 1]);
        let number = |key: &u64, value: &[u64; 72 * 128 - 1]| (key + value[value.len() - 1]) / 2;
        exercise::<_, _, { scheme::DEFAULT }, DEFAULT_BLOCK_BYTES>(40, entry, number);
    });
}

#[test]
fn entries_past_the_size_limit_are_refused() {
    on_a_small_stack(|| {
        let mut map = Map::new();
        let message = panic_message(|| map.insert(1u8, [0u8; 72 << 10]).is_some());
        assert!(message.unwrap().contains("72 KiB"));
        assert!(map.is_empty());
    });
}

#[test]
fn zero_sized_keys_and_values() {
    static LIVE: AtomicIsize = AtomicIsize::new(0);

    #[derive(PartialEq, Eq, PartialOrd, Ord)]
    struct Token;

    impl Clone for Token {
        fn clone(&self) -> Self {
            token()
        }
    }

    impl Drop for Token {
        fn drop(&mut self) {
            LIVE.fetch_sub(1, Relaxed);
        }
    }

    fn token() -> Token {
        LIVE.fetch_add(1, Relaxed);
        Token
    }

    exercise::<_, _, { scheme::AVL }, DEFAULT_BLOCK_BYTES>(1, |_| (token(), token()), |_, _| 0);
    exercise::<_, _, { scheme::TREAP }, 0>(1, |_| (token(), 7u8), |_, _| 0);
    exercise::<_, _, { scheme::RED_BLACK }, 0>(300, |n| (n, token()), |key, _| *key);
    assert_eq!(LIVE.load(Relaxed), 0);

    let mut units: Set<()> = std::iter::repeat_n((), 1000).collect();
    assert!(!units.insert(()));
    assert_eq!((units.len(), (&units ^ &units).len()), (1, 0));
    assert_eq!((units.pop_last(), units.pop_first()), (Some(()), None));
}

/// A key that builds and drops a set, with slots of the size that hold the key itself, whenever it
/// is compared, cloned or dropped.
#[derive(PartialEq, Eq)]
struct Busy(u64);

impl Busy {
    fn work(&self) -> u64 {
        let mut set: GenericSet<u64, { scheme::DEFAULT }, 0> = (self.0..self.0 + 9).collect();
        set.pop_first().unwrap()
    }
}

impl Ord for Busy {
    fn cmp(&self, other: &Self) -> Ordering {
        self.work().cmp(&other.0)
    }
}

impl PartialOrd for Busy {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Clone for Busy {
    fn clone(&self) -> Self {
        Busy(self.work())
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        assert_eq!(self.work(), self.0);
    }
}

fn keys_that_use_the_arena<const SCHEME: u8, const BYTES: usize>() {
    exercise::<_, _, SCHEME, BYTES>(600, |n| (Busy(n), ()), |key, ()| key.0);
}

for_both_block_sizes!(keys_that_use_the_arena);

#[test]
fn keys_that_use_the_arena_on_workers() {
    let multiples = |of: u64| Set::from_sorted_iter((0..40_000).map(|n| Busy(n * of))).unwrap();
    let common = with_threads(2, || multiples(2).intersection(&multiples(3)));
    assert!(common.iter().map(|key| key.0).eq((0..80_000).step_by(6)));
}

#[test]
fn sets_of_sets() {
    let mut rng = Rng::new(1);
    let (mut ours, mut theirs) = (Set::<Set<u32>>::new(), BTreeSet::<BTreeSet<u32>>::new());
    for _ in 0..3000 {
        let snapshot = ours.clone();
        let len = rng.index(5);
        let keys = rng.keys(len, 12).into_iter().map(|key| key as u32);
        let (inner, reference) = (keys.clone().collect(), keys.collect());
        match rng.below(3) {
            0 => assert_eq!(ours.remove(&inner), theirs.remove(&reference)),
            _ => assert_eq!(ours.insert(inner), theirs.insert(reference)),
        }
        assert!(snapshot.diff(&ours).count() <= 1);
    }
    ours.validate().unwrap();
    assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
}

#[test]
fn a_recursive_enum() {
    #[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
    enum Value {
        Number(u64),
        Set(Set<Value>),
        Map(Map<Value, Value>),
    }

    fn grow(depth: u64, seed: u64) -> Value {
        let children = (0..4).map(|n| grow(depth - 1, 4 * seed + n));
        match depth {
            0 => Value::Number(seed),
            _ if depth.is_multiple_of(2) => Value::Set(children.collect()),
            _ => Value::Map(children.map(|child| (child.clone(), child)).collect()),
        }
    }

    fn sum(value: &Value) -> u64 {
        match value {
            Value::Number(number) => *number,
            Value::Set(set) => set.iter().map(sum).sum(),
            Value::Map(map) => map.values().map(sum).sum(),
        }
    }

    let original = grow(6, 0);
    let Value::Set(mut edited) = original.clone() else {
        panic!("even depths are sets")
    };
    assert!(edited.remove(&grow(5, 0)));
    let edited = thread::spawn(move || sum(&Value::Set(edited)))
        .join()
        .unwrap();
    assert_eq!(sum(&original), (0..4096).sum::<u64>());
    assert_eq!(edited, (1024..4096).sum::<u64>());
}
