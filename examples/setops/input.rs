//! Reads the integers of a text file as a stream, or says exactly where and why it is no such file.
//!
//! `timely/examples/sharded-setops` reads its files with this module too.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The format, as `--help` gives it.
pub const FORMAT: &str = "\
A text file holds unsigned 64-bit integers in any order, with or without repeats, separated by commas,
semicolons, bars, spaces, tabs or line ends (LF, CRLF or CR). A comma always separates: 1,000 is two
keys. Empty rows, double quotes around a number, an empty file and a byte order mark (UTF-8 or UTF-16)
are fine. Lines of words above the first key, such as a title and a header, are skipped with a note.
For anything else, setops names the file, the line and the token, prints no keys, and exits with
status 2.";

/// What ends a spreadsheet's cell. A space ends a token too.
const CELL_ENDS: [char; 4] = [',', ';', '\t', '|'];

/// No token, title or header is longer than this. A file may be one line, so lines are not read whole.
const LONGEST: usize = 1 << 16;

/// A message quotes at most this many characters of a token, which may be a whole binary file.
const SHOWN_CHARS: usize = 40;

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

/// The keys of a text, in the order in which it gives them. Stop at the first error.
pub fn keys(name: String, bytes: impl Read) -> impl Iterator<Item = Result<u64, String>> {
    let mut parser = Parser {
        name,
        bytes,
        decoder: Some(encoding_rs::UTF_8.new_decoder()),
        unread: Vec::new(),
        line: 1,
        is_after_cr: false,
        token: Vec::new(),
        last_key_line: 0,
        last_empty_cell_line: 0,
    };
    let fault = parser.skip_headings().err().map(Err);
    fault
        .into_iter()
        .chain(std::iter::from_fn(move || parser.next_key().transpose()))
}

struct Parser<R> {
    name: String,
    bytes: R,
    /// It follows a byte order mark. It is gone once `bytes` has ended.
    decoder: Option<encoding_rs::Decoder>,
    /// The text that comes next, backward. It is UTF-8, in which all separators are single bytes.
    unread: Vec<u8>,
    /// The line of the next byte, from 1.
    line: u64,
    is_after_cr: bool,
    token: Vec<u8>,
    last_key_line: u64,
    last_empty_cell_line: u64,
}

impl<R: Read> Parser<R> {
    /// Bytes that encode nothing become U+FFFD, and are reported like any other stray character.
    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        while self.unread.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let mut chunk = Vec::with_capacity(LONGEST);
            let is_last = self
                .bytes
                .by_ref()
                .take(LONGEST as u64)
                .read_to_end(&mut chunk)?
                < LONGEST;
            let mut text = String::with_capacity(
                decoder
                    .max_utf8_buffer_length(chunk.len())
                    .expect("a small chunk"),
            );
            _ = decoder.decode_to_string(&chunk, &mut text, is_last);
            self.unread.extend(text.bytes().rev());
            self.decoder.take_if(|_| is_last);
        }
        Ok(self.unread.pop())
    }

    /// Reads into `token` up to the next line end, or byte that `is_end`, and passes that. Returns the
    /// token's line, or `None` after the last.
    fn read_token(&mut self, is_end: impl Fn(char) -> bool) -> Result<Option<u64>, String> {
        self.token.clear();
        let line = self.line;
        while self.token.len() <= LONGEST {
            let Some(byte) = self
                .next_byte()
                .map_err(|error| cannot_read(&self.name, &error))?
            else {
                return Ok((!self.token.is_empty()).then_some(line));
            };
            match (
                byte,
                std::mem::replace(&mut self.is_after_cr, byte == b'\r'),
            ) {
                (b'\n', true) => {}
                (b'\n' | b'\r', _) => {
                    self.line += 1;
                    break;
                }
                _ if is_end(byte.into()) => break,
                _ => self.token.push(byte),
            }
        }
        Ok(Some(line))
    }

    fn fault(&self, line: u64, token: &str, why: &str) -> String {
        format!("{}: line {line}: `{}` {why}", self.name, shown(token))
    }

    /// Passes the lines of words above the first key.
    fn skip_headings(&mut self) -> Result<(), String> {
        let (mut first, mut count) = (None, 0_u64);
        while let Some(line) = self.read_token(|_| false)? {
            let text = String::from_utf8_lossy(&self.token).into_owned();
            if tokens(&text).all(|token| token == EMPTY_CELL) && text.len() <= LONGEST {
                continue;
            }
            if is_heading(&text) {
                first.get_or_insert((line, text));
                count += 1;
                continue;
            }
            // The line is read again as keys, with the line end that was passed, if one was.
            if self.line > line {
                self.token
                    .push(if self.is_after_cr { b'\r' } else { b'\n' });
            }
            self.unread.extend(self.token.iter().rev());
            (self.line, self.is_after_cr) = (line, false);
            if let Some((line, text)) = first {
                let more = match count - 1 {
                    0 => String::new(),
                    more => format!(", and {more} more above the first key"),
                };
                eprintln!(
                    "note: {}",
                    self.fault(
                        line,
                        &text,
                        &format!("is skipped as a title or header{more}")
                    )
                );
            }
            return Ok(());
        }
        first.map_or(Ok(()), |(line, text)| {
            let fault = |token| Some((token, parse_key(token).err()?));
            let (token, why) = tokens(&text)
                .find_map(fault)
                .expect("a heading is not all keys");
            Err(self.fault(line, token, &format!("{why}, and no key follows that line")))
        })
    }

    fn next_key(&mut self) -> Result<Option<u64>, String> {
        while let Some(line) = self.read_token(is_separator)? {
            let token = String::from_utf8_lossy(&self.token);
            let key = match &*token {
                "" => continue,
                EMPTY_CELL => None,
                token => Some(parse_key(token).map_err(|why| self.fault(line, token, why))?),
            };
            match key {
                Some(_) => self.last_key_line = line,
                None => self.last_empty_cell_line = line,
            }
            if self.last_key_line == self.last_empty_cell_line {
                return Err(self.fault(
                    line,
                    EMPTY_CELL,
                    "is not an unsigned integer, and its row is not empty",
                ));
            }
            if key.is_some() {
                return Ok(key);
            }
        }
        Ok(None)
    }
}

/// What a spreadsheet that quotes every cell fills an empty row with.
const EMPTY_CELL: &str = "\"\"";

fn is_separator(character: char) -> bool {
    character == ' ' || CELL_ENDS.contains(&character)
}

fn tokens(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).filter(|token| !token.is_empty())
}

/// Whether a line can only be a title or a header. Numbers may stand among its words, as in "Orders of
/// 2024". A line that may be keys with a stray word is none, and is refused for that word.
fn is_heading(line: &str) -> bool {
    let is_number = |token: &&str| {
        token
            .trim_start_matches(['"', '\'', '+', '-', '.'])
            .starts_with(char::is_numeric)
    };
    let is_word = |token: &&str| !is_number(token) && token.contains(char::is_alphabetic);
    let words = tokens(line).filter(is_word).count();
    let keys = tokens(line)
        .filter(|token| parse_key(token).is_ok())
        .count();
    let is_prose = match tokens(line).position(|token| is_number(&token)) {
        None => true,
        Some(0) => words > keys,
        Some(_) => words > 0 && words >= keys,
    };
    let has_key_cell = line.split(CELL_ENDS).any(|cell| parse_key(cell).is_ok());
    is_prose && !has_key_cell && !line.contains('\0') && line.len() <= LONGEST
}

/// The key, or the rest of a sentence that begins with the token.
fn parse_key(token: &str) -> Result<u64, &'static str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let unquoted = token.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    let number = unquoted.unwrap_or(token);
    if token.len() > LONGEST {
        Err("is too long to be a key")
    } else if is_digits(number) {
        number
            .parse()
            .or(Err("is above the greatest key, 18446744073709551615"))
    } else if number.contains(['\0', char::REPLACEMENT_CHARACTER]) {
        Err("is not text in UTF-8, or in UTF-16 with a byte order mark")
    } else if number.strip_prefix('-').is_some_and(is_digits) {
        Err("has a minus sign, and keys are unsigned")
    } else if number.matches('"').count() == 1 {
        Err("has an unmatched quote: quotes go around one number, with no separator inside")
    } else if number.parse().is_ok_and(f64::is_finite) {
        // Such as 1.2E+17 from a spreadsheet, which has lost digits, or 1.200, which has two readings.
        Err("is not an unsigned integer in plain digits, without a sign, point or exponent")
    } else {
        Err("is not an unsigned integer")
    }
}

/// The start of a token, with control and invisible characters spelled out.
fn shown(token: &str) -> String {
    let mut shown = String::new();
    for (position, character) in token.chars().enumerate() {
        match character {
            _ if position == SHOWN_CHARS => return shown + "...",
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
}
