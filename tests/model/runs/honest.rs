//! The model with nothing going wrong. Kinds of key, value and order take turns among the shapes;
//! the types in `hostile.rs` have such a run too.

use std::sync::Arc;

use jointree::collections::{BTreeMap, BTreeSet};
use jointree::order::Descending;
use jointree::scheme::{AVL, B_TREE, RED_BLACK, TREAP, WEIGHT_BALANCED};
use jointree::{DEFAULT_BLOCK_BYTES, GenericMap, GenericSet};
use support::{Tagged, in_own_process};

use crate::interpreter::orders::Scrambled;
use crate::interpreter::{Digest, Unique, Wide, run_seeded};

/// One test for each line, `name: Type, universe;`.
macro_rules! model_tests {
    ($($name:ident: $subject:ty, $universe:expr;)+) => {$(
        #[test]
        fn $name() {
            in_own_process(|| run_seeded::<$subject>(stringify!($name), $universe));
        }
    )+};
}

type Plain<K, V, const SCHEME: u8, const BYTES: usize> = GenericMap<K, V, (), SCHEME, BYTES>;
type Summed<K, V, const SCHEME: u8, const BYTES: usize> =
    GenericMap<K, V, Digest<V>, SCHEME, BYTES>;

model_tests! {
    integers_tiny: GenericSet<u64, AVL, 0>, 400;
    integers_default: GenericSet<u64, B_TREE, DEFAULT_BLOCK_BYTES>, 4000;
    integer_map_default: Plain<u64, u64, B_TREE, DEFAULT_BLOCK_BYTES>, 6000;
    wide_values_default: Plain<u64, Wide, B_TREE, DEFAULT_BLOCK_BYTES>, 1000;
    tagged_summed_default: Summed<Tagged, String, B_TREE, DEFAULT_BLOCK_BYTES>, 1000;
    strings_tiny: GenericSet<String, WEIGHT_BALANCED, 0>, 400;
    strings_narrow: GenericSet<String, B_TREE, 0>, 400;
    string_map_default: Plain<String, u64, B_TREE, DEFAULT_BLOCK_BYTES>, 3000;
    shared_strings_summed_tiny: Summed<Arc<str>, u64, RED_BLACK, 0>, 400;
    byte_strings_default: GenericSet<Vec<u8>, TREAP, DEFAULT_BLOCK_BYTES>, 1000;
    scrambled_map_tiny: GenericMap<u32, String, (), TREAP, 0, Scrambled<false>>, 400;
    unshared_map: BTreeMap<Unique, Unique>, 2000;
    unshared_set: BTreeSet<u64>, 6000;
    descending_default: GenericSet<i64, WEIGHT_BALANCED, DEFAULT_BLOCK_BYTES, Descending>, 4000;
}
