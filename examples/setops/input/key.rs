//! Reads one key, or says why a token is none.

use super::text::LONGEST;

/// Whether a token starts as a number does, even if it is no key.
pub fn is_number(token: &str) -> bool {
    token
        .trim_start_matches(['"', '\'', '+', '-', '.'])
        .starts_with(char::is_numeric)
}

/// The key, or the rest of a sentence that begins with the token.
pub fn parse_key(token: &str) -> Result<u64, &'static str> {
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
