//! Macros that repeat a test for every scheme and block size.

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
