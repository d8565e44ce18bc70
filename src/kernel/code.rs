//! Codes: keys made small enough for 16, 8 or 4 of them to fill a vector, and AVX2's steps on them.
//!
//! A code is a key's distance from the least key, doubled, plus one on the right side. So no two
//! codes are equal, and a common key becomes two neighbours that differ in the lowest bit.
#![allow(unsafe_code)]

use std::arch::x86_64::*;

/// The unsigned type of a key's size. Wrapping differences in it keep the order of signed keys too.
pub(super) trait Bits: Copy + Into<u64> {
    fn distance_from(self, least: Self) -> u64;
    fn at(self, distance: u64) -> Self;
}

macro_rules! bits {
    ($($bits:ty)*) => {$(
        impl Bits for $bits {
            #[inline(always)]
            fn distance_from(self, least: Self) -> u64 {
                self.wrapping_sub(least).into()
            }

            #[inline(always)]
            fn at(self, distance: u64) -> Self {
                self.wrapping_add(distance as Self)
            }
        }
    )*};
}

bits!(u32 u64);

/// An integer type for codes, and the vector operations on it.
///
/// # Safety
/// `LANES` codes fill 256 bits, both encoders give less than `END`, and `store_chosen` does as it
/// says. The `unsafe` methods need AVX2.
pub(super) unsafe trait Code: Copy + Ord {
    const LANES: usize;
    /// Distances must be below this.
    const REACH: u64;
    /// Greater than whatever `encode` returns, and no partner of it.
    const END: Self;

    fn encode(distance: u64, is_right: bool) -> Self;
    fn distance(self) -> u64;

    /// The codes, as on the left side, of the `LANES` keys at `keys`, which must be readable.
    unsafe fn encode_vector<B: Bits>(keys: *const B, least: B) -> __m256i;

    /// 1 in every lane.
    unsafe fn ones() -> __m256i;
    unsafe fn equal(a: __m256i, b: __m256i) -> __m256i;
    unsafe fn reverse(v: __m256i) -> __m256i;
    unsafe fn min_max(a: __m256i, b: __m256i) -> (__m256i, __m256i);
    /// Deals the lanes of the two out in turns, within each half of a vector.
    unsafe fn interleave(a: __m256i, b: __m256i) -> (__m256i, __m256i);
    /// Stores the lanes of `v` in which `chosen` is all ones, and says how many they are. It writes
    /// nothing but the vector's worth of codes at `out`.
    unsafe fn store_chosen(v: __m256i, chosen: __m256i, out: *mut Self) -> usize;
}

/// For each choice among eight lanes, the indexes of the chosen ones' `N / 8` parts, first.
const fn compress<const N: usize>() -> [[u8; N]; 256] {
    let (mut table, mut at, parts) = ([[0; N]; 256], 0, N / 8);
    while at < 256 * N {
        let (choice, part) = (at / N, at % N);
        let lane = part / parts;
        if choice >> lane & 1 == 1 {
            let before = (choice as u32 & ((1 << lane) - 1)).count_ones() as usize;
            table[choice][before * parts + part % parts] = part as u8;
        }
        at += 1;
    }
    table
}

static COMPRESS_LANES: [[u8; 8]; 256] = compress();
static COMPRESS_BYTES: [[u8; 16]; 256] = compress();

/// The low 32 bits of eight keys' distances from `least`.
///
/// # Safety
/// The processor has AVX2, and the keys are readable.
#[inline(always)]
unsafe fn short_distances<B: Bits>(keys: *const B, least: B) -> __m256i {
    // SAFETY: the caller's promise. Eight keys are one vector or two.
    unsafe {
        let low_bits = if size_of::<B>() == 4 {
            _mm256_loadu_si256(keys.cast())
        } else {
            let (a, b) = (
                _mm256_loadu_ps(keys.cast()),
                _mm256_loadu_ps(keys.add(4).cast()),
            );
            let mixed = _mm256_castps_si256(_mm256_shuffle_ps::<0b10_00_10_00>(a, b));
            _mm256_permute4x64_epi64::<0b11_01_10_00>(mixed)
        };
        _mm256_sub_epi32(low_bits, _mm256_set1_epi32(least.into() as i32))
    }
}

/// Writes the methods that are one instruction or two.
macro_rules! steps {
    ($(fn $name:ident($($v:ident),*) -> $output:ty = $body:expr;)*) => {$(
        #[inline(always)]
        unsafe fn $name($($v: __m256i),*) -> $output {
            // SAFETY: the caller has AVX2.
            unsafe { $body }
        }
    )*};
}

/// Writes the arithmetic of codes that are plain doubled distances.
macro_rules! plain_codes {
    () => {
        const LANES: usize = 32 / size_of::<Self>();
        const REACH: u64 = Self::MAX as u64 / 2;
        const END: Self = Self::MAX;

        #[inline(always)]
        fn encode(distance: u64, is_right: bool) -> Self {
            distance.min(Self::REACH - 1) as Self * 2 + Self::from(is_right)
        }

        #[inline(always)]
        fn distance(self) -> u64 {
            (self / 2).into()
        }
    };
}

// SAFETY: distances are cut off below `END / 2`, and the two stores of 8 lanes start at most 8 apart.
unsafe impl Code for u16 {
    plain_codes!();

    #[inline(always)]
    unsafe fn encode_vector<B: Bits>(keys: *const B, least: B) -> __m256i {
        // SAFETY: the caller has AVX2, and 16 keys.
        unsafe {
            let mixed = _mm256_packus_epi32(
                short_distances(keys, least),
                short_distances(keys.add(8), least),
            );
            let distances = _mm256_permute4x64_epi64::<0b11_01_10_00>(mixed);
            _mm256_slli_epi16::<1>(_mm256_min_epu16(
                distances,
                _mm256_set1_epi16(Self::REACH as i16 - 1),
            ))
        }
    }

    steps! {
        fn ones() -> __m256i = _mm256_set1_epi16(1);
        fn equal(a, b) -> __m256i = _mm256_cmpeq_epi16(a, b);
        fn reverse(v) -> __m256i = {
            let order = _mm_set_epi8(1, 0, 3, 2, 5, 4, 7, 6, 9, 8, 11, 10, 13, 12, 15, 14);
            let v = _mm256_shuffle_epi8(v, _mm256_broadcastsi128_si256(order));
            _mm256_permute2x128_si256::<1>(v, v)
        };
        fn min_max(a, b) -> (__m256i, __m256i) = (_mm256_min_epu16(a, b), _mm256_max_epu16(a, b));
        fn interleave(a, b) -> (__m256i, __m256i) =
            (_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b));
    }

    #[inline(always)]
    unsafe fn store_chosen(v: __m256i, chosen: __m256i, out: *mut Self) -> usize {
        // SAFETY: the caller has AVX2, and room for 16 codes.
        unsafe {
            let [low, _, high, _] =
                _mm256_movemask_epi8(_mm256_packs_epi16(chosen, chosen)).to_le_bytes();
            let mut count = 0;
            for (half, choice) in [
                (_mm256_castsi256_si128(v), low),
                (_mm256_extracti128_si256::<1>(v), high),
            ] {
                let order = _mm_loadu_si128(COMPRESS_BYTES[usize::from(choice)].as_ptr().cast());
                _mm_storeu_si128(out.add(count).cast(), _mm_shuffle_epi8(half, order));
                count += choice.count_ones() as usize;
            }
            count
        }
    }
}

// SAFETY: distances are cut off below `END / 2`, and there is one store.
unsafe impl Code for u32 {
    plain_codes!();

    #[inline(always)]
    unsafe fn encode_vector<B: Bits>(keys: *const B, least: B) -> __m256i {
        // SAFETY: the caller has AVX2, and 8 keys.
        unsafe {
            let most = _mm256_set1_epi32(Self::REACH as i32 - 1);
            _mm256_slli_epi32::<1>(_mm256_min_epu32(short_distances(keys, least), most))
        }
    }

    steps! {
        fn ones() -> __m256i = _mm256_set1_epi32(1);
        fn equal(a, b) -> __m256i = _mm256_cmpeq_epi32(a, b);
        fn reverse(v) -> __m256i =
            _mm256_permutevar8x32_epi32(v, _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        fn min_max(a, b) -> (__m256i, __m256i) = (_mm256_min_epu32(a, b), _mm256_max_epu32(a, b));
        fn interleave(a, b) -> (__m256i, __m256i) =
            (_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
    }

    #[inline(always)]
    unsafe fn store_chosen(v: __m256i, chosen: __m256i, out: *mut Self) -> usize {
        // SAFETY: the caller has AVX2, and room for 8 codes.
        unsafe {
            let choice = _mm256_movemask_ps(_mm256_castsi256_ps(chosen)) as u8;
            let order = _mm_loadl_epi64(COMPRESS_LANES[usize::from(choice)].as_ptr().cast());
            let packed = _mm256_permutevar8x32_epi32(v, _mm256_cvtepu8_epi32(order));
            _mm256_storeu_si256(out.cast(), packed);
            choice.count_ones() as usize
        }
    }
}

/// AVX2 has no minimum of 64-bit integers. These codes are also the bits of ordinary positive
/// `f64`s, which have one, and order the same way.
// SAFETY: codes are below 2⁶², and the store is that of `u32`, with two lanes to a code.
unsafe impl Code for u64 {
    const LANES: usize = 4;
    const REACH: u64 = 1 << 60;
    const END: Self = (1 << 62) + 1;

    #[inline(always)]
    fn encode(distance: u64, is_right: bool) -> Self {
        (distance % Self::REACH + Self::REACH) * 2 + u64::from(is_right)
    }

    #[inline(always)]
    fn distance(self) -> u64 {
        self / 2 % Self::REACH
    }

    #[inline(always)]
    unsafe fn encode_vector<B: Bits>(keys: *const B, least: B) -> __m256i {
        // SAFETY: the caller has AVX2, and 4 keys.
        unsafe {
            let (least, reach) = (least.into() as i64, Self::REACH as i64);
            let distances = if size_of::<B>() == 4 {
                _mm256_cvtepu32_epi64(_mm_sub_epi32(
                    _mm_loadu_si128(keys.cast()),
                    _mm_set1_epi32(least as i32),
                ))
            } else {
                _mm256_sub_epi64(_mm256_loadu_si256(keys.cast()), _mm256_set1_epi64x(least))
            };
            let within = _mm256_and_si256(distances, _mm256_set1_epi64x(reach - 1));
            _mm256_slli_epi64::<1>(_mm256_or_si256(within, _mm256_set1_epi64x(reach)))
        }
    }

    steps! {
        fn ones() -> __m256i = _mm256_set1_epi64x(1);
        fn equal(a, b) -> __m256i = _mm256_cmpeq_epi64(a, b);
        fn reverse(v) -> __m256i = _mm256_permute4x64_epi64::<0b00_01_10_11>(v);
        fn min_max(a, b) -> (__m256i, __m256i) = {
            let (a, b) = (_mm256_castsi256_pd(a), _mm256_castsi256_pd(b));
            (_mm256_castpd_si256(_mm256_min_pd(a, b)), _mm256_castpd_si256(_mm256_max_pd(a, b)))
        };
        fn interleave(a, b) -> (__m256i, __m256i) =
            (_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
    }

    #[inline(always)]
    unsafe fn store_chosen(v: __m256i, chosen: __m256i, out: *mut Self) -> usize {
        // SAFETY: the caller's promise.
        unsafe { u32::store_chosen(v, chosen, out.cast()) / 2 }
    }
}
