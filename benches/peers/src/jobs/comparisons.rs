//! Counts the key comparisons of set algebra, against the least that any algorithm needs.

use std::cell::Cell;
use std::cmp::Ordering;
use std::iter::successors;

use rig::Entrant;

use crate::contestant::{Algebra, Collection, Op};
use crate::digest::Digest;
use crate::load::{Key, Load, Shape};
use crate::sets::{Chunkmap, Imbl, Std};

/// The comparisons that any operation may make besides its share of the bound.
const ALLOWANCE: f64 = 64.0;

thread_local! {
    static COMPARISONS: Cell<u64> = const { Cell::new(0) };
}

/// A key that counts its comparisons on this thread. Each call counts one, whatever its kind.
#[derive(Clone, Debug)]
pub struct Counted(u64);

impl Ord for Counted {
    fn cmp(&self, other: &Self) -> Ordering {
        COMPARISONS.set(COMPARISONS.get() + 1);
        self.0.cmp(&other.0)
    }
}

impl PartialOrd for Counted {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Counted {}

impl Key for Counted {
    fn from_u64(key: u64) -> Self {
        Counted(key)
    }

    fn to_u64(&self) -> u64 {
        self.0
    }
}

/// log₂ C(m + n, m).
fn lower_bound(small: usize, large: usize) -> f64 {
    let factors = (1..=small).map(|index| (large + index) as f64 / index as f64);
    factors.map(f64::log2).sum()
}

/// The worst (comparisons − 64) ÷ bound over the four operations, either way round, with the
/// smaller side's size halving from this many keys down to one.
#[derive(Clone, Copy)]
pub struct Comparisons(pub usize);

impl Comparisons {
    fn worst<C: Collection>(self, combine: fn(&C, Op, &C) -> C) -> f64 {
        let large = Load::new(Shape::Sparse, self.0);
        let mut worst = 0.0;
        for draws in successors(Some(large.draws), |&draws| (draws > 1).then_some(draws / 2)) {
            let small = Load {
                draws,
                ..large.other(0)
            };
            let bound = lower_bound(small.sorted().len(), large.sorted().len());
            for (left, right) in [(large, small), (small, large)] {
                let (left_set, right_set) = (left.built::<C>(), right.built::<C>());
                for op in [
                    Op::Union,
                    Op::Intersection,
                    Op::Difference,
                    Op::SymmetricDifference,
                ] {
                    COMPARISONS.set(0);
                    let result = combine(&left_set, op, &right_set);
                    let factor = (COMPARISONS.get() as f64 - ALLOWANCE) / bound;
                    Digest::of_merge(op, &left.sorted(), &right.sorted()).check(&result);
                    worst = factor.max(worst);
                }
            }
        }
        worst
    }

    /// `combine` must stay on the calling thread.
    pub fn enter<C: Collection>(self, combine: fn(&C, Op, &C) -> C) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || move || self.worst(combine))
    }

    fn peer<C: Algebra>(self) -> Entrant<'static> {
        self.enter(C::combine)
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        each![self.peer: Std<Counted>, Imbl<Counted>, Chunkmap<Counted>]
    }
}
