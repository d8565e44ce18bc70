//! Every call on a `ConcurrentMap` with tiny ranges, beside `BTreeMap`: between the steps of open
//! scans and transactions too, and with panics on cue.

#![no_main]

#[path = "../../tests/threads/concurrent/calls.rs"]
mod calls;
#[path = "../../tests/threads/concurrent/program.rs"]
mod program;
#[path = "../../tests/threads/concurrent/script.rs"]
mod script;

use support::Probe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut next = bytes.iter();
    let mut draw = |bound| next.next().map_or(0, |byte| u64::from(*byte) % bound);
    script::run(bytes.len() as u32 / 6, Probe::global(), &mut draw);
});
