//! The traits of what a node or a block stores about its entries.

/// A type with an associative way to combine two values, and a value that changes nothing.
///
/// ```
/// use jointree::Monoid;
///
/// #[derive(Clone)]
/// struct Text(String);
///
/// impl Monoid for Text {
///     fn identity() -> Self {
///         Text(String::new())
///     }
///     fn combine(&self, right: &Self) -> Self {
///         Text(format!("{}{}", self.0, right.0))
///     }
/// }
/// assert_eq!(Text("a".into()).combine(&Text::identity()).0, "a");
/// ```
pub trait Monoid: Clone {
    /// The summary of nothing: combining with it, on either side, changes nothing.
    fn identity() -> Self;

    /// The summary of `self`'s entries followed by `right`'s. It must be associative, and need not
    /// commute. Where it is only nearly associative, as with floats, results depend on the tree's
    /// shape.
    #[must_use]
    fn combine(&self, right: &Self) -> Self;
}

/// A [`Monoid`] that summarises the entries of a map.
///
/// A summary of size zero has only one value, so it is never computed.
///
/// ```
/// use jointree::{AugMap, Monoid, Summary};
///
/// #[derive(Clone)]
/// struct Bytes(usize);
///
/// impl Monoid for Bytes {
///     fn identity() -> Self {
///         Bytes(0)
///     }
///     fn combine(&self, right: &Self) -> Self {
///         Bytes(self.0 + right.0)
///     }
/// }
/// impl<K> Summary<K, &str> for Bytes {
///     fn of(_key: &K, text: &&str) -> Self {
///         Bytes(text.len())
///     }
/// }
/// let lines: AugMap<u32, &str, Bytes> = [(1, "to be"), (2, "or")].into();
/// assert_eq!(lines.summary().0, 7);
/// ```
pub trait Summary<K, V>: Monoid {
    /// The summary of one entry.
    fn of(key: &K, value: &V) -> Self;
}

impl Monoid for () {
    fn identity() -> Self {}
    fn combine(&self, _right: &Self) -> Self {}
}

impl<K, V> Summary<K, V> for () {
    fn of(_key: &K, _value: &V) -> Self {}
}
