//! When one worker fails or strays, the others learn of it, and none waits for ever.

use std::panic::{AssertUnwindSafe, catch_unwind};

use jointree_timely::{Cluster, Sharded};

use crate::{on_threads, try_on_threads};

#[test]
fn bad_input_on_one_worker_stops_endless_input_on_the_others() {
    let failures = on_threads(3, |cluster| {
        let entry = |key| match (cluster.index(), key) {
            (1, 1_000_u64) => Err("a bad line"),
            _ => Ok((key, ())),
        };
        let failure = Sharded::try_load(cluster, (0..).map(entry)).unwrap_err();
        // The cluster is still in step.
        assert_eq!(cluster.all_gather(cluster.index()), [0, 1, 2]);
        failure.to_string()
    });
    assert_eq!(failures, ["worker 1: a bad line"; 3]);
}

#[test]
fn a_panic_on_one_thread_reaches_the_others() {
    let outcomes = try_on_threads(3, |cluster| {
        let entry = |key: u64| {
            assert!(cluster.index() != 2 || key < 500, "no key {key}");
            (key, ())
        };
        Sharded::load(cluster, (0..).map(entry)).len()
    });
    let messages = Vec::from_iter(outcomes.into_iter().map(Result::unwrap_err));
    assert_eq!(messages[2], "no key 500");
    assert!(
        messages[..2]
            .iter()
            .all(|text| text.contains("worker 2 panicked or finished"))
    );
}

#[test]
fn a_worker_that_catches_a_panic_in_a_call_is_not_taken_to_be_in_step() {
    let outcomes = try_on_threads(2, |cluster| {
        let entry = |key: u64| {
            assert!(cluster.index() != 1 || key < 500, "no key {key}");
            (key, ())
        };
        let load = |keys| Sharded::load(cluster, Iterator::map(keys, entry)).len();
        catch_unwind(AssertUnwindSafe(|| load(0..1_000))).unwrap_or_else(|_| load(0..10))
    });
    for outcome in outcomes {
        assert!(
            outcome
                .unwrap_err()
                .contains("an earlier call has failed; worker 1 panicked: no key 500")
        );
    }
}

#[test]
fn different_buffers_are_refused() {
    let job = |worker: &mut timely::worker::Worker| {
        let cluster = Cluster::with_buffer(worker, 10 + 90 * worker.index());
        let load = || {
            Sharded::load(&cluster, (0..99).map(|key| (key, ())))
                .gather(..)
                .len()
        };
        catch_unwind(AssertUnwindSafe(load)).map_err(|panic| *panic.downcast::<String>().unwrap())
    };
    for outcome in timely::execute(timely::Config::process(2), job)
        .unwrap()
        .join()
    {
        assert!(
            outcome
                .unwrap()
                .unwrap_err()
                .contains("must give the same size")
        );
    }
}

#[test]
fn different_calls_are_named() {
    let outcomes = try_on_threads(2, |cluster| match cluster.index() {
        0 => Sharded::<u64>::new(cluster).len(),
        _ => Sharded::<u64>::new(cluster).gather(..).len() as u64,
    });
    let message = outcomes[0].as_ref().unwrap_err();
    assert!(message.contains("worker 1 is in `gather` while this one is in `len`"));
    assert!(outcomes[1].is_err());
}
