//! Seeded sequences of steps, for the tests. The fuzz targets get theirs from the fuzzer.

use std::collections::HashSet;

use arbitrary::{Arbitrary, Unstructured};

use super::op::{AlgebraOp, Key, KeyOp, Keys, Op, Step, WholeOp};
use super::pool::Subject;
use super::run::Model;
use support::{OnFailure, Rng};

pub fn draw<T: for<'a> Arbitrary<'a>>(rng: &mut Rng) -> T {
    let bytes: Vec<u8> = (0..16).flat_map(|_| rng.next_u64().to_le_bytes()).collect();
    T::arbitrary(&mut Unstructured::new(&bytes)).expect("any bytes will do")
}

/// Random steps. Most calls shrink a collection or replace it, so extra ones refill the pool, and
/// make its members versions of one another.
pub fn seeded_steps(seed: u64) -> impl Iterator<Item = Step> {
    let mut rng = Rng::new(seed);
    std::iter::repeat_with(move || {
        let mut step: Step = draw(&mut rng);
        let keys = Keys::Scatter {
            seed: draw::<u8>(&mut rng) & !3,
            len: draw::<Key>(&mut rng),
        };
        match rng.below(24) {
            0 | 1 => step.op = Op::Whole(WholeOp::Extend(keys)),
            2 => step.op = Op::Key(KeyOp::InsertEach(keys)),
            3 | 4 => step.op = Op::Whole(WholeOp::Clone),
            _ => {}
        }
        step
    })
}

/// One random step for each kind of call.
pub fn each_call(seed: u64) -> impl Iterator<Item = Step> {
    let mut seen = HashSet::new();
    seeded_steps(seed).take(4_000).filter(move |step| {
        // The names of the group and of the call: `Key(Insert(Key(7)))` gives `Key` and `Insert`.
        let printed = format!("{:?}", step.op);
        let names = printed.split(|letter: char| !letter.is_alphanumeric());
        let depth = if let Op::Algebra(AlgebraOp::Operator(..)) = step.op {
            5
        } else {
            2
        };
        seen.insert(String::from_iter(names.take(depth)))
    })
}

pub fn seed_of(name: &str) -> u64 {
    name.bytes().map(u64::from).sum()
}

/// Runs the model on a few keys, where edge cases are frequent, and then on the keys below `deep`,
/// which should make a deep tree.
pub fn run_seeded<S: Subject>(name: &str, deep: u64) {
    for (universe, steps) in [(deep / 12, 2500), (deep, 1000)] {
        let mut model = Model::<S>::new(universe);
        for (index, step) in seeded_steps(seed_of(name) + universe)
            .take(support::effort(steps))
            .enumerate()
        {
            let _context = OnFailure(&[("universe", universe), ("step", index as u64)]);
            model.step(&step, None);
        }
        model.finish();
    }
}
