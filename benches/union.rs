//! Union on the standard load, beside the flat merge and `BTreeSet`.
//!
//! `Map<u64, ()>` runs beside `Set<u64>` to show that `()` as value and summary costs no time.

mod yardstick;

use std::collections::BTreeSet;
use std::time::Duration;

use criterion::measurement::WallTime;
use criterion::{BatchSize, BenchmarkGroup, Criterion, SamplingMode};
use jointree::{Map, Set, sequential};
use yardstick::{flat_merge, sorted_distinct, splitmix64};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const DRAWS: usize = 10_000_000;
const KEY_RANGE: u64 = 4 * DRAWS as u64;

/// The same keys in each contestant's form.
struct Side {
    flat: Vec<u64>,
    std: BTreeSet<u64>,
    set: Set<u64>,
    map: Map<u64, ()>,
}

impl Side {
    fn draw(seed: u64, draws: usize) -> Self {
        let flat = sorted_distinct(splitmix64(seed).take(draws).map(|draw| draw % KEY_RANGE));
        let keys = || flat.iter().copied();
        Side {
            std: keys().collect(),
            set: Set::from_sorted_iter(keys()).expect("sorted keys"),
            map: Map::from_sorted_iter(keys().map(|key| (key, ()))).expect("sorted keys"),
            flat,
        }
    }
}

/// Checks the answer of `unite`, then times it, leaving out the drop of its result.
fn bench<R>(
    group: &mut BenchmarkGroup<WallTime>,
    name: &str,
    unite: impl Fn() -> R,
    is_right: impl Fn(&R) -> bool,
) {
    assert!(is_right(&unite()), "{name} gave a wrong union");
    group.bench_function(name, |bencher| {
        bencher.iter_batched(|| (), |()| unite(), BatchSize::PerIteration);
    });
}

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build();
    let pool = pool.expect("a pool of two threads");
    let left = Side::draw(1, DRAWS);

    for draws in [DRAWS, DRAWS / 100] {
        let right = Side::draw(2, draws);
        let answer = || left.std.union(&right.std);
        let mut group = criterion.benchmark_group(format!("union/m={draws}"));
        group.sampling_mode(SamplingMode::Flat);
        bench(
            &mut group,
            "flat merge",
            || flat_merge::<_, true, true, true>(&left.flat, &right.flat),
            |flat| flat.iter().eq(answer()),
        );
        bench(
            &mut group,
            "BTreeSet",
            || &left.std | &right.std,
            |std| std.iter().eq(answer()),
        );
        bench(
            &mut group,
            "Set, 1 thread",
            || sequential(|| left.set.union(&right.set)),
            |set| set.iter().eq(answer()),
        );
        bench(
            &mut group,
            "Map<u64, ()>, 1 thread",
            || sequential(|| left.map.union(&right.map)),
            |map| map.keys().eq(answer()),
        );
        bench(
            &mut group,
            "Set, 2 threads",
            || pool.install(|| left.set.union(&right.set)),
            |set| set.iter().eq(answer()),
        );
        group.finish();
    }
    criterion.final_summary();
}
