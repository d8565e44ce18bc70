//! [`Versioned`]: one current version, which readers never wait for and writers replace in turn.

mod draft;
mod follow;
mod guard;
mod index;
mod pool;
mod stack;

pub use draft::Draft;
pub use guard::ReadGuard;
pub use index::Versioned;
