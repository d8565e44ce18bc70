//! The keys that sections share: drawn ones, and real ones from files.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use rayon::slice::ParallelSliceMut;

/// The draws of the standard load.
pub const STANDARD: usize = 10_000_000;
pub const MILLION: usize = 1_000_000;

/// The endless splitmix64 sequence that starts at `seed`.
pub fn splitmix64(seed: u64) -> impl Iterator<Item = u64> {
    (1u64..).map(move |index| {
        let state = seed.wrapping_add(index.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mixed = (state ^ (state >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    })
}

/// `draws` keys from a range four times as wide, with repeats. `dense(1, STANDARD)` is the standard
/// load, and seed 2 gives its other side.
pub fn dense(seed: u64, draws: usize) -> Vec<u64> {
    let width = 4 * draws as u64;
    let keys = splitmix64(seed).take(draws);
    keys.map(|draw| draw % width).collect()
}

/// The distinct keys of `keys`, ascending.
pub fn sorted_distinct(mut keys: Vec<u64>) -> Vec<u64> {
    keys.par_sort_unstable();
    keys.dedup();
    keys
}

/// The text of a file that a flag has named.
pub fn read(file: &Path) -> String {
    fs::read_to_string(file).unwrap_or_else(|error| panic!("cannot read {file:?}: {error}"))
}

/// The data sets in `folder`, by name. Each is a list of sets, from the files `NAME.csv0.txt`,
/// `NAME.csv1.txt` and so on, which hold integers between commas.
pub fn data_sets(folder: &Path) -> BTreeMap<String, Vec<Vec<u64>>> {
    let entries = fs::read_dir(folder);
    let entries = entries.unwrap_or_else(|error| panic!("cannot list {folder:?}: {error}"));
    let numbered = entries.flatten().filter_map(|entry| {
        let file_name = entry.file_name().into_string().ok()?;
        let (name, number) = file_name.strip_suffix(".txt")?.split_once(".csv")?;
        Some(((name.to_owned(), number.parse().ok()?), entry.path()))
    });
    let files: BTreeMap<(String, usize), _> = numbered.collect();
    assert!(!files.is_empty(), "{folder:?} holds no NAME.csvN.txt");

    let mut data_sets = BTreeMap::<_, Vec<_>>::new();
    for ((name, _), file) in files {
        let text = read(&file);
        let tokens = text.split(',').map(str::trim);
        let keys = tokens.filter(|token| !token.is_empty()).map(|token| {
            let key = token.parse();
            key.unwrap_or_else(|_| panic!("{file:?}: {token:?} is no key"))
        });
        let set = sorted_distinct(keys.collect());
        data_sets.entry(name).or_default().push(set);
    }
    data_sets
}
