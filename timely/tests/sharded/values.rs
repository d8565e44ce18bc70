//! Keys and values arrive as they were sent, or the call panics with the reason.

use std::collections::BTreeMap;
use std::fmt::Debug;
use std::net::IpAddr;

use jointree_timely::{Cluster, Data, Sharded};
use serde::{Deserialize, Serialize};

use crate::{on_threads, part, try_on_threads};

/// Sends lists in which the `samples` come alone, in runs and mixed.
fn assert_whole<T: Data + PartialEq + Debug>(cluster: &Cluster, samples: &[T]) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mixed = Vec::from_iter((0..200).map(|_| rng.choice(samples).unwrap().clone()));
    let lists = Vec::from_iter(
        samples
            .chunks(1)
            .chain([&[][..], &mixed])
            .map(<[T]>::to_vec),
    );
    assert!(
        cluster
            .all_gather(lists.clone())
            .iter()
            .all(|theirs| *theirs == lists)
    );
    for sample in samples {
        assert_eq!(
            cluster.all_gather(sample.clone()),
            [sample.clone(), sample.clone()]
        );
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Sparse {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    low: Option<u8>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    high: Option<u8>,
    #[serde(alias = "total")]
    count: u8,
}

fn sparse(bits: u8) -> Sparse {
    let bit = |bit: u8| (bits & bit > 0).then_some(bit - 1);
    Sparse {
        low: bit(1),
        high: bit(2),
        count: bits / 4,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Plain {
    #[serde(skip)]
    #[expect(dead_code, reason = "it only moves the others' indexes")]
    Skipped,
    Unit,
    Newtype(Option<Option<()>>),
    Tuple(i8, char),
    Struct {
        inner: Vec<Plain>,
    },
}

fn plains() -> Vec<Plain> {
    let mut all = vec![
        Plain::Unit,
        Plain::Tuple(-1, 'é'),
        Plain::Struct { inner: Vec::new() },
    ];
    all.extend([None, Some(None), Some(Some(()))].map(Plain::Newtype));
    all.push(Plain::Struct {
        inner: [all.clone(), vec![Plain::Unit; 3]].concat(),
    });
    all
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind")]
enum Tagged {
    Empty,
    Sparse(Sparse),
    Nested { plain: Plain },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", content = "body")]
enum Adjacent {
    Empty,
    Pair(u8, Tagged),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Untagged {
    Number(u64),
    Plain(Plain),
    Text(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Flat {
    id: u8,
    #[serde(flatten)]
    rest: BTreeMap<String, Untagged>,
}

#[test]
fn a_skipped_field_shifts_no_other() {
    on_threads(3, |cluster| {
        let entries = || (0..=255).map(|key| (key, sparse(key % 8)));
        let map = Sharded::load(cluster, part(cluster, entries()));
        assert!(map.gather(..).into_iter().eq(entries()));
    });
}

#[test]
fn every_form_of_enum_and_flattened_fields_arrive_whole() {
    on_threads(2, |cluster| {
        let mut tagged = Vec::from_iter(plains().into_iter().map(|plain| Tagged::Nested { plain }));
        tagged.extend([Tagged::Empty, Tagged::Sparse(sparse(6))]);
        let mut untagged = Vec::from_iter(plains().into_iter().map(Untagged::Plain));
        untagged.extend([Untagged::Number(u64::MAX), Untagged::Text("text".into())]);
        let rest = BTreeMap::from_iter(('a'..).map(String::from).zip(untagged.clone()));
        assert_whole(cluster, &plains());
        assert_whole(cluster, &tagged);
        assert_whole(cluster, &untagged);
        assert_whole(
            cluster,
            &[Adjacent::Empty, Adjacent::Pair(1, tagged[6].clone())],
        );
        assert_whole(cluster, &[Flat { id: 1, rest }]);
    });
}

#[test]
fn plain_data_arrives_exactly() {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(rename_all(serialize = "UPPERCASE"))]
    enum Renamed {
        Unit,
        #[serde(rename_all(serialize = "camelCase"))]
        Struct {
            due_date: Option<u8>,
        },
    }
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    struct Wrapped(serde_bytes::ByteBuf);

    on_threads(2, |cluster| {
        let signed = (i8::MIN, i16::MIN, i32::MIN, i64::MIN, i128::MIN);
        assert_whole(
            cluster,
            &[(signed, u16::MAX, u32::MAX, u128::MAX, [true, false])],
        );
        assert_whole(cluster, &[None, Some(None), Some(Some(()))]);
        assert_whole(cluster, &[vec![], vec![()], vec![(); 300]]);
        assert_whole(
            cluster,
            &[BTreeMap::from([
                ((1, 2), None),
                ((3, 4), Some(5)),
                ((6, 7), Some(8)),
            ])],
        );
        assert_whole(
            cluster,
            &["::1", "127.0.0.1"].map(|text| text.parse::<IpAddr>().unwrap()),
        );
        assert_whole(cluster, &[Wrapped(vec![0xFF; 9].into())]);
        assert_whole(
            cluster,
            &[Renamed::Unit, Renamed::Struct { due_date: Some(1) }],
        );
        for (single, double) in cluster.all_gather((f32::from_bits(0x7FA0_0001), -0.0_f64)) {
            assert_eq!((single.to_bits(), double.to_bits()), (0x7FA0_0001, 1 << 63));
        }
    });
}

#[test]
fn a_value_that_cannot_arrive_whole_is_named_with_the_reason() {
    #[derive(Clone, Default, Serialize, Deserialize)]
    struct Unread {
        id: u8,
        #[serde(skip_deserializing)]
        total: u8,
    }
    #[derive(Clone, Default, Serialize, Deserialize)]
    struct Unwritten {
        #[serde(skip_serializing_if = "Vec::is_empty")]
        tags: Vec<u8>,
    }
    fn check<T: Data + Default>(name: &str, reason: &str) {
        for outcome in try_on_threads(2, |cluster| drop(cluster.all_gather(T::default()))) {
            let message = outcome.unwrap_err();
            assert!(
                message.contains(name) && message.contains(reason),
                "{message}"
            );
        }
    }
    check::<Unread>("Unread", "that its Deserialize does not read");
    check::<Unwritten>("Unwritten", "missing field `tags`");
}
