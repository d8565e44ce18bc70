//! Why a request for memory failed.

/// A request that the arena could not meet.
#[derive(Debug)]
pub(crate) enum Refusal {
    /// All page numbers are in use.
    NoIds,
    /// The global allocator returned null.
    NoMemory { bytes: usize },
}

impl Refusal {
    /// Panics with the cause. Call it with no lock held, since a panic hook may use the arena.
    #[cold]
    pub(crate) fn raise(self) -> ! {
        match self {
            Self::NoIds => {
                panic!("jointree: the arena is full: its 32-bit ids reach 64 GiB, in 2^20 pages")
            }
            Self::NoMemory { bytes } => {
                panic!("jointree: the allocator refused a segment of {bytes} bytes")
            }
        }
    }
}
