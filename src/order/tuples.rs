//! A tuple of orders is an order on tuples: by the first parts, and by the next where those are equal.

use std::cmp::Ordering;

use super::{Order, head};

macro_rules! lexicographic {
    ($(#[$doc:meta])* $($part:ident $order:ident $index:tt),+) => {
        $(#[$doc])*
        impl<$($part, $order: Order<$part>),+> Order<($($part,)+)> for ($($order,)+) {
            #[inline(always)]
            fn compare(&self, a: &($($part,)+), b: &($($part,)+)) -> Ordering {
                Ordering::Equal$(.then_with(|| self.$index.compare(&a.$index, &b.$index)))+
            }

            #[inline]
            fn agrees_with(&self, other: &Self) -> bool {
                $((size_of::<$order>() == 0 || self.$index.agrees_with(&other.$index)))&&+
            }

            #[inline(always)]
            fn image(&self, key: &($($part,)+)) -> Option<u64> {
                (self.0.image(&key.0)).or_else(|| Some(head(self.0.bytes(&key.0)?, 0)))
            }
        }
    };
}

lexicographic! {
    /// Orders pairs, each part by its own order. A pair's image is that of its first part, or else the
    /// first eight of that part's bytes.
    ///
    /// ```
    /// use jointree::order::{Natural, Order, Total};
    ///
    /// assert!((Total, Natural).compare(&(0.5, 'b'), &(0.5, 'a')).is_gt());
    /// ```
    A OA 0, B OB 1
}

lexicographic! {
    /// Orders triples in the same way as pairs.
    A OA 0, B OB 1, C OC 2
}
