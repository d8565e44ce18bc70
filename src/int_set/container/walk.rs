//! Reads a container's keys in batches, or its runs one by one.

use std::ops::Range;

use super::{Container, Run, View};
use crate::kernel::containers::{KeyBuffer, array, bitmap, runs};
use crate::kernel::{Buffer, InlineBuffer, Memory};

/// `fold` decodes this many keys at a time, which is few enough to stay in the first-level cache.
const SLICE: usize = 2048;

impl Container {
    /// Appends `convert` of each key from `first` on, until `out` holds at least `enough` or the keys end. `out` must
    /// hold fewer than `enough` at the start, and have room for `enough + 64`.
    #[inline]
    pub(crate) fn decode<T: Copy, const N: usize>(
        &self,
        first: u16,
        enough: usize,
        convert: impl Fn(u16) -> T,
        out: &mut Buffer<T, N, impl Memory<T, N>>,
    ) {
        match (self, self.view()) {
            (Self::InlineArray { top, keys }, _) if first == 0 => {
                (out.writer()).push_first(keys.map(convert), usize::from(*top) + 1);
            }
            (_, View::Array(mut keys)) => {
                if first > 0 {
                    keys = &keys[array::locate(keys, first)..];
                }
                let count = keys.len().min(enough - out.len());
                out.writer().extend(&keys[..count], convert);
            }
            (_, View::Runs(runs)) => runs::decode(runs, first, enough, convert, out),
            (_, View::Bitmap(words)) => bitmap::decode(words, first, enough, convert, out),
        }
    }

    /// As [`decode`](Self::decode), from `last` down.
    #[inline]
    pub(crate) fn decode_back<T: Copy, const N: usize>(
        &self,
        last: u16,
        enough: usize,
        convert: impl Fn(u16) -> T,
        out: &mut InlineBuffer<T, N>,
    ) {
        match self.view() {
            View::Array(keys) => {
                let end = array::locate_after(keys, last);
                let keys = &keys[end.saturating_sub(enough - out.len())..end];
                out.extend_with(keys.len(), |index| convert(keys[keys.len() - 1 - index]));
            }
            View::Runs(runs) => {
                let end = match last {
                    u16::MAX => runs.len(),
                    _ => runs.len().min(runs::locate(runs, last) + 1),
                };
                for run in runs[..end].iter().rev().filter(|run| run.first <= last) {
                    let run = Run::new(run.first, run.last.min(last));
                    let count = run.len().min(enough - out.len());
                    out.extend_with(count, |index| convert(run.last - index as u16));
                    if out.len() >= enough {
                        break;
                    }
                }
            }
            View::Bitmap(words) => bitmap::decode_back(words, last, enough, convert, out),
        }
    }

    /// Folds the keys in `range`, a slice at a time.
    #[inline]
    pub(crate) fn fold<A>(&self, range: Run, mut all: A, mut f: impl FnMut(A, &[u16]) -> A) -> A {
        match self.view() {
            View::Array(keys) if range == Run::ALL => return f(all, keys),
            View::Array(keys) => return f(all, &keys[array::within(keys, range)]),
            _ => {}
        }
        let (mut keys, mut next) = (KeyBuffer::new(), Some(range.first));
        while let Some(first) = next {
            next = self.decode_slice(Run::new(first, range.last), &mut keys);
            all = f(all, &keys);
        }
        all
    }

    /// Replaces `keys` with the first slice of keys in `range`. It returns where the next slice starts, or `None` after
    /// the last.
    fn decode_slice(&self, range: Run, keys: &mut KeyBuffer) -> Option<u16> {
        keys.clear();
        self.decode(range.first, SLICE, |key| key, keys);
        let last = *keys.last()?;
        if last > range.last {
            keys.truncate(array::locate_after(keys, range.last));
        }
        (last < range.last && keys.len() >= SLICE).then(|| last + 1)
    }

    #[inline]
    pub(crate) fn runs(&self) -> Runs<'_> {
        Runs {
            rest: self.view(),
            bits: 0..1 << 16,
        }
    }
}

/// A container's runs, whatever its form.
#[derive(Clone)]
pub(crate) struct Runs<'a> {
    rest: View<'a>,
    /// The part of a bitmap that is unread.
    bits: Range<u32>,
}

impl Iterator for Runs<'_> {
    type Item = Run;

    #[inline]
    fn next(&mut self) -> Option<Run> {
        match &mut self.rest {
            View::Runs(runs) => runs.split_off_first().copied(),
            View::Array(keys) => {
                let run = keys.split_off(..array::first_run_len(keys))?;
                Some(Run::new(*run.first()?, *run.last()?))
            }
            View::Bitmap(words) => {
                let first = bitmap::ceiling(words, self.bits.clone().next()? as u16, true)?;
                let last = bitmap::ceiling(words, first, false).map_or(u16::MAX, |end| end - 1);
                let is_unread = self.bits.contains(&first.into());
                self.bits.start = u32::from(last) + 1;
                is_unread.then_some(Run { first, last })
            }
        }
    }
}

impl DoubleEndedIterator for Runs<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Run> {
        match &mut self.rest {
            View::Runs(runs) => runs.split_off_last().copied(),
            View::Array(keys) => {
                let last = *keys.split_off_last()?;
                let mut first = last;
                while keys.last().is_some_and(|&before| before + 1 == first) {
                    first = *keys.split_off_last()?;
                }
                Some(Run { first, last })
            }
            View::Bitmap(words) => {
                let last = bitmap::floor(words, self.bits.clone().next_back()? as u16, true)?;
                let first = bitmap::floor(words, last, false).map_or(0, |before| before + 1);
                let is_unread = self.bits.contains(&last.into());
                self.bits.end = first.into();
                is_unread.then_some(Run { first, last })
            }
        }
    }
}
