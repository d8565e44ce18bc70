//! The ways in which two key sets can overlap. Random draws alone reach only the first.

use super::Rng;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// Both sides spread over one range, and share some keys.
    Interleaved,
    /// Runs of consecutive keys, each on one side or on both.
    Runs,
    /// The smaller side is a subset of the larger.
    Nested,
    /// The whole right side lies in one gap of the left.
    InGap,
    /// One side lies wholly below the other.
    Disjoint,
    /// The right side has the keys of the left, whatever size was asked for.
    Equal,
    /// The right side is the left after a few edits, whatever size was asked for. For the two to
    /// share nodes, make the right collection by editing a clone of the left.
    Versions,
}

impl Pattern {
    pub const ALL: [Pattern; 7] = [
        Pattern::Interleaved,
        Pattern::Runs,
        Pattern::Nested,
        Pattern::InGap,
        Pattern::Disjoint,
        Pattern::Equal,
        Pattern::Versions,
    ];

    /// Two strictly ascending lists of `left` and `right` keys, all below `16 * (left + right + 1)`.
    pub fn pair(self, rng: &mut Rng, left: usize, right: usize) -> (Vec<u64>, Vec<u64>) {
        let mut all = rng.ascending(left + right, 0, 4);
        match self {
            Pattern::Interleaved => (sample(rng, &all, left), sample(rng, &all, right)),
            Pattern::Runs => runs(rng, left, right),
            Pattern::Nested => {
                all.truncate(left.max(right));
                (sample(rng, &all, left), sample(rng, &all, right))
            }
            Pattern::InGap | Pattern::Disjoint => {
                let start = match self {
                    Pattern::InGap => rng.index(left + 1),
                    _ => rng.index(2) * left,
                };
                let inner = all.drain(start..start + right).collect();
                (all, inner)
            }
            Pattern::Equal => (all[..left].to_vec(), all[..left].to_vec()),
            Pattern::Versions => {
                all.truncate(left);
                let mut newer = all.clone();
                for _ in 0..=rng.index(right.clamp(1, 100)) {
                    let key = rng.below(3 * left as u64 + 4);
                    match newer.binary_search(&key) {
                        Ok(at) => drop(newer.remove(at)),
                        Err(at) => newer.insert(at, key),
                    }
                }
                (all, newer)
            }
        }
    }
}

/// Exactly `count` of `keys`, in their order.
fn sample(rng: &mut Rng, keys: &[u64], count: usize) -> Vec<u64> {
    let mut picked = Vec::with_capacity(count);
    for (seen, &key) in keys.iter().enumerate() {
        if rng.index(keys.len() - seen) < count - picked.len() {
            picked.push(key);
        }
    }
    picked
}

fn runs(rng: &mut Rng, left_len: usize, right_len: usize) -> (Vec<u64>, Vec<u64>) {
    let (mut left, mut right) = (Vec::new(), Vec::new());
    let mut next = 0;
    while left.len() < left_len || right.len() < right_len {
        let longest = 1 << rng.index(11);
        let length = 1 + rng.index(longest);
        let owners = 1 + rng.below(3);
        let mut used = 0;
        for (bit, side, len) in [(1, &mut left, left_len), (2, &mut right, right_len)] {
            if owners & bit != 0 {
                let taken = length.min(len - side.len()) as u64;
                side.extend(next..next + taken);
                used = used.max(taken);
            }
        }
        next += used + rng.below(4).min(used);
    }
    (left, right)
}
