//! Roaring's format: the stored bytes, exchange with the `roaring` crate, bad input, and serde.

use std::io::ErrorKind;

use jointree::IntSet;
use jointree::int_set::Int;
use roaring::{RoaringBitmap, RoaringTreemap};

pub fn bytes<T: Int>(set: &IntSet<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    set.write_roaring(&mut bytes).unwrap();
    bytes
}

fn words(words: &[u16]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// The keys of one container for each form, and for each side of each boundary between forms.
fn containers() -> Vec<Vec<u32>> {
    let runs_of =
        |run: u32, count: u32| Vec::from_iter((0..count).map(|index| index + index / run));
    let cases = [
        (1, 1),
        (50, 100),
        (1, 4097),
        (3, 3),
        (4, 4),
        (1, 4096),
        (3, 3 * 2047),
        (3, 3 * 2048),
        (65_536, 65_536),
    ];
    cases.map(|(run, count)| runs_of(run, count)).into()
}

/// The first `count` of [`containers`], side by side.
fn sample(count: usize) -> Vec<u32> {
    let placed = (0..).zip(containers()).take(count);
    placed
        .flat_map(|(high, lows)| lows.into_iter().map(move |low| (high * 3) << 16 | low))
        .collect()
}

#[test]
fn the_stored_bytes_do_not_change() {
    assert_eq!(bytes(&IntSet::<u32>::new()), words(&[12346, 0, 0, 0]));
    assert_eq!(bytes(&IntSet::<u64>::new()), [0; 8]);
    let array = words(&[12346, 0, 1, 0, 1, 1, 16, 0, 5, 7]);
    assert_eq!(bytes(&IntSet::<u32>::from([65_541, 65_543])), array);
    let runs = [words(&[12347, 0]), vec![1], words(&[0, 9, 1, 10, 9])].concat();
    assert_eq!(bytes(&IntSet::<u32>::from_iter(10..20)), runs);
    let wide = IntSet::<u64>::from_iter((10..20).chain([(9 << 32) + 65_541, (9 << 32) + 65_543]));
    assert_eq!(
        bytes(&wide),
        [words(&[2, 0, 0, 0, 0, 0]), runs, words(&[9, 0]), array].concat()
    );
}

#[test]
fn the_roaring_crate_reads_ours_and_we_read_its() {
    for keys in (0..=9).map(sample).chain(containers()) {
        let (ours, mut theirs) = (
            IntSet::<u32>::from_iter(&keys),
            RoaringBitmap::from_iter(&keys),
        );
        assert!(
            RoaringBitmap::deserialize_from(&bytes(&ours)[..])
                .unwrap()
                .iter()
                .eq(&ours)
        );
        for _ in ["plain", "with runs"] {
            let mut written = Vec::new();
            theirs.serialize_into(&mut written).unwrap();
            assert_eq!(IntSet::read_roaring(&written[..]).unwrap(), ours);
            theirs.optimize();
        }

        let spread = |&key: &u32| [0, 1 << 32, u64::MAX << 32].map(|high| high | u64::from(key));
        let ours = IntSet::from_iter(keys.iter().flat_map(spread));
        let (theirs, mut written) = (
            RoaringTreemap::deserialize_from(&bytes(&ours)[..]).unwrap(),
            Vec::new(),
        );
        assert!(theirs.iter().eq(&ours));
        theirs.serialize_into(&mut written).unwrap();
        assert_eq!(IntSet::read_roaring(&written[..]).unwrap(), ours);
    }
}

#[test]
fn sets_can_be_read_one_after_another() {
    let sets = [4, 0, 2].map(|count| IntSet::<u32>::from_iter(sample(count)));
    let all = sets.each_ref().map(bytes).concat();
    let mut input = &all[..];
    assert_eq!(
        [(); 3].map(|()| IntSet::read_roaring(&mut input).unwrap()),
        sets
    );
    assert!(input.is_empty());
}

#[test]
fn forms_that_we_would_not_write_are_read() {
    let touching_runs = [words(&[12347, 0]), vec![1], words(&[0, 2, 2, 1, 1, 3, 0])].concat();
    assert_eq!(
        IntSet::<u32>::read_roaring(&touching_runs[..]).unwrap(),
        [1, 2, 3].into()
    );
    let empty_bitmap = words(&[1, 0, 0, 0, 7, 0, 12346, 0, 0, 0]);
    assert!(
        IntSet::<u64>::read_roaring(&empty_bitmap[..])
            .unwrap()
            .is_empty()
    );
}

#[test]
fn every_prefix_of_a_good_file_is_cut_short() {
    fn check<T: Int>(set: IntSet<T>) {
        let bytes = bytes(&set);
        for len in 0..bytes.len() {
            let error = IntSet::<T>::read_roaring(&bytes[..len]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
            assert!(
                error
                    .to_string()
                    .contains(&format!("cut short at byte {len},")),
                "{error}"
            );
        }
    }
    check(IntSet::<u32>::from_iter(sample(5)));
    check(IntSet::from_iter(
        sample(2).into_iter().map(u64::from).chain([1 << 40]),
    ));
}

#[test]
fn lies_are_refused_with_their_cause() {
    fn check<T: Int>(bytes: Vec<u8>, cause: &str) {
        let error = IntSet::<T>::read_roaring(&bytes[..]).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidData && error.to_string().contains(cause),
            "{cause}: {error}"
        );
    }
    let runs = |rest: &[u16]| [words(&[12347, 0]), vec![1], words(rest)].concat();
    let empty = [12346, 0, 0, 0];
    for (bytes, cause) in [
        (words(&[1, 2]), "the cookie is"),
        (bytes(&IntSet::<u64>::from([1])), "the 64-bit format"),
        (
            words(&[12346, 0, 0xFFFF, 0xFFFF]),
            "containers is above 65536",
        ),
        (
            words(&[12346, 0, 2, 0, 5, 0, 5, 0, 24, 0, 26, 0, 1, 1]),
            "high bits 5 is out of order",
        ),
        (
            words(&[12346, 0, 1, 0, 0, 0, 99, 0, 1]),
            "the offset of container 0",
        ),
        (
            words(&[12346, 0, 1, 0, 0, 1, 16, 0, 7, 5]),
            "array container are out of order",
        ),
        (words(&[12346, 0, 1, 0, 0, 1, 16, 0, 7, 7]), "or repeat"),
        (
            [words(&[12346, 0, 1, 0, 0, 4999, 16, 0]), vec![1; 8192]].concat(),
            "8192 keys, but its count is 5000",
        ),
        (runs(&[0, 0, 0]), "0 keys, but its count is 1"),
        (runs(&[0, 3, 1, 5, 9]), "10 keys, but its count is 4"),
        (runs(&[0, 9, 2, 1, 4, 5, 4]), "the run from 5 overlaps"),
        (runs(&[0, 1, 1, 0xFFFF, 1]), "goes past 65535"),
    ] {
        check::<u32>(bytes, cause);
    }
    check::<u64>(vec![0xFF; 8], "above 2^32");
    check::<u64>(bytes(&IntSet::<u32>::from([1])), "the 32-bit format");
    check::<u64>(
        words(&[&[2, 0, 0, 0, 7, 0], &empty[..], &[6, 0], &empty].concat()),
        "high bits 6 is out of order",
    );
}

#[test]
fn javas_legacy_form_is_refused_by_name() {
    // With one bitmap of low keys, or with 256, the first eight bytes pass for a portable count.
    for highs in [0..0, 0..1, 0..2, 70_000..70_001, 0..256_u32] {
        for (is_signed, lows) in [(0, 5..6), (1, 5..6), (0, 0..99)] {
            let mut legacy = [&[is_signed][..], &(highs.len() as u32).to_be_bytes()].concat();
            for high in highs.clone() {
                legacy.extend(high.to_be_bytes());
                legacy.extend(bytes(&IntSet::<u32>::from_iter(lows.clone())));
            }
            for message in [
                IntSet::<u64>::read_roaring(&legacy[..]).unwrap_err(),
                IntSet::<u32>::read_roaring(&legacy[..]).unwrap_err(),
            ]
            .map(|error| error.to_string())
            {
                assert!(
                    message.contains("Roaring64NavigableMap; write it with serializePortable")
                        && !message.contains("-bit format"),
                    "{highs:?}: {message}"
                );
            }
        }
    }
}

#[test]
fn another_width_is_suggested_only_for_bytes_that_have_it() {
    let narrow = |bytes: &[u8]| IntSet::<u32>::read_roaring(bytes).unwrap_err().to_string();
    let wide = |bytes: &[u8]| IntSet::<u64>::read_roaring(bytes).unwrap_err().to_string();
    assert!(narrow(&bytes(&IntSet::<u64>::new())).contains("the 64-bit format"));
    assert!(wide(&bytes(&IntSet::<u32>::new())).contains("the 32-bit format"));
    let text = b"1,2,3,4,5,6,7,8,9,10";
    assert!(!narrow(text).contains("format") && !wide(text).contains("format"));
}

#[test]
fn a_failing_writer_is_reported() {
    let error = IntSet::<u32>::from_iter(sample(9))
        .write_roaring(&mut [0; 99][..])
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::WriteZero);
}

#[test]
#[cfg(feature = "serde")]
fn serde_writes_keys_for_people_and_roaring_for_machines() {
    let set: IntSet<u32> = serde_json::from_str("[70000, 1, 1]").unwrap();
    assert_eq!(serde_json::to_string(&set).unwrap(), "[1,70000]");
    assert!(serde_json::from_str::<IntSet<u32>>("[4294967296]").is_err());

    let stored = postcard::to_stdvec(&set).unwrap();
    assert_eq!(stored[1..], bytes(&set));
    assert_eq!(postcard::from_bytes::<IntSet<u32>>(&stored).unwrap(), set);
    let padded = postcard::to_stdvec(&[bytes(&set), vec![0]].concat()).unwrap();
    assert!(postcard::from_bytes::<IntSet<u32>>(&padded).is_err());
}
