//! Set algebra on files of integers, and a timed comparison with `BTreeSet`.
//!
//! ```text
//! cargo run --release --example setops
//! cargo run --release --example setops -- intersection a.csv b.csv --count
//! ```
//!
//! This file is the command line. `input` reads the files, and `compare` does the timing.

mod compare;
mod input;
mod operation;

use std::io::{self, BufWriter, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum, value_parser};
use jointree::scheme;
use rayon::prelude::*;

use operation::{Keys, Operation};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Folds a set operation over files of integers, from left to right, and prints the resulting keys
/// in ascending order, one a line.
///
/// With no operation, it builds two large random sets, runs all four operations on one thread and
/// on all, checks each result against BTreeSet, and prints the times.
#[derive(Parser)]
#[command(name = "setops", verbatim_doc_comment, after_help = input::FORMAT)]
struct Args {
    /// The operation to fold over the files
    #[arg(requires = "files")]
    operation: Option<Operation>,

    /// One set a file; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print only how many keys the result has
    #[arg(long, requires = "operation")]
    count: bool,

    /// How the trees are balanced [default: as jointree::Set is]
    #[arg(long)]
    scheme: Option<Scheme>,

    /// How many threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// With no operation: how many random keys to draw for each set
    #[arg(
        long,
        value_name = "N",
        default_value_t = 10_000_000,
        conflicts_with = "operation"
    )]
    #[arg(value_parser = value_parser!(u64).range(1..=1_000_000_000))]
    draws: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Scheme {
    Avl,
    RedBlack,
    WeightBalanced,
    Treap,
}

fn main() -> ExitCode {
    let args = Args::parse();
    // The scheme is part of a set's type, so this is the only place that chooses at run time.
    let outcome = match args.scheme {
        None => run::<{ scheme::DEFAULT }>(&args),
        Some(Scheme::Avl) => run::<{ scheme::AVL }>(&args),
        Some(Scheme::RedBlack) => run::<{ scheme::RED_BLACK }>(&args),
        Some(Scheme::WeightBalanced) => run::<{ scheme::WEIGHT_BALANCED }>(&args),
        Some(Scheme::Treap) => run::<{ scheme::TREAP }>(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("setops: {message}");
            ExitCode::from(2)
        }
    }
}

fn run<const SCHEME: u8>(args: &Args) -> Result<(), String> {
    if let Some(threads) = args.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    }
    let printed = match args.operation {
        // Every file is read before anything is printed, so bad input leaves no partial output.
        Some(operation) => print(&fold::<SCHEME>(operation, &args.files)?, args.count),
        None => compare::with_btree_set::<SCHEME>(args.draws),
    };
    match printed {
        // Whoever reads the output has seen enough, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed.map_err(|error| format!("cannot write the output: {error}")),
    }
}

fn fold<const SCHEME: u8>(operation: Operation, files: &[PathBuf]) -> Result<Keys<SCHEME>, String> {
    // Standard input can be read only once, so its set is kept for a second `-`. Cloning is O(1).
    let mut stdin: Option<Keys<SCHEME>> = None;
    let mut result = None;
    for file in files {
        let is_stdin = input::is_stdin(file);
        let set = match &stdin {
            Some(set) if is_stdin => set.clone(),
            _ => input::read(file)?.into_par_iter().collect(),
        };
        if is_stdin {
            stdin = Some(set.clone());
        }
        result = Some(match result {
            Some(so_far) => operation.apply(&so_far, &set),
            None => set,
        });
    }
    Ok(result.unwrap_or_default())
}

fn print<const SCHEME: u8>(keys: &Keys<SCHEME>, count_only: bool) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    if count_only {
        writeln!(out, "{}", keys.len())?;
    } else {
        keys.iter().try_for_each(|key| writeln!(out, "{key}"))?;
    }
    out.flush()
}
