//! Stands in for the library's edit of many keys.

pub mod bulk {
    use crate::Order;

    pub fn apply_here<K, V>(
        entries: &mut Vec<(K, V)>,
        edits: Vec<(K, Option<V>)>,
        order: &impl Order<K>,
    ) {
        for (key, value) in edits {
            entries.retain(|(other, _)| order.compare(other, &key).is_ne());
            let gap = entries.partition_point(|(other, _)| order.compare(other, &key).is_lt());
            entries.splice(gap..gap, value.map(|value| (key, value)));
        }
    }
}
