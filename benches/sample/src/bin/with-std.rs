use std::collections::BTreeMap as Map;

#[path = "../program.rs"]
mod program;

fn main() {
    program::run();
}
