//! Stands in for the vector merge on processors that it was not written for.

use std::convert::Infallible;
use std::marker::PhantomData;
use std::mem::MaybeUninit;

use super::Keep;
use crate::cpu::Prefetcher;
use crate::order::is_natural;

pub(crate) struct VectorMerge<K>(Infallible, PhantomData<K>);

impl<K> VectorMerge<K> {
    pub(crate) fn new<O>() -> Option<Self> {
        Self::all().next().filter(|_| is_natural::<O>())
    }

    pub(super) fn all() -> impl Iterator<Item = Self> {
        std::iter::empty()
    }

    pub(crate) fn can_bypass_caches(&self) -> bool {
        match self.0 {}
    }

    pub(crate) fn merge<'a>(
        &'a mut self,
        _: [&[&'a [K]]; 2],
        _: Keep,
        _: &Prefetcher,
        _: &impl crate::Order<K>,
    ) -> Option<Kept<'a, K>> {
        match self.0 {}
    }
}

pub(crate) struct Kept<'a, K>(Infallible, PhantomData<&'a K>);

impl<K> Kept<'_, K> {
    pub(crate) fn len(&self) -> usize {
        match self.0 {}
    }

    pub(crate) fn fill<'o>(&mut self, _: &'o mut [MaybeUninit<K>]) -> &'o mut [K] {
        match self.0 {}
    }

    pub(crate) fn fill_past_caches<'o>(
        &mut self,
        _: &'o mut [MaybeUninit<K>],
        _: impl FnOnce(&mut Self),
    ) -> &'o mut [K] {
        match self.0 {}
    }
}
