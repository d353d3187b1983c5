#![no_main]

use fuzz::parse::thrift::{has_sound_footer, unpacked_size};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(!has_sound_footer(bytes) || bytes.ends_with(b"PAR1"));
    unpacked_size(bytes.get(4..).unwrap_or_default(), 3);
});
