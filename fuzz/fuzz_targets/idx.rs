#![no_main]

use fuzz::parse::idx;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(parsed) = idx::parse(bytes) {
        assert!(idx::is_idx(bytes));
        assert!(parsed.columns().iter().all(|column| column.len() == parsed.items));
    }
});
