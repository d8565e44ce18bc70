//! The rivals' grid: seven kinds of key, three sizes and the four calls on one key, against the fastest
//! of `BTreeMap`, `bbtree` and `brie-tree`. The grid `rivals-std` sets the same times against `BTreeMap`.

mod specialists;

use std::collections::BTreeMap;
use std::process::ExitCode;

use bbtree::unsync::BBTreeMap;
use fastrand::Rng;
use grids::calls::{Player, key_cells};
use grids::kinds::{Summand, distinct, hex, url};
use grids::maps::BTREE_MAP;
use rig::record::Role::{Peer, Subject, Yardstick};
use rig::{Section, compiled, run_or_bench};

use specialists::{Arctic, ArcticBytes, Blart, BlartBytes, Brie, Inlined};

const SIZES: &[usize] = &[1000, 50_000, 1_000_000];

/// A key of a user's own type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Event {
    source: u32,
    time: u64,
    sequence: u16,
}

impl Summand for Event {
    fn summand(&self) -> u64 {
        self.time
    }
}

// Each of these draws one of `count` keys.

/// A quarter of the integers from zero up, as the ids of a table are after many deletions.
fn small(rng: &mut Rng, count: u64) -> u32 {
    rng.u32(..4 * count as u32)
}

fn signed(rng: &mut Rng, _count: u64) -> i64 {
    rng.i64(-(1 << 40)..1 << 40)
}

/// About 200 keys in each cluster of 1,000 integers. The clusters lie far apart.
fn clustered(rng: &mut Rng, count: u64) -> u64 {
    let start = Rng::with_seed(rng.u64(..=count / 200)).u64(..1 << 63);
    start + rng.u64(..1000)
}

/// Many pairs agree in their first half, as those of a composite key do.
fn pair(rng: &mut Rng, count: u64) -> (u64, u64) {
    (rng.u64(..count.isqrt()), rng.u64(..))
}

/// 100 sources, and the microseconds of one day.
fn event(rng: &mut Rng, _count: u64) -> Event {
    Event {
        source: rng.u32(..100),
        time: 1_700_000_000_000_000 + rng.u64(..86_400_000_000),
        sequence: rng.u16(..4),
    }
}

/// No such key holds a zero or is a prefix of another, which the tries could not store.
fn page(rng: &mut Rng, _count: u64) -> Vec<u8> {
    (url(rng) + ".html").into_bytes()
}

/// About eight versions of each name.
fn versioned(rng: &mut Rng, count: u64) -> (String, u32) {
    let name = hex(&mut Rng::with_seed(rng.u64(..=count / 8)));
    (name, rng.u32(..1000))
}

/// Measures one kind of key on the maps that take any key, and on `specialists`.
fn kind<K: Summand + Ord + 'static, const N: usize>(
    section: &Section,
    name: &str,
    draw: fn(&mut Rng, u64) -> K,
    specialists: fn() -> [Player<K>; N],
) {
    let source = |rng: &mut Rng, count| distinct(|rng| draw(rng, count as u64))(rng, count);
    key_cells(section, name, SIZES, &source, &|| {
        let general = [
            Player::of::<jointree::Map<K, u64>>(Subject),
            Player::of::<jointree::collections::BTreeMap<K, u64>>(Subject),
            Player::of::<BTreeMap<K, u64>>(Yardstick),
            Player::of::<BBTreeMap<K, u64>>(Yardstick),
        ];
        general.into_iter().chain(specialists()).collect()
    });
}

fn kinds(section: &Section) {
    if compiled!("small") {
        kind(section, "small", small, || {
            [
                Player::of::<Brie<u32>>(Yardstick),
                Player::of::<Arctic<u32>>(Peer),
                Player::of::<Blart<u32>>(Peer),
            ]
        });
    }
    if compiled!("signed") {
        kind(section, "signed", signed, || {
            [
                Player::of::<Brie<i64>>(Yardstick),
                Player::of::<Blart<i64>>(Peer),
            ]
        });
    }
    if compiled!("clustered") {
        kind(section, "clustered", clustered, || {
            [
                Player::of::<Brie<u64>>(Yardstick),
                Player::of::<Arctic<u64>>(Peer),
                Player::of::<Blart<u64>>(Peer),
            ]
        });
    }
    if compiled!("pair") {
        kind(section, "pair", pair, || []);
    }
    if compiled!("struct") {
        kind(section, "struct", event, || [Player::of::<Inlined>(Peer)]);
    }
    if compiled!("bytes") {
        kind(section, "bytes", page, || {
            [
                Player::of::<ArcticBytes>(Peer),
                Player::of::<BlartBytes>(Peer),
            ]
        });
    }
    if compiled!("tuple") {
        kind(section, "tuple", versioned, || []);
    }
}

fn main() -> ExitCode {
    let (to_best, to_std) = ([(0.9, 0.5), (1.4, 1.0)], [(0.72, 0.45), (1.15, 0.8)]);
    run_or_bench!(|section| {
        section.grid("rivals", Some(to_best), || kinds(section));
        section.grid_against("rivals-std", Some(to_std), "rivals", BTREE_MAP);
    })
}
