//! The orders that the model runs under. Each sorts its keys by their [`Item::number`].

use std::cmp::Ordering;
use std::sync::Arc;

use jointree::Order;
use support::Tracked;

use super::item::{Item, MULTIPLIER, probe};

/// What the model asks of an order.
pub trait KeyOrder<K: Item>: Order<K> + Order<K::Query> + Default + Send + Sync + 'static {}

impl<K: Item, O> KeyOrder<K> for O where
    O: Order<K> + Order<K::Query> + Default + Send + Sync + 'static
{
}

/// An order on integers that is not theirs, with state on the heap. With `IMAGES`, it opts in to the
/// searches and merges of integers. All its methods panic or lie on cue.
#[derive(Clone)]
pub struct Scrambled<const IMAGES: bool>(Arc<u32>);

impl<const IMAGES: bool> Default for Scrambled<IMAGES> {
    fn default() -> Self {
        Self(Arc::new(MULTIPLIER))
    }
}

impl<const IMAGES: bool> Order<u32> for Scrambled<IMAGES> {
    fn compare(&self, a: &u32, b: &u32) -> Ordering {
        let rank = |key: &u32| key.wrapping_mul(*self.0).into();
        probe().compare(rank(a), rank(b))
    }

    fn image(&self, key: &u32) -> Option<u64> {
        IMAGES.then(|| probe().image(key.wrapping_mul(*self.0).into()))?
    }

    fn image_is_whole(&self) -> bool {
        IMAGES
    }
}

/// Images that four keys share, on keys with a destructor. A lie may claim that they are whole.
#[derive(Clone, Default)]
pub struct Coarse;

impl Order<Tracked> for Coarse {
    fn compare(&self, a: &Tracked, b: &Tracked) -> Ordering {
        a.cmp(b)
    }

    fn image(&self, key: &Tracked) -> Option<u64> {
        probe().image(key.get() / 4)
    }

    fn image_is_whole(&self) -> bool {
        probe().falsehood().is_some()
    }
}

/// The order of byte strings, as a user would opt in to it. A lie cuts the bytes short, or withholds them.
#[derive(Clone, Default)]
pub struct Bytewise;

impl<T: AsRef<[u8]> + ?Sized> Order<T> for Bytewise {
    fn compare(&self, a: &T, b: &T) -> Ordering {
        probe().compare((a.as_ref().cmp(b.as_ref()) as i64 + 1) as u64, 1)
    }

    fn bytes<'k>(&self, key: &'k T) -> Option<&'k [u8]> {
        let bytes = key.as_ref();
        let len = probe().image(bytes.len() as u64)?;
        Some(&bytes[..len as usize % (bytes.len() + 1)])
    }
}
