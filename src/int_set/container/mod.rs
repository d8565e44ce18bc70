//! A container: the low 16 bits of those keys of a set that have the same high bits.
//!
//! A container is never empty, and always has the form that Roaring's format stores in the fewest
//! bytes. So equal keys make equal containers, whatever calls built them.

mod algebra;
mod edit;
mod query;
mod walk;

use std::hash::{Hash, Hasher};

pub(super) use crate::kernel::containers::Run;
use crate::kernel::containers::runs::RunBuffer;
use crate::kernel::containers::{
    Bitmap, KeyBuffer, MOST_KEYS, SharedBitmap, SharedSlice, array, bitmap, runs,
};

/// The most keys, and the most runs, that fit in the container itself, with no allocation.
const INLINE_KEYS: usize = 4;
const INLINE_RUNS: usize = 2;

/// With more runs than this, a bitmap is smaller.
const MOST_RUNS: usize = 2047;

/// A container takes 12 bytes.
///
/// `top` is the number of keys minus one, so that 2¹⁶ fits. It lies at the same offset in every variant, so that `len`
/// needs no branch. `slack` keys can be added or removed without changing which form is best. After that many, the runs
/// must be counted again.
#[repr(u8)]
pub(super) enum Container {
    InlineArray {
        top: u16,
        keys: [u16; INLINE_KEYS],
    },
    InlineRuns {
        count: u8,
        top: u16,
        runs: [Run; INLINE_RUNS],
    },
    Array {
        slack: u8,
        top: u16,
        keys: SharedSlice<u16>,
    },
    Runs {
        top: u16,
        runs: SharedSlice<Run>,
    },
    Bitmap {
        slack: u8,
        top: u16,
        words: SharedBitmap,
    },
}

impl Clone for Container {
    /// Sparse sets clone millions of inline arrays. One test for that variant is quicker than a jump table over all
    /// five.
    #[inline]
    fn clone(&self) -> Self {
        match *self {
            Self::InlineArray { top, keys } => Self::InlineArray { top, keys },
            _ => self.clone_any(),
        }
    }
}

impl Container {
    #[inline(never)]
    fn clone_any(&self) -> Self {
        match *self {
            Self::InlineArray { top, keys } => Self::InlineArray { top, keys },
            Self::InlineRuns { count, top, runs } => Self::InlineRuns { count, top, runs },
            Self::Array {
                slack,
                top,
                ref keys,
            } => Self::Array {
                slack,
                top,
                keys: keys.clone(),
            },
            Self::Runs { top, ref runs } => Self::Runs {
                top,
                runs: runs.clone(),
            },
            Self::Bitmap {
                slack,
                top,
                ref words,
            } => Self::Bitmap {
                slack,
                top,
                words: words.clone(),
            },
        }
    }
}

/// A container's keys, wherever they are stored.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum View<'a> {
    Array(&'a [u16]),
    Runs(&'a [Run]),
    Bitmap(&'a Bitmap),
}

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Array,
    Runs,
    Bitmap,
}

impl Form {
    /// The smallest form for `len` keys that make up this many `runs`. On a tie, the array or the bitmap wins.
    #[inline]
    fn best(len: usize, runs: usize) -> Self {
        match len {
            _ if bytes_saved_by_runs(len, runs) > 0 => Self::Runs,
            ..=MOST_KEYS => Self::Array,
            _ => Self::Bitmap,
        }
    }
}

#[inline]
fn bytes_saved_by_runs(len: usize, runs: usize) -> isize {
    2 * len.min(MOST_KEYS) as isize - (2 + 4 * runs as isize)
}

impl Container {
    #[inline(always)]
    pub(super) fn range(range: Run) -> Self {
        let Run { first, last } = range;
        match Form::best(range.len(), 1) {
            Form::Runs => Self::store_runs(&[range], range.len()),
            _ => Self::InlineArray {
                top: last - first,
                keys: std::array::from_fn(|index| first + (last - first).min(index as u16)),
            },
        }
    }

    /// A container of these ascending `keys`. Like the other constructors, it gives `None` if there is no key.
    #[inline]
    pub(super) fn from_keys(keys: &[u16]) -> Option<Self> {
        match *keys {
            [] => None,
            [key] => Some(Self::range(Run::new(key, key))),
            _ => Some(Self::build(
                View::Array(keys),
                keys.len(),
                array::count_runs(keys),
            )),
        }
    }

    /// A container of these ascending `runs`, no two of which may overlap or touch.
    #[inline]
    pub(super) fn from_runs(runs: &[Run]) -> Option<Self> {
        (!runs.is_empty())
            .then(|| Self::build(View::Runs(runs), runs::count_keys(runs), runs.len()))
    }

    /// A container of the keys in `words`, of which there must be `len`.
    pub(super) fn from_bitmap(words: SharedBitmap, len: usize) -> Option<Self> {
        let top = len.checked_sub(1)? as u16;
        let runs = bitmap::count_runs(&words, MOST_RUNS.min(len / 2));
        Some(match Form::best(len, runs) {
            Form::Bitmap => Self::Bitmap {
                slack: 0,
                top,
                words,
            },
            _ => Self::build(View::Bitmap(&words), len, runs),
        })
    }

    /// A copy of `view`, which has `len` keys in this many runs, in the best form.
    #[inline]
    fn build(view: View<'_>, len: usize, runs: usize) -> Self {
        match (Form::best(len, runs), view) {
            (Form::Array, View::Array(keys)) => Self::store_keys(keys),
            (Form::Runs, View::Runs(runs)) => Self::store_runs(runs, len),
            (form, _) => Self::convert(view, len, form),
        }
    }

    #[inline(never)]
    fn convert(view: View<'_>, len: usize, form: Form) -> Self {
        match form {
            Form::Array => Self::store_keys(view.as_keys(&mut KeyBuffer::new())),
            Form::Runs => Self::store_runs(view.as_runs(&mut RunBuffer::new()), len),
            Form::Bitmap => Self::Bitmap {
                slack: 0,
                top: (len - 1) as u16,
                words: view.to_bitmap(),
            },
        }
    }

    #[inline]
    fn store_keys(keys: &[u16]) -> Self {
        match keys.len() {
            len @ ..=INLINE_KEYS => Self::InlineArray {
                top: (len - 1) as u16,
                keys: padded(keys),
            },
            len => Self::Array {
                slack: 0,
                top: (len - 1) as u16,
                keys: SharedSlice::concat([keys], 0),
            },
        }
    }

    #[inline]
    fn store_runs(runs: &[Run], len: usize) -> Self {
        let top = (len - 1) as u16;
        match runs.len() {
            count @ ..=INLINE_RUNS => Self::InlineRuns {
                count: count as u8,
                top,
                runs: padded(runs),
            },
            _ => Self::Runs {
                top,
                runs: SharedSlice::concat([runs], 0),
            },
        }
    }

    /// The number of keys. It reads nothing but the container itself.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        match *self {
            Self::InlineArray { top, .. }
            | Self::InlineRuns { top, .. }
            | Self::Array { top, .. }
            | Self::Runs { top, .. }
            | Self::Bitmap { top, .. } => usize::from(top) + 1,
        }
    }

    #[inline(always)]
    pub(super) fn view(&self) -> View<'_> {
        match self {
            Self::InlineArray { top, keys } => View::Array(&keys[..=usize::from(*top)]),
            Self::InlineRuns { count, runs, .. } => View::Runs(&runs[..usize::from(*count)]),
            Self::Array { keys, .. } => View::Array(keys),
            Self::Runs { runs, .. } => View::Runs(runs),
            Self::Bitmap { words, .. } => View::Bitmap(words),
        }
    }

    /// Whether the two share their memory.
    #[inline]
    pub(super) fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Array { keys: a, .. }, Self::Array { keys: b, .. }) => a.as_ptr() == b.as_ptr(),
            (Self::Runs { runs: a, .. }, Self::Runs { runs: b, .. }) => a.as_ptr() == b.as_ptr(),
            (Self::Bitmap { words: a, .. }, Self::Bitmap { words: b, .. }) => {
                a.as_ptr() == b.as_ptr()
            }
            _ => false,
        }
    }

    /// The same keys, with no room to grow.
    pub(super) fn shrunk(&self) -> Self {
        match self {
            Self::Array { keys, .. } if keys.has_spare_room() => Self::store_keys(keys),
            Self::Runs { runs, .. } if runs.has_spare_room() => Self::store_runs(runs, self.len()),
            _ => self.clone(),
        }
    }

    /// The invariant that the container breaks, if any.
    pub(super) fn broken_rule(&self) -> Option<&'static str> {
        let (is_sorted, len, runs, form) = match self.view() {
            View::Array(keys) => (
                keys.is_sorted_by(|a, b| a < b),
                keys.len(),
                array::count_runs(keys),
                Form::Array,
            ),
            View::Runs(runs) => {
                let is_apart = |a: &Run, b: &Run| u32::from(a.last) + 1 < b.first.into();
                (
                    runs.is_sorted_by(is_apart),
                    runs::count_keys(runs),
                    runs.len(),
                    Form::Runs,
                )
            }
            View::Bitmap(words) => (
                true,
                bitmap::count(words),
                bitmap::count_runs(words, MOST_RUNS),
                Form::Bitmap,
            ),
        };
        if !is_sorted {
            Some("a container's keys are out of order")
        } else if len == 0 || len != self.len() {
            Some("a container is empty, or has the wrong count")
        } else if form != Form::best(len, runs) {
            Some("a container is not in its smallest form")
        } else {
            None
        }
    }
}

/// `items`, padded to `N` by repeating the last, so that a look-up need not know how many there are.
#[inline]
fn padded<T: Copy, const N: usize>(items: &[T]) -> [T; N] {
    std::array::from_fn(|index| items[index.min(items.len() - 1)])
}

impl<'a> View<'a> {
    /// The keys as an array, decoded into `room` if need be. There must be few enough for an array.
    #[inline]
    fn as_keys(self, room: &'a mut KeyBuffer) -> &'a [u16] {
        match self {
            Self::Array(keys) => return keys,
            Self::Runs(runs) => runs::to_keys(runs, room),
            Self::Bitmap(words) => bitmap::to_keys(words, room),
        }
        room
    }

    /// The keys as runs, computed into `room` if need be. There must be no more than `MOST_KEYS` of them.
    #[inline]
    fn as_runs(self, room: &'a mut RunBuffer) -> &'a [Run] {
        match self {
            Self::Array(keys) => runs::from_keys(keys, room),
            Self::Runs(runs) => return runs,
            Self::Bitmap(words) => bitmap::to_runs(words, room),
        }
        room
    }

    fn to_bitmap(self) -> SharedBitmap {
        if let Self::Bitmap(words) = self {
            return SharedBitmap::from_fn(|index| words[index]);
        }
        let mut words = SharedBitmap::from_fn(|_| 0);
        self.insert_into(words.make_mut());
        words
    }

    fn insert_into(self, words: &mut Bitmap) {
        match self {
            Self::Array(keys) => bitmap::insert_keys(words, keys),
            Self::Runs(runs) => bitmap::insert_runs(words, runs),
            Self::Bitmap(other) => bitmap::insert_words(words, other),
        }
    }
}

impl PartialEq for Container {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && (self.is(other) || self.view() == other.view())
    }
}

impl Eq for Container {}

impl Hash for Container {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.view().hash(state);
    }
}
