//! Macros that repeat a test for several shapes of tree. Each shape is a copy of the engine to
//! compile, for each type of entry.

/// Turns each `fn name<const SCHEME: u8, const BLOCK_BYTES: usize>()` into a test for each scheme with tiny blocks,
/// and two with default ones. Tiny blocks hold four entries, and the B-tree's nodes then hold three.
#[macro_export]
macro_rules! for_every_shape {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            $crate::shape_tests!($test, 0,
                avl_tiny red_black_tiny weight_balanced_tiny treap_tiny b_tree_tiny);
            $crate::shape_tests!($test, jointree::DEFAULT_BLOCK_BYTES,
                avl_default = AVL, b_tree_default = B_TREE);
        }
    )+};
}

/// The same for a test in which the scheme plays no part: `name::tiny`, and `name::default` on the
/// shape of `Set` and `Map`.
#[macro_export]
macro_rules! for_both_block_sizes {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            $crate::shape_tests!($test, 0, tiny = B_TREE);
            $crate::shape_tests!($test, jointree::DEFAULT_BLOCK_BYTES, default = DEFAULT);
        }
    )+};
}

/// One test for each scheme, at one block size.
#[macro_export]
macro_rules! shape_tests {
    ($test:ident, $bytes:expr, $avl:ident $red_black:ident $weight:ident $treap:ident $b_tree:ident) => {
        $crate::shape_tests!($test, $bytes, $avl = AVL, $red_black = RED_BLACK,
            $weight = WEIGHT_BALANCED, $treap = TREAP, $b_tree = B_TREE);
    };
    ($test:ident, $bytes:expr, $($name:ident = $scheme:ident),+) => {$(
        #[test]
        fn $name() {
            super::$test::<{ jointree::scheme::$scheme }, { $bytes }>();
        }
    )+};
}
