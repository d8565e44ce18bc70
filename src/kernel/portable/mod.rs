//! The kernels that run on any processor.

mod lanes;
pub(crate) mod lockstep;
pub(super) mod plain;

pub(super) use lanes::Vector;
