//! A small program with eight types of map. It prints a checksum, and the seconds that inserts and
//! look-ups of `u64` took.

use std::hint::black_box;
use std::time::Instant;

use super::Map;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Id(u64);

fn numbers(count: u64) -> impl Iterator<Item = u64> {
    (0..black_box(count)).map(|index| {
        let mixed = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (mixed ^ mixed >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9)
    })
}

/// Makes the usual calls on one type of map, and counts what they find.
fn exercise<K: Ord + Clone, V: Clone>(key: fn(u64) -> K, value: V) -> usize {
    let mut map: Map<K, V> = numbers(100)
        .map(|number| (key(number), value.clone()))
        .collect();
    let mut found = 0;
    for number in numbers(1000) {
        map.insert(key(number), value.clone());
        map.entry(key(number / 2)).or_insert(value.clone());
        found += usize::from(black_box(map.get(&key(number % 7))).is_some());
        found += usize::from(map.remove(&key(number / 2)).is_some());
        found += map.range(key(number)..).take(3).map(black_box).count();
    }
    for entry in &map {
        black_box(entry);
        found += 1;
    }
    found
}

pub fn run() {
    // The `adopt` section changes this variable to have the program compiled again.
    black_box(option_env!("SAMPLE_EDIT"));
    let mut found = exercise(|number| number, 0u64)
        + exercise(|number| number as u32, String::new())
        + exercise(|number| number as i64, vec![0u8])
        + exercise(|number| number.to_string(), 0u64)
        + exercise(|number| number.to_string(), String::new())
        + exercise(|number| (number as u32 % 100, number as u32), 0.5)
        + exercise(|number| u128::from(number).to_le_bytes(), 0u32)
        + exercise(Id, true);

    let start = Instant::now();
    let mut map = Map::new();
    for number in numbers(100_000) {
        map.insert(number, number);
    }
    found += numbers(200_000)
        .filter_map(|number| map.get(&number))
        .count();
    println!("{found} {}", start.elapsed().as_secs_f64());
}
