//! Measures every scheme at every block size for `report`.

use jointree::scheme::{AVL, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree_peers::subject::{SharedMap, Threads, Tree, scheme_name};
use rig::jobs::{BTREE_SET, Combine, Commit, Edit, Edits, FLAT_MERGE, LookUps, SWAPPED_MAP};
use rig::load::{Load, STANDARD};
use rig::row::{Entrant, Row};

const CALLS: usize = 200_000;

struct Sweep {
    union: Combine,
    small_union: Combine,
    contains: LookUps,
    insert: Edits,
    commit: Commit,
}

impl Sweep {
    /// The rows with their yardsticks alone, in the order of `enter`.
    fn rows(&self) -> [Row; 5] {
        let row = |id: &str, title: &str, peers: Vec<Entrant>, yardstick| {
            let row = Row::new(format!("sweep/{id}"), title, []);
            row.beside(peers).against(yardstick).without_extra_peers()
        };
        [
            row(
                "union/m1e7",
                "union, m = 10⁷, 1 thread",
                self.union.peers(),
                FLAT_MERGE,
            ),
            row(
                "union/m1e5",
                "union, m = 10⁵, 1 thread",
                self.small_union.peers(),
                FLAT_MERGE,
            ),
            row(
                "contains",
                "`contains`, random keys",
                self.contains.peers(),
                BTREE_SET,
            ),
            row(
                "insert",
                "`insert`, random keys",
                self.insert.peers(),
                BTREE_SET,
            ),
            row(
                "commit",
                "commit of one key",
                self.commit.peers(),
                SWAPPED_MAP,
            ),
        ]
    }

    fn enter<const SCHEME: u8, const BYTES: usize>(&self, rows: &mut [Row; 5]) {
        let entrants = [
            Tree::<u64, SCHEME, BYTES>::enter_union(self.union, Threads::One),
            Tree::<u64, SCHEME, BYTES>::enter_union(self.small_union, Threads::One),
            self.contains.enter::<Tree<u64, SCHEME, BYTES>>(),
            self.insert.enter::<Tree<u64, SCHEME, BYTES>>(),
            self.commit.enter::<SharedMap<SCHEME, BYTES>>(),
        ];
        for (row, entrant) in rows.iter_mut().zip(entrants) {
            row.subjects
                .push(entrant.named(format!("{}, {BYTES}", scheme_name(SCHEME))));
        }
    }

    fn enter_each_size<const SCHEME: u8>(&self, rows: &mut [Row; 5]) {
        self.enter::<SCHEME, 512>(rows);
        self.enter::<SCHEME, 1024>(rows);
        self.enter::<SCHEME, 2048>(rows);
        self.enter::<SCHEME, 4096>(rows);
    }
}

fn main() -> std::process::ExitCode {
    let set = Load::dense(STANDARD);
    let sweep = Sweep {
        union: Combine::union(set, STANDARD),
        small_union: Combine::union(set, 100_000),
        contains: LookUps {
            set,
            probes: set.other(CALLS),
            batched: false,
        },
        insert: Edits {
            edit: Edit::Insert,
            set,
            keys: set.other(CALLS),
        },
        commit: Commit { keys: 1 },
    };
    let mut rows = sweep.rows();
    sweep.enter_each_size::<AVL>(&mut rows);
    sweep.enter_each_size::<RED_BLACK>(&mut rows);
    sweep.enter_each_size::<WEIGHT_BALANCED>(&mut rows);
    sweep.enter_each_size::<TREAP>(&mut rows);
    rig::report::serve(rows.into())
}
