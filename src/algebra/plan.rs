//! A set operation as edits of one side, so that only the blocks that change are written. Making the plan compares
//! keys, clones entries and calls closures, but changes nothing.

use super::align::{Has, Reader, align};
use super::operation::Operation;
use super::versions::Stretch;
use crate::edit::splice::Splice;
use crate::node::{Edit, Entry, Pair, Shape, clone_entry};
use crate::order::{Order, is_plain_set};
use crate::tree::span::Span;

/// The tree that a plan edits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Onto {
    Left,
    Right,
    /// An empty tree, into which all kept entries are inserted.
    Nothing,
}

pub(super) struct Plan<C: Shape> {
    pub(super) splice: Splice,
    pub(super) entries: Vec<Entry<C>>,
}

/// For each common key that is still to be resolved: its rank in the result, and the right side's value.
pub(super) type Partners<'a, R> = Vec<(usize, &'a <R as Shape>::V)>;

impl<C: Edit, R: Shape<K = C::K>, O: Order<C::K>> Operation<'_, C, R, O> {
    /// The edits that turn the tree `onto` into the result. If `partners` is given, common keys are listed there, for
    /// the caller to resolve.
    pub(super) fn plan<'r>(
        &self,
        sides: (Span<'_, C>, Span<'r, R>),
        differences: Option<&[Stretch]>,
        onto: Onto,
        mut partners: Option<&mut Partners<'r, R>>,
    ) -> Plan<C>
    where
        C::K: 'r,
    {
        let (mut lefts, mut rights) = (Reader::new(sides.0), Reader::new(sides.1));
        let mut plan = Plan {
            splice: Splice::default(),
            entries: Vec::new(),
        };
        align(sides, differences, self.order, &mut |has, count| {
            let (rank, is_there) = match onto {
                Onto::Left => (lefts.rank, has != Has::Right),
                Onto::Right => (rights.rank, has != Has::Left),
                Onto::Nothing => (0, false),
            };
            let stays = match has {
                Has::Left => self.keep.left,
                Has::Right => self.keep.right,
                Has::Both => self.keep.both,
                Has::Shared => self.keeps_shared == Some(true),
            };
            if let (Has::Both, Some(resolve)) = (has, self.resolve) {
                for rank in (0..count).map(|index| if is_there { rank + index } else { rank }) {
                    let (own, partner) = (lefts.read(), rights.read().1);
                    match &mut partners {
                        Some(partners) => partners.push((plan.splice.moved(rank), partner)),
                        None => plan.put(rank, is_there, own.0, resolve(own.0, own.1, partner)),
                    }
                }
                return;
            }
            // A common key must end up with the left side's entry. So the right side's is replaced, unless the two
            // cannot be told apart.
            let is_in_place = is_there
                && (onto == Onto::Left || has != Has::Both || is_plain_set::<C::K, C::V, O>());
            let copied = if stays && !is_in_place { count } else { 0 };
            match (stays, is_there) {
                (false, true) => plan.splice.remove(rank..rank + count),
                (true, true) => plan.splice.replace(rank..rank + copied, true, true),
                (_, false) => plan.splice.insert(rank, copied),
            }
            if has == Has::Right {
                plan.entries
                    .extend((0..copied).map(|_| self.clone_right(rights.read())));
                rights.skip(count - copied);
            } else {
                plan.entries
                    .extend((0..copied).map(|_| clone_entry::<C>(lefts.read())));
                lefts.skip(count - copied);
                rights.skip(if has == Has::Left { 0 } else { count });
            }
        });
        plan
    }

    fn clone_right(&self, (key, value): Pair<'_, R>) -> Entry<C> {
        clone_entry::<C>((key, self.kept_value(value).expect("the right side is kept")))
    }
}

impl<C: Edit> Plan<C> {
    /// Plans to give `key` this `value`, or to leave the key out if there is none. If the edited tree has the key
    /// (`is_there`), `rank` is that of its entry. Otherwise it is the gap where the key belongs.
    fn put(&mut self, rank: usize, is_there: bool, key: &C::K, value: Option<C::V>) {
        match (value.is_some(), is_there) {
            (true, true) => self.splice.replace(rank..rank + 1, true, true),
            (true, false) => self.splice.insert(rank, 1),
            (false, true) => self.splice.remove(rank..rank + 1),
            (false, false) => {}
        }
        self.entries
            .extend(value.map(|value| (C::clone_key(key), value)));
    }
}
