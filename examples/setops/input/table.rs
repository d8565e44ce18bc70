//! Reads one column of a table, whose cells are quoted as in CSV.

use super::cells::{self, tokens};
use super::heading::{Headings, is_heading, is_rule};
use super::key::parse_key;
use super::text::{LONGEST, Line, Text, shown};

/// A header is looked for among this many lines.
const TOP_LINES: usize = 1000;

pub struct Table {
    text: Text,
    separator: char,
    /// The column of the keys, from 0.
    index: usize,
    /// How many cells the header has, or else the first row.
    width: usize,
}

/// Passes the lines above the one that has a cell called `name`, and returns that line's separator. For
/// a bare list, which starts with keys alone, it passes nothing and returns `None`.
pub fn find_header(text: &mut Text, name: &str) -> Result<Option<char>, String> {
    let mut top: Vec<Line> = Vec::new();
    while top.len() < TOP_LINES
        && top
            .last()
            .is_none_or(|line| !line.is_cut() && !has_only_keys(line))
        && let Some(line) = text.read_line()?
    {
        top.push(line);
    }
    let filled = || top.iter().filter(|line| !is_rule(&line.text));
    // A title may have the name in it too, so a match gives way to one in the headings right below it.
    let naming = |line| Some((line, separator_by_name(line, name)?));
    let mut below = filled();
    let header = below.find_map(naming).map(|first| {
        let later = below.take_while(|line| is_heading(line)).filter_map(naming);
        later.last().unwrap_or(first)
    });
    let start = header.map_or(0, |(line, _)| line.number);
    let unread = top.iter().rev().take_while(|line| line.number >= start);
    unread.for_each(|line| text.unread(line));

    match filled().next() {
        Some(first) if header.is_none() && !has_only_keys(first) => {
            let headings = filled().take_while(|line| is_heading(line));
            let line = headings.last().unwrap_or(first);
            let names = cells::split(&line.text, cells::separators(&line.text)[0]);
            let (name, names) = (shown(name), cells::listed(&names));
            let message = format!("there is no column `{name}`; this line has {names}");
            Err(text.at(line.number, &message))
        }
        _ => Ok(header.map(|(_, separator)| separator)),
    }
}

fn has_only_keys(line: &Line) -> bool {
    // A line may be cut in the middle of its last token.
    let mut tokens = tokens(&line.text).rev().skip(line.is_cut().into());
    !is_rule(&line.text) && tokens.all(|token| parse_key(token).is_ok())
}

/// The separator under which `line` has a cell called `name`.
fn separator_by_name(line: &Line, name: &str) -> Option<char> {
    // The comma is for a header of one column, whose name may have spaces in it.
    let mut separators = cells::separators(&line.text).into_iter().chain([',']);
    separators.find(|&separator| !places(&cells::split(&line.text, separator), name).is_empty())
}

/// Where `name` is in a header. Case counts only if some cell has the name exactly.
fn places(header: &[&str], name: &str) -> Vec<usize> {
    let find = |fold: fn(&str) -> String| {
        let is_named = |&index: &usize| fold(&cells::content(header[index])) == fold(name);
        Vec::from_iter((0..header.len()).filter(is_named))
    };
    let exact = find(str::to_owned);
    if exact.is_empty() {
        find(str::to_lowercase)
    } else {
        exact
    }
}

impl Table {
    /// `text` and `separator` are from [`find_header`].
    pub fn by_name(mut text: Text, separator: char, name: &str) -> Result<Self, String> {
        let line = read_row(&mut text, separator)?.expect("the header was found");
        let header = cells::split(&line.text, separator);
        let [index] = places(&header, name)[..] else {
            let why = "is the name of several columns: give --column the number of one";
            return Err(text.fault(line.number, name, why));
        };
        let width = header.len();
        Ok(Self {
            text,
            separator,
            index,
            width,
        })
    }

    /// `text` stands below its `headings`.
    pub fn by_index(mut text: Text, headings: &Headings, index: usize) -> Result<Self, String> {
        let first = headings.first_row.as_ref().map_or("", |row| &row.text);
        let (separator, width) = match headings.header_of(first) {
            Some(header) => (header.separator, header.names.len()),
            None => {
                let separator = cells::separators(first)[0];
                (separator, width_without_header(&mut text, separator)?)
            }
        };
        Ok(Self {
            text,
            separator,
            index,
            width,
        })
    }

    pub fn next_key(&mut self) -> Result<Option<u64>, String> {
        let Some(row) = read_row(&mut self.text, self.separator)? else {
            return Ok(None);
        };
        let cells = cells::split(&row.text, self.separator);
        // A separator within an unquoted cell, or an empty cell among spaces, moves the later cells.
        let is_shifted = match cells.get(self.width..) {
            Some(extra) => cells::filled(extra) > 0,
            None => self.separator == ' ',
        };
        let (len, width, column) = (cells.len(), self.width, self.index + 1);
        let message = match cells.get(self.index) {
            _ if is_shifted => {
                format!("this row has {len} cells, but the table has {width} columns")
            }
            None | Some(&"") => format!("this row has no key in column {column}"),
            Some(cell) => {
                let fault = |why| self.text.fault(row.number, cell, why);
                return parse_key(cell).map(Some).map_err(fault);
            }
        };
        Err(self.text.at(row.number, &message))
    }
}

/// How many cells the next row has. It refuses a lone row of several keys, which may as well be a list.
fn width_without_header(text: &mut Text, separator: char) -> Result<usize, String> {
    let Some(first) = read_row(text, separator)? else {
        return Ok(0);
    };
    let cells = cells::split(&first.text, separator);
    match read_row(text, separator)? {
        None if cells::filled(&cells) > 1 && has_only_keys(&first) => {
            let message = "the keys are all on this line, which may be a list or a table's only row: \
                           leave out --column, or add a header";
            return Err(text.at(first.number, message));
        }
        None => {}
        Some(second) => text.unread(&second),
    }
    text.unread(&first);
    Ok(cells.len())
}

/// The next row that is not empty. It goes on over the line ends within a quoted cell.
fn read_row(text: &mut Text, separator: char) -> Result<Option<Line>, String> {
    let mut row = loop {
        match text.read_line()? {
            Some(line) if is_rule(&line.text) && !line.is_cut() => {}
            Some(line) => break line,
            None => return Ok(None),
        }
    };
    while !row.is_cut() {
        let cells = cells::split(&row.text, separator);
        // A stray quote would pair with the next one in the file, and hide the rows between them.
        let is_stray = |cell: &&&str| {
            cell.contains('\n') && cells::quoted_len(cell).is_some_and(|len| len < cell.len())
        };
        let last = cells.last().expect("a row has a cell");
        let unclosed = match cells.iter().find(is_stray) {
            Some(cell) => cell,
            None if cells::quoted_len(last).is_some() => return Ok(Some(row)),
            None => match text.read_line()? {
                Some(line) => {
                    row.text = format!("{}\n{}", row.text, line.text);
                    continue;
                }
                None => last,
            },
        };
        return Err(text.fault(row.number, unclosed, "has a quote that is not closed"));
    }
    let message =
        format!("this row is over {LONGEST} bytes long, or has a quote that is not closed");
    Err(text.at(row.number, &message))
}
