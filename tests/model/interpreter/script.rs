//! Seeded sequences of steps, for the tests. The fuzz targets get theirs from the fuzzer.

use arbitrary::{Arbitrary, Unstructured};

use super::op::{Key, KeyOp, Keys, Op, Step, WholeOp};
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

/// Runs the model for a number of steps, on keys below `universe`.
pub fn run_seeded<S: Subject>(seed: u64, universe: u64, steps: usize) {
    let mut model = Model::<S>::new(universe);
    for (index, step) in seeded_steps(seed + universe).take(steps).enumerate() {
        let _context = OnFailure(&[("universe", universe), ("step", index as u64)]);
        model.step(&step, None);
    }
    model.finish();
}

/// One test for each line, `name: Type, universe;`. Each runs on a few keys, where edge cases are
/// frequent, and on enough for a deep tree.
macro_rules! model_tests {
    ($($name:ident: $subject:ty, $deep:expr;)+) => {$(
        #[test]
        fn $name() {
            let seed = stringify!($name).bytes().map(u64::from).sum();
            support::in_own_process(|| {
                $crate::interpreter::run_seeded::<$subject>(seed, $deep / 12, 2500);
                $crate::interpreter::run_seeded::<$subject>(seed, $deep, 1000);
            });
        }
    )+};
}
