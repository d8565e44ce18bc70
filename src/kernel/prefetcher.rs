//! Loads a merge's next input while it works on the last.

use super::Buffer;
use crate::cpu::{self, LINE};

/// How much a [`Prefetcher`] loads in one step.
const PIECE: usize = 4 * LINE;
const MOST_PIECES: usize = 256;

/// A queue of memory that will be used soon. A computation prefetches it a piece at a time as it goes,
/// which hides the wait for its next input. Prefetching it all at once would stall the computation, and
/// AMD's processors would drop most of the prefetches.
pub(crate) struct Prefetcher {
    pieces: Buffer<*const u8, MOST_PIECES>,
    /// How many of the pieces have been loaded.
    loaded: usize,
}

impl Default for Prefetcher {
    #[inline]
    fn default() -> Self {
        Self {
            pieces: Buffer::new(),
            loaded: 0,
        }
    }
}

impl Prefetcher {
    /// How many pieces are waiting.
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.pieces.len() - self.loaded
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.pieces.clear();
        self.loaded = 0;
    }

    /// Adds `bytes` bytes from `start`, which need not be valid, as far as the queue has room.
    #[inline]
    pub(crate) fn add(&mut self, start: *const u8, bytes: usize) {
        if self.loaded > 0 {
            self.pieces.copy_within(self.loaded.., 0);
            self.pieces.truncate(self.len());
            self.loaded = 0;
        }
        let count = bytes.div_ceil(PIECE).min(MOST_PIECES - self.pieces.len());
        (self.pieces).extend_with(count, |piece| start.wrapping_add(piece * PIECE));
    }

    /// Loads the next piece, if there is one.
    #[inline(always)]
    pub(crate) fn step(&mut self) {
        if let Some(&piece) = self.pieces.get(self.loaded) {
            self.loaded += 1;
            for line in 0..PIECE / LINE {
                cpu::prefetch_line(piece.wrapping_add(line * LINE));
            }
        }
    }
}
