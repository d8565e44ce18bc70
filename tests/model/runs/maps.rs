//! The model on maps: every scheme with tiny and default blocks, and with and without a summary.

use crate::interpreter::Digest;
use jointree::scheme::{AVL, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{DEFAULT_BLOCK_BYTES, GenericMap};
use support::Tagged;

type Plain<K, V, const SCHEME: u8, const BYTES: usize> = GenericMap<K, V, (), SCHEME, BYTES>;
type Summed<K, V, const SCHEME: u8, const BYTES: usize> =
    GenericMap<K, V, Digest<V>, SCHEME, BYTES>;

model_tests! {
    avl_tiny: Summed<Tagged, u64, AVL, 0>, 400;
    red_black_tiny: Summed<String, u64, RED_BLACK, 0>, 400;
    weight_balanced_tiny: Plain<Tagged, u64, WEIGHT_BALANCED, 0>, 400;
    treap_tiny: Plain<u64, String, TREAP, 0>, 400;
    avl_default: Plain<String, u64, AVL, DEFAULT_BLOCK_BYTES>, 1000;
    red_black_default: Plain<u64, u64, RED_BLACK, DEFAULT_BLOCK_BYTES>, 2000;
    weight_balanced_default: Summed<u64, u64, WEIGHT_BALANCED, DEFAULT_BLOCK_BYTES>, 2000;
    treap_default: Summed<Tagged, String, TREAP, DEFAULT_BLOCK_BYTES>, 1000;
}
