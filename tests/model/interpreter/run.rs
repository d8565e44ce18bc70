//! Takes steps on both pools, and holds the two to each other.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use jointree::arena;

use super::item::{Item, Row, probe};
use super::op::{MapOp, Mischief, Op, Slots, Step};
use super::oracle::build;
use super::pool::{Collection, Pool, Subject};
use super::turn::Turn;
use support::{Call, OnFailure, panic_message, panics_on_cue};

static LYING: AtomicBool = AtomicBool::new(false);

/// Whether a panic of the library's own is allowed just now, because `Ord` has lied to it.
pub fn panics_are_expected() -> bool {
    LYING.load(Relaxed)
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
        Model {
            subject: Pool::default(),
            reference: Pool::default(),
            turn: Turn {
                universe,
                serial: 0,
                tagged: S::Key::TAGGED,
                valued: S::VALUED,
                log: Vec::new(),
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

    /// Takes one step, and asserts that all is well. Returns whether a panic on cue cut it short.
    pub fn step(&mut self, step: &Step, mischief: Option<Mischief>) -> bool {
        let _context = OnFailure(&(step, mischief));
        let mut ours = self.turn.clone();
        self.subject.begin(step.slots);
        self.reference.begin(step.slots);

        let mut cue = None;
        match mischief {
            Some(Mischief::Panic { call, .. }) if step.op.leaks_in_std(call) => {}
            Some(Mischief::Panic { call, skip }) => {
                probe().panic_after(call, skip.into());
                cue = Some(call);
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
        let panicked = panics_on_cue(|| applies = self.call(step, &mut ours));
        probe().behave();

        if let (true, Some(call)) = (panicked, cue) {
            self.recover(step, call);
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
        panicked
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

    /// After a panic: all members are valid, those not being edited are intact, and a single edit has
    /// lost no other entry. The reference then goes on from what is left.
    fn recover(&mut self, step: &Step, call: Call) {
        let before = self.reference.members.each_ref().map(Collection::rows);
        Collection::apply(&mut self.reference, &step.op, &mut self.turn);
        let own_key = match step.op {
            Op::Map(MapOp::Alter { key, .. }) => Some(self.turn.number(key)),
            _ => None,
        };
        for (slot, before) in before.iter().enumerate() {
            let left = self.subject.members[slot].rows();
            self.subject.members[slot].check(&left);
            if !self.subject.edited[slot] {
                assert_same(&left, before, "the entries of a bystander");
            } else if step.op.spares_other_entries(call) {
                let after = self.reference.members[slot].rows();
                let has =
                    |rows: &[Row], key| rows.binary_search_by_key(&key, |row| row.key).is_ok();
                for key in before.iter().map(|row| row.key) {
                    let spared = has(&after, key) && Some(key) != own_key;
                    assert!(!spared || has(&left, key), "the panic lost key {key}");
                }
            }
            self.reference.members[slot] = build(left);
        }
    }

    /// The call may answer anything or panic, but it must end, and leave only live keys behind.
    fn step_blindly(&mut self, step: &Step, turn: &mut Turn) {
        LYING.store(true, Relaxed);
        let message = panic_message(|| self.call(step, turn)).unwrap_or_default();
        LYING.store(false, Relaxed);
        probe().behave();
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
