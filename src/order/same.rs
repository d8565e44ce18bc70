//! Whether a value is unchanged. `==` cannot tell that of floats: a NaN is unequal to itself, and the
//! two zeros are equal.

use super::types::Erased;

/// A type made of floats, which is unchanged if their bits are.
trait Bits: 'static {
    fn has_bits_of(&self, other: &Self) -> bool;
}

impl Bits for f64 {
    fn has_bits_of(&self, other: &Self) -> bool {
        self.to_bits() == other.to_bits()
    }
}

impl Bits for f32 {
    fn has_bits_of(&self, other: &Self) -> bool {
        self.to_bits() == other.to_bits()
    }
}

fn have_same_bits<T: Bits>(a: &[T], b: &[T]) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.has_bits_of(b))
}

impl<T: Bits> Bits for Option<T> {
    fn has_bits_of(&self, other: &Self) -> bool {
        have_same_bits(self.as_slice(), other.as_slice())
    }
}

impl<T: Bits> Bits for Vec<T> {
    fn has_bits_of(&self, other: &Self) -> bool {
        have_same_bits(self, other)
    }
}

impl<T: Bits, const N: usize> Bits for [T; N] {
    fn has_bits_of(&self, other: &Self) -> bool {
        have_same_bits(self, other)
    }
}

impl<T: Bits> Bits for (T, T) {
    fn has_bits_of(&self, other: &Self) -> bool {
        self.0.has_bits_of(&other.0) && self.1.has_bits_of(&other.1)
    }
}

impl<T: Bits> Bits for (T, T, T) {
    fn has_bits_of(&self, other: &Self) -> bool {
        self.0.has_bits_of(&other.0) && self.1.has_bits_of(&other.1) && self.2.has_bits_of(&other.2)
    }
}

/// Whether the two have the same bits, if they are floats `F` or one of the common types made of those. For
/// any other type it is `None`.
#[inline]
fn compare_floats<F: Bits>(a: Erased<'_>, b: Erased<'_>) -> Option<bool> {
    #[inline]
    fn of_type<T: Bits>(a: Erased<'_>, b: Erased<'_>) -> Option<bool> {
        Some(a.get::<T>()?.has_bits_of(b.get()?))
    }
    of_type::<F>(a, b)
        .or_else(|| of_type::<Option<F>>(a, b))
        .or_else(|| of_type::<Vec<F>>(a, b))
        .or_else(|| of_type::<(F, F)>(a, b))
        .or_else(|| of_type::<(F, F, F)>(a, b))
        .or_else(|| of_type::<[F; 2]>(a, b))
        .or_else(|| of_type::<[F; 3]>(a, b))
        .or_else(|| of_type::<[F; 4]>(a, b))
}

/// Whether `new` is the same as `old`: by their bits for floats and the common types made of them, and
/// otherwise by `==`.
#[inline]
pub(crate) fn is_unchanged<V: PartialEq>(old: &V, new: &V) -> bool {
    let (a, b) = (Erased::new(old), Erased::new(new));
    (compare_floats::<f64>(a, b).or_else(|| compare_floats::<f32>(a, b)))
        .unwrap_or_else(|| old == new)
}
