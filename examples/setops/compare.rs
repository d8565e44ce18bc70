//! Times the four operations on two random sets beside `BTreeSet`, and checks that the results agree.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::time::Instant;

use crate::operation::{Operand, Operation};

const ROUNDS: usize = 3;

type StdOperation = fn(&BTreeSet<u64>, &BTreeSet<u64>) -> BTreeSet<u64>;

const ROWS: [(&str, Operation, StdOperation); 4] = [
    ("union", Operation::Union, |a, b| a | b),
    ("intersection", Operation::Intersection, |a, b| a & b),
    ("difference", Operation::Difference, |a, b| a - b),
    (
        "symmetric difference",
        Operation::SymmetricDifference,
        |a, b| a ^ b,
    ),
];

/// Prints the table a row at a time. Panics if a result is not `BTreeSet`'s.
pub fn with_btree_set<S: Operand>(draws: u64) -> io::Result<()> {
    let mut out = io::stdout();
    if cfg!(debug_assertions) {
        writeln!(
            out,
            "This is a debug build: add --release for times that mean something."
        )?;
    }
    let (left, std_left) = random_set::<S>(draws, 1);
    let (right, std_right) = random_set::<S>(draws, 2);
    writeln!(
        out,
        "Two sets of {} and {} random u64 keys. Each time is the best of {ROUNDS}.\n",
        left.count(),
        right.count()
    )?;

    let all_threads = match rayon::current_num_threads() {
        1 => "1 thread".to_owned(),
        threads => format!("{threads} threads"),
    };
    writeln!(out, "{:44}{:>12}{:>12}", "", "jointree", "jointree")?;
    writeln!(
        out,
        "{:<20}{:>12}{:>12}{:>12}{all_threads:>12}{:>10}",
        "operation", "keys", "BTreeSet", "1 thread", "speed-up"
    )?;

    for (name, operation, std_operation) in ROWS {
        let (expected, std_ms) = timed(|| std_operation(&std_left, &std_right));
        let checked_ms = |work: &dyn Fn() -> S| {
            let (result, ms) = timed(work);
            assert!(
                result.keys().eq(expected.iter().copied()),
                "{name} differs from BTreeSet's"
            );
            ms
        };
        let one_ms = checked_ms(&|| jointree::sequential(|| left.apply(operation, &right)));
        let all_ms = checked_ms(&|| left.apply(operation, &right));
        writeln!(
            out,
            "{name:<20}{:>12}{std_ms:>9.1} ms{one_ms:>9.1} ms{all_ms:>9.1} ms{:>9.1}x",
            expected.len(),
            std_ms / all_ms
        )?;
    }
    writeln!(out, "\nEvery result equals BTreeSet's.")
}

/// The same keys in both kinds of set. Two such sets have about a fifth of their keys in common.
fn random_set<S: Operand>(draws: u64, seed: u64) -> (S, BTreeSet<u64>) {
    let mut rng = fastrand::Rng::with_seed(seed);
    let keys: Vec<u64> = (0..draws).map(|_| rng.u64(..4 * draws)).collect();
    (S::from_keys(keys.clone()), BTreeSet::from_iter(keys))
}

/// The result of `work` and its best time in milliseconds. Dropping a result is not timed.
fn timed<T>(work: impl Fn() -> T) -> (T, f64) {
    let once = || {
        let start = Instant::now();
        let result = std::hint::black_box(work());
        (result, start.elapsed().as_secs_f64() * 1e3)
    };
    let earlier_ms = (1..ROUNDS).map(|_| once().1).fold(f64::INFINITY, f64::min);
    let (result, ms) = once();
    (result, ms.min(earlier_ms))
}
