//! Keeps built inputs, so that rows which use the same one build it once.

use std::any::{Any, TypeId};
use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt::Debug;
use std::rc::Rc;

thread_local! {
    static CACHE: RefCell<HashMap<(String, TypeId), Rc<dyn Any>>> = RefCell::default();
}

/// The `T` that `label` describes.
pub fn cached<T: 'static>(label: impl Debug, build: impl FnOnce() -> T) -> Rc<T> {
    let key = (format!("{label:?}"), TypeId::of::<T>());
    let found = CACHE.with_borrow(|cache| cache.get(&key).cloned());
    let value = found.unwrap_or_else(|| Rc::new(build()));
    CACHE.with_borrow_mut(|cache| cache.insert(key, Rc::clone(&value)));
    value.downcast().expect("the key holds the type")
}

/// Drops every input that `label` describes.
pub fn forget(label: impl Debug) {
    let label = format!("{label:?}");
    CACHE.with_borrow_mut(|cache| cache.retain(|(kept, _), _| *kept != label));
}

/// Drops every input of type `T`.
pub fn forget_every<T: 'static>() {
    CACHE.with_borrow_mut(|cache| cache.retain(|(_, kind), _| *kind != TypeId::of::<T>()));
}

/// Drops every input.
pub fn clear() {
    CACHE.take();
}
