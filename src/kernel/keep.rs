//! Which keys a set operation keeps.

/// Which keys a set operation keeps: those only on the left, on both sides, only on the right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Keep {
    pub(crate) left: bool,
    pub(crate) both: bool,
    pub(crate) right: bool,
}

impl Keep {
    pub(crate) const UNION: Self = Self::new(true, true, true);
    pub(crate) const INTERSECTION: Self = Self::new(false, true, false);
    pub(crate) const DIFFERENCE: Self = Self::new(true, false, false);
    pub(crate) const SYMMETRIC_DIFFERENCE: Self = Self::new(true, false, true);

    const fn new(left: bool, both: bool, right: bool) -> Self {
        Self { left, both, right }
    }

    /// The same operation, with its sides swapped.
    pub(crate) fn mirrored(self) -> Self {
        Self::new(self.right, self.both, self.left)
    }
}
