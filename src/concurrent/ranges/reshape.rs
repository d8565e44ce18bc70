//! Changes to several ranges at once: new contents, splits and joins, all or nothing.

use std::mem;

use super::limits::Load;
use super::range::Locked;
use super::shared::{Ranges, cut};
use super::table::Table;
use crate::epoch::Readings;
use crate::sync::atomic::Ordering;
use crate::{MapBy, Order};

/// How many ranges each split for contention visits, to look for idle ones.
const VISITS_PER_SPLIT: usize = 4;

/// A locked range, and what it is to hold.
pub(super) struct Member<'a, K, V, O> {
    pub(super) locked: Locked<'a, K, V, O>,
    /// None to keep its entries.
    pub(super) edited: Option<MapBy<K, V, O>>,
}

impl<'a, K, V, O> Member<'a, K, V, O> {
    pub(super) fn unedited(locked: Locked<'a, K, V, O>) -> Self {
        let edited = None;
        Self { locked, edited }
    }

    fn entries(&self) -> &MapBy<K, V, O> {
        self.edited.as_ref().unwrap_or(&self.locked.state.entries)
    }

    fn load(&self) -> Load {
        Load {
            len: self.entries().len(),
            heat: self.locked.state.heat,
        }
    }
}

/// Neighbours that become one range, before that is cut.
struct Group<'a, K, V, O> {
    members: Vec<Member<'a, K, V, O>>,
    load: Load,
}

/// Entries that a commit has replaced. Their destructors are to run with no lock held.
pub(super) type Replaced<K, V, O> = Vec<MapBy<K, V, O>>;

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Runs `f`, which commits, and then drops what that replaced.
    #[track_caller]
    pub(super) fn committing(
        &self,
        f: impl FnOnce(&Readings<'_, Table<K, V, O>>) -> Replaced<K, V, O>,
    ) {
        drop(self.locking(|| f(&self.table.readings())));
        self.table.sweep();
    }

    /// Gives `members`, which are in key order, their new entries at one instant, and splits and joins
    /// them as the limits say. All that can panic comes before the first change.
    pub(super) fn commit<'a>(
        &self,
        table: &'a Readings<'_, Table<K, V, O>>,
        members: Vec<Member<'a, K, V, O>>,
    ) -> Replaced<K, V, O> {
        let is_hot = |member: &Member<K, V, O>| member.locked.state.heat >= self.limits.hot;
        if members.iter().any(is_hot) {
            // It replaces no entry, only second copies of some.
            drop(self.join_idle(table));
        }
        let mut groups = self.group(self.with_neighbours(table.load(), members));
        let is_recut =
            |group: &Group<K, V, O>| group.members.len() > 1 || self.limits.parts(group.load) > 1;
        groups.retain(|group| is_recut(group) || group.members[0].edited.is_some());

        let now = self.clock.now();
        for member in groups.iter_mut().flat_map(|group| &mut group.members) {
            self.clock.before_write(&mut member.locked, now);
        }
        let (recut, in_place): (Vec<_>, Vec<_>) = groups.into_iter().partition(is_recut);
        let empty = |_| MapBy::with_order(self.order.clone());
        let mut replaced = Vec::from_iter(recut.iter().flat_map(|group| &group.members).map(empty));
        if !recut.is_empty() {
            self.publish(&recut, now);
        }

        let retiring = recut.into_iter().flat_map(|group| group.members);
        for (index, Member { mut locked, edited }) in retiring.enumerate() {
            locked.state.retired = true;
            mem::swap(&mut locked.state.entries, &mut replaced[index]);
            replaced.extend(edited);
        }
        for Member { mut locked, edited } in in_place.into_iter().flat_map(|group| group.members) {
            replaced.extend(edited.map(|edited| mem::replace(&mut locked.state.entries, edited)));
        }
        replaced
    }

    /// Adds the neighbours that members may join. It waits for none: a look-up in a member would then
    /// wait for an edit of another range.
    fn with_neighbours<'a>(
        &self,
        table: &'a Table<K, V, O>,
        members: Vec<Member<'a, K, V, O>>,
    ) -> Vec<Member<'a, K, V, O>> {
        let mut all = Vec::with_capacity(members.len());
        for mut member in members {
            let load = member.load();
            if !self.limits.seeks_join(load) {
                all.push(member);
                continue;
            }
            member.locked.state.heat = load.heat.max(0);
            let position = table.position(member.locked.range);
            let [before, after] = [position.checked_sub(1), Some(position + 1)].map(|position| {
                let neighbour = Member::unedited(table.at(position?)?.try_lock()?);
                (self.limits.may_join(load, neighbour.load())).then_some(neighbour)
            });
            all.extend([before, Some(member), after].into_iter().flatten());
        }
        all
    }

    fn group<'a>(&self, members: Vec<Member<'a, K, V, O>>) -> Vec<Group<'a, K, V, O>> {
        let mut groups: Vec<Group<K, V, O>> = Vec::new();
        for member in members {
            let load = member.load();
            if let Some(group) = groups.last_mut()
                && let Some(last) = group.members.last()
                && last.locked.range.precedes(member.locked.range)
                && self.limits.may_join(group.load, load)
            {
                group.load.len += load.len;
                group.load.heat = group.load.heat.max(load.heat);
                group.members.push(member);
            } else {
                let members = vec![member];
                groups.push(Group { members, load });
            }
        }
        groups
    }

    /// Publishes a table in which new ranges stand for those of `groups`.
    fn publish(&self, groups: &[Group<'_, K, V, O>], now: u64) {
        let successors = |Group { members, load }: &Group<K, V, O>| {
            let (first, last) = (&members[0].locked, &members[members.len() - 1].locked);
            let bounds = (first.range.low.clone(), last.range.high.clone());
            let entries = members.iter().map(|member| member.entries().clone());
            let entries = entries
                .reduce(MapBy::concat_parts)
                .expect("a group has a member");
            // The halves of a hot range start warm, so that they do not join again at once.
            cut(
                entries,
                self.limits.parts(*load),
                bounds,
                now,
                load.heat.max(0) / 2,
            )
        };
        let successors = Vec::from_iter(groups.iter().map(successors));
        let writer = self.table.write();
        let mut table = Table::clone(&writer);
        for (Group { members, .. }, new) in groups.iter().zip(&successors) {
            table.replace(members[0].locked.range, members.len(), new);
        }
        writer.publish(table);
    }

    /// Cools the next few ranges in turn, and joins those that were cool already. Without it, a hot
    /// spot that moves on would leave small ranges behind, which no later write comes to join.
    fn join_idle(&self, table: &Readings<'_, Table<K, V, O>>) -> Replaced<K, V, O> {
        let ranges = table.load();
        let start = self.hand.load(Ordering::Relaxed);
        // Visits overlap by one, so that every two neighbours meet.
        let next = Some(start + VISITS_PER_SPLIT - 1).filter(|next| next + 1 < ranges.len());
        let mut idle = Vec::new();
        for position in start..start + VISITS_PER_SPLIT {
            match ranges.at(position).and_then(|range| range.try_lock()) {
                Some(mut warm) if warm.state.heat > 0 => warm.state.heat = 0,
                cool => idle.extend(cool.map(Member::unedited)),
            }
        }
        self.hand.store(next.unwrap_or(0), Ordering::Relaxed);
        self.commit(table, idle)
    }
}
