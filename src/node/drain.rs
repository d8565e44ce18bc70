//! Takes the entries out of one slot, by moving them if it is unshared and otherwise by cloning them. Also
//! frees the slots whose last share has been given up.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::{ManuallyDrop, needs_drop};
use std::ptr::{self, NonNull};
use std::slice;

use super::layout::{Arrays, Header, MOST_CHILDREN, block_layout, children, node_layout};
use super::{Edit, EntriesMut, Entry, Run, Shape, Side, Tree, clone_entry};
use crate::arena::{self, Frees, Id, Kind};
use crate::cpu;

/// An iterator that yields the entries of a block by value.
pub struct Drain<C: Shape> {
    /// The entries not taken yet. The pointers are untyped to keep the drain covariant, as in [`Run`].
    keys: NonNull<u8>,
    values: NonNull<u8>,
    len: usize,
    source: Source<C>,
}

enum Source<C: Shape> {
    /// A share that keeps the entries alive. Others may read them, so they are cloned.
    Shared(#[expect(dead_code, reason = "held for its drop")] Tree<C>),
    /// A slot that holds nothing but the entries not taken yet, which the drain owns.
    Own(
        #[expect(dead_code, reason = "held for its drop")] FreeOnDrop,
        PhantomData<Tree<C>>,
    ),
}

// SAFETY: a drain owns or shares entries just as a `Tree` does.
unsafe impl<C: Shape + Send + Sync> Send for Drain<C> {}
// SAFETY: as above.
unsafe impl<C: Shape + Send + Sync> Sync for Drain<C> {}

/// Frees a slot when it is dropped, and so also during a panic.
struct FreeOnDrop(Id);

impl Drop for FreeOnDrop {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: only `Drain::own` makes one, for the slot that it is handed.
        unsafe { Frees::new().add(self.0) }
    }
}

impl<C: Shape> Drain<C> {
    /// # Panics
    /// If the root is a node.
    pub(crate) fn new(block: Tree<C>) -> Self {
        assert!(block.root().node().is_none(), "only a block is drained");
        if block.is_empty() || block.root().is_shared() {
            return Self::shared(block);
        }
        let id = block.into_id();
        // SAFETY: this was the block's only share. The drain is made before the summary is dropped, so that
        // a panic there still drops the entries.
        unsafe {
            let drain = Self::own(id);
            drop_summary::<C>(id.address());
            drain
        }
    }

    fn shared(tree: Tree<C>) -> Self {
        let run = tree.root().run();
        let (keys, values) = (
            NonNull::from(run.keys()).cast(),
            NonNull::from(run.values()).cast(),
        );
        Self {
            keys,
            values,
            len: run.len(),
            source: Source::Shared(tree),
        }
    }

    /// # Safety
    /// The caller hands over the slot `id`, of shape `C`, to which nothing else refers.
    #[inline]
    unsafe fn own(id: Id) -> Self {
        let slot = id.address();
        // SAFETY: the caller's promise; pointers into a slot are not null.
        unsafe {
            let header = &*slot.cast::<Header<C::S>>();
            let arrays = Arrays::<C>::new(slot, header.capacity.into(), header.start.into());
            Self {
                keys: NonNull::new_unchecked(arrays.keys).cast(),
                values: NonNull::new_unchecked(arrays.values).cast(),
                len: header.count.into(),
                source: Source::Own(FreeOnDrop(id), PhantomData),
            }
        }
    }

    #[inline(always)]
    fn owns(&self) -> bool {
        matches!(self.source, Source::Own(..))
    }

    /// The entries not taken yet.
    #[inline(always)]
    pub(crate) fn rest(&self) -> Run<'_, C> {
        // SAFETY: they are initialised, and `source` keeps them alive.
        unsafe {
            Run::new(
                slice::from_raw_parts(self.keys.as_ptr().cast(), self.len),
                slice::from_raw_parts(self.values.as_ptr().cast(), self.len),
            )
        }
    }

    /// Removes the outermost `count` entries on `side` from the drain, and returns pointers to their keys
    /// and values. If the drain owned them, the caller now does.
    #[inline(always)]
    fn pass(&mut self, side: Side, count: usize) -> (*mut C::K, *mut C::V) {
        self.len = self
            .len
            .checked_sub(count)
            .expect("the drain has that many entries");
        let (keys, values) = (self.keys.cast::<C::K>(), self.values.cast::<C::V>());
        let (passed, rest) = side.orient((0, count), (self.len, 0)).1;
        // SAFETY: both arrays had `count` more items.
        unsafe {
            (self.keys, self.values) = (keys.add(rest).cast(), values.add(rest).cast());
            (keys.add(passed).as_ptr(), values.add(passed).as_ptr())
        }
    }

    /// Discards the outermost `count` entries on `side`, without cloning them.
    #[inline]
    pub(crate) fn discard(&mut self, side: Side, count: usize) {
        /// Drops the values even if a key's drop panics.
        struct Values<V>(*mut [V]);
        impl<V> Drop for Values<V> {
            #[inline(always)]
            fn drop(&mut self) {
                // SAFETY: the values have left the drain, so nothing else drops them.
                unsafe { ptr::drop_in_place(self.0) }
            }
        }
        /// The keys, the values and the number of the entries to drop. If one's destructor panics, dropping
        /// this guard drops the rest.
        struct Passed<K, V>(*mut K, *mut V, usize);
        impl<K, V> Passed<K, V> {
            #[inline(always)]
            fn drop_in_order(&mut self) {
                // As in std, each value is dropped right after its key. That can be observed only if both
                // have destructors.
                let step = if needs_drop::<K>() && needs_drop::<V>() {
                    1
                } else {
                    self.2
                };
                while self.2 > 0 {
                    let Self(keys, values, len) = *self;
                    (self.0, self.1) = (keys.wrapping_add(step), values.wrapping_add(step));
                    self.2 = len - step;
                    let _values = Values(ptr::slice_from_raw_parts_mut(values, step));
                    // SAFETY: the keys have left the drain, so nothing else drops them.
                    unsafe { ptr::drop_in_place(ptr::slice_from_raw_parts_mut(keys, step)) }
                }
            }
        }
        impl<K, V> Drop for Passed<K, V> {
            #[inline]
            fn drop(&mut self) {
                self.drop_in_order();
            }
        }
        let (keys, values) = self.pass(side, count);
        if self.owns() {
            Passed(keys, values, count).drop_in_order();
        }
    }
}

impl<C: Edit> Drain<C> {
    /// Appends the next `count` entries to `block`.
    #[inline]
    pub(crate) fn pour(&mut self, count: usize, block: &mut EntriesMut<'_, C>) {
        let run = self.rest().slice(0..count);
        if self.owns() {
            // SAFETY: the drain owns these entries, and `pass` below removes them from it.
            unsafe { block.extend_from_raw(run.keys().as_ptr(), run.values().as_ptr(), count) };
        } else {
            block.extend_from_run(run);
        }
        self.pass(Side::Left, count);
    }

    /// Moves the entry out if the drain owns it, and otherwise clones it.
    ///
    /// # Safety
    /// The pointers are those that [`pass`](Self::pass) has just returned.
    #[inline(always)]
    unsafe fn fetch(&self, mut key: *mut C::K, mut value: *mut C::V) -> Entry<C> {
        // A clone is read back through the same pointers. With one read for both cases, a moved
        // entry stays in registers.
        let mut clone;
        // SAFETY: the entry is initialised, and neither the drain nor `clone` will drop what is read.
        unsafe {
            if !self.owns() {
                clone = ManuallyDrop::new(clone_entry::<C>((&*key, &*value)));
                let clone: &mut Entry<C> = &mut clone;
                (key, value) = (&raw mut clone.0, &raw mut clone.1);
            }
            (key.read(), value.read())
        }
    }
}

impl<C: Shape> Default for Drain<C> {
    fn default() -> Self {
        Self::shared(Tree::EMPTY)
    }
}

impl<C: Edit> Iterator for Drain<C> {
    type Item = Entry<C>;

    #[inline]
    fn next(&mut self) -> Option<Entry<C>> {
        (self.len > 0).then(|| {
            let (key, value) = self.pass(Side::Left, 1);
            // SAFETY: the pointers come straight from `pass`.
            unsafe { self.fetch(key, value) }
        })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<C: Edit> DoubleEndedIterator for Drain<C> {
    #[inline]
    fn next_back(&mut self) -> Option<Entry<C>> {
        (self.len > 0).then(|| {
            let (key, value) = self.pass(Side::Right, 1);
            // SAFETY: the pointers come straight from `pass`.
            unsafe { self.fetch(key, value) }
        })
    }
}

impl<C: Edit> ExactSizeIterator for Drain<C> {}

impl<C: Shape> Drop for Drain<C> {
    #[inline]
    fn drop(&mut self) {
        self.discard(Side::Left, self.len);
    }
}

/// # Safety
/// `slot` is of shape `C`, nothing else refers to it, and its summary is not used again.
#[inline(always)]
unsafe fn drop_summary<C: Shape>(slot: *mut u8) {
    // SAFETY: the caller's promise; the flag says that the summary is initialised.
    unsafe {
        let header = &mut *slot.cast::<Header<C::S>>();
        if header.has_summary() {
            header.summary.assume_init_drop();
        }
    }
}

/// Gives up one share, and says whether it was the last. If so, the slot is the caller's.
///
/// # Safety
/// The caller has a share of the slot `id`, of shape `C`.
#[inline(always)]
unsafe fn was_last_share<C: Shape>(id: Id) -> bool {
    // SAFETY: the caller's share keeps the slot alive until it is released. Only the count is borrowed, since
    // another thread may free the slot at once.
    unsafe { (*id.address().cast::<Header<C::S>>()).shares.release() }
}

/// Gives up one share, and frees what only that share kept alive.
///
/// # Safety
/// As for [`was_last_share`].
#[inline(never)]
pub(super) unsafe fn release<C: Shape>(id: Id) {
    // SAFETY: the caller's promise.
    unsafe {
        if !was_last_share::<C>(id) {
        } else if const { needs_drop::<(C::K, C::V, C::S)>() } {
            destroy::<C>(id);
        } else {
            free::<C>(id, None);
        }
    }
}

/// Drops a slot's children and entries in key order, as std does, and then frees it.
///
/// # Safety
/// The caller has given up the last share of this slot of shape `C`.
unsafe fn destroy<C: Shape>(id: Id) {
    /// The children, how many of them have been dropped, and the entries. If a destructor panics, dropping
    /// this guard drops the rest.
    struct Remains<C: Shape>(*mut [Tree<C>], usize, Drain<C>);

    impl<C: Shape> Remains<C> {
        fn drop_in_order(&mut self) {
            let Self(children, passed, entries) = self;
            while *passed < children.len() {
                *passed += 1;
                // SAFETY: the drain keeps the slot allocated, and `passed` ensures that each child is dropped once.
                unsafe { children.cast::<Tree<C>>().add(*passed - 1).drop_in_place() };
                entries.discard(Side::Left, entries.len.min(1));
            }
        }
    }

    impl<C: Shape> Drop for Remains<C> {
        fn drop(&mut self) {
            self.drop_in_order();
        }
    }

    // SAFETY: the caller's promise. The summary is dropped only once guards own the entries and the
    // children, so that a panic there still drops them.
    unsafe {
        let (kind, slot) = id.locate();
        let entries = Drain::<C>::own(id);
        if kind == Kind::Block {
            return drop_summary::<C>(slot);
        }
        (*children::<C>(slot))
            .iter()
            .for_each(|child| child.root().prefetch_header());
        let mut remains = Remains(children::<C>(slot), 0, entries);
        drop_summary::<C>(slot);
        remains.drop_in_order();
    }
}

/// Frees a slot whose contents need no drop, and the slots below it that no other tree shares. Those are
/// often one path that an edit has copied, so they go to the thread's cache for the next edit. From a node
/// with several dead children on down, slots are freed in `batches` instead, one for each kind.
///
/// # Safety
/// The caller has given up the last share of this slot of shape `C`.
unsafe fn free<C: Shape>(id: Id, batches: Option<&mut [Frees; 2]>) {
    let (kind, slot) = id.locate();
    let (mut dead, mut dead_count) = ([Id::NONE; MOST_CHILDREN], 0);
    // SAFETY: the slot is ours. Its share of each child is given up once, before the slot is freed.
    unsafe {
        let header = &*slot.cast::<Header<C::S>>();
        let layout = match kind {
            Kind::Block => block_layout::<C>(header.capacity.into()),
            Kind::Node => {
                let children = &(&*children::<C>(slot))[..=header.count.into()];
                let ids = children.iter().map(|child| child.root().id());
                ids.clone()
                    .for_each(|child| cpu::prefetch(child.address(), 1));
                for child in ids.filter(|child| !child.is_none()) {
                    dead[dead_count] = child;
                    dead_count += usize::from(was_last_share::<C>(child));
                }
                node_layout::<C>()
            }
        };
        let mut new_batches = [Frees::new(), Frees::new()];
        let mut batches = batches.or((dead_count > 1).then_some(&mut new_batches));
        match &mut batches {
            Some(batches) => batches[kind as usize].add(id),
            None => arena::recycle(id, kind, layout),
        }
        for &child in &dead[..dead_count] {
            free::<C>(child, batches.as_deref_mut());
        }
    }
}
