//! Panics, lies, refused memory, and calls from inside a closure.

use jointree::{ConcurrentMap, arena};
use support::Call::{Clone, Compare, Drop, Other};
use support::{Probe, Rng, must_finish, panic_message, panics_on_cue};

use super::calls::{Call, Model, Subject, contents, plain, subject};

#[test]
fn scripts_with_open_scans_and_panics_follow_the_model() {
    for seed in 0..200 {
        let mut rng = Rng::new(seed);
        super::script::run(200, Probe::new(), &mut |bound| rng.below(bound));
    }
}

/// Runs `attempt(map, call, k)` for k = 0, 1, .., on equal maps, until it says that nothing went
/// wrong. A scan is open meanwhile, so that every range is shared. `check` sees what each failure left.
fn at_every_step(
    attempt: impl Fn(&Subject, &'static Probe, &Call, u64) -> bool,
    check: impl Fn(&Model, &Model, &Model),
) {
    let (probe, mut failures) = (Probe::new(), 0);
    for seed in 0..60 {
        let mut rng = Rng::new(seed);
        let calls = [(); 12].map(|()| Call::draw(20, &mut |bound| rng.below(bound)));
        let (last, earlier) = calls.split_last().unwrap();
        for k in 0.. {
            let mut before = Model::from_iter((0..15).map(|key| (key, key)));
            let map = subject(&before, probe, || ());
            for call in earlier {
                assert_eq!(call.on_subject(&map, probe), call.on_model(&mut before));
            }
            let mut after = before.clone();
            last.on_model(&mut after);
            let failed = map.scan(.., |scan| {
                let failed = attempt(&map, probe, last, k);
                assert!(scan.map(plain).eq(before.clone()));
                failed
            });
            let mut left = Model::from_iter(contents(&map));
            if !failed {
                assert_eq!(left, after);
                break;
            }
            failures += 1;
            check(&before, &left, &after);
            for call in earlier {
                assert_eq!(call.on_subject(&map, probe), call.on_model(&mut left));
            }
        }
    }
    assert!(failures > 0);
    probe.assert_all_dropped();
}

fn panicking(kind: support::Call) -> impl Fn(&Subject, &'static Probe, &Call, u64) -> bool {
    move |map, probe, call, k| {
        probe.panic_after(kind, k);
        let panicked = panics_on_cue(|| _ = call.on_subject(map, probe));
        probe.behave();
        panicked
    }
}

fn unchanged(before: &Model, left: &Model, _: &Model) {
    assert_eq!(left, before);
}

#[test]
fn a_panic_in_the_order_a_clone_or_a_closure_changes_nothing() {
    for kind in [Compare, Clone, Other] {
        at_every_step(panicking(kind), unchanged);
    }
}

#[test]
fn a_panic_in_a_destructor_leaves_all_of_the_call_or_none() {
    at_every_step(panicking(Drop), |before, left, after| {
        assert!(left == before || left == after);
    });
}

#[test]
fn refused_memory_changes_nothing() {
    let refusing = |map: &Subject, probe, call: &Call, k| {
        arena::faults::refuse_from(k as usize + 1);
        let message = panic_message(|| call.on_subject(map, probe));
        arena::faults::allow();
        (message.inspect(|message| assert!(message.contains("refused"), "{message}"))).is_some()
    };
    at_every_step(refusing, unchanged);
}

#[test]
fn an_order_that_lies_ends_in_answers_or_panics() {
    must_finish(|| {
        let probe = Probe::new();
        for seed in 0..20 {
            let map = subject(&(0..30).map(|key| (key, key)).collect(), probe, || ());
            probe.lie(1 + seed * seed, seed);
            std::thread::scope(|scope| {
                for mut rng in [2 * seed, 2 * seed + 1].map(Rng::new) {
                    let map = &map;
                    scope.spawn(move || {
                        for _ in 0..100 {
                            let call = Call::draw(40, &mut |bound| rng.below(bound));
                            panic_message(|| call.on_subject(map, probe));
                        }
                    });
                }
            });
            probe.behave();
        }
        probe.assert_all_dropped();
    });
}

#[test]
fn every_call_from_inside_peek_or_alter_panics_and_says_so() {
    must_finish(|| {
        let (probe, mut rng) = (Probe::new(), Rng::new(1));
        let model = Model::from_iter((0..30).map(|key| (key, key)));
        let [map, other] = [(); 2].map(|()| subject(&model, probe, || ()));
        for _ in 0..200 {
            let call = Call::draw(30, &mut |bound| rng.below(bound));
            let reenter = || Some(call.on_subject(&map, probe).len() as u64);
            let key = || probe.tracked(0);
            for message in [
                panic_message(|| map.peek(&key(), |_| reenter())),
                panic_message(|| map.alter(key(), |_| reenter())),
                panic_message(|| map.peek(&key(), |_| other.alter(key(), |_| reenter()))),
            ] {
                assert!(message.unwrap().contains("same map"), "{call:?}");
            }
            assert_eq!(map.peek(&key(), |_| other.get(&key())), Some(Some(0)));
        }
        assert_eq!(contents(&map), Vec::from_iter(model));
    });
}

#[test]
#[expect(clippy::reversed_empty_ranges)]
fn a_backward_range_panics_even_if_nothing_is_read() {
    let map = ConcurrentMap::<u64, u64>::new();
    let message = panic_message(|| map.scan(7..3, |_| ())).unwrap();
    assert!(message.contains("greater than range end"), "{message}");
    assert_eq!(map.scan(5..5, |scan| scan.count()), 0);
}
