//! Every call gives what it does on std's collections.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::process::Command;

use jointree_timely::{Cluster, Sharded};

use crate::loopback::Loopback;
use crate::{BUFFER, on_threads, part, patterns};

type Plain = BTreeMap<u64, u8>;

/// Also checks that this worker holds only keys of its own range.
#[track_caller]
fn assert_holds(cluster: &Cluster, sharded: &Sharded<u64, u8>, expected: &Plain) {
    let owner = |key: &u64| {
        sharded
            .splitters()
            .partition_point(|splitter| splitter <= key)
    };
    let own = expected
        .iter()
        .filter(|(key, _)| owner(key) == cluster.index());
    assert!(sharded.local().iter().eq(own));
    assert_eq!(sharded.len(), expected.len() as u64);
}

fn load(cluster: &Cluster, keys: &[u64], value: u8) -> (Sharded<u64, u8>, Plain) {
    let entries = || keys.iter().map(|&key| (key, value));
    (
        Sharded::load(cluster, part(cluster, entries())),
        entries().collect(),
    )
}

fn algebra(cluster: &Cluster) {
    let lefts = patterns(900).map(|(_, keys)| load(cluster, &keys, 1));
    let rights = patterns(700).map(|(_, keys)| load(cluster, &keys, 2));
    for (index, (a, plain_a)) in lefts.iter().enumerate() {
        for (b, plain_b) in rights.iter().skip(index % 2).step_by(2) {
            let [x, y] = [plain_a, plain_b].map(|map| BTreeSet::from_iter(map.keys().copied()));
            let with_values = |keys: BTreeSet<u64>| {
                let value = |key| *plain_a.get(&key).unwrap_or(&2);
                Plain::from_iter(keys.into_iter().map(|key| (key, value(key))))
            };
            let mut aligned = b.clone();
            aligned.align_with(a);
            for b in [b, &aligned] {
                assert_holds(cluster, &a.union(b), &with_values(&x | &y));
                assert_holds(cluster, &a.intersection(b), &with_values(&x & &y));
                assert_holds(cluster, &a.difference(b), &with_values(&x - &y));
                assert_holds(cluster, &a.symmetric_difference(b), &with_values(&x ^ &y));
                let mut merged = with_values(&x | &y);
                merged.extend((&x & &y).into_iter().map(|key| (key, 12)));
                assert_holds(cluster, &a.union_with(b, |_, a, b| 10 * a + b), &merged);
                assert_holds(cluster, b, plain_b);
            }
        }
    }
}

fn queries(cluster: &Cluster) {
    let mut rng = fastrand::Rng::with_seed(cluster.index() as u64);
    for (_, keys) in patterns(1_500) {
        let (sharded, plain) = load(cluster, &keys, 1);
        assert_holds(cluster, &sharded, &plain);
        assert_eq!(sharded.is_empty(), plain.is_empty());
        // Each worker asks its own questions, and worker 0 no `get_many` at all.
        let wanted = Vec::from_iter((0..cluster.index() * 200).map(|_| rng.u64(..2_500)));
        let values = wanted.iter().map(|key| plain.get(key).copied());
        assert!(values.eq(sharded.get_many(&wanted)));

        let near_splitters = sharded
            .splitters()
            .iter()
            .flat_map(|&key| [key.saturating_sub(1), key]);
        let ends = Vec::from_iter(near_splitters.chain([0, rng.u64(..3_000), u64::MAX]));
        for &key in &ends {
            let rank = plain.range(..key).count();
            assert_eq!(sharded.rank(&key), rank as u64);
            let entry = plain.iter().nth(rank).map(|(&key, &value)| (key, value));
            assert_eq!(sharded.select(rank as u64), entry);
            let mut bound = |key| [Included(key), Excluded(key), Unbounded][rng.usize(..3)];
            let range = (
                bound(key),
                bound(ends[(rank + cluster.index()) % ends.len()]),
            );
            let within = |(key, _): &(&u64, &u8)| std::ops::RangeBounds::contains(&range, *key);
            assert!(sharded.gather(range).iter().eq(plain.iter().filter(within)));
        }
        assert_eq!(sharded.select(u64::MAX), None);
    }
}

fn edits(cluster: &Cluster) {
    let (mut sharded, before) = load(cluster, &patterns(2_000)[0].1, 1);
    let (snapshot, mut plain) = (sharded.clone(), before.clone());
    let mut rng = fastrand::Rng::with_seed(5);
    let all =
        Vec::from_iter((0..3_000).map(|_| (rng.u64(..6_000), rng.bool().then(|| rng.u8(..)))));
    for &(key, edit) in &all {
        match edit {
            Some(value) => plain.insert(key, value),
            None => plain.remove(&key),
        };
    }
    // All edits of one key come from one worker, so their order is defined.
    let is_own = |key: u64| key as usize % cluster.peers() == cluster.index();
    sharded.apply(all.iter().copied().filter(|&(key, _)| is_own(key)));
    assert_holds(cluster, &sharded, &plain);
    sharded.rebalance();
    assert_holds(cluster, &sharded, &plain);
    assert_holds(cluster, &snapshot, &before);

    let puts = || all.iter().filter_map(|&(key, edit)| Some((key, edit?)));
    let own = || puts().filter(|&(key, _)| is_own(key));
    for loaded in [
        Sharded::load(cluster, own()),
        Sharded::load_like(&sharded, own()),
    ] {
        assert_holds(cluster, &loaded, &puts().collect());
    }
}

fn everything(cluster: &Cluster) {
    algebra(cluster);
    queries(cluster);
    edits(cluster);
}

#[test]
fn one_worker_and_four_agree_with_std() {
    on_threads(1, everything);
    on_threads(4, everything);
}

/// The test starts itself three times, with timely's flags in the environment.
#[test]
fn three_processes_agree_with_std() {
    const FLAGS: &str = "SHARDED_TEST_FLAGS";
    if let Ok(flags) = std::env::var(FLAGS) {
        let job = |worker: &mut _| {
            let cluster = Cluster::with_buffer(worker, BUFFER);
            everything(&cluster);
            println!("worker {} of {} agrees", cluster.index(), cluster.peers());
        };
        return drop(timely::execute_from_args(flags.split(' ').map(String::from), job).unwrap());
    }
    let mut loopback = Loopback::new(3);
    for process in 0..3 {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args([
            "--exact",
            "answers::three_processes_agree_with_std",
            "--nocapture",
        ]);
        loopback.start(command.env(FLAGS, format!("-n 3 -p {process} -h hosts")));
    }
    for (process, outcome) in loopback.finish(300).iter().enumerate() {
        assert_eq!(outcome.status, Some(0), "{outcome:?}");
        assert!(
            outcome
                .stdout
                .contains(&format!("worker {process} of 3 agrees"))
        );
    }
}

#[test]
fn keys_may_be_text_and_the_worker_may_run_dataflows_of_its_own() {
    use timely::dataflow::operators::{Exchange, Inspect, ToStream};

    let job = |worker: &mut timely::worker::Worker| {
        let cluster = Cluster::with_buffer(worker, BUFFER);
        let (sender, received) = std::sync::mpsc::channel();
        worker.dataflow::<u64, _, _>(|scope| {
            let numbers = part(&cluster, 0..500_u64).collect::<Vec<_>>();
            let numbers = numbers.to_stream(scope).container::<Vec<_>>();
            numbers
                .exchange(|number| number / 7)
                .inspect(move |&number| sender.send(number).unwrap());
        });
        while worker.installed_dataflows().len() > 1 {
            worker.step_or_park(None);
        }
        let entries = received
            .iter()
            .map(|number| (number.to_string(), vec![number]));
        let words = Sharded::load(&cluster, entries);
        assert_eq!(words.select(2), Some(("10".to_owned(), vec![10])));
        words.len()
    };
    let lens = timely::execute(timely::Config::process(2), job)
        .unwrap()
        .join();
    assert_eq!(lens, [Ok(500), Ok(500)]);
}
