//! Every call, with keys, values, orders, summaries and closures that panic or lie on cue, and an
//! arena that refuses memory on cue.

#![no_main]

use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{GenericMap, GenericSet, SetBy};
use jointree_fuzz::Script;
use jointree_fuzz::interpreter::Digest;
use jointree_fuzz::interpreter::orders::{Bytewise, Coarse, Scrambled};
use support::{Counted, Tracked};

libfuzzer_sys::fuzz_target!(|script: Script| match script.subject % 8 {
    0 => script.run_hostile::<GenericMap<Tracked, Tracked, Digest<Tracked>, AVL, 0>>(),
    1 => script.run_hostile::<GenericMap<Tracked, Tracked, (), RED_BLACK, 0, Coarse>>(),
    2 => script.run_hostile::<GenericSet<Counted, WEIGHT_BALANCED, 0>>(),
    3 => script.run_hostile::<GenericSet<Vec<u8>, AVL, 0, Bytewise>>(),
    4 => script
        .widened()
        .run_hostile::<SetBy<u32, Scrambled<true>>>(),
    5 => script.run_hostile::<GenericMap<Tracked, Tracked, Digest<Tracked>, B_TREE, 0>>(),
    6 => script.run_hostile::<GenericMap<String, Tracked, (), B_TREE, 0>>(),
    _ => script.run_hostile::<GenericSet<Tracked, TREAP, 0>>(),
});
