//! What calls cost, counted in comparisons, clones and calls of the user's closures. The costs in
//! bytes are in `memory`.

mod forks;
mod summaries;
