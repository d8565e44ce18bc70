//! Sorted strings that are hard on a search by prefixes: the empty one, prefixes of one another, zero
//! bytes, and long common prefixes that differ from one stretch of the list to the next.

use std::sync::LazyLock;

use crate::Rng;

/// An ascending list of byte strings, the first of them empty.
pub struct Words(Vec<Box<[u8]>>);

/// Words that are valid UTF-8.
pub static TEXT: LazyLock<Words> =
    LazyLock::new(|| Words::new(&[b"\0", b"\x01", b"a", b"b", b"\x7f", "é".as_bytes()]));

/// Words with the least and the greatest byte, and those around the sign bit.
pub static BINARY: LazyLock<Words> =
    LazyLock::new(|| Words::new(&[b"\0", b"\x01", b"\x7f", b"\x80", b"\xff"]));

impl Words {
    pub const LEN: u64 = 1 << 16;

    /// Families of words, each under a first character of its own. The first families are small, so
    /// that a few dozen words already have several.
    fn new(letters: &[&[u8]]) -> Self {
        let (mut words, mut rng) = (Words(vec![Box::default()]), Rng::new(1));
        let mut initials = '\0'..;
        while words.0.len() < Self::LEN as usize {
            let count = 1 + rng.index(words.0.len().clamp(6, 1500));
            let initial = initials.next().unwrap().to_string().into_bytes();
            words.grow(initial, count, letters, &mut rng);
        }
        assert!(words.0.is_sorted_by(|a, b| a < b));
        words
    }

    /// Adds `count` words that begin with `stem`.
    fn grow(&mut self, mut stem: Vec<u8>, mut count: usize, letters: &[&[u8]], rng: &mut Rng) {
        // Lengths around those of a word of memory, and now and then one that a byte cannot count.
        let run = match rng.below(100) {
            0 => 300,
            _ => [0, 0, 0, 0, 1, 2, 3, 4, 7, 8, 9, 33][rng.index(12)],
        };
        stem.extend(letters[rng.index(letters.len())].repeat(run));
        if count == 1 || rng.below(2) == 0 {
            self.0.push(stem.as_slice().into());
            count -= 1;
        }
        for (index, letter) in letters.iter().enumerate() {
            let share = match letters.len() - index {
                1 => count,
                left => rng.index(2 * count / left + 2).min(count),
            };
            if share > 0 {
                self.grow([&stem, *letter].concat(), share, letters, rng);
            }
            count -= share;
        }
    }

    /// The word of this rank, which is below [`Words::LEN`].
    pub fn bytes(&self, rank: u64) -> &[u8] {
        &self.0[rank as usize]
    }

    pub fn text(&self, rank: u64) -> &str {
        str::from_utf8(self.bytes(rank)).expect("a word of TEXT")
    }

    pub fn rank(&self, word: &[u8]) -> u64 {
        let found = self.0.binary_search_by(|other| (**other).cmp(word));
        found.expect("a word of this list") as u64
    }
}
