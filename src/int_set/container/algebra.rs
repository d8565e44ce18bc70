//! Set algebra on containers: which kernel serves each pair of forms.

use super::{Container, INLINE_KEYS, Run, View};
use crate::kernel::containers::runs::RunBuffer;
use crate::kernel::containers::{KeyBuffer, MOST_KEYS, SharedBitmap, array, bitmap, runs};
use crate::kernel::{InlineBuffer, Keep};

/// Up to this many keys or runs are combined on the stack, which takes less time than leasing scratch space.
const FEW_ITEMS: usize = 12;

/// To be combined with a bitmap, runs of up to this many keys are turned into an array. More keys are quicker as a
/// bitmap.
const FEW_KEYS: usize = 256;

impl Container {
    /// The keys that `keep`, one of the four set operations, keeps. A result that equals an input
    /// shares its memory.
    pub(crate) fn combine(&self, keep: Keep, other: &Self) -> Option<Self> {
        if self == other {
            return keep.both.then(|| self.clone());
        }
        let pair = Pair {
            keep,
            left: self,
            right: other,
        };
        let (left, right) = (self.view(), other.view());
        match (left, right) {
            (View::Array(a), View::Array(b)) if a.len() + b.len() <= FEW_ITEMS => {
                let mut kept = InlineBuffer::<u16, { FEW_ITEMS + 1 }>::new();
                array::merge(keep, a, b, &mut kept);
                pair.result_of_keys(&kept)
            }
            (View::Runs(a), View::Runs(b)) if a.len() + b.len() <= FEW_ITEMS => {
                let mut kept = InlineBuffer::<Run, { FEW_ITEMS + 2 }>::new();
                runs::combine(keep, a, b, &mut kept);
                pair.result_of_runs(&kept)
            }
            (View::Runs(_), View::Runs(_)) => pair.as_runs(),
            (View::Array(a), View::Array(b))
                if keep == Keep::UNION && a.len() + b.len() > MOST_KEYS =>
            {
                pair.unite_as_bitmap()
            }
            (View::Array(_), View::Array(_)) => pair.as_arrays(),
            (View::Array(keys), _) if !keep.right => pair.filter(keys, right),
            (_, View::Array(keys)) if !keep.left => pair.filter(keys, left),
            (View::Array(keys), View::Runs(_)) | (View::Runs(_), View::Array(keys)) => {
                let run_keys = self.len() + other.len() - keys.len();
                match run_keys <= MOST_KEYS.min(2 * keys.len()) {
                    true => pair.as_arrays(),
                    false => pair.as_runs(),
                }
            }
            (View::Bitmap(_), _) | (_, View::Bitmap(_)) => pair.with_bitmap(),
        }
    }

    /// As [`combine`](Self::combine), reusing a bitmap that is not shared. It says whether any key is kept, and
    /// changes nothing if none is.
    pub(crate) fn assign(&mut self, keep: Keep, other: &Self) -> bool {
        let is_kept = match keep.right {
            _ if !matches!(self, Self::Bitmap { .. }) => true,
            true => keep.both || self != other,
            false => self.keeps_any(keep, other),
        };
        let len = self.len();
        let combined = match (&mut *self, other.view()) {
            _ if !is_kept => None,
            (Self::Bitmap { words, .. }, View::Bitmap(others)) if !words.is_shared() => {
                let len = bitmap::combine_in_place(keep, words.make_mut(), others);
                Self::from_bitmap(words.clone(), len)
            }
            (Self::Bitmap { words, .. }, View::Array(keys)) if keep.left && !words.is_shared() => {
                let growth = bitmap::combine_with_keys(keep, words.make_mut(), keys);
                Self::from_bitmap(words.clone(), len.wrapping_add_signed(growth))
            }
            _ => self.combine(keep, other),
        };
        combined.map(|combined| *self = combined).is_some()
    }

    /// How many keys the two have in common. It builds no container.
    pub(crate) fn intersection_len(&self, other: &Self) -> usize {
        if self.is(other) {
            return self.len();
        }
        match (self.view(), other.view()) {
            (View::Array(keys), _) if keys.len() <= INLINE_KEYS => {
                keys.iter().filter(|&&key| other.contains(key)).count()
            }
            (View::Array(keys), other) | (other, View::Array(keys)) => {
                let mut common = KeyBuffer::new();
                filter(keys, other, true, &mut common);
                common.len()
            }
            (View::Bitmap(left), View::Bitmap(right)) => bitmap::count_common(left, right),
            (View::Runs(few), View::Runs(many)) if few.len() > many.len() => {
                other.intersection_len(self)
            }
            (View::Runs(runs), other) | (other, View::Runs(runs)) => {
                runs.iter().map(|&run| other.within(run).1).sum()
            }
        }
    }

    /// Whether `keep`, an intersection or a difference, keeps any key. It stops soon after the first.
    #[inline]
    pub(crate) fn keeps_any(&self, keep: Keep, other: &Self) -> bool {
        // Unrelated containers mostly give the answer within their first keys, and testing those costs less than
        // starting a kernel.
        const FIRST_KEYS: usize = 4;
        const NEXT_KEYS: usize = 128;
        match (self.view(), other.view()) {
            _ if keep.left && self.len() > other.len() => true,
            _ if self == other => keep.both,
            (View::Bitmap(left), View::Bitmap(right)) => bitmap::keeps_any(keep, left, right),
            (View::Array(keys), others) => {
                let (first, rest) = keys.split_at(keys.len().min(FIRST_KEYS));
                let mut kept = KeyBuffer::new();
                let (next, rest) = rest.split_at(rest.len().min(NEXT_KEYS));
                let keeps = |keys: &[u16]| {
                    filter(keys, others, keep.both, &mut kept);
                    !kept.is_empty()
                };
                first.iter().any(|&key| other.contains(key) == keep.both)
                    || [next, rest]
                        .into_iter()
                        .filter(|keys| !keys.is_empty())
                        .any(keeps)
            }
            (View::Runs(runs), others) => runs.iter().any(|&run| {
                let common = others.within(run).1;
                if keep.both {
                    common > 0
                } else {
                    common < run.len()
                }
            }),
            (View::Bitmap(_), _) if keep.both => other.keeps_any(keep, self),
            (View::Bitmap(_), _) => self.intersection_len(other) < self.len(),
        }
    }

    /// The least key that is in just one of the two.
    pub(crate) fn first_difference(&self, other: &Self) -> Option<u16> {
        let (first, others_first) = (self.first(), other.first());
        if first != others_first {
            return Some(first.min(others_first));
        }
        // All keys before `from` are common.
        let mut from = match (self.view(), other.view()) {
            _ if self == other => return None,
            (View::Array(a), View::Array(b)) => a[common_prefix(a, b) - 1],
            (View::Bitmap(a), View::Bitmap(b)) => 64 * common_prefix(a, b) as u16,
            _ => first,
        };
        loop {
            let (own, others) = (self.ceiling(from), other.ceiling(from));
            if own != others {
                return own.into_iter().chain(others).min();
            }
            from = (self.next_absent(own?).into_iter())
                .chain(other.next_absent(own?))
                .min()?;
        }
    }

    /// The union of one or more containers. If there are many, all are inserted into one bitmap, whose keys are counted
    /// once.
    pub(crate) fn union_all<'a>(all: impl Iterator<Item = &'a Self> + Clone) -> Self {
        if let Some(full) = all.clone().find(|next| next.len() == Run::ALL.len()) {
            return full.clone();
        }
        // Merging them one by one reads each item again for every later container, so it suits only a few small ones.
        let (count, items) = all.clone().fold((0, 0), |(count, items), next| {
            (count + 1, items + next.items())
        });
        let united = if count <= 2 || count * items <= MOST_KEYS {
            let mut all = all;
            let first = all.next().cloned();
            all.fold(first, |united, next| united?.combine(Keep::UNION, next))
        } else {
            let mut words = SharedBitmap::from_fn(|_| 0);
            let bits = words.make_mut();
            all.for_each(|next| next.view().insert_into(bits));
            let len = bitmap::count(&words);
            Self::from_bitmap(words, len)
        };
        united.expect("a container has a key")
    }

    /// The keys, runs or words that are stored: a measure of the work of reading the container.
    #[inline]
    pub(crate) fn items(&self) -> usize {
        match self.view() {
            View::Array(keys) => keys.len(),
            View::Runs(runs) => runs.len(),
            View::Bitmap(words) => words.len(),
        }
    }
}

fn common_prefix<T: PartialEq>(a: &[T], b: &[T]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

/// Appends those of `keys` that are in `other`, if `keeps_common`, or else those that are not.
fn filter(keys: &[u16], other: View<'_>, keeps_common: bool, out: &mut KeyBuffer) {
    match other {
        View::Array(others) if keeps_common => {
            array::combine(Keep::INTERSECTION, keys, others, out)
        }
        View::Array(others) => array::combine(Keep::DIFFERENCE, keys, others, out),
        View::Runs(runs) => runs::filter(keys, runs, keeps_common, out),
        View::Bitmap(words) => {
            let mut out = out.writer();
            for &key in keys {
                out.push_if(key, bitmap::contains(words, key) == keeps_common);
            }
        }
    }
}

/// An operation and its inputs.
#[derive(Clone, Copy)]
struct Pair<'a> {
    keep: Keep,
    left: &'a Container,
    right: &'a Container,
}

impl Pair<'_> {
    /// A clone of the input that a result of `len` keys must equal, if there is one. That is so if the two have the
    /// same length, and one contains the other.
    #[inline]
    fn equal_input(self, len: usize) -> Option<Container> {
        let Self { keep, left, right } = self;
        if len == left.len() && (keep.both || !keep.right) {
            Some(left.clone())
        } else {
            (len == right.len() && keep.both).then(|| right.clone())
        }
    }

    #[inline]
    fn result_of_keys(self, keys: &[u16]) -> Option<Container> {
        self.equal_input(keys.len())
            .or_else(|| Container::from_keys(keys))
    }

    #[inline]
    fn result_of_runs(self, runs: &[Run]) -> Option<Container> {
        let len = runs::count_keys(runs);
        let build = || (len > 0).then(|| Container::build(View::Runs(runs), len, runs.len()));
        self.equal_input(len).or_else(build)
    }

    /// The result, if it is a subset of `keys`, which are one side's keys. `other` is the other side.
    #[inline(never)]
    fn filter(self, keys: &[u16], other: View<'_>) -> Option<Container> {
        let mut kept = KeyBuffer::new();
        filter(keys, other, self.keep.both, &mut kept);
        self.result_of_keys(&kept)
    }

    /// Combines the sides as arrays. At least one must be an array already, since there is room to convert only one.
    #[inline(never)]
    fn as_arrays(self) -> Option<Container> {
        let (mut room, mut kept) = (KeyBuffer::new(), KeyBuffer::new());
        let (left, right) = match (self.left.view(), self.right.view()) {
            (View::Array(left), right) => (left, right.as_keys(&mut room)),
            (left, View::Array(right)) => (left.as_keys(&mut room), right),
            _ => unreachable!("one side is an array"),
        };
        array::combine(self.keep, left, right, &mut kept);
        self.result_of_keys(&kept)
    }

    /// Combines the sides as runs. At least one must be runs already, and neither may be a bitmap.
    #[inline(never)]
    fn as_runs(self) -> Option<Container> {
        let (mut room, mut kept) = (RunBuffer::new(), RunBuffer::new());
        let (left, right) = match (self.left.view(), self.right.view()) {
            (View::Runs(left), right) => (left, right.as_runs(&mut room)),
            (left, View::Runs(right)) => (left.as_runs(&mut room), right),
            _ => unreachable!("one side is runs"),
        };
        runs::combine(self.keep, left, right, &mut kept);
        self.result_of_runs(&kept)
    }

    /// Unites the sides in a bitmap, for a union with so many keys that it will most likely stay one.
    #[inline(never)]
    fn unite_as_bitmap(self) -> Option<Container> {
        let mut words = self.left.view().to_bitmap();
        self.right.view().insert_into(words.make_mut());
        let len = bitmap::count(&words);
        self.equal_input(len)
            .or_else(|| Container::from_bitmap(words, len))
    }

    /// Combines the sides, of which at least one must be a bitmap.
    #[inline(never)]
    fn with_bitmap(self) -> Option<Container> {
        let (keep, dense, other) = match self.left {
            Container::Bitmap { .. } => (self.keep, self.left, self.right),
            _ => (self.keep.mirrored(), self.right, self.left),
        };
        let View::Bitmap(dense_words) = dense.view() else {
            unreachable!("one side is a bitmap")
        };
        let (words, len) = match other.view() {
            View::Bitmap(others) => bitmap::combine(keep, dense_words, others),
            view @ View::Runs(_) if other.len() > FEW_KEYS => {
                let mut words = view.to_bitmap();
                let len = bitmap::combine_in_place(keep.mirrored(), words.make_mut(), dense_words);
                (words, len)
            }
            view => {
                let mut room = KeyBuffer::new();
                let keys = view.as_keys(&mut room);
                if !keep.left {
                    return self.filter(keys, dense.view());
                }
                let mut words = dense.view().to_bitmap();
                let growth = bitmap::combine_with_keys(keep, words.make_mut(), keys);
                (words, dense.len().wrapping_add_signed(growth))
            }
        };
        self.equal_input(len)
            .or_else(|| Container::from_bitmap(words, len))
    }
}
