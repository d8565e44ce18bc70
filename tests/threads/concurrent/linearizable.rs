//! Records what racing threads saw in two maps, and searches for a serial order of their calls and transactions
//! that explains it, and respects real time.

use std::collections::HashSet;
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;

use jointree::Transact;
use support::{Probe, Rng, must_finish};

use super::calls::{Answer, Call, Model, Subject, contents, subject};
use super::program::Program;

type Models = [Model; 2];

#[derive(Debug)]
enum Step {
    /// On the map of this number.
    Call(usize, Call),
    OnBoth(Program),
}

impl Step {
    fn draw(rng: &mut Rng) -> Self {
        let draw = &mut |bound| rng.below(bound);
        match draw(3) {
            0 => Self::OnBoth(Program::draw(2, 16, draw)),
            map => Self::Call(map as usize - 1, Call::draw(16, draw)),
        }
    }

    fn only_reads(&self) -> bool {
        use Call::*;
        match self {
            Self::OnBoth(program) | Self::Call(_, Transaction(program)) => !program.writes(),
            Self::Call(_, call) => matches!(
                call,
                Get(_)
                    | Peek(_)
                    | Contains(_)
                    | First
                    | Last
                    | Scan(..)
                    | Slice(_)
                    | Snapshot
                    | Len
                    | IsEmpty
            ),
        }
    }

    fn on_models(&self, models: &mut Models) -> Answer {
        match self {
            Self::Call(map, call) => call.on_model(&mut models[*map]),
            Self::OnBoth(program) => program.on_models(models),
        }
    }

    /// The answer, and how often a transaction on both maps ran.
    fn on_subjects(&self, maps: &[Subject; 2], probe: &'static Probe) -> (Answer, u32) {
        let mut runs = 0;
        let (Ok(answer) | Err(answer)) = match self {
            Self::Call(map, call) => Ok(call.on_subject(&maps[*map], probe)),
            Self::OnBoth(program) => (&maps[0], &maps[1]).transaction(|(first, second)| {
                runs += 1;
                program.run(&mut [first, second], probe, &mut thread::yield_now)
            }),
        };
        (answer, runs)
    }
}

#[derive(Debug)]
struct Event {
    began: u64,
    step: Step,
    answer: (Answer, u32),
    ended: u64,
}

/// Wing and Gong's search. `done` counts the steps of each thread that have been put in order.
fn has_serial_order(start: &Models, history: &[Vec<Event>], end: &Models) -> bool {
    let mut open = vec![(vec![0; history.len()], start.clone())];
    let mut seen = HashSet::new();
    while let Some((done, models)) = open.pop() {
        let next = |thread: usize| Some((thread, history[thread].get(done[thread])?));
        let mut pending = Vec::from_iter((0..history.len()).filter_map(next));
        pending.sort_by_key(|(_, event)| (!event.step.only_reads(), u64::MAX - event.ended));
        let first_end = pending.iter().map(|(_, event)| event.ended).min();
        if first_end.is_none() && models == *end {
            return true;
        }
        for (thread, event) in pending {
            let (mut done, mut models) = (done.clone(), models.clone());
            done[thread] += 1;
            if Some(event.began) < first_end && event.step.on_models(&mut models) == event.answer.0
            {
                if seen.insert((done.clone(), models.clone())) {
                    open.push((done, models));
                }
                // A read that fits here may as well come first.
                if event.step.only_reads() {
                    break;
                }
            }
        }
    }
    false
}

/// Makes calls overlap, however few cores there are.
fn sometimes_pause() {
    if fastrand::u8(..60) == 0 {
        thread::sleep(std::time::Duration::from_micros(1));
    }
}

/// Checks one history for each number of threads in `rounds`, and describes the first without a serial order.
fn check(rounds: impl Iterator<Item = usize>, on_each_thread: fn()) -> Result<(), String> {
    let (probe, time) = (Probe::new(), AtomicU64::new(0));
    let maps = [(); 2].map(|()| subject(&Model::new(), probe, sometimes_pause));
    let (mut start, mut range_counts) = (Models::default(), HashSet::new());
    let (mut overlaps, mut retries) = (0, 0);
    for (round, threads) in rounds.enumerate() {
        let together = Barrier::new(threads);
        let record = |thread: usize| {
            let mut rng = Rng::new((round * 16 + thread) as u64);
            let steps = Vec::from_iter((0..32 / threads).map(|_| Step::draw(&mut rng)));
            on_each_thread();
            together.wait();
            Vec::from_iter(steps.into_iter().map(|step| Event {
                began: time.fetch_add(1, SeqCst),
                answer: step.on_subjects(&maps, probe),
                ended: time.fetch_add(1, SeqCst),
                step,
            }))
        };
        let history = thread::scope(|scope| {
            let threads =
                Vec::from_iter((0..threads).map(|thread| scope.spawn(move || record(thread))));
            Vec::from_iter(threads.into_iter().map(|thread| thread.join().unwrap()))
        });
        let end = maps.each_ref().map(|map| Model::from_iter(contents(map)));
        if !has_serial_order(&start, &history, &end) {
            return Err(format!("from {start:?} to {end:?}: {history:?}"));
        }
        start = end;
        range_counts.insert(maps[0].range_count());
        for event in history.iter().flatten() {
            overlaps += usize::from(event.ended > event.began + 1);
            retries += usize::from(event.answer.1 > 1);
        }
    }
    assert!(overlaps > 1_000 && retries > 20 && range_counts.len() > 2);
    drop(maps);
    probe.assert_all_dropped();
    Ok(())
}

#[test]
fn every_recorded_history_has_a_serial_order() {
    let rounds = [2, 3, 4, 4, 6, 8, 16].into_iter().cycle().take(420);
    must_finish(|| check(rounds, || ())).unwrap();
}

#[test]
fn without_validation_some_history_has_none() {
    let rounds = std::iter::repeat_n(4, 2_000);
    must_finish(|| check(rounds, Subject::skip_validation_on_this_thread)).unwrap_err();
}

#[test]
fn the_search_rejects_a_scan_that_sees_only_the_later_of_two_writes() {
    let event = |began, call, answer: &[_], ended| Event {
        began,
        step: Step::Call(0, call),
        answer: (answer.to_vec(), 0),
        ended,
    };
    let end = [Model::from([(1, 0), (9, 0)]), Model::new()];
    let explains = |began, seen: &[(u64, u64)]| {
        let low = event(1, Call::Insert(1, 0), &[], 2);
        let high = event(4, Call::Insert(9, 0), &[], 5);
        let scan = event(began, Call::Snapshot, seen, 6);
        has_serial_order(&Models::default(), &[vec![low, high], vec![scan]], &end)
    };
    assert!(explains(0, &[]) && explains(0, &[(1, 0)]) && explains(0, &[(1, 0), (9, 0)]));
    assert!(!explains(0, &[(9, 0)]));
    assert!(!explains(3, &[]));
}
