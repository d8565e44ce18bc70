//! Stands in for the vector merge on processors that it was not written for.

use std::convert::Infallible;
use std::marker::PhantomData;

use super::Keep;
use crate::cpu::Prefetcher;

pub(crate) struct VectorMerge<K>(Infallible, PhantomData<K>);

impl<K: Ord> VectorMerge<K> {
    pub(crate) fn new() -> Option<Self> {
        None
    }

    pub(crate) fn merge(&mut self, _: [&[&[K]]; 2], _: Keep, _: &Prefetcher) -> Option<&[K]> {
        match self.0 {}
    }
}
