//! The three-way merge of two versions of a map.

use std::ptr;

use super::GenericMap;
use super::diff::Change;
use crate::edit::bulk;
use crate::order::{Order, is_unchanged};
use crate::summary::Summary;

impl<K, V, S: Summary<K, V>, const SCHEME: u8, const BLOCK_BYTES: usize, O: Order<K>>
    GenericMap<K, V, S, SCHEME, BLOCK_BYTES, O>
{
    /// A three-way merge: `base` with the edits that led to `ours` and those that led to `theirs`.
    ///
    /// Where both sides changed a key, its value is `resolve(key, base's, ours, theirs)`, in which `None` stands for no
    /// entry. That includes keys that both set to equal values, or both removed: two withdrawals of 10 leave equal
    /// balances, but must both count. `resolve` is called only for such keys, in ascending order, on the calling
    /// thread. A value has changed if [`diff`](Self::diff) says so.
    ///
    /// The edits of the side that has fewer are replayed on the other side, with which the result shares all the rest.
    /// So between versions of one map, each of those edits costs O(log n) and about one block. Of equal keys, either
    /// side's may stay. The result has the order of `base`.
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
        resolve: impl FnMut(&K, Option<&V>, Option<&V>, Option<&V>) -> Option<V>,
    ) -> Self
    where
        K: Clone,
        V: Clone + PartialEq,
    {
        Self::merge3_by(base, ours, theirs, is_unchanged, resolve)
    }

    /// As [`merge3`](Self::merge3), but `same(base's, side's)` says whether a value is unchanged.
    ///
    /// ```
    /// use jointree::Map;
    /// use std::sync::Arc;
    ///
    /// let base = Map::from([(1, Arc::new(f64::NAN)), (2, Arc::new(0.0))]);
    /// let (mut ours, mut theirs) = (base.clone(), base.clone());
    /// ours.insert(2, Arc::new(1.0));
    /// theirs.insert(1, Arc::new(5.0));
    /// let merged = Map::merge3_by(&base, &ours, &theirs, Arc::ptr_eq, |_, _, ours, _| ours.cloned());
    /// assert_eq!((*merged[&1], *merged[&2]), (5.0, 1.0));
    /// ```
    #[must_use]
    pub fn merge3_by(
        base: &Self,
        ours: &Self,
        theirs: &Self,
        same: impl Fn(&V, &V) -> bool,
        mut resolve: impl FnMut(&K, Option<&V>, Option<&V>, Option<&V>) -> Option<V>,
    ) -> Self
    where
        K: Clone,
        V: Clone,
    {
        let (ours, theirs) = (&base.adopt(ours), &base.adopt(theirs));
        let (replays_ours, changes) =
            shorter(base.diff_by(ours, &same), base.diff_by(theirs, &same));
        let target = if replays_ours { theirs } else { ours };
        let (mut cursor, mut edits) = (target.cursor_at(0), Vec::new());
        for change in changes {
            let (key, old, new) = (change.key(), change.old_value(), change.new_value());
            cursor.seek(key);
            let found = cursor
                .peek_next()
                .filter(|(found, _)| base.order.compare(found, key).is_eq());
            let other = found.map(|(_, value)| value);
            let other_kept_it = match (old, other) {
                (Some(old), Some(other)) => ptr::eq(old, other) || same(old, other),
                (old, other) => old.is_none() && other.is_none(),
            };
            let edit = match (other_kept_it, replays_ours) {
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

/// Reads both iterators in turn until one ends. It returns whether that was `first`, and all the items of that one.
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
