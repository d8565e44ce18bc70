//! An undo history, against `imbl::OrdMap`: each edit overwrites a random key in a fresh clone, and
//! all versions are kept.

use std::process::ExitCode;
use std::sync::Arc;

use fastrand::Rng;
use grids::kinds::{distinct, hex};
use rig::{Entrant, JOINTREE, Section, compiled, timed};

const EDITS: usize = 10_000;

struct History<K, V> {
    start: Vec<(K, V)>,
    /// The index in `start` of the key to overwrite, and its new value.
    edits: Vec<(usize, V)>,
}

impl<K: Clone, V: Clone + PartialEq> History<K, V> {
    fn enter<'a, M: Clone + Default + 'a>(
        &'a self,
        name: &'a str,
        insert: impl Fn(&mut M, K, V) -> Option<V> + 'a,
        get: impl for<'m> Fn(&'m M, &K) -> Option<&'m V> + 'a,
    ) -> Entrant<'a> {
        let mut first = M::default();
        for (key, value) in self.start.iter().cloned() {
            insert(&mut first, key, value);
        }
        Entrant::new(name, move || {
            let entry = |(index, value): &(usize, V)| (self.start[*index].0.clone(), value.clone());
            let mut edits: Vec<(K, V)> = self.edits.iter().map(entry).collect();
            let mut versions = Vec::with_capacity(EDITS + 1);
            versions.push(first.clone());
            let mut replaced = Vec::with_capacity(EDITS);
            let ((), seconds) = timed(|| {
                for (key, value) in edits.drain(..) {
                    let mut next = versions[versions.len() - 1].clone();
                    replaced.push(insert(&mut next, key, value));
                    versions.push(next);
                }
            });

            let mut values: Vec<&V> = self.start.iter().map(|(_, value)| value).collect();
            for (step, (index, new)) in self.edits.iter().enumerate() {
                let (key, old) = (
                    &self.start[*index].0,
                    std::mem::replace(&mut values[*index], new),
                );
                let right = replaced[step].as_ref() == Some(old)
                    && get(&versions[step], key) == Some(old)
                    && get(&versions[step + 1], key) == Some(new);
                assert!(right, "{name} has a wrong version");
            }
            seconds
        })
    }
}

fn cells<K, V>(section: &Section, kind: &str, key: fn(&mut Rng) -> K, value: fn(&mut Rng) -> V)
where
    K: Ord + Clone,
    V: Clone + PartialEq,
{
    for size in [1000, 500_000] {
        let id = format!("{kind}/{size}");
        let Some(row) = section.row(&id, &id) else {
            continue;
        };
        let rng = &mut Rng::with_seed(1);
        let keys = distinct(key)(rng, size).into_iter();
        let history = History {
            start: keys.map(|key| (key.clone(), value(rng))).collect(),
            edits: (0..EDITS)
                .map(|_| (rng.usize(..size), value(rng)))
                .collect(),
        };
        let ours = history.enter(JOINTREE, jointree::Map::insert, |map, key| map.get(key));
        let imbl = history.enter("imbl", imbl::OrdMap::insert, |map, key| map.get(key));
        row.subject(ours).against(imbl).per(EDITS).rounds(5).run();
    }
}

fn kinds(section: &Section) {
    let integer = |rng: &mut Rng| rng.u64(..);
    let shared = |rng: &mut Rng| Arc::<str>::from(hex(rng));
    if compiled!("u64") {
        cells(section, "u64", integer, integer);
    }
    if compiled!("vec") {
        cells(section, "vec", integer, |rng| vec![rng.u64(..); 4]);
    }
    if compiled!("arc") {
        cells(section, "arc", shared, shared);
    }
    if compiled!("string") {
        cells(section, "string", hex, hex);
    }
}

fn main() -> ExitCode {
    let goals = [(0.8, 0.5), (1.1, 0.7)];
    Section::run(|section| section.grid("undo", Some(goals), || kinds(section)))
}
