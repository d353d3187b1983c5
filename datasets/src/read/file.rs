//! A file's bytes, decompressed and within the limit on size.

use std::io::{self, ErrorKind, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::DataError;
use crate::error::unreadable;
use crate::parse::limits::{MAX_BYTES, TOO_MANY_BYTES};

/// A file's decompressed content, and the name to give it in messages.
pub(crate) struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn open(path: &Path) -> Result<Self, DataError> {
        let name = path.display().to_string();
        let bytes = match std::fs::metadata(path) {
            Ok(found) if found.is_dir() => Err("is a folder, not a file".into()),
            Ok(found) if found.len() > MAX_BYTES => Err(TOO_MANY_BYTES.into()),
            _ => std::fs::File::open(path).and_then(read_within_limit).map_err(|e| e.to_string()),
        };
        let bytes = bytes.map_err(unreadable(&name))?;
        Self::new(name, bytes)
    }

    pub fn new(name: String, bytes: Vec<u8>) -> Result<Self, DataError> {
        let bytes = gunzip(bytes).map_err(unreadable(&name))?;
        Ok(Self { name, bytes })
    }
}

/// Decompresses the bytes if they are gzipped.
pub(crate) fn gunzip(bytes: Vec<u8>) -> Result<Vec<u8>, String> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes);
    }
    read_within_limit(MultiGzDecoder::new(bytes.as_slice())).map_err(|error| match error.kind() {
        ErrorKind::FileTooLarge => format!("{error} once decompressed"),
        _ => format!("cannot be decompressed, so it is damaged or cut short: {error}"),
    })
}

pub(crate) fn read_within_limit(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::new(ErrorKind::FileTooLarge, TOO_MANY_BYTES));
    }
    Ok(bytes)
}
