//! Commit numbers, and waiting for the next commit.

use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, Wake, Waker};
use std::thread;
use std::time::Duration;

use jointree::Versioned;
use support::{must_finish, panic_message};

#[test]
fn each_writer_learns_the_number_of_its_own_commit() {
    let index = Versioned::with_version(100, 100);
    let count = |value: &mut u64| (*value += 1, *value).1;
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for _ in 0..500 {
                    let (value, number) = index.update_versioned(count);
                    assert_eq!(value, number);
                }
            });
        }
    });
    assert_eq!(index.version(), 2_100);
}

#[test]
fn version_numbers_never_wrap() {
    let index = Versioned::with_version((), u64::MAX - 1);
    index.update(|_| ());
    let message = panic_message(|| index.update(|_| ())).unwrap();
    assert!(message.contains("version numbers"), "{message}");
    assert_eq!(index.version(), u64::MAX);
}

#[test]
fn followers_that_take_turns_miss_no_wake_up() {
    must_finish(|| {
        let index = &Versioned::new(0);
        thread::scope(|scope| {
            for first in 1..=3 {
                scope.spawn(move || {
                    for turn in (first..3_000).step_by(3) {
                        assert_eq!(index.wait_newer(turn - 1), (turn, turn));
                        index.update(|value| *value += 1);
                    }
                });
            }
            index.update(|value| *value += 1);
        });
        assert_eq!(index.version(), 3_000);
    });
}

#[test]
fn a_timeout_is_not_put_off_by_commits_that_are_too_old() {
    must_finish(|| {
        let index = Versioned::new(());
        thread::scope(|scope| {
            let waiter =
                scope.spawn(|| index.wait_newer_timeout(u64::MAX, Duration::from_millis(5)));
            while !waiter.is_finished() {
                index.update(|_| ());
            }
            assert_eq!(waiter.join().unwrap(), None);
        });
        let ((), latest) = index.update_versioned(|_| ());
        for timeout in [Duration::ZERO, Duration::MAX] {
            assert_eq!(index.wait_newer_timeout(0, timeout), Some(((), latest)));
        }
    });
}

#[test]
fn waiting_inside_an_update_panics() {
    must_finish(|| {
        let index = Versioned::new(());
        let message = panic_message(|| index.update(|_| index.wait_newer(0))).unwrap();
        assert!(message.contains("deadlock"), "{message}");
    });
}

#[derive(Default)]
struct WakeUps(AtomicUsize);

impl Wake for WakeUps {
    fn wake(self: Arc<Self>) {
        self.0.fetch_add(1, Relaxed);
    }
}

#[test]
fn a_cancelled_future_takes_no_wake_up_from_another() {
    fn sendable<F: Future + Send>(future: F) -> F {
        future
    }
    let (index, wake_ups) = (Versioned::new('a'), Arc::new(WakeUps::default()));
    let waker = Waker::from(Arc::clone(&wake_ups));
    let (mine, other) = (
        &mut Context::from_waker(&waker),
        &mut Context::from_waker(Waker::noop()),
    );

    let mut cancelled = Box::pin(index.newer(0));
    let mut kept = pin!(sendable(index.newer(1)));
    assert!(cancelled.as_mut().poll(other).is_pending());
    assert!(kept.as_mut().poll(mine).is_pending());
    index.update(|value| *value = 'b');
    drop(cancelled);
    assert_eq!(wake_ups.0.load(Relaxed), 1);
    assert!(kept.as_mut().poll(mine).is_pending());
    index.update(|value| *value = 'c');
    assert_eq!(wake_ups.0.load(Relaxed), 2);
    assert_eq!(kept.poll(mine), Poll::Ready(('c', 2)));
}
