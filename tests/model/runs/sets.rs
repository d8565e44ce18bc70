//! The model on sets: every scheme with tiny and default blocks, and each kind of key with both.

use jointree::scheme::{AVL, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{DEFAULT_BLOCK_BYTES, GenericSet};
use support::Tagged;

model_tests! {
    avl_tiny: GenericSet<u64, AVL, 0>, 400;
    red_black_tiny: GenericSet<Tagged, RED_BLACK, 0>, 400;
    weight_balanced_tiny: GenericSet<String, WEIGHT_BALANCED, 0>, 400;
    treap_tiny: GenericSet<Tagged, TREAP, 0>, 400;
    avl_default: GenericSet<Tagged, AVL, DEFAULT_BLOCK_BYTES>, 2000;
    red_black_default: GenericSet<u64, RED_BLACK, DEFAULT_BLOCK_BYTES>, 4000;
    weight_balanced_default: GenericSet<u64, WEIGHT_BALANCED, DEFAULT_BLOCK_BYTES>, 4000;
    treap_default: GenericSet<String, TREAP, DEFAULT_BLOCK_BYTES>, 1000;
}
