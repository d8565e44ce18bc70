//! Set algebra on two sets that stay alive and unchanged.

use rig::keys::sorted_distinct;
use rig::{Entrant, timed};

use crate::cache::cached;
use crate::contestant::{Algebra, Collection, KeyOps, Op};
use crate::digest::Digest;
use crate::load::{Float, Load};
use crate::sets::{Brie, Chunkmap, Flat, Imbl, Roaring, Std};

/// One operation on two unrelated sets.
#[derive(Clone, Copy, Debug)]
pub struct Combine {
    pub op: Op,
    pub left: Load,
    pub right: Load,
}

impl Combine {
    /// The union of `left` with `draws` more keys of its distribution.
    pub fn union(left: Load, draws: usize) -> Self {
        Combine {
            op: Op::Union,
            left,
            right: left.other(draws),
        }
    }

    pub fn answer(self) -> Digest {
        let merge = || Digest::of_merge(self.op, &self.left.sorted(), &self.right.sorted());
        *cached(self, merge)
    }

    pub fn enter<C: Collection>(
        self,
        combine: impl Fn(&C, &C) -> C + Copy + 'static,
    ) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || {
            let (left, right) = (self.left.built::<C>(), self.right.built::<C>());
            let answer = self.answer();
            move || {
                let (result, seconds) = timed(|| combine(&left, &right));
                answer.check(&result);
                seconds
            }
        })
    }

    fn peer<C: Algebra>(self) -> Entrant<'static> {
        self.enter(move |left: &C, right| left.combine(self.op, right))
    }

    pub fn flat_merge(self) -> Entrant<'static> {
        self.peer::<Flat<u64>>()
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        each![self.peer: Flat<u64>, Std<u64>, Imbl<u64>, Chunkmap<u64>, Brie, Roaring]
    }

    pub fn string_peers(self) -> Vec<Entrant<'static>> {
        each![self.peer: Std<String>, Imbl<String>, Chunkmap<String>]
    }

    pub fn float_peers(self) -> Vec<Entrant<'static>> {
        each![self.peer: Flat<f64>, Std<Float>]
    }
}

/// The union of a set with the snapshot taken of it 100 edits ago.
#[derive(Clone, Copy)]
pub struct UnionWithSnapshot(pub Load);

const EDITS_OF_A_KIND: usize = 50;

impl UnionWithSnapshot {
    /// Keys that are absent, to insert, and keys that are present, to remove.
    fn edits(self) -> (Vec<u64>, Vec<u64>) {
        let present = self.0.sorted();
        let mut inserted = self.0.other(100 * EDITS_OF_A_KIND).unsorted();
        inserted.retain(|key| present.binary_search(key).is_err());
        inserted.truncate(EDITS_OF_A_KIND);
        (sorted_distinct(inserted), self.0.sample(3, EDITS_OF_A_KIND))
    }

    fn entrant<C: Collection>(
        self,
        edit: fn(Self, &C) -> C,
        unite: fn(&C, &C) -> C,
    ) -> Entrant<'static> {
        Entrant::lazy(C::NAME, move || {
            let snapshot = self.0.built::<C>();
            let edited = edit(self, &snapshot);
            let answer = Digest::of_merge(Op::Union, &self.0.sorted(), &self.edits().0);
            move || {
                let (result, seconds) = timed(|| unite(&edited, &snapshot));
                answer.check(&result);
                seconds
            }
        })
    }

    pub fn enter<C: KeyOps + Clone>(self, unite: fn(&C, &C) -> C) -> Entrant<'static> {
        let edit = |job: Self, snapshot: &C| {
            let (mut set, (inserted, removed)) = (snapshot.clone(), job.edits());
            for (inserted, removed) in inserted.into_iter().zip(removed) {
                set.insert(inserted);
                set.remove(removed);
            }
            set
        };
        self.entrant(edit, unite)
    }

    fn peer<C: Algebra + KeyOps>(self) -> Entrant<'static> {
        self.enter(C::union_with_version)
    }

    pub fn peers(self) -> Vec<Entrant<'static>> {
        let rebuild = |job: Self, _: &Flat<u64>| {
            let (inserted, removed) = job.edits();
            let mut keys = Vec::new();
            let all = job.0.sorted();
            Op::Union.merge(all.iter().copied(), inserted.into_iter(), |key| {
                keys.push(key)
            });
            keys.retain(|key| !removed.contains(key));
            Flat::from_sorted(&keys)
        };
        let mut peers = vec![self.entrant(rebuild, Flat::union_with_version)];
        peers.extend(each![self.peer: Std<u64>, Imbl<u64>, Chunkmap<u64>, Brie, Roaring]);
        peers
    }
}

/// The union of many sets, given by their ascending keys.
#[derive(Clone, Copy)]
pub struct UnionOfAll<'a>(pub &'a [Vec<u64>]);

impl<'a> UnionOfAll<'a> {
    pub fn enter<C: Collection>(self, unite: fn(&[C]) -> C) -> Entrant<'a> {
        Entrant::lazy(C::NAME, move || {
            let sets: Vec<C> = self.0.iter().map(|keys| C::from_sorted(keys)).collect();
            let answer = Digest::of_keys(&sorted_distinct(self.0.concat()));
            move || {
                let (result, seconds) = timed(|| unite(&sets));
                answer.check(&result);
                seconds
            }
        })
    }

    fn peer<C: Algebra>(self) -> Entrant<'a> {
        self.enter(C::union_all)
    }

    /// One `BTreeSet` that is extended by each set in turn.
    pub fn by_extending(self) -> Entrant<'a> {
        let extend = |sets: &[Std<u64>]| {
            let mut all = Std::new();
            sets.iter().for_each(|set| all.extend(set));
            all
        };
        self.enter(extend).named("BTreeSet::extend")
    }

    pub fn peers(self) -> Vec<Entrant<'a>> {
        each![self.peer: Flat<u64>, Std<u64>, Imbl<u64>, Chunkmap<u64>, Brie, Roaring]
    }
}
