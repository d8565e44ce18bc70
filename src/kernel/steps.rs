//! The outcome of a merge, in the one form that every kernel writes, and the picks that follow from it.
//!
//! A *step* says which side has the least remaining key, or that both have it. A *pick* is a key that an
//! operation keeps, as an index into the left side's keys followed by the right side's. Neither depends on
//! the keys' type, so all of this is compiled once.
#![allow(unsafe_code)]

use super::buffer::Buffer;
use super::keep::Keep;
use super::runs::WINDOW;
use crate::kernel::Prefetcher;

/// A step that takes no key. A vector merge writes one after each `BOTH`, so that it writes one step for
/// each key of either side.
pub(super) const IDLE: u8 = 0;
pub(super) const LEFT: u8 = 1;
pub(super) const RIGHT: u8 = 2;
pub(super) const BOTH: u8 = LEFT | RIGHT;

/// Steps and picks are read and written in groups, which may reach this far past the last.
const SLACK: usize = 64;

pub(crate) type Steps = Buffer<u8, { WINDOW + SLACK }>;
pub(crate) type Picks = Buffer<u16, { WINDOW + SLACK }>;

/// The picks that a group of four steps yields. Each `u64` is four `u16`s, the first in its lowest bits.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Group {
    /// For each pick, how many keys of its side the earlier steps of the group take.
    offsets: u64,
    /// For each pick, all ones if it is of the right side.
    rights: u64,
    /// How many keys the group takes from each side, repeated in all four `u16`s.
    taken: [u64; 2],
}

/// Every group, and how many picks each has. A group's index is made of its four steps, two bits each.
struct Groups([Group; 256], [u8; 256]);

const ONES: u64 = 0x0001_0001_0001_0001;

/// Builds the table for one operation. `picked` gives, for each kind of step, the side whose key is picked,
/// or `IDLE` for neither.
const fn groups(picked: [u8; 4]) -> Groups {
    let none = Group {
        offsets: 0,
        rights: 0,
        taken: [0; 2],
    };
    let (mut groups, mut counts, mut at) = ([none; 256], [0; 256], 0);
    while at < 4 * 256 {
        let (group, count) = (&mut groups[at / 4], &mut counts[at / 4]);
        let step = (at / 4) >> (at % 4 * 2) & 3;
        if picked[step] != IDLE {
            let is_right = picked[step] == RIGHT;
            let shift = 16 * *count;
            group.offsets |= (group.taken[is_right as usize] & 0xffff) << shift;
            group.rights |= (is_right as u64 * 0xffff) << shift;
            *count += 1;
        }
        group.taken[0] += ONES * (step as u64 & 1);
        group.taken[1] += ONES * (step as u64 >> 1);
        at += 1;
    }
    Groups(groups, counts)
}

static UNION: Groups = groups([IDLE, LEFT, RIGHT, LEFT]);
static INTERSECTION: Groups = groups([IDLE, IDLE, IDLE, LEFT]);
static DIFFERENCE: Groups = groups([IDLE, LEFT, IDLE, IDLE]);
static SYMMETRIC_DIFFERENCE: Groups = groups([IDLE, LEFT, RIGHT, IDLE]);
static PARTNERS: Groups = groups([IDLE, IDLE, IDLE, RIGHT]);

impl Steps {
    #[inline]
    pub(super) fn repeat(&mut self, step: u8, count: usize) {
        self.extend_with(count, |_| step);
    }

    /// For each step, whether it takes a key of the left side, and of the right.
    pub(crate) fn sides(&self) -> impl Iterator<Item = [bool; 2]> {
        self.iter()
            .map(|step| [step & LEFT != 0, step & RIGHT != 0])
    }

    /// How many keys are on both sides.
    pub(crate) fn common(&self) -> usize {
        let count = |steps: &[u8]| steps.iter().map(|&step| u8::from(step == BOTH)).sum::<u8>();
        self.chunks(128).map(|steps| count(steps) as usize).sum()
    }

    /// Picks the keys that `keep` wants. The left side has `split` keys, and supplies the common ones.
    pub(crate) fn pick(
        &mut self,
        keep: Keep,
        split: usize,
        upcoming: &mut Prefetcher,
        out: &mut Picks,
    ) {
        match keep {
            Keep::UNION => self.apply::<true>(&UNION, split, upcoming, out),
            Keep::INTERSECTION => self.apply::<false>(&INTERSECTION, split, upcoming, out),
            Keep::DIFFERENCE => self.apply::<false>(&DIFFERENCE, split, upcoming, out),
            Keep::SYMMETRIC_DIFFERENCE => {
                self.apply::<true>(&SYMMETRIC_DIFFERENCE, split, upcoming, out)
            }
            _ => {
                assert!(keep.left && keep.both, "no operation keeps {keep:?}");
                out.clear();
                out.extend_with(split, |index| index as u16);
            }
        }
    }

    /// Lists the common keys twice: by their indexes in the left side, and by those in the right side.
    pub(crate) fn pair(&mut self, upcoming: &mut Prefetcher, [left, right]: &mut [Picks; 2]) {
        if self.common() == 0 {
            left.clear();
            return right.clear();
        }
        self.apply::<false>(&INTERSECTION, 0, upcoming, left);
        self.apply::<true>(&PARTNERS, 0, upcoming, right);
    }

    #[inline(never)]
    fn apply<const HAS_RIGHTS: bool>(
        &mut self,
        Groups(groups, counts): &Groups,
        split: usize,
        upcoming: &mut Prefetcher,
        out: &mut Picks,
    ) {
        let len = self.len();
        assert!(len <= WINDOW && split <= WINDOW);
        self.repeat(IDLE, 32);
        let (mut left, mut right, mut count) = (0, ONES * split as u64, 0);
        let start = out.room().as_mut_ptr().cast::<[u16; 4]>();
        for steps in self[..len.next_multiple_of(32)].as_chunks::<32>().0 {
            upcoming.step();
            for &steps in steps.as_chunks::<8>().0 {
                // This gathers the first four steps in the lowest byte, and the others in the fifth.
                let pairs = u64::from_le_bytes(steps) | u64::from_le_bytes(steps) >> 6;
                let fours = pairs | pairs >> 12;
                for index in [fours as u8, (fours >> 32) as u8] {
                    let group = &groups[usize::from(index)];
                    let rights = if HAS_RIGHTS { group.rights } else { 0 };
                    let picks = group.offsets + (left ^ ((left ^ right) & rights));
                    let picks = [0, 16, 32, 48].map(|shift| (picks >> shift) as u16);
                    // SAFETY: a group has at most one pick for each step, and `out` has room for as many
                    // picks as `self` has room for steps.
                    unsafe { start.byte_add(2 * count).write(picks) };
                    count += usize::from(counts[usize::from(index)]);
                    left += group.taken[0];
                    right += group.taken[1];
                }
            }
        }
        // SAFETY: each group wrote its picks before `count` passed them.
        unsafe { out.set_len(count) };
        self.truncate(len);
    }
}
