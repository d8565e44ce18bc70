use jointree::Map;

#[path = "../program.rs"]
mod program;

fn main() {
    program::run();
}
