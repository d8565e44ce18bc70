//! A map's place for one key. It keeps the path to that place, so its calls compare no keys.

use std::fmt;

use crate::edit::single;
use crate::node::{Of, Path};
use crate::{DEFAULT_BLOCK_BYTES, scheme};

/// A map's place for one key, from [`GenericMap::entry`](super::GenericMap::entry). Each call on it takes O(log n) at
/// most.
pub enum Entry<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    /// The key is absent.
    Vacant(VacantEntry<'a, K, V, S, SCHEME, BLOCK_BYTES>),
    /// The key is present.
    Occupied(OccupiedEntry<'a, K, V, S, SCHEME, BLOCK_BYTES>),
}

/// The place of an absent key. Each call on it takes O(log n) at most.
pub struct VacantEntry<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(super) at: Path<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
    pub(super) key: K,
}

/// The place of a present key. Each call on it takes O(log n) at most.
pub struct OccupiedEntry<
    'a,
    K,
    V,
    S = (),
    const SCHEME: u8 = { scheme::DEFAULT },
    const BLOCK_BYTES: usize = DEFAULT_BLOCK_BYTES,
> {
    pub(super) at: Path<'a, Of<K, V, S, SCHEME, BLOCK_BYTES>>,
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> Entry<'_, K, V, S, SCHEME, BLOCK_BYTES> {
    /// The map's own key if there is one, else the one given.
    ///
    /// ```
    /// assert_eq!(jointree::Map::<_, u8>::new().entry("a").key(), &"a");
    /// ```
    #[inline]
    pub fn key(&self) -> &K {
        match self {
            Self::Vacant(entry) => entry.key(),
            Self::Occupied(entry) => entry.key(),
        }
    }
}

impl<'a, K: Clone, V: Clone, const SCHEME: u8, const BLOCK_BYTES: usize>
    Entry<'a, K, V, (), SCHEME, BLOCK_BYTES>
{
    /// The value, after inserting `default` if there was none.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// assert_eq!(*map.entry('a').or_insert(5), 1);
    /// assert_eq!(*map.entry('b').or_insert(5), 5);
    /// ```
    #[inline]
    pub fn or_insert(self, default: V) -> &'a mut V {
        self.or_insert_with(|| default)
    }

    /// The value, after inserting what `default` makes if there was none.
    ///
    /// ```
    /// let mut map = jointree::Map::new();
    /// map.entry('a').or_insert_with(Vec::new).push(1);
    /// assert_eq!(map[&'a'], [1]);
    /// ```
    #[inline]
    pub fn or_insert_with<F: FnOnce() -> V>(self, default: F) -> &'a mut V {
        self.or_insert_with_key(|_| default())
    }

    /// The value, after inserting what `default` makes of the key if there was none.
    ///
    /// ```
    /// assert_eq!(*jointree::Map::new().entry("four").or_insert_with_key(|key| key.len()), 4);
    /// ```
    #[inline]
    pub fn or_insert_with_key<F: FnOnce(&K) -> V>(self, default: F) -> &'a mut V {
        match self {
            Self::Occupied(entry) => entry.into_mut(),
            Self::Vacant(entry) => {
                let value = default(entry.key());
                entry.insert(value)
            }
        }
    }

    /// The value, after inserting `V::default()` if there was none.
    ///
    /// ```
    /// assert_eq!(*jointree::Map::<_, u32>::new().entry('a').or_default(), 0);
    /// ```
    #[inline]
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }

    /// Runs `f` on the value, if there is one.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// assert_eq!(*map.entry('a').and_modify(|count| *count += 1).or_insert(1), 2);
    /// ```
    #[inline]
    pub fn and_modify<F: FnOnce(&mut V)>(mut self, f: F) -> Self {
        if let Self::Occupied(entry) = &mut self {
            f(entry.get_mut());
        }
        self
    }

    /// Sets the value, and returns the place, now occupied. An equal key already there stays.
    ///
    /// ```
    /// assert_eq!(jointree::Map::new().entry('a').insert_entry(1).get(), &1);
    /// ```
    #[inline]
    pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, K, V, (), SCHEME, BLOCK_BYTES> {
        match self {
            Self::Vacant(entry) => entry.insert_entry(value),
            Self::Occupied(mut entry) => {
                entry.insert(value);
                entry
            }
        }
    }
}

impl<K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    VacantEntry<'_, K, V, S, SCHEME, BLOCK_BYTES>
{
    /// The key that would be inserted.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Vacant(entry) = map.entry('b') else { panic!() };
    /// assert_eq!(entry.key(), &'b');
    /// ```
    #[inline]
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Gives the key back, and inserts nothing.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Vacant(entry) = map.entry('b') else { panic!() };
    /// assert_eq!(entry.into_key(), 'b');
    /// ```
    pub fn into_key(self) -> K {
        self.key
    }
}

impl<'a, K: Clone, V: Clone, const SCHEME: u8, const BLOCK_BYTES: usize>
    VacantEntry<'a, K, V, (), SCHEME, BLOCK_BYTES>
{
    /// Inserts the key with `value`, and returns the value in its place.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Vacant(entry) = map.entry('b') else { panic!() };
    /// *entry.insert(2) += 1;
    /// assert_eq!(map[&'b'], 3);
    /// ```
    #[inline]
    pub fn insert(self, value: V) -> &'a mut V {
        self.insert_entry(value).into_mut()
    }

    /// Inserts the key with `value`, and returns the place, now occupied.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Vacant(entry) = map.entry('b') else { panic!() };
    /// assert_eq!(entry.insert_entry(2).remove_entry(), ('b', 2));
    /// ```
    #[inline]
    pub fn insert_entry(self, value: V) -> OccupiedEntry<'a, K, V, (), SCHEME, BLOCK_BYTES> {
        let mut at = self.at;
        single::insert(&mut at, (self.key, value));
        OccupiedEntry { at }
    }
}

impl<'a, K, V, S, const SCHEME: u8, const BLOCK_BYTES: usize>
    OccupiedEntry<'a, K, V, S, SCHEME, BLOCK_BYTES>
{
    fn pair(&self) -> (&K, &V) {
        self.at.entry()
    }

    /// The map's own key.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(entry) = map.entry('a') else { panic!() };
    /// assert_eq!(entry.key(), &'a');
    /// ```
    #[must_use]
    #[inline]
    pub fn key(&self) -> &K {
        self.pair().0
    }

    /// The value.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(entry) = map.entry('a') else { panic!() };
    /// assert_eq!(entry.get(), &1);
    /// ```
    #[must_use]
    #[inline]
    pub fn get(&self) -> &V {
        self.pair().1
    }
}

impl<'a, K: Clone, V: Clone, const SCHEME: u8, const BLOCK_BYTES: usize>
    OccupiedEntry<'a, K, V, (), SCHEME, BLOCK_BYTES>
{
    /// The value, to change.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(mut entry) = map.entry('a') else { panic!() };
    /// *entry.get_mut() += 1;
    /// assert_eq!(entry.get(), &2);
    /// ```
    #[inline]
    pub fn get_mut(&mut self) -> &mut V {
        self.at.entry_mut().1
    }

    /// The value, to change for as long as the map is borrowed.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(entry) = map.entry('a') else { panic!() };
    /// *entry.into_mut() += 1;
    /// assert_eq!(map[&'a'], 2);
    /// ```
    #[must_use]
    #[inline]
    pub fn into_mut(self) -> &'a mut V {
        self.at.into_entry_mut().1
    }

    /// Sets the value, and returns the old one.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(mut entry) = map.entry('a') else { panic!() };
    /// assert_eq!(entry.insert(5), 1);
    /// ```
    #[inline]
    pub fn insert(&mut self, value: V) -> V {
        std::mem::replace(self.get_mut(), value)
    }

    /// Removes the entry, and returns its value.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(entry) = map.entry('a') else { panic!() };
    /// assert_eq!(entry.remove(), 1);
    /// ```
    #[inline]
    pub fn remove(self) -> V {
        let (key, value) = self.remove_entry();
        crate::unwind::keep(value, key)
    }

    /// Removes the entry, and returns it.
    ///
    /// ```
    /// let mut map = jointree::Map::from([('a', 1)]);
    /// let jointree::map::Entry::Occupied(entry) = map.entry('a') else { panic!() };
    /// assert_eq!(entry.remove_entry(), ('a', 1));
    /// ```
    #[inline]
    pub fn remove_entry(self) -> (K, V) {
        single::remove(self.at)
    }
}

impl<K: fmt::Debug, V: fmt::Debug, S, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for Entry<'_, K, V, S, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vacant(entry) => f.debug_tuple("Entry").field(entry).finish(),
            Self::Occupied(entry) => f.debug_tuple("Entry").field(entry).finish(),
        }
    }
}

impl<K: fmt::Debug, V, S, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for VacantEntry<'_, K, V, S, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("VacantEntry").field(self.key()).finish()
    }
}

impl<K: fmt::Debug, V: fmt::Debug, S, const SCHEME: u8, const BLOCK_BYTES: usize> fmt::Debug
    for OccupiedEntry<'_, K, V, S, SCHEME, BLOCK_BYTES>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OccupiedEntry")
            .field("key", self.key())
            .field("value", self.get())
            .finish()
    }
}
