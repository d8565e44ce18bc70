//! The everyday calls on strings that the library was not tuned for. These cells have no limit.

use std::path::Path;
use std::process::ExitCode;

use fastrand::Rng;
use grids::calls::cells;
use grids::kinds::{Newtype, distinct, hex, url};
use rig::{Section, compiled};

const SIZES: &[usize] = &[1000, 50_000];

/// Keys that share 200 bytes.
fn long_prefix(rng: &mut Rng) -> String {
    "0123456789".repeat(20) + &hex(rng)
}

/// Up to 40 letters of two kinds, the empty string included, so that most keys are prefixes of others.
fn nested(rng: &mut Rng) -> String {
    let mut branch = Rng::with_seed(rng.u64(..5000));
    let letter = |_| if branch.bool() { 'a' } else { 'b' };
    (0..rng.usize(..=40)).map(letter).collect()
}

fn lines_of(section: &Section, kind: &str, file: &Path) {
    let mut lines: Vec<String> = rig::keys::read(file).lines().map(Into::into).collect();
    lines.sort();
    lines.dedup();
    // As many keys again are looked up and not found.
    let sizes = SIZES.iter().copied().filter(|size| 2 * size <= lines.len());
    let sizes: Vec<usize> = sizes.collect();
    assert!(
        !sizes.is_empty(),
        "{file:?} has fewer than {} distinct lines",
        2 * SIZES[0]
    );
    cells::<String, u64>(section, kind, &sizes, &|rng, count| {
        let mut picked = rng.choose_multiple(&lines, count);
        rng.shuffle(&mut picked);
        picked.into_iter().cloned().collect()
    });
}

fn kinds(section: &Section) {
    if compiled!("string") {
        if let Some(file) = &section.options.words {
            lines_of(section, "words", file);
        }
        if let Some(file) = &section.options.paths {
            lines_of(section, "paths", file);
        }
        cells::<_, u64>(section, "long-prefix", SIZES, &distinct(long_prefix));
        cells::<_, u64>(section, "nested", SIZES, &distinct(nested));
    }
    if compiled!("newtype") {
        cells::<_, u64>(
            section,
            "newtype-hex",
            SIZES,
            &distinct(|rng| Newtype(hex(rng))),
        );
        cells::<_, u64>(
            section,
            "newtype-url",
            SIZES,
            &distinct(|rng| Newtype(url(rng))),
        );
    }
}

fn main() -> ExitCode {
    Section::run(|section| section.grid("other-keys", None, || kinds(section)))
}
