#![no_main]

use fuzz::parse::libsvm;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fuzz::check_text(bytes, |text| {
        libsvm::is_libsvm(text);
        libsvm::parse(text)
    });
});
