//! Trials at reduced fidelity.

use serde_json::Value as Json;

use crate::sandbox::*;

const HALVING: &str = r#"
[[benchmark]]
name = "wine"
model = "mlp"
dataset = "wine"
metric = "log_loss"
validation = { folds = 2 }
test = 0.2
budgets = [4, 12]
strategies = ["successive-halving", "hyperband", "random"]
fidelity = "epochs"
fixed = { epochs = 9, batch_size = 16 }
space = { learning_rate = { log = [1e-4, 1] }, width = { int = [2, 20] } }
"#;

#[test]
fn a_reduced_trial_trains_less_costs_its_share_and_is_never_the_best() {
    let sandbox = Sandbox::with(HALVING);
    sandbox.suite("o", "");
    let (trials, summary) = (sandbox.trials("o"), sandbox.rows("o/summary.csv"));
    for run in ["strategy=hyperband budget=12", "strategy=successive-halving budget=4"] {
        let (rows, mut epochs, mut best) = (matching(&trials, run), 0.0, None::<f64>);
        for row in &rows {
            let reduced = row["params"].parse::<Json>().unwrap()["epochs"].as_f64();
            epochs += reduced.unwrap_or(9.0);
            if reduced.is_none() {
                best = Some(number(row, "error").min(best.unwrap_or(f64::INFINITY)));
            }
            assert_eq!((number(row, "cost"), row["best"].parse().ok()), (epochs / 9.0, best));
        }
        let (line, budget) = (matching(&summary, run)[0], number(rows[0], "budget"));
        assert!(rows.len() as f64 > budget && epochs / 9.0 <= budget);
        assert_eq!((number(line, "spent"), Some(number(line, "median"))), (epochs / 9.0, best));
        assert!(number(line, "test_median").is_finite());
    }
    let first = matching(&trials, "strategy=hyperband budget=12")[0];
    let call = first["params"].replace(['{', '}', '"'], "").replace(':', "=").replace(',', " ");
    assert!(call.ends_with("epochs=1"));
    let eval = sandbox.run(&format!("eval wine --suite s.toml --device cpu {call}")).succeeded();
    assert_eq!(eval.stdout.lines().last().unwrap().parse(), Ok(number(first, "error")));
}

#[test]
fn reduced_trials_resume_and_are_cached_apart_from_full_ones() {
    let sandbox = Sandbox::with(HALVING);
    sandbox.suite("o", "");
    let whole = sandbox.trials("o");
    for journal in sandbox.journals("o/runs") {
        let start: String = sandbox.read(&journal).split_inclusive('\n').take(11).collect();
        sandbox.write(&journal, start);
    }
    assert!(sandbox.suite("o", "").trained() > 0);
    assert_eq!(sandbox.trials("o"), whole);
    sandbox.run("report o").succeeded();
    assert_eq!(sandbox.trials("o"), whole);
}

#[test]
fn without_a_fidelity_they_are_skipped_and_a_wrong_one_is_refused() {
    let sandbox = Sandbox::with(&HALVING.replace("fidelity = \"epochs\"", ""));
    assert!(sandbox.suite("o", "").stdout.contains("hyperband on wine: "));
    for (from, to, cause) in [
        ("\"epochs\"", "\"width\"", "must be \"epochs\" for this model"),
        ("\"epochs\"", "{ setting = \"epochs\", lowest = 9 }", "from 1 to 8"),
        ("epochs = 9", "epochs = 1", "a whole number from 2"),
        (
            "epochs = 9, batch_size = 16 }\nspace = {",
            "}\nspace = { epochs = { int = [1, 9] },",
            "both searched and the fidelity",
        ),
    ] {
        sandbox.write("s.toml", HALVING.replace(from, to));
        sandbox.run("suite s.toml").refused(2, cause);
    }
}
