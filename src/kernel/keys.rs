//! What is known of a key type. Each answer is a constant once the type is.

/// Whether a comparison is likely to be a few instructions, so that a mispredicted branch costs
/// more than it does. This only picks between equivalent loops.
#[inline(always)]
pub(crate) const fn is_cheap<K>() -> bool {
    !std::mem::needs_drop::<K>() && size_of::<K>() <= 16
}

#[inline(always)]
pub(super) fn is<K, T: 'static>() -> bool {
    typeid::of::<K>() == typeid::of::<T>()
}

/// Whether `K` is exactly one of the primitive integers.
#[inline(always)]
pub(crate) fn is_integer<K>() -> bool {
    macro_rules! any_of {
        ($($integer:ty)*) => { $(is::<K, $integer>())||* };
    }
    any_of!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize)
}

#[inline(always)]
pub(crate) fn is_unit<V>() -> bool {
    is::<V, ()>()
}

/// Whether equal keys are known to be alike in every way, so that either may stand for the other.
#[inline(always)]
pub(crate) fn is_interchangeable<K>() -> bool {
    is_integer::<K>() || is::<K, char>() || is::<K, String>()
}
