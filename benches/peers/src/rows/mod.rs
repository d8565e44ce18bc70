//! The rows of the comparison, with their goals: a file a section.

mod algebra;
mod growth;
mod index;
mod keys;
mod memory;
pub mod paper;

use rig::row::Row;

/// The rows that are measured on the system's allocator too.
const MAIN_ROWS: &[&str] = &[
    "algebra/union/1t",
    "algebra/union/2t",
    "algebra/union/m1e5",
    "algebra/union/m1e3",
    "keys/contains",
    "keys/insert",
    "keys/build",
    "index/commit/one",
];

/// Set algebra, real data, one key at a time, the concurrent index and memory.
pub fn comparison() -> Vec<Row> {
    let sections = [
        algebra::rows,
        algebra::real_rows,
        keys::rows,
        index::rows,
        memory::rows,
    ];
    sections.iter().flat_map(|rows| rows()).collect()
}

/// All the rows of the `report` binary.
pub fn all() -> Vec<Row> {
    let is_main = |row: &Row| MAIN_ROWS.contains(&row.heading.id.as_str());
    let on_system = comparison().into_iter().filter(is_main).map(|mut row| {
        row.heading.id.insert_str(0, "system/");
        row.heading.goal = None;
        row.without_extra_peers()
    });
    comparison()
        .into_iter()
        .chain(on_system)
        .chain(growth::rows())
        .collect()
}
