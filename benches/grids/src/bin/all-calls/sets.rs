//! The jobs of sets, and bulk calls beside their own loops.

macro_rules! set_jobs {
    ($side:ident, $union:ident $intersection:ident $difference:ident $symmetric:ident) => {
        jobs! { $side;
            "contains" Unused: |this, _, input| input.each(|key| this.contains(key));
            "get" Unused: |this, _, input| input.each(|key| this.get(key).sum());
            "insert" Unused: |this, _, input| input.put(|key| this.insert(key));
            "replace" Unused: |this, _, input| input.put(|key| this.replace(key));
            "take" Unused: |this, _, input| input.each(|key| this.take(key));
            "first" Unused: |this, _, input| input.each(|_| black_box(&*this).first().sum());
            "last" Unused: |this, _, input| input.each(|_| black_box(&*this).last().sum());
            "retain" Unused: |this, _, input| (this.retain(|key| *key < input.keys[0]), this.len());
            "extract_if" Unused: |this, _, input| total(this.extract_if(.., |key| *key < input.keys[0]));
            "is_subset" Version: |this, other, _| this.is_subset(other);
            "is_superset" Few: |this, other, _| this.is_superset(other);
            "is_disjoint" Like: |this, other, _| this.is_disjoint(other);
            "iter_union" Like: |this, other, _| total(this.$union(other));
            "iter_intersection" Like: |this, other, _| total(this.$intersection(other));
            "iter_intersection.few" Few: |this, other, _| total(this.$intersection(other));
            "iter_difference" Like: |this, other, _| total(this.$difference(other));
            "iter_symmetric_difference" Like: |this, other, _| total(this.$symmetric(other));
            "bitor" Like: |this, other, _| (&*this | &*other).len();
            "bitand" Like: |this, other, _| (&*this & &*other).len();
        }
    };
}

/// Here the side `std` is the loop of single calls on the same map.
macro_rules! bulk_jobs {
    ($side:ident) => {
        jobs! { $side;
            "extend" Unused: |this, _, input| (this.extend(input.entries.drain(..)), this.len()), (input.put(|(key, value)| _ = this.insert(key, value)), this.len());
            "extend.20" Unused: |this, _, input| (input.batches(|batch| this.extend(batch)), this.len()), (input.put(|(key, value)| _ = this.insert(key, value)), this.len());
            "insert_many" Unused: |this, _, input| (this.insert_many(input.entries.drain(..)), this.len()), (input.put(|(key, value)| _ = this.insert(key, value)), this.len());
            "remove_many" Unused: |this, _, input| (this.remove_many(&input.keys), this.len()), (input.each(|key| _ = this.remove(key)), this.len());
            "get_many" Unused: |this, _, input| total(this.get_many(&input.keys)), total(Vec::from_iter(input.keys.iter().map(|key| this.get(key))));
            "append.few" Few: |this, other, _| (this.append(other), this.len()), (take(other).into_iter().for_each(|(key, value)| _ = this.insert(key, value)), this.len());
            "bitor_assign.few" Few: |this, other, _| (*this |= &*other, this.len()),
                (other.iter().for_each(|(key, value)| _ = this.entry(*key).or_insert_with(|| value.clone())), this.len());
            "sub_assign.few" Few: |this, other, _| (*this -= &*other, this.len()), (other.keys().for_each(|key| _ = this.remove(key)), this.len());
        }
    };
}
