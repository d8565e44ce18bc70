//! What each way of writing publishes, and what it does not.

use std::sync::Arc;

use jointree::{ReadGuard, Set, Versioned};

use support::{alone, must_finish, panic_message};

fn index() -> Versioned<Set<u64>> {
    Versioned::new((0..1_000).collect())
}

#[track_caller]
fn assert_at(index: &Versioned<Set<u64>>, version: u64, len: usize) {
    let guard = index.read();
    assert_eq!(
        (index.version(), ReadGuard::version(&guard)),
        (version, version)
    );
    assert_eq!((guard.len(), index.snapshot().len()), (len, len));
}

#[test]
fn each_commit_is_the_next_version() {
    alone(|| {
        let index = index();
        assert_at(&index, 0, 1_000);
        assert_eq!(index.update(|set| set.pop_first()), Some(0));
        assert_at(&index, 1, 999);
        assert_eq!(index.try_update(|set| set.pop_first().ok_or(())), Ok(1));
        assert_at(&index, 2, 998);
        let mut draft = index.begin();
        draft.clear();
        assert_at(&index, 2, 998);
        assert_eq!(draft.commit().unwrap(), 3);
        assert_at(&index, 3, 0);
        assert!(index.into_inner().is_empty());
    });
}

#[test]
fn an_error_a_panic_or_a_dropped_draft_publishes_nothing() {
    alone(|| {
        let index = index();
        let fail = |set: &mut Set<u64>| Err::<(), _>(set.split_off(&10).len());
        assert_eq!(index.try_update(fail), Err(990));
        let message = panic_message(|| index.update(|set| fail(set).unwrap()));
        assert!(message.unwrap().contains("990"));
        index.begin().clear();
        assert_at(&index, 0, 1_000);

        index.update(|set| set.insert(1_000));
        assert_at(&index, 1, 1_001);
    });
}

#[test]
fn a_draft_conflicts_with_any_commit_since_it_began() {
    alone(|| {
        let index = index();
        let (mut first, mut second) = (index.begin(), index.begin());
        first.pop_first();
        second.clear();
        assert_eq!(first.commit().unwrap(), 1);
        let conflict: Box<dyn std::error::Error> = second.commit().unwrap_err().into();
        assert!(!conflict.to_string().is_empty());

        // Even with commits that restore the contents which it began from.
        let stale = index.begin();
        index.update(|set| set.insert(0));
        index.update(|set| set.remove(&0));
        assert!(stale.commit().is_err());
        assert_at(&index, 3, 999);
    });
}

#[test]
fn guards_and_snapshots_keep_their_version() {
    alone(|| {
        let index = index();
        let (guard, snapshot) = (index.read(), index.snapshot());
        for _ in 0..500 {
            index.update(|set| set.pop_first());
        }
        assert_at(&index, 500, 500);
        assert_eq!(ReadGuard::version(&guard), 0);
        assert!(guard.ptr_eq(&snapshot) && snapshot.into_iter().eq(0..1_000));
    });
}

#[test]
fn writing_from_inside_an_update_panics_and_says_so() {
    let writes: [fn(&Versioned<Set<u64>>); 3] = [
        |index| index.update(|_| ()),
        |index| _ = index.try_update(|_| Ok::<(), ()>(())),
        |index| _ = index.begin().commit(),
    ];
    alone(move || {
        must_finish(move || {
            let (index, other) = (index(), index());
            for write in writes {
                let direct = panic_message(|| index.update(|_| write(&index)));
                let nested = panic_message(|| index.update(|_| other.update(|_| write(&index))));
                assert!(direct.unwrap().contains("update") && nested.unwrap().contains("update"));
            }
            assert_at(&index, 0, 1_000);

            // Reading it is fine, and so is writing to another index.
            index.update(|set| {
                set.clear();
                other.update(|set| set.retain(|key| index.read().contains(&(key * 2))));
            });
            assert_at(&index, 1, 0);
            assert_at(&other, 1, 500);
        });
    });
}

#[test]
fn readers_and_drafts_go_on_while_a_writer_holds_the_lock() {
    alone(|| {
        let index = Arc::new(index());
        let shared = Arc::clone(&index);
        index.update(|set| {
            set.clear();
            must_finish(move || {
                assert_at(&shared, 0, 1_000);
                assert_eq!(shared.begin().pop_last(), Some(999));
            });
        });
        assert_at(&index, 1, 0);
    });
}
