//! The names that the shared macros, and the faces around them, use.

pub(crate) use std::borrow::Borrow;
pub(crate) use std::cmp::Ordering;
pub(crate) use std::fmt;
pub(crate) use std::hash::{Hash, Hasher};
pub(crate) use std::ops::{Bound, RangeBounds};

pub(crate) use rayon::iter::{
    FromParallelIterator, IndexedParallelIterator, IntoParallelIterator, ParallelExtend,
    ParallelIterator, plumbing,
};

pub(crate) use super::algebra::{algebra_methods, operators};
pub(crate) use super::bulk::{building_methods, parallel_methods};
pub(crate) use super::cursor::cursor_methods;
pub(crate) use super::examples::{finds, given, holds, sample};
pub(crate) use super::iterator::{borrowing, iterator, parallel_iterator};
pub(crate) use super::order::{cutting_methods, reading_methods};
pub(crate) use super::traits::common_traits;
pub(crate) use super::{Keyed, Sealed, checked_join};
pub(crate) use crate::algebra::Operation;
pub(crate) use crate::iter::parallel::ParEntries;
pub(crate) use crate::kernel::Keep;
pub(crate) use crate::node::{Of, Ref, Tree};
pub(crate) use crate::order::Natural;
pub(crate) use crate::search::{descend, position};
pub(crate) use crate::tree::sort::Survivor;
pub(crate) use crate::tree::span::Span;
pub(crate) use crate::{DEFAULT_BLOCK_BYTES, scheme};
