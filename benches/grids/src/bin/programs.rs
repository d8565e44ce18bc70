//! Whole programs, each written once and run on jointree's types and on std's.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

use fastrand::Rng;
use jointree::summary::{Max, Sum};
use jointree::{AugMap, Map, Set, collections};
use rig::{Entrant, JOINTREE, Section, timed};

const STEPS: u64 = 200_000;

/// Takes a size, and returns a checksum.
type Program = fn(u64) -> u64;

/// Orders rest within `levels` of the middle, are cancelled, or take the best prices. Returns the turnover.
macro_rules! order_book {
    ($Map:ty) => {
        |levels: u64| {
            let (mut rng, mut turnover) = (Rng::with_seed(1), 0);
            let (mut bids, mut asks) = (<$Map>::new(), <$Map>::new());
            for _ in 0..STEPS {
                let (is_bid, away, mut volume) = (rng.bool(), rng.u64(1..levels), rng.u64(1..100));
                let (own, other, price) = match is_bid {
                    true => (&mut bids, &mut asks, levels - away),
                    false => (&mut asks, &mut bids, levels + away),
                };
                match rng.u8(..10) {
                    0..6 => *own.entry(price).or_insert(0) += volume,
                    6..8 => turnover += own.remove(&price).unwrap_or(0),
                    _ => {
                        while volume > 0 {
                            let best = if is_bid {
                                other.first_entry()
                            } else {
                                other.last_entry()
                            };
                            let Some(mut best) = best else { break };
                            let traded = volume.min(*best.get());
                            (volume, turnover) = (volume - traded, turnover + traded * best.key());
                            *best.get_mut() -= traded;
                            if *best.get() == 0 {
                                best.remove();
                            }
                        }
                    }
                }
                let quotes = bids.last_key_value().zip(asks.first_key_value());
                turnover += quotes.map_or(0, |(bid, ask)| ask.0 - bid.0);
            }
            turnover
        }
    };
}

/// Semi-naive evaluation on a graph of long chains. Returns the number of paths.
macro_rules! closure {
    ($Set:ty, |$all:ident, $new:ident| $add:expr) => {
        |nodes: u64| {
            let (mut rng, nodes) = (Rng::with_seed(1), nodes as u32);
            let edges = <$Set>::from_iter((0..nodes).map(|from| (from, from + rng.u32(1..8))));
            let (mut $all, mut $new) = (edges.clone(), edges.clone());
            while !$new.is_empty() {
                let longer = $new.iter().flat_map(|&(from, via)| {
                    (edges.range((via, 0)..=(via, u32::MAX))).map(move |&(_, to)| (from, to))
                });
                $new = &<$Set>::from_iter(longer) - &$all;
                $add;
            }
            $all.len() as u64
        }
    };
}

/// Scores change, the top ten are read, and now and then a player asks for its rank.
macro_rules! leaderboard {
    ($Set:ty, |$board:ident, $key:ident| $rank:expr) => {
        |players: u64| {
            let (mut rng, mut checksum) = (Rng::with_seed(1), 0);
            let mut scores = Vec::from_iter((0..players).map(|_| rng.u64(..1000)));
            let mut $board = <$Set>::from_iter(scores.iter().map(|&score| Reverse(score)).zip(0..));
            for step in 0..STEPS {
                let player = rng.u64(..players);
                let score = &mut scores[player as usize];
                $board.remove(&(Reverse(*score), player));
                *score += rng.u64(..100);
                let $key = (Reverse(*score), player);
                $board.insert($key);
                match step % 1000 {
                    0 => checksum += $rank as u64,
                    _ if step % 10 == 0 => {
                        checksum += $board.iter().take(10).map(|key| key.1).sum::<u64>()
                    }
                    _ => {}
                }
            }
            checksum
        }
    };
}

/// Appends a reading and expires the oldest. `$report` is evaluated every 100 steps.
macro_rules! window {
    ($Map:ty, |$window:ident| $report:expr) => {
        |len: u64| {
            let (mut rng, mut checksum, mut $window) = (Rng::with_seed(1), 0, <$Map>::new());
            for time in 0..STEPS + len {
                $window.insert(time, rng.u64(..1000));
                if time >= len {
                    checksum += $window.pop_first().map_or(0, |(_, reading)| reading);
                }
                if time % 100 == 0 {
                    checksum += $report;
                }
            }
            checksum
        }
    };
}

macro_rules! random_inserts {
    ($Map:ty) => {
        |len: u64| {
            let mut rng = Rng::with_seed(1);
            let mut fill = |_| {
                let mut map = <$Map>::new();
                (0..len).for_each(|_| _ = map.insert(rng.u64(..), rng.u64(..1000)));
                map.len() as u64
            };
            (0..STEPS / len).map(&mut fill).sum()
        }
    };
}

/// Each use of a key renews its lease, and leases run out in order. Returns the number of hits.
macro_rules! cache {
    ($Map:ty, $Set:ty) => {
        |keys: u64| {
            let (mut rng, mut hits) = (Rng::with_seed(1), 0);
            let (mut entries, mut leases) = (<$Map>::new(), <$Set>::new());
            for now in 0..STEPS {
                let (key, end) = (rng.u64(..keys), now + keys / 2 + rng.u64(..keys / 2));
                if let Some((old_end, _)) = entries.insert(key, (end, key.to_string())) {
                    hits += u64::from(leases.remove(&(old_end, key)));
                }
                leases.insert((end, key));
                while let Some(&(_, key)) = leases.first().filter(|lease| lease.0 <= now) {
                    leases.pop_first();
                    entries.remove(&key);
                }
            }
            hits
        }
    };
}

/// The first of `programs` is on jointree's main types, the last on std's, and any between on `collections`.
fn row(
    section: &Section,
    (id, title): (&str, &str),
    sizes: [u64; 2],
    goal: Option<(f64, f64)>,
    programs: &[Program],
) {
    for size in sizes {
        let title = format!("{title}, {}", rig::format::number(size as f64));
        let Some(mut row) = section.row(&format!("{id}/{size}"), &title) else {
            continue;
        };
        let answer = &Cell::new(None);
        let enter = |name, program: Program| {
            Entrant::new(name, move || {
                let (checksum, seconds) = timed(|| program(size));
                assert_eq!(
                    answer.replace(Some(checksum)).unwrap_or(checksum),
                    checksum,
                    "{name}"
                );
                seconds
            })
        };
        let (&std, ours) = programs.split_last().expect("there is a peer");
        let names = [JOINTREE, "jointree::collections"].into_iter().zip(ours);
        row = names.fold(row, |row, (name, &program)| {
            row.subject(enter(name, program))
        });
        if let Some((must, aim)) = goal {
            row = row.goal(must, aim);
        }
        row.against(enter("std", std)).run();
    }
}

fn rows(section: &Section) {
    type Pair = (u32, u32);
    type Place = (Reverse<u64>, u64);
    type Lease = (u64, String);
    type Summed = AugMap<u64, u64, Sum<u64>>;
    let (sizes, level) = ([1000, 100_000], Some((1.0, 0.5)));
    row(
        section,
        ("book", "an order book; price levels"),
        [100, 10_000],
        level,
        &[
            order_book!(Map<u64, u64>),
            order_book!(collections::BTreeMap<u64, u64>),
            order_book!(BTreeMap<u64, u64>),
        ],
    );
    row(
        section,
        ("closure", "a transitive closure; nodes"),
        [300, 1500],
        level,
        &[
            closure!(Set<Pair>, |all, new| all |= &new),
            closure!(collections::BTreeSet<Pair>, |all, new| all.extend(&new)),
            closure!(BTreeSet<Pair>, |all, new| all.extend(&new)),
        ],
    );
    row(
        section,
        ("leaderboard", "a leaderboard with ranks; players"),
        sizes,
        level,
        &[
            leaderboard!(Set<Place>, |board, key| board.rank(&key)),
            leaderboard!(collections::BTreeSet<Place>, |board, key| board.rank(&key)),
            leaderboard!(BTreeSet<Place>, |board, key| board.range(..key).count()),
        ],
    );
    row(
        section,
        ("cache", "an expiring cache; keys"),
        sizes,
        level,
        &[
            cache!(Map<u64, Lease>, Set<(u64, u64)>),
            cache!(collections::BTreeMap<u64, Lease>, collections::BTreeSet<(u64, u64)>),
            cache!(BTreeMap<u64, Lease>, BTreeSet<(u64, u64)>),
        ],
    );
    row(
        section,
        (
            "aggregates",
            "a sliding window with its sum and its greatest; readings",
        ),
        [1000, 5000],
        None,
        &[
            window!(AugMap<u64, u64, (Sum<u64>, Max<u64>)>, |window| window.summary().0.0 + window.summary().1.0.unwrap_or(0)),
            window!(BTreeMap<u64, u64>, |window| {
                let (sum, max) = (window.values()).fold((0, 0), |(sum, max), &value| (sum + value, value.max(max)));
                sum + max
            }),
        ],
    );
    row(
        section,
        ("window", "`AugMap`, against no summary: append and expire"),
        sizes,
        Some((2.5, 1.2)),
        &[
            window!(Summed, |window| 0),
            window!(BTreeMap<u64, u64>, |window| 0),
        ],
    );
    row(
        section,
        ("inserts", "`AugMap`, against no summary: random inserts"),
        sizes,
        Some((1.5, 1.0)),
        &[random_inserts!(Summed), random_inserts!(BTreeMap<u64, u64>)],
    );
}

fn main() -> ExitCode {
    Section::run(rows)
}
