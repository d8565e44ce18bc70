//! Each way to merge and to sort, inside whole trees: against std, and under orders that lie.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::fmt::Debug;

use jointree::{Map, MapBy, Order, Set};
use support::{Call, Probe, Rng, panic_message};

/// Short sides, one window, and several; like and unlike.
const SIZES: [(usize, usize); 6] = [
    (3, 5),
    (30, 30),
    (70, 200),
    (900, 900),
    (2500, 2500),
    (700, 2600),
];

fn check<K: Ord + Clone + Debug + Send + Sync>(key: fn(u64) -> K) {
    let mut rng = Rng::new(1);
    for (left, right) in SIZES {
        let range = 2 * (left + right) as u64;
        let [left, right] = [left, right].map(|len| {
            let entries = rng
                .keys(len, range)
                .into_iter()
                .map(|draw| (key(draw), rng.next_u64()));
            Vec::from_iter(entries)
        });
        let [a, b] = [&left, &right].map(|entries| Map::from_iter(entries.clone()));
        let [left, right] = [left, right].map(BTreeMap::from_iter);
        let expect = |result: Map<K, u64>,
                      keep: &dyn Fn(Option<u64>, Option<u64>) -> Option<u64>| {
            let kept = |key: &K| {
                Some((
                    key.clone(),
                    keep(left.get(key).copied(), right.get(key).copied())?,
                ))
            };
            let expected = BTreeMap::from_iter(left.keys().chain(right.keys()).filter_map(kept));
            result.validate().unwrap();
            assert!(
                result.iter().eq(&expected),
                "{} and {} keys",
                left.len(),
                right.len()
            );
            result.key_set()
        };
        let (x, y) = (expect(a.clone(), &|own, _| own), b.key_set());
        assert_eq!(&x | &y, expect(&a | &b, &Option::or));
        assert_eq!(&x ^ &y, expect(&a ^ &b, &Option::xor));
        assert_eq!(
            &x - &y,
            expect(a.without(&y), &|own, other| own.filter(|_| other.is_none()))
        );
        let common = expect(&a & &b, &|own, other| other.and(own));
        assert_eq!(
            (&x & &y, x.intersection_len(&y)),
            (common.clone(), common.len())
        );
        let mix = |own: u64, other: u64| own.rotate_left(1) ^ other;
        let mixed = |own: Option<u64>, other: Option<u64>| Some(mix(own?, other?));
        expect(a.zip_with(&b, |_, &own, &other| mix(own, other)), &mixed);
        expect(
            a.union_with(&b, |_, &own, &other| mix(own, other)),
            &|own, other| mixed(own, other).or(own).or(other),
        );
        let odd = |value: &u64| value % 2 == 1;
        expect(
            a.difference_with(&b, |_, &own, &other| Some(mix(own, other)).filter(odd)),
            &|own, other| other.map_or(own, |_| mixed(own, other).filter(odd)),
        );
    }
}

#[test]
fn integers_merge_at_any_spread() {
    for key in [
        |key| key,
        |key| key << 12,
        |key| key << 40,
        |key: u64| key.wrapping_mul(0x9e37_79b9_7f4a_7c15),
    ] {
        check::<u64>(key);
    }
}

#[test]
fn pairs_merge_whether_or_not_their_leading_bits_tie() {
    check::<(u32, u32)>(|key| (7, key as u32));
    check::<(u32, u32)>(|key| (key as u32 / 16, key as u32 % 16));
    check::<(u32, u32)>(|key| ((key - key / 50) as u32, key as u32));
}

#[test]
fn strings_merge_however_late_they_differ() {
    check::<String>(|key| format!("shop/{}/a long folder/{}", key % 7, key / 7));
}

#[test]
fn versions_that_differ_along_a_few_paths_combine_as_any_sets_do() {
    let old = Set::from_iter((0..40_000_u64).map(|key| 2 * key));
    let mut new = old.clone();
    for key in Rng::new(1).keys(20, 80_000) {
        _ = new.remove(&key) || new.insert(key);
    }
    for (a, b) in [(&old, &new), (&new, &old)] {
        assert!((a | b).iter().eq(a.iter_union(b)));
        assert!((a & b).iter().eq(a.iter_intersection(b)));
        assert!((a - b).iter().eq(a.iter_difference(b)));
        assert!((a ^ b).iter().eq(a.iter_symmetric_difference(b)));
        let all = a | b;
        all.validate().unwrap();
        assert!((&all | a).ptr_eq(&all));
    }
}

/// Compares truly, but its images or its bytes are those of other keys.
#[derive(Clone, Default)]
struct Liar {
    /// Images are the keys times this, modulo a little more than 2⁴⁰; with none, there are bytes.
    factor: Option<u64>,
    is_whole: bool,
}

impl Order<[u8; 8]> for Liar {
    fn compare(&self, a: &[u8; 8], b: &[u8; 8]) -> Ordering {
        u64::from_le_bytes(*a).cmp(&u64::from_le_bytes(*b))
    }

    fn image(&self, key: &[u8; 8]) -> Option<u64> {
        Some(u64::from_le_bytes(*key).wrapping_mul(self.factor?) % ((1 << 40) + 15))
    }

    fn image_is_whole(&self) -> bool {
        self.is_whole
    }

    fn bytes<'k>(&self, key: &'k [u8; 8]) -> Option<&'k [u8]> {
        self.factor
            .is_none()
            .then(|| &key[..usize::from(key[0] % 9)])
    }
}

#[test]
fn opt_ins_that_lie_harm_no_memory() {
    let (probe, mut rng) = (Probe::new(), Rng::new(1));
    for factor in [
        None,
        Some(0),
        Some(1 << 39),
        Some(u64::MAX),
        Some(0x9e37_79b9_7f4a_7c15),
    ] {
        for (is_whole, (left, right)) in [true, false].into_iter().cycle().zip(SIZES) {
            let [a, b] = [left, right].map(|len| {
                let mut map = MapBy::with_order(Liar { factor, is_whole });
                let entries = rng
                    .keys(len, 6000)
                    .into_iter()
                    .map(|key| (key.to_le_bytes(), probe.tracked(key)));
                panic_message(|| map.extend(entries));
                map
            });
            let whole = |map: MapBy<_, _, Liar>| assert_eq!(map.iter().count(), map.len());
            for message in [
                panic_message(|| whole(&a | &b)),
                panic_message(|| whole(&a - &b)),
                panic_message(|| whole(a.union_with(&b, |_, own, _| own.clone()))),
                panic_message(|| a.intersection_len(&b)),
            ] {
                assert!(message.is_none_or(|message| !message.contains("left == right")));
            }
        }
    }
    probe.assert_all_dropped();
}

#[test]
fn the_sort_drops_each_repeat_once_even_if_a_destructor_panics() {
    let probe = Probe::new();
    let entries = || (0..300_u64).map(|at| (at * 7 % 100, probe.tracked(at)));
    let (map, drops) = probe.counting(Call::Drop, || Map::from_iter(entries()));
    assert_eq!((drops, probe.count(Call::Clone)), (200, 0));
    assert!(map.values().all(|value| value.key >= 200));
    drop(map);
    probe.panic_after(Call::Drop, 50);
    assert!(support::panics_on_cue(|| drop(Map::from_iter(entries()))));
    probe.assert_all_dropped();
}
