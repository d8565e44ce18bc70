//! Every call, with keys, values, summaries and closures that panic or lie on cue.

#![no_main]

use jointree::scheme::{AVL, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{GenericMap, GenericSet};
use jointree_fuzz::Script;
use jointree_fuzz::interpreter::Digest;
use support::{Counted, Tracked};

libfuzzer_sys::fuzz_target!(|script: Script| match script.subject % 4 {
    0 => script.run_hostile::<GenericMap<Tracked, Tracked, Digest<Tracked>, AVL, 0>>(),
    1 => script.run_hostile::<GenericMap<Tracked, Tracked, (), RED_BLACK, 0>>(),
    2 => script.run_hostile::<GenericSet<Counted, WEIGHT_BALANCED, 0>>(),
    _ => script.run_hostile::<GenericSet<Tracked, TREAP, 0>>(),
});
