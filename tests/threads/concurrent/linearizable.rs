//! Records what racing threads saw, and searches for an order of their calls that explains it.

use std::collections::HashSet;
use std::sync::Barrier;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::thread;

use support::{Probe, Rng, must_finish};

use super::calls::{Answer, Call, Model, contents, subject};

const THREADS: usize = 4;

#[derive(Debug)]
struct Event {
    began: u64,
    call: Call,
    answer: Answer,
    ended: u64,
}

/// Wing and Gong's search. `done` counts the calls of each thread that have been put in order.
fn is_linearizable(start: &Model, history: &[Vec<Event>], end: &Model) -> bool {
    let mut open = vec![(vec![0; history.len()], start.clone())];
    let mut seen = HashSet::new();
    while let Some((done, model)) = open.pop() {
        let next = |thread: usize| Some((thread, history[thread].get(done[thread])?));
        let pending = Vec::from_iter((0..history.len()).filter_map(next));
        let first_end = pending.iter().map(|(_, event)| event.ended).min();
        if first_end.is_none() && model == *end {
            return true;
        }
        for (thread, event) in pending {
            let (mut done, mut model) = (done.clone(), model.clone());
            done[thread] += 1;
            if Some(event.began) < first_end
                && event.call.on_model(&mut model) == event.answer
                && seen.insert((done.clone(), model.clone()))
            {
                open.push((done, model));
            }
        }
    }
    false
}

/// Makes calls overlap, however few cores there are.
fn sometimes_pause() {
    if fastrand::u8(..40) == 0 {
        thread::sleep(std::time::Duration::from_micros(1));
    }
}

#[test]
fn every_recorded_history_is_linearizable() {
    must_finish(|| {
        let (probe, time) = (Probe::new(), AtomicU64::new(0));
        let map = subject(&Model::new(), probe, sometimes_pause);
        let (mut start, mut range_counts, mut overlaps) = (Model::new(), HashSet::new(), 0);
        for round in 0..400 {
            let together = Barrier::new(THREADS);
            let record = |thread: usize| {
                let mut rng = Rng::new((round * THREADS + thread) as u64);
                let calls = [(); 8].map(|()| Call::draw(24, &mut |bound| rng.below(bound)));
                together.wait();
                Vec::from(calls.map(|call| Event {
                    began: time.fetch_add(1, SeqCst),
                    answer: call.on_subject(&map, probe),
                    ended: time.fetch_add(1, SeqCst),
                    call,
                }))
            };
            let history = thread::scope(|scope| {
                let threads = [0, 1, 2, 3].map(|thread| scope.spawn(move || record(thread)));
                threads.map(|thread| thread.join().unwrap())
            });
            let end = Model::from_iter(contents(&map));
            assert!(
                is_linearizable(&start, &history, &end),
                "from {start:?} to {end:?}: {history:?}"
            );
            start = end;
            range_counts.insert(map.range_count());
            let events = history.iter().flatten();
            overlaps += events.filter(|event| event.ended > event.began + 1).count();
        }
        assert!(overlaps > 1_000 && range_counts.len() > 3);
        drop(map);
        probe.assert_all_dropped();
    });
}

#[test]
fn the_search_rejects_a_scan_that_sees_only_the_later_of_two_writes() {
    let event = |began, call, answer: &[_], ended| Event {
        began,
        call,
        answer: answer.to_vec(),
        ended,
    };
    let end = Model::from([(1, 0), (9, 0)]);
    let explains = |began, seen: &[(u64, u64)]| {
        let low = event(1, Call::Insert(1, 0), &[], 2);
        let high = event(4, Call::Insert(9, 0), &[], 5);
        let scan = event(began, Call::Snapshot, seen, 6);
        is_linearizable(&Model::new(), &[vec![low, high], vec![scan]], &end)
    };
    assert!(explains(0, &[]) && explains(0, &[(1, 0)]) && explains(0, &[(1, 0), (9, 0)]));
    assert!(!explains(0, &[(9, 0)]));
    assert!(!explains(3, &[]));
}
