//! Parquet files that pyarrow wrote.

use std::fs;

use datasets::Kind;

use crate::desk::{assert_refused, describe, fixture, load, try_describe};

/// What the files named after their compression hold.
pub const SMALL: &str = "size,kind,grade,y\n1.5,tea,2,1\n0,café,10,0\n,tea,10,0\n4,café,2,1\n";

pub fn parquet(name: &str) -> Vec<u8> {
    fs::read(fixture(&format!("parquet/{name}.parquet"))).unwrap()
}

#[test]
fn every_compression_reads_as_the_same_csv_does() {
    let checksum = |content: &[u8]| load(content, "target=y").unwrap().dataset.checksum();
    for codec in ["none", "snappy", "gzip", "zstd", "lz4", "brotli"] {
        assert_eq!(checksum(&parquet(codec)), checksum(SMALL.as_bytes()), "{codec}");
    }
}

#[test]
fn every_usual_type_is_read_or_set_aside() {
    let described = describe(parquet("types"), "");
    assert_eq!(described.columns.len(), 35);
    for column in described.columns {
        let (kind, missing, mean, levels): (_, _, _, &[&str]) = match column.name.as_str() {
            "date32" | "date64" => (Kind::Date, 1, Some(3.0), &[]),
            "seconds" | "nanoseconds" | "zoned" | "offset" => (Kind::Date, 1, Some(2.5), &[]),
            "time32" | "time64" => (Kind::Date, 1, Some(0.5), &[]),
            "bool" => (Kind::Categorical, 1, None, &["false", "true"]),
            "string" | "large_string" | "category" => (Kind::Categorical, 1, None, &["a", "b"]),
            "null" => (Kind::Empty, 3, None, &[]),
            "time32_seconds" | "float16" | "binary" | "list" | "struct" | "map" => {
                (Kind::Unsupported, 0, None, &[])
            }
            "__index_level_0__" => (Kind::Identifier, 0, None, &[]),
            _ => (Kind::Numeric, 1, Some(3.0), &[]),
        };
        let name = &column.name;
        assert_eq!((column.kind, column.missing, column.mean), (kind, missing, mean), "{name}");
        assert_eq!(column.levels.unwrap_or_default(), levels, "{name}");
    }
    assert_refused(parquet("types"), "target=list", "holds lists");
}

#[test]
fn a_damaged_file_gives_an_error_and_never_a_panic() {
    let whole = parquet("snappy");
    assert_refused(&whole[..whole.len() - 9], "target=y", "damaged, cut short");
    let mut refused = 0;
    for (at, byte) in (0..whole.len()).flat_map(|at| [(at, 0x00), (at, 0x7f), (at, 0xff)]) {
        let mut damaged = whole.clone();
        damaged[at] = byte;
        match try_describe(damaged, "") {
            Ok(described) => assert_eq!(described.rows, 4, "byte {at}"),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 100, "{refused}");
}
