//! Every iterator type: its name, its items from both ends, and its `Debug`, `Clone` and `Default`.

use std::fmt::Debug;
use std::iter::FusedIterator;

use super::{MANY, Map, Set, evens, letters, map, set, tens};

/// Takes `iter` from alternate ends, and past its end.
fn assert_yields<I, T>(mut iter: I, expected: impl IntoIterator<Item = T>)
where
    I: DoubleEndedIterator + FusedIterator,
    T: Debug,
    I::Item: Debug + PartialEq<T>,
{
    let mut expected = Vec::from_iter(expected).into_iter();
    while let Some(front) = expected.next() {
        assert_eq!(iter.next().unwrap(), front);
        let (low, high) = iter.size_hint();
        assert!((low..=high.unwrap_or(usize::MAX)).contains(&expected.len()));
        if let Some(back) = expected.next_back() {
            assert_eq!(iter.next_back().unwrap(), back);
        }
    }
    for _ in 0..2 {
        assert!(iter.next().is_none() && iter.next_back().is_none());
    }
}

/// Checks the iterator that `$make` gives, as a `$type`, against `$expected`, through each method
/// that a collection might override.
macro_rules! assert_iterator {
    ($type:ty, $make:expr, $expected:expr) => {{
        let iter: $type = $make;
        assert_yields(iter, $expected);
        assert_yields(<$type>::default(), $expected.take(0));
        assert_eq!($make.count(), $expected.count());
        assert_eq!($make.last(), $expected.last());
        assert_eq!($make.min(), $expected.min());
        assert_eq!($make.max(), $expected.max());
        for skip in [0, 1, 777, MANY as usize, usize::MAX] {
            assert_eq!($make.nth(skip), $expected.nth(skip));
            assert_eq!($make.nth_back(skip), $expected.nth_back(skip));
        }
        let (mut folded, mut unfolded) = (Vec::new(), Vec::new());
        $make.skip(3).for_each(|item| folded.push(item));
        assert_yields(folded.into_iter(), $expected.skip(3));
        $make.rev().skip(3).for_each(|item| unfolded.push(item));
        assert_yields(unfolded.into_iter(), $expected.rev().skip(3));
    }};
}

#[test]
fn set_iterators_yield_the_keys_in_order() {
    let (set, keys) = (evens(), Vec::from_iter((0..MANY).map(|i| 2 * i)));
    assert_iterator!(set::Iter<'_, u32>, set.iter(), keys.iter());
    assert_iterator!(set::Range<'_, u32>, set.range(9..), keys[5..].iter());
    assert_iterator!(
        set::IntoIter<u32>,
        evens().into_iter(),
        keys.iter().copied()
    );
    assert_yields(IntoIterator::into_iter(&set), &keys);
}

#[test]
fn borrowing_map_iterators_yield_the_entries_in_order() {
    let (map, pairs) = (tens(), Vec::from_iter((0..MANY).map(|i| (i, 10 * i))));
    let all = || pairs.iter().map(|(key, value)| (key, value));
    assert_iterator!(map::Iter<'_, u32, u32>, map.iter(), all());
    assert_iterator!(map::Range<'_, u32, u32>, map.range(5..), all().skip(5));
    assert_iterator!(map::Keys<'_, u32, u32>, map.keys(), all().map(|e| e.0));
    assert_iterator!(map::Values<'_, u32, u32>, map.values(), all().map(|e| e.1));
    assert_yields(IntoIterator::into_iter(&map), all());
}

#[test]
fn mutable_map_iterators_yield_the_entries_in_order() {
    fn all(pairs: &mut [(u32, u32)]) -> std::vec::IntoIter<(&u32, &mut u32)> {
        Vec::from_iter(pairs.iter_mut().map(|(key, value)| (&*key, value))).into_iter()
    }
    let (mut map, pairs) = (tens(), &mut Vec::from_iter(tens()));
    assert_iterator!(map::IterMut<'_, u32, u32>, map.iter_mut(), all(pairs));
    assert_iterator!(
        map::RangeMut<'_, u32, u32>,
        map.range_mut(5..),
        all(pairs).skip(5)
    );
    assert_iterator!(
        map::ValuesMut<'_, u32, u32>,
        map.values_mut(),
        all(pairs).map(|e| e.1)
    );
}

#[test]
fn owning_map_iterators_yield_the_entries_in_order() {
    let (map, all) = (tens(), || (0..MANY).map(|i| (i, 10 * i)));
    assert_iterator!(map::IntoIter<u32, u32>, map.clone().into_iter(), all());
    assert_iterator!(map::IntoKeys<u32, u32>, tens().into_keys(), 0..MANY);
    assert_iterator!(map::IntoValues<u32, u32>, tens().into_values(), all().map(|e| e.1));
}

#[test]
fn whole_iterators_know_their_length() {
    fn after_two(mut iter: impl ExactSizeIterator + DoubleEndedIterator) -> usize {
        iter.next();
        iter.next_back();
        iter.len()
    }
    let lengths = [
        after_two(evens().iter()),
        after_two(evens().into_iter()),
        after_two(tens().iter()),
        after_two(tens().iter_mut()),
        after_two(tens().keys()),
        after_two(tens().values()),
        after_two(tens().values_mut()),
        after_two(tens().into_iter()),
        after_two(tens().into_keys()),
        after_two(tens().into_values()),
    ];
    assert_eq!(lengths, [MANY as usize - 2; 10]);
}

#[test]
fn a_cloned_iterator_goes_on_by_itself() {
    fn assert_forks<I: Iterator<Item: PartialEq> + Clone>(mut iter: I) {
        iter.nth(500);
        let fork = iter.clone();
        let rest: Vec<_> = iter.collect();
        assert!(!rest.is_empty() && fork.eq(rest));
    }
    let (set, map) = (evens(), tens());
    assert_forks(set.iter());
    assert_forks(set.range(3..3_000));
    assert_forks(map.iter());
    assert_forks(map.range(3..1_500));
    assert_forks(map.keys());
    assert_forks(map.values());
}

/// What `iter` prints once it has yielded one item.
fn rest(mut iter: impl Iterator + Debug) -> String {
    iter.next();
    format!("{iter:?}")
}

#[test]
fn map_iterators_print_what_is_left() {
    let pairs = [
        rest(letters().iter()),
        rest(letters().iter_mut()),
        rest(letters().into_iter()),
        rest(letters().range(1..)),
        rest(letters().range_mut(1..)),
    ];
    assert_eq!(pairs, ["[(2, 'b'), (3, 'c')]"; 5]);
    let keys = [rest(letters().keys()), rest(letters().into_keys())];
    assert_eq!(keys, ["[2, 3]"; 2]);
    let values = [
        rest(letters().values()),
        rest(letters().values_mut()),
        rest(letters().into_values()),
    ];
    assert_eq!(values, ["['b', 'c']"; 3]);
}

#[test]
fn set_iterators_print_what_is_left() {
    let set = Set::from([7, 8, 9]);
    assert_eq!(rest(set.iter()), "Iter([8, 9])");
    // std derives these two, which shows its private fields: only the keys are common ground.
    for text in [rest(set.range(7..)), rest(set.into_iter())] {
        assert_eq!(text.replace(|c: char| !c.is_ascii_digit(), ""), "89");
    }
}

#[test]
fn extract_if_is_a_fused_iterator_that_prints_its_next_candidate() {
    fn assert_extracts_all_three(mut iter: impl FusedIterator + Debug, printed: &str) {
        assert_eq!(iter.size_hint(), (0, Some(3)));
        assert_eq!(rest(&mut iter), printed);
        assert_eq!(iter.by_ref().count(), 2);
        assert!(iter.next().is_none());
    }
    let (mut set, mut map): (Set<u8>, Map<u8, char>) = (Set::from([1, 2, 3]), letters());
    let keys: set::ExtractIf<'_, u8, _, _> = set.extract_if(.., |_| true);
    assert_extracts_all_three(keys, "ExtractIf { peek: Some(2), .. }");
    let entries: map::ExtractIf<'_, u8, char, _, _> = map.extract_if(.., |_, _| true);
    assert_extracts_all_three(entries, "ExtractIf { peek: Some((2, 'b')), .. }");
}
