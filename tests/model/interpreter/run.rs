//! Takes steps on both pools, and holds the two to each other.

use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jointree::arena::{self, faults};
use support::{OnFailure, panic_message, panics_on_cue};

use super::item::{Item, probe};
use super::mischief::{Failure, Mischief, Promise, assert_partly_done};
use super::op::{Op, Slots, Step};
use super::pool::{Collection, Pool, Subject};
use super::rows::build;
use super::turn::Turn;

/// Whether a panic of the library's own is allowed just now, because the order has lied to it.
static LYING: AtomicBool = AtomicBool::new(false);

fn is_refusal(payload: &dyn std::any::Any) -> bool {
    let message = payload.downcast_ref::<String>();
    message.is_some_and(|message| message.contains("the allocator refused"))
}

/// Keeps the panics that the model provokes from the panic hook. libFuzzer's would abort.
fn hush_expected_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let is_expected =
                LYING.load(Relaxed) || (faults::was_refused() && is_refusal(info.payload()));
            if !is_expected {
                report(info);
            }
        }));
    });
}

/// A run of the model. It reads the process-wide arena, so nothing else in its process may build
/// a collection meanwhile.
pub struct Model<S: Subject> {
    subject: Pool<S>,
    reference: Pool<S::Reference>,
    turn: Turn,
    /// After a lie, no answer is wrong any more.
    lied_to: bool,
    /// Live arena bytes at the start.
    baseline: usize,
}

impl<S: Subject> Model<S> {
    /// Empty pools, whose keys will be below `universe`.
    pub fn new(universe: u64) -> Self {
        hush_expected_panics();
        faults::expect_settled(true);
        Model {
            subject: Pool::default(),
            reference: Pool::default(),
            turn: Turn {
                universe,
                serial: 0,
                tagged: S::Key::TAGGED,
                valued: S::VALUED,
                lends_values: S::LENDS_VALUES,
                ascending: S::Key::ASCENDING,
                log: Vec::new(),
                made: Vec::new(),
            },
            lied_to: false,
            baseline: arena::stats().live_bytes,
        }
    }

    /// Takes one step unchecked, to set up a start that is used many times.
    pub fn prepare(&mut self, slots: Slots, op: &Op) {
        self.subject.begin(slots);
        self.reference.begin(slots);
        S::apply(&mut self.subject, op, &mut self.turn.clone());
        Collection::apply(&mut self.reference, op, &mut self.turn);
        self.turn.log.clear();
    }

    /// Takes one step, and asserts that all is well. Returns whether the failure on cue came.
    pub fn step(&mut self, step: &Step, mischief: Option<Mischief>) -> bool {
        let _context = OnFailure(&(step, mischief));
        self.turn.made.clear();
        let mut ours = self.turn.clone();
        self.subject.begin(step.slots);
        self.reference.begin(step.slots);

        let mut cue = None;
        match mischief {
            Some(Mischief::Fail { failure, skip }) => {
                match failure {
                    Failure::Panic(call) if step.op.leaks_in_std(call) => {}
                    Failure::Panic(call) => probe().panic_after(call, skip.into()),
                    Failure::Refusal => faults::refuse_from(usize::from(skip) + 1),
                }
                cue = Some(failure);
            }
            Some(Mischief::Lie { rate, seed }) => {
                probe().lie(1 << (rate % 8), seed.into());
                self.lied_to = true;
            }
            None => {}
        }
        if self.lied_to {
            self.step_blindly(step, &mut ours);
            return false;
        }
        let mut applies = true;
        let attempt = || panics_on_cue(|| applies = self.call(step, &mut ours));
        let outcome = panic::catch_unwind(AssertUnwindSafe(attempt));
        behave();
        // The library may get by without a slot that it is refused.
        let refused = cue == Some(Failure::Refusal) && faults::was_refused();
        let panicked = match outcome {
            Ok(panicked) => panicked,
            Err(payload) if refused && is_refusal(&*payload) => true,
            Err(payload) => panic::resume_unwind(payload),
        };

        if panicked || refused {
            faults::expect_settled(false);
        }
        if let (true, Some(failure)) = (panicked, cue) {
            self.recover(step, failure);
        } else if applies {
            assert!(Collection::apply(
                &mut self.reference,
                &step.op,
                &mut self.turn
            ));
            assert_same(&ours.log, &self.turn.log, "the answers");
            if self.subject.edited.contains(&true) || self.reference.edited.contains(&true) {
                self.compare_pools();
            }
        }
        self.turn.log.clear();
        panicked || refused
    }

    fn call(&mut self, step: &Step, turn: &mut Turn) -> bool {
        let mut call = || S::apply(&mut self.subject, &step.op, turn);
        if step.sequential {
            jointree::sequential(call)
        } else {
            call()
        }
    }

    fn compare_pools(&self) {
        for (ours, theirs) in self.subject.members.iter().zip(&self.reference.members) {
            let rows = theirs.rows();
            assert_same(&ours.rows(), &rows, "the entries");
            ours.check(&rows);
        }
    }

    /// After a failure: all members are valid, those not being edited are intact, and the edited one
    /// holds what is promised. The reference then goes on from what is left.
    fn recover(&mut self, step: &Step, failure: Failure) {
        let before = self.reference.members.each_ref().map(Collection::rows);
        // What the call would have returned must not take the place of what its edit would have left.
        let mut slots = step.slots;
        slots.output = slots.target.wrapping_add(1);
        self.reference.begin(slots);
        Collection::apply(&mut self.reference, &step.op, &mut self.turn);
        for (slot, before) in before.iter().enumerate() {
            let left = self.subject.members[slot].rows();
            self.subject.members[slot].check(&left);
            let promise = match (self.subject.edited[slot], self.subject.taken[slot]) {
                (false, _) => Promise::Unchanged,
                (true, false) => step.op.promise(failure),
                (true, true) => Promise::Nothing,
            };
            let (after, made) = (self.reference.members[slot].rows(), &self.turn.made);
            match promise {
                Promise::Unchanged => assert_same(&left, before, "the entries after a failure"),
                Promise::PartlyDone => assert_partly_done([before, &left, &after], made, &[]),
                Promise::SparesOthers => {
                    let offered = Vec::from_iter(made.iter().map(|row| row.key));
                    assert_partly_done([before, &left, &after], made, &offered);
                }
                Promise::Nothing => {}
            }
            self.reference.members[slot] = build(left);
        }
    }

    /// The call may answer anything or panic, but it must end, and leave only live keys behind.
    fn step_blindly(&mut self, step: &Step, turn: &mut Turn) {
        LYING.store(true, Relaxed);
        let message = panic_message(|| self.call(step, turn)).unwrap_or_default();
        LYING.store(false, Relaxed);
        behave();
        assert!(!message.contains("used after its drop"), "{message}");
        for member in &mut self.subject.members {
            // With repeated keys, each union could double the size.
            if member.rows().len() as u64 > 2 * self.turn.universe {
                *member = S::default();
            }
        }
    }

    /// Drops the pools, and asserts that nothing is left of them.
    pub fn finish(self) {
        drop(self.subject);
        probe().assert_all_dropped();
        assert_eq!(
            arena::stats().live_bytes,
            self.baseline,
            "arena bytes leaked"
        );
    }
}

/// Takes back every cue.
fn behave() {
    probe().behave();
    faults::allow();
}

#[track_caller]
fn assert_same<T: PartialEq + std::fmt::Debug>(ours: &[T], theirs: &[T], what: &str) {
    if ours != theirs {
        let at = ours.iter().zip(theirs).take_while(|(a, b)| a == b).count();
        let show = |all: &[T]| {
            format!(
                "{} in all, {:?}",
                all.len(),
                &all[at..all.len().min(at + 3)]
            )
        };
        panic!(
            "{what} differ from position {at}\n  ours: {}\n  std:  {}",
            show(ours),
            show(theirs)
        );
    }
}
