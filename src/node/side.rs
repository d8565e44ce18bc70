//! Left and right as a value, so that mirrored code is written once.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Side {
    Left,
    Right,
}

impl Side {
    #[inline(always)]
    pub(crate) fn right_if(is_right: bool) -> Self {
        if is_right { Self::Right } else { Self::Left }
    }

    #[inline(always)]
    pub(crate) fn other(self) -> Self {
        if self == Self::Left {
            Self::Right
        } else {
            Self::Left
        }
    }

    /// Turns (left, right) into (away from this side, toward it), and back.
    #[inline(always)]
    pub(crate) fn orient<T>(self, first: T, second: T) -> (T, T) {
        if self == Self::Right {
            (first, second)
        } else {
            (second, first)
        }
    }
}
