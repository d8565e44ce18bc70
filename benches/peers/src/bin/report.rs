//! Runs the comparison and writes `docs/performance.md`; see `--help`.

fn main() -> std::process::ExitCode {
    rig::report::main(jointree_peers::rows::all())
}
