//! Seeded runs of the model.

#[macro_use]
#[path = "../interpreter/mod.rs"]
mod interpreter;

mod hostile;
mod maps;
mod sets;
