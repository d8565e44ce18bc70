//! The jobs. Where `roaring` lacks a call, its job is what a user of it would write.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::hint::black_box;
use std::mem::take;
use std::ops::Bound::Included;

use jointree::IntSet;
use rayon::prelude::*;
use roaring::{MultiOps, RoaringBitmap, RoaringTreemap};

use crate::harness::{Answer, Job, Library, Other, total};

impl Library for RoaringBitmap {
    fn read(bytes: &[u8]) -> Self {
        Self::deserialize_from(bytes).unwrap()
    }
}

impl Library for RoaringTreemap {
    fn read(bytes: &[u8]) -> Self {
        Self::deserialize_from(bytes).unwrap()
    }
}

impl Library for croaring::Bitmap {
    fn read(bytes: &[u8]) -> Self {
        Self::deserialize::<croaring::Portable>(bytes)
    }
}

/// Keeps the compiler from skipping work whose result differs between the libraries.
fn used<T>(result: T) -> u64 {
    black_box(result);
    0
}

fn hash(value: impl Hash) -> u64 {
    used(BuildHasherDefault::<DefaultHasher>::new().hash_one(value))
}

fn add(sum: u64, key: impl Answer) -> u64 {
    sum.wrapping_add(key.number())
}

macro_rules! calls {
    ($name:ident, $T:ty, $Peer:ty) => {
        pub fn $name() -> Vec<Job<$T, $Peer>> {
            type Ours = IntSet<$T>;
            fn from(set: &$Peer, key: $T) -> impl Iterator<Item = $T> {
                let mut keys = set.iter();
                keys.advance_to(key);
                keys
            }
            fn up_to(set: &$Peer, key: $T) -> Option<$T> {
                let mut keys = set.iter();
                keys.advance_back_to(key);
                keys.next_back()
            }
            fn range(start: $T, end: $T) -> $Peer {
                let mut set = <$Peer>::new();
                set.insert_range(start..end);
                set
            }
            fn split_off(set: &mut $Peer, key: $T) -> $Peer {
                let mut above = set.clone();
                above.remove_range(..key);
                set.remove_range(key..);
                above
            }
            fn at(set: &$Peer, index: u64) -> $T {
                set.select(index as _).unwrap_or(<$T>::MAX)
            }
            let mut jobs: Vec<Job<$T, $Peer>> = jobs! {
                "contains+get" Unused: |a, _, i| i.each(|key| a.contains(key));
                "contains_many" Unused: |a, _, i| total(a.contains_many(i.keys.iter().copied())),
                    total(Vec::from_iter(i.keys.iter().map(|&key| a.contains(key))));
                "first+last" Unused: |a, _, i| i.each(|_| total([black_box(&a).first(), black_box(&a).last()])),
                    i.each(|_| total([black_box(&a).min(), black_box(&a).max()]));
                "rank" Unused: |a, _, i| i.each(|key| a.rank(key + 1)), i.each(|key| a.rank(key));
                "select" Unused: |a, _, i| total(i.indexes.iter().map(|&index| a.select(index as _)));
                "ceiling+successor" Unused: |a, _, i| i.each(|key| a.ceiling(key)), i.each(|key| from(a, key).next());
                "floor+predecessor" Unused: |a, _, i| i.each(|key| a.floor(key)), i.each(|key| up_to(a, key));
                "lower_bound+upper_bound+next+prev+peek_next+peek_prev" Unused:
                    |a, _, i| i.each(|key| { let mut cursor = a.lower_bound(Included(key)); total([cursor.next(), cursor.next()]) }),
                    i.each(|key| { let mut keys = from(a, key); total([keys.next(), keys.next()]) });
                "partition_point" Unused: |a, _, i| i.some(|key, _| a.partition_point(|other| other <= key)),
                    i.some(|key, _| {
                        let (mut start, mut end) = (0, a.len());
                        while start < end {
                            let middle = start.midpoint(end);
                            if at(a, middle) <= key { start = middle + 1 } else { end = middle }
                        }
                        start
                    });
                "next_absent" Unused: |a, _, i| i.each(|key| a.next_absent(key)),
                    i.each(|key| key + from(a, key).zip(key..).take_while(|(own, next)| own == next).count() as $T);
                "contains_range.short" Unused: |a, _, i| i.each(|key| a.contains_range(key..key + 10));
                "contains_range.long" Unused: |a, _, i| i.each(|key| a.contains_range(key..key + 200_000));
                "range_len.short" Unused: |a, _, i| i.each(|key| a.range_len(key..key + 10)),
                    i.each(|key| a.range_cardinality(key..key + 10));
                "range_len.long" Unused: |a, _, i| i.each(|key| a.range_len(key..key + 200_000)),
                    i.each(|key| a.range_cardinality(key..key + 200_000));

                "iter.for" Unused: |a, _, _| total(a.iter());
                "iter.fold" Unused: |a, _, _| a.iter().fold(0, add);
                "iter.rev" Unused: |a, _, _| total(a.iter().rev());
                "iter.first" Unused: |a, _, i| i.each(|_| black_box(&a).iter().next());
                "iter.last" Unused: |a, _, i| i.each(|_| black_box(&a).iter().next_back());
                "iter.nth" Unused: |a, _, i| i.some(|_, index| a.iter().nth(index as usize));
                "into_iter" Unused: |a, _, _| total(take(a));
                "range" Unused: |a, _, i| i.each(|key| total(a.range(key..).take(10))), i.each(|key| total(from(a, key).take(10)));
                "range_at" Unused: |a, _, i| i.some(|_, index| total(a.range_at(index..index + 10))),
                    i.some(|_, index| total(from(a, at(a, index)).take(10)));
                "seek+peek" Unused:
                    |a, _, i| { let mut keys = a.iter(); total(i.sorted.iter().step_by(50).map(|&key| { keys.seek(key + 1); keys.next() })) },
                    { let mut keys = a.iter(); total(i.sorted.iter().step_by(50).map(|&key| { keys.advance_to(key + 1); keys.next() })) };
                "par_range" Unused: |a, _, _| a.par_range(..).with_min_len(1 << 16).map(Answer::number).reduce(|| 0, u64::wrapping_add),
                    Vec::from_iter(a.iter()).into_par_iter().with_min_len(1 << 16).map(Answer::number).reduce(|| 0, u64::wrapping_add);

                "insert+replace" Unused: |a, _, i| i.each(|key| a.insert(key));
                "insert.ascending" Unused: |_, b, i| total(i.sorted.iter().take(20_000).map(|&key| b.insert(key)));
                "remove+take" Unused: |a, _, i| i.each(|key| a.remove(key));
                "pop_first" Unused: |a, _, i| i.each(|_| a.pop_first()), i.each(|_| a.min().filter(|&key| a.remove(key)));
                "pop_last" Unused: |a, _, i| i.each(|_| a.pop_last()), i.each(|_| a.max().filter(|&key| a.remove(key)));
                "remove_at" Unused: |a, _, i| i.some(|_, index| a.remove_at(index)),
                    i.some(|_, index| a.select(index as _).filter(|&key| a.remove(key)));
                "insert_range.short" Unused: |a, _, i| i.each(|key| a.insert_range(key..key + 10));
                "insert_range.long" Unused: |a, _, i| i.some(|key, _| a.insert_range(key..key + 200_000));
                "remove_range.short" Unused: |a, _, i| i.each(|key| a.remove_range(key..key + 10));
                "remove_range.long" Unused: |a, _, i| i.some(|key, _| a.remove_range(key..key + 200_000));
                "remove_range_at" Unused: |a, _, i| i.some(|_, index| a.remove_range_at(index..index + 2)),
                    i.some(|_, index| a.remove_range(at(a, index)..at(a, index + 2)));
                "flip_range.short" Unused: |a, _, i| i.each(|key| used(a.flip_range(key..key + 10))) + a.len(),
                    i.each(|key| used(*a ^= range(key, key + 10))) + a.len();
                "flip_range.long" Unused: |a, _, i| i.some(|key, _| used(a.flip_range(key..key + 200_000))) + a.len(),
                    i.some(|key, _| used(*a ^= range(key, key + 200_000))) + a.len();
                "extend.20" Unused: |a, _, i| { i.keys.chunks(20).for_each(|keys| a.extend(keys)); a.len() };
                "insert_many" Unused: |a, _, i| { a.insert_many(i.keys.iter().copied()); a.len() }, { a.extend(&i.keys); a.len() };
                "remove_many" Unused: |a, _, i| { a.remove_many(i.keys.iter().copied()); a.len() },
                    { i.each(|key| a.remove(key)); a.len() };
                "retain" Unused: |a, _, _| { a.retain(|key| key % 3 > 0); a.len() };
                "filter" Unused: |a, _, _| a.filter(|key| key % 3 > 0).len(), { let mut a = a.clone(); a.retain(|key| key % 3 > 0); a.len() };
                "extract_if" Unused: |a, _, i| total(a.extract_if(.., |key| key % 3 == 0).take(i.keys.len())),
                    total(Vec::from_iter(a.iter().filter(|key| key % 3 == 0).take(i.keys.len())).into_iter().filter(|&key| a.remove(key)));
                "shrink_to_fit" Unused: |a, _, _| used(a.shrink_to_fit()), used(*a = a.clone());
                "clear" Unused: |a, _, _| used(a.clear());

                "collect" Unused: |_, b, i| { *b = i.shuffled.iter().collect(); b.len() };
                "from_sorted_iter" Unused: |_, b, i| { *b = Ours::from_sorted_iter(i.sorted.iter().copied()).unwrap(); b.len() },
                    { *b = <$Peer>::from_sorted_iter(i.sorted.iter().copied()).unwrap(); b.len() };
                "read_roaring" Unused: |_, b, i| { *b = Library::read(&i.bytes[0]); b.len() };
                "write_roaring" Unused:
                    |a, _, i| { let mut bytes = Vec::with_capacity(i.bytes[0].len()); a.write_roaring(&mut bytes).unwrap(); used(bytes) },
                    { let mut bytes = Vec::with_capacity(i.bytes[0].len()); a.serialize_into(&mut bytes).unwrap(); used(bytes) };
                "roaring_size" Unused: |a, _, _| used(a.roaring_size()), used(a.serialized_size());
                "clone" Unused: |a, _, _| used(a.clone());

                "slice+split" Unused: |a, _, i| i.some(|key, _| a.slice(key..key + 200_000).len()),
                    i.some(|key, _| (&*a & range(key, key + 200_000)).len());
                "slice_at+split_at" Unused: |a, _, i| i.some(|_, index| a.slice_at(index..).len()),
                    i.some(|_, index| { let mut rest = a.clone(); rest.remove_range(..at(a, index)); rest.len() });
                "split_off+concat+join" Unused:
                    |a, _, i| i.some(|key, _| { let above = a.split_off(key); *a = Ours::concat(take(a), above); a.len() }),
                    i.some(|key, _| { let above = split_off(a, key); *a |= above; a.len() });

                "union" Like: |a, b, _| (&*a | &*b).len();
                "intersection" Like: |a, b, _| (&*a & &*b).len();
                "difference" Like: |a, b, _| (&*a - &*b).len();
                "symmetric_difference" Like: |a, b, _| (&*a ^ &*b).len();
                "bitor_assign" Like: |a, b, _| { *a |= &*b; a.len() };
                "bitand_assign" Like: |a, b, _| { *a &= &*b; a.len() };
                "sub_assign" Like: |a, b, _| { *a -= &*b; a.len() };
                "bitxor_assign" Like: |a, b, _| { *a ^= &*b; a.len() };
                "append" Like: |a, b, _| { a.append(b); a.len() }, { *a |= take(b); a.len() };
                "merge3" Near: |a, b, _| Ours::merge3(a, b, a).len(), ((&*b - (&*a - &*a)) | (&*a - &*a)).len();
                "intersection_len" Like: |a, b, _| a.intersection_len(b);
                "is_disjoint" Like: |a, b, _| a.is_disjoint(b);
                "is_subset.no" Like: |a, b, _| a.is_subset(b);
                "is_subset+is_superset.yes" Near: |a, b, _| a.is_subset(b);
                "eq" Equal: |a, b, _| a == b;
                "cmp" Like: |a, b, _| Ord::cmp(&*a, &*b).is_lt(), a.iter().lt(b.iter());
                "cmp.near" Near: |a, b, _| Ord::cmp(&*a, &*b).is_lt(), a.iter().lt(b.iter());
                "hash" Unused: |a, _, _| hash(&*a), { let mut bytes = Vec::new(); a.serialize_into(&mut bytes).unwrap(); hash(bytes) };
                "iter_union" Like: |a, b, _| total(a.iter_union(b)), total(&*a | &*b);
                "iter_intersection" Like: |a, b, _| total(a.iter_intersection(b)), total(&*a & &*b);
                "iter_difference" Like: |a, b, _| total(a.iter_difference(b)), total(&*a - &*b);
                "iter_difference.first" Near: |a, b, _| b.iter_difference(a).next(), (&*b - &*a).min();
                "iter_symmetric_difference" Like: |a, b, _| total(a.iter_symmetric_difference(b)), total(&*a ^ &*b);
                "diff" Near: |a, b, _| a.diff(b).count(), (&*a ^ &*b).iter().filter(|&key| b.contains(key)).count();
            };
            jobs.push(Job {
                name: "union_all",
                other: Other::Unused,
                ours: |cases| Ours::union_all(cases.iter().map(|case| &case.0)).len(),
                peer: |cases| cases.iter().map(|case| &case.0).union().len(),
            });
            jobs.push(Job {
                name: "intersection_all",
                other: Other::Unused,
                ours: |cases| Ours::intersection_all(cases.iter().map(|case| &case.0)).len(),
                peer: |cases| cases.iter().map(|case| &case.0).intersection().len(),
            });
            jobs
        }
    };
}

calls!(shared_with_wide, u32, RoaringBitmap);
calls!(wide, u64, RoaringTreemap);

/// `RoaringTreemap` does not tell its runs.
pub fn narrow() -> Vec<Job<u32, RoaringBitmap>> {
    let mut jobs = shared_with_wide();
    jobs.extend::<Vec<Job<u32, RoaringBitmap>>>(jobs! {
        "runs" Unused: |a, _, _| total(a.runs().map(|run| *run.end())),
            { let mut keys = a.iter(); total(std::iter::from_fn(|| keys.next_range()).map(|run| *run.end())) };
    });
    jobs
}

/// The calls that do the most work, against CRoaring.
pub fn heavy() -> Vec<Job<u32, croaring::Bitmap>> {
    let mut jobs: Vec<Job<u32, croaring::Bitmap>> = jobs! {
        "union" Like: |a, b, _| (&*a | &*b).len(), a.or(b).cardinality();
        "intersection" Like: |a, b, _| (&*a & &*b).len(), a.and(b).cardinality();
        "difference" Like: |a, b, _| (&*a - &*b).len(), a.andnot(b).cardinality();
        "intersection_len" Like: |a, b, _| a.intersection_len(b), a.and_cardinality(b);
        "fold" Unused: |a, _, _| a.iter().fold(0, add), {
            let (mut keys, mut batch, mut sum) = (a.iter(), [0; 256], 0);
            while let count @ 1.. = keys.next_many(&mut batch) {
                sum = batch[..count].iter().copied().fold(sum, add);
            }
            sum
        };
    };
    jobs.push(Job {
        name: "union_all",
        other: Other::Unused,
        ours: |cases| IntSet::union_all(cases.iter().map(|case| &case.0)).len(),
        peer: |cases| {
            let all = Vec::from_iter(cases.iter().map(|case| &case.0));
            croaring::Bitmap::fast_or(&all).cardinality()
        },
    });
    jobs
}
