#![no_main]

use fuzz::parse::delimited::{self, Header};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for header in [None, Some(Header::Absent), Some(Header::Line(2))] {
        fuzz::check_text(bytes, |text| delimited::parse(text, None, header));
    }
});
