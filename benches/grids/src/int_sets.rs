//! Families of integer sets, each of one shape.

use fastrand::Rng;
use rig::keys::sorted_distinct;

/// Sets of ascending keys below 2³².
pub type Family = Vec<Vec<u64>>;

/// `sets` sets, each of `draws` random keys below `bound`.
pub fn random(sets: usize, draws: usize, bound: u64) -> Family {
    let mut rng = Rng::with_seed(1);
    let set = |_| sorted_distinct((0..draws).map(|_| rng.u64(..bound)).collect());
    (0..sets).map(set).collect()
}

/// `sets` sets below about `bound`, of stretches of about `stretch` keys that are up to `step` apart. The gaps between
/// the stretches are up to 2ⁿ times as long, for an n of each set's own among `gaps`.
pub fn stretches(
    sets: usize,
    bound: u64,
    (stretch, step): (u64, u64),
    gaps: std::ops::Range<u32>,
) -> Family {
    let mut rng = Rng::with_seed(1);
    let set = |_| {
        let (mut keys, mut key, gap) = (Vec::new(), 0, stretch << rng.u32(gaps.clone()));
        while key < bound {
            key += rng.u64(..gap);
            for _ in 0..rng.u64(1..2 * stretch) {
                key += rng.u64(1..=step);
                keys.push(key);
            }
        }
        keys
    };
    (0..sets).map(set).collect()
}
