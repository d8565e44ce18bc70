//! Set algebra that assigns its result to the left side, as `|=` does. An unshared left side is edited in place,
//! so that its entries are moved and not cloned.

use super::merge;
use super::operation::Operation;
use super::plan::Onto;
use crate::edit::single;
use crate::node::{Edit, Path, Ref, Shape, Tree};
use crate::order::{Order, is_plain_data};
use crate::tree::fork::work;
use crate::tree::join::adjoin;
use crate::tree::span::Span;

/// Changes the left value of a common key where it lies, and says whether it stays.
pub(crate) type Update<'a, C, R> = &'a dyn Fn(&mut <C as Shape>::V, &<R as Shape>::V) -> bool;

/// Whether a clone of an entry is a mere copy, so that a merge into new blocks costs no more than moving.
pub(super) fn is_plain<C: Edit>() -> bool {
    C::MAY_BE_SHARED && is_plain_data::<C::K>() && is_plain_data::<C::V>()
}

impl<C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'_, C, R, O> {
    /// Replaces `left` with the result, on the calling thread. Where it edits in place, `update` stands in for the
    /// function given to [`with`](Self::with). The two must agree.
    pub(crate) fn assign(
        &self,
        left: &mut Tree<C>,
        right: Ref<'_, R>,
        update: Option<Update<'_, C, R>>,
    ) {
        let (sides, lens) = ((left.span(), Span::of(right)), (left.len(), right.len()));
        let merges = merge::pays::<C, O>(self.keep, lens.0, lens.1, self.order);
        // The result is mostly the right side, whose blocks are then cloned or shared anyway.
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
            // Going backward keeps the earlier ranks right.
            for (rank, partner) in partners.into_iter().rev() {
                let mut at = Path::at(left, rank);
                if !update(at.entry_mut().1, partner) {
                    single::remove(at);
                }
            }
            left.restore_summaries();
        }
    }
}
