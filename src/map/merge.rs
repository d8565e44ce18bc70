//! The three-way merge of two versions of a map.

use std::ptr;

use super::GenericMap;
use super::diff::Change;
use crate::edit::bulk;
use crate::order::Order;
use crate::summary::Summary;

impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// `base` with both the edits that made `ours` of it, and those that made `theirs`.
    ///
    /// Where both sides changed a key, and to different ends, its value is
    /// `resolve(key, base's, ours, theirs)`, in which `None` stands for no entry. `resolve` is called
    /// for no other key, in ascending order, on the calling thread. A value that is not equal to
    /// itself, such as NaN, may count as changed by a side that only edited a key near it.
    ///
    /// The side with fewer edits is replayed on the other, and the result shares all the rest with
    /// that one. So between versions of one map it costs about a block and O(log n) for each of
    /// those edits. Of equal keys, either side's may stay.
    ///
    /// ```
    /// use jointree::Map;
    ///
    /// let base = Map::from([("ink", 10), ("pad", 10), ("pen", 10)]);
    /// let ours = Map::from([("pad", 10), ("pen", 7)]);
    /// let theirs = Map::from([("ink", 10), ("pad", 20), ("pen", 8)]);
    /// let merged = Map::merge3(&base, &ours, &theirs, |_, base, ours, theirs| Some(ours? + theirs? - base?));
    /// assert_eq!(merged, [("pad", 20), ("pen", 5)].into());
    /// ```
    #[must_use]
    pub fn merge3(
        base: &Self,
        ours: &Self,
        theirs: &Self,
        mut resolve: impl FnMut(&K, Option<&V>, Option<&V>, Option<&V>) -> Option<V>,
    ) -> Self
    where
        K: Clone,
        V: Clone + PartialEq,
    {
        if ours.ptr_eq(theirs) {
            return base.with_tree(ours.tree.clone());
        }
        let (replays_ours, changes) = shorter(base.diff(ours), base.diff(theirs));
        let target = if replays_ours { theirs } else { ours };
        let (mut cursor, mut edits) = (target.cursor_at(0), Vec::new());
        for change in changes {
            let (key, old, new) = (change.key(), change.old_value(), change.new_value());
            cursor.seek(key);
            let found = cursor
                .peek_next()
                .filter(|(found, _)| base.order.compare(found, key).is_eq());
            let other = found.map(|(_, value)| value);
            let edit = match (is_same(other, old), replays_ours) {
                _ if is_same(other, new) => continue,
                (true, _) => new.cloned(),
                (false, true) => resolve(key, old, new, other),
                (false, false) => resolve(key, old, other, new),
            };
            edits.push((key.clone(), edit));
        }
        let mut merged = base.with_tree(target.tree.clone());
        bulk::apply_here(&mut merged.tree, edits, &base.order);
        merged
    }
}

/// Whether `first` is the shorter, and the items of whichever is. The other is read no further.
fn shorter<'a, K: 'a, V: 'a, I: Iterator<Item = Change<'a, K, V>>>(
    mut first: I,
    mut second: I,
) -> (bool, Vec<Change<'a, K, V>>) {
    let (mut firsts, mut seconds) = (Vec::new(), Vec::new());
    loop {
        match second.next() {
            Some(change) => seconds.push(change),
            None => return (false, seconds),
        }
        match first.next() {
            Some(change) => firsts.push(change),
            None => return (true, firsts),
        }
    }
}

/// An entry that two versions share is unchanged, even if its value is a NaN.
fn is_same<V: PartialEq>(a: Option<&V>, b: Option<&V>) -> bool {
    a.zip(b).is_some_and(|(a, b)| ptr::eq(a, b)) || a == b
}
