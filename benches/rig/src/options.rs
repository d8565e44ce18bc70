//! The command line that every section takes.

use std::path::PathBuf;

/// Measures the rows of one section, and prints jointree's ratio to the yardstick in each.
#[derive(clap::Parser, Default)]
#[command(args_override_self = true)]
pub struct Options {
    /// Run only the rows that match one of these. A filter matches successive whole parts of an id;
    /// `*` is any part, and commas give a choice: `u64/1000/get`, `500000`, `hex,url/*/insert`
    pub filters: Vec<String>,
    /// Print the rows' ids, and measure nothing
    #[arg(long)]
    pub list: bool,
    /// Leave out the peers that are no yardstick
    #[arg(long)]
    pub no_peers: bool,
    /// Make few rounds, and leave those peers out too
    #[arg(long, short)]
    pub quick: bool,
    /// Make exactly this many rounds
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    pub rounds: Option<u32>,
    /// Run jointree alone, for a profile
    #[arg(long)]
    pub alone: bool,
    /// A folder of real integer sets, in files named NAME.csvN.txt
    #[arg(long, value_name = "FOLDER")]
    pub data: Option<PathBuf>,
    /// Real words, one a line
    #[arg(long, value_name = "FILE")]
    pub words: Option<PathBuf>,
    /// Real paths, one a line
    #[arg(long, value_name = "FILE")]
    pub paths: Option<PathBuf>,
    /// Write the figures to this file too
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
}

/// Whether `id` matches one of `filters`, or there is none.
pub fn picks(filters: &[impl AsRef<str>], id: &str) -> bool {
    filters.is_empty() || filters.iter().any(|filter| matches(filter.as_ref(), id))
}

fn matches(filter: &str, id: &str) -> bool {
    let wanted: Vec<&str> = filter.split('/').collect();
    let parts: Vec<&str> = id.split('/').collect();
    let fits = |(choices, part): (&&str, &&str)| {
        *choices == "*" || choices.split(',').any(|choice| choice == *part)
    };
    let mut windows = parts.windows(wanted.len());
    windows.any(|window| wanted.iter().zip(window).all(fits))
}

/// Whether `name` is one of the words between the commas of `list`. With no list, every name is.
pub const fn is_listed(name: &str, list: Option<&str>) -> bool {
    let Some(list) = list else { return true };
    let (name, list) = (name.as_bytes(), list.as_bytes());
    let (mut start, mut end) = (0, 0);
    while end <= list.len() {
        if end == list.len() || list[end] == b',' {
            if list
                .split_at(end)
                .0
                .split_at(start)
                .1
                .eq_ignore_ascii_case(name)
            {
                return true;
            }
            start = end + 1;
        }
        end += 1;
    }
    false
}
