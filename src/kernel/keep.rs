//! Which keys a set operation keeps.

/// Which keys a set operation keeps: those only on the left, on both sides, only on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Keep {
    pub(crate) left: bool,
    pub(crate) both: bool,
    pub(crate) right: bool,
}

impl Keep {
    pub(crate) const UNION: Self = Self {
        left: true,
        both: true,
        right: true,
    };
    pub(crate) const INTERSECTION: Self = Self {
        left: false,
        both: true,
        right: false,
    };
    pub(crate) const DIFFERENCE: Self = Self {
        left: true,
        both: false,
        right: false,
    };
    pub(crate) const SYMMETRIC_DIFFERENCE: Self = Self {
        left: true,
        both: false,
        right: true,
    };

    /// The same operation, with its sides swapped.
    pub(crate) fn mirrored(self) -> Self {
        Self {
            left: self.right,
            right: self.left,
            ..self
        }
    }
}
