//! The methods and operators of set algebra.

/// The named set operations, which fork.
macro_rules! algebra_methods {
    () => {
        fn combine(&self, keep: Keep, other: &Self) -> Self {
            Self {
                tree: Operation::new(keep, &Natural)
                    .parallel()
                    .run(self.tree.clone(), other.tree.span()),
            }
        }

        /// The entries whose keys are in either. Of equal keys, the entry of `self` stays.
        ///
        /// For sizes m ≤ n the work is O(m log(n/m + 1)), and less where the two share subtrees or
        /// their ranges do not overlap. Large inputs are combined in parallel, in the caller's rayon
        /// pool. `&a | &b` stays on the calling thread.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = holds!(a.union(&b) => 1 'a', 2 'b', 3 'y')]
        /// ```
        #[must_use]
        pub fn union(&self, other: &Self) -> Self {
            self.combine(Keep::UNION, other)
        }

        /// The entries of `self` whose keys are in `other`. It costs and forks as
        /// [`union`](Self::union) does. `&a & &b` stays on the calling thread.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = holds!(a.intersection(&b) => 2 'b')]
        /// ```
        #[must_use]
        pub fn intersection(&self, other: &Self) -> Self {
            self.combine(Keep::INTERSECTION, other)
        }

        /// The entries of `self` whose keys are not in `other`. It costs and forks as
        /// [`union`](Self::union) does. `&a - &b` stays on the calling thread.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = holds!(a.difference(&b) => 1 'a')]
        /// ```
        #[must_use]
        pub fn difference(&self, other: &Self) -> Self {
            self.combine(Keep::DIFFERENCE, other)
        }

        /// The entries whose keys are in just one of the two. It costs and forks as
        /// [`union`](Self::union) does. `&a ^ &b` stays on the calling thread.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = holds!(a.symmetric_difference(&b) => 1 'a', 3 'y')]
        /// ```
        #[must_use]
        pub fn symmetric_difference(&self, other: &Self) -> Self {
            self.combine(Keep::SYMMETRIC_DIFFERENCE, other)
        }

        fn combine_all(keep: Keep, all: impl IntoIterator<Item: Borrow<Self>>) -> Self {
            let mut trees: Vec<_> = all
                .into_iter()
                .map(|each| Borrow::<Self>::borrow(&each).tree.clone())
                .collect();
            crate::unwind::keep(
                Self {
                    tree: crate::algebra::fold_all(keep, &mut trees, &Natural),
                },
                trees,
            )
        }

        /// The union of all, in parallel, in O(n log k) for k collections of n entries in all. Of
        /// equal keys, the earliest collection's entry stays.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = concat!("let all = jointree::", face!(), "::union_all([&a, &b]);")]
        #[doc = holds!(all => 1 'a', 2 'b', 3 'y')]
        /// ```
        #[must_use]
        pub fn union_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self {
            Self::combine_all(Keep::UNION, all)
        }

        /// The entries of the first collection whose keys are in all the others; of no collections,
        /// none. Each step is an [`intersection`](Self::intersection), with the smallest first.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        #[doc = concat!("let common = jointree::", face!(), "::intersection_all([&a, &b]);")]
        #[doc = holds!(common => 2 'b')]
        /// ```
        #[must_use]
        pub fn intersection_all(all: impl IntoIterator<Item: Borrow<Self>>) -> Self {
            Self::combine_all(Keep::INTERSECTION, all)
        }

        /// How many keys are in both. It builds nothing, and costs and forks as
        /// [`union`](Self::union) does.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        #[doc = given!(b: 2 'x', 3 'y')]
        /// assert_eq!(a.intersection_len(&b), 1);
        /// ```
        #[must_use]
        pub fn intersection_len(&self, other: &Self) -> usize {
            crate::algebra::count::intersection_len(self.tree.span(), other.tree.span(), &Natural)
        }

        fn cut_by(&self, keep: Keep, keys: &impl Keyed<K>) -> Self {
            let keys = Span::of(keys.keyed_tree().keys_only());
            Self {
                tree: Operation::by_keys(keep, &Natural)
                    .parallel()
                    .run(self.tree.clone(), keys),
            }
        }

        /// The entries whose keys are in `keys`, a set or any map. It costs and forks as
        /// [`union`](Self::union) does.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// let prices = jointree::Map::from([(2, 9.5), (3, 1.0)]);
        #[doc = holds!(a.restrict(&prices) => 2 'b')]
        /// ```
        #[must_use]
        pub fn restrict(&self, keys: &impl Keyed<K>) -> Self {
            self.cut_by(Keep::INTERSECTION, keys)
        }

        /// The entries whose keys are not in `keys`, a set or any map. It costs and forks as
        /// [`union`](Self::union) does.
        ///
        /// ```
        #[doc = given!(a: 1 'a', 2 'b')]
        /// let banned = jointree::Set::from([2, 3]);
        #[doc = holds!(a.without(&banned) => 1 'a')]
        /// ```
        #[must_use]
        pub fn without(&self, keys: &impl Keyed<K>) -> Self {
            self.cut_by(Keep::DIFFERENCE, keys)
        }
    };
}

/// `|`, `&`, `-`, `^` and their assigning forms, with each side by value or by reference.
macro_rules! operators {
    ($generics:tt $type:ty) => {
        operators!($generics $type, BitOr bitor, BitOrAssign bitor_assign, UNION, "union");
        operators!($generics $type, BitAnd bitand, BitAndAssign bitand_assign, INTERSECTION, "intersection");
        operators!($generics $type, Sub sub, SubAssign sub_assign, DIFFERENCE, "difference");
        operators!($generics $type, BitXor bitxor, BitXorAssign bitxor_assign, SYMMETRIC_DIFFERENCE, "symmetric difference");
    };
    ($generics:tt $type:ty, $Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident, $name:literal) => {
        operators!(@right $generics $type, $type, $Op $op, $Assign $assign, $keep, $name);
        operators!(@right $generics $type, &$type, $Op $op, $Assign $assign, $keep, $name);
    };
    (@right [$($generics:tt)*] $type:ty, $right:ty, $Op:ident $op:ident, $Assign:ident $assign:ident, $keep:ident, $name:literal) => {
        #[doc = concat!("The ", $name, ", on the calling thread, reusing the left side's unshared nodes.")]
        impl<$($generics)*> std::ops::$Assign<$right> for $type {
            fn $assign(&mut self, other: $right) {
                self.tree = Operation::new(Keep::$keep, &Natural).run(self.tree.take(), other.tree.span());
            }
        }

        #[doc = concat!("The ", $name, ", on the calling thread, reusing the left side's unshared nodes.")]
        impl<$($generics)*> std::ops::$Op<$right> for $type {
            type Output = $type;

            fn $op(mut self, other: $right) -> $type {
                std::ops::$Assign::$assign(&mut self, other);
                self
            }
        }

        #[doc = concat!("The ", $name, ", on the calling thread.")]
        impl<$($generics)*> std::ops::$Op<$right> for &$type {
            type Output = $type;

            fn $op(self, other: $right) -> $type {
                std::ops::$Op::$op(self.clone(), other)
            }
        }
    };
}

pub(crate) use {algebra_methods, operators};
