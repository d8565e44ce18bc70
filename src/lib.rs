//! Ordered sets and maps built on `join`.
