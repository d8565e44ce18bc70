//! An interval tree in a few lines: which intervals contain a point, and which overlap a range.
//!
//! The intervals are ordered by start, and each subtree knows its greatest end. A query reads only
//! those that start early enough, and skips every subtree that ends too early.

use std::ops::Range;

use jointree::{AugMap, Monoid, Summary};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `(start, end)` with `start < end`. It contains its start, but not its end.
type Interval = (u32, u32);
type Intervals<V> = AugMap<Interval, V, GreatestEnd>;

#[derive(Clone)]
struct GreatestEnd(u32);

impl Monoid for GreatestEnd {
    fn identity() -> Self {
        Self(0)
    }

    fn combine(&self, right: &Self) -> Self {
        Self(self.0.max(right.0))
    }
}

impl<V> Summary<Interval, V> for GreatestEnd {
    fn of(&(_, end): &Interval, _: &V) -> Self {
        Self(end)
    }
}

fn containing<V>(all: &Intervals<V>, point: u32) -> impl Iterator<Item = &V> {
    all.range_where(..=(point, u32::MAX), move |end| end.0 > point)
        .map(|(_, value)| value)
}

/// `range` must not be empty.
fn overlapping<V>(all: &Intervals<V>, range: Range<u32>) -> impl Iterator<Item = &V> {
    all.range_where(..(range.end, 0), move |end| end.0 > range.start)
        .map(|(_, value)| value)
}

fn main() {
    let mut day = Intervals::new();
    day.insert((8, 18), "on call");
    day.insert((9, 10), "stand-up");
    day.insert((12, 13), "lunch");
    day.insert((14, 17), "workshop");
    println!("at 9:     {:?}", Vec::from_iter(containing(&day, 9)));
    println!("10 to 15: {:?}", Vec::from_iter(overlapping(&day, 10..15)));

    let mut rng = fastrand::Rng::with_seed(1);
    let mut random_range = || {
        let start = rng.u32(..100_000);
        start..start + rng.u32(1..500)
    };
    let many: Intervals<Range<u32>> = (0..50_000)
        .map(|_| random_range())
        .map(|r| ((r.start, r.end), r))
        .collect();
    for query in (0..200).map(|_| random_range()) {
        let scan = many.values().filter(|r| r.contains(&query.start));
        assert!(containing(&many, query.start).eq(scan));
        let scan = many
            .values()
            .filter(|r| r.start < query.end && query.start < r.end);
        assert!(overlapping(&many, query.clone()).eq(scan));
    }
    println!(
        "Random queries on {} intervals agree with a full scan.",
        many.len()
    );
}
