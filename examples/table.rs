//! A table of users with a primary index and a unique index by name. Threads change both in transactions, while
//! another reads snapshots.

use std::sync::Arc;
use std::thread;

use jointree::{ConcurrentMap, Map, Transact};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Id = u64;
type Name = Arc<str>;

#[derive(Debug, PartialEq)]
enum Refusal {
    NoSuchUser,
    NameTaken,
}

#[derive(Default)]
struct Users {
    by_id: ConcurrentMap<Id, Name>,
    by_name: ConcurrentMap<Name, Id>,
}

impl Users {
    /// Adds the user, or renames it.
    fn set_name(&self, id: Id, name: &str) -> Result<(), Refusal> {
        let name = Name::from(name);
        (&self.by_id, &self.by_name).transaction(|(by_id, by_name)| {
            if by_name.get(&name).is_some_and(|owner| owner != id) {
                return Err(Refusal::NameTaken);
            }
            if let Some(old) = by_id.get(&id) {
                by_name.remove(old);
            }
            by_id.insert(id, name.clone());
            by_name.insert(name.clone(), id);
            Ok(())
        })
    }

    fn delete(&self, id: Id) -> Result<(), Refusal> {
        (&self.by_id, &self.by_name).transaction(|(by_id, by_name)| {
            by_name.remove(by_id.get(&id).ok_or(Refusal::NoSuchUser)?);
            by_id.remove(id);
            Ok(())
        })
    }

    /// All rows at one instant. It shares their nodes, and can be kept for as long as is needed.
    fn snapshot(&self) -> Map<Id, Name> {
        self.by_id.snapshot()
    }

    /// Two snapshots would be of two instants. A transaction that only reads sees one, and never runs twice.
    fn indexes_agree(&self) -> bool {
        let outcome = (&self.by_id, &self.by_name).transaction(|(by_id, by_name)| {
            let rows = by_id.scan(.., |rows| rows.count());
            by_name.scan::<Name, _>(.., |names| {
                let matches = names.filter(|&(name, id)| by_id.get(id).as_ref() == Some(name));
                if matches.count() == rows {
                    Ok(())
                } else {
                    Err(())
                }
            })
        });
        outcome.is_ok()
    }
}

fn main() {
    let users = Users::default();
    for (id, name) in [(1, "oak"), (2, "oak"), (1, "elm"), (2, "oak")] {
        println!("user {id} takes {name}: {:?}", users.set_name(id, name));
    }
    println!("rows: {:?}", users.snapshot());

    thread::scope(|scope| {
        let writers = [1, 2, 3, 4].map(|seed| {
            let (users, mut rng) = (&users, fastrand::Rng::with_seed(seed));
            scope.spawn(move || {
                for _ in 0..20_000 {
                    // Refusals are to be expected, since the writers compete for few names.
                    _ = match (rng.u64(..500), rng.u32(..600)) {
                        (id, 500..) => users.delete(id),
                        (id, number) => users.set_name(id, &format!("tree-{number}")),
                    };
                }
            })
        });
        while !writers.iter().all(|writer| writer.is_finished()) {
            let rows = users.snapshot();
            let names = jointree::Set::from_iter(rows.values());
            assert_eq!(names.len(), rows.len(), "two users have one name");
            assert!(users.indexes_agree());
        }
    });
    assert_eq!(users.by_id.len(), users.by_name.len());
    println!(
        "After 80000 transactions on 4 threads, every name was unique and both indexes agreed."
    );
}
