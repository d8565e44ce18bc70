//! What collections cost in arena bytes, and that those bytes come back.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

mod density;
mod meter;
mod release;
mod sharing;
