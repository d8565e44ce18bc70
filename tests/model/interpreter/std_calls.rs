//! The calls that std's collections have too. Each macro is the body of a `Collection::apply` arm,
//! and is expanded both for this crate's type and for std's.

/// The part of a `Collection` impl for a type that is `Clone`.
macro_rules! clones {
    () => {
        fn duplicate(&self) -> Self {
            self.clone()
        }

        fn duplicate_from(&mut self, source: &Self) {
            self.clone_from(source);
        }
    };
}

macro_rules! whole_calls {
    ($pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            WholeOp::Clear => $pool.edit().clear(),
            WholeOp::Clone => $pool.output($pool.target().duplicate()),
            WholeOp::CloneFrom => {
                let source = $pool.other().duplicate();
                $pool.edit().duplicate_from(&source);
            }
            WholeOp::Collect(ref keys) => $pool.output(Self::entries($turn.rows(keys)).collect()),
            WholeOp::FromArray(keys) => {
                $pool.output(Self::from(keys.map(|key| Self::make_entry($turn.row(key)))));
            }
            WholeOp::Extend(ref keys) => $pool.edit().extend(Self::entries($turn.rows(keys))),
            WholeOp::Append => {
                let mut other = $pool.owned_other();
                $pool.edit().append(&mut other);
                $turn.flag(other.is_empty());
            }
            WholeOp::SplitOff(key) => {
                let key = $turn.key::<Self::Key>(key);
                let upper = $pool.edit().split_off(key.query());
                $pool.output(upper);
            }
            WholeOp::Pop { last, count } => {
                let target = $pool.edit();
                for _ in 0..=count % 16 {
                    $turn.maybe(if last {
                        target.pop_last()
                    } else {
                        target.pop_first()
                    });
                }
            }
            WholeOp::Compare => {
                use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
                let (left, right) = ($pool.target(), $pool.other());
                let hasher = BuildHasherDefault::<DefaultHasher>::new();
                $turn.count(left.len());
                $turn.flag(left.is_empty());
                $turn.flag(left == right);
                $turn.flag(left.cmp(right) == left.iter().cmp(right));
                if $turn.ascending {
                    $turn.flag(left < right);
                    $turn.count((left.cmp(right) as isize + 1) as usize);
                }
                $turn.flag(hasher.hash_one(left) == hasher.hash_one(right));
            }
        }
    };
}

/// `$face` is `set` or `map`.
macro_rules! key_calls {
    ($face:ident, $pool:ident, $op:ident, $turn:ident) => {
        match *$op {
            KeyOp::Insert(key) => {
                let entry = Self::make_entry($turn.row(key));
                key_call!($face insert, $pool.edit(), entry, $turn);
            }
            KeyOp::InsertEach(ref keys) => {
                for entry in Self::entries($turn.rows(keys)) {
                    key_call!($face insert, $pool.edit(), entry, $turn);
                }
            }
            KeyOp::Remove(key) => {
                let key = $turn.key::<Self::Key>(key);
                key_call!($face remove, $pool.edit(), key.query(), $turn);
            }
            KeyOp::RemoveEach(ref keys) => {
                for key in &$turn.keys::<Self::Key>(keys) {
                    key_call!($face remove, $pool.edit(), key.query(), $turn);
                }
            }
            KeyOp::Take(key) => {
                let key = $turn.key::<Self::Key>(key);
                key_call!($face take, $pool.edit(), key.query(), $turn);
            }
            KeyOp::Get(key) => {
                let key = $turn.key::<Self::Key>(key);
                key_call!($face get, $pool.target(), key.query(), $turn);
            }
            KeyOp::Ends => key_call!($face ends, $pool.target(), $turn),
            KeyOp::Retain(filter) => key_call!($face retain, $pool.edit(), filter),
        }
    };
}

macro_rules! key_call {
    (set insert, $set:expr, $key:expr, $turn:ident) => {
        $turn.flag($set.insert($key))
    };
    (map insert, $map:expr, $entry:expr, $turn:ident) => {
        $turn.maybe($map.insert($entry.0, $entry.1))
    };
    (set remove, $set:expr, $key:expr, $turn:ident) => {
        $turn.flag($set.remove($key))
    };
    (map remove, $map:expr, $key:expr, $turn:ident) => {
        $turn.maybe($map.remove($key))
    };
    (set take, $set:expr, $key:expr, $turn:ident) => {
        $turn.maybe($set.take($key))
    };
    (map take, $map:expr, $key:expr, $turn:ident) => {
        $turn.maybe($map.remove_entry($key))
    };
    (set get, $set:expr, $key:expr, $turn:ident) => {{
        $turn.flag($set.contains($key));
        $turn.maybe($set.get($key));
    }};
    (map get, $map:expr, $key:expr, $turn:ident) => {{
        $turn.maybe($map.get($key));
        $turn.maybe($map.get_key_value($key));
        $turn.maybe($map.contains_key($key).then(|| &$map[$key]));
    }};
    (set ends, $set:expr, $turn:ident) => {{
        $turn.maybe($set.first());
        $turn.maybe($set.last());
    }};
    (map ends, $map:expr, $turn:ident) => {{
        $turn.maybe($map.first_key_value());
        $turn.maybe($map.last_key_value());
    }};
    (set retain, $set:expr, $filter:ident) => {
        $set.retain(|key| $filter.accepts(key.visit()))
    };
    (map retain, $map:expr, $filter:ident) => {
        $map.retain(|key, value| $filter.accepts((key, value).visit()))
    };
}

/// The names are those of the four lazy set operations.
macro_rules! set_calls {
    ($pool:ident, $op:ident, $turn:ident, $or:ident $and:ident $minus:ident $xor:ident) => {
        match *$op {
            SetOp::Replace(key) => {
                let key = Self::make_entry($turn.row(key));
                $turn.maybe($pool.edit().replace(key));
            }
            SetOp::ExtractIf(span, filter, count) => {
                let span = $turn.span::<Self::Key>(span);
                let span = (span.0.as_ref(), span.1.as_ref());
                let taken = $pool
                    .edit()
                    .extract_if(span, |key| filter.accepts(key.visit()));
                $turn.all(taken.take(limit(count)));
            }
            SetOp::Relations => {
                let (left, right) = ($pool.target(), $pool.other());
                $turn.flag(left.is_subset(right));
                $turn.flag(left.is_superset(right));
                $turn.flag(left.is_disjoint(right));
            }
            SetOp::Lazy(algebra, count) => {
                let (left, right) = ($pool.target(), $pool.other());
                let keys: &mut dyn Iterator<Item = &Self::Key> = match algebra {
                    Algebra::Union => &mut left.$or(right),
                    Algebra::Intersection => &mut left.$and(right),
                    Algebra::Difference => &mut left.$minus(right),
                    Algebra::SymmetricDifference => &mut left.$xor(right),
                };
                let (least, most) = keys.size_hint();
                // Which side's key std's lazy intersection yields depends on the sizes.
                let keys: Vec<u64> = keys.take(limit(count)).map(Item::number).collect();
                $turn.flag(least.min(limit(count)) <= keys.len());
                $turn.flag(most.is_none_or(|most| keys.len() <= most));
                $turn.all(keys);
            }
        }
    };
}

/// Expects `Entry` in scope. Takes the types of the keys and values, and `get_mut_by` or a stand-in.
macro_rules! mut_calls {
    ($pool:ident, $op:ident, $turn:ident, $key:ty, $value:ty, $get_mut_by:expr) => {
        match *$op {
            MutOp::GetMut(key) => {
                let key = $turn.key::<$key>(key);
                $turn.maybe($pool.edit().get_mut(key.query()));
            }
            MutOp::GetMutBy(span) => $turn.maybe($get_mut_by($pool.edit(), $turn.comparator(span))),
            MutOp::Entry(key, then) => {
                let row = $turn.row(key);
                let entry = $pool.edit().entry(<$key>::make(row.key, row.tag));
                entry_calls!(entry, then, $turn, || <$value>::of(row.value));
            }
            MutOp::EndEntry { last, then } => {
                let map = $pool.edit();
                let entry = if last {
                    map.last_entry()
                } else {
                    map.first_entry()
                };
                $turn.flag(entry.is_some());
                if let Some(entry) = entry {
                    occupied_calls!(entry, then, $turn, <$value>::of(1));
                }
            }
            MutOp::IterMut(walk) => walk.exact($pool.edit().into_iter(), $turn),
            MutOp::ValuesMut(walk) => walk.exact($pool.edit().values_mut(), $turn),
            MutOp::RangeMut(span, walk) => {
                let span = $turn.span::<$key>(span);
                let range = $pool
                    .edit()
                    .range_mut::<<$key as Item>::Query, _>(queries(&span));
                walk.any(range, $turn);
            }
            MutOp::ExtractIf(span, filter, count) => {
                let span = $turn.span::<$key>(span);
                let span = (span.0.as_ref(), span.1.as_ref());
                let pick = |key: &$key, value: &mut $value| filter.accepts((key, value).visit());
                $turn.all($pool.edit().extract_if(span, pick).take(limit(count)));
            }
        }
    };
}

macro_rules! entry_calls {
    ($entry:ident, $then:ident, $turn:ident, $make:expr) => {{
        let make = || {
            tick();
            ($make)()
        };
        $turn.see($entry.key());
        let mut occupied = None;
        match $then {
            EntryUse::OrInsert => $turn.see($entry.or_insert(make())),
            EntryUse::OrInsertWith => $turn.see($entry.or_insert_with(make)),
            EntryUse::OrInsertWithKey => {
                let value = $entry.or_insert_with_key(|key| {
                    $turn.see(key);
                    make()
                });
                $turn.see(value);
            }
            EntryUse::AndModify => {
                $turn.see($entry.and_modify(|value| *value = make()).key());
            }
            EntryUse::InsertEntry(then) => occupied = Some(($entry.insert_entry(make()), then)),
            EntryUse::Match(if_vacant, if_occupied) => match ($entry, if_vacant) {
                (Entry::Occupied(entry), _) => occupied = Some((entry, if_occupied)),
                (Entry::Vacant(entry), VacantUse::IntoKey) => $turn.see(entry.into_key()),
                (Entry::Vacant(entry), VacantUse::Insert) => $turn.see(entry.insert(make())),
                (Entry::Vacant(entry), VacantUse::InsertEntry(then)) => {
                    occupied = Some((entry.insert_entry(make()), then));
                }
            },
            EntryUse::OrDefault => $turn.see($entry.or_default()),
        }
        if let Some((entry, then)) = occupied {
            occupied_calls!(entry, then, $turn, make());
        }
    }};
}

macro_rules! occupied_calls {
    ($entry:ident, $then:ident, $turn:ident, $value:expr) => {{
        let mut entry = $entry;
        match $then {
            OccupiedUse::Read => $turn.see((entry.key(), entry.get())),
            OccupiedUse::GetMut => $turn.see(entry.get_mut()),
            OccupiedUse::IntoMut => $turn.see(entry.into_mut()),
            OccupiedUse::Insert => $turn.see(entry.insert($value)),
            OccupiedUse::Remove => $turn.see(entry.remove()),
            OccupiedUse::RemoveEntry => $turn.see(entry.remove_entry()),
        }
    }};
}
