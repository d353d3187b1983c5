//! What the report concludes, on results whose right reading is known.

use serde_json::{Value as Json, json};

use crate::sandbox::*;

/// Journals of two trials each: 100, and then the error that `final_error` gives for a benchmark, a
/// label and a repeat.
fn report(
    benchmarks: usize,
    labels: &[&str],
    repeats: usize,
    final_error: impl Fn(usize, &str, usize) -> Option<f64>,
) -> (Sandbox, String) {
    let sandbox = Sandbox::with("");
    for (benchmark, label, repeat) in (0..benchmarks)
        .flat_map(|b| labels.iter().flat_map(move |l| (0..repeats).map(move |r| (b, l, r))))
    {
        let Some(error) = final_error(benchmark, label, repeat) else { continue };
        let mut header: Json =
            include_str!("../fixtures/journal-1.jsonl").lines().next().unwrap().parse().unwrap();
        let info = &mut header["benchmark"];
        (info["name"], info["budgets"], info["has_test_rows"]) =
            (json!(format!("b{benchmark}")), json!([1, 2]), json!(false));
        info["space"] = json!([{ "name": "x", "domain": { "float": [0, 1] } }]);
        (header["strategy"]["label"], header["strategy"]["name"]) = (json!(label), json!(label));
        (header["budget"], header["repeat"]) = (json!(2), json!(repeat));
        let trial = |number: usize, error: f64| json!({ "trial": { "number": number, "params": { "x": 0.5 }, "fidelity": 1, "status": "ok", "errors": [error], "seconds": 1, "strategy_seconds": 0.25 } });
        let end = json!({ "end": { "reason": "budget-spent", "trials": 2 } });
        sandbox.write(
            &format!("o/runs/{benchmark}{label}{repeat}.jsonl"),
            format!("{header}\n{}\n{}\n{end}\n", trial(1, 100.0), trial(2, error)),
        );
    }
    let stdout = sandbox.run("report o").succeeded().stdout;
    (sandbox, stdout)
}

/// `a` is the best by a little in every repeat, however much the repeats differ; `b` ties with it
/// on the whole.
fn graded(_: usize, label: &str, repeat: usize) -> Option<f64> {
    let handicap = match label {
        "a" => 0.0,
        "b" => [0.5, -0.5][repeat % 2],
        _ => 0.75,
    };
    Some(4.0 * repeat as f64 + 1.0 + handicap)
}

#[test]
fn tests_are_paired_and_corrected_and_bold_is_not_worse_than_the_best() {
    let (sandbox, stdout) = report(1, &["a", "b", "random"], 10, graded);
    assert!(
        stdout
            .contains("No single winner at a budget of 2. Best or not significantly worse: a, b.")
    );
    let details = sandbox.rows("o/tables/b0+details.csv");
    let values = |label: &str| {
        ["p", "effect", "own_seconds"]
            .map(|c| number(matching(&details, &format!("strategy={label}"))[0], c))
    };
    // Ten losses in ten have a two-sided p of 2/1024, which Holm doubles in a family of two.
    assert_eq!([values("random"), values("b")], [[4.0 / 1024.0, 1.0, 0.5], [1.0, 0.0, 0.5]]);
    assert!(details.iter().all(|row| row["to_match"] == "2"));
    let bold: Vec<_> =
        sandbox.rows("o/tables/b0.csv").iter().map(|row| number(row, "bold_2")).collect();
    assert_eq!(bold, [1.0, 1.0, 0.0]);
    assert_eq!(sandbox.read("o/tables/b0+details.tex").matches("\\textbf").count(), 2);
    assert!(sandbox.read("o/tables/b0.md").contains("Bold: not significantly worse than the best"));
    assert!(report(1, &["a", "random"], 6, graded).1.contains("a wins at a budget of 2"));
}

#[test]
fn too_few_repeats_or_identical_ones_give_no_winner_and_no_bold() {
    let same = |_, label: &str, _| graded(0, label, 0);
    for ((sandbox, stdout), why) in [
        (report(1, &["a", "random"], 5, graded), "at least 6, and there are 5"),
        (report(1, &["a", "random"], 10, same), "the 10 here all found the very same"),
        (report(8, &["a", "random"], 2, graded), "at least 6"),
    ] {
        assert!(
            stdout.contains("Too few repeats to tell")
                && stdout.contains(why)
                && !stdout.contains("wins"),
            "{stdout}"
        );
        assert!(
            !sandbox.read("o/report.md").contains("**")
                && !sandbox.read("o/index.html").contains("<strong>")
        );
    }
}

#[test]
fn across_benchmarks_a_strategy_is_ranked_only_where_all_of_its_set_ran() {
    let patchy = |benchmark, label: &str, repeat| match label {
        "rare" => (benchmark == 0).then_some(0.1 * repeat as f64),
        _ => graded(benchmark, label, repeat),
    };
    let (sandbox, stdout) = report(6, &["a", "random", "rare"], 8, patchy);
    // Two strategies agree by chance on six benchmarks in 2 of 64 cases.
    assert!(
        stdout.contains("a wins over 6 benchmarks at a budget of 2")
            && stdout.contains("Friedman p = 0.031"),
        "{stdout}"
    );
    let column = |file: &str, name: &str| {
        sandbox
            .rows(&format!("o/{file}.csv"))
            .iter()
            .map(|row| row[name].clone())
            .collect::<Vec<_>>()
    };
    assert_eq!(column("tables/overall+ranks", "mean_rank"), ["1", "2"]);
    assert_eq!(column("tables/overall+ranks-2", "strategy"), ["rare", "a", "random"]);
    assert_eq!(column("figures/overall+ranks", "mean_rank"), ["1.5", "1", "1.5", "2"]);
    assert_eq!(column("figures/overall+wins", "wins"), ["6", "0"]);
    // Random search is left with 0.75 of a gap of 99 to 71, which meets seven or six halvings.
    let shares: Vec<f64> =
        column("figures/overall+targets", "share").iter().map(|s| s.parse().unwrap()).collect();
    assert_eq!(shares[..3], [0.0, 1.0, 0.0]);
    assert!((shares[3] - 0.6125).abs() < 1e-12, "{shares:?}");
}

#[test]
fn a_scanned_landscape_lies_under_the_samples_of_its_own_objective_only() {
    let sandbox = Sandbox::with(BRANIN);
    sandbox.run("landscape branin --suite s.toml --out o").succeeded();
    for (flags, shown) in [("", true), ("--seed 1", false)] {
        sandbox.suite("o", flags);
        assert_eq!(sandbox.read("o/figures/branin+samples.svg").contains("darker"), shown);
    }
}

#[test]
fn the_best_is_the_one_that_usually_wins_even_if_its_median_is_higher() {
    let misleading = |_, label: &str, repeat: usize| {
        let handicap = if label == "a" {
            0.0
        } else if [9, 10].contains(&repeat) {
            -0.1
        } else {
            0.5
        };
        Some(repeat as f64 + handicap)
    };
    let (sandbox, stdout) = report(1, &["a", "random"], 20, misleading);
    assert_eq!(
        matching(&sandbox.rows("o/summary.csv"), "budget=2 rank=1.0")[0]["strategy"],
        "random"
    );
    assert!(stdout.contains("b0: a wins"), "{stdout}");
}

#[test]
fn a_result_that_never_varies_is_one_sample_whatever_else_was_tried() {
    let suite = BRANIN.replace("shift = true", "").replace("[5, 12]", "[100]");
    let sandbox = Sandbox::with(&suite.replace(r#""random", "nelder-mead""#, "\"sparse-grid\""));
    assert!(sandbox.suite("o", "--repeats 10").stdout.contains("all found the very same"));
    let (details, summary) =
        (sandbox.rows("o/tables/branin+details.csv"), sandbox.rows("o/summary.csv"));
    let regret = number(&summary[1], "median") - 1.25 / std::f64::consts::PI;
    assert!((number(&details[0], "error") - regret).abs() < 1e-15 && details[0]["repeats"] == "1");
}
