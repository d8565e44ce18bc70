//! The edits of a cursor.

use super::single;
use crate::error::UnorderedKeyError;
use crate::iter::held_cursor::Editing;
use crate::node::{Edit, Entry, Side, min_fill};
use crate::order::Order;

impl<C: Edit> Editing<'_, C> {
    /// The rank of the entry on `side` of the gap. At the tree's end, the rank on the right names no entry.
    #[inline]
    fn rank_on(&self, side: Side) -> Option<usize> {
        self.index().checked_sub(side.other().end(1))
    }

    /// Lends the entry on `side` of the gap. If `passes`, the gap moves over that entry.
    #[inline]
    pub(crate) fn lend(&mut self, side: Side, passes: bool) -> Option<(&C::K, &mut C::V)> {
        let rank = self.rank_on(side)?;
        let (path, gap) = self.edit_entry(rank)?;
        let (key, value) = path.entry_mut();
        if passes {
            *gap = rank + side.end(1);
        }
        Some((key, value))
    }

    /// Inserts `entry` on `side` of the gap, if its key lies between the neighbours'.
    pub(crate) fn insert<O: Order<C::K>>(
        &mut self,
        side: Side,
        entry: Entry<C>,
        order: &O,
    ) -> Result<(), UnorderedKeyError> {
        let (prev, next) = (self.peek_prev(), self.peek_next());
        if prev.is_some_and(|(prev, _)| order.compare(prev, &entry.0).is_ge())
            || next.is_some_and(|(next, _)| order.compare(&entry.0, next).is_ge())
        {
            return Err(UnorderedKeyError {});
        }
        let (path, gap) = self.edit();
        single::insert(path, entry);
        *gap += side.other().end(1);
        Ok(())
    }

    /// Removes the entry on `side`.
    pub(crate) fn remove(&mut self, side: Side) -> Option<Entry<C>> {
        let rank = self.rank_on(side)?;
        let (path, gap) = self.edit_entry(rank)?;
        let entry = single::remove_leaving(path, min_fill::<C>());
        *gap = rank;
        Some(entry)
    }
}
