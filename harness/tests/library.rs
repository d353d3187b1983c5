//! The example of a strategy that joins through the library. It has a process to itself, since the
//! harness takes over its signals.

#[path = "../examples/own_strategy.rs"]
mod example;

use std::process::ExitCode;

use harness::strategies::{Finish, Search, Stop, Strategy};

#[test]
fn an_added_strategy_takes_options_and_is_journalled_and_reported() {
    let folder = tempfile::tempdir().unwrap();
    let run = |strategies: &str| {
        let (suite, out) = (folder.path().join("s.toml"), folder.path().join("o"));
        let text =
            "[[benchmark]]\nname = 'b'\nmodel = 'function'\nfunction = 'branin'\nbudgets = [30]";
        std::fs::write(&suite, format!("strategies = [{strategies}]\n{text}")).unwrap();
        let [suite, out] = [&suite, &out].map(|path| path.to_str().unwrap());
        example::harness().run(["suite", suite, "--out", out, "--device", "cpu"])
    };
    assert_eq!(run("{ name = 'climb', step = 'long' }"), ExitCode::from(2));
    assert_eq!(run("{ name = 'climb', stride = 1 }"), ExitCode::from(2));
    assert_eq!(
        run("'random', 'climb', { name = 'climb', step = 0, label = 'still' }"),
        ExitCode::SUCCESS
    );

    let trials = std::fs::read_to_string(folder.path().join("o/trials.csv")).unwrap();
    let configurations = |label: &str| {
        let rows = trials.lines().filter(|row| row.starts_with(&format!("b,{label},")));
        rows.map(|row| row.split(['{', '}']).nth(1)).collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!(["random", "climb", "still"].map(configurations), [30, 30, 1]);
    let journal = std::fs::read_to_string(folder.path().join("o/runs/b+climb+b30+r0.jsonl"));
    assert!(journal.unwrap().contains(r#""name":"climb","version":1,"options":{"step":0.15}"#));
}

/// Panics at its third trial, in the runs whose first point lies low.
#[derive(serde::Serialize, serde::Deserialize)]
struct Fragile;

impl Strategy for Fragile {
    fn run(&self, search: &mut Search) -> Result<Finish, Stop> {
        loop {
            assert!(search.history().len() < 2 || search.history()[0].point[0] > 0.5, "a bug");
            let point = search.random_point();
            search.evaluate(&point)?;
        }
    }

    fn depends_on_budget(&self) -> bool {
        false
    }
}

#[test]
fn a_panic_in_a_strategy_costs_that_run_alone() {
    let folder = tempfile::tempdir().unwrap();
    let call =
        "suite functions --only branin --strategies fragile,random --repeats 12 --device cpu --out";
    let harness = harness::Harness::new().with_strategy("fragile", 1, Fragile);
    assert_eq!(harness.run(call.split(' ').chain(folder.path().to_str())), ExitCode::from(1));
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let lost = read("report.md").matches("the strategy crashed: a bug").count();
    assert!((1..12).contains(&lost));
    for row in [format!("branin,fragile,40,{},", 12 - lost), "branin,random,40,12,".into()] {
        assert!(read("summary.csv").contains(&row), "{row}");
    }
}
