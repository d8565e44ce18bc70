//! The concurrent index: atomic commits, readers that never wait, and garbage that goes away.

mod commits;
mod garbage;
mod races;
