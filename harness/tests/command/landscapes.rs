//! `landscape`.

use crate::sandbox::*;

#[test]
fn a_scan_of_a_function_holds_its_values_with_the_bounds_included() {
    let sandbox = Sandbox::with(
        &BRANIN.replace("\"branin\"\nshift = true", "\"rosenbrock\"\ndimensions = 3"),
    );
    let output = sandbox.run("landscape branin --suite s.toml --points 6 x2=1 --out o").succeeded();
    assert!(output.stdout.contains("Lowest error: 0 at x1=1.0 x2=1.0 x3=1.0"), "{}", output.stdout);
    let rows = sandbox.rows("o/landscapes/branin.csv");
    assert_eq!(rows.len(), 36);
    for (index, row) in rows.iter().enumerate() {
        let [x, z] = [index / 6, index % 6].map(|step| -5.0 + 3.0 * step as f64);
        let expected =
            100.0 * (1.0 - x * x).powi(2) + (1.0 - x).powi(2) + 100.0 * (z - 1.0).powi(2);
        assert!((number(row, "error") - expected).abs() < 1e-6, "{row:?}");
    }
    assert!(sandbox.read("o/landscapes/branin.svg").contains("x2 = 1.0"));
    assert!(
        ["pdf", "png"]
            .iter()
            .all(|kind| sandbox.path(&format!("o/landscapes/branin.{kind}")).exists())
    );
}

#[test]
fn a_scan_of_epochs_equals_single_trainings_and_trains_each_configuration_once() {
    let suite = WINE_MLP
        .replace("epochs = 3, ", "")
        .replace("width = { int = [2, 20] }", "epochs = { int = [1, 3] }");
    let sandbox = Sandbox::with(&suite.replace("test = 0.2", "").replace("0.1] }", "1e30] }"));
    let scan = || {
        sandbox
            .run(
                "landscape wine --suite s.toml --points 5 --axes epochs,learning_rate --device cpu",
            )
            .succeeded()
    };
    assert_eq!([scan().trained(), scan().trained()], [15, 0]);
    let rows = sandbox.rows("results/s-quick/landscapes/wine.csv");
    assert_eq!(rows.len(), 25);
    assert!(!matching(&rows, "status=failed").is_empty());
    for row in rows.iter().step_by(5) {
        let call = format!(
            "eval wine --suite s.toml --device cpu epochs={} learning_rate={}",
            row["epochs"], row["learning_rate"]
        );
        assert_eq!(sandbox.run(&call).stdout.lines().last(), Some(&*row["error"]));
    }
}

#[test]
fn one_parameter_gives_a_strip_and_wrong_axes_are_refused() {
    let sandbox = Sandbox::with("");
    sandbox.run("landscape sinc --points 7 --out o").succeeded();
    assert_eq!(sandbox.rows("o/landscapes/sinc.csv").len(), 7);
    for (call, cause) in [
        ("branin --axes x1,x3", "unknown searched parameter `x3`"),
        ("branin --axes x1,x1", "twice"),
        ("branin --axes x1 x1=0", "cannot also have a value"),
        ("branin x1=99", "outside the benchmark's space"),
        ("branin x1=0 x2=0", "nothing to scan"),
        ("branin --points 1", "--points"),
        ("mnist-cnn --device cpu", "not at hand"),
    ] {
        sandbox.run(&format!("landscape {call}")).refused(2, cause);
    }
}
