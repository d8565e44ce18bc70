//! The workloads on the standard load, and every peer as a contestant in them.
//!
//! This crate does not depend on jointree, so a change to the library does not compile the peers again.

/// `vec![job.method::<Type>(), ...]`, for each of the types.
macro_rules! each {
    ($job:ident.$method:ident: $($peer:ty),+ $(,)?) => {
        vec![$($job.$method::<$peer>()),+]
    };
}

pub mod cache;
pub mod contestant;
mod digest;
mod indexes;
pub mod jobs;
pub mod load;
mod sets;
