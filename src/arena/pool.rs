//! The shared pool: who has which page, and when a segment is made or given back.
//!
//! Its lock is taken when a page changes hands, and for a slot only if that has a page to itself.

use std::alloc::Layout;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};

use super::class::{Class, Kind, PAGE_ALIGN};
use super::page::{Page, State};
use super::refusal::Refusal;
use super::segment::Segment;
use super::table::{Id, PAGE_BYTES, PAGES};

/// A class starts on pages of these sizes, a segment each, so that a small program stays small.
/// They leave room for bumpalo's footer below a multiple of 4 KiB.
const STARTER_PAGES: [usize; 2] = [3584, 15_872];
/// Empty segments are kept, for reuse while they are warm, up to this many bytes and an eighth of
/// those in use.
const RESERVE: usize = 4 << 20;

/// The pages of a new segment, given the arena's size: doubling up to 1 MiB, and then a sixteenth
/// of the arena up to 16 MiB, so that most of a large arena can lie on huge pages.
fn pages_for(reserved: usize) -> usize {
    reserved
        .min(1 << 20)
        .max((reserved / 16).min(16 << 20))
        .div_ceil(PAGE_BYTES)
        .max(1)
}

static POOL: Mutex<Pool> = Mutex::new(Pool::new());

pub(super) fn lock() -> MutexGuard<'static, Pool> {
    crate::sync::lock(&POOL)
}

/// Files a page anew after a free has changed its state. By now the page may be gone, or be
/// another one under the same number; that is harmless, since only its present state is used.
#[cold]
pub(super) fn settle(number: u32) {
    let mut pool = lock();
    pool.settle(number);
    if !pool.retired.is_empty() {
        drop(pool);
        release_retired();
    }
}

/// Gives retired segments back to the allocator. No reader can see an empty segment.
pub(super) fn release_retired() {
    let mut pool = lock();
    let passed = std::mem::take(&mut pool.retired);
    pool.reserved -= passed
        .iter()
        .map(|holding| holding.segment.reserved_bytes())
        .sum::<usize>();
    // Unmapping is slow, so it happens outside the lock.
    drop(pool);
    drop(passed);
}

/// A segment in use, under its address.
struct Holding {
    segment: Segment,
    /// Its pages, in address order.
    numbers: Vec<u32>,
    page_bytes: usize,
    /// How many of them are in `Pool::blank`.
    blank: usize,
}

/// What a page number stands for.
struct Place {
    segment: usize,
    address: usize,
    page: Option<Arc<Page>>,
    class: Option<Class>,
}

pub(super) struct Pool {
    segments: BTreeMap<usize, Holding>,
    /// By page number, from 1.
    places: Vec<Option<Place>>,
    spare_numbers: BTreeSet<u32>,
    /// Full-sized pages of no class, by address. The lowest goes out first, which puts the blocks
    /// of one operation in ascending order and lets the highest segments drain.
    blank: BTreeMap<usize, u32>,
    /// Pages with room that no heap holds, by class and address.
    roomy: BTreeMap<(Class, usize), u32>,
    pages_of_class: [usize; Class::COUNT],
    /// Emptied segments, to be dropped outside the lock.
    retired: Vec<Holding>,
    reserved: usize,
    /// Bytes in the pages of `segments`.
    paged: usize,
    /// Bytes in segments whose pages are all blank.
    idle: usize,
}

impl Pool {
    const fn new() -> Self {
        Self {
            segments: BTreeMap::new(),
            places: Vec::new(),
            spare_numbers: BTreeSet::new(),
            blank: BTreeMap::new(),
            roomy: BTreeMap::new(),
            pages_of_class: [0; Class::COUNT],
            retired: Vec::new(),
            reserved: 0,
            paged: 0,
            idle: 0,
        }
    }

    pub(super) fn reserved_bytes(&self) -> usize {
        self.reserved
    }

    pub(super) fn claimed_bytes(&self) -> usize {
        let pages = self
            .places
            .iter()
            .flatten()
            .filter_map(|place| place.page.as_ref());
        pages.map(|page| page.claimed_bytes()).sum()
    }

    /// The address of the lowest used page of `class` that has room.
    pub(super) fn first_roomy(&self, class: Class) -> Option<usize> {
        let (&(_, address), _) = self.roomy.range((class, 0)..=(class, usize::MAX)).next()?;
        Some(address)
    }

    /// A page with room for a heap to hold: a used one if there is any, else one of `fresh`, the
    /// rest of that thread's own segment, which is renewed when it has run out.
    pub(super) fn lend(
        &mut self,
        class: Class,
        fresh: &mut Vec<u32>,
    ) -> Result<Arc<Page>, Refusal> {
        if let Some(address) = self.first_roomy(class) {
            let number = self
                .roomy
                .remove(&(class, address))
                .expect("it was just found");
            let page = self
                .place(number)
                .page
                .clone()
                .expect("a roomy page is open");
            page.hold();
            return Ok(page);
        }
        let number = if let Some(number) = self.unshelve().or_else(|| fresh.pop()) {
            number
        } else {
            let starter = STARTER_PAGES.get(self.pages_of_class[class.index()]);
            let (page_bytes, count) = match starter {
                Some(&bytes) if bytes >= class.size() => (bytes, 1),
                _ => (PAGE_BYTES, pages_for(self.reserved)),
            };
            let page = Layout::from_size_align(page_bytes, PAGE_ALIGN).expect("a page is small");
            fresh.extend(self.grow(page, count)?.iter().rev());
            fresh.pop().expect("a segment has a page")
        };
        self.pages_of_class[class.index()] += 1;
        self.place(number).class = Some(class);
        Ok(self.open(number, class.kind(), class.size()))
    }

    /// Takes back a page from the heap that held it.
    pub(super) fn take_back(&mut self, page: &Page) {
        page.let_go();
        self.settle(page.number());
    }

    /// A slot in a segment of its own.
    #[cold]
    pub(super) fn allocate_alone(&mut self, kind: Kind, layout: Layout) -> Result<Id, Refusal> {
        let layout = layout
            .align_to(PAGE_ALIGN)
            .expect("a slot is small")
            .pad_to_align();
        let number = self.grow(layout, 1)?[0];
        let page = self.open(number, kind, layout.size());
        page.claim(0);
        page.let_go();
        Ok(page.first_slot(0))
    }

    /// Puts a page of no class where any thread can take it, or retires its segment.
    pub(super) fn shelve(&mut self, number: u32) {
        let &mut Place {
            segment, address, ..
        } = self.place(number);
        let holding = self.holding(segment);
        if holding.page_bytes != PAGE_BYTES {
            return self.retire(segment);
        }
        holding.blank += 1;
        let (is_idle, bytes) = (holding.is_idle(), holding.bytes());
        self.blank.insert(address, number);
        if is_idle {
            self.idle += bytes;
            self.retire_idle(|in_use| RESERVE + in_use / 8);
        }
    }

    /// Retires idle segments, highest first, down to a `reserve` for the bytes in use.
    pub(super) fn retire_idle(&mut self, reserve: fn(usize) -> usize) {
        let reserve = reserve(self.paged - self.idle);
        while self.idle > reserve {
            let idle = self.segments.iter().rfind(|(_, holding)| holding.is_idle());
            self.retire(*idle.expect("idle bytes lie in an idle segment").0);
        }
    }

    fn unshelve(&mut self) -> Option<u32> {
        let (_, number) = self.blank.pop_first()?;
        let segment = self.place(number).segment;
        let holding = self.holding(segment);
        let woken = if holding.is_idle() {
            holding.bytes()
        } else {
            0
        };
        holding.blank -= 1;
        self.idle -= woken;
        Some(number)
    }

    fn settle(&mut self, number: u32) {
        let Some(Some(place)) = self.places.get_mut(number as usize - 1) else {
            return;
        };
        match (place.page.as_ref().map(|page| page.state()), place.class) {
            (Some(State::Roomy), Some(class)) => {
                self.roomy.insert((class, place.address), number);
            }
            (Some(State::Empty), class) => {
                (place.page, place.class) = (None, None);
                if let Some(class) = class {
                    self.roomy.remove(&(class, place.address));
                    self.pages_of_class[class.index()] -= 1;
                }
                self.shelve(number);
            }
            _ => {}
        }
    }

    fn open(&mut self, number: u32, kind: Kind, slot_size: usize) -> Arc<Page> {
        let &mut Place {
            segment, address, ..
        } = self.place(number);
        let holding = self.holding(segment);
        let base = holding.segment.base().with_addr(address);
        let page = Page::open(
            number,
            base,
            kind,
            slot_size,
            holding.page_bytes / slot_size,
        );
        Arc::clone(self.place(number).page.insert(page))
    }

    /// Takes a retired segment of such pages, or makes one of up to `count`. Returns their numbers.
    fn grow(&mut self, page: Layout, count: usize) -> Result<&[u32], Refusal> {
        let unnumbered = self.spare_numbers.len() + (PAGES - 1 - self.places.len());
        if unnumbered == 0 {
            return Err(Refusal::NoIds);
        }
        let fits = |old: &Holding| {
            old.page_bytes == page.size()
                && old.segment.base().addr().is_multiple_of(page.align())
                && old.numbers.len() <= unnumbered
        };
        let (segment, count) = match self.retired.iter().rposition(fits) {
            Some(index) => {
                let old = self.retired.remove(index);
                (old.segment, old.numbers.len())
            }
            None => {
                let count = count.min(unnumbered);
                let bytes = page.size() * count;
                let whole = Layout::from_size_align(bytes, page.align());
                let segment = Segment::new(whole.expect("a segment is small"))
                    .ok_or(Refusal::NoMemory { bytes })?;
                self.reserved += segment.reserved_bytes();
                (segment, count)
            }
        };
        let base = segment.base().addr();
        self.paged += page.size() * count;
        let numbers = (0..count).map(|index| {
            let number = self.spare_numbers.pop_first().unwrap_or_else(|| {
                self.places.push(None);
                self.places.len() as u32
            });
            let address = base + index * page.size();
            self.places[number as usize - 1] = Some(Place {
                segment: base,
                address,
                page: None,
                class: None,
            });
            number
        });
        let holding = Holding {
            segment,
            numbers: numbers.collect(),
            page_bytes: page.size(),
            blank: 0,
        };
        Ok(&self.segments.entry(base).or_insert(holding).numbers)
    }

    fn retire(&mut self, segment: usize) {
        let holding = self
            .segments
            .remove(&segment)
            .expect("the segment is in use");
        self.paged -= holding.bytes();
        if holding.is_idle() {
            self.idle -= holding.bytes();
        }
        for &number in &holding.numbers {
            let place = self.places[number as usize - 1]
                .take()
                .expect("the number is in use");
            self.blank.remove(&place.address);
            self.spare_numbers.insert(number);
        }
        self.retired.push(holding);
    }

    fn place(&mut self, number: u32) -> &mut Place {
        self.places[number as usize - 1]
            .as_mut()
            .expect("the number is in use")
    }

    fn holding(&mut self, segment: usize) -> &mut Holding {
        self.segments
            .get_mut(&segment)
            .expect("the segment is in use")
    }
}

impl Holding {
    fn is_idle(&self) -> bool {
        self.blank == self.numbers.len()
    }

    fn bytes(&self) -> usize {
        self.numbers.len() * self.page_bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "64 GiB")]
    fn ids_stop_at_their_limit() {
        let mut pool = Pool::new();
        pool.places.resize_with(PAGES - 2, || None);
        let page = Layout::from_size_align(PAGE_BYTES, PAGE_ALIGN).unwrap();
        assert_eq!(pool.grow(page, 4).unwrap(), [PAGES as u32 - 1]);
        pool.grow(page, 1).unwrap_err().raise();
    }
}
