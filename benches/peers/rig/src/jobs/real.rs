//! The union of all the sets of a real data set: files `NAME.csv0.txt`, `NAME.csv1.txt` and so on.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::{BTREE_EXTEND, Digest};
use crate::cache::cached;
use crate::contestant::Collection;
use crate::peers::{Algebra, Brie, Chunkmap, Flat, Imbl, Roaring, Std, each};
use crate::row::Entrant;
use crate::stopwatch::timed;
use crate::yardstick::sorted_distinct;

pub const DATA_VARIABLE: &str = "BENCH_DATA";

#[derive(Clone)]
pub struct UnionOfFiles {
    pub name: String,
    pub files: Vec<PathBuf>,
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{folder:?}: {error}"));
    let paths = entries.flatten().map(|entry| entry.path());
    let files = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path)
        } else {
            vec![path]
        }
    };
    paths.flat_map(files).collect()
}

/// The data set that a file belongs to, and its number there.
fn place_of(file: &Path) -> Option<(String, usize)> {
    let (name, number) = file
        .file_name()?
        .to_str()?
        .strip_suffix(".txt")?
        .split_once(".csv")?;
    Some((name.into(), number.parse().ok()?))
}

fn read_keys(file: &PathBuf) -> Vec<u64> {
    let text = fs::read_to_string(file).unwrap_or_else(|error| panic!("{file:?}: {error}"));
    let tokens = text
        .split(',')
        .map(str::trim)
        .filter(|token| !token.is_empty());
    let parse = |token: &str| {
        token
            .parse()
            .unwrap_or_else(|_| panic!("{file:?}: {token:?} is no key"))
    };
    sorted_distinct(tokens.map(parse))
}

impl UnionOfFiles {
    /// The data sets in the folder that `BENCH_DATA` names; none if it is not set.
    pub fn find() -> Vec<Self> {
        let Some(folder) = std::env::var_os(DATA_VARIABLE) else {
            return Vec::new();
        };
        let mut files = files_under(folder.as_ref());
        files.sort_by_key(|file| place_of(file));
        let mut by_name = BTreeMap::<String, Vec<PathBuf>>::new();
        for file in files {
            if let Some((name, _)) = place_of(&file) {
                by_name.entry(name).or_default().push(file);
            }
        }
        assert!(
            !by_name.is_empty(),
            "{folder:?} holds no file named NAME.csvN.txt"
        );
        by_name
            .into_iter()
            .map(|(name, files)| UnionOfFiles { name, files })
            .collect()
    }

    fn keys(&self) -> Rc<Vec<Vec<u64>>> {
        cached(&self.name, 0, || self.files.iter().map(read_keys).collect())
    }

    pub fn enter<C: Collection>(&self, unite: fn(&[C]) -> C) -> Entrant {
        let job = self.clone();
        Entrant::new(C::NAME, move || {
            let keys = job.keys();
            let sets: Vec<C> = keys.iter().map(|keys| C::from_sorted(keys)).collect();
            let answer = Digest::of_keys(&sorted_distinct(keys.concat()));
            move || {
                let (result, seconds) = timed(|| unite(&sets));
                answer.check(&result);
                seconds
            }
        })
    }

    fn peer<C: Algebra>(&self) -> Entrant {
        self.enter(C::union_all)
    }

    pub fn peers(&self) -> Vec<Entrant> {
        let extend = |sets: &[Std<u64>]| {
            let mut all = Std::new();
            sets.iter().for_each(|set| all.extend(set));
            all
        };
        let mut peers = vec![self.enter(extend).named(BTREE_EXTEND)];
        peers
            .extend(each![self.peer: Flat<u64>, Std<u64>, Imbl<u64>, Chunkmap<u64>, Brie, Roaring]);
        peers
    }
}
