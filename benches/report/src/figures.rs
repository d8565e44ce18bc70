//! The last figures of each section, kept as `figures/SECTION.json`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rig::record::Record;
use serde::{Deserialize, Serialize};

/// The folder of the benchmarks' workspace.
pub fn benches() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.parent().expect("the package is in the workspace")
}

/// What `folder` holds, in order, without hidden files.
pub fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| format!("cannot list {folder:?}"))?;
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    files.retain(|file| !stem(file).starts_with('.'));
    files.sort();
    Ok(files)
}

pub fn stem(file: &Path) -> String {
    file.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// One measurement of a section.
#[derive(Serialize, Deserialize)]
pub struct Run {
    pub date: String,
    pub machine: String,
    pub threads: usize,
    pub records: Vec<Record>,
}

impl Run {
    pub fn save(&self, section: &str) -> Result<()> {
        let file = benches().join(format!("figures/{section}.json"));
        Ok(fs::write(file, serde_json::to_string(self)? + "\n")?)
    }

    /// The rows whose id or grid matches one of `filters`, or all if there is none.
    pub fn pick(&self, filters: &[&str]) -> Vec<&Record> {
        let matches = |name: &String| rig::picks(filters, name);
        let picked = |record: &&Record| matches(&record.id) || record.grid.iter().any(matches);
        self.records.iter().filter(picked).collect()
    }
}

/// The runs that are kept, by section.
pub type Figures = BTreeMap<String, Run>;

pub fn load() -> Result<Figures> {
    let load = |file: PathBuf| {
        let run = serde_json::from_slice(&fs::read(&file)?);
        Ok((
            stem(&file),
            run.with_context(|| format!("cannot read {file:?}"))?,
        ))
    };
    let files = list(&benches().join("figures"))?;
    files.into_iter().map(load).collect()
}
