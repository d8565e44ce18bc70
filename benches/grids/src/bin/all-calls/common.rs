//! The jobs that read alike for sets and maps. Each macro takes the side, `ours` or `std`.

/// For every type.
macro_rules! common_jobs {
    ($side:ident, $key:expr) => {
        jobs! { $side;
            "remove" Unused: |this, _, input| input.each(|key| this.remove(key));
            "iter" Unused: |this, _, _| total(this.iter());
            "iter.first" Unused: |this, _, input| input.each(|_| black_box(&*this).iter().next().sum());
            "iter.last-20" Unused: |this, _, input| input.spans(|_, _| total(black_box(&*this).iter().rev().take(20)));
            "into_iter" Unused: |this, _, _| total(take(this));
            "into_iter.first" Unused: |this, _, _| take(this).into_iter().next();
            "range" Unused: |this, _, input| input.spans(|start, end| total(this.range::<K, _>(start..end)));
            "range.first" Unused: |this, _, input| input.each(|key| this.range::<K, _>(key..).next().sum());
            "range.last" Unused: |this, _, input| input.each(|key| this.range::<K, _>(..key).next_back().sum());
            "pop_first" Unused: |this, _, input| input.each(|_| this.pop_first());
            "pop_last" Unused: |this, _, input| input.each(|_| this.pop_last());
            "extend" Unused: |this, _, input| (this.extend(input.entries.drain(..)), this.len());
            "extend.20" Unused: |this, _, input| (input.batches(|batch| this.extend(batch)), this.len());
            "from_iter" Unused: |this, _, input| { *this = input.entries.drain(..).collect(); this.len() };
            "append" Like: |this, other, _| (this.append(other), this.len());
            "append.few" Few: |this, other, _| (this.append(other), this.len());
            "split_off" Unused: |this, other, input| { *other = this.split_off(&input.keys[0]); other.len() };
            "clear" Unused: |this, _, _| this.clear();
            "clone" Unused: |this, other, _| { *other = this.clone(); other.len() };
            "eq" Unused: |this, _, _| *this == *black_box(&*this);
            "cmp" Unused: |this, _, _| Ord::cmp(&*this, black_box(&*this)).is_eq();
            "hash" Unused: |this, _, _| BuildHasherDefault::<DefaultHasher>::new().hash_one(&*this) >> 32;
            "floor" Unused: |this, _, input| input.each(|key| this.floor(key).sum()),
                input.each(|key| this.range::<K, _>(..=key).next_back().sum());
            "ceiling" Unused: |this, _, input| input.each(|key| this.ceiling(key).sum()),
                input.each(|key| this.range::<K, _>(key..).next().sum());
            "predecessor" Unused: |this, _, input| input.each(|key| this.predecessor(key).sum()),
                input.each(|key| this.range::<K, _>(..key).next_back().sum());
            "successor" Unused: |this, _, input| input.each(|key| this.successor(key).sum()),
                input.each(|key| this.range::<K, _>((Excluded(key), Unbounded)).next().sum());
            "rank" Unused: |this, _, input| input.some(|key, _| this.rank(key)),
                input.some(|key, _| this.range::<K, _>(..key).count());
            "partition_point" Unused: |this, _, input| input.some(|key, _| this.partition_point(|other| other < key)),
                input.some(|key, _| this.range::<K, _>(..key).count());
            "select" Unused: |this, _, input| input.some(|_, at| this.select(at).sum()),
                input.some(|_, at| this.iter().nth(at).sum());
            "range_at" Unused: |this, _, input| input.some(|_, at| total(this.range_at(at..at + 10))),
                input.some(|_, at| total(this.iter().skip(at).take(10)));
            "remove_at" Unused: |this, _, input| input.some(|_, at| this.remove_at(at).is_some()),
                input.some(|_, at| this.remove(&$key(this.iter().nth(at).unwrap()).clone()).sum() > 0);
            "remove_range" Unused: |this, _, input| input.spans(|start, end| total(this.remove_range::<K, _>(start..end))),
                input.spans(|start, end| total(extract!(this, start.clone()..end.clone(), |_| true)));
            "remove_range_by" Unused: |this, _, input| input.spans(|start, end| total(this.remove_range_by(within(start, end)))),
                input.spans(|start, end| total(extract!(this, start.clone()..end.clone(), |_| true)));
            "remove_range_at" Unused: |this, _, input| total(this.remove_range_at(input.indexes[0]..)), {
                let key = $key(this.iter().nth(input.indexes[0]).unwrap()).clone();
                total(this.split_off(&key))
            };
            "get_by" Unused: |this, _, input| input.each(|key| this.get_by(|other| other.cmp(key)).is_some()),
                input.each(|key| this.get(key).is_some());
            "remove_by" Unused: |this, _, input| input.each(|key| this.remove_by(|other| other.cmp(key)).is_some()),
                input.each(|key| this.remove(key).sum() > 0);
            "range_by" Unused: |this, _, input| input.spans(|start, end| total(this.range_by(within(start, end)))),
                input.spans(|start, end| total(this.range::<K, _>(start..end)));
            "contains_many" Unused: |this, _, input| total(this.contains_many(&input.keys)),
                total(Vec::from_iter(input.keys.iter().map(|key| this.get(key).is_some())));
            "lower_bound+peek_next" Unused: |this, _, input| input.each(|key| this.lower_bound(Included(key)).peek_next().sum()),
                input.each(|key| this.range::<K, _>(key..).next().sum());
            "lower_bound_by+next" Unused: |this, _, input| input.each(|key| this.lower_bound_by(|other| other.cmp(key)).next().sum()),
                input.each(|key| this.range::<K, _>(key..).next().sum());
            "upper_bound+prev+peek_prev" Unused: |this, _, input| input.each(|key| {
                let mut cursor = this.upper_bound(Included(key));
                (cursor.prev().sum(), cursor.peek_prev().sum())
            }), input.each(|key| total(this.range::<K, _>(..=key).rev().take(2).map(Some)));
            "seek" Unused: |this, _, input| {
                let mut cursor = this.lower_bound::<K>(Unbounded);
                input.each(|key| (cursor.seek(key), cursor.peek_next().sum()))
            }, input.each(|key| this.range::<K, _>(key..).next().sum());
            "seek_by" Unused: |this, _, input| {
                let mut cursor = this.lower_bound::<K>(Unbounded);
                input.each(|key| (cursor.seek_by(|other| other.cmp(key)), cursor.peek_next().sum()))
            }, input.each(|key| this.range::<K, _>(key..).next().sum());
            "lower_bound_mut+remove_next" Unused: |this, _, input| input.spans(|key, _| this.lower_bound_mut(Included(key)).remove_next()),
                input.spans(|key, _| extract!(this, key.clone().., |_| true).next());
            "upper_bound_mut+remove_prev" Unused: |this, _, input| {
                let mut cursor = this.upper_bound_mut::<K>(Unbounded);
                input.each(|_| cursor.remove_prev())
            }, input.each(|_| this.pop_last());
        }
    };
}

/// For the types whose clones share.
macro_rules! sharing_jobs {
    ($side:ident, $C:ty, $key:expr, $owned:expr) => {
        jobs! { $side;
            "from_sorted_iter" Unused: |this, other, _| { *other = <$C>::from_sorted_iter(this.iter().map($owned)).unwrap(); other.len() },
                { *other = this.iter().map($owned).collect(); other.len() };
            "shrink_to_fit" Unused: |this, _, _| this.shrink_to_fit(), *this = take(this).into_iter().collect();
            "insert_many" Unused: |this, _, input| (this.insert_many(input.entries.drain(..)), this.len()),
                (this.extend(input.entries.drain(..)), this.len());
            "remove_many" Unused: |this, _, input| (this.remove_many(&input.keys), this.len()),
                (input.keys.iter().for_each(|key| _ = this.remove(key)), this.len());
            "slice" Unused: |this, _, input| input.spans(|start, end| this.slice::<K, _>(start..end).len()),
                input.spans(|start, end| <$C>::from_iter(this.range::<K, _>(start..end).map($owned)).len());
            "slice_by" Unused: |this, _, input| input.spans(|start, end| this.slice_by(within(start, end)).len()),
                input.spans(|start, end| <$C>::from_iter(this.range::<K, _>(start..end).map($owned)).len());
            "slice_at" Unused: |this, _, input| this.slice_at(input.indexes[0]..).len(),
                <$C>::from_iter(this.iter().skip(input.indexes[0]).map($owned)).len();
            "split" Unused: |this, _, input| this.split(&input.keys[0]).0.len(),
                { let mut low = this.clone(); low.split_off(&input.keys[0]); low.len() };
            "split_at" Unused: |this, _, input| this.split_at(input.indexes[0]).0.len(),
                { let mut low = this.clone(); low.split_off($key(this.iter().nth(input.indexes[0]).unwrap())); low.len() };
            "concat" Unused: |this, _, input| { let high = this.split_off(&input.keys[0]); *this = <$C>::concat(take(this), high); this.len() },
                { let mut high = this.split_off(&input.keys[0]); this.append(&mut high); this.len() };
            "into_cursor" Unused: |this, _, _| { let mut cursor = this.clone().into_cursor(); total(from_fn(|| cursor.next().map(|entry| entry.sum()))) },
                total(&this.clone());
            "par_range" Unused: |this, _, input| this.par_range::<K, _>(&input.keys[0]..).map(|entry| entry.sum()).sum::<u64>(),
                Vec::from_iter(this.range::<K, _>(&input.keys[0]..)).into_par_iter().map(|entry| entry.sum()).sum::<u64>();
            "union" Like: |this, other, _| this.union(other).len(), <$C>::from_iter(united(this, other, $key).map($owned)).len();
            "union.few" Few: |this, other, _| this.union(other).len(), { let mut all = this.clone(); all.extend(other.iter().map($owned)); all.len() };
            "union.versions" Version: |this, other, _| this.union(other).len(), <$C>::from_iter(united(this, other, $key).map($owned)).len();
            "union_all" Like: |this, other, _| <$C>::union_all([&*this, other]).len(), <$C>::from_iter(united(this, other, $key).map($owned)).len();
            "bitor_assign" Like: |this, other, _| (*this |= &*other, this.len()), (this.extend(other.iter().map($owned)), this.len());
            "bitor_assign.few" Few: |this, other, _| (*this |= &*other, this.len()), (this.extend(other.iter().map($owned)), this.len());
            "sub_assign.few" Few: |this, other, _| (*this -= &*other, this.len()), (other.iter().for_each(|entry| _ = this.remove($key(entry))), this.len());
            "bitand_assign" Like: |this, other, _| (*this &= &*other, this.len()), (extract!(this, .., |key| other.get(key).is_none()).for_each(drop), this.len());
            "intersection" Like: |this, other, _| this.intersection(other).len(), <$C>::from_iter(sieved(this, other, $key, true).map($owned)).len();
            "intersection.few" Few: |this, other, _| this.intersection(other).len(),
                <$C>::from_iter(other.iter().filter(|entry| this.get($key(*entry)).is_some()).map($owned)).len();
            "intersection_all" Like: |this, other, _| <$C>::intersection_all([&*this, other]).len(), <$C>::from_iter(sieved(this, other, $key, true).map($owned)).len();
            "intersection_len" Like: |this, other, _| this.intersection_len(other), sieved(this, other, $key, true).count();
            "restrict" Like: |this, other, _| this.restrict(other).len(), <$C>::from_iter(sieved(this, other, $key, true).map($owned)).len();
            "difference" Like: |this, other, _| this.difference(other).len(), <$C>::from_iter(sieved(this, other, $key, false).map($owned)).len();
            "without" Like: |this, other, _| this.without(other).len(), <$C>::from_iter(sieved(this, other, $key, false).map($owned)).len();
            "symmetric_difference" Like: |this, other, _| this.symmetric_difference(other).len(),
                <$C>::from_iter(aligned(this, other, $key).filter_map(|[a, b]| a.xor(b)).map($owned)).len();
            "diff" Like: |this, other, _| this.diff(other).count(), aligned(this, other, $key).filter(|[a, b]| a != b).count();
            "diff.versions" Version: |this, other, _| this.diff(other).count(), aligned(this, other, $key).filter(|[a, b]| a != b).count();
            "patch_to+apply" Version: |this, other, _| (this.apply(this.patch_to(other)), this.len()), {
                let added = Vec::from_iter(sieved(other, this, $key, false).map($owned));
                (this.extend(added), this.len())
            };
        }
    };
}
