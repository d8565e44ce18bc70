//! A file as a stream of tokens or of lines, and messages about a place in it.

use std::io::{self, Read};

use super::cannot_read;

/// No token, title or row is longer than this. A list may be one line, so its lines are not read whole.
pub const LONGEST: usize = 1 << 16;

/// A message quotes at most this many characters of a token, which may be a whole binary file.
const SHOWN_CHARS: usize = 40;

#[derive(Clone)]
pub struct Line {
    /// From 1.
    pub number: u64,
    pub text: String,
}

impl Line {
    /// Whether this is only the start of a line that is too long to read whole.
    pub fn is_cut(&self) -> bool {
        self.text.len() > LONGEST
    }
}

pub struct Text {
    name: String,
    bytes: Box<dyn Read>,
    /// It follows a byte order mark. It is gone once `bytes` has ended.
    decoder: Option<encoding_rs::Decoder>,
    /// The text that comes next, backward. It is UTF-8, in which all separators are single bytes.
    unread: Vec<u8>,
    /// The line of the next byte.
    line: u64,
}

impl Text {
    pub fn new(name: String, bytes: Box<dyn Read>) -> Self {
        Self {
            name,
            bytes,
            decoder: Some(encoding_rs::UTF_8.new_decoder()),
            unread: Vec::new(),
            line: 1,
        }
    }

    /// The line of the next token.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Bytes that encode nothing become U+FFFD, and are reported like any other stray character.
    fn fill(&mut self) -> io::Result<()> {
        while self.unread.is_empty()
            && let Some(decoder) = &mut self.decoder
        {
            let mut chunk = Vec::with_capacity(LONGEST);
            let mut bytes = self.bytes.by_ref().take(LONGEST as u64);
            let is_last = bytes.read_to_end(&mut chunk)? < LONGEST;
            let room = decoder.max_utf8_buffer_length(chunk.len());
            let mut text = String::with_capacity(room.expect("a small chunk"));
            _ = decoder.decode_to_string(&chunk, &mut text, is_last);
            self.unread.extend(text.bytes().rev());
            self.decoder.take_if(|_| is_last);
        }
        Ok(())
    }

    /// Every kind of line end comes as one LF.
    fn next_byte(&mut self) -> io::Result<Option<u8>> {
        self.fill()?;
        let mut byte = self.unread.pop();
        if byte == Some(b'\r') {
            self.fill()?;
            self.unread.pop_if(|next| *next == b'\n');
            byte = Some(b'\n');
        }
        self.line += u64::from(byte == Some(b'\n'));
        Ok(byte)
    }

    /// Reads into `token` up to the next line end, or character that `is_end`, and passes and returns
    /// that. The last line need not have an end. After it comes `None`. A token that grows past
    /// [`LONGEST`] is cut there, as if by a space.
    pub fn read_token(
        &mut self,
        token: &mut Vec<u8>,
        is_end: impl Fn(char) -> bool,
    ) -> Result<Option<char>, String> {
        token.clear();
        while token.len() <= LONGEST {
            let byte = self.next_byte();
            match byte.map_err(|error| cannot_read(&self.name, &error))? {
                None => return Ok((!token.is_empty()).then_some('\n')),
                Some(byte) if byte == b'\n' || is_end(byte.into()) => return Ok(Some(byte.into())),
                Some(byte) => token.push(byte),
            }
        }
        Ok(Some(' '))
    }

    pub fn read_line(&mut self) -> Result<Option<Line>, String> {
        let (number, mut bytes) = (self.line, Vec::new());
        let end = self.read_token(&mut bytes, |_| false)?;
        let text = String::from_utf8_lossy(&bytes).into_owned();
        Ok(end.map(|_| Line { number, text }))
    }

    /// Puts back the last line that was read and not put back, or an earlier one that only empty rows
    /// follow. Those come back as empty lines, so that later ones keep their numbers.
    pub fn unread(&mut self, line: &Line) {
        let last = line.number + line.text.matches('\n').count() as u64;
        self.unread.extend((last + 1..self.line).map(|_| b'\n'));
        self.unread.extend((!line.is_cut()).then_some(b'\n'));
        self.unread.extend(line.text.bytes().rev());
        self.line = line.number;
    }

    /// A message about a line.
    pub fn at(&self, line: u64, message: &str) -> String {
        format!("{}: line {line}: {message}", self.name)
    }

    /// A message about a token. `why` is the rest of a sentence that begins with it.
    pub fn fault(&self, line: u64, token: &str, why: &str) -> String {
        self.at(line, &format!("`{}` {why}", shown(token)))
    }
}

/// The start of a token, with control and invisible characters spelled out.
pub fn shown(token: &str) -> String {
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
