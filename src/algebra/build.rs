//! The paper's `build`, in parallel.

use super::operation::{Operation, is_integer_set};
use crate::kernel::{self, Keep};
use crate::node::{Edit, Entry, Forkable, Tree};
use crate::order::Order;
use crate::tree::build::{build, par_from_ascending};
use crate::tree::builder::Builder;
use crate::tree::fork::{GRAIN, fork, should_fork};
use crate::tree::sort::{Survivor, par_sort};

/// The paper's `build`, for a set of integers: each thread sorts a part, and the parts are united.
/// Other keys are sorted as a whole, since a union would clone them.
fn build_by_union<C: Edit + Forkable, O: Order<C::K> + Sync>(
    entries: &mut [Entry<C>],
    parts: usize,
    order: &O,
) -> Tree<C> {
    if parts > 1 && entries.len() > GRAIN {
        let (work, (low, high)) = (
            entries.len(),
            entries.split_at_mut(entries.len() / parts * (parts / 2)),
        );
        let (low, high) = fork(
            work,
            || build_by_union::<C, O>(low, parts / 2, order),
            || build_by_union::<C, O>(high, parts - parts / 2, order),
        );
        return Operation::new(Keep::UNION, order).run_in_parallel(low.root(), high.root());
    }
    assert!(kernel::sort_integers(entries), "the keys are integers");
    let mut len = entries.len().min(1);
    for index in 1..entries.len() {
        let is_new = order
            .compare(&entries[index].0, &entries[index - 1].0)
            .is_ne();
        entries[len].0 = C::clone_key(&entries[index].0);
        len += usize::from(is_new);
    }
    let mut builder = Builder::exactly(len);
    let clones = entries[..len].iter();
    builder.extend(clones.map(|(key, value)| (C::clone_key(key), C::clone_value(value))));
    builder.finish()
}

/// [`build`], in parallel. Of equal keys the last entry stays.
pub(crate) fn par_build<C: Edit + Forkable, O: Order<C::K> + Sync>(
    mut entries: Vec<Entry<C>>,
    order: &O,
) -> Tree<C> {
    if !should_fork(entries.len()) {
        return build(entries, Survivor::LastKey, order);
    }
    if is_integer_set::<C, O>() && kernel::reads_in_place::<C::K, O>() {
        return build_by_union(&mut entries, rayon::current_num_threads(), order);
    }
    par_sort(&mut entries, Survivor::LastKey, order);
    par_from_ascending(entries)
}
