//! Every scheme at every block size. Each row has twenty subjects, named `SCHEME/BYTES`.

use std::process::ExitCode;

use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use peers::cache;
use peers::contestant::{BTREE_SET, FLAT_MERGE, SWAPPED_MAP};
use peers::jobs::{Combine, Commit, Edit, Edits, LookUps};
use peers::load::Load;
use rig::keys::STANDARD;
use rig::{Entrant, Row, Section};
use standard::{SharedMap, Threads, Tree, scheme_name};

const CALLS: usize = 200_000;

#[derive(Clone, Copy)]
enum Job {
    Union(Combine),
    Contains(LookUps),
    Insert(Edits),
    Commit(Commit),
}

impl Job {
    fn enter<const SCHEME: u8, const BYTES: usize>(self) -> Entrant<'static> {
        let entrant = match self {
            Job::Union(job) => Tree::<u64, SCHEME, BYTES>::enter_union(job, Threads::One),
            Job::Contains(job) => job.enter::<Tree<u64, SCHEME, BYTES>>(),
            Job::Insert(job) => job.enter::<Tree<u64, SCHEME, BYTES>>(),
            Job::Commit(job) => job.enter::<SharedMap<SCHEME, BYTES>>(),
        };
        entrant.named(&format!("{}/{BYTES}", scheme_name(SCHEME)))
    }

    fn enter_each_size<const SCHEME: u8>(self) -> [Entrant<'static>; 4] {
        [
            self.enter::<SCHEME, 512>(),
            self.enter::<SCHEME, 1024>(),
            self.enter::<SCHEME, 1792>(),
            self.enter::<SCHEME, 4096>(),
        ]
    }

    fn yardstick(self) -> Entrant<'static> {
        let (peers, name) = match self {
            Job::Union(job) => (job.peers(), FLAT_MERGE),
            Job::Contains(job) => (job.peers(), BTREE_SET),
            Job::Insert(job) => (job.peers(), BTREE_SET),
            Job::Commit(job) => (job.peers(), SWAPPED_MAP),
        };
        let mut peers = peers.into_iter();
        peers
            .find(|peer| peer.name() == name)
            .expect("it is one of the peers")
    }
}

fn rows(section: &Section) {
    let set = Load::dense(STANDARD);
    let keys = set.other(CALLS);
    let union = |draws| Job::Union(Combine::union(set, draws));
    let contains = Job::Contains(LookUps {
        set,
        probes: keys,
        batched: false,
    });
    let insert = Job::Insert(Edits {
        edit: Edit::Insert,
        set,
        keys,
    });
    for (id, title, job) in [
        ("union/m1e7", "union, m = 10⁷, 1 thread", union(STANDARD)),
        ("union/m1e5", "union, m = 10⁵, 1 thread", union(100_000)),
        ("contains", "`contains`, random keys", contains),
        ("insert", "`insert`, random keys", insert),
        (
            "commit",
            "commit of one key",
            Job::Commit(Commit { keys: 1 }),
        ),
    ] {
        let Some(row) = section.row(id, title) else {
            continue;
        };
        let subjects = [
            job.enter_each_size::<AVL>(),
            job.enter_each_size::<RED_BLACK>(),
            job.enter_each_size::<WEIGHT_BALANCED>(),
            job.enter_each_size::<TREAP>(),
            job.enter_each_size::<B_TREE>(),
        ];
        let row = subjects.into_iter().flatten().fold(row, Row::subject);
        row.against(job.yardstick()).rounds(2).run();
        cache::forget(set.other(STANDARD));
    }
}

fn main() -> ExitCode {
    Section::run(rows)
}
