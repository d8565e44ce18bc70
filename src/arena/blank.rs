//! The blank pages: those with no slots, which any thread can take and format.

use std::alloc::Layout;
use std::sync::atomic::Ordering::Relaxed;

use intrusive_collections::{Bound, KeyAdapter, RBTree, RBTreeAtomicLink, intrusive_adapter};

use super::refusal::Refusal;
use super::segment::{Page, Segment};

intrusive_adapter!(PageOrder = &'static Page: Page { link => RBTreeAtomicLink });
intrusive_adapter!(SegmentOrder = &'static Segment: Segment { link => RBTreeAtomicLink });

/// A page's size, its alignment, whether it is cold (not resident), and its address. So resident pages are
/// taken first, and among those the lowest. That puts the blocks of one operation in ascending order, and
/// lets the highest segments drain.
type PageKey = (usize, usize, bool, usize);

fn key_of(page: &Page) -> PageKey {
    let layout = page.segment.page_layout;
    let address = page.base().addr();
    (layout.size(), layout.align(), !page.is_warm(), address)
}

impl KeyAdapter<'_> for PageOrder {
    type Key = PageKey;

    fn get_key(&self, page: &Page) -> PageKey {
        key_of(page)
    }
}

impl KeyAdapter<'_> for SegmentOrder {
    type Key = usize;

    fn get_key(&self, segment: &Segment) -> usize {
        segment.base().addr()
    }
}

/// The counts for the pages of one layout.
struct Stock {
    layout: Layout,
    /// How many pages there are, blank or not.
    pages: usize,
    /// How many of them are blank.
    available: usize,
}

/// All the blank pages of the arena. Its trees are intrusive, so that freeing never allocates.
pub(super) struct BlankPages {
    pages: RBTree<PageOrder>,
    /// Segments whose pages are all blank.
    idle: RBTree<SegmentOrder>,
    idle_bytes: usize,
    stocks: Vec<Stock>,
}

impl BlankPages {
    pub(super) const fn new() -> Self {
        Self {
            pages: RBTree::new(PageOrder::NEW),
            idle: RBTree::new(SegmentOrder::NEW),
            idle_bytes: 0,
            stocks: Vec::new(),
        }
    }

    /// How many pages of `layout` can be taken.
    pub(super) fn available(&self, layout: Layout) -> usize {
        self.stock(layout).map_or(0, |stock| stock.available)
    }

    /// The bytes in all pages of `layout`, blank or not.
    pub(super) fn bytes_of(&self, layout: Layout) -> usize {
        self.stock(layout).map_or(0, |stock| stock.pages) * layout.size()
    }

    pub(super) fn idle_bytes(&self) -> usize {
        self.idle_bytes
    }

    /// Makes room to count the pages of `layout`. It must be called before a segment of such pages is added.
    pub(super) fn prepare_for(&mut self, layout: Layout) -> Result<(), Refusal> {
        if self.stock(layout).is_none() {
            let bytes = size_of::<Stock>();
            (self.stocks.try_reserve(1)).map_err(|_| Refusal::NoMemory { bytes })?;
            self.stocks.push(Stock {
                layout,
                pages: 0,
                available: 0,
            });
        }
        Ok(())
    }

    pub(super) fn add_segment(&mut self, segment: &'static Segment) {
        self.stock_mut(segment.page_layout).pages += segment.pages().len();
        segment.pages().iter().for_each(|page| self.put(page));
    }

    /// Takes out the highest idle segment.
    pub(super) fn remove_idle_segment(&mut self) -> Option<&'static Segment> {
        let pages = self.idle.back().clone_pointer()?.pages();
        pages.iter().for_each(|page| self.take(page));
        let segment = pages[0].segment;
        self.stock_mut(segment.page_layout).pages -= pages.len();
        Some(segment)
    }

    /// The page to take next, if one is available.
    pub(super) fn first(&self, layout: Layout) -> Option<&'static Page> {
        let least = (layout.size(), layout.align(), false, 0);
        let first = || self.pages.lower_bound(Bound::Included(&least));
        (self.available(layout) > 0).then(|| first().clone_pointer())?
    }

    pub(super) fn contains(&self, page: &Page) -> bool {
        !self.pages.find(&key_of(page)).is_null()
    }

    /// Takes an empty page from its owner.
    pub(super) fn put(&mut self, page: &'static Page) {
        let segment = page.segment;
        self.pages.insert(page);
        self.stock_mut(segment.page_layout).available += 1;
        if segment.blank_pages.fetch_add(1, Relaxed) + 1 == segment.pages().len() {
            self.idle.insert(segment);
            self.idle_bytes += segment.size();
        }
    }

    /// Makes the caller the owner of an available blank page.
    pub(super) fn take(&mut self, page: &Page) {
        let segment = page.segment;
        self.pages.find_mut(&key_of(page)).remove();
        self.stock_mut(segment.page_layout).available -= 1;
        let blank_before = segment.blank_pages.fetch_sub(1, Relaxed);
        if blank_before == 1 {
            segment.set_huge(true);
        }
        if blank_before == segment.pages().len() {
            self.idle.find_mut(&segment.base().addr()).remove();
            self.idle_bytes -= segment.size();
        }
    }

    /// Runs `change`, which may make the blank `page` cold and so alter its key, and files the page under its new key.
    pub(super) fn update(&mut self, page: &'static Page, change: impl FnOnce()) {
        self.pages.find_mut(&key_of(page)).remove();
        change();
        self.pages.insert(page);
    }

    fn stock(&self, layout: Layout) -> Option<&Stock> {
        self.stocks.iter().find(|stock| stock.layout == layout)
    }

    fn stock_mut(&mut self, layout: Layout) -> &mut Stock {
        let stock = self.stocks.iter_mut().find(|stock| stock.layout == layout);
        stock.expect("a layout is prepared for before its first segment")
    }
}
