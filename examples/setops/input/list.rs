//! Reads a list, in which every token is a key, and refuses a table, in which that would mix its columns.

use std::collections::HashMap;

use super::cells::{self, EMPTY_CELL, is_separator, tokens};
use super::heading::{Header, Headings};
use super::key::parse_key;
use super::text::Text;

pub struct List {
    text: Text,
    token: Vec<u8>,
    row: Row,
    /// The first row of each width that is the header or has a key. It is `None` if a table's cells may all be keys.
    widths: Option<HashMap<usize, Row>>,
}

/// What has been read of one line.
#[derive(Clone, Copy, Default)]
struct Row {
    line: u64,
    keys: usize,
    cell_ends: usize,
    has_empty_cell: bool,
}

impl List {
    /// `text` stands below its `headings`.
    pub fn new(text: Text, headings: &Headings, takes_all_columns: bool) -> Result<Self, String> {
        let mut widths = HashMap::new();
        match (&headings.first, &headings.first_row) {
            (Some(heading), None) => {
                let fault = |token| Some((token, parse_key(token).err()?));
                let (token, why) = tokens(&heading.text)
                    .find_map(fault)
                    .expect("a heading is not all keys");
                let why = format!("{why}, and no key follows that line");
                return Err(text.fault(heading.number, token, &why));
            }
            (_, Some(row)) if !takes_all_columns => {
                if let Some(Header {
                    line,
                    separator,
                    names,
                }) = headings.header_of(&row.text)
                {
                    // A title may have a comma in it, and stand above a longer list.
                    if cells::filled(&cells::split(&row.text, separator)) <= names.len() {
                        let message = format!(
                            "this is a table with the columns {}: name the one with the keys by --column",
                            cells::listed(&names)
                        );
                        return Err(text.at(row.number, &message));
                    }
                    let keys = names.len();
                    widths.insert(
                        keys,
                        Row {
                            line,
                            keys,
                            ..Row::default()
                        },
                    );
                }
            }
            _ => {}
        }
        Ok(Self {
            text,
            token: Vec::new(),
            row: Row::default(),
            widths: (!takes_all_columns).then_some(widths),
        })
    }

    pub fn next_key(&mut self) -> Result<Option<u64>, String> {
        loop {
            let line = self.text.line();
            let Some(end) = self.text.read_token(&mut self.token, is_separator)? else {
                return self.end_row().map(|()| None);
            };
            self.row.line = line;
            self.row.cell_ends += usize::from(!matches!(end, ' ' | '\n'));
            let key = self.parse_token()?;
            if end == '\n' {
                self.end_row()?;
            }
            if key.is_some() {
                return Ok(key);
            }
        }
    }

    /// The key in `token`, or `None` if that is empty.
    fn parse_token(&mut self) -> Result<Option<u64>, String> {
        let (token, row) = (String::from_utf8_lossy(&self.token), &mut self.row);
        let key = match &*token {
            "" | EMPTY_CELL => None,
            token => Some(parse_key(token).map_err(|why| {
                let advice = match row.cell_ends {
                    0 => "",
                    _ => "; if this is a table, give the column of its keys by --column",
                };
                self.text.fault(row.line, token, &format!("{why}{advice}"))
            })?),
        };
        row.keys += usize::from(key.is_some());
        row.has_empty_cell |= token == EMPTY_CELL;
        if row.keys > 0 && row.has_empty_cell {
            let why = "is not an unsigned integer, and its row is not empty";
            return Err(self.text.fault(row.line, EMPTY_CELL, why));
        }
        Ok(key)
    }

    /// Two rows of one width make a table, unless each has just one key.
    fn end_row(&mut self) -> Result<(), String> {
        let row = std::mem::take(&mut self.row);
        let width = row.keys.max(row.cell_ends + 1);
        let Some(widths) = self.widths.as_mut().filter(|_| row.keys > 0 && width > 1) else {
            return Ok(());
        };
        let earlier = *widths.entry(width).or_insert(row);
        if earlier.line == row.line || earlier.keys.max(row.keys) == 1 {
            return Ok(());
        }
        let message = format!(
            "this looks like a table of {width} columns, since line {} has as many: give the number of \
             the one with the keys by --column, or --all-columns if every number is a key",
            earlier.line
        );
        Err(self.text.at(row.line, &message))
    }
}
