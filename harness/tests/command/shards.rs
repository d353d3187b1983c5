//! `--shard`, and reports on several folders.

use crate::sandbox::*;

#[test]
fn shards_in_one_folder_or_in_several_give_the_tables_of_one_process() {
    let sandbox = Sandbox::with(&[BRANIN, WINE_MLP].concat());
    sandbox.suite("whole", "");
    std::thread::scope(|scope| {
        for index in 0..3 {
            let sandbox = &sandbox;
            scope.spawn(move || sandbox.suite("shared", &format!("--shard {index}/3")));
            sandbox.suite(&format!("own{index}"), &format!("--shard {index}/3"));
        }
    });
    sandbox.run("report own0 own1 own2 --out merged --strict").succeeded();
    for out in ["shared", "merged"] {
        assert_eq!(sandbox.trials(out), sandbox.trials("whole"));
        for table in ["summary.csv", "tables/wine.tex", "tables/overall+ranks.md"] {
            assert_eq!(
                sandbox.read(&format!("{out}/{table}")),
                sandbox.read(&format!("whole/{table}"))
            );
        }
        assert!(!sandbox.read(&format!("{out}/report.md")).contains("Missing"));
    }
    let journals = [0, 1, 2].map(|index| sandbox.journals(&format!("own{index}/runs")));
    assert_eq!(journals.concat().len(), sandbox.journals("whole/runs").len());
    // The network's 56 trials are nearly all the work, and its runs have 4 or 8.
    for names in journals {
        let trials: usize = names
            .iter()
            .filter(|name| name.contains("wine"))
            .map(|name| if name.contains("+b8+") { 8 } else { 4 })
            .sum();
        assert!((16..=20).contains(&trials), "{names:?}");
    }
}

#[test]
fn a_report_lists_the_runs_that_a_lost_shard_had() {
    let sandbox =
        Sandbox::with(&BRANIN.replace(r#""grid", "random", "nelder-mead""#, r#""random""#));
    for index in [0, 2, 3] {
        sandbox.suite(&format!("o{index}"), &format!("--shard {index}/4"));
    }
    let output = sandbox.run("report o0 o2 o3 --out r").succeeded();
    assert!(
        output.stdout.contains("Missing runs:\n  random on branin, budget 12, repeat 1\n"),
        "{}",
        output.stdout
    );
    assert!(
        sandbox.read("r/index.html").contains("<li>random on branin, budget 12, repeat 1</li>")
    );
    sandbox.run("report o0 o2 --out r --strict").refused(1, "missing");
    // A narrower command does not make the folder forget its wider plan.
    sandbox.suite("o0", "--repeats 1");
    sandbox.run("report o0 --strict").refused(1, "missing");
    sandbox.suite("o1", "--shard 1/4 --budgets 12");
    sandbox.run("report o0 o1 o2 --out r").refused(2, "differently");
}
