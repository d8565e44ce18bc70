//! What the arena tells Linux about its memory. On other systems these calls do nothing.
#![allow(unsafe_code)]

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::sync::OnceLock;

pub(super) const HUGE_PAGE: usize = 2 << 20;
const IS_LINUX: bool = cfg!(all(target_os = "linux", not(miri)));

#[derive(Clone, Copy)]
enum Advice {
    HugePages,
    NoHugePages,
    Discard,
}

/// Turns huge pages on or off for the part of `range` that whole huge pages can cover. Huge pages spare a
/// large tree most of its page faults and TLB misses.
pub(super) fn use_huge_pages(range: Range<*mut u8>, wanted: bool) {
    let advice = match wanted {
        true => Advice::HugePages,
        false => Advice::NoHugePages,
    };
    // SAFETY: this advice changes no byte.
    unsafe { advise(aligned(range, HUGE_PAGE, HUGE_PAGE), advice) };
}

/// Whether memory from the global allocator gets huge pages without the arena's advice. `range` is memory that the
/// allocator has just given. Linux cannot withdraw advice, so a segment asks for this setting again before it is freed.
///
/// Finding out walks the process's page tables, so the answer for the first large range is used for all.
/// Only a thread that holds the growth lock may call this: `fork` waits for that lock, so no child inherits
/// the answer half-initialised.
pub(super) fn has_huge_pages_unasked(range: Range<*mut u8>) -> bool {
    static ANSWER: OnceLock<bool> = OnceLock::new();
    let covered = aligned(range, HUGE_PAGE, HUGE_PAGE);
    let ask = || may_get_huge_pages(covered.start.addr()).unwrap_or(false);
    IS_LINUX && !covered.is_empty() && *ANSWER.get_or_init(ask)
}

/// Whether the kernel says that the mapping at `address` is eligible for huge pages. This allocates
/// nothing, since a refused allocation would abort the process.
pub(super) fn may_get_huge_pages(address: usize) -> Option<bool> {
    let mut file = File::open("/proc/self/smaps").ok()?;
    let (mut chunk, mut line, mut len) = ([0; 1024], [0; 40], 0);
    let mut is_reached = false;
    loop {
        let count = file.read(&mut chunk).ok().filter(|&count| count > 0)?;
        for &byte in &chunk[..count] {
            if byte != b'\n' {
                line[len] = byte;
                len = (len + 1).min(line.len() - 1);
                continue;
            }
            // Mappings ascend. Each begins with "start-end", and has a line for each property.
            let text = str::from_utf8(&line[..std::mem::take(&mut len)]).unwrap_or("");
            if let Some(value) = text.strip_prefix("THPeligible:") {
                if is_reached {
                    return Some(value.trim() == "1");
                }
            } else if let Some((_, end)) = text.split(' ').next()?.split_once('-') {
                is_reached = address < usize::from_str_radix(end, 16).ok()?;
            }
        }
    }
}

/// The size of the system's pages, which is the unit in which memory is discarded.
pub(super) fn system_page() -> usize {
    #[cfg(target_os = "linux")]
    // SAFETY: `sysconf` has no precondition.
    return unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize };
    #[cfg(not(target_os = "linux"))]
    4096
}

/// Lets the system take back the physical memory under a range. It stays mapped.
///
/// # Safety
/// The caller owns the range, and does not need its contents. `system_page` is a multiple of the
/// system's real page size.
pub(super) unsafe fn discard(range: Range<*mut u8>, system_page: usize) {
    // SAFETY: the caller's promise.
    let ask = |part| unsafe { advise(part, Advice::Discard) };
    discard_by(ask, range, system_page);
}

/// Discards `range` through `ask`, without ever reaching past its end.
///
/// On hugetlb memory, some kernels round the end of a discard up to a huge page, which would clear live
/// data. But all kernels refuse a discard there that starts inside a huge page, as every odd-numbered
/// system page does. So the range is cut to end with an odd-numbered page, that page is discarded first,
/// and the rest follows only if the kernel agreed.
fn discard_by(mut ask: impl FnMut(Range<*mut u8>) -> bool, range: Range<*mut u8>, page: usize) {
    let Range { start, end } = aligned(range, page, 2 * page);
    let last = end.wrapping_sub(page);
    if start < end && ask(last..end) {
        ask(start..last);
    }
}

/// The part of `range` that starts and ends at multiples of these units. If there is no such part, the
/// result's start may lie past its end.
fn aligned(range: Range<*mut u8>, start_unit: usize, end_unit: usize) -> Range<*mut u8> {
    let start = (range.start).map_addr(|start| start.next_multiple_of(start_unit));
    start..range.end.map_addr(|end| end - end % end_unit)
}

/// Gives the advice, and says whether the system took it. A failure is harmless.
///
/// # Safety
/// The caller may do to the range whatever `advice` does.
unsafe fn advise(range: Range<*mut u8>, _advice: Advice) -> bool {
    if !IS_LINUX || range.is_empty() {
        return false;
    }
    #[cfg(target_os = "linux")]
    {
        let advice = match _advice {
            Advice::HugePages => libc::MADV_HUGEPAGE,
            Advice::NoHugePages => libc::MADV_NOHUGEPAGE,
            Advice::Discard => libc::MADV_DONTNEED,
        };
        let size = range.end.addr() - range.start.addr();
        // SAFETY: the caller's promise.
        unsafe { libc::madvise(range.start.cast(), size, advice) == 0 }
    }
    #[cfg(not(target_os = "linux"))]
    false
}

#[cfg(test)]
mod tests {
    use std::ptr::without_provenance_mut;

    use super::*;

    const PAGE: usize = 4096;
    const HUGE: usize = 4 * PAGE;

    /// The pages that a kernel which rounds up would clear, with hugetlb memory at `hugetlb`.
    fn cleared(range: Range<usize>, hugetlb: Range<usize>) -> Vec<usize> {
        let mut pages = Vec::new();
        let kernel = |part: Range<*mut u8>| {
            let (start, mut end) = (part.start.addr(), part.end.addr());
            if hugetlb.contains(&start) && !start.is_multiple_of(HUGE) {
                return false;
            }
            if hugetlb.contains(&end) {
                end = end.next_multiple_of(HUGE);
            }
            pages.extend((start..end).step_by(PAGE));
            true
        };
        let [start, end] = [range.start, range.end].map(without_provenance_mut);
        discard_by(kernel, start..end, PAGE);
        pages
    }

    #[test]
    fn a_discard_stays_within_its_range_on_any_memory() {
        for start in (HUGE..5 * HUGE).step_by(PAGE / 2) {
            for end in (start..5 * HUGE).step_by(PAGE / 2) {
                let is_inside = |&page: &usize| start <= page && page + PAGE <= end;
                for hugetlb in [0..0, 0..8 * HUGE, 0..3 * HUGE, 3 * HUGE..8 * HUGE] {
                    assert!(cleared(start..end, hugetlb).iter().all(is_inside));
                }
                let whole_pages = (0..end).step_by(PAGE).filter(is_inside).count();
                assert!(cleared(start..end, 0..0).len() + 1 >= whole_pages);
            }
        }
    }
}
