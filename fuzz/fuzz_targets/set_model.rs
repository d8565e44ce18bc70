//! Every call on sets, beside `BTreeSet`.

#![no_main]

use jointree::GenericSet;
use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree_fuzz::Script;
use jointree_fuzz::interpreter::orders::Scrambled;
use support::Tagged;

libfuzzer_sys::fuzz_target!(|script: Script| match script.subject % 5 {
    0 => script.run::<GenericSet<Tagged, AVL, 0>>(),
    1 => script.run::<GenericSet<u64, RED_BLACK, 0>>(),
    2 => script.run::<GenericSet<u32, WEIGHT_BALANCED, 0, Scrambled<false>>>(),
    3 => script.run::<GenericSet<u64, B_TREE, 0>>(),
    _ => script.run::<GenericSet<String, TREAP, 0>>(),
});
