//! The everyday grid: seven kinds of entry, three sizes and nine calls, against `BTreeMap`.

use std::process::ExitCode;

use grids::calls::cells;
use grids::kinds::{Newtype, Wide, distinct, hex, url};
use rig::{Section, compiled, run_or_bench};

const SIZES: &[usize] = &[12, 1000, 500_000];

fn kinds(section: &Section) {
    if compiled!("u64") {
        cells::<_, u64>(section, "u64", SIZES, &distinct(|rng| rng.u64(..)));
    }
    if compiled!("newtype") {
        cells::<_, u64>(
            section,
            "newtype",
            SIZES,
            &distinct(|rng| Newtype(rng.u64(..))),
        );
    }
    if compiled!("pair") {
        // Many pairs agree in their first half, as those of a composite key do.
        cells::<_, u64>(
            section,
            "pair",
            SIZES,
            &distinct(|rng| (rng.u32(..1000), rng.u32(..))),
        );
    }
    if compiled!("bytes") {
        cells::<_, u64>(
            section,
            "bytes",
            SIZES,
            &distinct(|rng| rng.u128(..).to_be_bytes()),
        );
    }
    if compiled!("hex") {
        cells::<_, u64>(section, "hex", SIZES, &distinct(hex));
    }
    if compiled!("url") {
        cells::<_, u64>(section, "url", SIZES, &distinct(url));
    }
    if compiled!("wide") {
        cells::<_, Wide>(section, "wide", SIZES, &distinct(|rng| rng.u64(..)));
    }
}

fn main() -> ExitCode {
    let goals = [(0.62, 0.4), (1.2, 0.8)];
    run_or_bench!(|section| section.grid("everyday", Some(goals), || kinds(section)))
}
