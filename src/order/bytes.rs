//! Comparing byte strings by a few bytes of each.

/// A byte string, from which eight bytes at any offset can be read without a branch.
#[derive(Clone, Copy)]
pub(crate) struct Padded<'a> {
    /// At least eight.
    bytes: &'a [u8],
}

impl<'a> Padded<'a> {
    /// A short string is copied to `spare`.
    #[inline(always)]
    pub(crate) fn new(mut bytes: &'a [u8], spare: &'a mut [u8; 8]) -> Self {
        if bytes.len() < 8 {
            *spare = short(bytes).to_be_bytes();
            bytes = spare;
        }
        Self { bytes }
    }

    /// As [`head`].
    #[inline(always)]
    pub(crate) fn head(self, start: usize) -> u64 {
        let from = start.min(self.bytes.len().checked_sub(8).expect("there are eight"));
        let word = self.bytes[from..].first_chunk().expect("there are eight");
        u64::from_be_bytes(*word).unbounded_shl(8 * (start - from) as u32)
    }
}

/// Up to seven bytes, filled up with zeros, as a big-endian number.
#[inline(always)]
fn short(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    match (bytes.first_chunk(), bytes.last_chunk()) {
        (Some(&first), Some(&last)) => {
            let word = |four| u64::from(u32::from_be_bytes(four));
            word(first) << 32 | word(last) << (64 - 8 * len)
        }
        _ if len == 0 => 0,
        _ => {
            let byte = |index: usize| u64::from(bytes[index]) << (56 - 8 * index);
            byte(0) | byte(len / 2) | byte(len - 1)
        }
    }
}

/// The eight bytes from `start`, filled up with zeros, as a number that orders as they do.
#[inline(always)]
pub(crate) fn head(bytes: &[u8], start: usize) -> u64 {
    Padded::new(bytes, &mut [0; 8]).head(start)
}

/// How many bytes the two start with in common.
#[inline]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    let (len, mut common) = (a.len().min(b.len()), 0);
    while common < len {
        let different = head(a, common) ^ head(b, common);
        if different != 0 {
            return len.min(common + different.leading_zeros() as usize / 8);
        }
        common += 8;
    }
    len
}

#[test]
fn heads_and_prefixes_agree_with_a_plain_loop() {
    let text = Vec::from_iter(1..=20_u8);
    for bytes in (0..=20).map(|len| &text[..len]) {
        for start in 0..30 {
            let plain = std::array::from_fn(|index| *bytes.get(start + index).unwrap_or(&0));
            assert_eq!(head(bytes, start), u64::from_be_bytes(plain));
        }
        for (common, end) in (0..=20).flat_map(|len| [(len, &[][..]), (len, &[0, 0])]) {
            let other = [&text[..common], end].concat();
            assert_eq!(common_prefix(bytes, &other), common.min(bytes.len()));
        }
    }
}
