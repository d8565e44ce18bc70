//! Reservations: an edit makes sure of the slots that it may need before it changes anything.

use std::alloc::Layout;
use std::cell::Cell;

use super::class::Kind;
use super::refusal::Refusal;

/// Up to `count` slots, none larger than `layout`.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub(crate) layout: Layout,
    pub(crate) count: usize,
}

/// The right to some slots, whatever the allocator says.
pub(crate) struct Reservation(Cell<[Need; 2]>);

thread_local! {
    /// What is left of the innermost cover, by kind.
    static COVER: Cell<Option<[Need; 2]>> = const { Cell::new(None) };
}

pub(crate) fn reserve(nodes: Need, blocks: Need) -> Result<Reservation, Refusal> {
    #[cfg(feature = "_faults")]
    super::faults::request(blocks.layout.size())?;
    Ok(Reservation(Cell::new([blocks, nodes])))
}

impl Reservation {
    /// Runs `f`. Its requests on this thread are not refused while the reservation lasts.
    pub(crate) fn cover<R>(&self, f: impl FnOnce() -> R) -> R {
        struct Restore<'a>(&'a Reservation, Option<[Need; 2]>);
        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                if let Some(left) = COVER.replace(self.1) {
                    self.0.0.set(left);
                }
            }
        }
        let _restore = Restore(self, COVER.replace(Some(self.0.get())));
        f()
    }
}

/// Counts a slot against the innermost cover, if that has one left.
pub(super) fn charge(kind: Kind, layout: Layout) -> bool {
    let Some(mut left) = COVER.get() else {
        return false;
    };
    let need = &mut left[kind as usize];
    let is_covered = need.count > 0 && layout.size() <= need.layout.size();
    need.count -= usize::from(is_covered);
    COVER.set(Some(left));
    is_covered
}
