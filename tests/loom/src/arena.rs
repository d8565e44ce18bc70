//! A page's bitmap: a slot, or a whole page, is reused only after its last use.

#[allow(dead_code)]
#[path = "../../../src/arena/bitmap.rs"]
mod bitmap;

use bitmap::{Bitmap, Slots, State};
use loom::cell::UnsafeCell;
use loom::sync::atomic::AtomicU64;
use loom::sync::{Arc, Mutex};
use loom::thread::{self, JoinHandle};

const SLOTS: usize = 2;

struct Page {
    bitmap: Bitmap<'static>,
    /// Loom fails a check in which two writes to one of these are not ordered.
    memory: [UnsafeCell<()>; SLOTS],
    /// The pool's lock, and how often the pool has found the page empty.
    pool: Mutex<usize>,
}

impl Page {
    /// An owned page whose slots are all in use.
    fn full() -> Arc<Self> {
        let bitmap = Bitmap::new(Box::leak(Box::new([AtomicU64::new(0)])));
        bitmap.reset(SLOTS);
        assert_eq!(bitmap.claim_word(0).unwrap().bits, 0b11);
        Arc::new(Self {
            bitmap,
            memory: Default::default(),
            pool: Mutex::new(0),
        })
    }

    fn write(&self, slot: usize) {
        self.memory[slot].with_mut(|_| ());
    }

    /// The last use of a slot, and its free.
    fn free(&self, slot: usize) -> Option<State> {
        self.write(slot);
        let bits = 1 << slot;
        self.bitmap.free(Slots { word: 0, bits }).finish(1)
    }

    /// Takes the page if it is empty, and uses all of it for something else.
    fn reuse_if_empty(&self) {
        let mut times = self.pool.lock().unwrap();
        if self.bitmap.state() == State::Empty {
            self.bitmap.own();
            (0..SLOTS).for_each(|slot| self.write(slot));
            *times += 1;
        }
    }
}

/// Runs `work` for each slot, on a thread of its own.
fn for_each_slot(page: &Arc<Page>, work: fn(&Page, usize)) -> Vec<JoinHandle<()>> {
    let spawn = |slot| {
        let page = Arc::clone(page);
        thread::spawn(move || work(&page, slot))
    };
    (0..SLOTS).map(spawn).collect()
}

fn join(threads: Vec<JoinHandle<()>>) {
    threads.into_iter().for_each(|each| each.join().unwrap());
}

#[test]
fn a_freed_slot_is_claimed_once_and_after_its_last_use() {
    loom::model(|| {
        let page = Page::full();
        let threads = for_each_slot(&page, |page, slot| assert_eq!(page.free(slot), None));
        let mut claimed = Vec::from_iter(page.bitmap.claim_one());
        claimed.iter().for_each(|&slot| page.write(slot));
        join(threads);
        let rest = page.bitmap.claim_word(0).unwrap().bits;
        claimed.extend((0..SLOTS).filter(|slot| rest >> slot & 1 == 1));
        claimed.sort();
        assert_eq!((claimed, page.bitmap.claimed()), (vec![0, 1], SLOTS));
    });
}

#[test]
fn an_emptied_page_is_reused_once_and_after_its_last_use() {
    loom::model(|| {
        let page = Page::full();
        let threads = for_each_slot(&page, |page, slot| {
            if page.free(slot).is_some() {
                page.reuse_if_empty();
            }
        });
        page.bitmap.disown();
        page.reuse_if_empty();
        join(threads);
        assert_eq!(*page.pool.lock().unwrap(), 1);
    });
}

#[test]
fn a_free_slot_is_discarded_after_its_last_use() {
    loom::model(|| {
        let page = Page::full();
        let threads = for_each_slot(&page, |page, slot| _ = page.free(slot));
        if page.bitmap.is_free(0) {
            page.write(0);
        }
        join(threads);
    });
}
