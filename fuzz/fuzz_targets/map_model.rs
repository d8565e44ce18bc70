//! Every call on maps, with and without a summary, beside `BTreeMap`.

#![no_main]

use jointree::GenericMap;
use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree_fuzz::Script;
use jointree_fuzz::interpreter::Digest;
use support::Tagged;

libfuzzer_sys::fuzz_target!(|script: Script| match script.subject % 5 {
    0 => script.run::<GenericMap<String, u64, (), AVL, 0>>(),
    1 => script.run::<GenericMap<Tagged, u64, (), RED_BLACK, 0>>(),
    2 => script.run::<GenericMap<Tagged, String, Digest<String>, WEIGHT_BALANCED, 0>>(),
    3 => script.run::<GenericMap<Tagged, String, (), B_TREE, 0>>(),
    _ => script.run::<GenericMap<u64, u64, Digest<u64>, TREAP, 0>>(),
});
