//! Splitting and joining ranges, all or nothing.

use std::mem;

use super::limits::Load;
use super::range::{Locked, SharedRange};
use super::routes::Tables;
use super::shared::{Ranges, cut};
use super::table::{Route, Table};
use super::watch::Watchers;
use crate::sync::atomic::Ordering;
use crate::{MapBy, Order};

/// How many ranges [`Ranges::join_idle`] visits each time that a hot range is reshaped.
const VISITS_PER_SPLIT: usize = 4;

/// Neighbouring ranges that are joined into one, which is then split if the limits say so.
struct Group<'a, K, V, O> {
    members: Vec<Locked<'a, K, V, O>>,
    load: Load,
}

/// The entries of retired ranges. Drop them with no lock held, since that may run the user's destructors.
pub(super) type Retired<K, V, O> = Vec<MapBy<K, V, O>>;

/// Locks the range that `route` picks in the latest table. If that range is retired meanwhile, it tries again.
pub(super) fn lock<'a, K, V, O>(
    tables: &'a Tables<'_, K, V, O>,
    route: impl Fn(&'a Table<K, V, O>) -> &'a SharedRange<K, V, O>,
) -> Locked<'a, K, V, O> {
    loop {
        if let Some(locked) = route(tables.load()).lock() {
            return locked;
        }
    }
}

impl<K, V, O> Ranges<K, V, O>
where
    K: Clone + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    O: Order<K> + Send + Sync + 'static,
{
    /// Whether a range should split, or look for a neighbour to join.
    #[inline]
    pub(super) fn is_due(&self, locked: &Locked<'_, K, V, O>) -> bool {
        let load = locked.state.load();
        self.limits.parts(load) > 1 || self.limits.seeks_join(load) && locked.range.has_neighbours()
    }

    /// Splits or joins the range that `route` picks, if it is still due.
    #[cold]
    pub(super) fn adapt(&self, route: &Route<'_, K, V, O>) {
        self.reshaping(|tables| self.reshape(tables, vec![lock(tables, route)]));
    }

    /// Runs `f`, which splits or joins ranges, and then drops the entries of those that it retired.
    pub(super) fn reshaping(&self, f: impl FnOnce(&Tables<'_, K, V, O>) -> Retired<K, V, O>) {
        let retired = self.locking(|| f(&self.routes.tables()));
        self.dispose_of(retired);
    }

    /// Drops `retired`, and some of the replaced tables. Call it with no lock and no table held.
    pub(super) fn dispose_of(&self, retired: Retired<K, V, O>) {
        if !retired.is_empty() {
            self.routes.sweep();
        }
    }

    /// Splits and joins `members`, which are in key order, as the limits say. All that can panic comes before the
    /// first change.
    pub(super) fn reshape<'a>(
        &self,
        tables: &'a Tables<'_, K, V, O>,
        members: Vec<Locked<'a, K, V, O>>,
    ) -> Retired<K, V, O> {
        let is_hot = (members.iter()).any(|member| member.state.heat >= self.limits.hot);
        let mut retired = match is_hot {
            true => self.join_idle(tables),
            false => Vec::new(),
        };
        let mut groups = self.group(self.with_neighbours(tables.load(), members));
        groups.retain(|group| group.members.len() > 1 || self.limits.parts(group.load) > 1);
        if groups.is_empty() {
            return retired;
        }
        let first_new = retired.len();
        for member in groups.iter().flat_map(|group| &group.members) {
            self.tally.before_write(member);
            retired.push(MapBy::with_order(self.order.clone()));
        }
        let now = self.clock.now();
        for member in groups.iter_mut().flat_map(|group| &mut group.members) {
            self.send_to_scans(member, now);
        }
        self.publish(&groups, now);

        let mut members = Vec::from_iter(groups.into_iter().flat_map(|group| group.members));
        self.tally.retire(&members);
        for (locked, empty) in members.iter_mut().zip(&mut retired[first_new..]) {
            locked.state.retired = true;
            locked.state.watchers = Watchers::default();
            mem::swap(&mut locked.state.entries, empty);
        }
        retired
    }

    /// Adds to `members` the neighbours that they may join, locked. It skips a neighbour whose lock is held: if it
    /// waited, a look-up in a member would wait for an edit of another range.
    fn with_neighbours<'a>(
        &self,
        table: &'a Table<K, V, O>,
        members: Vec<Locked<'a, K, V, O>>,
    ) -> Vec<Locked<'a, K, V, O>> {
        let mut all = Vec::with_capacity(members.len());
        for mut member in members {
            let load = member.state.load();
            if !self.limits.seeks_join(load) {
                all.push(member);
                continue;
            }
            member.state.heat = load.heat.max(0);
            let position = table.position(member.range);
            let [before, after] = [position.checked_sub(1), Some(position + 1)].map(|position| {
                let neighbour = table.at(position?)?.try_lock()?;
                (self.limits.may_join(load, neighbour.state.load())).then_some(neighbour)
            });
            all.extend([before, Some(member), after].into_iter().flatten());
        }
        all
    }

    fn group<'a>(&self, members: Vec<Locked<'a, K, V, O>>) -> Vec<Group<'a, K, V, O>> {
        let mut groups: Vec<Group<K, V, O>> = Vec::new();
        for member in members {
            let load = member.state.load();
            if let Some(group) = groups.last_mut()
                && let Some(last) = group.members.last()
                && last.range.precedes(member.range)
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

    /// Publishes a table in which new ranges replace those of `groups`.
    fn publish(&self, groups: &[Group<'_, K, V, O>], now: u64) {
        let successors = |Group { members, load }: &Group<K, V, O>| {
            let (first, last) = (&members[0], &members[members.len() - 1]);
            let bounds = (first.range.low.clone(), last.range.high.clone());
            let entries = members.iter().map(|member| member.state.entries.clone());
            let entries = entries
                .reduce(MapBy::concat_parts)
                .expect("a group has a member");
            let mut watchers = Watchers::default();
            (members.iter()).for_each(|member| watchers.add_all(&member.state.watchers));
            // The halves of a hot range start warm, so that they do not join again at once.
            let (parts, heat) = (self.limits.parts(*load), load.heat.max(0) / 2);
            cut(entries, parts, bounds, now, heat, &watchers)
        };
        let successors = Vec::from_iter(groups.iter().map(successors));
        self.routes.publish(|table| {
            for (Group { members, .. }, new) in groups.iter().zip(&successors) {
                table.replace(members[0].range, members.len(), new);
            }
        });
    }

    /// Visits the next few ranges, round robin. It resets the heat of warm ones, and joins those that were cool
    /// already. Otherwise a hot spot that moves on would leave small ranges behind, which no later write would come to
    /// join.
    fn join_idle(&self, tables: &Tables<'_, K, V, O>) -> Retired<K, V, O> {
        let ranges = tables.load();
        let start = self.hand.load(Ordering::Relaxed);
        // Consecutive visits overlap by one range, so that every pair of neighbours is seen together.
        let next = Some(start + VISITS_PER_SPLIT - 1).filter(|next| next + 1 < ranges.len());
        let mut idle = Vec::new();
        for position in start..start + VISITS_PER_SPLIT {
            match ranges.at(position).and_then(|range| range.try_lock()) {
                Some(mut warm) if warm.state.heat > 0 => warm.state.heat = 0,
                cool => idle.extend(cool),
            }
        }
        self.hand.store(next.unwrap_or(0), Ordering::Relaxed);
        self.reshape(tables, idle)
    }
}
