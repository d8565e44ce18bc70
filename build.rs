//! Turns on `cfg(asan)` under AddressSanitizer, which stable Rust cannot test for in source.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_SANITIZE").is_ok_and(|list| list.split(',').any(|s| s == "address"))
    {
        println!("cargo::rustc-cfg=asan");
    }
}
