//! An inverted index over the text files of a folder, built in parallel, with AND, OR and NOT queries.
//!
//! ```text
//! cargo run --release --example search -- docs snapshot AND NOT rayon OR epoch
//! ```

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, process};

use clap::Parser;
use jointree::{Map, Set};
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Lists the UTF-8 text files under a folder that match a query. With no arguments, it searches
/// jointree's own source.
#[derive(Parser)]
#[command(name = "search")]
struct Args {
    /// The folder to index, with its subfolders
    #[arg(requires = "query", default_value = concat!(env!("CARGO_MANIFEST_DIR"), "/src"), hide_default_value = true)]
    folder: PathBuf,

    /// Words, in any case, with NOT (binds tightest), AND (may be left out) and OR
    #[arg(
        default_value = "join AND NOT unsafe OR treap",
        hide_default_value = true
    )]
    query: Vec<String>,
}

/// For each word, the numbers of the files that hold it.
type Index = Map<String, Set<usize>>;
/// Words that a file must all hold (`true`) or lack (`false`). A query is any of several clauses.
type Clause = Vec<(String, bool)>;

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

fn build(files: &[(PathBuf, String)]) -> Index {
    let each_file = files.par_iter().enumerate().map(|(number, (_, text))| {
        let only_this = Set::from([number]); // Its clones share one node.
        words(text).map(|word| (word, only_this.clone())).collect()
    });
    each_file.reduce(Index::new, |left, right| {
        left.union_with(&right, |_, a, b| a | b)
    })
}

fn answer(index: &Index, all: &Set<usize>, query: &[Clause]) -> Set<usize> {
    Set::union_all(query.iter().map(|clause| {
        clause.iter().fold(all.clone(), |found, (word, wanted)| {
            let holders = index.get(word).cloned().unwrap_or_default();
            if *wanted {
                found & holders
            } else {
                found - holders
            }
        })
    }))
}

fn parse(query: &str) -> Result<Vec<Clause>, String> {
    let (mut clauses, mut clause) = (Vec::new(), Clause::new());
    let (mut wanted, mut after_word) = (true, false);
    for token in query.split_whitespace() {
        match token {
            "AND" | "OR" if !after_word => return Err(format!("{token} needs a word before it")),
            "AND" => {}
            "OR" => clauses.push(std::mem::take(&mut clause)),
            "NOT" => wanted = !wanted,
            _ if token.chars().all(char::is_alphanumeric) => {
                clause.push((token.to_lowercase(), std::mem::replace(&mut wanted, true)));
            }
            _ => return Err(format!("{token:?} is not a word of letters and digits")),
        }
        after_word = !matches!(token, "AND" | "OR" | "NOT");
    }
    clauses.push(clause);
    after_word
        .then_some(clauses)
        .ok_or("the query must end with a word".into())
}

/// Each text file's path and text, in NFC so that an accented word has one spelling. Whatever
/// cannot be read is named and skipped.
fn read(folder: &Path) -> Vec<(PathBuf, String)> {
    let walk = walkdir::WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name();
    let mut files = Vec::new();
    for entry in walk {
        match entry {
            Err(error) => eprintln!("search: skipped: {error}"),
            Ok(entry) if entry.file_type().is_file() => match fs::read_to_string(entry.path()) {
                Ok(text) if !text.contains('\0') => {
                    files.push((entry.into_path(), text.nfc().collect()))
                }
                Ok(_) => eprintln!("search: skipped {}: not UTF-8 text", entry.path().display()),
                Err(error) => eprintln!("search: skipped {}: {error}", entry.path().display()),
            },
            Ok(_) => {}
        }
    }
    files
}

fn fail(message: String) -> ! {
    eprintln!("search: {message}");
    process::exit(2)
}

fn main() {
    let Args { folder, query } = Args::parse();
    let query: String = query.join(" ").nfc().collect();
    let clauses = parse(&query).unwrap_or_else(|fault| fail(format!("bad query: {fault}")));
    if let Err(error) = fs::read_dir(&folder) {
        fail(format!("cannot read {}: {error}", folder.display()));
    }

    let files = read(&folder);
    let found = answer(&build(&files), &(0..files.len()).collect(), &clauses);

    // Check the answer the slow way, without the index.
    for (number, (_, text)) in files.iter().enumerate() {
        let holds = |(word, wanted): &(String, bool)| words(text).any(|w| w == *word) == *wanted;
        assert_eq!(
            found.contains(&number),
            clauses.iter().any(|clause| clause.iter().all(holds))
        );
    }

    eprintln!("{} of {} files match {query}", found.len(), files.len());
    let mut paths = found.iter().map(|&number| files[number].0.display());
    match paths.try_for_each(|path| writeln!(io::stdout(), "{path}")) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => fail(error.to_string()),
        _ => {}
    }
}
