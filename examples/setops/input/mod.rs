//! Reads the integers of a text file as a stream, or says exactly where and why it is no such file.
//!
//! `timely/examples/sharded-setops` reads its files with this module too.

mod cells;
mod heading;
mod key;
mod list;
mod table;
mod text;

use std::fs::File;
use std::io::{self, Read};
use std::iter::{from_fn, once};
use std::num::NonZeroUsize;
use std::path::Path;

use heading::Headings;
use list::List;
use table::Table;
use text::Text;

/// The format, as `--help` gives it.
pub const FORMAT: &str = "\
A text file is a list or a table of unsigned 64-bit integers, in any order, with or without repeats.
Empty rows, double quotes around a number, an empty file, any line ends (LF, CRLF or CR) and a byte order
mark (UTF-8 or UTF-16) are fine.

In a list, commas, semicolons, bars, spaces, tabs and line ends all separate keys: 1,000 is two. Lines
of words above the first key, such as a title and a header, are skipped with a note.

A table has several cells in a row, under a header or beside another row of the same width. It is refused
unless --column says where its keys are. Its other columns may hold anything, quoted as in CSV. A bare
list may be given beside tables whose column is named.

For anything else, the program names the file, the line and the token, prints no keys, and exits with
status 2.";

/// Where the keys of a table are.
#[derive(clap::Args)]
pub struct Layout {
    /// The column of keys in a table: its name in the header, or its number from 1
    #[arg(long, value_name = "NAME", value_parser = parse_column)]
    column: Option<Column>,

    /// Take every number as a key, as in a list that has several on each line
    #[arg(long, conflicts_with = "column")]
    all_columns: bool,
}

#[derive(Clone)]
enum Column {
    Name(String),
    /// From 0.
    Index(usize),
}

fn parse_column(text: &str) -> Result<Column, &'static str> {
    match text.trim() {
        "" => Err("the name is empty"),
        name if !name.bytes().all(|byte| byte.is_ascii_digit()) => Ok(Column::Name(name.into())),
        digits => match digits.parse::<NonZeroUsize>() {
            Ok(number) => Ok(Column::Index(number.get() - 1)),
            Err(_) => Err("columns are numbered from 1"),
        },
    }
}

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file's name for messages, and its bytes.
pub fn open(path: &Path) -> Result<(String, Box<dyn Read>), String> {
    if is_stdin(path) {
        return Ok(("standard input".to_owned(), Box::new(io::stdin())));
    }
    let name = path.display().to_string();
    let file = File::open(path).map_err(|error| cannot_read(&name, &error))?;
    Ok((name, Box::new(file)))
}

pub fn cannot_read(name: &str, error: &io::Error) -> String {
    format!("cannot read {name}: {error}")
}

type Keys = Box<dyn Iterator<Item = Result<u64, String>>>;

/// The keys of a text, in the order in which it gives them. Stop at the first error. If lines above the
/// keys are skipped on a guess, `note` is told.
pub fn keys(name: String, bytes: Box<dyn Read>, layout: &Layout, note: impl FnOnce(&str)) -> Keys {
    start(Text::new(name, bytes), layout, note).unwrap_or_else(|fault| Box::new(once(Err(fault))))
}

/// Reads up to the first key, and decides how to read the rest.
fn start(mut text: Text, layout: &Layout, note: impl FnOnce(&str)) -> Result<Keys, String> {
    let of_table = |mut table: Table| Box::new(from_fn(move || table.next_key().transpose()));
    let index = match &layout.column {
        None => None,
        Some(Column::Index(index)) => Some(*index),
        Some(Column::Name(name)) => match table::find_header(&mut text, name)? {
            Some(separator) => return Ok(of_table(Table::by_name(text, separator, name)?)),
            None => None,
        },
    };
    let headings = Headings::skip(&mut text, index)?;
    let skipped = headings.note(&text);
    let keys: Keys = match index {
        Some(index) => of_table(Table::by_index(text, &headings, index)?),
        None => {
            let mut list = List::new(text, &headings, layout.all_columns)?;
            Box::new(from_fn(move || list.next_key().transpose()))
        }
    };
    if let Some(skipped) = skipped {
        note(&skipped);
    }
    Ok(keys)
}
