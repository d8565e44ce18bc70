//! Reads a file of integers, or says exactly where and why it is not one.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

/// The format, as `--help` gives it.
pub const FORMAT: &str = "\
A file holds unsigned 64-bit integers in any order, with or without repeats, separated by commas,
semicolons, spaces, tabs or line ends (LF, CRLF or CR). A comma always separates: 1,000 is two keys.
Blank lines, double quotes around a number, an empty file and a byte order mark (UTF-8 or UTF-16)
are fine. For anything else, setops names the file, the line and the token, prints no keys, and
exits with status 2.";

/// A message quotes at most this many characters of a token, which may be a whole binary file.
const SHOWN_CHARS: usize = 40;

pub fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The keys of a file, in the order in which it gives them.
pub fn read(path: &Path) -> Result<Vec<u64>, String> {
    let (name, bytes) = if is_stdin(path) {
        let mut bytes = Vec::new();
        let read = io::stdin().read_to_end(&mut bytes);
        ("standard input".to_owned(), read.map(|_| bytes))
    } else {
        (path.display().to_string(), fs::read(path))
    };
    let bytes = bytes.map_err(|error| format!("cannot read {name}: {error}"))?;
    parse(&decode(bytes)).map_err(|fault| format!("{name}: {fault}"))
}

/// The text after any byte order mark. Bytes that encode nothing become U+FFFD, which `parse`
/// then reports with its line, like any other stray character.
fn decode(bytes: Vec<u8>) -> String {
    match bytes.as_slice() {
        [0xFF, 0xFE, rest @ ..] => decode_utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decode_utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    }
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes
        .chunks(2)
        .map(|pair| pair.try_into().map_or(0xFFFD, unit))
        .collect();
    String::from_utf16_lossy(&units)
}

fn parse(text: &str) -> Result<Vec<u64>, String> {
    // `lines` ends a line at LF or CRLF; a CR that remains is a line end of its own.
    let lines = text.lines().flat_map(|line| line.split('\r'));
    let mut keys = Vec::new();
    for (number, line) in (1u64..).zip(lines) {
        for token in line.split([',', ';', ' ', '\t']).filter(|t| !t.is_empty()) {
            let fault = |why| format!("line {number}: `{}` {why}", shown(token));
            keys.push(parse_key(token).map_err(fault)?);
        }
    }
    Ok(keys)
}

/// The key, or the rest of a sentence that begins with the token.
fn parse_key(token: &str) -> Result<u64, &'static str> {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let unquoted = token.strip_prefix('"').and_then(|t| t.strip_suffix('"'));
    let number = unquoted.unwrap_or(token);
    if is_digits(number) {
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
