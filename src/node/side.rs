//! Left and right as a value, so that mirrored code is written once.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    /// The outermost index on this side of `0..=last`: 0 on the left, and `last` on the right.
    #[inline(always)]
    pub(crate) fn end(self, last: usize) -> usize {
        self.orient(0, last).1
    }

    #[inline(always)]
    pub(crate) fn other(self) -> Self {
        if self == Self::Left {
            Self::Right
        } else {
            Self::Left
        }
    }

    /// Turns a pair (left, right) into (away from this side, toward this side). It is its own inverse.
    #[inline(always)]
    pub(crate) fn orient<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Right {
            (first, second)
        } else {
            (second, first)
        }
    }
}
