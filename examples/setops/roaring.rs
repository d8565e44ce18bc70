//! Reads and writes files in Roaring's portable format, of 32 or 64 bits.

use std::io::{self, ErrorKind};

use jointree::IntSet;
use jointree::int_set::Int;

/// The width of a file's keys.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Bits {
    #[value(name = "32")]
    Narrow,
    #[value(name = "64")]
    Wide,
}

/// The format of a file that starts with a Roaring cookie. Text can too, as `;0` is one, but text has
/// no zero byte, and every Roaring file has.
pub fn bits_of(bytes: &[u8]) -> Option<Bits> {
    let is_cookie = |bytes: &[u8]| matches!(bytes, [0x3A | 0x3B, 0x30, ..]) && bytes.contains(&0);
    match bytes {
        _ if is_cookie(bytes) => Some(Bits::Narrow),
        [0, 0, 0, 0, 0, 0, 0, 0] => Some(Bits::Wide),
        [_, _, _, _, 0, 0, 0, 0, _, _, _, _, rest @ ..] if is_cookie(rest) => Some(Bits::Wide),
        // Java's legacy form, which the library refuses by name.
        [0 | 1, 0, 0, 0, 0] => Some(Bits::Wide),
        [0 | 1, _, _, _, _, _, _, _, _, rest @ ..] if is_cookie(rest) => Some(Bits::Wide),
        _ => None,
    }
}

pub fn read(bytes: &[u8], bits: Bits) -> io::Result<IntSet<u64>> {
    match bits {
        Bits::Narrow => Ok(read_whole::<u32>(bytes)?.into()),
        Bits::Wide => read_whole(bytes),
    }
}

fn read_whole<T: Int>(mut bytes: &[u8]) -> io::Result<IntSet<T>> {
    let set = IntSet::read_roaring(&mut bytes)?;
    match bytes.len() {
        0 => Ok(set),
        extra => Err(io::Error::new(
            ErrorKind::InvalidData,
            format!("{extra} bytes follow the Roaring bitmap"),
        )),
    }
}

pub fn to_bytes(set: IntSet<u64>, bits: Bits) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match (bits, set.last()) {
        (Bits::Narrow, last) => {
            let too_wide = |_| {
                format!(
                    "the key {} needs --roaring-bits 64",
                    last.unwrap_or_default()
                )
            };
            IntSet::<u32>::try_from(set)
                .map_err(too_wide)
                .map_err(io::Error::other)?
                .write_roaring(&mut bytes)?;
        }
        (Bits::Wide, _) => set.write_roaring(&mut bytes)?,
    }
    Ok(bytes)
}
