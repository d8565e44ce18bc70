//! Measures the paper's experiments for `report`.

use jointree_peers::rows::paper;
use rig::load::STANDARD;

fn main() -> std::process::ExitCode {
    let mut rows = paper::rows("paper", STANDARD);
    rows.extend(paper::rows("large-paper", 10 * STANDARD));
    rig::report::serve(rows)
}
