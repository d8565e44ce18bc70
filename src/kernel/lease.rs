//! Scratch memory that is leased from the thread, so that no call needs a large stack.
//!
//! A thread's first lease allocates a *space*, which the thread keeps. Leases may nest, as when a user's
//! closure merges too, and may end in any order. A lease that does not fit goes to a further space, which
//! is given up as soon as the space before it is wholly free.
#![allow(unsafe_code)]

use std::cell::{Cell, UnsafeCell};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

/// Room for `N` items, inline or leased.
///
/// # Safety
/// `start_mut` returns a pointer to room for `N` items, which keeps what is written to it. Once `start_mut` has
/// been called, `start` returns the same pointer. Before that, `start` returns one that is aligned and not null.
pub(crate) unsafe trait Memory<T, const N: usize> {
    const UNUSED: Self;
    fn start(&self) -> *const T;
    fn start_mut(&mut self) -> *mut T;
}

// SAFETY: the value itself is the room for `N` items.
unsafe impl<T, const N: usize> Memory<T, N> for MaybeUninit<[T; N]> {
    const UNUSED: Self = Self::uninit();

    #[inline(always)]
    fn start(&self) -> *const T {
        self.as_ptr().cast()
    }

    #[inline(always)]
    fn start_mut(&mut self) -> *mut T {
        self.as_mut_ptr().cast()
    }
}

/// Room for `N` items, which is leased at its first use.
pub(crate) struct Leased<T, const N: usize> {
    start: *const T,
    lease: Option<Lease>,
}

// SAFETY: the units are aligned and large enough. No other lease has them, and their space stays alive.
unsafe impl<T, const N: usize> Memory<T, N> for Leased<T, N> {
    const UNUSED: Self = Self {
        start: ptr::dangling(),
        lease: None,
    };

    #[inline(always)]
    fn start(&self) -> *const T {
        self.start
    }

    #[inline(always)]
    fn start_mut(&mut self) -> *mut T {
        let row = const {
            let count = size_of::<[T; N]>().div_ceil(size_of::<Unit>());
            assert!(count <= UNITS && align_of::<T>() <= align_of::<Unit>());
            // Items of size zero still take a unit.
            ((1 << count) - 1) | 1
        };
        if self.lease.is_none() {
            // The sanitizer sees only whole allocations. So under it a lease takes a whole space, and its
            // items lie at the end, where an overrun is caught.
            let lease = Lease::take(if cfg!(asan) { ALL } else { row });
            let offset =
                usize::from(cfg!(asan)) * (size_of::<[Unit; UNITS]>() - size_of::<[T; N]>());
            self.start = lease.start().wrapping_byte_add(offset).cast();
            // There is no old lease to drop.
            std::mem::forget(self.lease.replace(lease));
        }
        self.start.cast_mut()
    }
}

/// Memory is leased in these units. The size suits most buffers, which take a power of two and a little slack.
#[repr(C, align(64))]
struct Unit([u8; 2048 + 128]);

/// The units in a space, which come to 102 KiB. One merge holds up to about 40.
const UNITS: usize = 48;
/// A bit for each unit.
const ALL: u64 = (1 << UNITS) - 1;
/// The bit that keeps a space alive while none of its units is leased. The thread holds this bit of its
/// first space, and each space holds this bit of the next.
const KEEPER: u64 = 1 << UNITS;

/// Memory to lease from. It is freed when all its bits have come back.
struct Space {
    /// The bits that no lease has.
    free: Cell<u64>,
    next: Cell<Option<Lease>>,
    /// The units are the spare capacity of this empty vector.
    units: Vec<UnsafeCell<Unit>>,
}

/// Some bits of a space, which no other lease has.
struct Lease(NonNull<Space>, u64);

thread_local!(static FIRST: Lease = Lease::new_space());

impl Lease {
    #[cold]
    fn new_space() -> Self {
        let space = Box::new(Space {
            free: Cell::new(ALL),
            next: Cell::new(None),
            units: Vec::with_capacity(UNITS),
        });
        Self(Box::leak(space).into(), KEEPER)
    }

    #[inline(always)]
    fn space(&self) -> &Space {
        // SAFETY: this lease's bits keep it alive.
        unsafe { self.0.as_ref() }
    }

    #[inline(always)]
    fn start(&self) -> *mut Unit {
        UnsafeCell::raw_get(self.space().units.as_ptr())
            .wrapping_add(self.1.trailing_zeros() as usize)
    }

    /// Leases the first adjacent free units in the space that `self` keeps alive. `row` has one low bit set
    /// for each unit that is wanted.
    #[inline(always)]
    fn take_here(&self, row: u64) -> Option<Self> {
        let (free, mut untried) = (&self.space().free, self.space().free.get());
        while untried != 0 {
            let first = untried.trailing_zeros();
            if untried >> first & row == row {
                free.set(free.get() ^ row << first);
                return Some(Self(self.0, row << first));
            }
            // The lowest row of free units is too short. The carry of this addition clears it.
            untried &= untried + (1 << first);
        }
        None
    }

    /// As [`take_here`](Self::take_here), from the first of the thread's spaces that has such units.
    #[cold]
    #[inline(never)]
    fn take(row: u64) -> Self {
        match FIRST.try_with(|first| first.take_here(row)) {
            Ok(Some(lease)) => lease,
            _ => Self::take_further(row),
        }
    }

    #[cold]
    #[inline(never)]
    fn take_further(row: u64) -> Self {
        let Ok(mut space) = FIRST.try_with(|first| first.0) else {
            // The thread is exiting and has given up its space, so each lease makes a space of its own.
            return Self::new_space()
                .take_here(row)
                .expect("a space holds any lease");
        };
        loop {
            // SAFETY: the thread keeps the first space, and each space the next.
            let next = &unsafe { space.as_ref() }.next;
            let keeper = next.take().unwrap_or_else(Self::new_space);
            let lease = keeper.take_here(row);
            space = keeper.0;
            next.set(Some(keeper));
            if let Some(lease) = lease {
                return lease;
            }
        }
    }

    /// Called when none of the space's units is leased. It gives up the next space, and frees this one if
    /// its `KEEPER` bit has come back too.
    #[inline(never)]
    fn after_last_unit(&mut self) {
        self.space().next.set(None);
        if self.space().free.get() == ALL | KEEPER {
            // SAFETY: the space is a leaked `Box`, and all its bits are back, so no other lease points to it.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        let free = self.space().free.get() | self.1;
        self.space().free.set(free);
        if free & ALL == ALL {
            self.after_last_unit();
        }
    }
}

#[test]
fn leases_never_overlap() {
    let (mut random, mut held) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..5000 {
        let count = random.usize(1..=UNITS).div_ceil(random.usize(1..9));
        let lease = Lease::take((1 << count) - 1);
        let (start, end) = (lease.start(), lease.start().wrapping_add(count));
        assert!(end.addr() <= lease.space().units.as_ptr().wrapping_add(UNITS).addr());
        assert!(held.iter().all(|&(from, to, _)| end <= from || to <= start));
        held.push((start, end, lease));
        held.retain(|_| random.u8(..8) > 0);
    }
}
