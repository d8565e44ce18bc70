//! The calls of `IntSet`, beside `BTreeSet`.

#![no_main]

#[path = "../../tests/api/int_set/model.rs"]
mod model;

/// Short runs keep the fuzzer fast, and one step can fill several containers.
const LONGEST_SCRIPT: usize = 160;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [width, script @ ..] = input {
        model::run(width % 2 == 1, &script[..script.len().min(LONGEST_SCRIPT)]);
    }
});
