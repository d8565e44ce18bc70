//! Seeded runs of the model.

#[path = "../interpreter/mod.rs"]
mod interpreter;

mod honest;
mod hostile;
