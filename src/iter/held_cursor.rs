//! Cursors that are stored beside the tree that they point into: one that owns the tree, and one that may edit it.
//! Slots never move, so a cursor stays valid for as long as its tree is neither edited nor dropped.
#![allow(unsafe_code)]

use std::borrow::Borrow;
use std::mem::MaybeUninit;

use super::cursor::Cursor;
use crate::node::{Of, Pair, Path, Shape, Tree};
use crate::order::Order;

/// Room for a cursor, with its shape and lifetime erased. The cursor borrows from a tree in the same struct, so its
/// lifetime has no name, and `'static` would rule out keys that borrow. That struct gets its variance and auto traits
/// from the tree.
#[derive(Clone, Copy)]
struct Erased([MaybeUninit<usize>; WORDS]);

const WORDS: usize = size_of::<Cursor<'static, Of<(), (), (), 0, 0>>>() / size_of::<usize>();

impl Erased {
    #[inline]
    fn new<C: Shape>(tree: &Tree<C>, index: usize) -> Self {
        const {
            assert!(size_of::<Cursor<'_, C>>() <= size_of::<Self>());
            assert!(align_of::<Cursor<'_, C>>() <= align_of::<Self>());
        }
        let mut erased = Self([MaybeUninit::uninit(); WORDS]);
        let room = erased.0.as_mut_ptr().cast::<Cursor<'_, C>>();
        // SAFETY: the room is large enough, and aligned.
        unsafe { room.write(Cursor::new(tree.root(), index)) };
        erased
    }

    /// # Safety
    /// `self` must have been made from `_tree` or from a clone of it, and the tree must not have been edited since.
    #[inline(always)]
    unsafe fn get<'a, C: Shape>(&'a self, _tree: &'a Tree<C>) -> &'a Cursor<'a, C> {
        // SAFETY: `new` wrote a cursor of this shape, and the tree keeps its slots alive and unwritten.
        unsafe { &*self.0.as_ptr().cast() }
    }

    /// # Safety
    /// As for [`get`](Self::get). Also, the caller must not replace the cursor with one that points into another tree.
    #[inline(always)]
    unsafe fn get_mut<'a, C: Shape>(&'a mut self, _tree: &'a Tree<C>) -> &'a mut Cursor<'a, C> {
        // SAFETY: as in `get`.
        unsafe { &mut *self.0.as_mut_ptr().cast() }
    }
}

/// A borrowed cursor that can only be moved along its tree. A plain `&mut Cursor` would let safe code replace it with a
/// cursor into another tree.
pub(crate) struct Moving<'a, C: Shape>(&'a mut Cursor<'a, C>);

impl<'a, C: Shape> Moving<'a, C> {
    #[inline]
    pub(crate) fn next(self) -> Option<Pair<'a, C>> {
        self.0.next()
    }

    #[inline]
    pub(crate) fn prev(self) -> Option<Pair<'a, C>> {
        self.0.prev()
    }

    #[inline]
    pub(crate) fn seek<Q: ?Sized, O: Order<Q>>(self, key: &Q, order: &O)
    where
        C::K: Borrow<Q>,
    {
        self.0.seek(key, order);
    }

    #[inline]
    pub(crate) fn seek_by(self, is_before: impl FnMut(&C::K) -> bool) {
        self.0.seek_by(is_before);
    }
}

/// A share of a tree, and a cursor in it.
pub struct Owning<C: Shape> {
    tree: Tree<C>,
    cursor: Erased,
}

impl<C: Shape> Clone for Owning<C> {
    fn clone(&self) -> Self {
        Self {
            tree: self.tree.clone(),
            cursor: self.cursor,
        }
    }
}

impl<C: Shape> Owning<C> {
    /// The cursor before the first entry.
    pub(crate) fn new(tree: Tree<C>) -> Self {
        Self {
            cursor: Erased::new(&tree, 0),
            tree,
        }
    }

    #[inline]
    pub(crate) fn get(&self) -> &Cursor<'_, C> {
        // SAFETY: the cursor is of this tree, which is never edited.
        unsafe { self.cursor.get(&self.tree) }
    }

    #[inline]
    pub(crate) fn moving(&mut self) -> Moving<'_, C> {
        // SAFETY: as in `get`.
        Moving(unsafe { self.cursor.get_mut(&self.tree) })
    }
}

/// A tree that is borrowed exclusively, and a gap in it.
pub struct Editing<'a, C: Shape> {
    /// The tree, and the path to the last edit, which saves a descent when the next edit is nearby.
    path: Path<'a, C>,
    /// The cursor for reading. Each edit discards it, and the next move makes a new one.
    cursor: Option<Erased>,
    /// The gap's rank, while there is no cursor.
    index: usize,
}

impl<'a, C: Shape> Editing<'a, C> {
    /// The gap with `index` entries before it. `path` may lead anywhere, but saves a descent if it leads near that gap.
    #[inline]
    pub(crate) fn new((path, index): (Path<'a, C>, usize)) -> Self {
        Self {
            path,
            cursor: None,
            index,
        }
    }

    #[inline]
    pub(crate) fn tree(&self) -> &Tree<C> {
        // SAFETY: the reference is used only for cursors and for reads by rank, and neither adds a share.
        unsafe { self.path.peek_tree() }
    }

    #[inline]
    fn cursor(&self) -> Option<&Cursor<'_, C>> {
        // SAFETY: the cursor was made from this tree, and every method that lends the tree for an edit discards the
        // cursor first.
        Some(unsafe { self.cursor.as_ref()?.get(self.tree()) })
    }

    #[inline]
    pub(crate) fn index(&self) -> usize {
        match (self.cursor(), self.path.block()) {
            (Some(cursor), _) => cursor.index(),
            (None, Some(_)) => self.index,
            // A removal that panicked after taking its entry has not updated `index`, which may then lie past the end.
            (None, None) => self.index.min(self.tree().len()),
        }
    }

    #[inline]
    pub(crate) fn peek_next(&self) -> Option<Pair<'_, C>> {
        match self.cursor() {
            Some(cursor) => cursor.peek_next(),
            None => self.get(self.index()),
        }
    }

    #[inline]
    pub(crate) fn peek_prev(&self) -> Option<Pair<'_, C>> {
        match self.cursor() {
            Some(cursor) => cursor.peek_prev(),
            None => self.get(self.index().checked_sub(1)?),
        }
    }

    #[inline]
    fn get(&self, rank: usize) -> Option<Pair<'_, C>> {
        match self.path.block() {
            Some((run, ranks)) if ranks.contains(&rank) => Some(run.at(rank - ranks.start)),
            _ => self.tree().span().get(rank),
        }
    }

    #[inline]
    pub(crate) fn to_cursor(&self) -> Cursor<'_, C> {
        self.cursor().map_or_else(
            || Cursor::new(self.tree().root(), self.index),
            Cursor::clone,
        )
    }

    #[inline]
    pub(crate) fn moving(&mut self) -> Moving<'_, C> {
        // SAFETY: as in `tree` and `cursor`.
        unsafe {
            let tree = self.path.peek_tree();
            let cursor = self
                .cursor
                .get_or_insert_with(|| Erased::new(tree, self.index));
            Moving(cursor.get_mut(tree))
        }
    }

    /// Lends the path, moved to the gap, and the gap's rank. The caller updates the rank once its edit has succeeded.
    #[inline]
    pub(crate) fn edit(&mut self) -> (&mut Path<'a, C>, &mut usize) {
        self.give_up_cursor();
        self.path.move_to_gap(self.index);
        (&mut self.path, &mut self.index)
    }

    /// As [`edit`](Self::edit), with the path at the entry of `rank`, if there is one.
    #[inline]
    pub(crate) fn edit_entry(&mut self, rank: usize) -> Option<(&mut Path<'a, C>, &mut usize)> {
        self.give_up_cursor();
        if !self.path.move_within_block(rank, 1) {
            (rank < self.path.tree_len()).then(|| self.path.move_to(rank))?;
        }
        Some((&mut self.path, &mut self.index))
    }

    #[inline]
    fn give_up_cursor(&mut self) {
        self.index = self.index();
        self.cursor = None;
    }
}
