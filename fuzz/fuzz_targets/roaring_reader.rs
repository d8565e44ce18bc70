//! The reader of Roaring's format, on any bytes and on good files with some bytes changed. It must
//! refuse them, or give a valid set that survives being written and read again.

#![no_main]

use std::io::ErrorKind;

use jointree::IntSet;
use jointree::int_set::Int;

fn bytes_of<T: Int>(set: &IntSet<T>) -> Vec<u8> {
    let mut bytes = Vec::new();
    set.write_roaring(&mut bytes).unwrap();
    bytes
}

fn read<T: Int>(bytes: &[u8]) {
    match IntSet::<T>::read_roaring(bytes) {
        Ok(set) => {
            set.validate().unwrap();
            assert!(IntSet::read_roaring(&bytes_of(&set)[..]).unwrap() == set);
        }
        Err(error) => assert!(matches!(
            error.kind(),
            ErrorKind::InvalidData | ErrorKind::UnexpectedEof
        )),
    }
}

/// Random bytes seldom pass the header. Each bit of `shape` puts a container into a good file, and
/// each three bytes of `changes` then overwrite one of its bytes.
fn damaged<T: Int>(shape: u8, changes: &[u8], key: fn(u64, u32) -> T) -> Vec<u8> {
    let mut set = IntSet::new();
    for high in (0..8).filter(|high| shape >> high & 1 == 1) {
        let (run, count) = [
            (1, 3),
            (5, 20),
            (1, 9),
            (4, 4),
            (1, 1),
            (3, 90),
            (1, 30),
            (1, 4097),
        ][high as usize];
        set.extend((0..count).map(|index| key(high, index + index / run)));
    }
    let mut bytes = bytes_of(&set);
    for &[low, high, byte] in changes.as_chunks().0 {
        let index = usize::from(u16::from_le_bytes([low, high])) % bytes.len();
        bytes[index] = byte;
    }
    bytes
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    read::<u32>(input);
    read::<u64>(input);
    if let [shape, changes @ ..] = input {
        read::<u32>(&damaged(*shape, changes, |high, low| {
            (high as u32) << 16 | low
        }));
        read::<u64>(&damaged(*shape, changes, |high, low| {
            high << 30 | u64::from(low)
        }));
    }
});
