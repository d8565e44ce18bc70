//! Runs a job on each set of a family, in jointree and in a peer, and compares their answers.

use std::cell::Cell;

use fastrand::Rng;
use jointree::IntSet;
use jointree::int_set::Int;
use rig::{Entrant, JOINTREE, Row, timed};

/// A set and the arguments for the calls on it.
pub struct Input<T> {
    pub sorted: Vec<T>,
    pub shuffled: Vec<T>,
    /// The set, the next of its family, and the set with three more keys, in Roaring's format.
    pub bytes: [Vec<u8>; 3],
    /// Half of them are present. They are as many as the set's keys, but at most 500.
    pub keys: Vec<T>,
    /// Positions in the first half.
    pub indexes: Vec<u64>,
}

/// The second set of a job.
#[derive(Clone, Copy)]
pub enum Other {
    Unused,
    /// The next of the family.
    Like,
    /// The first set with three more keys, which shares no memory with it.
    Near,
    /// The same with no more keys.
    Equal,
}

pub trait Library: Default {
    /// A set that shares nothing, with its runs compressed.
    fn read(bytes: &[u8]) -> Self;
}

impl<T: Int> Library for IntSet<T> {
    fn read(bytes: &[u8]) -> Self {
        Self::read_roaring(bytes).unwrap()
    }
}

/// One set of a family, the second set, and the arguments.
pub type Case<'a, S, T> = (S, S, &'a Input<T>);

/// Some use of a family. It returns a checksum.
pub type Run<S, T> = fn(&mut [Case<'_, S, T>]) -> u64;

pub struct Job<T, P> {
    /// The calls that it times, separated by `+`, and then perhaps `.` and a word for the kind of use.
    pub name: &'static str,
    pub other: Other,
    pub ours: Run<IntSet<T>, T>,
    pub peer: Run<P, T>,
}

/// Lists jobs on each set, as `"name" Other: |this, other, input| jointree's code, the peer's if it differs;`.
macro_rules! jobs {
    ($($name:literal $other:ident: |$a:pat_param, $b:pat_param, $input:pat_param| $ours:expr $(, $peer:expr)?;)*) => {
        vec![$(Job {
            name: $name,
            other: Other::$other,
            ours: jobs!(@each $a, $b, $input, $ours),
            peer: jobs!(@each $a, $b, $input, $($peer,)? $ours),
        }),*]
    };
    (@each $a:pat, $b:pat, $input:pat, $code:expr $(, $unused:expr)?) => {
        |cases| total(cases.iter_mut().map(|($a, $b, $input)| $code))
    };
}

/// An answer that can enter a checksum at next to no cost.
pub trait Answer {
    fn number(self) -> u64;
}

macro_rules! answers {
    ($($type:ty)*) => {$(
        impl Answer for $type {
            #[inline(always)]
            fn number(self) -> u64 {
                self as u64
            }
        }
    )*};
}

answers!(bool u32 u64 usize);

impl<A: Answer> Answer for Option<A> {
    #[inline(always)]
    fn number(self) -> u64 {
        self.map_or(1, A::number)
    }
}

#[inline(always)]
pub fn total(answers: impl IntoIterator<Item: Answer>) -> u64 {
    let mut total = 0_u64;
    for answer in answers {
        total = total.wrapping_add(answer.number());
    }
    total
}

impl<T: Int> Input<T> {
    /// `widen` turns the keys of `family` into `T`, and keeps their order.
    pub fn of_family(family: &[Vec<u64>], widen: impl Fn(u64) -> T) -> Vec<Self> {
        let mut rng = Rng::with_seed(1);
        let stored = |keys: &mut dyn Iterator<Item = &u64>| {
            let (set, mut bytes) = (IntSet::from_iter(keys.map(|&key| widen(key))), Vec::new());
            set.write_roaring(&mut bytes).unwrap();
            bytes
        };
        let input = |(index, own): (usize, &Vec<u64>)| {
            let (next, last) = (&family[(index + 1) % family.len()], own[own.len() - 1]);
            let (count, more) = (own.len().min(500), [(); 3].map(|()| rng.u64(..=last)));
            let probe = |_| match rng.bool() {
                true => own[rng.usize(..own.len())],
                false => rng.u64(..=last),
            };
            let keys = (0..count).map(probe).map(&widen).collect();
            let sorted = Vec::from_iter(own.iter().map(|&key| widen(key)));
            let mut shuffled = sorted.clone();
            rng.shuffle(&mut shuffled);
            let half = own.len() as u64 / 2;
            Self {
                sorted,
                shuffled,
                bytes: [
                    stored(&mut own.iter()),
                    stored(&mut next.iter()),
                    stored(&mut own.iter().chain(&more)),
                ],
                keys,
                indexes: (0..count).map(|_| rng.u64(..=half)).collect(),
            }
        };
        family.iter().enumerate().map(input).collect()
    }

    /// The sum of what `call` answers for each key.
    #[inline(always)]
    pub fn each<A: Answer>(&self, call: impl FnMut(T) -> A) -> u64 {
        total(self.keys.iter().copied().map(call))
    }

    /// As [`each`](Self::each), for three keys and positions.
    #[inline(always)]
    pub fn some<A: Answer>(&self, mut call: impl FnMut(T, u64) -> A) -> u64 {
        total((0..3).map(|at| call(self.keys[at], self.indexes[at])))
    }
}

fn enter<'a, S: Library + 'a, T>(
    name: &'a str,
    (run, other): (Run<S, T>, Other),
    inputs: &'a [Input<T>],
    answer: &'a Cell<Option<u64>>,
) -> Entrant<'a> {
    Entrant::new(name, move || {
        let case = |input: &'a Input<T>| {
            let other = match other {
                Other::Unused => S::default(),
                Other::Like => S::read(&input.bytes[1]),
                Other::Equal => S::read(&input.bytes[0]),
                Other::Near => S::read(&input.bytes[2]),
            };
            (S::read(&input.bytes[0]), other, input)
        };
        let mut cases = Vec::from_iter(inputs.iter().map(case));
        let (sum, seconds) = jointree::sequential(|| timed(|| run(&mut cases)));
        let expected = answer.replace(Some(sum)).unwrap_or(sum);
        assert_eq!(expected, sum, "{name} differs");
        seconds
    })
}

/// Measures a job against the peer of this name.
pub fn measure<T: Int, P: Library>(row: Row<'_>, job: &Job<T, P>, peer: &str, inputs: &[Input<T>]) {
    let answer = Cell::new(None);
    let row = row.subject(enter(JOINTREE, (job.ours, job.other), inputs, &answer));
    let row = row.against(enter(peer, (job.peer, job.other), inputs, &answer));
    row.per(inputs.len()).briefly().run();
}
