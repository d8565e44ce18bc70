//! The write buffer of a log-structured store: writers put and delete byte-string keys, a reader scans
//! prefixes, and a flusher moves entries to sorted runs while both go on.
//!
//! ```text
//! cargo run --release --example memtable -- --writers 4 --writes 1000000 --flush-at 100000
//! ```
//!
//! `Store` is the part to copy; the rest puts it under load, and checks what it answers.

use std::cmp::Reverse;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use clap::{Parser, value_parser};
use jointree::{ConcurrentMap, Map, Versioned};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Bytes = Arc<[u8]>;
/// A key and a sequence number. A key's newest write sorts first.
type Stamped = (Bytes, Reverse<u64>);
/// `None` marks a deletion.
type Record = (Stamped, Option<Bytes>);

#[derive(Default)]
struct Store {
    sequence: AtomicU64,
    memtable: ConcurrentMap<Stamped, Option<Bytes>>,
    /// What has been flushed. A real store would keep each run in a file.
    runs: Versioned<Vec<Arc<[Record]>>>,
}

impl Store {
    fn write(&self, key: Bytes, value: Option<Bytes>) {
        let sequence = self.sequence.fetch_add(1, Relaxed);
        self.memtable.insert((key, Reverse(sequence)), value);
    }

    /// The keys that begin with `prefix` and are not deleted, with their newest values.
    fn scan(&self, prefix: &[u8]) -> Vec<(Bytes, Bytes)> {
        let start: Stamped = (prefix.into(), Reverse(u64::MAX));
        let matches = |((key, _), _): &Record| key.starts_with(prefix);
        // The memtable comes first: a record leaves it only once it is in a run.
        let mut records: Vec<Record> = self.memtable.scan(&start.., |scan| {
            let records = scan.map(|(stamped, value)| (stamped.clone(), value.clone()));
            records.take_while(matches).collect()
        });
        for run in self.runs.read().iter() {
            let rest = &run[run.partition_point(|(stamped, _)| *stamped < start)..];
            records.extend(rest.iter().cloned().take_while(matches));
        }
        records.sort();
        records.dedup_by(|((older, _), _), ((newer, _), _)| older == newer);
        let live = |((key, _), value): Record| Some((key, value?));
        records.into_iter().filter_map(live).collect()
    }

    /// Moves the memtable's records to a new run, and returns how many. Writers go on meanwhile.
    fn flush(&self) -> usize {
        let snapshot: Map<_, _> = self.memtable.snapshot();
        let run: Arc<[Record]> = snapshot.into_iter().collect();
        self.runs.update(|runs| runs.push(Arc::clone(&run)));
        // Later writes have other sequence numbers, so they stay. Small batches hold locks briefly.
        for batch in run.chunks(256) {
            let removals = batch.iter().map(|(stamped, _)| (stamped.clone(), None));
            self.memtable.apply(removals.collect());
        }
        run.len()
    }
}

/// Writes, scans and flushes a memtable at once, and checks the outcome.
#[derive(Parser)]
struct Options {
    /// Threads that write
    #[arg(long, default_value_t = 4, value_parser = value_parser!(u64).range(1..=1024))]
    writers: u64,
    /// Writes over all threads, rounded up to a multiple of 5
    #[arg(long, default_value_t = 1_000_000, value_parser = value_parser!(u64).range(..=100_000_000))]
    writes: u64,
    /// The number of records at which the memtable is flushed
    #[arg(long, default_value_t = 100_000, value_parser = value_parser!(u64).range(1..))]
    flush_at: u64,
}

/// Each user's writes go to these fields in turn. So the name is overwritten, and the draft deleted.
const WRITES_PER_USER: [(&str, Option<&str>); 5] = [
    ("name", Some("anonymous")),
    ("draft", Some("hello")),
    ("name", Some("oak")),
    ("draft", None),
    ("post", Some("hello")),
];

fn prefix(user: u64) -> String {
    // The multiplier scatters successive users over the keys.
    format!("user/{:016x}/", user.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}

fn records(user: u64) -> impl Iterator<Item = (Bytes, Option<Bytes>)> {
    let record = move |(field, value): (&str, Option<&str>)| {
        let key = prefix(user) + field;
        (key.as_bytes().into(), value.map(|v| v.as_bytes().into()))
    };
    WRITES_PER_USER.into_iter().map(record)
}

/// How many of a user's writes a scan shows. It must show the first few, and none of the rest.
fn writes_seen(store: &Store, user: u64) -> usize {
    let seen = store.scan(prefix(user).as_bytes());
    let mut expected = Map::new();
    for (count, (key, value)) in records(user).enumerate() {
        if expected.clone().into_iter().eq(seen.iter().cloned()) {
            return count;
        }
        expected.alter(key, |_| value);
    }
    assert!(expected.into_iter().eq(seen), "user {user} is torn");
    WRITES_PER_USER.len()
}

fn run(options: &Options) -> io::Result<()> {
    let (store, done) = (&Store::default(), &AtomicBool::new(false));
    let users = options.writes.div_ceil(WRITES_PER_USER.len() as u64);
    let (next_user, began) = (&AtomicU64::new(0), Instant::now());
    let write = move || {
        let claim = || Some(next_user.fetch_add(1, Relaxed)).filter(|user| *user < users);
        (std::iter::from_fn(claim).flat_map(records))
            .for_each(|(key, value)| store.write(key, value));
    };
    let read = move || {
        let newest_user = || next_user.load(Relaxed).saturating_sub(1);
        let busy = std::iter::repeat_with(newest_user).take_while(|_| !done.load(Relaxed));
        busy.inspect(|user| _ = writes_seen(store, *user)).count()
    };
    let flush = move || {
        let (mut flushed, mut finished) = (0, false);
        while !finished {
            thread::sleep(Duration::from_millis(1));
            finished = done.load(Relaxed);
            if store.memtable.len() as u64 >= options.flush_at {
                flushed += store.flush();
            }
        }
        flushed
    };
    let (seconds, scans, flushed) = thread::scope(|scope| {
        let (reader, flusher) = (scope.spawn(read), scope.spawn(flush));
        let writers = Vec::from_iter((0..options.writers).map(|_| scope.spawn(write)));
        let all_wrote = writers.into_iter().all(|writer| writer.join().is_ok());
        let seconds = began.elapsed().as_secs_f64();
        done.store(true, Relaxed);
        assert!(all_wrote);
        (seconds, reader.join().unwrap(), flusher.join().unwrap())
    });

    let (written, left) = (store.sequence.load(Relaxed), store.memtable.len());
    assert_eq!(
        (flushed + left) as u64,
        written,
        "records were lost or repeated"
    );
    assert!((0..users).all(|user| writes_seen(store, user) == WRITES_PER_USER.len()));
    let (mut out, runs) = (io::stdout().lock(), store.runs.read().len());
    writeln!(
        out,
        "{written} writes and {scans} prefix scans in {seconds:.2} s"
    )?;
    writeln!(
        out,
        "{flushed} records in {runs} runs, and {left} in the memtable"
    )?;
    writeln!(out, "all {users} users read back as written")
}

fn main() -> ExitCode {
    match run(&Options::parse()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
