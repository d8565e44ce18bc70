//! An operation that changes nothing keeps no copy, and one that changes little keeps little.

use jointree::GenericSet;

use support::{alone, weigh};

for_every_shape!(results_share_their_inputs);

fn results_share_their_inputs<const S: u8, const B: usize>() {
    alone(|| {
        for len in [3, 500, 70_000] {
            let all = GenericSet::<u64, S, B>::from_iter((0..len).map(|i| 2 * i));
            for step in [1, 2, 50, 5_000] {
                let part = all.iter().copied().step_by(step).collect();
                let others = all.iter().map(|key| key + 1).step_by(step).collect();
                no_change_keeps_no_copy(&all, &part, &others);
            }
        }
        a_small_change_keeps_a_few_paths::<S, B>();
    });
}

/// `part` is a subset of `all`, and `others` lie between its keys. The three share no node.
fn no_change_keeps_no_copy<const S: u8, const B: usize>(
    all: &GenericSet<u64, S, B>,
    part: &GenericSet<u64, S, B>,
    others: &GenericSet<u64, S, B>,
) {
    let mut copied = Vec::new();
    macro_rules! shares {
        ($($input:ident: |$set:ident| $edit:expr;)+) => {$(
            let mut $set = $input.clone();
            let _ = $edit;
            if !$set.ptr_eq($input) {
                copied.push(stringify!($edit));
            }
        )+};
    }
    let (present, absent) = (*part.last().unwrap(), *others.last().unwrap());
    shares! {
        all: |set| set.insert(present);
        all: |set| set.remove(&absent);
        all: |set| set.take(&absent);
        all: |set| set.retain(|_| true);
        all: |set| set.extract_if(.., |_| false).count();
        all: |set| set.remove_range(absent..=absent);
        all: |set| set.split_off(&u64::MAX);
        all: |set| set.extend(part);
        all: |set| set.insert_many(part.iter().copied());
        all: |set| set.remove_many(others);
        all: |set| set.append(&mut part.clone());
        all: |set| set |= part;
        all: |set| set -= others;
        all: |set| set ^= GenericSet::new();
        all: |set| set = set.union(part);
        all: |set| set = set.union(&set);
        all: |set| set = set.difference(others);
        all: |set| set = set.filter(|_| true);
        all: |set| set = set.slice(..);
        part: |set| set &= all;
        part: |set| set = set.intersection(all);
    }
    assert!(
        copied.is_empty(),
        "sizes {} and {}: {copied:#?}",
        all.len(),
        part.len()
    );
}

fn a_small_change_keeps_a_few_paths<const S: u8, const B: usize>() {
    let set = GenericSet::<u64, S, B>::from_iter((0..200_000).map(|i| 2 * i));
    let ten = GenericSet::from_iter((0..10).map(|i| 40_000 * i + 1));
    // Two blocks and the nodes above them.
    // A treap's depth is a matter of chance.
    let nodes = if S == jointree::scheme::TREAP {
        100
    } else {
        40
    };
    let path = 2 * B + nodes * 48;
    let assert_paths = |paths: usize, (_, bytes): (GenericSet<u64, S, B>, usize)| {
        assert!(
            (1..=paths * path).contains(&bytes),
            "{bytes} bytes for {paths} paths"
        );
    };
    assert_paths(1, weigh(|| &set | &GenericSet::from([777])));
    assert_paths(2, weigh(|| set.slice(777..333_333)));
    assert_paths(10, weigh(|| set.union(&ten)));
    assert_paths(10, weigh(|| ten.union(&set)));
    assert_paths(10, weigh(|| set.symmetric_difference(&ten)));
}
