//! Cuts two spans into windows: pairs of short stretches that cover the same range of keys.

use crate::cpu::Prefetcher;
use crate::order::Order;
use crate::tree::span::Span;

use crate::node::{Ref, Run, Shape, capacity};

/// About how many entries, of both sides together, a window holds: enough to keep a merge kernel
/// busy, and few enough for its scratch space to stay in cache.
pub(crate) const WINDOW: usize = if cfg!(fuzzing) { 160 } else { 2048 };

/// One side, read a window at a time.
pub(crate) struct Reader<'a, C: Shape> {
    /// The runs in the window. None is empty.
    window: Vec<Run<'a, C>>,
    /// Runs that were read but belong to a later window, the next one last.
    put_back: Vec<Run<'a, C>>,
    /// The slots after those, and how many of the span's entries they hold.
    unread: std::vec::IntoIter<Ref<'a, C>>,
    unread_len: usize,
    /// How many of the unread slots a prefetcher has been told about.
    announced: usize,
    /// How many entries a window takes from this side, at most.
    share: usize,
}

impl<'a, C: Shape> Reader<'a, C> {
    fn new(span: Span<'a, C>, total: usize) -> Self {
        let share = (WINDOW as u64 * span.len() as u64 / total.max(1) as u64) as usize + 1;
        let (slots, skipped) = span.slots();
        let window = Vec::with_capacity(slots.len().min(share));
        let (unread, unread_len) = (slots.into_iter(), skipped + span.len());
        let mut reader = Self {
            window,
            put_back: Vec::new(),
            unread,
            unread_len,
            announced: 0,
            share,
        };
        reader.upcoming().iter().for_each(|slot| slot.prefetch());
        let first = reader.next_run().map(|run| run.slice(skipped..run.len()));
        reader.put_back.extend(first.filter(|&run| !run.is_empty()));
        reader
    }

    pub(crate) fn runs(&self) -> &[Run<'a, C>] {
        &self.window
    }

    pub(crate) fn len(&self) -> usize {
        self.window.iter().map(ExactSizeIterator::len).sum()
    }

    #[inline]
    fn next_run(&mut self) -> Option<Run<'a, C>> {
        self.put_back.pop().or_else(|| {
            self.announced = self.announced.saturating_sub(1);
            let run = self.unread.next().filter(|_| self.unread_len > 0)?.run();
            let len = run.len().min(self.unread_len);
            self.unread_len -= len;
            Some(run.slice(0..len))
        })
    }

    /// Moves on to the next `share` entries, and returns the last key of them if more follow.
    fn advance(&mut self) -> Option<&'a C::K> {
        self.window.clear();
        let mut room = self.share;
        loop {
            let run = self.next_run()?;
            if run.len() > room {
                self.end_inside(run, room);
                return self.window.last()?.keys().last();
            }
            room -= run.len();
            self.window.push(run);
        }
    }

    /// Ends the window with the first `len` entries of `run`, which has more.
    fn end_inside(&mut self, run: Run<'a, C>, len: usize) {
        self.window.extend((len > 0).then(|| run.slice(0..len)));
        self.put_back.push(run.slice(len..run.len()));
    }

    /// Leaves the keys above `last` to the next window.
    fn end_at<O: Order<C::K>>(&mut self, last: &C::K, order: &O) {
        let is_within = |key: &C::K| order.compare(key, last).is_le();
        let whole = self
            .window
            .partition_point(|run| run.keys().last().is_some_and(is_within));
        if let Some(&run) = self.window.get(whole) {
            let len = run.keys()[..run.len() - 1].partition_point(is_within);
            self.put_back
                .extend(self.window.drain(whole..).skip(1).rev());
            self.end_inside(run, len);
        }
    }

    /// The slots that the next window may read, but for those named before.
    fn upcoming(&mut self) -> &[Ref<'a, C>] {
        // Blocks and nodes take turns, and blocks are seldom under two thirds full.
        let count = (3 * self.share / capacity::<C>() + 3).min(self.unread.len());
        &self.unread.as_slice()[std::mem::replace(&mut self.announced, count)..count]
    }
}

/// Calls `merge` on each window in order, with a prefetcher for the next. One side of a window may
/// be empty.
#[inline]
pub(crate) fn for_each_window<'a, C: Shape, R: Shape<K = C::K>, O: Order<C::K>>(
    (left, right): (Span<'a, C>, Span<'a, R>),
    mut merge: impl FnMut(&Reader<'a, C>, &Reader<'a, R>, &mut Prefetcher),
    order: &O,
) {
    let total = left.len() + right.len();
    let (mut left, mut right) = (Reader::new(left, total), Reader::new(right, total));
    let mut upcoming = Prefetcher::default();
    loop {
        // The side that ends lower keeps all its share, so each window moves on, whatever `Ord` says.
        let ends = (left.advance(), right.advance());
        match ends {
            (Some(low), Some(high)) if order.compare(low, high).is_le() => right.end_at(low, order),
            (_, Some(low)) => left.end_at(low, order),
            (Some(low), None) => right.end_at(low, order),
            (None, None) => {}
        }
        upcoming.clear();
        left.upcoming()
            .iter()
            .for_each(|slot| slot.announce(&mut upcoming));
        right
            .upcoming()
            .iter()
            .for_each(|slot| slot.announce(&mut upcoming));
        merge(&left, &right, &mut upcoming);
        if let (None, None) = ends {
            return;
        }
    }
}
