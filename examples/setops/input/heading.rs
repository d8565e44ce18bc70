//! The titles and the header above the first key, where no name says which line is the header.

use super::cells::{self, CELL_ENDS, tokens};
use super::key::{is_number, parse_key};
use super::text::{Line, Text};

/// The lines of words at the top of a file.
#[derive(Default)]
pub struct Headings {
    pub first: Option<Line>,
    /// The last that is more than a rule. If the file has a header, this is it.
    header: Option<Line>,
    count: u64,
    /// The line below them, which the text has yet to give.
    pub first_row: Option<Line>,
}

/// A heading that names several columns.
pub struct Header<'a> {
    pub line: u64,
    pub separator: char,
    pub names: Vec<&'a str>,
}

impl Headings {
    /// Passes them. `column` is that of the keys, if it is known.
    pub fn skip(text: &mut Text, column: Option<usize>) -> Result<Self, String> {
        let mut headings = Self::default();
        while let Some(line) = text.read_line()? {
            if cells::is_blank(&line.text) && !line.is_cut() {
                continue;
            }
            if !is_heading(&line) || headings.has_row(&line, column) {
                text.unread(&line);
                headings.first_row = Some(line);
                break;
            }
            if !is_rule(&line.text) {
                headings.header = Some(line.clone());
            }
            headings.count += 1;
            headings.first.get_or_insert(line);
        }
        Ok(headings)
    }

    /// Whether `line`, though mostly words, is a row under the last heading: it has a number, which need
    /// not be a key, in `column`, or in any cell if the column is not known.
    fn has_row(&self, line: &Line, column: Option<usize>) -> bool {
        self.header_of(&line.text).is_some_and(|header| {
            let row = cells::split(&line.text, header.separator);
            match column {
                Some(column) => row.get(column).is_some_and(|cell| is_number(cell)),
                None => header.separator != ' ' && row.into_iter().any(is_number),
            }
        })
    }

    /// The last heading, if it has several cells, separated as those of `row` are.
    pub fn header_of(&self, row: &str) -> Option<Header<'_>> {
        let Line { number, text } = self.header.as_ref()?;
        let is_shared = |separator: &char| cells::separators(row).contains(separator);
        let separator = cells::separators(text).into_iter().find(is_shared)?;
        let names = cells::split(text, separator);
        // Most titles have spaces, so those count only if there is a word for each cell of the row.
        let fits = separator != ' ' || cells::split(row, separator).len() == names.len();
        (cells::filled(&names) > 1 && fits).then_some(Header {
            line: *number,
            separator,
            names,
        })
    }

    /// What to tell the user, if any line was skipped.
    pub fn note(&self, text: &Text) -> Option<String> {
        let first = self.first.as_ref()?;
        let more = match self.count - 1 {
            0 => String::new(),
            more => format!(", and {more} more above the first key"),
        };
        let why = format!("is skipped as a title or header{more}");
        Some(text.fault(first.number, &first.text, &why))
    }
}

/// Whether a line is an empty row, or the dashes under a header.
pub fn is_rule(line: &str) -> bool {
    line.chars()
        .all(|character| "-=+:_\"".contains(character) || cells::is_separator(character))
}

/// Whether a line can only be a title or a header. Numbers may stand among its words, as in "Orders of
/// 2024". A line that may be keys with a stray word is none, and is refused for that word.
pub fn is_heading(line: &Line) -> bool {
    let text = &line.text;
    let is_word = |token: &&str| !is_number(token) && token.contains(char::is_alphabetic);
    let words = tokens(text).filter(is_word).count();
    let keys = tokens(text)
        .filter(|token| parse_key(token).is_ok())
        .count();
    let is_prose = match tokens(text).position(is_number) {
        None => true,
        Some(0) => words > keys,
        Some(_) => words > 0 && words >= keys,
    };
    let has_key_cell = text.split(CELL_ENDS).any(|cell| parse_key(cell).is_ok());
    is_prose && !has_key_cell && !text.contains('\0') && !line.is_cut()
}
