//! Set algebra that assigns its result to the left side, as `|=` does. An unshared left side is edited in place,
//! so that its entries are moved and not cloned.

use super::merge;
use super::operation::Operation;
use super::plan::Onto;
use crate::edit::bulk::is_quicker_singly_in_order;
use crate::edit::single;
use crate::node::{Edit, Pair, Path, Ref, Shape, Tree, clone_entry};
use crate::order::{Order, is_integer, is_plain_data, is_text};
use crate::search::key::seek;
use crate::tree::fork::work;
use crate::tree::join::adjoin;
use crate::tree::span::Span;

/// Changes the left side's value for a common key in place, given the right side's. It returns whether the entry stays.
pub(crate) type Update<'a, C, R> = &'a dyn Fn(&mut <C as Shape>::V, &<R as Shape>::V) -> bool;

/// Whether cloning an entry only copies its bytes, so that merging clones into new blocks costs no more than moving.
pub(super) fn is_plain<C: Edit>() -> bool {
    C::MAY_BE_SHARED && is_plain_data::<C::K>() && is_plain_data::<C::V>()
}

/// Whether it is quicker to edit the left side once for each entry of the right. That takes more comparisons, so beyond
/// two entries it is done only for keys that are known to compare quickly. `merges` is the answer of [`merge::pays`].
pub(super) fn goes_singly<C: Edit, O: Order<C::K>>(
    (left, right): (usize, usize),
    merges: bool,
    order: &O,
) -> bool {
    let compares_quickly =
        is_text::<C::K, O>() || is_integer::<C::K, O>() || order.image_is_whole();
    let is_lopsided = right <= 2 || (compares_quickly && !(merges && is_plain::<C>()));
    (1..=left).contains(&right) && is_lopsided && is_quicker_singly_in_order::<C>(left, right)
}

impl<C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'_, C, R, O> {
    /// Replaces `left` with the result, on the calling thread. When `left` is edited in place, `update` is called
    /// instead of the function given to [`with`](Self::with), so the two must give the same values.
    pub(crate) fn assign(
        &self,
        left: &mut Tree<C>,
        right: Ref<'_, R>,
        update: Option<Update<'_, C, R>>,
    ) {
        let (sides, lens) = ((left.span(), Span::of(right)), (left.len(), right.len()));
        let merges = merge::pays::<C, O>(self.keep, lens.0, lens.1, self.order);
        if self.keep.left && self.resolve.is_none() && goes_singly::<C, O>(lens, merges, self.order)
        {
            return Span::of(right)
                .iter()
                .for_each(|entry| self.assign_one(left, entry));
        }
        // If the result is mostly the right side, editing the left in place saves little: most entries come from the
        // right either way.
        let is_mostly_right = C::MAY_BE_SHARED && self.keep.right && lens.0 < lens.1 && !merges;
        if left.root().is_shared()
            || is_mostly_right
            || (is_plain::<C>() && (merges || !self.keep.left))
        {
            *left = self.run(left.root(), right);
            return;
        }
        if let Some(side) = self.side_apart(sides).filter(|_| self.keep.left) {
            let mut kept = self.only_right(sides.1);
            return adjoin(left, side, &mut kept);
        }
        let (differences, mut partners) =
            (self.differences(sides, work(lens.0, lens.1)), Vec::new());
        let plan = {
            let sides = (left.span(), Span::of(right));
            self.plan(
                sides,
                differences.as_deref(),
                Onto::Left,
                update.and(Some(&mut partners)),
            )
        };
        plan.splice.apply(left, plan.entries);
        if let Some(update) = update {
            // The last rank goes first, so that a removal does not shift the ranks still to come.
            for (rank, partner) in partners.into_iter().rev() {
                let mut at = Path::at(left, rank);
                if !update(at.entry_mut().1, partner) {
                    discard(at);
                }
            }
            left.restore_summaries();
        }
    }

    #[inline]
    fn assign_one(&self, left: &mut Tree<C>, (key, value): Pair<'_, R>) {
        match (seek(left, key, self.order), self.kept_value(value)) {
            (Ok(entry), _) if !self.keep.both => discard(entry),
            (Err(mut gap), Some(value)) => single::insert(&mut gap, clone_entry::<C>((key, value))),
            _ => {}
        }
    }
}

/// Removes an entry and drops it. As a function of its own, it keeps a large entry out of the caller's frame.
#[inline]
fn discard<C: Edit>(at: Path<'_, C>) {
    single::remove(at);
}
