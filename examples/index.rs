//! An in-memory table with secondary indexes, read without locks while writers commit batches.
//!
//! ```text
//! cargo run --release --example index -- --size 1000000 --readers 2 --writers 1 --seconds 5
//! ```
//!
//! The collections live in one `Versioned` struct, so a commit changes all or none, and every
//! read checks that. `Table` is the part to copy; the rest puts it under load and measures it.

use std::cmp::Ordering;
use std::io::{self, Write};
use std::ops::Range;
use std::process::ExitCode;
use std::thread;
use std::time::{Duration, Instant};

use clap::{Parser, value_parser};
use fastrand::Rng;
use jointree::{Map, Set, Versioned, arena};
use rayon::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Id = u32;
type Price = u32;

const PAGE_LEN: usize = 20;

#[derive(Clone)]
struct Record {
    name: String,
    price: Price,
    stock: u32,
}

/// Cloning a table is O(1), which is what makes a commit cheap.
#[derive(Clone)]
struct Table {
    records: Map<Id, Record>,
    by_price: Set<(Price, Id)>,
    by_name: Set<(String, Id)>,
}

impl Table {
    fn new(records: Map<Id, Record>) -> Self {
        let by_price = records
            .par_iter()
            .map(|(&id, record)| (record.price, id))
            .collect();
        let by_name = records
            .par_iter()
            .map(|(&id, record)| (record.name.clone(), id))
            .collect();
        Self {
            records,
            by_price,
            by_name,
        }
    }

    fn put(&mut self, id: Id, record: Record) {
        self.delete(id);
        self.by_price.insert((record.price, id));
        self.by_name.insert((record.name.clone(), id));
        self.records.insert(id, record);
    }

    fn delete(&mut self, id: Id) {
        if let Some(old) = self.records.remove(&id) {
            self.by_price.remove(&(old.price, id));
            self.by_name.remove_by(named(&old.name, id));
        }
    }

    /// A point look-up.
    fn get(&self, id: Id) -> Option<&Record> {
        let record = self.records.get(&id)?;
        assert!(
            self.by_price.contains(&(record.price, id))
                && self.by_name.get_by(named(&record.name, id)).is_some(),
            "{id} is not indexed"
        );
        Some(record)
    }

    /// A range scan: the stock of all records in a band of prices.
    fn stock_at(&self, prices: Range<Price>) -> u64 {
        let band = self.by_price.range((prices.start, 0)..(prices.end, 0));
        band.map(|entry| u64::from(self.record_of(entry).stock))
            .sum()
    }

    /// A paged query, cheapest first. Any page is found in O(log n), however far down it is.
    fn page(&self, number: usize) -> Vec<(Id, &Record)> {
        let page = self
            .by_price
            .range_at(number * PAGE_LEN..(number + 1) * PAGE_LEN);
        page.map(|entry| (entry.1, self.record_of(entry))).collect()
    }

    fn record_of(&self, &(price, id): &(Price, Id)) -> &Record {
        let record = &self.records[&id];
        assert_eq!(record.price, price, "{id} is indexed under another price");
        record
    }
}

/// Places a key of `by_name` relative to these parts. Seeking by it needs no `(String, Id)` to compare
/// with, and so no allocation.
fn named(name: &str, id: Id) -> impl Fn(&(String, Id)) -> Ordering {
    move |key| (key.0.as_str(), key.1).cmp(&(name, id))
}

/// Runs readers and writers on a table with secondary indexes, and reports once a second.
#[derive(Parser)]
#[command(name = "index", allow_negative_numbers = true)]
struct Args {
    /// How many records the table holds
    #[arg(long, default_value_t = 1_000_000, value_parser = value_parser!(u32).range(1..=1_000_000_000))]
    size: u32,

    /// Threads that run look-ups (80%), range scans (10%) and paged queries (10%)
    #[arg(long, default_value_t = 2, value_parser = value_parser!(u16).range(..=1024))]
    readers: u16,

    /// Threads that commit batches
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u16).range(..=1024))]
    writers: u16,

    /// Edits in each commit
    #[arg(long, default_value_t = 100, value_parser = value_parser!(u32).range(1..=1_000_000))]
    batch: u32,

    /// How long to run; fractions are fine
    #[arg(long, default_value = "5", value_parser = parse_seconds)]
    seconds: Duration,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text
        .parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f64(s).ok());
    duration
        .filter(|d| !d.is_zero())
        .ok_or("expected a positive number of seconds")
}

impl Args {
    /// Half of the ids are in use, so even odds of a put and a delete keep the size steady.
    fn random_id(&self, rng: &mut Rng) -> Id {
        rng.u32(..2 * self.size)
    }

    /// There is about one record to a price, so a scan reads as much at any size.
    fn random_record(&self, rng: &mut Rng) -> Record {
        Record {
            name: (0..8).map(|_| rng.lowercase()).collect(),
            price: rng.u32(..self.size),
            stock: rng.u32(..100),
        }
    }
}

/// Runs random queries until `deadline`, at least one, and returns how long each took.
fn read_until(deadline: Instant, table: &Versioned<Table>, args: &Args) -> Vec<Duration> {
    let mut rng = Rng::new();
    let mut latencies = Vec::new();
    loop {
        let start = Instant::now();
        // The guard shows one version for as long as it lives, and never waits for a writer.
        let view = table.read();
        assert_eq!(view.records.len(), view.by_price.len());
        assert_eq!(view.records.len(), view.by_name.len());
        match rng.u8(..10) {
            0 => {
                let price = rng.u32(..args.size);
                std::hint::black_box(view.stock_at(price..price + 20));
            }
            1 => {
                std::hint::black_box(view.page(rng.usize(..=view.records.len() / PAGE_LEN)));
            }
            _ => {
                std::hint::black_box(view.get(args.random_id(&mut rng)));
            }
        }
        drop(view);
        let end = Instant::now();
        latencies.push(end - start);
        if end >= deadline {
            return latencies;
        }
    }
}

/// Commits random batches until `deadline`, at least one.
fn write_until(deadline: Instant, table: &Versioned<Table>, args: &Args) {
    let mut rng = Rng::new();
    loop {
        // Readers see none of these edits until the closure returns, and then all of them.
        table.update(|table| {
            for _ in 0..args.batch {
                let id = args.random_id(&mut rng);
                if rng.bool() {
                    table.put(id, args.random_record(&mut rng));
                } else {
                    table.delete(id);
                }
            }
        });
        if Instant::now() >= deadline {
            return;
        }
    }
}

/// Runs all readers and writers until `deadline`, and returns the latency of every read.
fn load_until(deadline: Instant, table: &Versioned<Table>, args: &Args) -> Vec<Duration> {
    let latencies = thread::scope(|scope| {
        for _ in 0..args.writers {
            scope.spawn(|| write_until(deadline, table, args));
        }
        let readers: Vec<_> = (0..args.readers)
            .map(|_| scope.spawn(|| read_until(deadline, table, args)))
            .collect();
        readers
            .into_iter()
            .flat_map(|reader| reader.join().expect("a read failed its check"))
            .collect()
    });
    thread::sleep(deadline.saturating_duration_since(Instant::now())); // In case there are no threads.
    latencies
}

fn percentile(latencies: &mut [Duration], percent: usize) -> String {
    match latencies.len() {
        0 => "-".to_owned(),
        len => format!(
            "{:.1?}",
            latencies.select_nth_unstable(len * percent / 100).1
        ),
    }
}

fn run(args: &Args) -> io::Result<()> {
    let records = (0..args.size)
        .into_par_iter()
        .map_init(Rng::new, |rng, n| (2 * n, args.random_record(rng)));
    let table = Versioned::new(Table::new(records.collect()));

    let mut out = io::stdout();
    writeln!(
        out,
        "seconds     reads/s   commits/s    median       p99   live MiB  reserved MiB"
    )?;
    let mut elapsed = Duration::ZERO;
    while elapsed < args.seconds {
        let period = (args.seconds - elapsed).min(Duration::from_secs(1));
        let (start, version) = (Instant::now(), table.version());
        let mut latencies = load_until(start + period, &table, args);
        let took = start.elapsed();
        elapsed += took;
        let memory = arena::stats();
        writeln!(
            out,
            "{:>7.1}{:>12.0}{:>12.0}{:>10}{:>10}{:>11.1}{:>14.1}",
            elapsed.as_secs_f64(),
            latencies.len() as f64 / took.as_secs_f64(),
            (table.version() - version) as f64 / took.as_secs_f64(),
            percentile(&mut latencies, 50),
            percentile(&mut latencies, 99),
            memory.live_bytes as f64 / f64::from(1 << 20),
            memory.reserved_bytes as f64 / f64::from(1 << 20),
        )?;
    }

    // Unlike a guard, a snapshot can go to another thread, and can outlive the index.
    let last = table.snapshot();
    let rebuilt = Table::new(last.records.clone());
    assert!(rebuilt.by_price == last.by_price && rebuilt.by_name == last.by_name);
    writeln!(
        out,
        "{} records after {} commits. The index agreed with them in every read.",
        last.records.len(),
        table.version()
    )
}

fn main() -> ExitCode {
    match run(&Args::parse()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            eprintln!("index: cannot write the output: {error}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}
