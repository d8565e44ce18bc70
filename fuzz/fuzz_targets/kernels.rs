//! Each tuned kernel against its portable twin.

#![no_main]

use arbitrary::Arbitrary;

/// Where an integer type ends or changes sign, once a key is cast to it.
const EDGES: [u64; 4] = [0, 1 << 31, 1 << 32, 1 << 63];

/// Some keys, on one side or on both.
#[derive(Arbitrary, Debug)]
struct Run {
    start: Start,
    len: u8,
    stride: u8,
    /// Two bits a key, for the left side and the right, repeating.
    sides: u16,
}

#[derive(Arbitrary, Debug)]
enum Start {
    NearEdge(u8, i8),
    Anywhere(u64),
}

libfuzzer_sys::fuzz_target!(|runs: Vec<Run>| {
    let mut sides = [Vec::new(), Vec::new()];
    for run in runs {
        let start = match run.start {
            Start::NearEdge(edge, by) => {
                EDGES[usize::from(edge % 4)].wrapping_add_signed(by.into())
            }
            Start::Anywhere(key) => key,
        };
        for place in 0..=u64::from(run.len) {
            let key = start.wrapping_add(place * u64::from(run.stride % 8 + 1));
            for (bit, side) in (0..).zip(&mut sides) {
                if run.sides >> (place % 8 * 2 + bit) & 1 == 1 {
                    side.push(key);
                }
            }
        }
    }
    jointree::fuzzing::check_kernels(&sides[0], &sides[1]);
});
