//! The trait for calls that read only the keys of a set or a map.

use super::GenericMap;
use crate::node::{Of, Ref, Shape};
use crate::order::Natural;

/// A set or a map with keys of type `K` in the order `O`, whatever its values, summary, scheme and
/// block size.
///
/// It is sealed: only this crate implements it.
///
/// ```
/// use jointree::{Keyed, Map, Set};
///
/// fn in_stock(wishes: &Set<u32>, stock: &impl Keyed<u32>) -> Set<u32> {
///     wishes.restrict(stock)
/// }
/// assert_eq!(in_stock(&Set::from([1, 2]), &Map::from([(2, "pen")])), Set::from([2]));
/// ```
pub trait Keyed<K, O = Natural>: Sealed<K, O> {}

pub trait Sealed<K, O> {
    #[doc(hidden)]
    type Shape: Shape<K = K>;
    #[doc(hidden)]
    fn keyed_tree(&self) -> (Ref<'_, Self::Shape>, &O);
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Keyed<K, O>
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize, O> Sealed<K, O>
    for GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    type Shape = Of<K, V, S, SCHEME, BLOCK_BYTES>;

    fn keyed_tree(&self) -> (Ref<'_, Self::Shape>, &O) {
        (self.tree.root(), &self.order)
    }
}
