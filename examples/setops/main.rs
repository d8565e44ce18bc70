//! Set algebra on files of integers, and a timed comparison with `BTreeSet`.
//!
//! ```text
//! cargo run --release --example setops
//! cargo run --release --example setops -- intersection a.csv b.csv --count
//! cargo run --release --example setops -- difference orders.csv paid.csv --column id
//! cargo run --release --example setops -- union a.csv b.bin --int-set --write-roaring all.bin
//! ```
//!
//! This file is the command line. `input` and `roaring` read the files, and `compare` does the timing.

mod compare;
mod input;
mod operation;
mod roaring;

use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, ValueEnum, value_parser};
use jointree::{IntSet, scheme};

use operation::{Keys, Operand, Operation};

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

    /// One set a file, as text or in Roaring's portable format; - is standard input
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    layout: input::Layout,

    /// Print only how many keys the result has
    #[arg(long, requires = "operation")]
    count: bool,

    /// Compute with the compressed IntSet in place of Set
    #[arg(long, conflicts_with = "scheme")]
    int_set: bool,

    /// Write the result to this file in Roaring's portable format, and print no keys
    #[arg(long, value_name = "FILE", requires = "operation")]
    write_roaring: Option<PathBuf>,

    /// The width of the keys in the file that is written
    #[arg(
        long,
        value_name = "BITS",
        default_value = "32",
        requires = "write_roaring"
    )]
    roaring_bits: roaring::Bits,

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
    BTree,
}

fn main() -> ExitCode {
    let args = Args::parse();
    // The scheme is part of a set's type, so this is the only place that chooses at run time.
    let outcome = match args.scheme {
        None if args.int_set => run::<IntSet<u64>>(&args),
        None => run::<Keys<{ scheme::DEFAULT }>>(&args),
        Some(Scheme::BTree) => run::<Keys<{ scheme::B_TREE }>>(&args),
        Some(Scheme::Avl) => run::<Keys<{ scheme::AVL }>>(&args),
        Some(Scheme::RedBlack) => run::<Keys<{ scheme::RED_BLACK }>>(&args),
        Some(Scheme::WeightBalanced) => run::<Keys<{ scheme::WEIGHT_BALANCED }>>(&args),
        Some(Scheme::Treap) => run::<Keys<{ scheme::TREAP }>>(&args),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("setops: {message}");
            ExitCode::from(2)
        }
    }
}

fn run<S: Operand>(args: &Args) -> Result<(), String> {
    if let Some(threads) = args.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global()
            .map_err(|error| format!("cannot start {threads} threads: {error}"))?;
    }
    let printed = match args.operation {
        // Every file is read before anything is printed, so bad input leaves no partial output.
        Some(operation) => {
            let result = fold::<S>(operation, args)?;
            if let Some(path) = &args.write_roaring {
                roaring::to_bytes(result.to_int_set(), args.roaring_bits)
                    .and_then(|bytes| std::fs::write(path, bytes))
                    .map_err(|error| format!("cannot write {}: {error}", path.display()))?;
            }
            print(&result, args)
        }
        None => compare::with_btree_set::<S>(args.draws),
    };
    match printed {
        // Whoever reads the output has seen enough, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        printed => printed.map_err(|error| format!("cannot write the output: {error}")),
    }
}

fn fold<S: Operand>(operation: Operation, args: &Args) -> Result<S, String> {
    // Standard input can be read only once, so its set is kept for a second `-`. Cloning is O(1).
    let mut stdin: Option<S> = None;
    let mut result: Option<S> = None;
    for file in &args.files {
        let is_stdin = input::is_stdin(file);
        let set = match &stdin {
            Some(set) if is_stdin => set.clone(),
            _ => read(file, &args.layout)?,
        };
        if is_stdin {
            stdin = Some(set.clone());
        }
        result = Some(match result {
            Some(so_far) => so_far.apply(operation, &set),
            None => set,
        });
    }
    Ok(result.unwrap_or_default())
}

fn read<S: Operand>(file: &Path, layout: &input::Layout) -> Result<S, String> {
    let ((name, mut input), mut bytes) = (input::open(file)?, Vec::new());
    input
        .read_to_end(&mut bytes)
        .map_err(|error| input::cannot_read(&name, &error))?;
    let Some(bits) = roaring::bits_of(&bytes) else {
        let text = Box::new(io::Cursor::new(bytes));
        let keys = input::keys(name, text, layout, |note| eprintln!("note: {note}"));
        return Ok(S::from_keys(keys.collect::<Result<_, _>>()?));
    };
    let set = roaring::read(&bytes, bits).map_err(|error| error.to_string());
    set.and_then(S::from_int_set)
        .map_err(|fault| format!("{name}: {fault}"))
}

fn print<S: Operand>(set: &S, args: &Args) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    if args.count {
        writeln!(out, "{}", set.count())?;
    } else if args.write_roaring.is_none() {
        set.keys().try_for_each(|key| writeln!(out, "{key}"))?;
    }
    out.flush()
}
