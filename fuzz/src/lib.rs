//! What the model targets share: the tests' model, and a way to run it on the fuzzer's input.

#[path = "../../tests/model/interpreter/mod.rs"]
pub mod interpreter;

use std::sync::LazyLock;

use arbitrary::{Arbitrary, Unstructured};
use interpreter::op::Step;
use interpreter::{Mischief, Model, Subject};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Short runs keep the fuzzer fast, and one step can fill a collection.
const MAX_STEPS: usize = 48;

/// Which collection to run, how many keys there are, and the steps.
#[derive(Debug)]
pub struct Script {
    pub subject: u8,
    universe: u64,
    steps: Vec<(Step, Option<Mischief>)>,
}

impl<'a> Arbitrary<'a> for Script {
    /// Unlike a derived `Vec`, it reads steps until the input ends, so that no byte is wasted.
    fn arbitrary(input: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        let (subject, universe) = (input.arbitrary()?, input.int_in_range(4..=200)?);
        let mut steps = Vec::new();
        while !input.is_empty() && steps.len() < MAX_STEPS {
            let (step, mut mischief) = input.arbitrary()?;
            // Most steps have few chances to fail, so most cues must come early.
            if let Some(Mischief::Fail { skip, .. }) = &mut mischief {
                *skip = (*skip >> 4) >> (*skip % 16);
            }
            steps.push((step, mischief));
        }
        Ok(Script {
            subject,
            universe,
            steps,
        })
    }
}

impl Script {
    /// With enough keys for several default blocks.
    pub fn widened(mut self) -> Self {
        self.universe *= 8;
        self
    }

    /// Takes the steps with well-behaved keys.
    pub fn run<S: Subject>(mut self) {
        self.steps
            .iter_mut()
            .for_each(|(_, mischief)| *mischief = None);
        self.run_hostile::<S>();
    }

    pub fn run_hostile<S: Subject>(self) {
        POOL.install(|| {
            let mut model = Model::<S>::new(self.universe);
            for (step, mischief) in &self.steps {
                model.step(step, *mischief);
            }
            model.finish();
        });
    }
}

/// Runs start inside the pool, since entering it costs more than a small fork does.
static POOL: LazyLock<ThreadPool> =
    LazyLock::new(|| ThreadPoolBuilder::new().num_threads(2).build().unwrap());
