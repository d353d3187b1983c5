#![no_main]

use fuzz::parse::date::{DateOrder, days};
use fuzz::parse::number::{Decimal, number, split_unit};

libfuzzer_sys::fuzz_target!(|cell: &str| {
    for decimal in [Decimal::Point, Decimal::Comma] {
        assert!(number(cell, decimal).is_none_or(|value| !value.is_nan()));
    }
    for order in [DateOrder::Dmy, DateOrder::Mdy, DateOrder::Ymd] {
        assert!(days(cell, order).is_none_or(f64::is_finite));
    }
    assert!(split_unit(cell).is_none_or(|(_, unit)| !unit.is_empty()));
});
