//! Reading: each worker puts its own questions to the workers that know the answers.

use std::ops::{Bound, RangeBounds};

use jointree::Map;

use super::{Data, Sharded};
use crate::splitters::route;

type Bounds<K> = (Bound<K>, Bound<K>);

/// Each worker may pass its own keys, index or range, and gets its own answer.
impl<K: Ord + Data, V: Data> Sharded<K, V> {
    /// The value of each of `keys`, in their order. It takes three steps a batch.
    pub fn get_many<'k>(&self, keys: impl IntoIterator<Item = &'k K>) -> Vec<Option<V>>
    where
        K: 'k,
    {
        self.cluster.collective(|| {
            let (mut keys, mut values) = (keys.into_iter().fuse(), Vec::new());
            loop {
                let batch = keys.by_ref().take(self.cluster.batch_len());
                let batch: Vec<_> = batch
                    .map(|key| (self.splitters.owner(key), key.clone()))
                    .collect();
                if !self.cluster.any("get_many", !batch.is_empty()) {
                    return values;
                }
                values.extend(self.ask("get_many", batch, |keys| {
                    let found = self.local.get_many(&keys);
                    found.into_iter().map(|value| value.cloned()).collect()
                }));
            }
        })
    }

    /// How many keys are below `key`, in three steps.
    pub fn rank(&self, key: &K) -> u64 {
        self.cluster.collective(|| {
            let owner = self.splitters.owner(key);
            let before: u64 = self.shares()[..owner].iter().sum();
            let ranks = self.ask("rank", vec![(owner, key.clone())], |keys| {
                keys.iter().map(|key| self.local.rank(key)).collect()
            });
            before + ranks[0] as u64
        })
    }

    /// The entry with `index` keys below it, in three steps.
    pub fn select(&self, mut index: u64) -> Option<(K, V)> {
        self.cluster.collective(|| {
            let owner = self.shares().into_iter().position(|share| {
                let rest = index.checked_sub(share);
                index = rest.unwrap_or(index);
                rest.is_none()
            });
            let question = Vec::from_iter(owner.map(|owner| (owner, index as usize)));
            let mut entries = self.ask("select", question, |indexes| {
                let entry = |index| self.local.select(index).map(cloned);
                indexes.into_iter().map(entry).collect()
            });
            entries.pop().flatten()
        })
    }

    /// A copy of the entries in `range`, all on this worker. A worker that wants none passes an empty
    /// range; one whose start is above its end is empty too.
    pub fn gather(&self, range: impl RangeBounds<K>) -> Map<K, V> {
        let mut all = Map::new();
        self.gather_batches(Some(range), |batch| all.append(&mut Map::from_iter(batch)));
        all
    }

    /// As [`gather`](Self::gather), for more than one worker can hold: `visit` gets the entries in
    /// ascending order, a batch at a time. A worker that wants none passes `None`. It takes three steps
    /// a batch.
    pub fn gather_batches(
        &self,
        range: Option<impl RangeBounds<K>>,
        mut visit: impl FnMut(Vec<(K, V)>),
    ) {
        self.cluster.collective(|| {
            // The workers that are still to be asked, and the keys that are still wanted.
            let (mut owners, mut wanted) = (0..0, (Bound::Unbounded, Bound::Unbounded));
            if let Some(range) = range {
                wanted = (range.start_bound().cloned(), range.end_bound().cloned());
                let owner = |bound| key_of(bound).map(|key| self.splitters.owner(key));
                let last = owner(&wanted.1).unwrap_or(self.splitters().len());
                owners = owner(&wanted.0).unwrap_or(0)..last + 1;
            }
            let cluster = &self.cluster;
            while cluster.any("gather", !owners.is_empty()) {
                let is_asked = |worker| !owners.is_empty() && worker == owners.start;
                let requests = (0..cluster.peers()).map(|to| is_asked(to).then(|| wanted.clone()));
                let requests = cluster.exchange("gather", requests.collect());
                let replies = requests
                    .iter()
                    .map(|range| range.as_ref().map_or(Vec::new(), |range| self.batch(range)));
                let replies = cluster.exchange_entries("gather", replies.collect());
                let batch: Vec<_> = replies.into_iter().flatten().collect();
                if batch.len() < cluster.batch_len() {
                    owners.next();
                }
                if let Some((last, _)) = batch.last() {
                    wanted.0 = Bound::Excluded(last.clone());
                    visit(batch);
                }
            }
        })
    }

    /// The first batch of this share's entries in `range`.
    fn batch(&self, (start, end): &Bounds<K>) -> Vec<(K, V)> {
        let entries = self.local.range((start.as_ref(), Bound::Unbounded));
        entries
            .take(self.cluster.batch_len())
            .take_while(|&(key, _)| (Bound::Unbounded, end.as_ref()).contains(key))
            .map(cloned)
            .collect()
    }

    /// Sends each question to the worker named beside it, and returns the answers in the same order.
    /// `answer` gets one worker's questions at a time.
    fn ask<Q: Data, A: Data>(
        &self,
        step: &str,
        questions: Vec<(usize, Q)>,
        answer: impl Fn(Vec<Q>) -> Vec<A>,
    ) -> Vec<A> {
        let (owners, questions): (Vec<usize>, Vec<Q>) = questions.into_iter().unzip();
        let questions = route(owners.iter().copied().zip(questions), self.cluster.peers());
        let asked = self.cluster.exchange(step, questions);
        let answers = (self.cluster).exchange(step, asked.into_iter().map(answer).collect());
        let mut answers: Vec<_> = answers.into_iter().map(Vec::into_iter).collect();
        let next = |owner: usize| answers[owner].next().expect("each question has an answer");
        owners.into_iter().map(next).collect()
    }
}

fn key_of<K>(bound: &Bound<K>) -> Option<&K> {
    match bound {
        Bound::Included(key) | Bound::Excluded(key) => Some(key),
        Bound::Unbounded => None,
    }
}

fn cloned<K: Clone, V: Clone>((key, value): (&K, &V)) -> (K, V) {
    (key.clone(), value.clone())
}
