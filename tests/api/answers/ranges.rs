//! Ranges and neighbours whose ends are not keys, or lie at the edge of a block.

use std::collections::BTreeSet;
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use super::Numbers;
use support::panic_message;

type Ends = (Bound<u64>, Bound<u64>);

for_every_shape!(ends_near_block_edges, odd_ranges, neighbours_at_every_gap);

/// The multiples of 10 from 10 to `last`.
fn tens<C: FromIterator<u64>>(last: u64) -> C {
    (10..=last).step_by(10).collect()
}

fn bounds(at: u64) -> [Bound<u64>; 2] {
    [Included(at), Excluded(at)]
}

/// Every bound within 1 of a key that starts or ends a run of adjacent addresses: a block's first
/// or last key, or that of an interior node.
fn bounds_near_edges<const S: u8, const B: usize>(set: &Numbers<S, B>) -> Vec<Bound<u64>> {
    let keys = Vec::from_iter(set);
    let adjacent = |a: &&u64, b: &&u64| std::ptr::eq(std::ptr::from_ref(*a).wrapping_add(1), *b);
    let edges = keys
        .chunk_by(adjacent)
        .flat_map(|run| [run[0], run[run.len() - 1]]);
    let near = BTreeSet::from_iter(edges.flat_map(|&key| [key - 1, key, key + 1]));
    near.into_iter()
        .flat_map(bounds)
        .chain([Unbounded])
        .collect()
}

fn is_refused(ends: Ends) -> bool {
    match ends {
        (Excluded(start), Excluded(end)) => start >= end,
        (Included(start) | Excluded(start), Included(end) | Excluded(end)) => start > end,
        _ => false,
    }
}

fn assert_range<const S: u8, const B: usize>(
    set: &Numbers<S, B>,
    model: &BTreeSet<u64>,
    ends: Ends,
) {
    let expected = Vec::from_iter(model.range(ends));
    let mut expected = expected.into_iter();
    let mut range = set.range(ends);
    assert!(range.clone().eq(expected.clone()), "{ends:?}");
    assert!(range.clone().rev().eq(expected.clone().rev()), "{ends:?}");
    while expected.len() > 0 {
        assert_eq!(range.len(), expected.len(), "{ends:?}");
        assert!(range.next() == expected.next(), "{ends:?}");
        assert!(range.next_back() == expected.next_back(), "{ends:?}");
    }
    let past_the_end = (range.len(), range.next(), range.next_back());
    assert_eq!(past_the_end, (0, None, None), "{ends:?}");
}

fn assert_cuts<const S: u8, const B: usize>(
    set: &Numbers<S, B>,
    model: &BTreeSet<u64>,
    ends: Ends,
) {
    let mut rest = set.clone();
    for cut in [set.slice(ends), rest.remove_range(ends)] {
        assert_eq!(cut.validate(), Ok(()), "{ends:?}");
        assert!(cut.iter().eq(model.range(ends)), "{ends:?}");
    }
    assert_eq!(rest.validate(), Ok(()), "{ends:?}");
    let outside = |key: &&u64| !std::ops::RangeBounds::contains(&ends, *key);
    assert!(rest.iter().eq(model.iter().filter(outside)), "{ends:?}");
}

fn ends_near_block_edges<const S: u8, const B: usize>() {
    // Tiny blocks have an edge at nearly every key, and the pairs grow with the square of that.
    let last = if B == 0 { 400 } else { 20_000 };
    let (set, model): (Numbers<S, B>, BTreeSet<u64>) = (tens(last), tens(last));
    let bounds = bounds_near_edges(&set);
    assert!(bounds.len() > 100, "the set spans several blocks");
    let pairs = bounds
        .iter()
        .flat_map(|&start| bounds.iter().map(move |&end| (start, end)));
    for (count, ends) in pairs.filter(|&ends| !is_refused(ends)).enumerate() {
        assert_range(&set, &model, ends);
        if count % 5 == 0 {
            assert_cuts(&set, &model, ends);
        }
    }
}

fn odd_ranges<const S: u8, const B: usize>() {
    let places = [0, 5, 10, 50, 9_999, 10_000, 10_001, u64::MAX];
    let all = || places.into_iter().flat_map(bounds).chain([Unbounded]);
    for last in [0, 10, 10_000] {
        let (set, model): (Numbers<S, B>, BTreeSet<u64>) = (tens(last), tens(last));
        for ends in all().flat_map(|start| all().map(move |end| (start, end))) {
            if !is_refused(ends) {
                assert_range(&set, &model, ends);
                assert_cuts(&set, &model, ends);
            }
        }
    }

    let mut set: Numbers<S, B> = tens(10_000);
    let backward = "range start is greater than range end";
    for (ends, reason) in [
        ((Included(7), Excluded(3)), backward),
        ((Included(20_001), Included(20_000)), backward),
        (
            (Excluded(50), Excluded(50)),
            "range start and end are equal and excluded",
        ),
    ] {
        let messages = [
            panic_message(|| set.range(ends).len()),
            panic_message(|| set.slice(ends)),
            panic_message(|| set.remove_range(ends)),
        ];
        for message in messages {
            assert!(
                message.is_some_and(|text| text.contains(reason)),
                "{ends:?}"
            );
        }
        assert_eq!(set, tens(10_000));
    }
}

fn neighbours_at_every_gap<const S: u8, const B: usize>() {
    let (set, model): (Numbers<S, B>, BTreeSet<u64>) = (tens(10_000), tens(10_000));
    for key in 0..=10_011 {
        let (floor, below) = (
            model.range(..=key).next_back(),
            model.range(..key).next_back(),
        );
        let (ceiling, above) = (model.range(key..).next(), model.range(key + 1..).next());
        assert_eq!((set.floor(&key), set.predecessor(&key)), (floor, below));
        assert_eq!((set.ceiling(&key), set.successor(&key)), (ceiling, above));

        let rank = below.map_or(0, |key| key / 10) as usize;
        assert_eq!((set.rank(&key), set.select(rank)), (rank, ceiling));
        for (mut cursor, before, after) in [
            (set.lower_bound(Included(&key)), below, ceiling),
            (set.upper_bound(Excluded(&key)), below, ceiling),
            (set.lower_bound(Excluded(&key)), floor, above),
            (set.upper_bound(Included(&key)), floor, above),
        ] {
            assert_eq!((cursor.peek_prev(), cursor.peek_next()), (before, after));
            assert_eq!(cursor.index() as u64, before.map_or(0, |key| key / 10));
            assert_eq!((cursor.next(), cursor.prev()), (after, after.or(before)));
        }
    }
}
