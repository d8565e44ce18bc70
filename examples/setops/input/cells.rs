//! Divides a line into the tokens of a list, or into the cells of a table.

use super::text::shown;

/// What ends a spreadsheet's cell. If a line has several of these, the earlier is the likelier separator,
/// since the later ones also occur within cells.
pub const CELL_ENDS: [char; 4] = ['\t', ';', '|', ','];

/// What a spreadsheet that quotes every cell fills an empty row with.
pub const EMPTY_CELL: &str = "\"\"";

/// A message names at most this many columns.
const SHOWN_COLUMNS: usize = 12;

/// Whether a character ends a token of a list.
pub fn is_separator(character: char) -> bool {
    character == ' ' || CELL_ENDS.contains(&character)
}

pub fn tokens(line: &str) -> impl DoubleEndedIterator<Item = &str> {
    line.split(is_separator).filter(|token| !token.is_empty())
}

pub fn is_blank(line: &str) -> bool {
    tokens(line).all(|token| token == EMPTY_CELL)
}

/// What may separate the cells of a line, the likeliest first: those of [`CELL_ENDS`] that it has
/// outside quotes, or else spaces.
pub fn separators(line: &str) -> Vec<char> {
    // What follows the last quote counts as outside, since that quote may have no partner.
    let outside = || line.split('"').step_by(2).chain(line.rsplit('"').next());
    let has = |end: &char| outside().any(|part| part.contains(*end));
    let found = Vec::from_iter(CELL_ENDS.into_iter().filter(has));
    if found.is_empty() { vec![' '] } else { found }
}

/// The cells of a row, with their quotes but without the spaces around them.
pub fn split(row: &str, separator: char) -> Vec<&str> {
    let (mut rest, mut cells) = (row.trim_end_matches(' '), Vec::new());
    loop {
        rest = rest.trim_start_matches(' ');
        let quoted = quoted_len(rest).unwrap_or(rest.len());
        let end = rest[quoted..].find(separator).map(|end| quoted + end);
        cells.push(rest[..end.unwrap_or(rest.len())].trim());
        match end {
            Some(end) => rest = &rest[end + 1..],
            None => return cells,
        }
    }
}

/// The length of the quoted part that `text` starts with, or `None` if that is not closed. Within it,
/// two quotes stand for one.
pub fn quoted_len(text: &str) -> Option<usize> {
    let mut len = 0;
    while let Some(inside) = text[len..].strip_prefix('"') {
        len += inside.find('"')? + 2;
    }
    Some(len)
}

/// What a cell says, without its quotes.
pub fn content(cell: &str) -> String {
    let inside = cell
        .strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'));
    inside.map_or(cell.into(), |inside| {
        inside.trim().replace(EMPTY_CELL, "\"")
    })
}

/// How many cells are not empty.
pub fn filled(cells: &[&str]) -> usize {
    let is_filled = |cell: &&&str| !matches!(**cell, "" | EMPTY_CELL);
    cells.iter().filter(is_filled).count()
}

/// The names in a header, for a message.
pub fn listed(header: &[&str]) -> String {
    let names = header.iter().map(|cell| content(cell));
    let names = names.filter(|name| !name.is_empty());
    let mut names = Vec::from_iter(names.map(|name| format!("`{}`", shown(&name))));
    if names.len() > SHOWN_COLUMNS {
        let more = names.split_off(SHOWN_COLUMNS).len();
        names.push(format!("and {more} more"));
    }
    names.join(", ")
}
