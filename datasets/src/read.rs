//! Files into tables and images. A format is told by a file's content, never by its name.

mod file;
mod images;
mod parquet;

use std::path::Path;

pub(crate) use self::file::{File, gunzip, read_within_limit};
pub(crate) use self::images::read_mnist;
pub(crate) use self::parquet::read_parquet;
use crate::error::unreadable;
use crate::parse::table::Table;
use crate::parse::{arff, delimited, idx, libsvm, text};
use crate::raw::Content;
use crate::{DataError, Layout};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Csv,
    Tsv,
    Parquet,
    Arff,
    Libsvm,
    Idx,
}

/// How files start that are often mistaken for readable ones, and what to do about each.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"PK\x03\x04", "is a spreadsheet or a zip archive; save the sheet as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "is an Excel workbook; save the sheet as CSV"),
    (b"BZh9", "is compressed with bzip2; unpack it first"),
    (b"\xfd7zXZ", "is compressed with xz; unpack it first"),
    (b"\x28\xb5\x2f\xfd", "is compressed with Zstandard; unpack it first"),
    (b"ARROW1", "is an Arrow or Feather file; save it as Parquet"),
    (b"\xff\xfe\0\0", "is UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "is UTF-32 text; save it as UTF-8"),
];

pub(crate) fn read_path(path: &Path, layout: &Layout) -> Result<Content, DataError> {
    let file = File::open(path)?;
    if layout.format.map_or(idx::is_idx(&file.bytes), |format| format == Format::Idx) {
        images::read_labelled(&file, path, layout)
    } else {
        read_table(file, layout).map(Content::Table)
    }
}

pub(crate) fn read_table(file: File, layout: &Layout) -> Result<Table, DataError> {
    parse_table(file.bytes, layout).map_err(unreadable(&file.name))
}

pub(crate) fn parse_table(bytes: Vec<u8>, layout: &Layout) -> Result<Table, String> {
    // A Parquet file's first page header starts with a control character, unlike a column "PAR1".
    let is_parquet = matches!(bytes[..], [b'P', b'A', b'R', b'1', 0x15, ..]);
    if layout.format.map_or(is_parquet, |format| format == Format::Parquet) {
        return read_parquet(&bytes);
    }
    if let Some((_, advice)) = FOREIGN.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err((*advice).into());
    }
    let mut notices = Vec::new();
    let text = text::decode(bytes, layout.encoding, &mut notices)?;
    if text.trim_start().is_empty() {
        return Err("is empty".into());
    }
    let mut table = match layout.format.map_or_else(|| text_format(&text), Ok)? {
        Format::Arff => arff::parse(&text),
        Format::Libsvm => libsvm::parse(&text),
        Format::Tsv => delimited::parse(&text, layout.delimiter.or(Some(b'\t')), layout.header),
        _ => delimited::parse(&text, layout.delimiter, layout.header),
    }?;
    table.notices.splice(..0, notices);
    Ok(table)
}

fn text_format(text: &str) -> Result<Format, String> {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(9).collect();
    let starts = |marks: &[&str]| marks.iter().any(|mark| start.to_lowercase().starts_with(mark));
    if arff::is_arff(text) {
        Ok(Format::Arff)
    } else if libsvm::is_libsvm(text) {
        Ok(Format::Libsvm)
    } else if starts(&["<!doctype", "<html", "<?xml"]) {
        Err("is a web page or XML, not a table; download the raw file".into())
    } else if starts(&["{\"", "[{", "[["]) {
        Err("is JSON, not a table; save it as CSV or Parquet".into())
    } else {
        Ok(Format::Csv)
    }
}
