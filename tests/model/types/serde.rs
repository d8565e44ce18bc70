//! Data written by std's collections reads into these, and back, in JSON and in postcard.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Debug;

use jointree::summary::Sum;
use jointree::{AugMap, GenericSet, Map, Set, scheme};
use serde::de::DeserializeOwned;
use serde::de::value::{Error, MapDeserializer, SeqDeserializer};
use serde::{Deserialize, Serialize};
use support::{Rng, Tagged};

/// Asserts that both values are written alike, and that each reads what the other wrote.
fn assert_interchangeable<A, B>(ours: &A, theirs: &B)
where
    A: Serialize + DeserializeOwned + PartialEq + Debug,
    B: Serialize + DeserializeOwned + PartialEq + Debug,
{
    let text = serde_json::to_string(theirs).unwrap();
    assert_eq!(serde_json::to_string(ours).unwrap(), text);
    assert_eq!(&serde_json::from_str::<A>(&text).unwrap(), ours);
    assert_eq!(&serde_json::from_str::<B>(&text).unwrap(), theirs);

    let bytes = postcard::to_stdvec(theirs).unwrap();
    assert_eq!(postcard::to_stdvec(ours).unwrap(), bytes);
    assert_eq!(&postcard::from_bytes::<A>(&bytes).unwrap(), ours);
    assert_eq!(&postcard::from_bytes::<B>(&bytes).unwrap(), theirs);
}

#[test]
fn concurrent_collections_are_stored_as_their_snapshots() {
    let map: jointree::ConcurrentMap<u64, u64> = serde_json::from_str(r#"{"2":5,"1":4}"#).unwrap();
    assert_eq!(serde_json::to_string(&map).unwrap(), r#"{"1":4,"2":5}"#);
    let set: jointree::ConcurrentSet<u64> = serde_json::from_str("[2,1,2]").unwrap();
    assert_eq!(serde_json::to_string(&set).unwrap(), "[1,2]");
}

#[test]
fn collections_have_the_form_of_those_of_std() {
    for len in [0, 1, 5, 3_000] {
        let keys = BTreeSet::from_iter(Rng::new(1).keys(len, u64::MAX));
        assert_interchangeable(&Set::from(keys.clone()), &keys);
        let tiny: GenericSet<u64, { scheme::TREAP }, 0> = keys.iter().copied().collect();
        assert_interchangeable(&tiny, &keys);

        let named = || {
            keys.iter()
                .map(|&key| (format!("\"{key}é"), [key, key / 2]))
        };
        let ours = Map::from_iter(named().map(|(name, keys)| (name, Set::from(keys))));
        let theirs = BTreeMap::from_iter(named().map(|(name, keys)| (name, BTreeSet::from(keys))));
        assert_interchangeable(&ours, &theirs);
    }
}

#[test]
fn a_summary_is_not_written_and_is_right_after_reading() {
    let theirs = BTreeMap::from_iter((1..=1_000_u64).map(|key| (key, key)));
    let text = serde_json::to_string(&theirs).unwrap();
    let ours: AugMap<u64, u64, Sum<u64>> = serde_json::from_str(&text).unwrap();
    assert_eq!(ours.summary().0, theirs.values().sum::<u64>());
    assert_interchangeable(&ours, &theirs);
}

#[test]
fn unsorted_input_with_repeats_reads_as_in_std() {
    let random = Rng::new(2).keys(3_000, 1_000);
    let sorted_with_repeats = (0..3_000).map(|i| i / 3).collect();
    let sorted_but_the_last = (0..1_000).chain([500]).collect();
    for keys in [random, sorted_with_repeats, sorted_but_the_last] {
        let keys = Vec::from_iter(
            keys.into_iter()
                .zip(0..)
                .map(|(key, tag)| Tagged::new(key, tag)),
        );
        let text = serde_json::to_string(&keys).unwrap();
        let ours: Set<Tagged> = serde_json::from_str(&text).unwrap();
        let theirs: BTreeSet<Tagged> = serde_json::from_str(&text).unwrap();
        assert_eq!(ours.validate(), Ok(()));
        assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));

        // In postcard a list of pairs has the form of a map.
        let pairs = Vec::from_iter(keys.iter().map(|key| (key, key.tag)));
        let bytes = postcard::to_stdvec(&pairs).unwrap();
        let ours: Map<Tagged, u32> = postcard::from_bytes(&bytes).unwrap();
        let theirs: BTreeMap<Tagged, u32> = postcard::from_bytes(&bytes).unwrap();
        assert_eq!(ours.validate(), Ok(()));
        assert_eq!(format!("{ours:?}"), format!("{theirs:?}"));
    }
}

/// Promises more items than any allocation could hold.
struct Boastful<I>(I);

impl<I: Iterator> Iterator for Boastful<I> {
    type Item = I::Item;

    fn next(&mut self) -> Option<I::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (usize::MAX / 2, Some(usize::MAX / 2))
    }
}

#[test]
fn a_length_in_the_input_is_not_trusted() {
    let keys = SeqDeserializer::<_, Error>::new(Boastful([2_u64, 1].into_iter()));
    assert_eq!(Set::deserialize(keys), Ok(Set::from([1_u64, 2])));
    let pairs = MapDeserializer::<_, Error>::new(Boastful([(1_u64, 2_u64)].into_iter()));
    assert_eq!(Map::deserialize(pairs), Ok(Map::from([(1_u64, 2_u64)])));

    let bytes = postcard::to_stdvec(&(usize::MAX / 2, 1_u64, 2_u64)).unwrap();
    let cut_short = Some(postcard::Error::DeserializeUnexpectedEnd);
    assert_eq!(postcard::from_bytes::<Set<u64>>(&bytes).err(), cut_short);
    assert_eq!(
        postcard::from_bytes::<Map<u64, u64>>(&bytes).err(),
        cut_short
    );
}

#[test]
fn bad_input_gets_the_error_that_std_gives() {
    fn error<T: DeserializeOwned + Debug>(text: &str) -> String {
        serde_json::from_str::<T>(text).unwrap_err().to_string()
    }
    for text in [
        "",
        "7",
        "[1, 2",
        "[1, \"x\"]",
        "[-1]",
        "{\"1\": []}",
        "{\"x\": 1}",
    ] {
        assert_eq!(error::<Set<u64>>(text), error::<BTreeSet<u64>>(text));
        assert_eq!(
            error::<Map<u64, u64>>(text),
            error::<BTreeMap<u64, u64>>(text)
        );
    }
}

#[test]
fn keys_may_borrow_from_the_input_and_need_no_clone() {
    #[derive(Deserialize, PartialEq, Eq, PartialOrd, Ord)]
    struct Word<'a>(&'a str);
    let text = String::from(r#"["b", "a"]"#);
    let words: Set<Word<'_>> = serde_json::from_str(&text).unwrap();
    assert!(words.iter().map(|word| word.0).eq(["a", "b"]));
}
