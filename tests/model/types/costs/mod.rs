//! What calls cost on every shape of tree, counted in comparisons and clones.

mod algebra;
mod clones;
mod needless;
mod searches;
mod versions;
