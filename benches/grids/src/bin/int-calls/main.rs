//! Every public call of `IntSet<u32>` and `IntSet<u64>` beside `roaring`, and the heavy ones beside `croaring`, on
//! arrays, bitmaps and runs.

#[macro_use]
mod harness;
mod calls;

use std::cell::OnceCell;
use std::process::ExitCode;

use grids::int_sets::{Family, random, stretches};
use harness::{Input, Job, Library, measure};
use jointree::IntSet;
use jointree::int_set::Int;
use rig::{Entrant, JOINTREE, Section, compiled, timed};

/// Calls that take O(1) and do next to nothing, or that only forward to `rank`. `validate` is for tests.
const EXCUSED: &str = "new len is_empty ptr_eq index validate";

/// Keys stay below this, so that no range of a job overflows.
const WIDEST: u64 = (1 << 32) - (1 << 20);

/// A name, and how to make the sets.
type Shape = (&'static str, fn() -> Family);

const SHAPES: [Shape; 8] = [
    ("tiny", || random(2000, 10, 1 << 24)),
    ("spread", || random(20, 3000, WIDEST)),
    ("arrays", || random(40, 2000, 1 << 17)),
    ("arrays-large", || random(3, 200_000, 1 << 25)),
    ("bitmaps", || random(10, 30_000, 1 << 17)),
    ("bitmaps-large", || random(3, 500_000, 1 << 22)),
    ("runs", || stretches(40, 1 << 17, (30, 1), 4..7)),
    ("runs-large", || stretches(6, 1 << 24, (1000, 1), 6..8)),
];

/// The inputs of each shape, once a row has needed them.
struct Inputs<T>([OnceCell<Vec<Input<T>>>; SHAPES.len()], fn(u64) -> T);

impl<T: Int> Inputs<T> {
    fn cells<P: Library>(&self, section: &Section, prefix: &str, peer: &str, jobs: &[Job<T, P>]) {
        for job in jobs {
            for ((shape, family), inputs) in SHAPES.iter().zip(&self.0) {
                let id = format!("{prefix}/{}/{shape}", job.name);
                let Some(row) = section.row(&id, &id) else {
                    continue;
                };
                let row = match (peer, job.name) {
                    ("croaring", "fold") => row.goal(1.5, 1.0),
                    ("croaring", "union_all") if shape.starts_with("runs") => row.goal(1.3, 0.8),
                    _ => row,
                };
                let inputs = inputs.get_or_init(|| Input::of_family(&family(), self.1));
                measure(row, job, peer, inputs);
            }
        }
    }
}

fn collect_scales(section: &Section) {
    let enter = |name, len: usize| {
        let mut rng = fastrand::Rng::with_seed(1);
        let keys = Vec::from_iter((0..len).map(|_| rng.u32(..)));
        Entrant::new(name, move || {
            let (set, seconds) = timed(|| IntSet::<u32>::from_iter(&keys));
            assert!(keys.iter().step_by(1000).all(|&key| set.contains(key)));
            seconds / len as f64
        })
    };
    let title = "`collect` of random `u32`: time a key, at 2·10⁷";
    if let Some(row) = section.row("scaling", title) {
        let row = row.subject(enter(JOINTREE, 20_000_000));
        row.against(enter("at 10⁶", 1_000_000)).goal(1.3, 1.0).run();
    }
}

fn rows(section: &Section) {
    let narrow = Inputs(Default::default(), |key| key as u32);
    // These keys lie on both sides of a multiple of 2³².
    let wide = Inputs(Default::default(), |key| key + (7 << 32) - (1 << 16));
    section.grid("int-calls", Some([(1.0, 0.6), (2.0, 1.0)]), || {
        narrow.cells(section, "u32", "roaring", &calls::narrow());
        if compiled!("u64") {
            wide.cells(section, "u64", "roaring", &calls::wide());
        }
    });
    section.grid("heavy", None, || {
        narrow.cells(section, "heavy", "croaring", &calls::heavy());
    });
    collect_scales(section);
    let names = calls::narrow().into_iter().map(|job| job.name);
    grids::api::assert_all_timed(&["int_set"], names, EXCUSED);
}

fn main() -> ExitCode {
    Section::run(rows)
}
