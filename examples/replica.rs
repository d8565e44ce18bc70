//! A leader that commits without pause, and a second process that follows it through patches on a pipe.
//!
//! ```text
//! cargo run --release --features serde --example replica -- --commits 100000 --log stock.log
//! ```
//!
//! What goes down the pipe is a *log*: a base, and then patches, each with its version's number. The
//! follower saves that same log, and a leader that is started again goes on from its last version.

use std::error::Error;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::thread;

use clap::{Parser, value_parser};
use jointree::map::Patch;
use jointree::{Map, Versioned};
use serde::{Deserialize, Serialize};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
type Stock = Map<u64, u64>;

#[derive(Serialize, Deserialize)]
enum Record {
    Base {
        version: u64,
        stock: Stock,
    },
    /// It may span many commits: a follower that falls behind skips versions.
    Patch {
        from: u64,
        to: u64,
        edits: Patch<u64, u64>,
    },
}

const MAGIC: &[u8; 8] = b"replica1";

/// On the wire, a record is its length in 8 bytes, and then its `postcard` form.
fn write_record(output: &mut impl Write, record: &Record) -> Result<()> {
    let bytes = postcard::to_stdvec(record)?;
    output.write_all(&(bytes.len() as u64).to_le_bytes())?;
    output.write_all(&bytes)?;
    Ok(output.flush()?)
}

/// `None` at the end. A last record that is cut short, as a crash leaves it, counts as not written.
fn read_record(input: &mut impl Read) -> Result<Option<Record>> {
    // It grows with what arrives, so a length that lies costs no memory.
    let mut read = |len: u64| {
        let mut bytes = Vec::new();
        let count = input.take(len).read_to_end(&mut bytes)?;
        io::Result::Ok((count as u64 == len).then_some(bytes))
    };
    let Some(Ok(len)) = read(8)?.map(<[u8; 8]>::try_from) else {
        return Ok(None);
    };
    let record = read(u64::from_le_bytes(len))?.map(|bytes| postcard::from_bytes(&bytes));
    Ok(record
        .transpose()
        .map_err(|error| format!("a record is damaged: {error}"))?)
}

/// Reads a log to its end, and returns the last version with its number. `keep` is shown each record
/// that follows from the one before it.
fn replay(mut log: impl Read, mut keep: impl FnMut(&Record) -> Result<()>) -> Result<(Stock, u64)> {
    let mut magic = [0; MAGIC.len()];
    if log.read_exact(&mut magic).is_err() || magic != *MAGIC {
        return Err("this is not a log".into());
    }
    let mut state: Option<(Stock, u64)> = None;
    while let Some(record) = read_record(&mut log)? {
        let follows = match (&state, &record) {
            (None, Record::Base { .. }) => true,
            (Some((_, version)), Record::Patch { from, .. }) => from == version,
            _ => false,
        };
        if !follows {
            return Err("a record does not follow from the one before it".into());
        }
        keep(&record)?;
        state = Some(match record {
            Record::Base { version, stock } => (stock, version),
            Record::Patch { to, edits, .. } => {
                let (mut stock, _) = state.expect("a patch follows a base");
                stock.apply(edits);
                (stock, to)
            }
        });
    }
    Ok(state.ok_or("the log has no base")?)
}

/// Writes a log of `index`, until that has reached the version `last`.
fn ship(index: &Versioned<Stock>, last: u64, mut output: impl Write) -> Result<u64> {
    // A guard gives a version together with its number.
    let guard = index.read();
    let (mut sent, mut from) = (guard.clone(), jointree::ReadGuard::version(&guard));
    drop(guard);
    let (version, stock, mut patches) = (from, sent.clone(), 0);
    output.write_all(MAGIC)?;
    write_record(&mut output, &Record::Base { version, stock })?;
    while from < last {
        let (newer, to) = index.wait_newer(from);
        let edits = sent.patch_to(&newer);
        write_record(&mut output, &Record::Patch { from, to, edits })?;
        (sent, from, patches) = (newer, to, patches + 1);
    }
    Ok(patches)
}

/// What the two processes compare at the end.
fn describe(stock: &Stock, version: u64) -> String {
    let mut hasher = DefaultHasher::new();
    stock.hash(&mut hasher);
    let (len, hash) = (stock.len(), hasher.finish());
    format!("version {version}, {len} entries, hash {hash:016x}")
}

/// The follower: replays standard input, and saves it as `log`.
fn follow(log: Option<&Path>) -> Result<()> {
    let mut file = None;
    let (stock, version) = replay(io::stdin().lock(), |record| {
        match (&mut file, log) {
            (Some(file), _) => write_record(file, record)?,
            (None, Some(log)) => file = Some(begin_log(log, record)?),
            (None, None) => {}
        }
        Ok(())
    })?;
    if let Some(file) = file {
        file.get_ref().sync_all()?;
    }
    Ok(write!(io::stdout(), "{}", describe(&stock, version))?)
}

/// The old log stays until the new one's base is safely written.
fn begin_log(path: &Path, base: &Record) -> Result<BufWriter<File>> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(".new");
    let created = File::create(&draft).map_err(|error| format!("{}: {error}", path.display()));
    let mut file = BufWriter::new(created?);
    file.write_all(MAGIC)?;
    write_record(&mut file, base)?;
    file.get_ref().sync_all()?;
    fs::rename(draft, path)?;
    Ok(file)
}

/// The index as the log left it, or a new one if there is no log yet.
fn restore(options: &Options) -> Result<Versioned<Stock>> {
    let Some(path) = options.log.as_ref().filter(|path| path.exists()) else {
        return Ok(Versioned::new(
            (0..options.keys).map(|key| (key, 0)).collect(),
        ));
    };
    let log = File::open(path).map_err(Box::from);
    let saved = log.and_then(|log| replay(BufReader::new(log), |_| Ok(())));
    let (stock, version) = saved.map_err(|error| format!("{}: {error}", path.display()))?;
    Ok(Versioned::with_version(stock, version))
}

fn commit(stock: &mut Stock, version: u64, keys: u64) {
    let mut rng = fastrand::Rng::with_seed(version);
    stock.remove(&rng.u64(..keys));
    *stock.entry(rng.u64(..keys)).or_default() ^= version;
}

fn lead(options: &Options) -> Result<()> {
    let (index, mut out) = (restore(options)?, io::stdout());
    let first = index.version();
    let last = (first.checked_add(options.commits)).ok_or("the version numbers would run out")?;
    writeln!(out, "leader starts at {}", describe(&index.read(), first))?;

    let mut follower = Command::new(std::env::current_exe()?);
    follower
        .arg("--follow")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    if let Some(log) = &options.log {
        follower.arg("--log").arg(log);
    }
    let mut follower = follower.spawn()?;
    let pipe = BufWriter::new(follower.stdin.take().expect("it is piped"));
    let shipped = thread::scope(|scope| {
        scope.spawn(|| {
            for version in first..last {
                index.update(|stock| commit(stock, version, options.keys));
            }
        });
        ship(&index, last, pipe)
    });
    let followed = follower.wait_with_output()?;
    if !followed.status.success() {
        return Err("the follower failed".into());
    }
    let (ours, theirs) = (
        describe(&index.read(), last),
        String::from_utf8(followed.stdout)?,
    );
    if ours != theirs {
        return Err(format!("the leader has {ours}, but the follower has {theirs}").into());
    }
    writeln!(
        out,
        "{} commits went as {} patches",
        options.commits, shipped?
    )?;
    Ok(writeln!(out, "both end at {ours}")?)
}

/// Commits to an index while a second process follows it, and checks that both end equal.
#[derive(Parser)]
struct Options {
    /// How many commits the leader makes
    #[arg(long, default_value_t = 100_000)]
    commits: u64,
    /// How many different keys there are
    #[arg(long, default_value_t = 100_000, value_parser = value_parser!(u64).range(1..=100_000_000))]
    keys: u64,
    /// Where the follower saves the base and its patches. If it exists, the leader starts from it
    #[arg(long)]
    log: Option<PathBuf>,
    /// Be the follower: read a log from standard input
    #[arg(long)]
    follow: bool,
}

fn main() -> ExitCode {
    let options = Options::parse();
    let outcome = match options.follow {
        true => follow(options.log.as_deref()),
        false => lead(&options),
    };
    let is_closed_pipe = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    match outcome {
        Err(error) if !error.downcast_ref().is_some_and(is_closed_pipe) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
