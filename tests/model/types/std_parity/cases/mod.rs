//! The cases, which know the collections only by the names that the parent module imports.

mod bounds;
mod entries;
mod iterators;
mod maps;
mod sets;
mod survivors;
mod traits;

use super::{Map, Set, map, set};

/// Enough entries for several blocks and levels.
const MANY: u32 = 2_000;

/// 0, 2, 4 and so on: `MANY` keys.
fn evens() -> Set<u32> {
    (0..MANY).map(|i| 2 * i).collect()
}

/// Each key below `MANY`, with ten times itself.
fn tens() -> Map<u32, u32> {
    (0..MANY).map(|i| (i, 10 * i)).collect()
}

fn letters() -> Map<u8, char> {
    Map::from([(2, 'b'), (3, 'c'), (1, 'a')])
}
