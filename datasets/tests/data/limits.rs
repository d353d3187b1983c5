//! Files that are too large, or that claim to be.

use datasets::Source;

use crate::desk::{assert_refused, folder_with, gzip, layout, local_store};
use crate::formats::idx;
use crate::parquet::parquet;

#[test]
fn a_few_bytes_cannot_ask_for_a_huge_table() {
    assert_refused("1 4000000000:1\n", "", "more than the limit of 100000");
    assert_refused(format!("1 {}:1\n", usize::MAX), "", "more than the limit");
    assert_refused("1 99999:1\n".repeat(3000), "", "more than the limit of 250000000 cells");
    let attributes: String = (0..20_000).map(|i| format!("@attribute a{i} real\n")).collect();
    let sparse = format!("@relation r\n{attributes}@data\n{}", "{}\n".repeat(20_000));
    assert_refused(sparse, "", "more than the limit of 250000000 cells");
    assert_refused("a,".repeat(100_001), "", "more than the limit of 100000");
    assert_refused(idx(8, &[u32::MAX; 3], &[0; 8]), "", "holds 8 bytes where its header promises");
    assert_refused(idx(8, &[u32::MAX, 0], &[]), "", "holds no values");
}

#[test]
fn a_parquet_footer_cannot_lie_about_its_rows() {
    let whole = parquet("none");
    // In Thrift's compact form: the number of rows, 4, and then a list of two row groups.
    let at = whole.windows(4).position(|bytes| bytes == [0x16, 0x08, 0x19, 0x2c]).unwrap() + 1;
    for (rows, expected) in [
        (&[0x7e][..], "promises 63 rows"),
        (&[0x80, 0x80, 0x80, 0x80, 0x40], "more rows than the limit"),
    ] {
        let mut lying = [&whole[..at], rows, &whole[at + 1..]].concat();
        let end = lying.len() - 4;
        let footer = u32::from_le_bytes(lying[end - 4..end].try_into().unwrap());
        lying[end - 4..end].copy_from_slice(&(footer + rows.len() as u32 - 1).to_le_bytes());
        assert_refused(lying, "target=y", expected);
    }
}

#[test]
fn more_than_a_gibibyte_is_refused_whether_packed_or_not() {
    assert_refused(gzip(&vec![b'0'; 1 << 20]).repeat(5000), "", "limit of 1 GiB once decompressed");
    let folder = folder_with(&[]);
    let path = folder.path().join("holes.csv");
    std::fs::File::create(&path).unwrap().set_len((1 << 30) + 1).unwrap();
    let error = local_store(None).load(&Source::File(path), &layout("")).unwrap_err();
    assert!(error.to_string().contains("limit of 1 GiB"), "{error}");
}

#[test]
fn categories_cannot_be_encoded_into_gigabytes() {
    let rows = |levels: usize| -> String {
        (0..260_000).map(|row| format!("k{},{}\n", row % levels, row % 2)).collect()
    };
    assert_refused(format!("x,y\n{}", rows(1000)), "target=y", "list \"x\", which gives 1000");
    let many = format!("x,y\n{}", rows(1001));
    assert_refused(&many, "target=y categorical=x", "1001 categories");
    assert_refused(&many, "target=x", "1001 classes");
}
