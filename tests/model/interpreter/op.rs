//! The operations, as data. Each acts on the step's target, reads its other collection where it
//! needs two, and stores a new collection, if it makes one, in the step's output slot.

use std::ops::Bound;

use arbitrary::Arbitrary;

use super::cursors::CursorOp;
use super::item::{Row, tick};
use super::patches::PatchOp;
use super::places::PlaceOp;
use super::walk::Walk;

#[derive(Arbitrary, Clone, Debug)]
pub struct Step {
    pub slots: Slots,
    /// Whether the call is made inside `jointree::sequential`.
    pub sequential: bool,
    pub op: Op,
}

/// Places in the pool, modulo its size. They may coincide.
#[derive(Arbitrary, Clone, Copy, Debug, Default)]
pub struct Slots {
    pub target: u8,
    pub other: u8,
    pub output: u8,
    /// Whether a call that consumes the target gets the collection itself, or a clone.
    pub take_target: bool,
    pub take_other: bool,
}

/// A collection skips the groups that it does not have.
#[derive(Arbitrary, Clone, Debug)]
pub enum Op {
    Whole(WholeOp),
    Key(KeyOp),
    Set(SetOp),
    Mut(MutOp),
    Order(OrderOp),
    Bulk(BulkOp),
    Algebra(AlgebraOp),
    Map(MapOp),
    Summary(SummaryOp),
    Place(PlaceOp),
    Cursor(CursorOp),
    Patch(PatchOp),
}

/// std's calls that read the same on sets and maps.
#[derive(Arbitrary, Clone, Debug)]
pub enum WholeOp {
    Clear,
    Clone,
    CloneFrom,
    Collect(Keys),
    FromArray([Key; 3]),
    Extend(Keys),
    Append,
    SplitOff(Key),
    Pop { last: bool, count: u8 },
    Compare,
}

/// std's calls that sets and maps spell differently.
#[derive(Arbitrary, Clone, Debug)]
pub enum KeyOp {
    Insert(Key),
    InsertEach(Keys),
    Remove(Key),
    RemoveEach(Keys),
    Take(Key),
    Get(Key),
    Ends,
    Retain(Filter),
}

/// std's calls on sets alone.
#[derive(Arbitrary, Clone, Debug)]
pub enum SetOp {
    Replace(Key),
    ExtractIf(Span, Filter, Option<u8>),
    Relations,
    Lazy(Algebra, Option<u8>),
}

/// std's calls that hand out `&mut V`: maps without a summary.
#[derive(Arbitrary, Clone, Debug)]
pub enum MutOp {
    GetMut(Key),
    /// The first key in the span. std lacks this one.
    GetMutBy(Span),
    Entry(Key, EntryUse),
    EndEntry {
        last: bool,
        then: OccupiedUse,
    },
    IterMut(Walk),
    ValuesMut(Walk),
    RangeMut(Span, Walk),
    ExtractIf(Span, Filter, Option<u8>),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum EntryUse {
    OrInsert,
    OrInsertWith,
    OrInsertWithKey,
    OrDefault,
    AndModify,
    InsertEntry(OccupiedUse),
    Match(VacantUse, OccupiedUse),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum VacantUse {
    IntoKey,
    Insert,
    InsertEntry(OccupiedUse),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum OccupiedUse {
    Read,
    GetMut,
    IntoMut,
    Insert,
    Remove,
    RemoveEntry,
}

/// Join, split, order statistics and iterators.
#[derive(Arbitrary, Clone, Debug)]
pub enum OrderOp {
    /// The target's keys below this one, and the other's above it.
    Join(Key),
    Concat(Key),
    Split(Key),
    SplitAt(Key),
    Slice(Span),
    RemoveRange(Span),
    Locate(Key),
    Iter(Walk),
    IntoIter(Walk),
    Range(Span, Walk),
    RangeAt(Span, Walk),
    RangeBy(Span, Walk),
}

#[derive(Arbitrary, Clone, Debug)]
pub enum BulkOp {
    FromSorted(Keys),
    InsertMany(Keys),
    RemoveMany(Keys),
    FindMany(Keys),
    Filter(Filter),
    ParIter(Option<Span>, u8),
    ParCollect(Keys),
    ParExtend(Keys),
    Diff,
    ShrinkToFit,
    ThroughStd,
    Serialize,
    Deserialize(Keys),
}

#[derive(Arbitrary, Clone, Debug)]
pub enum AlgebraOp {
    Named(Algebra),
    Operator(Algebra, Form),
    UnionAll(Vec<u8>),
    IntersectionAll(Vec<u8>),
    IntersectionLen,
    /// `restrict` or `without`; `across` cuts a set by a map, or a map by a set.
    Cut {
        keep: bool,
        across: bool,
    },
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Algebra {
    Union,
    Intersection,
    Difference,
    SymmetricDifference,
}

/// How an operator gets its left and right sides.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Form {
    RefRef,
    RefValue,
    ValueRef,
    ValueValue,
    AssignRef,
    AssignValue,
}

/// This crate's calls on every map.
#[derive(Arbitrary, Clone, Debug)]
pub enum MapOp {
    UnionWith,
    IntersectionWith,
    DifferenceWith(Filter),
    Modify(Key),
    Alter {
        key: Key,
        keep: bool,
    },
    MapValues,
    ZipWith,
    /// Values count as the same if their parity is.
    DiffBy,
    KeySet,
    Project {
        values: bool,
        owned: bool,
        walk: Walk,
    },
}

/// Maps with a summary.
#[derive(Arbitrary, Clone, Debug)]
pub enum SummaryOp {
    Range(Span),
    /// The entries whose value is at least this.
    Where(Option<Span>, u16, Walk),
    /// The entry at which the running count reaches this.
    Find {
        count: Key,
        from_top: bool,
    },
}

/// A key or an index, modulo the model's universe.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Key(pub u16);

#[derive(Arbitrary, Clone, Debug)]
pub enum Keys {
    List(Vec<Key>),
    /// Ascending, but for wrapping around the universe.
    Run {
        start: Key,
        len: Key,
        stride: u8,
    },
    /// Unsorted, with repeats.
    Scatter {
        seed: u8,
        len: Key,
    },
}

/// The two ends of a range, in either order.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Span(pub Bound<Key>, pub Bound<Key>);

/// Accepts runs of keys, from single ones to long stretches.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Filter {
    mask: u8,
    shift: u8,
}

impl Filter {
    pub fn accepts(self, row: Row) -> bool {
        tick();
        self.mask >> ((row.key >> (self.shift % 9)) % 8) & 1 == 1
    }
}
