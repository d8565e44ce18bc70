//! The keys that workloads run on.
//!
//! Every load is a list of `u64`. Other key types are images of it that keep its order, so one
//! reference answer serves them all.

use std::f64::consts::TAU;
use std::rc::Rc;

use rig::keys::{sorted_distinct, splitmix64};

use crate::cache::cached;
use crate::contestant::Collection;

/// How keys are distributed.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Uniform over `start..start + width`.
    Dense { start: u64, width: u64 },
    /// One key in every four integers, so that no draw repeats another.
    Distinct,
    /// Uniform over all 64 bits.
    Sparse,
    /// Floats, uniform between 0 and 1.
    Uniform,
    /// Floats, normally distributed.
    Gaussian { mean: f64, sigma: f64 },
}

/// A reproducible list of keys.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    pub shape: Shape,
    pub seed: u64,
    pub draws: usize,
}

impl Load {
    pub fn new(shape: Shape, draws: usize) -> Self {
        Load {
            shape,
            seed: 1,
            draws,
        }
    }

    /// `draws` keys from a range four times as wide.
    pub fn dense(draws: usize) -> Self {
        let width = 4 * draws as u64;
        Load::new(Shape::Dense { start: 0, width }, draws)
    }

    /// Independent draws from the same distribution.
    pub fn other(self, draws: usize) -> Self {
        Load {
            seed: self.seed + 1,
            ..Load::new(self.shape, draws)
        }
    }

    /// The keys as drawn, with repeats.
    pub fn unsorted(self) -> Vec<u64> {
        let unit = |draw: u64| ((draw >> 11) + 1) as f64 / (1u64 << 53) as f64;
        let draws = splitmix64(self.seed).zip(splitmix64(!self.seed));
        let keys = (0..self.draws as u64).zip(draws);
        keys.map(|(index, (draw, second))| match self.shape {
            Shape::Dense { start, width } => start + draw % width,
            Shape::Distinct => 4 * index + draw % 4,
            Shape::Sparse => draw,
            Shape::Uniform => unit(draw).to_u64(),
            Shape::Gaussian { mean, sigma } => {
                let normal = (-2.0 * unit(draw).ln()).sqrt() * (TAU * unit(second)).cos();
                (mean + sigma * normal).to_u64()
            }
        })
        .collect()
    }

    /// The distinct keys, ascending.
    pub fn sorted(self) -> Rc<Vec<u64>> {
        cached(self, || match self.shape {
            // Scaling keeps the order, so one sorted sample serves every mean and σ.
            Shape::Gaussian { mean, sigma } if (mean, sigma) != (0.0, 1.0) => {
                let shape = Shape::Gaussian {
                    mean: 0.0,
                    sigma: 1.0,
                };
                let normal = Load { shape, ..self }.sorted();
                let scale = |&key| (mean + sigma * f64::from_u64(key)).to_u64();
                sorted_distinct(normal.iter().map(scale).collect())
            }
            _ => sorted_distinct(self.unsorted()),
        })
    }

    /// The keys as a collection, built in bulk.
    pub fn built<C: Collection>(self) -> Rc<C> {
        cached(self, || C::from_sorted(&self.sorted()))
    }

    /// `count` of the keys, picked at random with repeats.
    pub fn sample(self, seed: u64, count: usize) -> Vec<u64> {
        let keys = self.sorted();
        let picks = splitmix64(seed).take(count);
        picks.map(|pick| keys[pick as usize % keys.len()]).collect()
    }
}

/// A key type, as an image of `u64` that keeps the order.
pub trait Key: Clone + PartialOrd + Send + Sync + std::fmt::Debug + 'static {
    fn from_u64(key: u64) -> Self;
    fn to_u64(&self) -> u64;
}

impl Key for u64 {
    #[inline]
    fn from_u64(key: u64) -> Self {
        key
    }

    #[inline]
    fn to_u64(&self) -> u64 {
        *self
    }
}

impl Key for String {
    fn from_u64(key: u64) -> Self {
        format!("{key:016x}")
    }

    fn to_u64(&self) -> u64 {
        u64::from_str_radix(self, 16).expect("hexadecimal")
    }
}

const SIGN: u64 = 1 << 63;

impl Key for f64 {
    #[inline]
    fn from_u64(key: u64) -> Self {
        f64::from_bits(if key >= SIGN { key ^ SIGN } else { !key })
    }

    #[inline]
    fn to_u64(&self) -> u64 {
        let bits = self.to_bits();
        if bits >= SIGN { !bits } else { bits ^ SIGN }
    }
}

/// An `f64` with a total order.
pub type Float = ordered_float::OrderedFloat<f64>;

impl Key for Float {
    #[inline]
    fn from_u64(key: u64) -> Self {
        f64::from_u64(key).into()
    }

    #[inline]
    fn to_u64(&self) -> u64 {
        self.0.to_u64()
    }
}
