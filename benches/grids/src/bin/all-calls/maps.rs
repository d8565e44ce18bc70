//! The jobs of maps. Each macro takes the side, `ours` or `std`.

macro_rules! map_jobs {
    ($side:ident) => {
        jobs! { $side;
            "get" Unused: |this, _, input| input.each(|key| this.get(key).sum());
            "get_key_value" Unused: |this, _, input| input.each(|key| this.get_key_value(key).sum());
            "contains_key" Unused: |this, _, input| input.each(|key| this.contains_key(key));
            "insert" Unused: |this, _, input| input.put(|(key, value)| this.insert(key, value));
            "remove_entry" Unused: |this, _, input| input.each(|key| this.remove_entry(key));
            "first_key_value" Unused: |this, _, input| input.each(|_| black_box(&*this).first_key_value().sum());
            "last_key_value" Unused: |this, _, input| input.each(|_| black_box(&*this).last_key_value().sum());
            "keys" Unused: |this, _, _| total(this.keys());
            "values" Unused: |this, _, _| total(this.values());
            "into_keys" Unused: |this, _, _| total(take(this).into_keys());
            "into_values" Unused: |this, _, _| total(take(this).into_values());
            "retain" Unused: |this, _, _| (this.retain(|key, _| key % 2 == 0), this.len());
            "retain.most" Unused: |this, _, _| (this.retain(|key, _| key % 64 != 0), this.len());
            "get_many" Unused: |this, _, input| total(this.get_many(&input.keys)), total(Vec::from_iter(input.keys.iter().map(|key| this.get(key))));
            "insert_before" Unused: |this, _, input| input.put(|(key, value)| this.lower_bound_mut(Included(&key)).insert_before(key, value).is_ok()),
                input.put(|(key, value)| this.insert(key, value).is_none());
            "insert_after" Unused: |this, other, _| {
                let mut cursor = other.lower_bound_mut::<K>(Unbounded);
                total(this.iter().rev().map(|(key, value)| cursor.insert_after(*key, value.clone()).is_ok()))
            }, total(this.iter().rev().map(|(key, value)| other.insert(*key, value.clone()).is_none()));
        }
    };
}

/// For the maps that lend `&mut V`.
macro_rules! lending_jobs {
    ($side:ident) => {
        jobs! { $side;
            "get_mut" Unused: |this, _, input| input.each(|key| this.get_mut(key).map(V::touch));
            "get_mut_by" Unused: |this, _, input| input.each(|key| this.get_mut_by(|other| other.cmp(key)).map(|(_, value)| value.touch())),
                input.each(|key| this.get_mut(key).map(V::touch));
            "entry+or_insert" Unused: |this, _, input| input.put(|(key, value)| this.entry(key).or_insert(value).sum());
            "or_default+or_insert_with+or_insert_with_key" Unused: |this, _, input| input.each(|key| this.entry(*key).or_default().touch());
            "and_modify+insert_entry" Unused: |this, _, input| input.put(|(key, value)| this.entry(key).and_modify(V::touch).insert_entry(value).into_mut().sum());
            "first_entry" Unused: |this, _, input| input.each(|_| this.first_entry().map(|entry| entry.remove()));
            "last_entry" Unused: |this, _, input| input.each(|_| black_box(&mut *this).last_entry().map(|mut entry| entry.get_mut().touch()));
            "iter_mut" Unused: |this, _, _| total(this.iter_mut().map(|(_, value)| value.touch()));
            "iter_mut.first" Unused: |this, _, input| input.each(|_| black_box(&mut *this).iter_mut().next().sum());
            "values_mut.last-20" Unused: |this, _, input| input.spans(|_, _| total(black_box(&mut *this).values_mut().rev().take(20)));
            "range_mut" Unused: |this, _, input| input.spans(|start, end| total(this.range_mut(start..end)));
            "range_mut.first" Unused: |this, _, input| input.each(|key| this.range_mut(key..).next().sum());
            "extract_if" Unused: |this, _, _| total(this.extract_if(.., |key, _| key % 8 != 0));
            "extract_if.few" Unused: |this, _, _| total(this.extract_if(.., |key, _| key % 64 == 0));
            "next.mut" Unused: |this, _, _| { let mut cursor = this.lower_bound_mut::<K>(Unbounded); total(from_fn(|| cursor.next().map(|(_, value)| value.touch()))) },
                total(this.values_mut().map(V::touch));
        }
    };
}

/// For the maps whose clones share.
macro_rules! sharing_map_jobs {
    ($side:ident, $C:ty) => {
        jobs! { $side;
            "modify" Unused: |this, _, input| input.each(|key| this.modify(key, V::touch)), input.each(|key| this.get_mut(key).map(V::touch));
            "alter" Unused: |this, _, input| (input.put(|(key, new)| this.alter(key, |old| old.or(Some(new)))), this.len()),
                (input.put(|(key, new)| _ = this.entry(key).or_insert(new)), this.len());
            "skip_next+skip_prev" Unused: |this, _, _| { let mut cursor = this.lower_bound_mut::<K>(Unbounded); total(from_fn(|| cursor.skip_next().map(|entry| entry.sum()))) },
                total(&*this);
            "join" Unused: |this, _, input| {
                let (mut high, key) = (this.split_off(&input.keys[0]), input.keys[0]);
                let value = high.remove(&key).unwrap_or_default();
                *this = <$C>::join(take(this), key, value, high);
                this.len()
            }, { let mut high = this.split_off(&input.keys[0]); high.entry(input.keys[0]).or_default(); this.append(&mut high); this.len() };
            "filter" Unused: |this, _, _| this.filter(|key, _| key % 2 == 0).len(), <$C>::from_iter(this.iter().filter(|(key, _)| *key % 2 == 0).map(owned_pair)).len();
            "map_values" Unused: |this, _, _| this.map_values(|_, value| value.sum()).len(), BTreeMap::from_iter(this.iter().map(|(key, value)| (*key, value.sum()))).len();
            "with_summary" Unused: |this, _, _| this.with_summary::<Total>().summary().0, total(this.clone().values());
            "key_set" Unused: |this, _, _| this.key_set().len(), BTreeSet::from_iter(this.keys().copied()).len();
            "union_with" Like: |this, other, _| this.union_with(other, |_, _, new| new.clone()).len(), <$C>::from_iter(united(this, other, key_of).map(owned_pair)).len();
            "intersection_with" Like: |this, other, _| this.intersection_with(other, |_, _, new| new.clone()).len(), <$C>::from_iter(sieved(this, other, key_of, true).map(owned_pair)).len();
            "difference_with" Like: |this, other, _| this.difference_with(other, |_, _, _| None).len(), <$C>::from_iter(sieved(this, other, key_of, false).map(owned_pair)).len();
            "zip_with" Like: |this, other, _| this.zip_with(other, |_, a, b| a.sum() + b.sum()).len(),
                BTreeMap::from_iter(aligned(this, other, key_of).filter_map(|[a, b]| Some((*a?.0, a?.1.sum() + b?.1.sum())))).len();
            "diff_by" Version: |this, other, _| this.diff_by(other, V::eq).count(), aligned(this, other, key_of).filter(|[a, b]| a != b).count();
            "merge3+merge3_by" Version: |this, other, _| <$C>::merge3(this, other, other, |_, _, value, _| value.cloned()).len(), {
                let mut merged = other.clone();
                merged.extend(aligned(this, other, key_of).filter(|[a, b]| a != b).filter_map(|[_, new]| new).map(owned_pair));
                merged.len()
            };
        }
    };
}

macro_rules! summary_jobs {
    ($side:ident) => {
        jobs! { $side;
            "summary" Unused: |this, _, _| this.summary().0, total(this.values());
            "summary_range" Unused: |this, _, input| input.some(|key, _| this.summary_range(key..).0), input.some(|key, _| total(this.range(key..).map(|(_, value)| value)));
            "summary_range_by" Unused: |this, _, input| input.spans(|start, end| this.summary_range_by(within(start, end)).0),
                input.spans(|start, end| total(this.range(start..end).map(|(_, value)| value)));
            "summary_range_at" Unused: |this, _, input| input.some(|_, at| this.summary_range_at(at..).0), input.some(|_, at| total(this.values().skip(at)));
            "iter_where" Unused: |this, _, _| total(this.iter_where(|sum| sum.0 > 9)), total(this.iter().filter(|(_, value)| value.sum() > 9));
            "range_where" Unused: |this, _, input| input.spans(|start, end| total(this.range_where(start..end, |sum| sum.0 > 9))),
                input.spans(|start, end| total(this.range(start..end).filter(|(_, value)| value.sum() > 9)));
            "find_by_summary" Unused: |this, _, input| input.some(|_, at| this.find_by_summary(|sum| sum.0 > 9 * at as u64).map(|found| *found.1)),
                input.some(|_, at| first_past(this.iter(), 9 * at as u64));
            "rfind_by_summary" Unused: |this, _, input| input.some(|_, at| this.rfind_by_summary(|sum| sum.0 > 9 * at as u64).map(|found| *found.1)),
                input.some(|_, at| first_past(this.iter().rev(), 9 * at as u64));
        }
    };
}
