//! Merges two sides by the best kernel that their order allows: by bytes, by image or by comparison.

use std::cmp::Ordering;

use super::buffer::Buffer;
use super::column::Column;
use super::runs::{Cursor, Runs, WINDOW};
use super::steps::{IDLE, LEFT, Picks, RIGHT, Steps};
use super::vector::{Code, Goal, Kernel, Scratch};
use super::{lockstep, plain};
use crate::kernel::Prefetcher;
use crate::order::{Order, common_prefix, head};

/// The images of both sides' keys, the left side's first.
type Images = Buffer<u64, WINDOW>;

/// With fewer keys than this, it does not pay to take their images.
const FEWEST: usize = if cfg!(fuzzing) { 2 } else { 24 };

/// Writes the steps that merge two ascending sides, of at most [`WINDOW`] keys together. Whatever the order's
/// `compare` says, the steps take each key once. If its images lie, they may take the wrong keys, or too many.
pub(crate) fn merge<K, O: Order<K>>(
    sides: [&Runs<'_, K>; 2],
    order: &O,
    upcoming: &mut Prefetcher,
    steps: &mut Steps,
) {
    merge_on(Kernel::best(), sides, order, upcoming, steps);
}

/// As [`merge`], with a given `kernel` for the vector merge.
#[inline(never)]
pub(super) fn merge_on<K, O: Order<K>>(
    kernel: Kernel,
    sides @ [left, right]: [&Runs<'_, K>; 2],
    order: &O,
    upcoming: &mut Prefetcher,
    steps: &mut Steps,
) {
    // Lease the steps' memory before the scratch space. The other way round, the scratch space would leave
    // a hole below the steps when it ends.
    steps.room();
    if left.len() + right.len() >= FEWEST {
        let (goal, mut scratch) = (Goal::Steps(steps), Scratch::new());
        let is_done = (kernel.merge_integers(sides, goal, order, upcoming, &mut scratch)).is_some();
        drop(scratch);
        if is_done || by_images(kernel, sides, order, upcoming, steps) {
            return;
        }
    }
    if lockstep::suits::<K>() {
        lockstep::step(sides, order, upcoming, steps);
    } else {
        let [left, right] = [left.cursor(0..left.len()), right.cursor(0..right.len())];
        plain::merge(left, right, |a, b| order.compare(a, b), steps);
    }
}

/// Whether the keys' images are whole, and lie close enough together for the vector merge to need nothing else. If not,
/// [`lockstep::keep`] is faster on cheap keys than [`merge`].
#[inline]
pub(crate) fn prefers_vectors<K, O: Order<K>>(sides: [&Runs<'_, K>; 2], order: &O) -> bool {
    images_suffice(Kernel::best(), sides, order)
}

#[inline]
fn images_suffice<K, O: Order<K>>(
    kernel: Kernel,
    [left, right]: [&Runs<'_, K>; 2],
    order: &O,
) -> bool {
    order.image_is_whole() && {
        let image = |key: Option<&K>| order.image(key?);
        let least = image(left.first()).min(image(right.first()));
        let ends = least.zip(image(left.last()).max(image(right.last())));
        ends.is_some_and(|(least, greatest)| kernel.reaches(least, greatest))
    }
}

/// Merges the keys' images, and compares keys only where their images tie. It returns `false`, having written
/// no steps, if the order has neither images nor bytes, or if the keys would merge faster in lockstep.
#[inline]
fn by_images<K, O: Order<K>>(
    kernel: Kernel,
    sides @ [left, right]: [&Runs<'_, K>; 2],
    order: &O,
    upcoming: &mut Prefetcher,
    steps: &mut Steps,
) -> bool {
    let (Some(first), Some(other)) = (left.first(), right.first()) else {
        return false;
    };
    let ends = [
        first,
        other,
        left.last().unwrap_or(first),
        right.last().unwrap_or(other),
    ];
    let (mut images, split) = (Images::new(), left.len());
    if order.image(first).is_some() {
        let image = |key: &K| order.image(key).unwrap_or(0);
        let suffice = images_suffice(kernel, sides, order);
        if !suffice && lockstep::suits::<K>() {
            return false;
        }
        list_images(sides, image, upcoming, &mut images);
        if suffice {
            return kernel.step_images(&images, split, upcoming, steps);
        }
    } else if let Some(first) = order.bytes(first) {
        let bytes = |key| order.bytes(key).unwrap_or_default();
        // A prefix that the first and the last keys of both sides have in common is common to all the keys.
        let common = (ends.iter()).fold(first.len(), |len, end| {
            common_prefix(&first[..len], bytes(end))
        });
        let image = |key: &K| head(order.bytes(key).unwrap_or_default(), common);
        list_images(sides, image, upcoming, &mut images);
    } else {
        return false;
    }
    abbreviate(&mut images, split);
    if !kernel.step_images(&images, split, upcoming, steps) {
        return false;
    }
    if steps.common() > 0 {
        let mut keys = Column::new();
        for run in left.slices().iter().chain(right.slices()) {
            keys.extend(run);
        }
        let compare = &|a: usize, b: usize| order.compare(keys.get(a), keys.get(b));
        resolve_ties(&images, split, compare, upcoming, steps);
    }
    true
}

/// Appends the image of each key, the left side's first.
#[inline]
fn list_images<K>(
    sides: [&Runs<'_, K>; 2],
    image: impl Fn(&K) -> u64,
    upcoming: &mut Prefetcher,
    images: &mut Images,
) {
    for side in sides {
        for &run in side.slices() {
            images.extend_with(run.len(), |index| image(&run[index]));
            upcoming.step();
        }
    }
}

/// Replaces each image by the leading bits of its distance from the least, so that all fit the widest codes.
fn abbreviate(images: &mut [u64], split: usize) {
    let least = images[0].min(images[split]);
    let spread = images[split - 1]
        .max(images[images.len() - 1])
        .wrapping_sub(least);
    let shift = (u64::BITS - spread.leading_zeros()).saturating_sub(u64::REACH.ilog2());
    for image in images {
        *image = image.wrapping_sub(least) >> shift;
    }
}

/// Corrects the steps that [`Kernel::step_images`] wrote, where keys that differ have the same image.
///
/// Among keys with one image, those steps take all the left keys before the right ones, and treat the last
/// left key and the first right key as equal. So those two are compared. If the left one is the greater,
/// all the keys with that image are merged again, by comparison.
fn resolve_ties(
    images: &[u64],
    split: usize,
    compare: &dyn Fn(usize, usize) -> Ordering,
    upcoming: &mut Prefetcher,
    steps: &mut Steps,
) {
    let mut ties = [Picks::new(), Picks::new()];
    let (mut indexes, mut redone) = (Picks::new(), Steps::new());
    steps.pair(upcoming, &mut ties);
    for (&left, &right) in ties[0].iter().zip(ties[1].iter()) {
        let (left, right) = (usize::from(left), usize::from(right));
        match compare(left, split + right) {
            Ordering::Equal => {}
            Ordering::Less => steps[left + right..][..2].copy_from_slice(&[LEFT, RIGHT]),
            Ordering::Greater => {
                let is_tied = |image: &&u64| **image == images[left];
                let before = images[..left].iter().rev().take_while(is_tied).count();
                let rights = images[split + right..].iter().take_while(is_tied).count();
                indexes.clear();
                indexes.extend_with(before + 1, |at| (left - before + at) as u16);
                indexes.extend_with(rights, |at| (split + right + at) as u16);
                redone.clear();
                plain::merge(
                    Cursor::of(&indexes[..=before]),
                    Cursor::of(&indexes[before + 1..]),
                    |&a, &b| compare(a.into(), b.into()),
                    &mut redone,
                );
                redone.repeat(IDLE, before + 1 + rights - redone.len());
                steps[left - before + right..][..redone.len()].copy_from_slice(&redone);
            }
        }
    }
}
