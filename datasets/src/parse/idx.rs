//! IDX, the format of MNIST: a type code, big-endian dimensions, then the values.

use super::limits::check_shape;

const UNSIGNED_BYTE: u8 = 0x08;

/// Items of one shape, as many as the header promises.
pub struct Idx<'a> {
    pub items: usize,
    pub shape: Vec<usize>,
    content: &'a [u8],
    code: u8,
    size: usize,
}

fn size_of_type(code: u8) -> Option<usize> {
    match code {
        UNSIGNED_BYTE | 0x09 => Some(1),
        0x0b => Some(2),
        0x0c | 0x0d => Some(4),
        0x0e => Some(8),
        _ => None,
    }
}

pub fn is_idx(bytes: &[u8]) -> bool {
    matches!(bytes, [0, 0, code, 1..=255, ..] if size_of_type(*code).is_some())
}

pub fn parse(bytes: &[u8]) -> Result<Idx<'_>, String> {
    let [0, 0, code, rank @ 1..=255, rest @ ..] = bytes else {
        return Err("is not an IDX file".into());
    };
    let size = size_of_type(*code).ok_or("is not an IDX file")?;
    let (header, content) =
        rest.split_at_checked(4 * usize::from(*rank)).ok_or("ends inside its IDX header")?;
    let mut shape: Vec<usize> =
        header.as_chunks().0.iter().map(|&size| u32::from_be_bytes(size) as usize).collect();
    let items = shape.remove(0);
    let values = shape.iter().fold(1, |values: usize, &size| values.saturating_mul(size));
    let promised = items.saturating_mul(values).saturating_mul(size);
    if content.len() != promised {
        return Err(format!(
            "holds {} bytes where its header promises {promised}; get the file again",
            content.len()
        ));
    }
    if promised == 0 {
        return Err("holds no values".into());
    }
    check_shape(items, values)?;
    Ok(Idx { items, shape, content, code: *code, size })
}

impl<'a> Idx<'a> {
    /// The values, if they are unsigned bytes.
    pub fn bytes(&self) -> Option<&'a [u8]> {
        (self.code == UNSIGNED_BYTE).then_some(self.content)
    }

    /// For each place in an item, its value in every item.
    pub fn columns(&self) -> Vec<Vec<f64>> {
        let width = self.shape.iter().product();
        let mut columns = vec![Vec::new(); width];
        for (index, bytes) in self.content.chunks_exact(self.size).enumerate() {
            let bits = bytes.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
            columns[index % width].push(match self.code {
                UNSIGNED_BYTE => f64::from(bits as u8),
                0x09 => f64::from(bits as i8),
                0x0b => f64::from(bits as i16),
                0x0c => f64::from(bits as i32),
                0x0d => f64::from(f32::from_bits(bits as u32)),
                _ => f64::from_bits(bits),
            });
        }
        columns
    }
}
