//! The fast paths for integers follow the order, and never the type of the key alone.

use std::collections::BTreeSet;

use jointree::order::Descending;
use jointree::{Order, SetBy};
use support::{OnFailure, Pattern, Rng, with_threads};

/// Around each size at which a search, a merge or a sort changes its method.
const LENS: [usize; 14] = [
    0, 1, 2, 7, 16, 33, 130, 255, 258, 700, 3_000, 20_000, 70_000, 300_000,
];

/// Sorts keys by their product with an odd number. It opts in to nothing.
#[derive(Clone)]
struct Scrambled(u64);

impl Order<u64> for Scrambled {
    fn compare(&self, a: &u64, b: &u64) -> std::cmp::Ordering {
        a.wrapping_mul(self.0).cmp(&b.wrapping_mul(self.0))
    }
}

/// `key` gives the key of each rank under `order`.
fn agrees_with_ranks<O: Order<u64> + Send + Sync>(order: O, key: fn(u64) -> u64) {
    let mut rng = Rng::new(1);
    let keys = |ranks: &[u64]| Vec::from_iter(ranks.iter().map(|&rank| key(rank)));
    for (len, pattern) in LENS.into_iter().zip(Pattern::ALL.into_iter().cycle()) {
        let interleaved = (Pattern::Interleaved, len);
        for (pattern, other_len) in [interleaved, (pattern, len / 40 + 1)] {
            let _context = OnFailure(&(pattern, len, other_len));
            let (left, right) = pattern.pair(&mut rng, len, other_len);
            let [a, b] = [&left, &right].map(|ranks| {
                let (mut set, mut keys) = (SetBy::with_order(order.clone()), keys(ranks));
                rng.shuffle(&mut keys);
                set.extend(keys);
                set
            });
            let holds = |set: &SetBy<u64, O>, ranks: &mut dyn Iterator<Item = &u64>| {
                assert_eq!(set.validate(), Ok(()));
                assert!(set.iter().copied().eq(ranks.map(|&rank| key(rank))));
            };

            let (x, y) = (
                BTreeSet::from_iter(left.clone()),
                BTreeSet::from_iter(right.clone()),
            );
            holds(&a.union(&b), &mut x.union(&y));
            holds(&b.intersection(&a), &mut x.intersection(&y));
            holds(&(&a - &b), &mut x.difference(&y));
            holds(&(&a ^ &b), &mut x.symmetric_difference(&y));
            assert_eq!(a.intersection_len(&b), x.intersection(&y).count());

            let sought = keys(&right);
            let found = right.iter().map(|rank| x.contains(rank));
            assert!(a.contains_many(&sought).into_iter().eq(found));
            let (mut singly, mut in_bulk) = (a.clone(), a.clone());
            for (rank, key) in right.iter().zip(&sought) {
                assert_eq!(a.contains(key), x.contains(rank));
                assert_eq!(a.rank(key), left.partition_point(|other| other < rank));
                assert!(singly.remove(key) || singly.insert(*key));
            }
            holds(&singly, &mut x.symmetric_difference(&y));
            in_bulk.insert_many(sought.iter().rev().copied());
            holds(&in_bulk, &mut x.union(&y));
            in_bulk.remove_many(&sought);
            holds(&in_bulk, &mut x.difference(&y));
        }
    }
}

#[test]
fn descending_integers_at_every_size() {
    with_threads(2, || agrees_with_ranks(Descending, |rank| !(rank << 40)));
}

#[test]
fn scrambled_integers_at_every_size() {
    // The two numbers are inverses, modulo 2⁶⁴.
    let key = |rank: u64| rank.wrapping_mul(0xf1de_83e1_9937_733d);
    with_threads(2, || {
        agrees_with_ranks(Scrambled(0x9e37_79b9_7f4a_7c15), key)
    });
}
