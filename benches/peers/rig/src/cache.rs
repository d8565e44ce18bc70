//! Keeps built inputs, so that rows which use the same one build it once.

use std::any::Any;
use std::cell::RefCell;
use std::fmt::Debug;
use std::rc::Rc;

/// About 5 GiB of sets. Past this many keys, the inputs that have lain idle longest are dropped.
const BUDGET_KEYS: usize = 600_000_000;

struct Kept {
    label: String,
    keys: usize,
    value: Rc<dyn Any>,
}

thread_local! {
    /// In order of last use.
    static CACHE: RefCell<Vec<Kept>> = const { RefCell::new(Vec::new()) };
}

/// The `T` that `label` describes, which holds about `keys` keys.
pub fn cached<T: 'static>(label: impl Debug, keys: usize, build: impl FnOnce() -> T) -> Rc<T> {
    let label = format!("{label:?}");
    let found = CACHE.with_borrow_mut(|cache| {
        let matches = |kept: &Kept| kept.label == label && kept.value.is::<T>();
        let place = cache.iter().position(matches)?;
        Some(cache.remove(place).value)
    });
    let value = found.unwrap_or_else(|| {
        make_room(keys);
        Rc::new(build())
    });
    let typed = Rc::clone(&value).downcast().expect("matched by type");
    CACHE.with_borrow_mut(|cache| cache.push(Kept { label, keys, value }));
    typed
}

fn make_room(keys: usize) {
    CACHE.with_borrow_mut(|cache| {
        let mut total = keys + cache.iter().map(|kept| kept.keys).sum::<usize>();
        cache.retain(|kept| {
            let evict = total > BUDGET_KEYS && Rc::strong_count(&kept.value) == 1;
            total -= if evict { kept.keys } else { 0 };
            !evict
        });
    });
}

/// Drops every input that is not in use.
pub fn clear() {
    CACHE.take();
}
