//! Every call, on default blocks of the entries whose layout or search is special: strings, wide
//! values, and integers under another order than their own.

#![no_main]

use jointree::order::Descending;
use jointree::{Map, Set, SetBy};
use jointree_fuzz::Script;
use jointree_fuzz::interpreter::Wide;

libfuzzer_sys::fuzz_target!(|script: Script| match script.subject % 4 {
    0 => script.widened().run::<Set<String>>(),
    1 => script.widened().run::<Map<Vec<u8>, u64>>(),
    2 => script.run::<Map<u64, Wide>>(),
    _ => script.widened().run::<SetBy<i64, Descending>>(),
});
