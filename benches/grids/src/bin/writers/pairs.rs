//! Writes of two keys at once, among a million, against one lock around a `BTreeMap`.

use fastrand::Rng;
use rig::keys::MILLION;
use rig::{Entrant, Section};

use crate::loads::{CALLS, KEYS, filled, on_threads};
use crate::maps::{Locked, Ours, SharedMap};

/// A call that must leave the sum of all values as it was.
type Call<M> = fn(&M, [u64; 2]);

fn sum(map: &impl SharedMap) -> u64 {
    (KEYS.iter()).fold(0, |sum, &key| {
        sum.wrapping_add(map.get(key).expect("a present key"))
    })
}

fn enter<M: SharedMap + 'static>(call: Call<M>, threads: usize) -> Entrant<'static> {
    Entrant::lazy(M::NAME, move || {
        let (map, mut rng) = (filled::<M>(), Rng::with_seed(1));
        let before = sum(&map);
        move || {
            let mut pair = |_| {
                let first = rng.usize(..MILLION);
                [first, first + rng.usize(1..MILLION)].map(|index| KEYS[index % MILLION])
            };
            let parts = (0..threads).map(|_| Vec::from_iter((0..CALLS / threads).map(&mut pair)));
            let seconds = on_threads(parts.collect(), |pairs| {
                pairs.into_iter().for_each(|pair| call(&map, pair))
            });
            assert_eq!(sum(&map), before, "{} lost a write", M::NAME);
            seconds
        }
    })
}

fn transfer(map: &Ours, [from, to]: [u64; 2]) {
    let outcome = map.transaction(|map| {
        let (source, target) = map.get(&from).zip(map.get(&to)).ok_or("no such account")?;
        map.insert(from, source.wrapping_sub(1));
        map.insert(to, target.wrapping_add(1));
        Ok::<_, &str>(())
    });
    outcome.unwrap();
}

fn transfer_under_lock(map: &Locked, pair: [u64; 2]) {
    let mut map = map.write().unwrap();
    for (key, change) in pair.into_iter().zip([-1, 1]) {
        let balance = map.get_mut(&key).expect("a present key");
        *balance = balance.wrapping_add_signed(change);
    }
}

fn apply(map: &Ours, pair: [u64; 2]) {
    map.apply(
        pair.map(|key| (key, Some(crate::loads::value(key, 0))))
            .into(),
    );
}

fn apply_under_lock(map: &Locked, pair: [u64; 2]) {
    (map.write().unwrap()).extend(pair.map(|key| (key, crate::loads::value(key, 0))));
}

pub fn rows(section: &Section) {
    let jobs: [(_, _, Call<Ours>, Call<Locked>, _); 2] = [
        (
            "transfer",
            "a transfer as a transaction",
            transfer,
            transfer_under_lock,
            0.5,
        ),
        ("apply", "`apply` of two keys", apply, apply_under_lock, 0.6),
    ];
    for (id, title, ours, locked, aim) in jobs {
        for threads in [2, 8] {
            let title = format!("{title}, {threads} threads");
            if let Some(row) = section.row(&format!("{id}/{threads}t"), &title) {
                let row = row
                    .subject(enter(ours, threads))
                    .against(enter(locked, threads));
                row.per(CALLS).goal(1.2, aim).run();
            }
        }
    }
}
