//! A transaction's closure as data, with what it must do to some `BTreeMap`s. The fuzzer shares it.

use jointree::Transaction;
use support::{Probe, Tracked};

use super::calls::{Answer, Bounds, Hooked, Model, draw_bounds, plain};

#[derive(Clone, Copy, Debug)]
enum Access {
    Get(u64),
    Contains(u64),
    /// The bits say which end each of so many steps takes.
    Scan(Bounds, u64, u32),
    /// The value depends on all that has been read.
    Insert(u64),
    Remove(u64),
}

#[derive(Clone, Debug)]
pub struct Program {
    /// Each with the number of its map.
    accesses: Vec<(usize, Access)>,
    commits: bool,
}

fn digest(seen: &Answer) -> u64 {
    (seen.iter()).fold(1, |all, (key, value)| (all * 31 + key * 7 + value) % 251)
}

fn walk(mut entries: impl DoubleEndedIterator<Item = (u64, u64)>, ends: u64, steps: u32) -> Answer {
    let step = |turn| match ends.rotate_right(turn) & 1 {
        0 => entries.next(),
        _ => entries.next_back(),
    };
    (0..steps).map_while(step).chain([(0, 0)]).collect()
}

impl Program {
    /// `draw(n)` gives a number below `n`.
    pub fn draw(maps: u64, keys: u64, draw: &mut dyn FnMut(u64) -> u64) -> Self {
        let (mut accesses, mut key) = (Vec::new(), 0);
        for _ in 0..=draw(7) {
            key = [key, draw(keys)][usize::from(draw(3) > 0)];
            let access = match draw(10) {
                0..3 => Access::Get(key),
                3 => Access::Contains(key),
                4..6 => {
                    let ends = [0, u64::MAX, draw(256) * 0x0101][draw(3) as usize];
                    Access::Scan(draw_bounds(keys, draw), ends, 1 << draw(7))
                }
                6..9 => Access::Insert(key),
                _ => Access::Remove(key),
            };
            accesses.push((draw(maps) as usize, access));
        }
        let commits = draw(8) > 0;
        Self { accesses, commits }
    }

    pub fn writes(&self) -> bool {
        let is_write =
            |(_, access): &(_, _)| matches!(access, Access::Insert(_) | Access::Remove(_));
        self.commits && self.accesses.iter().any(is_write)
    }

    pub fn on_models(&self, models: &mut [Model]) -> Answer {
        let (mut drafts, mut seen) = (models.to_vec(), Answer::new());
        for &(map, access) in &self.accesses {
            let map = &mut drafts[map];
            match access {
                Access::Get(key) => seen.push((key, map.get(&key).map_or(0, |value| value + 1))),
                Access::Contains(key) => seen.push((key, map.contains_key(&key).into())),
                Access::Scan(bounds, ends, steps) => {
                    seen.extend(walk(map.range(bounds).map(|(k, v)| (*k, *v)), ends, steps));
                }
                Access::Insert(key) => _ = map.insert(key, digest(&seen)),
                Access::Remove(key) => _ = map.remove(&key),
            }
        }
        if self.commits {
            models.swap_with_slice(&mut drafts);
        }
        seen
    }

    /// It calls `between` after each access, and each step of a scan.
    pub fn run(
        &self,
        maps: &mut [&mut Transaction<'_, Tracked, u64, Hooked>],
        probe: &'static Probe,
        between: &mut dyn FnMut(),
    ) -> Result<Answer, Answer> {
        let (track, mut seen) = (|key| probe.tracked(key), Answer::new());
        for &(map, access) in &self.accesses {
            let map = &mut *maps[map];
            match access {
                Access::Get(key) => {
                    seen.push((key, map.get(&track(key)).map_or(0, |value| value + 1)))
                }
                Access::Contains(key) => seen.push((key, map.contains_key(&track(key)).into())),
                Access::Scan((start, end), ends, steps) => {
                    map.scan((start.map(track), end.map(track)), |scan| {
                        seen.extend(walk(scan.map(plain).inspect(|_| between()), ends, steps));
                    });
                }
                Access::Insert(key) => map.insert(track(key), digest(&seen)),
                Access::Remove(key) => map.remove(track(key)),
            }
            between();
        }
        if self.commits { Ok(seen) } else { Err(seen) }
    }
}
