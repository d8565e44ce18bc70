//! Makes the calls that a string of bytes spells on `IntSet`s and on `BTreeSet`s, and compares. The
//! fuzzer shares it.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{BuildHasher, RandomState};
use std::ops::Bound::{self, Excluded, Included, Unbounded};

use jointree::IntSet;
use jointree::int_set::{Change, Int};

pub fn run(is_wide: bool, script: &[u8]) {
    match is_wide {
        true => Model::new(script, |key| key).run(),
        false => Model::new(script, |key| key as u32).run(),
    }
}

type Both<T> = (IntSet<T>, BTreeSet<T>);

struct Model<'a, T: Int> {
    script: std::slice::Iter<'a, u8>,
    cast: fn(u64) -> T,
    sets: [Both<T>; 3],
}

impl<'a, T: Int> Model<'a, T> {
    fn new(script: &'a [u8], cast: fn(u64) -> T) -> Self {
        Self {
            script: script.iter(),
            cast,
            sets: Default::default(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        usize::from(*self.script.next().unwrap_or(&0)) % bound
    }

    fn pick<V: Copy>(&mut self, values: &[V]) -> V {
        values[self.below(values.len())]
    }

    /// A key in one of a few containers, often at its edge.
    fn key(&mut self) -> u64 {
        let high = self.pick(&[0, 0, 0, 1, 1, 2, 0xFFFF, 0x1_0000, u64::MAX]);
        let offset = self.below(256) as u64;
        let low = self.pick(&[0, 0xFFFF, offset, offset * 257, 0xFFFF - offset]);
        high << 16 | low
    }

    /// Keys in runs or alone, about as many as make a container change its form, or in many containers.
    fn keys(&mut self) -> Vec<T> {
        let start = self.key();
        let (run, gap) = (
            self.pick(&[1, 1, 2, 3, 70]),
            self.pick(&[1, 2, 9, 100, 30_000, 70_000]),
        );
        let count = self.pick(&[2, 4, 5, 40, 600, 600, 4094, 4097, 6142, 9000]);
        let count = if gap > 100 { count.min(600) } else { count };
        (0..count)
            .map(|index| (self.cast)(start.wrapping_add(index + index / run * gap)))
            .collect()
    }

    /// A range that std accepts, of few enough keys to list if `is_short`.
    fn range(&mut self, is_short: bool) -> (Bound<T>, Bound<T>) {
        let (start, other) = ((self.cast)(self.key()), (self.cast)(self.key()));
        let len = self.pick(&[0, 1, 2, 3, 4, 9, 31, 32, 99, 5000, 5000, 300, 300, 132_000]);
        let near = (self.cast)(start.into().wrapping_add(len)).max(start);
        let (start, end) = if is_short || len % 2 == 1 {
            (start, near)
        } else {
            (start.min(other), start.max(other))
        };
        let kinds = if is_short { 2 } else { 3 };
        match [start, end].map(|key| [Included(key), Excluded(key), Unbounded][self.below(kinds)]) {
            [Excluded(_), Excluded(_)] if start == end => (Included(start), Excluded(end)),
            bounds => bounds.into(),
        }
    }

    /// Every key that a short range could hold.
    fn list(&self, range: (Bound<T>, Bound<T>)) -> Vec<T> {
        let (Included(start) | Excluded(start), Included(end) | Excluded(end)) = range else {
            unreachable!("a short range has two ends")
        };
        let all = (start.into()..=end.into()).map(self.cast);
        all.filter(|key| std::ops::RangeBounds::contains(&range, key))
            .collect()
    }

    fn run(mut self) {
        while self.script.len() > 0 {
            let index = self.below(3);
            let mut both = std::mem::take(&mut self.sets[index]);
            // Some edits find their set shared, and must leave the other version alone.
            let snapshot = (self.below(4) == 0).then(|| both.clone());
            match self.below(8) {
                0..3 => self.edit(&mut both),
                3 => self.edit_range(&mut both),
                4 | 5 => self.combine(&mut both, index),
                6 => self.search(&both),
                _ => self.walk(&both),
            }
            check(&both.0, &both.1);
            if let Some(old) = snapshot {
                check(&old.0, &old.1);
                compare(&old, &both);
            }
            self.sets[index] = both;
        }
    }

    fn edit(&mut self, (ours, std): &mut Both<T>) {
        let (mut keys, modulus) = (self.keys(), self.pick(&[2, 3, 1000]));
        let keep = |key: T| key.into() % modulus != 0;
        match self.below(10) {
            0 | 1 => keys
                .into_iter()
                .for_each(|key| assert_eq!(ours.insert(key), std.insert(key))),
            2 => keys
                .into_iter()
                .for_each(|key| assert_eq!(ours.remove(key), std.remove(&key))),
            3 | 4 => {
                keys.reverse();
                ours.extend(keys.iter().chain(&keys[..1]));
                std.extend(keys);
            }
            5 => {
                keys.iter().for_each(|key| _ = std.remove(key));
                ours.remove_many(keys);
            }
            6 => {
                for _ in keys {
                    assert_eq!(
                        (ours.pop_first(), ours.pop_last()),
                        (std.pop_first(), std.pop_last())
                    );
                }
            }
            7 => {
                let filtered = ours.filter(keep);
                ours.retain(keep);
                std.retain(|&key| keep(key));
                check(&filtered, std);
            }
            8 => {
                let range = self.range(false);
                let taken = Vec::from_iter(
                    std.range(range)
                        .copied()
                        .filter(|&key| keep(key))
                        .take(keys.len()),
                );
                assert_eq!(
                    Vec::from_iter(ours.extract_if(range, keep).take(keys.len())),
                    taken
                );
                taken.iter().for_each(|key| _ = std.remove(key));
            }
            _ => ours.shrink_to_fit(),
        }
    }

    fn edit_range(&mut self, (ours, std): &mut Both<T>) {
        let (short, any, key) = (self.range(true), self.range(false), (self.cast)(self.key()));
        match self.below(6) {
            5 => {
                ours.flip_range(short);
                for key in self.list(short) {
                    _ = std.remove(&key) || std.insert(key);
                }
            }
            0 | 1 => {
                let is_full = ours.contains_range(short);
                let new = self
                    .list(short)
                    .into_iter()
                    .filter(|&key| std.insert(key))
                    .count() as u64;
                assert_eq!((ours.insert_range(short), is_full), (new, new == 0));
                assert!(ours.contains_range(short));
            }
            2 | 3 => {
                let within = BTreeSet::from_iter(std.range(any).copied());
                check(&ours.slice(any), &within);
                assert_eq!(ours.range_len(any), within.len() as u64);
                assert_eq!(ours.remove_range(any), within.len() as u64);
                *std = &*std - &within;
            }
            _ => {
                let (below, found, above) = ours.split(key);
                let (high, mut std_high) = (ours.split_off(key), std.split_off(&key));
                check(&high, &std_high);
                assert_eq!((below == *ours, found), (true, std_high.get(&key).copied()));
                assert!(above.iter().eq(high.iter().skip(found.iter().len())));
                *ours = IntSet::concat(below, high);
                assert!(
                    ours.split_at(std.len() as u64)
                        .1
                        .iter()
                        .eq(std_high.iter().copied())
                );
                std.append(&mut std_high);
            }
        }
    }

    fn combine(&mut self, both: &mut Both<T>, index: usize) {
        let (call, is_in_place) = (self.below(8), self.below(2) == 0);
        let [other, third] = [1, 2].map(|step| &self.sets[(index + step) % 3]);
        compare(both, other);
        let ((a, std_a), (b, std_b)) = (&mut *both, other);
        let owned = |a: &mut IntSet<T>| std::mem::take(a);
        let expected = match call {
            0 | 1 => &*std_a | std_b,
            2 => &*std_a & std_b,
            3 => &*std_a - std_b,
            4 => &*std_a ^ std_b,
            5 => &(&*std_a | std_b) | &third.1,
            6 => &(&*std_a & std_b) & &third.1,
            _ => std_b.clone(),
        };
        let lazy = match call {
            0 | 1 => Vec::from_iter(a.iter_union(b)),
            2 => a.iter_intersection(b).collect(),
            3 => a.iter_difference(b).collect(),
            4 => a.iter_symmetric_difference(b).collect(),
            _ => Vec::new(),
        };
        assert!(call > 4 || lazy.iter().eq(&expected));
        let result = match (call, is_in_place) {
            (0 | 1, true) => owned(a) | b,
            (2, true) => owned(a) & b,
            (3, true) => owned(a) - b,
            (4, true) => owned(a) ^ b,
            (0 | 1, _) => a.union(b),
            (2, _) => a.intersection(b),
            (3, _) => a.difference(b),
            (4, _) => a.symmetric_difference(b),
            (5, _) => IntSet::union_all([&*a, b, &third.0, b]),
            (6, _) => IntSet::intersection_all([&*a, b, &third.0]),
            _ => b.clone(),
        };
        *both = (result, expected);
    }

    fn search(&mut self, (ours, std): &Both<T>) {
        let sorted = Vec::from_iter(std.iter().copied());
        let runs = sorted.chunk_by(|&a, &b| a.into() + 1 == b.into());
        let runs = Vec::from_iter(runs.map(|run| run[0]..=run[run.len() - 1]));
        let (mut found, mut expected) = (ours.runs(), runs.iter().cloned());
        let ends = self.below(256);
        for step in 0..=runs.len() {
            match ends >> (step % 8) & 1 {
                0 => assert_eq!(found.next(), expected.next()),
                _ => assert_eq!(found.next_back(), expected.next_back()),
            }
        }
        for key in self.keys().into_iter().step_by(7) {
            let (rank, end) = (
                sorted.partition_point(|&k| k < key),
                sorted.partition_point(|&k| k <= key),
            );
            let at = |index: usize| sorted.get(index).copied();
            assert_eq!(
                (ours.contains(key), ours.rank(key)),
                (rank < end, rank as u64)
            );
            assert_eq!(
                (ours.ceiling(key), ours.successor(key)),
                (at(rank), at(end))
            );
            assert_eq!(
                (ours.floor(key), ours.predecessor(key)),
                (at(end.wrapping_sub(1)), at(rank.wrapping_sub(1)))
            );
            assert_eq!(ours.select(rank as u64), at(rank));
            let absent = match runs.get(runs.partition_point(|run| *run.end() < key)) {
                Some(run) if run.contains(&key) => (self.cast)((*run.end()).into().wrapping_add(1)),
                _ => key,
            };
            assert_eq!(ours.next_absent(key), (absent >= key).then_some(absent));
            let mut cursor = ours.upper_bound(Included(key));
            assert_eq!((cursor.index(), cursor.peek_next()), (end as u64, at(end)));
            assert_eq!(cursor.prev(), at(end.wrapping_sub(1)));
        }
        let key = (self.cast)(self.key());
        assert_eq!(ours.partition_point(|other| other < key), ours.rank(key));

        let mut bytes = Vec::new();
        ours.write_roaring(&mut bytes).unwrap();
        assert_eq!(ours.roaring_size(), bytes.len());
        let read = IntSet::read_roaring(&bytes[..]).unwrap();
        check(&read, std);
        let (built, hasher) = (
            IntSet::from_sorted_iter(sorted).unwrap(),
            RandomState::new(),
        );
        assert!(read == *ours && built == *ours && hasher.hash_one(built) == hasher.hash_one(ours));
    }

    fn walk(&mut self, (ours, std): &Both<T>) {
        let range = self.range(false);
        let (mut keys, mut expected) = (
            ours.range(range),
            VecDeque::from_iter(std.range(range).copied()),
        );
        for _ in 0..8 {
            let count = self.pick(&[0, 1, 15, 16, 100, 193, 700]);
            let passed = count.min(expected.len());
            match self.below(5) {
                0 => (0..count).for_each(|_| assert_eq!(keys.next(), expected.pop_front())),
                1 => (0..count).for_each(|_| assert_eq!(keys.next_back(), expected.pop_back())),
                2 => {
                    expected.drain(..passed);
                    assert_eq!(keys.nth(count), expected.pop_front());
                }
                3 => {
                    expected.truncate(expected.len() - passed);
                    assert_eq!(keys.nth_back(count), expected.pop_back());
                }
                _ => {
                    let near = expected
                        .get(count)
                        .map(|&key| key.into().wrapping_add(count as u64 % 2));
                    let key = (self.cast)(near.unwrap_or_else(|| self.key()));
                    keys.seek(key);
                    expected.retain(|&other| other >= key);
                }
            }
            assert_eq!(keys.len(), expected.len());
        }
        assert!(keys.clone().rev().eq(expected.iter().rev().copied()));
        keys.for_each(|key| assert_eq!(Some(key), expected.pop_front()));
        assert!(expected.is_empty());
    }
}

#[track_caller]
fn check<T: Int>(ours: &IntSet<T>, std: &BTreeSet<T>) {
    ours.validate().unwrap();
    assert_eq!(
        (ours.len(), ours.is_empty()),
        (std.len() as u64, std.is_empty())
    );
    assert_eq!(
        (ours.first(), ours.last()),
        (std.first().copied(), std.last().copied())
    );
    assert!(ours.iter().eq(std.iter().copied()));
}

fn compare<T: Int>((a, std_a): &Both<T>, (b, std_b): &Both<T>) {
    assert_eq!(
        a.intersection_len(b),
        std_a.intersection(std_b).count() as u64
    );
    assert_eq!(
        (a.is_subset(b), a.is_superset(b)),
        (std_a.is_subset(std_b), std_a.is_superset(std_b))
    );
    assert_eq!(
        (a.is_disjoint(b), a == b, a.cmp(b)),
        (std_a.is_disjoint(std_b), std_a == std_b, std_a.cmp(std_b))
    );
    let change = |&key| {
        if std_b.contains(&key) {
            Change::Added(key)
        } else {
            Change::Removed(key)
        }
    };
    assert!(a.diff(b).eq(std_a.symmetric_difference(std_b).map(change)));
}
