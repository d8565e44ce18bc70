//! The concurrent index: atomic commits, readers that never wait, and garbage that goes away.

mod backlog;
mod commits;
mod followers;
mod garbage;
mod long_writes;
mod races;
