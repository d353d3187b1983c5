//! `tune` and `data`, on the user's own tables.

use serde_json::{Value as Json, json};

use crate::sandbox::*;

/// 300 rows in which the price follows from the size and the colour, and a third are `dear`.
fn sales() -> String {
    let row = |index: usize| {
        let (size, colour) = ((index * 37 % 300) as f64 / 4.0, ["red", "grün"][index % 2]);
        let price = 1000.0 + 20.0 * size + 100.0 * (index % 2) as f64;
        let size_cell = if index % 50 == 7 { "NA".into() } else { format!("{size:.2}") };
        format!(
            "order-{index},{size_cell},{colour},{price},{}\n",
            if size >= 50.0 { "dear" } else { "cheap" }
        )
    };
    format!("order,size,colour,Price,band\n{}", (0..300).map(row).collect::<String>())
}

/// The test errors of the best configuration, the defaults and the constant.
fn errors(stdout: &str) -> [f64; 3] {
    ["best configuration", "default settings", "constant predictor"].map(|name| {
        let rest = stdout.split(name).nth(1).unwrap();
        rest.split_whitespace().next().unwrap().parse().unwrap()
    })
}

#[test]
fn tune_beats_the_defaults_and_its_suite_file_gives_the_same_trials() {
    let sandbox = Sandbox::with("");
    sandbox.write("my \"data\"/sales.csv", sales());
    let mut command = sandbox.command("tune --target price --ignore band --budget 12 --device cpu");
    let output = Output::of(command.arg("my \"data\"/sales.csv")).succeeded();
    assert!(
        output.stdout.contains("`Price`, found by auto") && output.stdout.contains("test rmse")
    );
    assert_eq!(output.stderr.matches("this is regression").count(), 1, "{}", output.stderr);
    let [best, default, constant] = errors(&output.stdout);
    // Prices are spread evenly over 1500, and by 100 with the colour: √(1500²/12 + 50²) = 436.
    assert!(best < default && best < constant / 3.0 && (370.0..500.0).contains(&constant));
    let out = "results/tune-sales-mlp";
    assert!(sandbox.path(&format!("{out}/report.md")).exists());
    sandbox.run(&format!("suite {out}/suite.toml --device cpu --out again")).succeeded();
    assert_eq!(sandbox.trials("again"), sandbox.trials(out));
    assert_eq!(sandbox.trials(out).len(), 12);
}

#[test]
fn tune_infers_classes_and_keeps_a_suite_file_that_was_edited() {
    let sandbox = Sandbox::with("");
    sandbox.write("sales.csv", sales());
    for model in ["svm", "forest"] {
        let call = format!(
            "tune sales.csv --target band --model {model} --budget 5 --strategies random,sobol --out o"
        );
        let [best, _, constant] = errors(&sandbox.run(&call).succeeded().stdout);
        assert!(best < 0.1 && constant == 0.3333, "{model}: {best}, {constant}");
        sandbox.write("o/suite.toml", "# mine");
    }
    assert_eq!(sandbox.read("o/suite.1.toml"), "# mine");
}

#[test]
fn a_table_as_a_german_spreadsheet_saves_it_gives_the_same_results() {
    let sandbox = Sandbox::with("");
    sandbox.write("a/sales.csv", sales());
    let text = format!(
        "Verkäufe 2024\r\n\r\n{}",
        sales().replace(',', " ; ").replace('.', ",").replace('\n', "\r\n")
    );
    sandbox.write("b/sales.csv", text.chars().map(|c| c as u8).collect::<Vec<_>>());
    for folder in ["a", "b"] {
        let flags = "--target PRICE --budget 3 --device cpu";
        sandbox.run(&format!("tune {folder}/sales.csv {flags} --out {folder}")).succeeded();
    }
    assert_eq!(sandbox.trials("a"), sandbox.trials("b"));
    let manifest: Json = sandbox.read("b/manifest.json").parse().unwrap();
    assert!(manifest["suite"]["benchmarks"][0]["data_notices"].to_string().contains("1252"));
}

#[test]
fn what_cannot_be_tuned_is_refused_with_its_cause_and_nothing_is_written() {
    let sandbox = Sandbox::with("");
    sandbox.write("sales.csv", sales());
    sandbox.write("zero.csv", sales().replace(",1000,", ",0,"));
    sandbox.write("one.csv", sales().replace("dear", "cheap"));
    sandbox.write("empty.csv", "");
    for (call, cause) in [
        ("sales.csv", "colour"),
        ("sales.csv --target cost", "colour"),
        ("sales.csv --target price --model svm", "an SVM predicts classes"),
        ("sales.csv --target band --model cnn", "images"),
        ("sales.csv --target band --model tree", "unknown model"),
        ("sales.csv --target band --strategies sobel", "did you mean `sobol`"),
        ("sales.csv --target band --strategies hyperband", "no strategy applies"),
        ("sales.csv --target band --metric rmse", "band"),
        ("sales.csv --target band --decimal dot", "point or comma"),
        ("zero.csv --target price --metric mape", "zero in 1 rows"),
        ("one.csv --target band", "cheap"),
        ("empty.csv --target band", "empty"),
        ("missing.csv --target band", "missing.csv"),
    ] {
        sandbox.run(&format!("tune {call} --device cpu")).refused(2, cause);
    }
    assert!(!sandbox.path("results").exists());
}

#[test]
fn data_show_describes_each_column() {
    let sandbox = Sandbox::with("");
    sandbox.write("t.tsv", "a\tb\n1\tx\n?\ty\n2\tx\n");
    let shown: Json = sandbox.run("data show t.tsv --json").succeeded().stdout.parse().unwrap();
    let columns = json!([
        { "name": "a", "kind": "numeric", "missing": 1, "mean": 1.5 },
        { "name": "b", "kind": "categorical", "missing": 0, "levels": ["x", "y"] },
    ]);
    assert_eq!((&shown["rows"], &shown["columns"]), (&json!(3), &columns));
    assert!(sandbox.run("data show diamonds").stdout.starts_with("53940 rows, 10 columns"));
}

#[test]
fn data_list_and_fetch_say_what_is_at_hand_and_how_to_get_the_rest() {
    let sandbox = Sandbox::with("");
    let listed: Json = sandbox.run("data list --json").succeeded().stdout.parse().unwrap();
    let at_hand = |name| {
        listed.as_array().unwrap().iter().find(|e| e["name"] == name).unwrap()["at_hand"].clone()
    };
    assert_eq!(["diamonds", "mnist", "b3"].map(at_hand), [true, false, false]);
    assert!(sandbox.run("data list").stdout.contains("raetsch-banana"));
    let output = sandbox.run("data fetch b3 wine mnist");
    output.refused(1, "scripts/convert");
    assert!(
        output.stdout.starts_with("wine: ") && output.stderr.contains("`mnist` is not at hand")
    );
    sandbox.run("data fetch mnits").refused(2, "mnist");
}

#[test]
fn regenerated_data_is_marked_wherever_its_results_are_shown() {
    let suite =
        WINE_SVM.replace("\"wine\"", "\"regenerated-twonorm\"").replace("test = 0.2", "rows = 200");
    let sandbox = Sandbox::with(&suite);
    let stdout = sandbox.suite("o", "").stdout;
    assert!(stdout.contains("Not the original data:\n  svm runs on regenerated-twonorm"));
    sandbox.run("report o --out r").succeeded();
    assert!(sandbox.read("r/report.md").contains("**Not the original data**"));
    assert!(sandbox.read("r/figures/svm.svg").contains("regenerated-twonorm:"));
}
