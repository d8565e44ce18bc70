//! Turns on two settings that stable Rust cannot test for in source: `cfg(asan)` under AddressSanitizer,
//! and `cfg(unoptimized)`, where tricks for the processor would only add calls.

use std::env::var;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if var("CARGO_CFG_SANITIZE").is_ok_and(|list| list.split(',').any(|s| s == "address")) {
        println!("cargo::rustc-cfg=asan");
    } else if var("OPT_LEVEL").is_ok_and(|level| level == "0") {
        // The sanitizer must see the code that an optimised build runs.
        println!("cargo::rustc-cfg=unoptimized");
    }
}
