//! report.md.

use super::document::{Document, Section};
use super::figure::Figure;
use super::table::Table;
use crate::text::markdown;

pub fn report(document: &Document) -> String {
    let mut parts = vec!["# Benchmark report".to_owned(), paragraph(&document.answer)];
    let mut section = |title: &str, body: Vec<String>| {
        if !body.is_empty() {
            parts.push(format!("## {}", markdown(title)));
            parts.extend(body);
        }
    };
    section(
        "Ranking",
        document.rankings.iter().map(table).chain(document.figures.iter().map(image)).collect(),
    );
    for (title, lines) in &document.remarks {
        section(title, list(lines));
    }
    for part in &document.sections {
        section(&part.summary.info.name, benchmark(part));
    }
    section("Made with", list(&document.provenance));
    parts.join("\n\n") + "\n"
}

fn benchmark(section: &Section) -> Vec<String> {
    let warnings =
        section.warnings.iter().map(|(title, text)| format!(" **{title}**: {}.", markdown(text)));
    let about = markdown(&section.about) + &warnings.collect::<String>();
    let others: Vec<String> =
        section.figures[1..].iter().map(|figure| image(figure).split_off(1)).collect();
    let opening = [
        paragraph(&section.answer),
        about,
        image(&section.figures[0]),
        format!("Also: {}.", others.join(", ")),
    ];
    opening.into_iter().chain(section.tables.iter().map(table)).collect()
}

fn table(table: &Table) -> String {
    table.markdown().trim_end().into()
}

fn image(figure: &Figure) -> String {
    format!("![{}](figures/{}.svg)", figure.title, figure.stem)
}

/// At the start of a line, a name such as `- a` or `1. a` would open a list of its own.
pub fn paragraph(text: &str) -> String {
    match text.find(['-', '+', '.', ')']) {
        Some(mark) if text[..mark].trim().bytes().all(|byte| byte.is_ascii_digit()) => {
            format!("{}\\{}", text[..mark].trim(), markdown(&text[mark..]))
        }
        _ => markdown(text.trim_start()),
    }
}

pub fn list(items: &[String]) -> Vec<String> {
    let lines: Vec<String> = items.iter().map(|item| format!("- {}", paragraph(item))).collect();
    if lines.is_empty() { lines } else { vec![lines.join("\n")] }
}
