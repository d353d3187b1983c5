//! Checks on the Thrift records in a Parquet file: its footer, and the header of each page.
//!
//! polars sets memory aside for whatever sizes these claim, and a failed allocation cannot be caught.

use super::limits::MAX_COLUMNS;

const MAX_DEPTH: usize = 16;

/// Reads Thrift's compact protocol, and shows each integer with the field numbers that lead to it.
struct Walker<'a, F> {
    rest: &'a [u8],
    path: Vec<i64>,
    visit: F,
}

impl<F: FnMut(&[i64], i64) -> Option<()>> Walker<'_, F> {
    fn byte(&mut self) -> Option<u8> {
        self.rest.split_off_first().copied()
    }

    fn skip(&mut self, bytes: u64) -> Option<()> {
        self.rest.split_off(..usize::try_from(bytes).ok()?).map(drop)
    }

    fn unsigned(&mut self) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    fn record(&mut self, depth: usize) -> Option<()> {
        let mut field = 0_i64;
        loop {
            let byte = self.byte()?;
            field = match (byte, byte >> 4) {
                (0, _) => return Some(()),
                (_, 0) => self.signed()?,
                (_, step) => field.checked_add(step.into())?,
            };
            // A field that is true or false has its value in its type.
            if !matches!(byte & 0xf, 1 | 2) {
                self.path.push(field);
                self.value(byte & 0xf, depth)?;
                self.path.pop();
            }
        }
    }

    /// Every value takes at least a byte, so a list that lies about its length soon runs out.
    fn value(&mut self, kind: u8, depth: usize) -> Option<()> {
        match kind {
            _ if depth > MAX_DEPTH => None,
            1..=3 => self.skip(1),
            4..=6 => self.signed().and_then(|value| (self.visit)(&self.path, value)),
            7 => self.skip(8),
            8 => self.unsigned().and_then(|length| self.skip(length)),
            9 | 10 => {
                let byte = self.byte()?;
                let length = if byte >> 4 == 0xf { self.unsigned()? } else { u64::from(byte >> 4) };
                (0..length).try_for_each(|_| self.value(byte & 0xf, depth + 1))
            }
            12 => self.record(depth + 1),
            _ => None,
        }
    }
}

/// The bytes after the first record.
fn walk(bytes: &[u8], visit: impl FnMut(&[i64], i64) -> Option<()>) -> Option<&[u8]> {
    let mut walker = Walker { rest: bytes, path: Vec::new(), visit };
    walker.record(0).map(|()| walker.rest)
}

/// Whether a whole file ends in a footer that holds all it claims to.
pub fn has_sound_footer(file: &[u8]) -> bool {
    let check = || {
        let (body, length) = file.strip_suffix(b"PAR1")?.split_last_chunk()?;
        let start = body.len().checked_sub(u32::from_le_bytes(*length) as usize)?;
        walk(&body[start..], |path, value| match path {
            // The number of children of an element of the schema.
            [2, 5] => (0..=2 * MAX_COLUMNS as i64).contains(&value).then_some(()),
            _ => Some(()),
        })
    };
    check().is_some()
}

/// The decompressed size of a column's pages, if they hold exactly one value for each of `rows`.
pub fn unpacked_size(mut pages: &[u8], rows: usize) -> Option<u64> {
    let (mut size, mut values) = (0_u64, 0_u64);
    while values < rows as u64 {
        let (mut packed, mut unpacked, mut entries) = (0, 0, 0);
        let rest = walk(pages, |path, value| {
            // Only the checksum may be negative.
            let count = || i32::try_from(value).ok().and_then(|value| u64::try_from(value).ok());
            match path {
                [4] => {}
                [2] => unpacked = count()?,
                [3] => packed = count()?,
                [5 | 8, 1] => values += count()?,
                [7, 1] => entries = count()?,
                [8, _] => _ = count()?,
                _ => {}
            }
            Some(())
        })?;
        // An entry of a dictionary takes at least a bit.
        pages = rest.get(packed as usize..).filter(|_| entries <= 8 * unpacked)?;
        size += unpacked;
    }
    (values == rows as u64).then_some(size)
}
