//! `ConcurrentMap`: every call at one instant, ranges that adapt, and user code that misbehaves.

mod adaptation;
mod calls;
mod hostile;
mod instants;
mod linearizable;
mod program;
mod script;
mod transactions;
