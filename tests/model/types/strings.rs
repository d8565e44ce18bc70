//! Each of std's string types as a key, on words with awkward prefixes. The model takes `String`,
//! `Arc<str>` and `Vec<u8>` through every call; these are the searches and edits on the rest.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::rc::Rc;

use jointree::Set;
use support::words::{BINARY, TEXT, Words};
use support::{OnFailure, Rng};

/// Stores some stretches of the words, so that the absent ones lie both within and outside the
/// prefixes that the present ones share.
fn finds_words<K, Q>(word: fn(u64) -> &'static Q)
where
    K: From<&'static Q> + Borrow<Q> + Ord + Clone,
    Q: Ord + ?Sized + 'static,
{
    const UNIVERSE: u64 = 3_000;
    let mut rng = Rng::new(1);
    for first in [0, Words::LEN - UNIVERSE] {
        let (mut set, mut ranks) = (Set::<K>::new(), BTreeSet::new());
        for _ in 0..60 {
            let snapshot = (rng.below(2) == 0).then(|| set.clone());
            let (start, adding) = (first + rng.below(UNIVERSE - 150), rng.below(3) > 0);
            for rank in rng.keys(80, 150).into_iter().map(|offset| start + offset) {
                match adding {
                    true => assert_eq!(set.insert(word(rank).into()), ranks.insert(rank)),
                    false => assert_eq!(set.remove(word(rank)), ranks.remove(&rank)),
                }
            }
            drop(snapshot);
        }
        assert_eq!(set.validate(), Ok(()));
        let mut below = 0;
        for rank in first..first + UNIVERSE {
            let _context = OnFailure(&rank);
            assert_eq!(set.contains(word(rank)), ranks.contains(&rank));
            assert_eq!(set.rank(word(rank)), below);
            let before = set
                .range::<Q, _>((Unbounded, Excluded(word(rank))))
                .next_back();
            assert!(before.map(K::borrow) == ranks.range(..rank).next_back().copied().map(word));
            let from = set.range::<Q, _>((Included(word(rank)), Unbounded)).next();
            assert!(from.map(K::borrow) == ranks.range(rank..).next().copied().map(word));
            below += usize::from(ranks.contains(&rank));
        }
    }
}

#[test]
fn text() {
    finds_words::<&str, str>(|rank| TEXT.text(rank));
    finds_words::<Box<str>, str>(|rank| TEXT.text(rank));
}

#[test]
fn bytes() {
    finds_words::<&[u8], [u8]>(|rank| BINARY.bytes(rank));
    finds_words::<Rc<[u8]>, [u8]>(|rank| BINARY.bytes(rank));
}
