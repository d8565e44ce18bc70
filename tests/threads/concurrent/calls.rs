//! Every call of `ConcurrentMap` as data, with what it must do to a `BTreeMap`. The fuzzer shares it.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Bound, RangeBounds};

use jointree::map::Patch;
use jointree::{ConcurrentMap, MapBy, Order};
use support::{Probe, Tracked};

use super::program::Program;

/// The keys' own order, and a chance to do something at each comparison.
#[derive(Clone, Copy)]
pub struct Hooked(pub fn());

impl Order<Tracked> for Hooked {
    fn compare(&self, a: &Tracked, b: &Tracked) -> Ordering {
        self.0();
        a.cmp(b)
    }
}

pub type Subject = ConcurrentMap<Tracked, u64, Hooked>;
pub type Model = BTreeMap<u64, u64>;
pub type Bounds = (Bound<u64>, Bound<u64>);

/// A map with tiny ranges that holds what `model` does.
pub fn subject(model: &Model, probe: &'static Probe, hook: fn()) -> Subject {
    let mut entries = MapBy::with_order(Hooked(hook));
    entries.extend(model.iter().map(|(&k, &v)| (probe.tracked(k), v)));
    Subject::with_tiny_ranges(entries)
}

pub fn contents(map: &Subject) -> Vec<(u64, u64)> {
    let snapshot = map.snapshot();
    snapshot.validate().unwrap();
    snapshot.iter().map(plain).collect()
}

pub fn plain((key, value): (&Tracked, &u64)) -> (u64, u64) {
    (key.get(), *value)
}

#[derive(Clone, Debug)]
pub enum Call {
    Get(u64),
    Peek(u64),
    Contains(u64),
    Insert(u64, u64),
    Remove(u64),
    /// Adds to the value, and removes a sum that 3 divides.
    Alter(u64, u64),
    GetOrInsert(u64, u64),
    /// The key, the value that it should have, and its new one.
    CompareAndSwap(u64, Option<u64>, Option<u64>),
    First,
    Last,
    PopFirst,
    PopLast,
    Apply(Vec<(u64, Option<u64>)>),
    Clear,
    RemoveRange(Bounds),
    Transaction(Program),
    /// The bits say which end each step takes.
    Scan(Bounds, u64),
    Slice(Bounds),
    Snapshot,
    Len,
    IsEmpty,
}

/// Whatever a call returns, as pairs.
pub type Answer = Vec<(u64, u64)>;

fn number(number: Option<u64>) -> Answer {
    Vec::from_iter(number.map(|number| (0, number)))
}

fn altered(old: Option<&u64>, add: u64) -> Option<u64> {
    Some(old.unwrap_or(&0) + add).filter(|sum| sum % 3 != 0)
}

/// Drains `items`, from the ends that the bits of `ends` pick.
pub fn from_both_ends<T>(mut items: impl DoubleEndedIterator<Item = T>, ends: u64) -> Vec<T> {
    let step = |turn| match ends.rotate_right(turn) & 1 {
        0 => items.next(),
        _ => items.next_back(),
    };
    let all = (0..).map_while(step).collect();
    assert!(items.next().is_none() && items.next_back().is_none());
    all
}

/// `draw(n)` gives a number below `n`.
pub fn draw_bounds(keys: u64, draw: &mut dyn FnMut(u64) -> u64) -> Bounds {
    let (a, b) = (draw(keys), draw(keys));
    let mut bound = |key| match draw(3) {
        0 => Bound::Unbounded,
        1 if a != b => Bound::Excluded(key),
        _ => Bound::Included(key),
    };
    (bound(a.min(b)), bound(a.max(b)))
}

impl Call {
    pub fn draw(keys: u64, draw: &mut dyn FnMut(u64) -> u64) -> Self {
        let (key, value) = (draw(keys), draw(250));
        match draw(80) {
            0..4 => Call::Get(key),
            4..6 => Call::Peek(key),
            6..8 => Call::Contains(key),
            8..24 => Call::Insert(key, value),
            24..30 => Call::Remove(key),
            30..36 => Call::Alter(key, value),
            36..39 => Call::PopFirst,
            39..42 => Call::PopLast,
            42..48 => {
                let (len, puts) = (draw(keys), draw(5));
                let edit = |_| (draw(keys), (draw(4) < puts).then_some(value));
                Call::Apply((0..len).map(edit).collect())
            }
            48 => Call::Clear,
            49..56 => {
                let ends = [0, u64::MAX, draw(256) * 0x0101][draw(3) as usize];
                Call::Scan(draw_bounds(keys, draw), ends)
            }
            56..58 => Call::Slice(draw_bounds(keys, draw)),
            58..60 => Call::Snapshot,
            60..63 => Call::Len,
            63 => Call::IsEmpty,
            64..66 => Call::GetOrInsert(key, value),
            66..68 => Call::CompareAndSwap(
                key,
                (value % 2 == 0).then_some(key),
                (value % 3 > 0).then_some(value),
            ),
            68 => Call::First,
            69 => Call::Last,
            70 => Call::RemoveRange(draw_bounds(keys, draw)),
            _ => Call::Transaction(Program::draw(1, keys, draw)),
        }
    }

    pub fn on_model(&self, model: &mut Model) -> Answer {
        let copied = |(key, value): (&u64, &u64)| (*key, *value);
        match *self {
            Call::Get(key) | Call::Peek(key) => number(model.get(&key).copied()),
            Call::Contains(key) => number(Some(model.contains_key(&key).into())),
            Call::Insert(key, value) => number(model.insert(key, value)),
            Call::Remove(key) => number(model.remove(&key)),
            Call::Alter(key, add) => {
                let old = model.remove(&key);
                model.extend(altered(old.as_ref(), add).map(|sum| (key, sum)));
                number(old)
            }
            Call::GetOrInsert(key, value) => number(Some(*model.entry(key).or_insert(value))),
            Call::CompareAndSwap(key, expected, new) => {
                let old = model.get(&key).copied();
                if old == expected {
                    Call::Apply(vec![(key, new)]).on_model(model);
                }
                number(old)
            }
            Call::First => Vec::from_iter(model.first_key_value().map(copied)),
            Call::Last => Vec::from_iter(model.last_key_value().map(copied)),
            Call::RemoveRange(bounds) => {
                let removed = Vec::from_iter(model.range(bounds).map(copied));
                model.retain(|key, _| !bounds.contains(key));
                removed
            }
            Call::Transaction(ref program) => program.on_models(std::slice::from_mut(model)),
            Call::PopFirst => Vec::from_iter(model.pop_first()),
            Call::PopLast => Vec::from_iter(model.pop_last()),
            Call::Apply(ref edits) => {
                for &(key, value) in edits {
                    model.remove(&key);
                    model.extend(value.map(|value| (key, value)));
                }
                Vec::new()
            }
            Call::Clear => {
                model.clear();
                Vec::new()
            }
            Call::Scan(bounds, ends) => from_both_ends(model.range(bounds).map(copied), ends),
            Call::Slice(bounds) => model.range(bounds).map(copied).collect(),
            Call::Snapshot => model.iter().map(copied).collect(),
            Call::Len => number(Some(model.len() as u64)),
            Call::IsEmpty => number(Some(model.is_empty().into())),
        }
    }

    pub fn on_subject(&self, map: &Subject, probe: &'static Probe) -> Answer {
        let track = |key| probe.tracked(key);
        let track_bounds = |(start, end): Bounds| (start.map(track), end.map(track));
        let popped = |entry: Option<_>| Vec::from_iter(entry.map(|(k, v)| plain((&k, &v))));
        let in_closure = |value: Option<&u64>| {
            probe.tick(support::Call::Other);
            value.copied()
        };
        match *self {
            Call::Get(key) => number(map.get(&track(key))),
            Call::Peek(key) => number(map.peek(&track(key), |v| in_closure(Some(v))).flatten()),
            Call::Contains(key) => number(Some(map.contains_key(&track(key)).into())),
            Call::Insert(key, value) => number(map.insert(track(key), value)),
            Call::Remove(key) => number(map.remove(&track(key))),
            Call::Alter(key, add) => {
                let mut seen = None;
                map.alter(track(key), |old| {
                    seen = in_closure(old);
                    altered(old, add)
                });
                number(seen)
            }
            Call::GetOrInsert(key, value) => {
                let make = || in_closure(Some(&value)).unwrap();
                number(Some(map.get_or_insert_with(track(key), make)))
            }
            Call::CompareAndSwap(key, expected, new) => {
                let outcome = map.compare_and_swap(track(key), expected.as_ref(), new);
                number(outcome.map_or_else(|old| old, |()| expected))
            }
            Call::First => popped(map.first()),
            Call::Last => popped(map.last()),
            Call::RemoveRange(bounds) => map
                .remove_range(track_bounds(bounds))
                .iter()
                .map(plain)
                .collect(),
            Call::Transaction(ref program) => {
                let tick = &mut || _ = in_closure(None);
                let (Ok(answer) | Err(answer)) =
                    map.transaction(|map| program.run(&mut [map], probe, tick));
                answer
            }
            Call::PopFirst => popped(map.pop_first()),
            Call::PopLast => popped(map.pop_last()),
            Call::Apply(ref edits) => {
                let mut patch = Patch::with_order(*map.order());
                patch.extend(edits.iter().map(|&(key, value)| (track(key), value)));
                map.apply(patch);
                Vec::new()
            }
            Call::Clear => {
                map.clear();
                Vec::new()
            }
            Call::Scan(bounds, ends) => map.scan(track_bounds(bounds), |scan| {
                from_both_ends(scan.map(plain), ends)
            }),
            Call::Slice(bounds) => map.slice(track_bounds(bounds)).iter().map(plain).collect(),
            Call::Snapshot => map.snapshot().iter().map(plain).collect(),
            Call::Len => number(Some(map.len() as u64)),
            Call::IsEmpty => number(Some(map.is_empty().into())),
        }
    }
}
