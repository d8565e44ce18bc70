//! Kinds of keys and values, and how they are drawn.

use fastrand::Rng;

/// A key or a value that can enter a checksum at next to no cost.
pub trait Summand: Clone {
    fn summand(&self) -> u64;
}

/// A value that holds a number, which is its summand.
pub trait Value: Summand {
    fn holding(number: u64) -> Self;
}

/// A key of a user's own type, of which a library knows only `Ord`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Newtype<T>(pub T);

/// A value of 128 bytes.
pub type Wide = [u64; 16];

impl Summand for u64 {
    #[inline]
    fn summand(&self) -> u64 {
        *self
    }
}

impl Summand for u32 {
    #[inline]
    fn summand(&self) -> u64 {
        (*self).into()
    }
}

impl Summand for i64 {
    #[inline]
    fn summand(&self) -> u64 {
        self.cast_unsigned()
    }
}

impl<A: Clone, B: Summand> Summand for (A, B) {
    #[inline]
    fn summand(&self) -> u64 {
        self.1.summand()
    }
}

impl<T: Copy + Into<u64>> Summand for [T; 16] {
    fn summand(&self) -> u64 {
        self[0].into()
    }
}

impl Summand for String {
    #[inline]
    fn summand(&self) -> u64 {
        self.len() as u64
    }
}

impl Summand for Vec<u8> {
    #[inline]
    fn summand(&self) -> u64 {
        self.len() as u64
    }
}

impl<T: Summand> Summand for Newtype<T> {
    fn summand(&self) -> u64 {
        self.0.summand()
    }
}

impl Value for u64 {
    #[inline]
    fn holding(number: u64) -> Self {
        number
    }
}

impl Value for Wide {
    #[inline]
    fn holding(number: u64) -> Self {
        [number; 16]
    }
}

/// 10 to 16 hexadecimal digits.
pub fn hex(rng: &mut Rng) -> String {
    let mut digits = format!("{:016x}", rng.u64(..));
    digits.truncate(rng.usize(10..=16));
    digits
}

/// URLs that share 21 bytes, and then fall into 50 folders.
pub fn url(rng: &mut Rng) -> String {
    let folder = Rng::with_seed(rng.u64(..50)).u32(..);
    format!("https://shop.example/{folder:08x}/{}", hex(rng))
}

/// Makes of `draw` a source of any number of distinct keys, in random order.
pub fn distinct<K: Ord>(draw: impl Fn(&mut Rng) -> K) -> impl Fn(&mut Rng, usize) -> Vec<K> {
    move |rng, count| {
        let mut keys = Vec::with_capacity(count);
        while keys.len() < count {
            keys.extend((keys.len()..count).map(|_| draw(rng)));
            keys.sort();
            keys.dedup();
        }
        rng.shuffle(&mut keys);
        keys
    }
}
