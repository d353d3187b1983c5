//! `--device`.

use crate::sandbox::*;

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "only Vulkan's drivers can be hidden")]
fn without_an_adapter_gpu_is_a_clear_error_and_auto_takes_the_cpu() {
    let sandbox = Sandbox::with(WINE_SVM);
    let hidden = sandbox.path("no-driver.json");
    let run = |call| {
        Output::of(
            sandbox.command(call).env("VK_ICD_FILENAMES", &hidden).env("VK_DRIVER_FILES", &hidden),
        )
    };
    run("suite s.toml --device gpu").refused(1, "--device cpu needs no adapter");
    assert!(run("suite s.toml").succeeded().stderr.contains("networks on the CPU"));
    let devices = run("devices").succeeded().stdout;
    assert!(devices.contains("auto uses the CPU") && devices.contains("--device gpu fails"));
}

#[test]
#[ignore = "needs lavapipe as the only adapter"]
fn suites_on_a_software_adapter_say_so_and_score_as_on_the_cpu() {
    let sandbox = Sandbox::with(&[WINE_MLP, DIGITS_CNN, WINE_SVM].concat());
    assert!(sandbox.run("devices").stdout.contains("auto uses the CPU"));
    sandbox.run("suite s.toml --device gpu:1").refused(2, "the last is gpu:0");
    let flags = "--strategies random --budgets 3 --repeats 1";
    sandbox.suite("o", flags);
    let on_cpu = sandbox.trials("o");
    let output = sandbox.run(&format!("suite s.toml --device gpu:0 --out o {flags}")).succeeded();
    assert!(output.stderr.contains("is a software adapter"));
    // Both networks are trained and tested again; the SVM's engine has not changed.
    assert_eq!(output.trained(), 2 * (3 + 1));
    let on_gpu = sandbox.trials("o");
    assert_eq!(on_gpu.len(), 9);
    for (cpu, gpu) in on_cpu.iter().zip(&on_gpu) {
        assert!(
            (number(cpu, "error") - number(gpu, "error")).abs() < 1e-3,
            "{cpu:?} against {gpu:?}"
        );
    }
}

#[test]
#[ignore = "needs lavapipe as the only adapter"]
fn a_trial_too_large_for_the_device_is_not_recorded_as_the_configurations_fault() {
    // The weights take 201 MB, and lavapipe's buffers end at 128 MiB.
    let suite = r#"
        [[benchmark]]
        name = "wide"
        model = "mlp"
        dataset = "wine"
        budgets = [1]
        strategies = ["grid"]
        fixed = { epochs = 1, layers = 4, width = 4096 }
        space = { learning_rate = { log = [1e-4, 0.1] } }"#;
    let sandbox = Sandbox::with(suite);
    // With no shader cached, the driver is still compiling when the failure is known. A slow exit
    // then crashes, unless the harness has waited for it.
    sandbox
        .write("slow.c", "int sleep(int); __attribute__((destructor)) void f(void) { sleep(1); }");
    let mut compiler = std::process::Command::new("cc");
    compiler.args(["-shared", "-fPIC", "slow.c", "-o", "slow.so"]).current_dir(sandbox.path(""));
    Output::of(&mut compiler).succeeded();
    for _ in 0..2 {
        let mut command = sandbox.command("suite s.toml --device gpu --out o");
        command.env("MESA_SHADER_CACHE_DISABLE", "true").env("LD_PRELOAD", sandbox.path("slow.so"));
        let output = Output::of(&mut command);
        output.refused(1, "1 run did not finish");
        assert!(
            output.trained() == 1 && output.stdout.contains("use --device cpu"),
            "{}",
            output.stdout
        );
    }
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn batches_past_an_adapters_loops_and_buffers_score_as_on_the_cpu() {
    let sandbox = Sandbox::with(&DIGITS_CNN.replace("rows = 200", "").replace("test = 0.2", ""));
    // A filter's gradient sums over 1257 × 8 × 8 positions; the MLP's hidden layer takes 140 MB.
    for call in [
        "digits --suite s.toml kernel=1 batch_size=1257 epochs=5 optimizer=sgd learning_rate=1",
        "diamonds-thesis layers=1 width=1300 batch_size=50000 epochs=2",
    ] {
        let [cpu, gpu] = ["cpu", "gpu"].map(|device| {
            let stdout = sandbox.run(&format!("eval {call} --device {device}")).succeeded().stdout;
            stdout.lines().last().unwrap().parse::<f64>().unwrap()
        });
        assert!((gpu / cpu - 1.0).abs() < 1e-5, "{call}: {cpu} against {gpu}");
    }
}

/// The rates in the table of `devices --bench`.
fn rates(command: &mut std::process::Command) -> Vec<Vec<f64>> {
    let stdout = Output::of(command).succeeded().stdout;
    let rows = stdout.split("training rows a second").nth(1).unwrap().lines().skip(1);
    rows.map(|row| row.split("  ").filter_map(|cell| cell.trim().parse().ok()).collect()).collect()
}

#[test]
#[ignore = "needs a GPU adapter; lavapipe will do"]
fn the_bench_gives_a_rate_for_each_work_on_both_engines() {
    let rates = rates(&mut Sandbox::with("").command("devices --bench"));
    assert_eq!(rates.len(), 4);
    assert!(
        rates.iter().all(|row| row.len() == 2 && row.iter().all(|&rate| rate > 0.0)),
        "{rates:?}"
    );
}
