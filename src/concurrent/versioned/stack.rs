//! How much stack to give the threads that run a closure on behalf of the calling thread.
#![allow(unsafe_code)]

const MIB: usize = 1 << 20;

/// The stack sizes to try in turn. Each is at least as large as this thread's stack, if that is known, up to 1 GiB.
///
/// rayon does not tell the stack size of a pool, so the first is generous. Only the part of a stack
/// that is used takes memory. The second is for a process whose address space is limited.
pub(super) fn sizes() -> [usize; 2] {
    // A main thread with no stack limit reports all the address space below it, so the size is capped.
    let needed = own_size().unwrap_or(0).clamp(MIB, 1024 * MIB) + MIB;
    let generous = if usize::BITS < 64 { 8 } else { 256 } * MIB;
    [needed.max(generous), needed]
}

#[cfg(all(target_os = "linux", not(miri)))]
fn own_size() -> Option<usize> {
    let (mut attributes, mut size) = (std::mem::MaybeUninit::uninit(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        libc::pthread_attr_getstack(attributes.as_ptr(), &mut std::ptr::null_mut(), &mut size);
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
    }
    Some(size)
}

#[cfg(not(all(target_os = "linux", not(miri))))]
fn own_size() -> Option<usize> {
    None
}
