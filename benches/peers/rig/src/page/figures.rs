//! The last figures of each section, kept in `benches/peers/figures.json`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io, thread};

use serde::{Deserialize, Serialize};

use crate::record::Record;
use crate::report::Outcome;

/// One run of one section.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub date: String,
    pub machine: String,
    pub threads: usize,
    pub records: Vec<Record>,
}

pub struct Figures {
    file: PathBuf,
    runs: BTreeMap<String, Run>,
}

impl Figures {
    pub fn load(root: &Path) -> Outcome<Self> {
        let file = root.join("benches/peers/figures.json");
        let runs = match fs::read(&file) {
            Ok(json) => {
                serde_json::from_slice(&json).map_err(|error| format!("{file:?}: {error}"))?
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => BTreeMap::new(),
            Err(error) => return Err(format!("{file:?}: {error}").into()),
        };
        Ok(Figures { file, runs })
    }

    /// Stores new figures for `section`, in the file too.
    pub fn replace(&mut self, section: &str, records: Vec<Record>) -> Outcome {
        let threads = thread::available_parallelism()?.get();
        let date = output_of("date", &["-u", "+%Y-%m-%d"]).unwrap_or("an unknown day".into());
        self.runs.insert(
            section.into(),
            Run {
                date,
                machine: machine(threads),
                threads,
                records,
            },
        );
        super::save(&self.file, &(serde_json::to_string(&self.runs)? + "\n"))
    }

    pub fn run(&self, section: &str) -> Option<&Run> {
        self.runs.get(section)
    }

    /// The records of `sections`, in that order.
    pub fn records(&self, sections: &[&str]) -> Vec<&Record> {
        let runs = sections.iter().filter_map(|section| self.run(section));
        runs.flat_map(|run| &run.records).collect()
    }

    pub fn record(&self, id: &str) -> Option<&Record> {
        let run = self.run(id.split('/').next()?)?;
        run.records.iter().find(|record| record.heading.id == id)
    }
}

fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    output.status.success().then(|| text.trim().into())
}

/// The value on the first `name: value` line of `file`.
fn field(file: &str, name: &str) -> Option<String> {
    let text = fs::read_to_string(file).ok()?;
    let line = text.lines().find(|line| line.starts_with(name))?;
    Some(line.split_once(':')?.1.trim().into())
}

fn machine(threads: usize) -> String {
    let memory = field("/proc/meminfo", "MemTotal");
    let kib = memory.and_then(|size| size.strip_suffix(" kB")?.parse::<u64>().ok());
    let flags = field("/proc/cpuinfo", "flags").unwrap_or_default();
    let rustc = output_of("rustc", &["-V"]);
    let parts = [
        field("/proc/cpuinfo", "model name"),
        Some(format!("{threads} hardware threads")),
        flags.contains("avx2").then(|| "AVX2".into()),
        flags.contains("avx512_vbmi2").then(|| "AVX-512".into()),
        flags.contains("hypervisor").then(|| "virtualised".into()),
        kib.map(|kib| format!("{} GiB", kib >> 20)),
        Some(format!("{} on {}", env::consts::OS, env::consts::ARCH)),
        rustc.and_then(|version| Some(version.split(" (").next()?.into())),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
