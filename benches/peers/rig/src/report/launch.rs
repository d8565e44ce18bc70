//! Builds and starts the workers.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use super::sections::{SYSTEM, Section, WORK_SPAN, When};
use super::worker::{self, Order};
use super::{Options, Outcome, package_folder};
use crate::allocator::SYSTEM_VARIABLE;
use crate::jobs::DATA_VARIABLE;
use crate::load::SCALE_VARIABLE;
use crate::record::Record;

/// The most that a section at 10⁸ keys may take.
const LARGE_SECONDS: u32 = 1800;

/// The path of a section's binary, brought up to date in this program's own profile.
pub fn build(section: &Section) -> Outcome<PathBuf> {
    let own = std::env::current_exe()?;
    if section.binary == "report" {
        return Ok(own);
    }
    let folder = own.parent().ok_or("this program lies in no folder")?;
    let profile = folder.file_name().filter(|&name| name != "debug");
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(package_folder());
    cargo.args(["build", "--bin", section.binary, "--profile"]);
    cargo.arg(profile.unwrap_or("dev".as_ref()));
    cargo.arg("--target-dir").arg(folder.join(".."));
    if section.binary == WORK_SPAN {
        cargo.args(["--features", WORK_SPAN]);
    }
    if !cargo.status()?.success() {
        return Err(format!("the binary `{}` did not build", section.binary).into());
    }
    Ok(folder.join(section.binary))
}

pub fn run(
    binary: PathBuf,
    section: &Section,
    order: &Order,
    options: &Options,
) -> Outcome<Vec<Record>> {
    let mut command = Command::new(&binary);
    if section.when == When::Large {
        let kib = options.memory_gib << 20;
        let capped =
            format!(r#"ulimit -v {kib} && exec timeout --foreground {LARGE_SECONDS} "$0" "$@""#);
        command = Command::new("sh");
        command.args(["-c", &capped]).arg(&binary);
    }
    command.args([worker::FLAG, &serde_json::to_string(order)?]);
    command.env(SCALE_VARIABLE, options.scale.unwrap_or(1.0).to_string());
    command.envs(options.data.iter().map(|folder| (DATA_VARIABLE, folder)));
    if section.name == SYSTEM {
        command.env(SYSTEM_VARIABLE.to_str()?, "1");
    } else {
        command.env_remove(SYSTEM_VARIABLE.to_str()?);
    }
    let output = command.stderr(Stdio::inherit()).output()?;
    if !output.status.success() {
        return Err(format!("the section `{}` failed ({})", section.name, output.status).into());
    }
    let records = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    Ok(records.collect::<Result<_, _>>()?)
}
