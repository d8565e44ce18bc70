//! An inverted index over the text files of a folder, built in parallel, with AND, OR and NOT queries.
//!
//! ```text
//! cargo run --release --example search -- docs snapshot AND NOT rayon OR epoch
//! ```

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{fs, process};

use clap::Parser;
use jointree::{IntSet, Map};
use rayon::prelude::*;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Lists the text files under a folder that match a query. They are UTF-8, or UTF-16 with a byte order
/// mark. With no arguments, it searches jointree's own source.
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

/// The numbers of some files.
type Files = IntSet<u32>;
/// For each word, the files that hold it.
type Index = Map<String, Files>;
/// Terms that a file must all hold (`true`) or lack (`false`). A query is any of several clauses.
type Clause = Vec<(String, bool)>;

fn is_in_word(character: char) -> bool {
    const JOINERS: [char; 2] = ['\u{200c}', '\u{200d}'];
    character.is_alphanumeric() || is_combining_mark(character) || JOINERS.contains(&character)
}

/// Unicode's words, cut again at punctuation so that `self.tree` holds `tree`. In scripts that are
/// written without spaces, such as Thai and Chinese, each letter with its marks is a word.
fn words(text: &str) -> impl Iterator<Item = String> {
    text.unicode_words()
        .flat_map(|word| word.split(|character| !is_in_word(character)))
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

/// Whether a text that holds each word of `term` has them side by side.
fn holds_together(text: &str, term: &str) -> bool {
    words(term).count() == 1 || text.to_lowercase().contains(term)
}

fn build(files: &[(PathBuf, String)]) -> Index {
    let each_file = files.par_iter().enumerate().map(|(number, (_, text))| {
        let only_this = Files::from([number as u32]); // Its clones share one block.
        words(text).map(|word| (word, only_this.clone())).collect()
    });
    each_file.reduce(Index::new, |left, right| {
        left.union_with(&right, |_, a, b| a | b)
    })
}

fn answer(index: &Index, files: &[(PathBuf, String)], query: &[Clause]) -> Files {
    let all = Files::from_iter(0..files.len() as u32);
    Files::union_all(query.iter().map(|clause| {
        clause.iter().fold(all.clone(), |found, (term, wanted)| {
            let lists = words(term).map(|word| index.get(&word).cloned().unwrap_or_default());
            let holders = Files::intersection_all(lists)
                .filter(|number| holds_together(&files[number as usize].1, term));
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
            _ if token.chars().all(is_in_word) && words(token).next().is_some() => {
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

/// A file's text, in NFC so that an accented word has one spelling.
fn read_text(path: &Path) -> io::Result<String> {
    match encoding_rs::UTF_8.decode(&fs::read(path)?) {
        (text, _, false) if !text.contains('\0') => Ok(text.nfc().collect()),
        _ => Err(io::Error::other(
            "not UTF-8 text, or UTF-16 with a byte order mark",
        )),
    }
}

/// Each text file's path and text. Whatever cannot be read is named and skipped.
fn read(folder: &Path) -> Vec<(PathBuf, String)> {
    let walk = walkdir::WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name();
    let mut files = Vec::new();
    for entry in walk {
        match entry {
            Err(error) => eprintln!("search: skipped: {error}"),
            Ok(entry) if entry.file_type().is_file() => match read_text(entry.path()) {
                Ok(text) => files.push((entry.into_path(), text)),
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
    let found = answer(&build(&files), &files, &clauses);

    // Check the answer the slow way, without the index.
    for (number, (_, text)) in (0..).zip(&files) {
        let has = |word| words(text).any(|other| other == word);
        let holds = |(term, wanted): &(String, bool)| {
            (words(term).all(has) && holds_together(text, term)) == *wanted
        };
        assert_eq!(
            found.contains(number),
            clauses.iter().any(|clause| clause.iter().all(holds))
        );
    }

    eprintln!("{} of {} files match {query}", found.len(), files.len());
    let mut paths = found
        .iter()
        .map(|number| files[number as usize].0.display());
    match paths.try_for_each(|path| writeln!(io::stdout(), "{path}")) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => fail(error.to_string()),
        _ => {}
    }
}
