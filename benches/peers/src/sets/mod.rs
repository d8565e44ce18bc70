//! The sets that jointree is measured beside.

mod concurrent;
mod general;
mod integer;

pub use concurrent::{SccSet, SkipSet};
pub use general::{Chunkmap, Flat, Imbl, Std};
pub use integer::{Brie, Roaring};
