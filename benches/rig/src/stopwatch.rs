//! Times the measured part of a trial, and lets `perf` record that part alone.

use std::fs::File;
use std::hint::black_box;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Instant;

/// The FIFOs of `perf record --control`, in the folder that `profile.sh` names.
static PERF: LazyLock<Option<[File; 2]>> = LazyLock::new(|| {
    let folder = std::env::var_os("BENCH_PERF_FIFOS")?;
    Some(["control", "ack"].map(|name| {
        let path = Path::new(&folder).join(name);
        let fifo = File::options().read(true).write(true).open(path);
        fifo.expect("BENCH_PERF_FIFOS holds the FIFOs `control` and `ack`")
    }))
});

fn tell_perf(command: &str) {
    if let Some([control, ack]) = &*PERF {
        let (mut control, mut ack) = (control, ack);
        let sent = control.write_all(command.as_bytes());
        sent.and_then(|()| ack.read(&mut [0; 16]))
            .expect("perf answers");
    }
}

/// The result of `work`, not yet dropped, and the seconds it took.
pub fn timed<R>(work: impl FnOnce() -> R) -> (R, f64) {
    tell_perf("enable\n");
    let start = Instant::now();
    let result = black_box(black_box(work)());
    let seconds = start.elapsed().as_secs_f64();
    tell_perf("disable\n");
    (result, seconds)
}
