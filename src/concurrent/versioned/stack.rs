//! How much stack to give the threads that work in this thread's place.
#![allow(unsafe_code)]

const MIB: usize = 1 << 20;

/// The sizes to try in turn. Each has room for what this thread could do, up to 1 GiB.
///
/// rayon does not tell the stack size of a pool, so the first is generous. Only the part of a stack
/// that is used takes memory. The second is for a process whose address space is limited.
pub(super) fn sizes() -> [usize; 2] {
    // A main thread without a limit reports all the room below it.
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
