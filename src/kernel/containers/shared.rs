//! Slices that versions share, and copy on write. They replace `Arc<[T]>`, whose handle takes 16 bytes, and which
//! cannot grow.
#![allow(unsafe_code)]

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ops::{Deref, Range};
use std::ptr::NonNull;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use super::{Bitmap, WORDS};

/// The start of an allocation. Room for `capacity` items follows, of which `len` are initialised.
#[repr(C, align(8))]
struct Header {
    shares: AtomicU32,
    len: u16,
    capacity: u16,
}

/// Past this count, a new share is refused. The upper half of the range leaves room for threads that race past the
/// check.
const MOST_SHARES: u32 = u32::MAX / 2;

/// One share of up to 65,535 items, which are written only while there is no other share.
// It is packed, so that it fits beside a tag and a count in a container's 12 bytes.
#[repr(C, packed(2))]
pub(crate) struct SharedSlice<T: Copy> {
    header: NonNull<Header>,
    items: PhantomData<Arc<T>>,
}

// SAFETY: as for `Arc`: the count is atomic, and shared items are only read.
unsafe impl<T: Copy + Send + Sync> Send for SharedSlice<T> {}
// SAFETY: as above.
unsafe impl<T: Copy + Send + Sync> Sync for SharedSlice<T> {}

impl<T: Copy> SharedSlice<T> {
    /// The offset of the items in the allocation. A bitmap's words start at 32 bytes, so that their vectors are aligned
    /// whenever the allocation is, as large ones usually are.
    const OFFSET: usize = {
        assert!(align_of::<T>() <= align_of::<Header>() && size_of::<T>() <= 8);
        if size_of::<T>() == 8 {
            32
        } else {
            size_of::<Header>()
        }
    };

    #[inline(always)]
    fn layout(capacity: u16) -> Layout {
        let size = Self::OFFSET + usize::from(capacity) * size_of::<T>();
        Layout::from_size_align(size, align_of::<Header>()).expect("under 1 MiB")
    }

    #[inline(always)]
    fn with_capacity(capacity: usize) -> Self {
        let capacity = u16::try_from(capacity).expect("a container has few items");
        let layout = Self::layout(capacity);
        // SAFETY: the layout's size is not zero.
        let Some(header) = NonNull::new(unsafe { alloc::alloc(layout) }.cast::<Header>()) else {
            alloc::handle_alloc_error(layout)
        };
        let shares = AtomicU32::new(1);
        // SAFETY: the allocation is new, and starts with room for a header.
        unsafe {
            header.write(Header {
                shares,
                len: 0,
                capacity,
            })
        };
        Self {
            header,
            items: PhantomData,
        }
    }

    /// The `parts`, end to end, with room for `spare` more items.
    #[inline]
    pub(crate) fn concat<const N: usize>(parts: [&[T]; N], spare: usize) -> Self {
        let len = parts
            .iter()
            .fold(0, |len: usize, part| len.saturating_add(part.len()));
        let new = Self::with_capacity(len.saturating_add(spare));
        // SAFETY: `new` is unshared, and has room for all the parts, which then initialise `len` items.
        unsafe {
            let mut end = new.start();
            for part in parts {
                end.copy_from_nonoverlapping(part.as_ptr(), part.len());
                end = end.add(part.len());
            }
            new.set_len(len);
        }
        new
    }

    #[inline(always)]
    fn header(&self) -> &Header {
        // SAFETY: this share keeps the header alive, and it is written only through `&mut self`.
        unsafe { { self.header }.as_ref() }
    }

    #[inline(always)]
    fn start(&self) -> *mut T {
        self.header.as_ptr().wrapping_byte_add(Self::OFFSET).cast()
    }

    /// # Safety
    /// `self` must be the only share, nothing may borrow from it, and `len` items must be initialised.
    #[inline(always)]
    unsafe fn set_len(&self, len: usize) {
        // SAFETY: the caller's promise. Initialised items are within the capacity, a `u16`.
        unsafe { (*self.header.as_ptr()).len = len as u16 }
    }

    /// Whether there is another share. If not, all reads through earlier shares happened before this call returned, so
    /// the caller may write.
    #[inline(always)]
    fn is_shared(&self) -> bool {
        self.header().shares.load(Ordering::Acquire) != 1
    }

    /// Replaces the items at `range` with `new`. The capacity stays within about twice the length.
    #[inline]
    pub(crate) fn splice(&mut self, range: Range<usize>, new: &[T]) {
        let (before, after) = (&self[..range.start], &self[range.end..]);
        let len = before.len() + new.len() + after.len();
        let (capacity, is_shared) = (usize::from(self.header().capacity), self.is_shared());
        if is_shared || len > capacity || len + 8 < capacity / 2 {
            // A copy of a shared slice gets no spare room, since a version in a history is often edited only once.
            let spare = if is_shared { 0 } else { len / 4 + 4 };
            *self = Self::concat([before, new, after], spare);
            return;
        }
        let moved = after.len();
        // SAFETY: this is the only share. `range`'s ends were checked against the old length, and
        // `len` against the capacity. `new` cannot lie in a slice that is borrowed exclusively.
        unsafe {
            let gap = self.start().add(range.start);
            gap.add(new.len())
                .copy_from(self.start().add(range.end), moved);
            gap.copy_from_nonoverlapping(new.as_ptr(), new.len());
            self.set_len(len);
        }
    }

    /// Whether there is room for more items.
    pub(crate) fn has_spare_room(&self) -> bool {
        self.header().len < self.header().capacity
    }
}

impl<T: Copy> Deref for SharedSlice<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `len` items are initialised, and stay unwritten while this share is borrowed.
        unsafe { std::slice::from_raw_parts(self.start(), self.header().len.into()) }
    }
}

impl<T: Copy> Clone for SharedSlice<T> {
    #[inline]
    fn clone(&self) -> Self {
        let shares = &self.header().shares;
        if shares.fetch_add(1, Ordering::Relaxed) > MOST_SHARES {
            shares.fetch_sub(1, Ordering::Relaxed);
            panic!("jointree: a container is shared 2^31 times, the limit of its share count");
        }
        Self {
            header: self.header,
            items: PhantomData,
        }
    }
}

impl<T: Copy> Drop for SharedSlice<T> {
    #[inline]
    fn drop(&mut self) {
        if self.is_shared() && self.header().shares.fetch_sub(1, Ordering::Release) != 1 {
            return;
        }
        // This load orders the other owners' reads before the free. A fence would do too, but ThreadSanitizer does not
        // see fences.
        self.header().shares.load(Ordering::Acquire);
        let layout = Self::layout(self.header().capacity);
        // SAFETY: this was the last share, and the allocation was made with this layout.
        unsafe { alloc::dealloc(self.header.as_ptr().cast(), layout) }
    }
}

/// A [`SharedSlice`] of exactly [`WORDS`] words, so that a look-up need not read its header.
#[derive(Clone)]
pub(crate) struct SharedBitmap(SharedSlice<u64>);

impl SharedBitmap {
    #[inline(always)]
    pub(crate) fn from_fn(mut word: impl FnMut(usize) -> u64) -> Self {
        let new = SharedSlice::<u64>::with_capacity(WORDS);
        let start = new.start();
        for index in 0..WORDS {
            // SAFETY: `new` is unshared, and has room for `WORDS` words.
            unsafe { start.add(index).write(word(index)) };
        }
        // SAFETY: all have been written.
        unsafe { new.set_len(WORDS) };
        Self(new)
    }

    #[inline(always)]
    pub(crate) fn is_shared(&self) -> bool {
        self.0.is_shared()
    }

    /// The words, copied first if they are shared.
    #[inline]
    pub(crate) fn make_mut(&mut self) -> &mut Bitmap {
        if self.is_shared() {
            self.0 = SharedSlice::concat([&self.0], 0);
        }
        // SAFETY: there are `WORDS` words, and `self`, borrowed exclusively, has their only share.
        unsafe { &mut *self.0.start().cast() }
    }
}

impl Deref for SharedBitmap {
    type Target = Bitmap;

    #[inline(always)]
    fn deref(&self) -> &Bitmap {
        // SAFETY: there are `WORDS` words, which stay unwritten while this share is borrowed.
        unsafe { &*self.0.start().cast() }
    }
}

#[test]
fn a_share_count_stops_before_it_wraps() {
    let slice = SharedSlice::concat([&[1_u16]], 0);
    slice
        .header()
        .shares
        .store(MOST_SHARES + 1, Ordering::Relaxed);
    let message = std::panic::catch_unwind(|| slice.clone()).err().unwrap();
    assert!(message.downcast_ref::<&str>().unwrap().contains("2^31"));
    assert_eq!(
        slice.header().shares.swap(1, Ordering::Relaxed),
        MOST_SHARES + 1
    );
}
