//! Roaring's portable format, as `RoaringBitmap/RoaringFormatSpec` gives it. Numbers are little-endian.
//!
//! ```text
//! 32 bits:  cookie  descriptions  [offsets]  containers
//!   cookie       u32 12346, u32 count;  or u16 12347, u16 count - 1, and a bit a container: is it runs?
//!   description  u16 high bits, u16 keys - 1
//!   offset       u32, from the cookie to the container; left out after 12347 if count < 4
//!   container    runs: u16 count, then u16 first, u16 keys - 1 for each;
//!                else up to 4,096 keys: a u16 each;  else 1,024 u64 of bits
//! 64 bits:  u64 count, then for each: u32 high bits, and a bitmap of 32 bits
//! ```

use std::fmt::Display;
use std::io::{self, ErrorKind, Read, Write};

use super::container::{Container, Run, View};
use super::{Int, IntSet};
use crate::kernel::containers::{MOST_KEYS, SharedBitmap, WORDS, bitmap};

const COOKIE: u32 = 12346;
const COOKIE_WITH_RUNS: u16 = 12347;

fn has_offsets(has_runs: bool, containers: usize) -> bool {
    !has_runs || containers >= 4
}

#[inline]
fn is_runs(container: &Container) -> bool {
    matches!(
        container,
        Container::Runs { .. } | Container::InlineRuns { .. }
    )
}

/// How many bytes of a 32-bit Roaring bitmap come before its containers.
fn header_size(has_runs: bool, containers: usize) -> usize {
    let cookie = 4 + if has_runs { containers.div_ceil(8) } else { 4 };
    cookie + 4 * containers * (1 + usize::from(has_offsets(has_runs, containers)))
}

#[inline]
fn stored_size(container: &Container) -> usize {
    match is_runs(container).then(|| container.view()) {
        Some(View::Runs(runs)) => 2 + size_of_val(runs),
        _ => 2 * container.len().min(MOST_KEYS),
    }
}

impl<T: Int> IntSet<T> {
    /// How many bytes [`write_roaring`](Self::write_roaring) writes, in O(c).
    ///
    /// ```
    /// let (set, mut bytes) = (jointree::IntSet::<u32>::from([1, 70_000]), Vec::new());
    /// set.write_roaring(&mut bytes)?;
    /// assert_eq!(set.roaring_size(), bytes.len());
    /// # std::io::Result::Ok(())
    /// ```
    #[must_use]
    pub fn roaring_size(&self) -> usize {
        let is_wide = size_of::<T>() > 4;
        // These describe the 32-bit bitmap that is being measured: its high bits, whether it has a run container, and
        // its number of containers.
        let (mut upper, mut has_runs, mut count) = (0, false, 0);
        let header = |has_runs, count| match is_wide {
            true if count == 0 => 0,
            true => 4 + header_size(has_runs, count),
            false => header_size(has_runs, count),
        };
        let mut size = if is_wide { 8 } else { 0 };
        self.containers.iter().for_each(|(&high, container)| {
            if is_wide && high.into() >> 16 != upper {
                size += header(has_runs, count);
                (upper, has_runs, count) = (high.into() >> 16, false, 0);
            }
            (has_runs, count) = (has_runs | is_runs(container), count + 1);
            size += stored_size(container);
        });
        size + header(has_runs, count)
    }

    /// Reads Roaring's portable format: the 32-bit one for `u32`, and the 64-bit one for `u64`. Time and memory are in
    /// proportion to the bytes read, and it reads none past the set's end. Give it a buffered reader.
    ///
    /// # Errors
    /// Any error of the reader; `UnexpectedEof` if the bytes are cut short; and `InvalidData` if they break the format
    /// or contradict themselves. The message names the cause. It also says if the bytes look like another form of
    /// Roaring: the other width, or the legacy form of Java's `Roaring64NavigableMap`.
    ///
    /// ```
    /// use jointree::IntSet;
    ///
    /// let (set, mut bytes) = (IntSet::<u32>::from([1, 70_000]), Vec::new());
    /// set.write_roaring(&mut bytes)?;
    /// assert_eq!(IntSet::read_roaring(&bytes[..])?, set);
    /// assert!(IntSet::<u32>::read_roaring(&bytes[..9]).is_err());
    /// # std::io::Result::Ok(())
    /// ```
    pub fn read_roaring(mut input: impl Read) -> io::Result<Self> {
        let mut reader = Reader {
            input: &mut input,
            bytes: Vec::new(),
            start: Vec::with_capacity(SIGNATURE_BYTES),
            keys: Vec::new(),
            runs: Vec::new(),
            position: 0,
            containers: Vec::new(),
        };
        let (form, outcome) = match size_of::<T>() {
            4 => (Form::Narrow, reader.read_32_bits(0)),
            _ => (Form::Wide, reader.read_64_bits()),
        };
        outcome.map_err(|error| reader.name_other_form(form, error))?;
        let mut containers = reader
            .containers
            .into_iter()
            .map(|(high, container)| (T::truncate(high), container));
        Ok(Self::from_containers(&mut containers))
    }

    /// Writes Roaring's portable format: the 32-bit one for `u32`, and the 64-bit one for `u64`. The bytes depend on
    /// the keys alone. It takes time in proportion to the bytes written, and buffers its writes.
    ///
    /// # Errors
    /// Any error of the writer.
    pub fn write_roaring(&self, mut output: impl Write) -> io::Result<()> {
        let containers = Vec::from_iter(
            self.containers
                .iter()
                .map(|(&high, container)| (high.into(), container)),
        );
        let mut writer = Writer {
            output: &mut output,
            bytes: Vec::with_capacity(
                BUFFER.min(64 + 16 * containers.len() + 2 * self.len().min(BUFFER as u64) as usize),
            ),
        };
        match size_of::<T>() {
            4 => writer.write_32_bits(&containers)?,
            _ => writer.write_64_bits(&containers)?,
        }
        writer.output.write_all(&writer.bytes)
    }
}

fn pair(first: u16, second: u16) -> [u8; 4] {
    (u32::from(first) | u32::from(second) << 16).to_le_bytes()
}

/// The writer flushes its buffer once that holds this many bytes.
const BUFFER: usize = 8 << 10;

struct Writer<'a> {
    output: &'a mut dyn Write,
    /// The bytes that have not been passed to `output` yet.
    bytes: Vec<u8>,
}

impl Writer<'_> {
    #[inline(always)]
    fn put<const N: usize>(
        &mut self,
        numbers: impl IntoIterator<Item = [u8; N], IntoIter: ExactSizeIterator>,
    ) {
        let (numbers, start) = (numbers.into_iter(), self.bytes.len());
        self.bytes.resize(start + N * numbers.len(), 0);
        let room = self.bytes[start..].as_chunks_mut().0.iter_mut();
        room.zip(numbers)
            .for_each(|(bytes, number)| *bytes = number);
    }

    fn write_64_bits(&mut self, containers: &[(u64, &Container)]) -> io::Result<()> {
        let mut bitmaps = containers.chunk_by(|a, b| a.0 >> 16 == b.0 >> 16);
        self.put([(bitmaps.clone().count() as u64).to_le_bytes()]);
        bitmaps.try_for_each(|containers| {
            self.put([((containers[0].0 >> 16) as u32).to_le_bytes()]);
            self.write_32_bits(containers)
        })
    }

    fn write_32_bits(&mut self, containers: &[(u64, &Container)]) -> io::Result<()> {
        let is_runs = |(_, container): &(u64, &Container)| is_runs(container);
        let (count, has_runs) = (containers.len(), containers.iter().any(is_runs));
        if has_runs {
            self.put([COOKIE_WITH_RUNS, (count - 1) as u16].map(u16::to_le_bytes));
            let flags = |eight: &[_]| {
                eight
                    .iter()
                    .rfold(0, |flags, next| flags << 1 | u8::from(is_runs(next)))
            };
            self.bytes.extend(containers.chunks(8).map(flags));
        } else {
            self.put([COOKIE, count as u32].map(u32::to_le_bytes));
        }
        let describe = |&(high, container): &(u64, &Container)| {
            pair(high as u16, (container.len() - 1) as u16)
        };
        self.put(containers.iter().map(describe));
        if has_offsets(has_runs, count) {
            let mut offset = header_size(has_runs, count);
            self.put(containers.iter().map(|(_, container)| {
                let start = offset as u32;
                offset += stored_size(container);
                start.to_le_bytes()
            }));
        }
        containers
            .iter()
            .try_for_each(|(_, container)| self.write_container(container))
    }

    fn write_container(&mut self, container: &Container) -> io::Result<()> {
        match container.view() {
            View::Array(keys) => self.put(keys.iter().map(|key| key.to_le_bytes())),
            View::Bitmap(words) => self.put(words.iter().map(|word| word.to_le_bytes())),
            View::Runs(runs) => {
                self.put([(runs.len() as u16).to_le_bytes()]);
                self.put(runs.iter().map(|run| pair(run.first, run.last - run.first)));
            }
        }
        if self.bytes.len() >= BUFFER {
            self.output.write_all(&self.bytes)?;
            self.bytes.clear();
        }
        Ok(())
    }
}

/// The forms in which Roaring's libraries write a set.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Narrow,
    Wide,
    /// A byte that says whether keys are signed, a big-endian `u32` count, and then for each bitmap its
    /// high bits, also big-endian, and the bitmap. It is recognised, but not read.
    JavaLegacy,
}

/// The forms differ in where their first cookie lies, which is within this many bytes.
const SIGNATURE_BYTES: usize = 16;

impl Form {
    /// Whether data that begins with `start` looks like this form. An empty set of 64 bits has no cookie.
    fn fits(self, start: &[u8]) -> bool {
        let has_cookie_at = |offset: usize| {
            let bytes = start.get(offset..).and_then(<[u8]>::first_chunk);
            let cookie = bytes.copied().map_or(0, u32::from_le_bytes);
            cookie == COOKIE || cookie as u16 == COOKIE_WITH_RUNS
        };
        match self {
            Self::Narrow => has_cookie_at(0),
            Self::Wide => has_cookie_at(12) || start == [0; 8],
            Self::JavaLegacy => {
                matches!(start, [0 | 1, rest @ ..] if has_cookie_at(9) || rest == [0; 4])
            }
        }
    }

    fn advice(self) -> &'static str {
        match self {
            Self::Narrow => "the 32-bit format, which IntSet<u32> reads",
            Self::Wide => "the 64-bit format, which IntSet<u64> reads",
            Self::JavaLegacy => {
                "the legacy form of Java's Roaring64NavigableMap; write it with serializePortable, \
                 and IntSet<u64> reads it"
            }
        }
    }
}

struct Reader<'a> {
    input: &'a mut dyn Read,
    /// A buffer, which starts with the bytes that were read last.
    bytes: Vec<u8>,
    /// The first bytes that were read, up to [`SIGNATURE_BYTES`].
    start: Vec<u8>,
    /// This and `runs` are scratch space for one container.
    keys: Vec<u16>,
    runs: Vec<Run>,
    /// How many bytes have been read.
    position: u64,
    /// The containers read so far, each with its high bits.
    containers: Vec<(u64, Container)>,
}

fn u16_at(bytes: &[u8], index: usize) -> u16 {
    u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]])
}

impl Reader<'_> {
    fn invalid<T>(&self, cause: impl Display) -> io::Result<T> {
        let message = format!("bad Roaring data before byte {}: {cause}", self.position);
        Err(io::Error::new(ErrorKind::InvalidData, message))
    }

    /// Adds to `error` what the data looks like, if that is not the form that was `expected`.
    fn name_other_form(&mut self, expected: Form, error: io::Error) -> io::Error {
        match error.kind() {
            // A few more bytes help to recognise the form. If they cannot be read, the first error is still the one to
            // report.
            ErrorKind::InvalidData => {
                _ = self.take(SIGNATURE_BYTES - self.start.len(), "its start")
            }
            ErrorKind::UnexpectedEof => {}
            _ => return error,
        }
        let forms = [expected, Form::Narrow, Form::JavaLegacy, Form::Wide];
        match forms.into_iter().find(|form| form.fits(&self.start)) {
            Some(form) if form != expected => {
                let message = format!("{error}; this looks like {}", form.advice());
                io::Error::new(error.kind(), message)
            }
            _ => error,
        }
    }

    /// Reads the next `len` bytes, which belong to this `part` of the format. The buffer grows only as bytes arrive,
    /// since the input may claim a false `len`.
    fn take(&mut self, len: usize, part: &str) -> io::Result<&[u8]> {
        let mut filled = 0;
        while filled < len {
            let end = len.min(self.bytes.len().max(2 * filled).max(256));
            if end > self.bytes.len() {
                self.bytes.resize(end.max(256), 0);
            }
            match self.input.read(&mut self.bytes[filled..end]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.position += filled as u64;
        if let room @ 1.. = SIGNATURE_BYTES - self.start.len() {
            self.start
                .extend_from_slice(&self.bytes[..filled.min(room)]);
        }
        if filled < len {
            let message = format!(
                "the Roaring data is cut short at byte {}, in {part}",
                self.position
            );
            return Err(io::Error::new(ErrorKind::UnexpectedEof, message));
        }
        Ok(&self.bytes[..len])
    }

    fn number<const N: usize>(&mut self, part: &str) -> io::Result<[u8; N]> {
        Ok(self.take(N, part)?.try_into().expect("that many were read"))
    }

    fn read_64_bits(&mut self) -> io::Result<()> {
        let count = u64::from_le_bytes(self.number("the count of bitmaps")?);
        if count > 1 << 32 {
            return self.invalid(format_args!("a count of {count} bitmaps is above 2^32"));
        }
        let mut previous = None;
        for _ in 0..count {
            let high = u32::from_le_bytes(self.number("a bitmap's high bits")?);
            if previous.replace(high) >= Some(high) {
                return self.invalid(format_args!(
                    "the bitmap with high bits {high} is out of order"
                ));
            }
            self.read_32_bits(high)?;
        }
        Ok(())
    }

    /// The number of containers, and their run flags if the cookie says that there are any.
    fn read_cookie(&mut self) -> io::Result<(usize, Option<Vec<u8>>)> {
        let cookie = u32::from_le_bytes(self.number("the cookie")?);
        if cookie as u16 == COOKIE_WITH_RUNS {
            let count = (cookie >> 16) as usize + 1;
            return Ok((
                count,
                Some(self.take(count.div_ceil(8), "the run flags")?.to_vec()),
            ));
        }
        if cookie != COOKIE {
            return self.invalid(format_args!("the cookie is {cookie}, not 12346 or 12347"));
        }
        match u32::from_le_bytes(self.number("the count of containers")?) {
            count @ ..=0x1_0000 => Ok((count as usize, None)),
            count => self.invalid(format_args!("a count of {count} containers is above 65536")),
        }
    }

    /// Reads a bitmap whose keys all have `upper` for their high 32 bits.
    fn read_32_bits(&mut self, upper: u32) -> io::Result<()> {
        let start = self.position;
        let (count, run_flags) = self.read_cookie()?;
        let descriptions = self
            .take(4 * count, "the containers' descriptions")?
            .to_vec();
        let offsets = match has_offsets(run_flags.is_some(), count) {
            true => self.take(4 * count, "the containers' offsets")?.to_vec(),
            false => Vec::new(),
        };
        self.containers.reserve(count);
        let mut previous = None;
        for (index, description) in descriptions.chunks_exact(4).enumerate() {
            let (high, len) = (
                u16_at(description, 0),
                usize::from(u16_at(description, 1)) + 1,
            );
            if previous.replace(high) >= Some(high) {
                return self.invalid(format_args!(
                    "the container with high bits {high} is out of order"
                ));
            }
            // An offset has 32 bits, and wraps in a bitmap of over 4 GiB.
            let offset = ((self.position - start) as u32).to_le_bytes();
            if offsets
                .as_chunks()
                .0
                .get(index)
                .is_some_and(|given| *given != offset)
            {
                return self.invalid(format_args!(
                    "the offset of container {index} is not where it starts"
                ));
            }
            let is_runs = run_flags
                .as_ref()
                .is_some_and(|flags| flags[index / 8] >> (index % 8) & 1 == 1);
            let container = match len {
                _ if is_runs => self.read_runs()?,
                ..=MOST_KEYS => self.read_array(len)?,
                _ => self.read_bitmap()?,
            };
            let found = container.as_ref().map_or(0, Container::len);
            let Some(container) = container.filter(|_| found == len) else {
                return self.invalid(format_args!(
                    "container {index} has {found} keys, but its count is {len}"
                ));
            };
            self.containers
                .push((u64::from(upper) << 16 | u64::from(high), container));
        }
        Ok(())
    }

    fn read_array(&mut self, len: usize) -> io::Result<Option<Container>> {
        self.take(2 * len, "an array container")?;
        let (bytes, keys) = (&self.bytes[..2 * len], &mut self.keys);
        keys.clear();
        keys.extend(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        // This loop has no early exit, so that the compiler can vectorise it.
        match (keys.iter().zip(&keys[1..])).fold(true, |ascend, (a, b)| ascend & (a < b)) {
            true => Ok(Container::from_keys(keys)),
            false => self.invalid("the keys of an array container are out of order, or repeat"),
        }
    }

    fn read_bitmap(&mut self) -> io::Result<Option<Container>> {
        let (words, _) = self.take(8 * WORDS, "a bitmap container")?.as_chunks();
        let words = SharedBitmap::from_fn(|index| u64::from_le_bytes(words[index]));
        let len = bitmap::count(&words);
        Ok(Container::from_bitmap(words, len))
    }

    fn read_runs(&mut self) -> io::Result<Option<Container>> {
        let count = u16::from_le_bytes(self.number("a run container")?);
        self.take(4 * usize::from(count), "a run container")?;
        let runs = &mut self.runs;
        runs.clear();
        for run in self.bytes.chunks_exact(4).take(count.into()) {
            let first = u16_at(run, 0);
            let Some(last) = first.checked_add(u16_at(run, 1)) else {
                return self.invalid(format_args!("the run from {first} goes past 65535"));
            };
            match runs.last_mut() {
                Some(previous) if first <= previous.last => {
                    return self.invalid(format_args!(
                        "the run from {first} overlaps another, or is out of order"
                    ));
                }
                // The format lets runs touch, but a container does not, so they are joined.
                Some(previous) if first - 1 == previous.last => previous.last = last,
                _ => runs.push(Run { first, last }),
            }
        }
        Ok(Container::from_runs(runs))
    }
}
