//! Every call of the model, with user code that panics or memory that is refused at each point in
//! turn, or with an order that lies. `mischief.rs` says what must hold afterwards.

use crate::interpreter::op::{
    Algebra, AlgebraOp, BulkOp, Key, KeyOp, Keys, MapOp, Op, Slots, Step, WholeOp,
};
use crate::interpreter::orders::{Bytewise, Coarse, Scrambled};
use crate::interpreter::{
    Digest, Failure, Mischief, Model, Subject, Unique, draw, each_call, run_seeded, seed_of,
    seeded_steps,
};
use jointree::order::Natural;
use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{DEFAULT_BLOCK_BYTES, GenericMap, GenericSet};
use support::{Call, Counted, OnFailure, Rng, Tracked, in_own_process, with_threads};

fn slots(target: u8, other: u8, output: u8) -> Slots {
    Slots {
        target,
        other,
        output,
        ..Slots::default()
    }
}

/// A pool of two unshared collections and two that are versions of one another.
fn filled<S: Subject>(universe: u16) -> Model<S> {
    let scatter = |seed, len| Keys::Scatter {
        seed,
        len: Key(len),
    };
    let mut model = Model::new(universe.into());
    for (target, output, op) in [
        (0, 0, Op::Whole(WholeOp::Collect(scatter(0, universe - 1)))),
        (1, 1, Op::Key(KeyOp::InsertEach(scatter(4, universe / 6)))),
        (2, 2, Op::Whole(WholeOp::Collect(scatter(8, universe - 1)))),
        (2, 3, Op::Whole(WholeOp::Clone)),
        (3, 3, Op::Key(KeyOp::RemoveEach(scatter(8, 2)))),
    ] {
        model.prepare(slots(target, 0, output), &op);
    }
    model
}

/// Repeats `step` from the same start, with the failure ever later, until the step gets through. Past
/// the first `dense` chances, it goes on in growing strides. Returns how often the failure came.
fn fail_everywhere<S: Subject>(
    start: impl Fn() -> Model<S>,
    step: &Step,
    failure: Failure,
    dense: u16,
) -> usize {
    let (mut skip, mut failures) = (0, 0);
    loop {
        let mut model = start();
        let failed = model.step(step, Some(Mischief::Fail { failure, skip }));
        let _context = OnFailure(&(step, failure, skip));
        model.finish();
        if !failed {
            return failures;
        }
        failures += 1;
        skip += 1 + skip.saturating_sub(dense) / 2;
    }
}

fn panic_everywhere<S: Subject>(seed: u64, universe: u16, steps: usize, dense: u16) {
    let (steps, mut panics) = (support::effort(2 * steps).min(steps), 0);
    for step in seeded_steps(seed).take(steps) {
        for call in Call::ALL {
            let start = || filled::<S>(universe);
            panics += fail_everywhere(start, &step, Failure::Panic(call), dense);
        }
    }
    assert!(panics > steps, "only {panics} cues were reached");
}

/// Each kind of call, with each of its requests to the arena refused in turn, on a target that is
/// unshared, partly shared, and wholly shared. On large pools, which are slow to fill, those take turns.
fn refuse_everywhere<S: Subject>(seed: u64, universe: u16) {
    let mut refusals = 0;
    let targets = [(0, None), (2, None), (0, Some(3))];
    for (turn, mut step) in each_call(seed).enumerate() {
        // Only the calling thread's requests are refused.
        step.sequential = true;
        let targets = if universe < 100 {
            &targets[..]
        } else {
            &targets[turn % 3..][..1]
        };
        for &(target, twin) in targets {
            let start = || {
                let mut model = filled::<S>(universe);
                if let Some(twin) = twin {
                    model.prepare(slots(target, 0, twin), &Op::Whole(WholeOp::Clone));
                }
                model
            };
            step.slots.target = target;
            refusals += fail_everywhere(start, &step, Failure::Refusal, u16::MAX);
        }
    }
    assert!(refusals > 30, "only {refusals} cues were reached");
}

/// Short runs in which every other step misbehaves, so that the damage adds up.
fn keep_misbehaving<S: Subject>(seed: u64, universe: u16, lies: bool) {
    let mut rng = Rng::new(seed);
    let mut steps = seeded_steps(seed);
    for _ in 0..support::effort(10) {
        let mut model = filled::<S>(universe);
        for step in steps.by_ref().take(100) {
            let mischief = match draw(&mut rng) {
                Some(Mischief::Fail { failure, skip }) => {
                    let skip = (skip % universe) >> rng.below(8);
                    Some(Mischief::Fail { failure, skip })
                }
                lie => lie.filter(|_| lies),
            };
            model.step(&step, mischief);
        }
        model.finish();
    }
}

/// Each call that forks, on collections above the grain, with a panic somewhere in its work.
fn panic_in_a_fork<S: Subject>(seed: u64) {
    let run = |stride| Keys::Run {
        start: Key(1),
        len: Key(u16::MAX - 1),
        stride,
    };
    let mut rng = Rng::new(seed);
    let mut model = Model::<S>::new(u16::MAX.into());
    model.prepare(slots(0, 0, 0), &Op::Whole(WholeOp::Collect(run(1))));
    model.prepare(slots(0, 0, 1), &Op::Whole(WholeOp::Collect(run(0))));

    let filter = draw(&mut rng);
    let (ordered, closure) = ([Call::Compare, Call::Clone], [Call::Other, Call::Clone]);
    let mut panics = 0;
    let mut forks = [
        (Op::Algebra(AlgebraOp::Named(draw(&mut rng))), ordered),
        (
            Op::Algebra(AlgebraOp::Named(Algebra::SymmetricDifference)),
            closure,
        ),
        (Op::Bulk(BulkOp::Filter(filter)), closure),
        (
            Op::Bulk(BulkOp::InsertMany(run(0))),
            [Call::Compare, Call::Drop],
        ),
        (Op::Bulk(BulkOp::RemoveMany(run(0))), ordered),
        (
            Op::Bulk(BulkOp::ParCollect(run(0))),
            [Call::Compare, Call::Other],
        ),
        (Op::Map(MapOp::UnionWith), closure),
        (Op::Map(MapOp::MapValues), [Call::Other, Call::Summarize]),
    ];
    rng.shuffle(&mut forks);
    for (index, (op, calls)) in forks.into_iter().enumerate() {
        if index >= support::effort(8) && panics >= 2 {
            break;
        }
        let failure = Failure::Panic(calls[rng.index(2)]);
        let skip = rng.below(10_000) as u16;
        model.prepare(slots(0, 0, 2), &Op::Whole(WholeOp::Clone));
        let step = Step {
            slots: slots(2, 1, 2),
            sequential: false,
            op,
        };
        panics += usize::from(model.step(&step, Some(Mischief::Fail { failure, skip })));
    }
    assert!(panics >= 2, "only {panics} cues were reached");
    model.finish();
}

/// Each line is `name: Type, universe, steps, dense;`, as `panic_everywhere` takes them.
macro_rules! hostile_tests {
    ($($name:ident: $subject:ty, $universe:expr, $steps:expr, $dense:expr;)+) => {$(
        mod $name {
            use super::*;

            fn seed() -> u64 {
                seed_of(stringify!($name))
            }

            #[test]
            fn nothing_goes_wrong() {
                let deep = (6 * $universe).clamp(300, 2000);
                in_own_process(|| run_seeded::<$subject>(stringify!($name), deep));
            }

            #[test]
            fn one_panic_at_each_point() {
                in_own_process(|| panic_everywhere::<$subject>(seed(), $universe, $steps, $dense));
            }

            #[test]
            fn one_refusal_at_each_point() {
                in_own_process(|| refuse_everywhere::<$subject>(seed(), $universe));
            }

            #[test]
            fn one_failure_after_another() {
                in_own_process(|| keep_misbehaving::<$subject>(seed(), 3 * $universe, false));
            }

            #[test]
            fn panic_on_a_worker() {
                in_own_process(|| with_threads(2, || panic_in_a_fork::<$subject>(seed())));
            }

            #[test]
            fn lying_order() {
                in_own_process(|| keep_misbehaving::<$subject>(seed(), 6 * $universe, true));
            }
        }
    )+};
}

type Plain<const SCHEME: u8, const BYTES: usize, O = Natural> =
    GenericMap<Tracked, Tracked, (), SCHEME, BYTES, O>;
type Summed<const SCHEME: u8, const BYTES: usize> =
    GenericMap<Tracked, Tracked, Digest<Tracked>, SCHEME, BYTES>;

hostile_tests! {
    avl_tiny: Plain<AVL, 0>, 28, 160, u16::MAX;
    red_black_tiny: GenericSet<Tracked, RED_BLACK, 0>, 28, 160, u16::MAX;
    weight_balanced_tiny: Summed<WEIGHT_BALANCED, 0>, 24, 80, u16::MAX;
    treap_tiny: GenericSet<Counted, TREAP, 0>, 28, 160, u16::MAX;
    b_tree_tiny: Plain<B_TREE, 0>, 40, 160, u16::MAX;
    b_tree_summed_tiny: Summed<B_TREE, 0>, 30, 80, u16::MAX;
    b_tree_default: GenericSet<Counted, B_TREE, DEFAULT_BLOCK_BYTES>, 300, 40, 4;
    coarse_images: Plain<B_TREE, DEFAULT_BLOCK_BYTES, Coarse>, 120, 40, 4;
    whole_images: GenericSet<u32, B_TREE, DEFAULT_BLOCK_BYTES, Scrambled<true>>, 1200, 20, 4;
    bytes: GenericMap<Vec<u8>, Tracked, (), RED_BLACK, 0, Bytewise>, 28, 40, 4;
}

/// These types have no call that forks.
#[test]
fn unshared_maps_survive_each_mischief() {
    type Unshared = jointree::collections::BTreeMap<Unique, Unique>;
    in_own_process(|| {
        panic_everywhere::<Unshared>(1, 120, 60, 4);
        panic_everywhere::<jointree::collections::BTreeSet<Tracked>>(1, 120, 40, 4);
        refuse_everywhere::<Unshared>(2, 120);
        keep_misbehaving::<Unshared>(3, 400, false);
        keep_misbehaving::<Unshared>(4, 800, true);
    });
}
