//! std's traits, and conversions to and from other sets.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::num::TryFromIntError;

use super::{Int, IntSet};
use crate::Set;
use crate::kernel::Keep;

impl<T> Default for IntSet<T> {
    fn default() -> Self {
        Self::new()
    }
}

/// It passes over all that the two share.
impl<T: Int> PartialEq for IntSet<T> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.containers.diff(&other.containers).next().is_none()
    }
}

impl<T: Int> Eq for IntSet<T> {}

impl<T: Int> PartialOrd for IntSet<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The order of the sequences of keys, as for `BTreeSet`.
impl<T: Int> Ord for IntSet<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        // The set that has the least differing key is the lesser, unless the other set has no later key, and so is a
        // prefix of it.
        match self.first_difference(other) {
            None => Ordering::Equal,
            Some(key) if self.contains(key) => Some(key).cmp(&other.last()),
            Some(key) => self.last().cmp(&Some(key)),
        }
    }
}

impl<T: Int> Hash for IntSet<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.containers.hash(state);
    }
}

/// It sorts the keys a batch at a time, in a buffer that stays in proportion to the set.
impl<T: Int> Extend<T> for IntSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, keys: I) {
        self.combine_with_keys::<false>(Keep::UNION, keys);
    }
}

impl<'a, T: Int> Extend<&'a T> for IntSet<T> {
    fn extend<I: IntoIterator<Item = &'a T>>(&mut self, keys: I) {
        self.extend(keys.into_iter().copied());
    }
}

impl<T: Int> FromIterator<T> for IntSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(keys: I) -> Self {
        let mut set = Self::new();
        set.extend(keys);
        set
    }
}

impl<'a, T: Int> FromIterator<&'a T> for IntSet<T> {
    fn from_iter<I: IntoIterator<Item = &'a T>>(keys: I) -> Self {
        keys.into_iter().copied().collect()
    }
}

impl<T: Int, const N: usize> From<[T; N]> for IntSet<T> {
    fn from(keys: [T; N]) -> Self {
        keys.into_iter().collect()
    }
}

impl<T: Int> From<&Set<T>> for IntSet<T> {
    fn from(set: &Set<T>) -> Self {
        Self::from_ascending(set.iter().copied())
    }
}

impl<T: Int> From<Set<T>> for IntSet<T> {
    fn from(set: Set<T>) -> Self {
        Self::from(&set)
    }
}

/// It panics at once if there are more keys than the `u32::MAX` that a `Set` can hold.
impl<T: Int> From<&IntSet<T>> for Set<T> {
    fn from(set: &IntSet<T>) -> Self {
        let len = set.len();
        assert!(
            len <= u32::MAX.into(),
            "jointree: a Set holds at most u32::MAX keys, not {len}"
        );
        Self::from_sorted_iter(set).expect("the keys ascend")
    }
}

impl<T: Int> From<IntSet<T>> for Set<T> {
    fn from(set: IntSet<T>) -> Self {
        Self::from(&set)
    }
}

impl<T: Int> From<BTreeSet<T>> for IntSet<T> {
    fn from(set: BTreeSet<T>) -> Self {
        Self::from_ascending(set.into_iter())
    }
}

impl<T: Int> From<IntSet<T>> for BTreeSet<T> {
    fn from(set: IntSet<T>) -> Self {
        set.iter().collect()
    }
}

/// It takes O(c), and shares the containers.
impl From<IntSet<u32>> for IntSet<u64> {
    fn from(set: IntSet<u32>) -> Self {
        Self::from_containers(
            &mut set
                .containers
                .iter()
                .map(|(&high, container)| (high.into(), container.clone())),
        )
    }
}

/// It fails if a key is above `u32::MAX`. It takes O(c), and shares the containers.
impl TryFrom<IntSet<u64>> for IntSet<u32> {
    type Error = TryFromIntError;

    fn try_from(set: IntSet<u64>) -> Result<Self, TryFromIntError> {
        u32::try_from(set.last().unwrap_or(0))?;
        let mut narrowed = set
            .containers
            .iter()
            .map(|(&high, container)| (high as u32, container.clone()));
        Ok(Self::from_containers(&mut narrowed))
    }
}
