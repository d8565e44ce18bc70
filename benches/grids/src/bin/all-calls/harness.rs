//! Runs a job on one of jointree's collections and on std's, with like inputs, and compares their answers.

use std::cell::Cell;
use std::hint::black_box;

use fastrand::Rng;
use rig::{Entrant, JOINTREE, Row, timed};

/// A key or a value.
pub trait Item: Ord + Clone + Default + Sum + Send + Sync + std::hash::Hash + 'static {
    /// Items ascend with their numbers.
    fn of(number: u64) -> Self;
    fn touch(&mut self);
}

/// An answer that can enter a checksum at next to no cost.
pub trait Sum {
    fn sum(&self) -> u64;
}

impl Item for u64 {
    fn of(number: u64) -> Self {
        number
    }

    fn touch(&mut self) {
        *self += 1;
    }
}

impl Item for String {
    /// Each number has its last byte's parity.
    fn of(number: u64) -> Self {
        let digit = |place: u64| char::from(b'0' + (number >> (3 * place) & 7) as u8);
        (0..12).rev().map(digit).collect()
    }

    fn touch(&mut self) {
        self.pop();
    }
}

macro_rules! sums {
    ($([$($generics:tt)*] $type:ty, $answer:pat => $sum:expr;)*) => {$(
        impl<$($generics)*> Sum for $type {
            #[inline(always)]
            fn sum(&self) -> u64 {
                let $answer = self;
                $sum
            }
        }
    )*};
}

sums! {
    [] u64, number => *number;
    [] usize, number => *number as u64;
    [] bool, flag => u64::from(*flag);
    [] (), () => 0;
    [] String, text => text.len() as u64;
    [T: Sum] &T, item => (**item).sum();
    [T: Sum] &mut T, item => (**item).sum();
    [T: Sum] Option<T>, item => item.as_ref().map_or(0, |item| item.sum() + 1);
    [A: Sum, B: Sum] (A, B), (a, b) => a.sum() + b.sum();
}

#[inline(always)]
pub fn total(items: impl IntoIterator<Item: Sum>) -> u64 {
    let mut total = 0;
    for item in items {
        total += item.sum();
    }
    total
}

/// What a set or a map holds.
pub trait Entry: Sized + 'static {
    type Key: Item;
    fn of(number: u64) -> Self;
}

impl<K: Item> Entry for K {
    type Key = K;

    fn of(number: u64) -> Self {
        Item::of(number)
    }
}

impl<V: Item> Entry for (u64, V) {
    type Key = u64;

    fn of(number: u64) -> Self {
        (number, V::of(number))
    }
}

/// The second collection of a job.
#[derive(Clone, Copy)]
pub enum Other {
    Unused,
    /// As large, with a quarter of its keys in common.
    Like,
    /// A thirtieth as large.
    Few,
    /// A clone, with three more entries.
    Version,
}

/// The arguments for the calls on one collection, in random order.
pub struct Input<E: Entry> {
    /// Half of them are present. They are as many as the collection's entries, but at most 2,000.
    pub keys: Vec<E::Key>,
    /// For each of those, a key about ten entries further on.
    pub ends: Vec<E::Key>,
    /// For each of those, an entry.
    pub entries: Vec<E>,
    /// Positions in the first half.
    pub indexes: Vec<usize>,
}

impl<E: Entry> Input<E> {
    /// The sum of what `call` answers for each key.
    #[inline(always)]
    pub fn each<R: Sum>(&self, mut call: impl FnMut(&E::Key) -> R) -> u64 {
        total(self.keys.iter().map(|key| call(black_box(key))))
    }

    /// As [`each`](Self::each), for three keys, where std needs a pass over the collection for each.
    #[inline(always)]
    pub fn some<R: Sum>(&self, mut call: impl FnMut(&E::Key, usize) -> R) -> u64 {
        total((0..3).map(|at| call(&self.keys[at], self.indexes[at])))
    }

    /// As [`each`](Self::each), for short ranges.
    #[inline(always)]
    pub fn spans<R: Sum>(&self, mut call: impl FnMut(&E::Key, &E::Key) -> R) -> u64 {
        let spans = self
            .keys
            .iter()
            .zip(&self.ends)
            .take(self.keys.len() / 20 + 1);
        total(spans.map(|(start, end)| call(start, end)))
    }

    /// As [`each`](Self::each), for the entries.
    #[inline(always)]
    pub fn put<R: Sum>(&mut self, call: impl FnMut(E) -> R) -> u64 {
        total(self.entries.drain(..).map(call))
    }

    /// Gives `call` the entries, 20 at a time.
    #[inline(always)]
    pub fn batches(&mut self, mut call: impl FnMut(std::iter::Take<&mut std::vec::Drain<'_, E>>)) {
        let mut entries = self.entries.drain(..);
        while entries.len() > 0 {
            call(entries.by_ref().take(20));
        }
    }
}

/// Some use of a collection. It returns a checksum.
pub struct Job<C, E: Entry> {
    /// The calls that it times, separated by `+`, and then perhaps `.` and a word for the kind of use.
    pub name: &'static str,
    pub other: Other,
    pub run: fn(&mut C, &mut C, &mut Input<E>) -> u64,
}

/// Lists jobs, as `"name" Other: |this, other, input| jointree's code, std's if it differs;`.
macro_rules! jobs {
    ($side:ident; $($name:literal $other:ident: |$a:pat_param, $b:pat_param, $input:pat_param| $ours:expr $(, $std:expr)?;)*) => {
        vec![$(Job {
            name: $name,
            other: Other::$other,
            run: |$a, $b, $input| Sum::sum(&jobs!(@$side $ours $(, $std)?)),
        }),*]
    };
    (@ours $ours:expr $(, $std:expr)?) => { $ours };
    (@std $both:expr) => { $both };
    (@std $ours:expr, $std:expr) => { $std };
}

pub trait Collection<E>: FromIterator<E> + Extend<E> + Default + Clone {}

impl<E, C: FromIterator<E> + Extend<E> + Default + Clone> Collection<E> for C {}

/// Small sizes use many collections, each with keys of its own, so that the branch predictor cannot learn them.
const ENTRIES: usize = 12_000;

fn draw<C: Collection<E>, E: Entry>(size: usize, other: Other, rng: &mut Rng) -> (C, C, Input<E>) {
    let numbers = |rng: &mut Rng, step: usize| {
        Vec::from_iter(
            (0..size as u64)
                .step_by(step)
                .map(|at| 4 * at + rng.u64(..4)),
        )
    };
    let own = numbers(rng, 1);
    let this: C = own.iter().map(|&number| E::of(number)).collect();
    let other = match other {
        Other::Unused => C::default(),
        Other::Like => numbers(rng, 1).into_iter().map(E::of).collect(),
        Other::Few => numbers(rng, 29).into_iter().map(E::of).collect(),
        Other::Version => {
            let mut version = this.clone();
            (0..3).for_each(|_| version.extend([E::of(own[rng.usize(..size)] ^ 1)]));
            version
        }
    };
    let probes = Vec::from_iter((0..size.min(2000)).map(|_| own[rng.usize(..size)] ^ rng.u64(..2)));
    let input = Input {
        keys: probes.iter().map(|&number| Item::of(number)).collect(),
        ends: probes.iter().map(|&number| Item::of(number + 40)).collect(),
        entries: probes.iter().map(|&number| E::of(number)).collect(),
        indexes: probes.iter().map(|_| rng.usize(..size / 2)).collect(),
    };
    (this, other, input)
}

fn enter<'a, C: Collection<E>, E: Entry>(
    name: &'a str,
    job: &'a Job<C, E>,
    size: usize,
    answer: &'a Cell<Option<u64>>,
) -> Entrant<'a> {
    Entrant::new(name, move || {
        let rng = &mut Rng::with_seed(1);
        let count = ENTRIES.div_ceil(size);
        let mut cases = Vec::from_iter((0..count).map(|_| draw::<C, E>(size, job.other, rng)));
        let run = |(this, other, input): &mut (C, C, Input<E>)| (job.run)(this, other, input);
        let (sum, seconds) = timed(|| cases.iter_mut().map(run).fold(0, u64::wrapping_add));
        assert_eq!(
            answer.replace(Some(sum)).unwrap_or(sum),
            sum,
            "{name} differs in {}",
            job.name
        );
        seconds / count as f64
    })
}

/// Measures `ours` against `peer`, which has this name.
pub fn measure<C: Collection<E>, P: Collection<E>, E: Entry>(
    row: Row<'_>,
    size: usize,
    ours: &Job<C, E>,
    (name, peer): (&str, &Job<P, E>),
) {
    let answer = Cell::new(None);
    let row = row.subject(enter(JOINTREE, ours, size, &answer));
    row.against(enter(name, peer, size, &answer))
        .briefly()
        .run();
}
