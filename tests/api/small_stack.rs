//! No call on small entries needs a large stack. An overflow aborts, so each test has its own process.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;
use std::sync::mpsc;
use std::thread;

use jointree::{IntSet, Map, Set, sequential};
use support::{Rng, in_own_process};

/// Frames are several times as large without optimisation, or with the sanitizer's padding.
const STACK: usize = if cfg!(any(unoptimized, asan)) {
    128 << 10
} else {
    64 << 10
};

/// Pairs of lengths for the short merge, one window, many windows, and a search for each key.
const LENGTHS: [[usize; 2]; 4] = [[12, 12], [200, 200], [40_000, 30_000], [40_000, 100]];

fn on_small_stack(work: impl FnOnce() + Send + 'static) {
    in_own_process(|| {
        let builder = thread::Builder::new().stack_size(STACK);
        builder.spawn(|| sequential(work)).unwrap().join().unwrap();
    });
}

fn check_sets<K: Ord + Clone + Debug + Send + Sync>(spread: u64, make: fn(u64) -> K) {
    let mut random = Rng::new(1);
    for lengths in LENGTHS {
        let keys =
            lengths.map(|len| Vec::from_iter(random.keys(len, spread).into_iter().map(make)));
        let [left, right] = keys.clone().map(BTreeSet::from_iter);
        let [a, b] = keys.map(Set::from_iter);
        let (union, common) = (&left | &right, &left & &right);
        assert!((&a | &b).iter().eq(&union) && (&a & &b).iter().eq(&common));
        assert!((&a - &b).iter().eq(left.difference(&right)));
        assert!((&a ^ &b).iter().eq(left.symmetric_difference(&right)));
        assert_eq!(a.intersection_len(&b), common.len());
        assert_eq!(b.is_subset(&a), right.is_subset(&left));

        let [mut assigned, mut appended, mut extended] = [(); 3].map(|()| a.clone());
        assigned |= &b;
        appended.append(&mut b.clone());
        extended.extend(right.iter().rev().cloned());
        for set in [assigned, appended, extended] {
            assert!(set.iter().eq(&union));
        }
    }
}

#[test]
fn sets_are_built_and_combined() {
    on_small_stack(|| {
        for spread in [50_000, 1 << 24, u64::MAX] {
            check_sets(spread, |key| key);
        }
        check_sets(50_000, |key| format!("{key:020}"));
    });
}

#[test]
fn maps_are_built_and_combined_by_closures() {
    on_small_stack(|| {
        let mut random = Rng::new(2);
        for lengths in LENGTHS {
            let keys = lengths.map(|len| random.keys(len, 2 * lengths[0] as u64));
            let entries = keys.map(|keys| Vec::from_iter(keys.into_iter().map(|key| (key, 1_u64))));
            let [left, right] = entries.clone().map(BTreeMap::from_iter);
            let [a, b] = entries.map(Map::from_iter);
            let common = left.keys().filter(|key| right.contains_key(key)).count();
            let total = left.len() + right.len();
            assert_eq!(a.union(&b).len(), total - common);
            let sums = a.union_with(&b, |_, ours, theirs| ours + theirs);
            assert_eq!(sums.values().sum::<u64>(), total as u64);
            assert_eq!(
                a.zip_with(&b, |_, ours, theirs| ours + theirs).len(),
                common
            );
        }
    });
}

#[test]
fn integer_sets_combine_in_every_pair_of_forms() {
    on_small_stack(|| {
        let mut random = Rng::new(3);
        // Arrays, bitmaps and runs, each as a number of draws and the length of a run.
        let forms = [(3000, 1), (40_000, 1), (600, 30)].repeat(2);
        let sets = Vec::from_iter(forms.into_iter().map(|(draws, len)| {
            let starts = random.keys(draws, 2 << 16).into_iter();
            let keys = Vec::from_iter(starts.flat_map(|start| start as u32..start as u32 + len));
            (IntSet::from_iter(keys.clone()), BTreeSet::from_iter(keys))
        }));
        for (a, left) in &sets[..3] {
            for (b, right) in &sets[3..] {
                assert!((a | b).iter().eq(left | right) && (a & b).iter().eq(left & right));
                assert!((a - b).iter().eq(left - right) && (a ^ b).iter().eq(left ^ right));
                assert_eq!(a.intersection_len(b), (left & right).len() as u64);
            }
            let (mut edited, mut bytes) = (a.clone(), Vec::new());
            edited.insert_range(100..60_000);
            edited.remove_range(1000..1 << 17);
            assert!(edited.range(100..1 << 17).eq(100..1000));
            a.write_roaring(&mut bytes).unwrap();
            assert_eq!(&IntSet::read_roaring(&bytes[..]).unwrap(), a);
        }
        let all = BTreeSet::from_iter(sets.iter().flat_map(|(_, keys)| keys.iter().copied()));
        assert!(
            IntSet::union_all(sets.iter().map(|(set, _)| set))
                .iter()
                .eq(all)
        );
    });
}

/// Whichever way round a thread destroys its locals, one of these merges after its scratch space is gone.
#[test]
fn a_thread_local_may_merge_in_its_destructor() {
    struct Merges(mpsc::Sender<usize>);
    impl Drop for Merges {
        fn drop(&mut self) {
            self.0.send(common_keys()).unwrap();
        }
    }
    fn common_keys() -> usize {
        let [a, b] = [2, 3].map(|step| Set::from_iter((0..600_u64).step_by(step)));
        (&a & &b).len()
    }
    thread_local!(static EARLY: Cell<Option<Merges>> = const { Cell::new(None) });
    thread_local!(static LATE: Cell<Option<Merges>> = const { Cell::new(None) });

    let (sender, lengths) = mpsc::channel();
    let work = move || {
        EARLY.set(Some(Merges(sender.clone())));
        sender.send(common_keys()).unwrap();
        LATE.set(Some(Merges(sender)));
    };
    thread::spawn(work).join().unwrap();
    assert_eq!(Vec::from_iter(lengths), [100; 3]);
}

/// The closure's frame lies above those of the merge that calls it, so each level of nesting adds both.
#[test]
fn a_closure_may_merge_300_levels_deep() {
    #[derive(Clone)]
    struct Nest(Map<u8, Nest>);
    fn merge(a: &Nest, b: &Nest) -> Nest {
        Nest(a.0.union_with(&b.0, |_, a, b| merge(a, b)))
    }
    fn nest(leaf: u8) -> Nest {
        let wrap = |inner, _| Nest(Map::from([(0, inner), (leaf, Nest(Map::new()))]));
        (0..300).fold(Nest(Map::new()), wrap)
    }
    in_own_process(|| {
        let count_levels = || {
            let merged = merge(&nest(1), &nest(2));
            let levels = std::iter::successors(Some(&merged), |nest| nest.0.get(&0));
            levels.filter(|nest| nest.0.len() == 3).count()
        };
        let thread = thread::Builder::new().stack_size(2 << 20);
        assert_eq!(thread.spawn(count_levels).unwrap().join().unwrap(), 300);
    });
}
