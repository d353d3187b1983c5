//! The report in a real browser and a real TeX engine.

use std::process::Command;

use serde_json::{Value as Json, json};

use crate::sandbox::*;

const LABELS: [&str; 5] =
    ["a_b & 50% <i>", "=1+1", "../x", r#"[\input{x}] $#^~"--"#, "</script><img src=x> γ é 漢"];

fn awkward_report() -> Sandbox {
    let strategies =
        LABELS.map(|label| format!("{{ name = \"sobol\", label = {} }}, ", json!(label))).concat();
    let suite = BRANIN
        .replace("\"grid\"", &format!("{strategies}\"grid\""))
        .replace("repeats = 3", "repeats = 10");
    let suite = suite.replace("[5, 12]", "[3, 5, 8, 12, 20, 40]");
    let other = suite
        .replace("name = \"branin\"", "name = \"50% of_<b>\"")
        .replace("\"branin\"", "\"hartmann6\"");
    let sandbox = Sandbox::with(&(suite + &other));
    sandbox.suite("o", "");
    sandbox
}

#[test]
#[ignore = "needs pdflatex with booktabs, and pdftotext"]
fn every_table_and_figure_compiles_fits_the_page_and_keeps_its_labels() {
    let sandbox = awkward_report();
    let mut body = String::new();
    for (folder, extension, command) in
        [("tables", ".tex", "\\input"), ("figures", ".pdf", "\\noindent\\includegraphics")]
    {
        for entry in std::fs::read_dir(sandbox.path("o").join(folder)).unwrap() {
            let name = entry.unwrap().file_name().into_string().unwrap();
            body.extend(
                name.ends_with(extension)
                    .then(|| format!("{command}{{o/{folder}/{name}}}\\clearpage\n")),
            );
        }
    }
    let preamble = "\\documentclass{article}\\usepackage{booktabs,graphicx}";
    sandbox.write("paper.tex", format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}"));
    let run = |program: &str, arguments: &[&str]| {
        Output::of(Command::new(program).args(arguments).current_dir(sandbox.path("")))
    };
    let typeset = run(
        "pdflatex",
        &["-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "paper.tex"],
    );
    let log =
        String::from_utf8_lossy(&std::fs::read(sandbox.path("paper.log")).unwrap()).into_owned();
    assert!(
        typeset.code == Some(0) && !log.contains("Overfull") && !log.contains("too large"),
        "{log}"
    );
    let text = run("pdftotext", &["-layout", "paper.pdf", "-"]).stdout;
    for label in ["b & 50% <i>", "=1+1", "../x", "[\\input{x}] $#", "[U+03B3]"] {
        assert!(text.contains(label), "{label}");
    }
}

/// Uses the page as a reader would, inside frames as wide as a desktop and a phone.
const VISIT: &str = r#"<iframe src="o/index.html" width="1200" height="900"></iframe>
<iframe src="o/index.html" width="360" height="700"></iframe><pre></pre>
<script>onload = () => document.querySelector("pre").textContent = encodeURIComponent(JSON.stringify([0, 1].map((i) => {
    const page = frames[i].document, all = (query, from = page) => [...from.querySelectorAll(query)];
    const section = page.querySelector("section"), chart = section.querySelector(".chart > svg");
    const curves = [all(".curve", chart).length];
    all(".legend input", section).filter((box) => !box.checked).forEach((box) => box.click());
    curves.push(all(".curve", chart).length);
    chart.dispatchEvent(new PointerEvent("pointermove", { clientX: chart.getBoundingClientRect().right - 15 }));
    const table = section.querySelector("table"), header = all("th", table).pop();
    const sorted = [0, 1].map(() => (header.click(), all("tbody tr", table).map((row) => +row.lastChild.dataset.value)));
    all("details").forEach((details) => details.open = true);
    return {
        curves, sorted, tip: section.querySelector(".tip").innerText,
        labels: all(".legend label", section).map((label) => label.textContent),
        injected: all("i, b, img, [src], link").length, opening: page.querySelector("p").className,
        overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    };
})));</script>"#;

#[test]
#[ignore = "needs chromium on the PATH"]
fn the_page_toggles_hovers_and_sorts_and_fits_a_phone() {
    let sandbox = awkward_report();
    sandbox.write("visit.html", VISIT);
    let mut command = Command::new("chromium");
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
        --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom";
    command
        .args(flags.split_whitespace())
        .arg(format!("--user-data-dir={}", sandbox.path("profile").display()));
    // Chromium's sandbox refuses to run as root.
    command.args(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
    let page = Output::of(command.arg(sandbox.path("visit.html"))).succeeded().stdout;
    let encoded = page.split("<pre>").nth(1).unwrap().split("</pre>").next().unwrap();
    let decoded = encoded.split('%').enumerate().flat_map(|(index, piece)| {
        let (code, rest) = piece.split_at(if index == 0 { 0 } else { 2 });
        u8::from_str_radix(code, 16).into_iter().chain(rest.bytes())
    });
    let visits: Vec<Json> = serde_json::from_slice(&decoded.collect::<Vec<_>>()).unwrap();
    assert_eq!(visits.len(), 2);
    for visit in visits {
        assert!(visit["curves"][0].as_u64() <= Some(5) && visit["curves"][1] == 8, "{visit}");
        assert!(
            visit["injected"] == 0 && visit["overflow"] == 0 && visit["opening"] == "answer",
            "{visit}"
        );
        let tip = visit["tip"].as_str().unwrap();
        for label in LABELS {
            assert!(visit["labels"].as_array().unwrap().contains(&json!(label)), "{label}");
            assert!(tip.starts_with("cost 40") && tip.contains(label), "{tip}");
        }
        let [up, down]: [Vec<f64>; 2] = serde_json::from_value(visit["sorted"].clone()).unwrap();
        assert!(up.is_sorted() && up[0] < up[7] && down.iter().rev().eq(&up));
    }
}
