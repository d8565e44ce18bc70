//! Builds the sections, and runs each in a process of its own, so that none inherits another's heap.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use rig::record::Record;
use serde_json::Value;

use crate::figures::{Run, benches, list, stem};

/// This section repeats the main rows of others on the system's allocator.
const SYSTEM: &str = "system";
const PAPER_LARGE: &str = "paper-large";
/// These take longest, and change least. They come last, so that a run can be cut short before them.
const LAST: [&str; 3] = ["growth", "sweep", PAPER_LARGE];
/// This section needs the feature of the same name, which would slow the others.
const WORK_SPAN: &str = "work-span";

/// The sections' programs, by name.
pub type Programs = HashMap<String, PathBuf>;

pub fn sections() -> Result<Vec<String>> {
    let mut names = Vec::new();
    for package in ["grids", "standard"] {
        let programs = list(&benches().join(package).join("src/bin"))?;
        names.extend(programs.iter().map(|program| stem(program)));
    }
    names.extend([SYSTEM, PAPER_LARGE].map(String::from));
    names.sort_by_key(|name| LAST.iter().position(|last| last == name));
    Ok(names)
}

/// The programs that make up a section, each with its arguments.
fn parts(section: &str) -> Vec<(&str, &[&str])> {
    match section {
        SYSTEM => vec![
            ("algebra", &["--no-peers", "union/1t,2t,m1e5,m1e3"]),
            ("keys", &["--no-peers", "large/contains,insert,build"]),
            ("index", &["--no-peers", "commit/one"]),
        ],
        "paper" => vec![("paper", &["n1e7"])],
        PAPER_LARGE => vec![("paper", &["n1e8"])],
        _ => vec![(section, &[])],
    }
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed");
    Ok(String::from_utf8(output.stdout)?.trim().into())
}

fn cargo_build(binaries: &[&str], options: &[&str]) -> Result<Programs> {
    if binaries.is_empty() {
        return Ok(Programs::new());
    }
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(benches()).env_remove("KINDS");
    cargo
        .args([
            "build",
            "--release",
            "--message-format=json-render-diagnostics",
        ])
        .args(options);
    cargo.args(binaries.iter().flat_map(|binary| ["--bin", binary]));
    let program = |line: &str| {
        let message: Value = serde_json::from_str(line).ok()?;
        let path = PathBuf::from(message["executable"].as_str()?);
        Some((stem(&path), path))
    };
    Ok(output_of(&mut cargo)?.lines().filter_map(program).collect())
}

pub fn build(sections: &[String]) -> Result<Programs> {
    let binaries = sections
        .iter()
        .flat_map(|section| parts(section))
        .map(|(binary, _)| binary);
    let (instrumented, plain): (Vec<_>, Vec<_>) = binaries.partition(|&binary| binary == WORK_SPAN);
    let mut programs = cargo_build(&plain, &[])?;
    programs.extend(cargo_build(&instrumented, &["--features", WORK_SPAN])?);
    Ok(programs)
}

fn records_of(program: &mut Command) -> Result<Vec<Record>> {
    let file = PathBuf::from(program.get_program()).with_extension("json");
    let status = program.arg("--json").arg(&file).status()?;
    ensure!(status.success(), "it ended with {status}");
    Ok(serde_json::from_slice(&fs::read(file)?)?)
}

pub fn run(section: &str, programs: &Programs, arguments: &[OsString]) -> Result<Run> {
    let mut records = Vec::new();
    for (binary, own_arguments) in parts(section) {
        let mut program = Command::new(&programs[binary]);
        if section == SYSTEM {
            program.env(rig::allocator::SYSTEM_VARIABLE.to_str()?, "1");
        }
        records.extend(records_of(program.args(own_arguments).args(arguments))?);
    }
    if section == SYSTEM {
        // The goals are set for mimalloc.
        records.iter_mut().for_each(|record| record.goal = None);
    }
    let threads = std::thread::available_parallelism()?.get();
    let date = output_of(Command::new("date").args(["-u", "+%F"]))?;
    Ok(Run {
        date,
        machine: machine(threads)?,
        threads,
        records,
    })
}

fn vector_instructions() -> &'static str {
    #[cfg(target_arch = "x86_64")]
    return match (
        is_x86_feature_detected!("avx2"),
        is_x86_feature_detected!("avx512f"),
    ) {
        (_, true) => "AVX2 and AVX-512",
        (true, false) => "AVX2 but no AVX-512",
        (false, false) => "SSE2 but no AVX2",
    };
    #[cfg(not(target_arch = "x86_64"))]
    if cfg!(target_feature = "neon") {
        "NEON"
    } else {
        "no vector instructions"
    }
}

fn machine(threads: usize) -> Result<String> {
    let processor = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let mut fields = processor.lines().filter_map(|line| line.split_once(':'));
    let model = fields.find(|(name, _)| name.trim() == "model name");
    let model = model.map_or(std::env::consts::ARCH, |(_, model)| model.trim());
    let host = if processor.contains(" hypervisor") {
        ", virtualised"
    } else {
        ""
    };
    let compiler = output_of(Command::new("rustc").arg("-V"))?;
    let compiler = compiler.split(" (").next().unwrap_or_default();
    let (vectors, system) = (vector_instructions(), std::env::consts::OS);
    Ok(format!(
        "{model} with {vectors}, {threads} hardware threads{host}, {system}, {compiler}"
    ))
}
