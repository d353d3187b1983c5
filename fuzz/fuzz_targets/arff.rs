#![no_main]

use fuzz::parse::arff;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fuzz::check_text(bytes, |text| {
        arff::is_arff(text);
        arff::parse(text)
    });
});
