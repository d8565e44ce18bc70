//! The three-way merge of two versions of a set.

use super::GenericSet;
use crate::map::GenericMap;
use crate::order::Order;

impl<K, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericSet<K, SCHEME, BLOCK_BYTES, O>
{
    /// A three-way merge: `base` with the keys that `ours` or `theirs` added, and without those that either removed. It
    /// costs and shares as [`GenericMap::merge3`] does.
    ///
    /// ```
    /// use jointree::Set;
    ///
    /// let (base, ours, theirs) = (Set::from([1, 2]), Set::from([2]), Set::from([1, 2, 3]));
    /// assert_eq!(Set::merge3(&base, &ours, &theirs), [2, 3].into());
    /// ```
    #[must_use]
    pub fn merge3(base: &Self, ours: &Self, theirs: &Self) -> Self
    where
        K: Clone,
    {
        if ours.ptr_eq(theirs) {
            return Self::of(base.map.adopt(&ours.map));
        }
        // A key of `base` can only be removed, and any other only added. So two sides that both changed a key agree on
        // it.
        let take_ours = |_: &K, _: Option<&()>, ours: Option<&()>, _: Option<&()>| ours.copied();
        Self::of(GenericMap::merge3(
            &base.map,
            &ours.map,
            &theirs.map,
            take_ours,
        ))
    }
}
