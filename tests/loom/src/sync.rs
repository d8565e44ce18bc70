//! Stands in for the library's module of this name.

pub(crate) use loom::sync::atomic;
