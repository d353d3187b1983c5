//! What becomes of each kind of column.

use datasets::{Fold, Kind, Part, Protocol, Split, Targets, Task, Validation};
use ndarray::array;
use serde_json::json;

use crate::desk::{assert_noted, assert_refused, column, describe, encode, load};

fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    (0..rows).fold(format!("{header}\n"), |text, number| text + &row(number) + "\n")
}

#[test]
fn missing_features_are_imputed_from_the_training_rows_alone() {
    let file = "x,kind,rare,flat,y\n1,b,,7,1\n5,a,,7,2\n,b,,7,3\n,,,7,4\n,,9,7,5\n103,c,,7,6\n";
    let dataset = load(file, "target=y").unwrap().dataset;
    let fold = Fold::encode(&dataset, &Split { train: vec![0, 1, 2, 3], score: vec![4, 5] });
    // The training rows of x are 1, 5, 3 and 3 once imputed, with a deviation of √2.
    let step = 2_f32.sqrt();
    assert_eq!(fold.train.inputs.column(0), array![-step, step, 0.0, 0.0]);
    assert_eq!(
        fold.score.inputs,
        array![[0.0, 0.0, 1.0, 0.0, 0.0], [(100.0 / 2_f64.sqrt()) as f32, 0.0, 0.0, 0.0, 0.0]]
    );
}

#[test]
fn a_far_outlier_is_encoded_as_a_finite_number() {
    let dataset = load("x,y\n0,a\n1e-30,b\n1e30,a\n", "target=y").unwrap().dataset;
    let fold = Fold::encode(&dataset, &Split { train: vec![0, 1], score: vec![2] });
    assert_eq!(fold.score.inputs, array![[f32::MAX]]);
}

#[test]
fn dates_become_days_since_1970() {
    // 31 January 2024 is 19,753 days after the first day of 1970.
    for (cell, days) in [
        ("2024-01-31", 19_753.0),
        ("31.01.2024", 19_753.0),
        ("1/31/24", 19_753.0),
        ("31-Jan-2024", 19_753.0),
        ("January 31, 2024", 19_753.0),
        ("2024-01", 19_723.0),
        ("20240131T060000", 19_753.25),
        ("2024-01-31T08:00:00.000+02:00", 19_753.25),
        ("2024-01-31 06:00:00Z", 19_753.25),
        ("1/31/2024 6:00 PM", 19_753.75),
        ("12:00", 0.5),
    ] {
        let described = describe(format!("when,y\n\"{cell}\",1\n"), "");
        let when = column(&described, "when");
        assert_eq!((when.kind, when.mean), (Kind::Date, Some(days)), "{cell}");
    }
}

#[test]
fn identifiers_and_free_text_are_set_aside_and_said_to_be() {
    let file = table(",n,CustomerId,code,remark,blank,year,humid,y", 50, |i| {
        let (n, id, year) = (i + 1, 9000 - 7 * i, 1970 + i);
        format!("{i},{n},{id},K{i},this is remark number {i},,{year},{id},{}", i % 2)
    });
    let described = describe(&file, "target=y");
    let kinds: Vec<Kind> = described.columns.iter().map(|column| column.kind).collect();
    use Kind::*;
    assert_eq!(
        kinds,
        [
            Identifier,
            Identifier,
            Identifier,
            Identifier,
            Text,
            Empty,
            Numeric,
            Numeric,
            Categorical
        ]
    );
    for name in ["unnamed1", "n", "CustomerId", "code", "remark", "blank"] {
        let said = |n: &String| n.starts_with("set aside") && n.contains(&format!("{name:?}"));
        assert!(described.notices.iter().any(said), "{name}");
    }
    assert_eq!(load(&file, "target=y").unwrap().dataset.inputs(), 2);
    let insisted = load(&file, "target=y numeric=n categorical=code ignore=year").unwrap();
    assert_eq!(insisted.dataset.inputs(), 1 + 50 + 1);
    assert_refused("id,y\n5,a\n9,b\n", "target=y", "no column left");
}

#[test]
fn words_and_figures_that_recur_together_are_one_scale() {
    let file = table("doors,y", 12, |i| format!("{},{i}", ["2", "4", "5more"][i % 3]));
    assert_eq!(
        column(&describe(file, ""), "doors").levels.as_deref().unwrap(),
        ["2", "4", "5more"]
    );
}

#[test]
fn a_layout_overrules_what_a_column_looks_like() {
    let file = "region,zip,size,y\nNA,10,1,a\nEU,9,few,b\nNA,NA,3,a\n,9.0,inf,a\n";
    let described = describe(file, "categorical=region categorical=zip numeric=size");
    assert_eq!(
        serde_json::to_value(&described.columns[..3]).unwrap(),
        json!([
            {"name": "region", "kind": "categorical", "missing": 1, "levels": ["EU", "NA"]},
            {"name": "zip", "kind": "categorical", "missing": 1, "levels": ["9", "10"]},
            {"name": "size", "kind": "numeric", "missing": 2, "mean": 2.0},
        ])
    );
    assert_noted(&describe(file, "ignore=size").notices, "\"NA\" counts as missing");
    assert_refused(file, "categorical=zip numeric=zip", "in both");
    assert_eq!(describe("x,y\n-999,a\n4,b\n", "missing=-999").columns[0].mean, Some(4.0));
}

#[test]
fn letter_case_is_ignored_in_words_but_not_in_short_codes() {
    let described = describe("gene,y\nAa,Yes\nAA,yes\naa,NO\nAa,yes\nAA,no\naa,no\n", "target=y");
    let levels = |name| column(&described, name).levels.clone().unwrap();
    assert_eq!(levels("gene"), ["AA", "Aa", "aa"]);
    assert_eq!(levels("y"), ["no", "yes"]);
}

#[test]
fn the_task_is_inferred_from_the_target_unless_it_is_given() {
    let task = |options: &str, target: fn(usize) -> String| {
        let file = table("x,y", 60, |i| format!("0.5,{}", target(i)));
        load(file, &format!("target=y {options}")).unwrap().task
    };
    assert_eq!(task("", |i| ["cat", "dog"][i % 2].into()), Task::Classification);
    assert_eq!(task("", |i| (i % 10).to_string()), Task::Classification);
    assert_eq!(task("", |i| (i % 30).to_string()), Task::Regression);
    assert_eq!(task("", |i| format!("{}.5", i % 3)), Task::Regression);
    assert_eq!(task("task=regression", |i| (i % 10).to_string()), Task::Regression);
    assert_eq!(task("task=classification", |i| (i % 30).to_string()), Task::Classification);
    assert_refused(
        "x,y\n1,2\n2,cat\n",
        "target=y task=regression",
        "line 3: \"cat\" is not a number",
    );
}

#[test]
fn rows_without_a_target_leave_no_trace_and_zero_targets_are_counted() {
    let dataset = load("kind,y\na,0\nz,\nb,2.5\n", "target=y").unwrap().dataset;
    assert_eq!((dataset.rows(), dataset.inputs(), dataset.zero_targets()), (2, 2, 1));
    let expected = Targets::Numbers { values: vec![0.0, 2.5], mean: 1.25, deviation: 1.25 };
    assert_eq!(encode(&dataset).train.targets, expected);
}

#[test]
fn a_class_rarer_than_the_folds_is_noted_and_spread_over_them() {
    let file = table("x,y", 22, |i| format!("0.{i},{}", if i < 2 { "rare" } else { "common" }));
    let loaded = load(file, "target=y").unwrap();
    assert_noted(&loaded.notices, "the rarest class, \"rare\", has 2");
    let validation = Validation::Folds { folds: 5, repeats: 1, shuffle: true, stratify: true };
    let protocol = Protocol { rows: None, test: None, validation };
    let mut scored = Vec::from_iter((0..5).map(|fold| {
        let split = protocol.split(&loaded.dataset, 0, Part::Replicate(fold)).unwrap();
        loaded.dataset.class_sizes(&split.score)[1]
    }));
    scored.sort_unstable();
    assert_eq!(scored, [0, 0, 0, 1, 1]);
}
