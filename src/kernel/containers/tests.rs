//! The kernels that this processor runs, against their portable twins or plain loops.

use super::runs::RunBuffer;
use super::*;
use crate::kernel::Keep;
use crate::kernel::twins::OPERATIONS;

/// Up to `draws` distinct keys that lie within `spread / 2` of 0 or of `u16::MAX`, the values that the kernels pad
/// with.
fn keys(random: &mut fastrand::Rng, draws: usize, spread: u16) -> Vec<u16> {
    let mut keys =
        Vec::from_iter((0..draws).map(|_| random.u16(..=spread).wrapping_sub(spread / 2)));
    keys.sort_unstable();
    keys.dedup();
    keys
}

#[test]
fn array_kernels_agree_with_their_twins_at_every_length() {
    let mut random = fastrand::Rng::with_seed(1);
    let lengths = || (1..=34).chain([200, 1500, MOST_KEYS]);
    for (left_draws, right_draws) in lengths().flat_map(|a| lengths().map(move |b| (a, b))) {
        for spread in [20, 100, 5000, u16::MAX] {
            let [left, right] =
                [left_draws, right_draws].map(|draws| keys(&mut random, draws, spread));
            for &key in right.iter().take(40) {
                assert_eq!(
                    array::locate(&left, key),
                    left.partition_point(|&other| other < key)
                );
            }
            assert_eq!(array::count_runs(&left), array::count_runs_portable(&left));
            for keep in OPERATIONS.into_iter().chain([Keep::DIFFERENCE.mirrored()]) {
                let (mut tuned, mut plain) = (KeyBuffer::new(), KeyBuffer::new());
                array::combine(keep, &left, &right, &mut tuned);
                array::merge(keep, &left, &right, &mut plain);
                assert_eq!(*tuned, *plain, "{keep:?} of {left:?} and {right:?}");
            }
        }
    }
}

#[test]
fn the_vector_merge_passes_over_stretches_of_one_side() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..300 {
        let (mut sides, mut key) = ([Vec::new(), Vec::new()], random.u16(..2) * 50_000);
        for _ in 0..random.usize(4..30) {
            let owners = [0..1, 1..2, 0..2][random.usize(..3)].clone();
            for _ in 0..random.usize(..120) {
                sides[owners.clone()]
                    .iter_mut()
                    .for_each(|side| side.push(key));
                key += random.u16(1..3);
            }
        }
        for keep in OPERATIONS {
            let (mut tuned, mut plain) = (KeyBuffer::new(), KeyBuffer::new());
            array::combine(keep, &sides[0], &sides[1], &mut tuned);
            array::merge(keep, &sides[0], &sides[1], &mut plain);
            assert_eq!(*tuned, *plain, "{keep:?} of {sides:?}");
        }
    }
}

#[test]
fn bitmap_and_run_kernels_agree_with_the_array_merge() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..200 {
        let spread = [70, 300, 2500, u16::MAX][round % 4];
        let [left, right] = [(); 2].map(|()| {
            let draws = random.usize(1..=2000.min(2 * usize::from(spread)));
            keys(&mut random, draws, spread)
        });
        let forms = |keys: &[u16]| {
            let (mut words, mut runs) = ([0; WORDS], RunBuffer::new());
            bitmap::insert_keys(&mut words, keys);
            runs::from_keys(keys, &mut runs);
            (words, runs.to_vec())
        };
        let ((left_words, left_runs), (right_words, right_runs)) = (forms(&left), forms(&right));
        assert_eq!(bitmap::count_runs(&left_words, usize::MAX), left_runs.len());
        for (rank, &key) in left.iter().enumerate().step_by(37) {
            assert_eq!(bitmap::rank(&left_words, left.len(), key), rank);
            assert_eq!(bitmap::select(&left_words, left.len(), rank), key);
        }
        for keep in OPERATIONS {
            let mut expected = KeyBuffer::new();
            array::merge(keep, &left, &right, &mut expected);
            let (expected_words, expected_runs) = forms(&expected);

            let (words, len) = bitmap::combine(keep, &left_words, &right_words);
            assert_eq!((*words, len), (expected_words, expected.len()));
            let (mut keys, mut found, mut combined) =
                (KeyBuffer::new(), RunBuffer::new(), RunBuffer::new());
            bitmap::decode(&words, 0, usize::MAX, |key| key, &mut keys);
            assert_eq!(*keys, *expected);
            keys.clear();
            bitmap::to_keys(&words, &mut keys);
            bitmap::to_runs(&words, &mut found);
            runs::combine(keep, &left_runs, &right_runs, &mut combined);
            assert_eq!(
                (&*keys, &*found, &*combined),
                (&*expected, &*expected_runs, &*expected_runs)
            );
        }
    }
}
