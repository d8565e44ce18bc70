//! `IntSet`.

mod debug;
mod edges;
mod format;
mod model;
mod ranges;
mod versions;

use support::Rng;

#[test]
fn random_calls_agree_with_btree_set() {
    for seed in 0..8 {
        let mut rng = Rng::new(seed);
        let script = Vec::from_iter((0..1500).map(|_| rng.next_u64() as u8));
        let _context = support::OnFailure(&seed);
        model::run(seed % 2 == 0, &script);
    }
}
