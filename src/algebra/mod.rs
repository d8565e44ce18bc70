//! The paper's `union`, `intersect` and `difference` (its Figure 1), and the symmetric difference.
//!
//! All four are one recursion, which reads two trees and feeds a [`Sink`]. An [`Operation`] is the sink that builds a
//! set or a map. Other sinks count the common keys, or pair their values.

pub(crate) mod align;
mod append;
mod assign;
pub(crate) mod build;
pub(crate) mod count;
mod many;
mod merge;
mod operation;
pub(crate) mod other_order;
mod plan;
mod resolve;
pub(crate) mod versions;
mod window;
mod zip;

pub(crate) use append::append;
pub(crate) use many::fold_all;
pub(crate) use operation::Operation;
pub(crate) use zip::zip;

use crate::node::{Forkable, Pair, Shape};
use crate::order::Order;
use crate::tree::fork::{self, GRAIN, work};
use crate::tree::span::Span;

/// The two sides of a set operation, or the parts of them that lie between the same two keys.
pub(crate) type Sides<'a, L, R> = (Span<'a, L>, Span<'a, R>);

/// What the recursion makes of two trees.
pub(crate) trait Sink<L: Shape, R: Shape> {
    type Out;

    /// The result for these sides, or `None` to have the recursion divide them. If `is_small`, it must give a result.
    /// The sides are always small if either is empty.
    fn base(&self, sides: Sides<'_, L, R>, is_small: bool) -> Option<Self::Out>;

    /// Combines the results for two halves with the entry that lies between them.
    fn join(
        &self,
        low: Half<'_, L, R, Self::Out>,
        middle: Middle<'_, L, R>,
        high: Half<'_, L, R, Self::Out>,
    ) -> Self::Out;

    /// Whether this result for one part decides the whole, so that the recursion can stop.
    fn is_final(_: &Self::Out) -> bool {
        false
    }
}

/// The result for one half, and that half's two sides.
pub(crate) type Half<'a, L, R, T> = (T, Sides<'a, L, R>);
/// The entry at which the left side was divided, and the right side's value for its key, if there is one.
pub(crate) type Middle<'a, L, R> = (Pair<'a, L>, Option<&'a <R as Shape>::V>);

/// Figure 1, for one sink and one order.
pub(crate) struct Recursion<'s, L: Shape, R: Shape, S: Sink<L, R>, O> {
    sink: &'s S,
    order: &'s O,
    /// Sides with no more work than this, counted in entries, are not divided.
    grain: usize,
    /// The paper's `‖`. It is a function pointer, made where the types are known to be `Send`. So the operators, which
    /// do not require `Send`, run the same code as the parallel calls.
    fork: Option<Fork<Self, L, R, S::Out>>,
}

type Fork<This, L, R, Out> = fn(&This, Sides<'_, L, R>, Sides<'_, L, R>) -> (Out, Out);

impl<'s, L: Shape, R: Shape<K = L::K>, S: Sink<L, R>, O: Order<L::K>> Recursion<'s, L, R, S, O> {
    /// A recursion that stays on the calling thread.
    #[inline]
    pub(crate) fn new(sink: &'s S, order: &'s O, grain: usize) -> Self {
        Self {
            sink,
            order,
            grain,
            fork: None,
        }
    }

    /// A recursion that forks, with a grain chosen for these `sides`. One of their entries costs as much as `weight`
    /// integer keys.
    #[inline]
    pub(crate) fn parallel(sink: &'s S, order: &'s O, sides: Sides<'_, L, R>, weight: usize) -> Self
    where
        L: Forkable,
        R: Forkable,
        S: Sync + Sink<L, R, Out: Send>,
        O: Sync,
    {
        let work = work(sides.0.len(), sides.1.len()).saturating_mul(weight);
        let grain = if work > GRAIN {
            fork::grain(work) / weight
        } else {
            GRAIN
        };
        Self {
            fork: Some(|this, low, high| {
                fork::fork(usize::MAX, || this.run(low), || this.run(high))
            }),
            ..Self::new(sink, order, grain)
        }
    }

    /// Figure 1, with the paper's lines beside ours. The paper exposes T₂ and splits T₁; here the left side is exposed,
    /// and the right side is split.
    pub(crate) fn run(&self, (left, right): Sides<'_, L, R>) -> S::Out {
        let work_of = |(left, right): Sides<'_, L, R>| work(left.len(), right.len());
        // if T₁ = Leaf then T₂ else if T₂ = Leaf then T₁, and all work below the grain
        if let Some(out) = self
            .sink
            .base((left, right), work_of((left, right)) <= self.grain)
        {
            return out;
        }
        // (L₂, k₂, R₂) = expose(T₂)
        let (low, entry, high) = left.expose();
        // (L₁, b, R₁) = split(T₁, k₂)
        let (below, partner, above) = right.split(entry.0, self.order);
        // T_L = union(L₁, L₂) ‖ T_R = union(R₁, R₂)
        let (low, high) = ((low, below), (high, above));
        let (low_out, high_out) = match self.fork {
            Some(fork) if fork::divides(work_of(low), work_of(high), self.grain) => {
                fork(self, low, high)
            }
            _ => match self.run(low) {
                out if S::is_final(&out) => return out,
                out => (out, self.run(high)),
            },
        };
        // join(T_L, k₂, T_R), or join2(T_L, T_R) if k₂ is not kept
        self.sink
            .join((low_out, low), (entry, partner), (high_out, high))
    }
}
