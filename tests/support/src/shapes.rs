//! Macros that repeat a test for several shapes of tree. Each shape is a copy of the engine to
//! compile, for each type of entry.

/// Turns each `fn name<const SCHEME: u8, const BLOCK_BYTES: usize>()` into eight tests, from
/// `name::avl_tiny` to `name::treap_default`. Tiny blocks hold four entries.
#[macro_export]
macro_rules! for_every_shape {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            $crate::shape_tests!($test, 0,
                avl_tiny red_black_tiny weight_balanced_tiny treap_tiny);
            $crate::shape_tests!($test, jointree::DEFAULT_BLOCK_BYTES,
                avl_default red_black_default weight_balanced_default treap_default);
        }
    )+};
}

/// The same for a test in which the scheme plays no part: `name::tiny`, and `name::default` on the
/// shape of `Set` and `Map`.
#[macro_export]
macro_rules! for_both_block_sizes {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            $crate::shape_tests!($test, 0, tiny = TREAP);
            $crate::shape_tests!($test, jointree::DEFAULT_BLOCK_BYTES, default = DEFAULT);
        }
    )+};
}

/// One test for each scheme, at one block size.
#[macro_export]
macro_rules! shape_tests {
    ($test:ident, $bytes:expr, $avl:ident $red_black:ident $weight:ident $treap:ident) => {
        $crate::shape_tests!($test, $bytes, $avl = AVL, $red_black = RED_BLACK,
            $weight = WEIGHT_BALANCED, $treap = TREAP);
    };
    ($test:ident, $bytes:expr, $($name:ident = $scheme:ident),+) => {$(
        #[test]
        fn $name() {
            super::$test::<{ jointree::scheme::$scheme }, { $bytes }>();
        }
    )+};
}
