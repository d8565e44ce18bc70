//! Set algebra on files of integers that are divided among several processes.
//!
//! ```text
//! cargo run --release --example sharded-setops -- union a.csv b.csv
//! cargo run --release --example sharded-setops -- union a0.csv b0.csv -n 2 -p 0 &
//! cargo run --release --example sharded-setops -- union a1.csv b1.csv -n 2 -p 1
//! ```
//!
//! This file is the command line and the job. `connect` finds the other processes, `launch` starts the
//! workers, and `output` keeps a result from being seen before it is whole.

mod connect;
#[path = "../../../examples/setops/input/mod.rs"]
mod input;
mod launch;
mod output;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};

use clap::{ArgAction, Parser, ValueEnum};
use jointree_timely::{Cluster, Failure, Sharded};

use output::Output;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Folds a set operation over sets of integers, from left to right. Process 0 prints the resulting keys
/// in ascending order, one a line.
///
/// Every process is given the same operation and the same number of files. Its first file is its part
/// of the first set, and so on. Parts may overlap, and may be empty.
///
/// Files are text, as jointree's `setops` reads it. If a process meets a bad one, or dies, all say so.
#[derive(Parser)]
#[command(
    name = "sharded-setops",
    verbatim_doc_comment,
    disable_help_flag = true
)]
#[command(arg_required_else_help = true, after_help = input::FORMAT)]
struct Args {
    /// The operation to fold over the sets
    operation: Operation,

    /// This process's part of each set; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    layout: input::Layout,

    /// Print only how many keys the result has
    #[arg(long)]
    count: bool,

    /// Write the result to this file, on process 0. Until it is whole, its name ends in .partial
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Print nothing but the result, or an error
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    cluster: launch::Flags,

    /// Print help
    #[arg(long, action = ArgAction::Help)]
    help: Option<bool>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Operation {
    /// Keys that are in any set
    Union,
    /// Keys that are in every set
    Intersection,
    /// Keys that are in the first set and in no other
    Difference,
    /// Keys that are in an odd number of the sets
    SymmetricDifference,
}

type Keys = Sharded<u64>;

fn main() -> ExitCode {
    match run(Args::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("sharded-setops: {message}");
            ExitCode::from(2)
        }
    }
}

fn run(args: Args) -> Result<(), String> {
    let outcomes = launch::run(args.cluster.clone(), move |cluster| job(&args, cluster))?;
    // Only now is it known that no process has failed.
    for outcome in outcomes {
        if let Some(output) = outcome.map_err(|failure| failure.to_string())? {
            output
                .publish()
                .map_err(|error| output::cannot_write(&error))?;
        }
    }
    Ok(())
}

/// What every worker does. Worker 0 returns the result.
fn job(args: &Args, cluster: &Cluster) -> Result<Option<Output>, Failure> {
    agree_on_command(args, cluster)?;
    let is_first = cluster.index() == 0;
    let output = is_first.then(|| Output::create(args.output.as_deref()));
    let mut output = cluster.agree(output.transpose())?;

    let result = fold(args, cluster)?;
    let mut written = Ok(());
    let mut write = |number| {
        if let (Some(output), Ok(())) = (&mut output, &written) {
            written = output.line(number);
        }
    };
    if args.count {
        write(result.len());
    } else {
        let range = is_first.then_some(..);
        result.gather_batches(range, |batch| {
            batch.iter().for_each(|&(key, ())| write(key))
        });
    }
    cluster.agree(written.map_err(|error| output::cannot_write(&error)))?;
    Ok(output)
}

fn agree_on_command(args: &Args, cluster: &Cluster) -> Result<(), Failure> {
    let (operation, files) = (args.operation, args.files.len());
    let count = if args.count { " with --count" } else { "" };
    let own = format!("{operation:?} of {files} files{count}").to_lowercase();
    let first = cluster.all_gather(own.clone()).swap_remove(0);
    cluster.agree(match own == first {
        true => Ok(()),
        false => Err(format!(
            "it was asked for the {own}, but worker 0 for the {first}"
        )),
    })
}

fn fold(args: &Args, cluster: &Cluster) -> Result<Keys, Failure> {
    let stdins = args.files.iter().filter(|file| input::is_stdin(file));
    cluster.agree(match stdins.count() {
        0 | 1 => Ok(()),
        _ => Err("standard input can be read only once"),
    })?;
    // The first worker of each process reads its files and reports. All workers share the keys.
    let is_reader = args.cluster.is_first_in_process(cluster.index());
    let mut result: Option<Keys> = None;
    for (number, file) in (1..).zip(&args.files) {
        let keys = is_reader.then(|| read(file, args));
        let keys = cluster.agree(keys.transpose())?.into_iter().flatten();
        let set = Keys::try_load(cluster, keys.map(|key| key.map(|key| (key, ()))))?;
        let mut so_far = match (&result, args.operation) {
            (None, _) => set.clone(),
            (Some(left), Operation::Union) => left.union(&set),
            (Some(left), Operation::Intersection) => left.intersection(&set),
            (Some(left), Operation::Difference) => left.difference(&set),
            (Some(left), Operation::SymmetricDifference) => left.symmetric_difference(&set),
        };
        drop(result.take());
        let (set_len, len) = (set.len(), so_far.len());
        drop(set);
        so_far.rebalance();
        if is_reader && !args.quiet {
            let (sets, sent) = (args.files.len(), cluster.traffic().bytes);
            eprintln!(
                "set {number} of {sets}: {set_len} keys, {len} in the result so far; \
                 worker {} has sent {sent} bytes",
                cluster.index()
            );
        }
        result = Some(so_far);
    }
    Ok(result.unwrap_or_else(|| Keys::new(cluster)))
}

/// The keys of a file. Unless it is to be quiet, it reports about once a second how many it has read.
fn read(
    file: &Path,
    args: &Args,
) -> Result<impl Iterator<Item = Result<u64, String>> + use<>, String> {
    let (name, bytes) = input::open(file)?;
    let (mut count, mut reported) = (0_u64, Instant::now());
    let quiet = args.quiet;
    let keys = input::keys(name.clone(), bytes, &args.layout, |note| {
        if !quiet {
            eprintln!("note: {note}");
        }
    });
    Ok(keys.inspect(move |_| {
        count += 1;
        if !quiet && count % 4096 == 0 && reported.elapsed() > Duration::from_secs(1) {
            eprintln!("{name}: {count} keys read");
            reported = Instant::now();
        }
    }))
}
