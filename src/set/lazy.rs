//! Set operations as iterators, which build nothing.

use std::fmt;
use std::iter::FusedIterator;

use super::GenericSet;
use crate::iter::lazy::Lazy;
use crate::kernel::Keep;
use crate::map::macros::List;
use crate::node::Of;
use crate::order::{Natural, Order, is_natural};
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// # Set algebra, lazily
impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// Iterates in ascending order over the keys in either set. Of equal keys, it yields that of `self`. It takes
    /// O(m + n).
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert!(a.iter_union(&b).eq(&[1, 2, 3]));
    /// ```
    pub fn iter_union<'a>(&'a self, other: &'a Self) -> Union<'a, K, SCHEME, BLOCK_BYTES, O> {
        Union(self.lazy(Keep::UNION, other))
    }

    /// Iterates in ascending order over the keys of `self` that are in `other`. It takes O(m + n),
    /// or O(m log n) if one side is much smaller.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert!(a.iter_intersection(&b).eq(&[2]));
    /// ```
    pub fn iter_intersection<'a>(
        &'a self,
        other: &'a Self,
    ) -> Intersection<'a, K, SCHEME, BLOCK_BYTES, O> {
        Intersection(self.lazy(Keep::INTERSECTION, other))
    }

    /// Iterates in ascending order over the keys of `self` that are not in `other`. It takes
    /// O(m + n), or O(m log n) if `self` is much smaller.
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert!(a.iter_difference(&b).eq(&[1]));
    /// ```
    pub fn iter_difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> Difference<'a, K, SCHEME, BLOCK_BYTES, O> {
        Difference(self.lazy(Keep::DIFFERENCE, other))
    }

    /// Iterates in ascending order over the keys in just one of the sets. It takes O(m + n).
    ///
    /// ```
    /// let (a, b) = (jointree::Set::from([1, 2]), jointree::Set::from([2, 3]));
    /// assert!(a.iter_symmetric_difference(&b).eq(&[1, 3]));
    /// ```
    pub fn iter_symmetric_difference<'a>(
        &'a self,
        other: &'a Self,
    ) -> SymmetricDifference<'a, K, SCHEME, BLOCK_BYTES, O> {
        SymmetricDifference(self.lazy(Keep::SYMMETRIC_DIFFERENCE, other))
    }

    fn lazy<'a>(
        &'a self,
        keep: Keep,
        other: &'a Self,
    ) -> Lazy<'a, K, Of<K, (), (), SCHEME, BLOCK_BYTES>, O> {
        if let Some(entries) = self.map.align_if_needed(&other.map) {
            let kept = entries.into_iter().filter_map(|sides| match sides {
                (Some((key, ())), Some(_)) => keep.both.then_some(key),
                (Some((key, ())), None) => keep.left.then_some(key),
                (None, right) => keep.right.then_some(right?.0),
            });
            return Lazy::listed(kept.collect(), self.order());
        }
        Lazy::new(
            keep,
            self.map.tree.span(),
            other.map.tree.span(),
            self.order(),
        )
    }
}

/// The iterator of [`GenericSet::iter_union`].
#[must_use = "iterators are lazy"]
pub struct Union<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(Lazy<'a, K, Of<K, (), (), SCHEME, BLOCK_BYTES>, O>);

/// The iterator of [`GenericSet::iter_intersection`].
#[must_use = "iterators are lazy"]
pub struct Intersection<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(Lazy<'a, K, Of<K, (), (), SCHEME, BLOCK_BYTES>, O>);

/// The iterator of [`GenericSet::iter_difference`].
#[must_use = "iterators are lazy"]
pub struct Difference<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(Lazy<'a, K, Of<K, (), (), SCHEME, BLOCK_BYTES>, O>);

/// The iterator of [`GenericSet::iter_symmetric_difference`].
#[must_use = "iterators are lazy"]
pub struct SymmetricDifference<
    'a,
    K,
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
    O = Natural,
>(Lazy<'a, K, Of<K, (), (), SCHEME, BLOCK_BYTES>, O>);

/// The iterator traits, `Clone` and `Debug`.
macro_rules! lazy_iterators {
    ($($name:ident),*) => {$(
        impl<'a, K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>> Iterator
            for $name<'a, K, SCHEME, BLOCK_BYTES, O>
        {
            type Item = &'a K;

            #[inline]
            fn next(&mut self) -> Option<&'a K> {
                self.0.next()
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }

            fn min(mut self) -> Option<&'a K>
            where
                &'a K: Ord,
            {
                match is_natural::<O>() {
                    true => self.next(),
                    false => self.min_by(Ord::cmp),
                }
            }
        }

        impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>> FusedIterator
            for $name<'_, K, SCHEME, BLOCK_BYTES, O>
        {
        }

        impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O> Clone
            for $name<'_, K, SCHEME, BLOCK_BYTES, O>
        {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }

        impl<K: fmt::Debug, const SCHEME: u8, const BLOCK_BYTES: usize, O> fmt::Debug
            for $name<'_, K, SCHEME, BLOCK_BYTES, O>
        {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let sides = self.0.sides();
                let [left, right] = sides.map(|side| List(move || side.rest().map(|(key, ())| key)));
                f.debug_tuple(stringify!($name)).field(&left).field(&right).finish()
            }
        }
    )*};
}

lazy_iterators!(Union, Intersection, Difference, SymmetricDifference);
