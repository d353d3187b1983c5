//! Exports that would be read without an error, and wrongly.

use datasets::Kind;

use crate::desk::{assert_noted, assert_refused, column, describe, load};

/// 30 rows, whose `y` adds up to 4650.
fn rows(cell: impl Fn(usize) -> String) -> String {
    format!(
        "x,y\n{}",
        (1..=30).map(|row| format!("{},{}\n", cell(row), 10 * row)).collect::<String>()
    )
}

#[test]
fn totals_notes_and_repeated_headers_are_no_rows() {
    let body = rows(|row| ["north", "south"][row % 2].into());
    for (content, notice) in [
        (format!("{body}Total,4650\nSource: ERP,\n"), "line 32"),
        (format!("{body}Gesamtergebnis,4650\nAverage,155\n"), "line 32"),
        (format!("{body},4650\n"), "line 32"),
        (body.replace(",100\n", ",100\nx,y\n"), "repeat the header"),
    ] {
        let described = describe(&content, "");
        assert_eq!((described.rows, column(&described, "y").mean), (30, Some(155.0)), "{content}");
        assert_noted(&described.notices, notice);
    }
    for last in ["average,20", ",4000"] {
        assert_eq!(describe(format!("{body}{last}\n"), "").rows, 31);
    }
}

#[test]
fn stray_quotes_do_not_swallow_rows_but_a_cell_can_have_several_lines() {
    assert_refused(
        "x,y\na,0\nb,0\n\"Big,1\nc,2\n\"Big,3\nd,4\n",
        "target=y",
        "line 4 has a stray quote",
    );
    assert_refused("x,y\na,0\nb,0\n\",1\nc,2\n\",3\n", "target=y", "line 4 has a stray quote");
    assert_eq!(describe("x,y\n\"a, \"\"b\"\"\nc\" ,1\nd,2\n", "").rows, 2);
}

#[test]
fn a_target_with_a_class_for_nearly_every_row_is_refused_unless_asked_for() {
    let content = rows(|row| format!("Rs. {}", 1000 + 7 * row));
    assert_refused(&content, "target=x", "\"Rs. 1007\"");
    assert_eq!(load(&content, "target=x task=classification").unwrap().dataset.classes(), Some(30));
}

#[test]
fn thousands_are_settled_by_a_currency_and_never_guessed() {
    assert_refused("x\ty\n1.250\ta\n980\tb\n12.400\ta\n", "target=y", "`decimal`");
    assert_refused("x;v;y\n1.250;2.3;a\n980;2.4;b\n", "target=y", "`decimal`");
    let prices = describe("x,y\n\"$250,000\",a\n\"$310,500\",b\n", "");
    assert_eq!(column(&prices, "x").mean, Some(280_250.0));
}

#[test]
fn declared_categories_keep_their_spelling_and_answers_lose_their_case() {
    let levels =
        |content: &str, options| column(&describe(content, options), "x").levels.clone().unwrap();
    assert_eq!(levels("x,y\n1.10,a\n1.2,a\n1.1,b\n", "categorical=x"), ["1.1", "1.10", "1.2"]);
    assert_eq!(levels("x,y\nY,1\nN,2\ny,3\nY,4\nn,5\nN,6\n", ""), ["N", "Y"]);
}

#[test]
fn serial_numbers_are_set_aside_but_years_are_not() {
    let kind = |name: &str, cell: fn(usize) -> usize| {
        let content = rows(|row| cell(row).to_string()).replacen('x', name, 1);
        column(&describe(content, ""), name).kind
    };
    assert_eq!(kind("customer", |row| 10_000 + row), Kind::Identifier);
    assert_eq!(kind("Invoice No", |row| row * 7919 % 1009), Kind::Identifier);
    assert_eq!(kind("year", |row| 1990 + row), Kind::Numeric);
}

#[test]
fn a_short_date_that_could_start_with_its_year_is_asked_about() {
    let content = "x,y\n70-01-15,a\n70-01-17,b\n";
    assert_eq!(column(&describe(content, ""), "x").mean, Some(15.0));
    assert_refused(content.replace("70", "24"), "target=y", "`dates`");
}

#[test]
fn a_time_in_a_title_is_no_libsvm_and_a_chance_pair_of_bytes_no_utf8() {
    assert_eq!(describe("Exported 10:30\nx,y\n1,a\n2,b\n", "").rows, 2);
    let described = describe(b"x,y\nCAF\xc9\x92S,1\nK\xf6ln,2\n", "");
    assert_eq!(column(&described, "x").levels.clone().unwrap(), ["CAFÉ’S", "Köln"]);
}
