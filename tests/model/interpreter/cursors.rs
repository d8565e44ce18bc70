//! The cursors that seek, own and edit: the operations, the calls, and their right answers.

use std::ops::{Bound, RangeBounds};

use arbitrary::Arbitrary;

use super::item::{Row, blend};
use super::op::{Key, Span};
use super::places::positions;
use super::pool::{Collection, Pool};
use super::rows::build;
use super::turn::Turn;

#[derive(Arbitrary, Clone, Debug)]
pub enum CursorOp {
    Borrowed(Start, [Move; 8]),
    Owned([Move; 8]),
    Editing(Start, [Edit; 12]),
}

/// The gap that `upper_bound` or `lower_bound` finds.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Start {
    pub upper: bool,
    pub bound: Bound<Key>,
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Move {
    Step {
        forward: bool,
        count: u8,
    },
    Seek(Key),
    /// Seeks a key this far from the one after the cursor.
    SeekNear(i8),
    SeekBy(Span),
}

#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Edit {
    Step {
        forward: bool,
    },
    Peek {
        forward: bool,
    },
    Seek(Key),
    /// Offers a key up to two below the one after the cursor, so that some fit and some do not.
    Insert {
        before: bool,
        below: u8,
    },
    Remove {
        forward: bool,
        count: u8,
    },
}

/// The key at `offset` from that of the entry after a cursor, or from the end of the universe.
pub fn near(next: Option<Row>, offset: i8, turn: &Turn) -> Key {
    let base = next.map_or(turn.universe, |row| row.key);
    Key(base.saturating_add_signed(offset.into()) as u16)
}

macro_rules! start_cursor {
    ($collection:expr, $start:ident, $turn:ident, $lower:ident, $upper:ident) => {{
        let bound = $start.bound.map(|key| $turn.key::<K>(key));
        match $start.upper {
            true => $collection.$upper(bound.as_ref().map(K::query)),
            false => $collection.$lower(bound.as_ref().map(K::query)),
        }
    }};
}

macro_rules! move_cursor {
    ($cursor:ident, $moves:ident, $turn:ident) => {
        for step in $moves {
            match step {
                Move::Step { forward, count } => {
                    for _ in 0..=count % 64 {
                        $turn.maybe(if forward {
                            $cursor.next()
                        } else {
                            $cursor.prev()
                        });
                    }
                }
                Move::Seek(key) => $cursor.seek($turn.key::<K>(key).query()),
                Move::SeekNear(offset) => {
                    let key = near($cursor.peek_next().map(Visit::visit), offset / 8, $turn);
                    $cursor.seek($turn.key::<K>(key).query());
                }
                Move::SeekBy(span) => $cursor.seek_by($turn.comparator(span)),
            }
            $turn.count($cursor.index());
            $turn.maybe($cursor.peek_prev());
            $turn.maybe($cursor.peek_next());
        }
    };
}

/// `$face` is `set` or `map`.
macro_rules! cursor_calls {
    ($face:ident, $pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            CursorOp::Borrowed(start, moves) => {
                let mut cursor =
                    start_cursor!($pool.target(), start, $turn, lower_bound, upper_bound);
                move_cursor!(cursor, moves, $turn);
            }
            CursorOp::Owned(moves) => {
                let mut cursor = $pool.owned_target().into_cursor();
                move_cursor!(cursor, moves, $turn);
            }
            CursorOp::Editing(start, edits) => {
                let mut cursor =
                    start_cursor!($pool.edit(), start, $turn, lower_bound_mut, upper_bound_mut);
                for edit in edits {
                    edit_at_cursor!($face, cursor, edit, $turn);
                    $turn.count(cursor.as_cursor().index());
                }
            }
        }
    };
}

macro_rules! edit_at_cursor {
    ($face:ident, $cursor:ident, $edit:ident, $turn:ident) => {
        match $edit {
            Edit::Step { forward } => $turn.maybe(look!($face, $cursor, forward, true)),
            Edit::Peek { forward } => $turn.maybe(look!($face, $cursor, forward, false)),
            Edit::Seek(key) => $cursor.seek($turn.key::<K>(key).query()),
            Edit::Insert { before, below } => {
                let next = $cursor.as_cursor().peek_next().map(Visit::visit);
                let entry = Self::make_entry($turn.row(near(next, -((below % 3) as i8), $turn)));
                $turn.flag(match before {
                    true => with_entry!($face, $cursor.insert_before(entry)).is_ok(),
                    false => with_entry!($face, $cursor.insert_after(entry)).is_ok(),
                });
            }
            Edit::Remove { forward, count } => {
                for _ in 0..=count % 4 {
                    $turn.maybe(if forward {
                        $cursor.remove_next()
                    } else {
                        $cursor.remove_prev()
                    });
                }
            }
        }
    };
}

/// The row on one side of an editing cursor, which passes it or stays.
macro_rules! look {
    (set, $cursor:ident, $forward:expr, $passes:expr) => {
        match ($forward, $passes) {
            (true, true) => $cursor.next().map(Visit::visit),
            (false, true) => $cursor.prev().map(Visit::visit),
            (true, false) => $cursor.peek_next().map(Visit::visit),
            (false, false) => $cursor.peek_prev().map(Visit::visit),
        }
    };
    (map, $cursor:ident, $forward:expr, $passes:expr) => {
        S::look(&mut $cursor, $forward, $passes)
    };
}

macro_rules! with_entry {
    (set, $cursor:ident.$call:ident($entry:ident)) => {
        $cursor.$call($entry)
    };
    (map, $cursor:ident.$call:ident($entry:ident)) => {
        $cursor.$call($entry.0, $entry.1)
    };
}

/// A cursor on plain rows.
struct Gap {
    rows: Vec<Row>,
    index: usize,
}

impl Gap {
    fn new(rows: Vec<Row>, Start { upper, bound }: Start, turn: &Turn) -> Self {
        let bound = bound.map(|key| turn.number(key));
        let index = rows.partition_point(|row| match upper {
            true => (Bound::Unbounded, bound).contains(&row.key),
            false => !(bound, Bound::Unbounded).contains(&row.key),
        });
        Gap { rows, index }
    }

    /// The position of the neighbour on one side.
    fn beside(&self, forward: bool) -> Option<usize> {
        let at = self.index.checked_sub((!forward).into())?;
        (at < self.rows.len()).then_some(at)
    }

    fn peek(&self, forward: bool) -> Option<Row> {
        Some(self.rows[self.beside(forward)?])
    }

    fn step(&mut self, forward: bool) {
        if let Some(at) = self.beside(forward) {
            self.index = at + usize::from(forward);
        }
    }

    fn seek(&mut self, key: Key, turn: &Turn) {
        self.index = self.rows.partition_point(|row| row.key < turn.number(key));
    }

    fn make(&mut self, step: Move, turn: &mut Turn) {
        match step {
            Move::Step { forward, count } => {
                for _ in 0..=count % 64 {
                    turn.maybe(self.peek(forward));
                    self.step(forward);
                }
            }
            Move::Seek(key) => self.seek(key, turn),
            Move::SeekNear(offset) => self.seek(near(self.peek(true), offset / 8, turn), turn),
            Move::SeekBy(span) => self.index = positions(&self.rows, span, turn).start,
        }
        turn.count(self.index);
        turn.maybe(self.peek(false));
        turn.maybe(self.peek(true));
    }

    fn edit(&mut self, edit: Edit, turn: &mut Turn) {
        match edit {
            Edit::Step { forward } | Edit::Peek { forward } => {
                turn.maybe(self.peek(forward));
                if let Some(at) = self.beside(forward).filter(|_| turn.lends_values) {
                    self.rows[at].value = blend(self.rows[at].value, 1);
                }
                if let Edit::Step { .. } = edit {
                    self.step(forward);
                }
            }
            Edit::Seek(key) => self.seek(key, turn),
            Edit::Insert { before, below } => {
                let row = turn.row(near(self.peek(true), -((below % 3) as i8), turn));
                let fits = self.peek(false).is_none_or(|prev| prev.key < row.key)
                    && self.peek(true).is_none_or(|next| row.key < next.key);
                turn.flag(fits);
                if fits {
                    self.rows.insert(self.index, row);
                    self.index += usize::from(before);
                }
            }
            Edit::Remove { forward, count } => {
                for _ in 0..=count % 4 {
                    let at = self.beside(forward);
                    turn.maybe(at.map(|at| self.rows.remove(at)));
                    self.index = at.unwrap_or(self.index);
                }
            }
        }
        turn.count(self.index);
    }
}

pub fn oracle<C: Collection>(pool: &mut Pool<C>, op: &CursorOp, turn: &mut Turn) {
    match *op {
        CursorOp::Borrowed(start, moves) => {
            let mut gap = Gap::new(pool.target().rows(), start, turn);
            moves.into_iter().for_each(|step| gap.make(step, turn));
        }
        CursorOp::Owned(moves) => {
            let rows = pool.owned_target().rows();
            let mut gap = Gap { rows, index: 0 };
            moves.into_iter().for_each(|step| gap.make(step, turn));
        }
        CursorOp::Editing(start, edits) => {
            let mut gap = Gap::new(pool.target().rows(), start, turn);
            edits.into_iter().for_each(|edit| gap.edit(edit, turn));
            *pool.edit() = build(gap.rows);
        }
    }
}
