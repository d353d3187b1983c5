//! index.html: the whole report in one file, which loads nothing from anywhere.

use serde_json::{Value as Json, json};

use super::document::{Document, Section};
use super::figure::{Curve, Figure, error_label, fitting};
use super::table::{Cell, Table};
use crate::drawing::Scale;

/// How many of the best strategies a chart shows at first, beside random search.
const LEADERS: usize = 4;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub fn page(document: &Document) -> String {
    let mut body = format!(
        "<h1>Benchmark report</h1>\n<p class=\"answer\">{}</p>\n",
        escaped(&document.answer)
    );
    let link = |(index, section): (usize, &Section)| {
        format!("<a href=\"#b{index}\">{}</a>\n", escaped(&section.summary.info.name))
    };
    body += &format!(
        "<nav>{}</nav>\n",
        document.sections.iter().enumerate().map(link).collect::<String>()
    );
    if let [first, others @ ..] = &document.rankings[..] {
        body += &format!("<h2>Ranking</h2>\n{}{}", table(first), gallery(&document.figures));
        body += &folded(
            "Ranks among other sets of strategies",
            &others.iter().map(table).collect::<String>(),
        );
    }
    for (title, lines) in &document.remarks {
        body += &format!("<h2>{title}</h2>\n{}", list(lines));
    }
    for (index, section) in document.sections.iter().enumerate() {
        body += &format!("<section id=\"b{index}\">\n{}</section>\n", benchmark(document, section));
    }
    body += &format!("<h2>Made with</h2>\n{}", list(&document.provenance));
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>Benchmark report</title>\n<style>\n{}</style>\n</head>\n<body>\n{body}<script>\n{}</script>\n</body>\n</html>\n",
        include_str!("html/page.css"),
        include_str!("html/page.js"),
    )
}

fn benchmark(document: &Document, section: &Section) -> String {
    let info = section.summary.info;
    let (open, configurations) = section.tables.split_at(section.tables.len() - 1);
    let (sweeps, others) =
        section.figures.split_at(section.figures.partition_point(Figure::is_sweep));
    let warnings = section
        .warnings
        .iter()
        .map(|(title, text)| format!(" <strong>{title}</strong>: {}.", escaped(text)));
    let strategies: Vec<_> = section.summary.series.iter().map(|series| &series.strategy).collect();
    let definition = json!({ "benchmark": info, "strategies": strategies });
    [
        format!(
            "<h2>{}</h2>\n<p class=\"verdict\">{}</p>\n",
            escaped(&info.name),
            escaped(&section.answer)
        ),
        format!("<p>{}{}</p>\n", escaped(&section.about), warnings.collect::<String>()),
        format!(
            "<div class=\"chart\" data-chart=\"{}\"></div>\n",
            escaped(&chart(document, section).to_string())
        ),
        if sweeps.is_empty() { String::new() } else { gallery(sweeps) },
        open.iter().map(table).collect(),
        folded("Best configurations", &table(&configurations[0])),
        folded("Figures for print", &gallery(others)),
        folded("Definition", &format!("<pre>{}</pre>\n", escaped(&format!("{definition:#}")))),
    ]
    .concat()
}

/// What page.js draws.
fn chart(document: &Document, Section { summary, curves, .. }: &Section) -> Json {
    let standings = summary.standings();
    let place = |curve: &Curve| {
        standings.iter().position(|row| row.label == curve.label).unwrap_or(usize::MAX)
    };
    let mut curves = curves.clone();
    curves.sort_by_key(place);
    let (x, y) = (
        Scale::counting(0.0, 1.04 * summary.info.largest_budget() as f64),
        fitting(&curves, summary.info),
    );
    let short = |number: f64| format!("{number:.4e}").parse::<f64>().ok();
    let curve = |(index, curve): (usize, &Curve)| {
        let points = curve
            .points
            .iter()
            .map(|p| json!([p.x, short(p.y.median), short(p.y.low), short(p.y.high)]));
        let look = document.looks.of(curve.label);
        json!({
            "label": curve.label,
            "colour": look.stroke.colour,
            "dashes": look.stroke.dashes,
            "corners": look.marker.shape.corners(),
            "isFilled": look.marker.is_filled,
            "isLine": curve.is_line(),
            "isShown": index < LEADERS || curve.label == "random" || curves.len() <= LEADERS + 2,
            "points": points.collect::<Json>(),
        })
    };
    json!({ "x": x, "y": y, "name": error_label(summary.info), "curves": curves.iter().enumerate().map(curve).collect::<Json>() })
}

fn table(table: &Table) -> String {
    let class =
        |column: usize| if table.columns[column].is_number { " class=\"number\"" } else { "" };
    let header = table.columns.iter().enumerate().map(|(index, column)| {
        format!(
            "<th scope=\"col\"{}><button>{}</button></th>",
            class(index),
            escaped(&column.title)
        )
    });
    let cell = |(index, cell): (usize, &Cell)| {
        let value = cell.stored.first().filter(|_| table.columns[index].is_number);
        let value = value.map(|value| format!(" data-value=\"{value}\"")).unwrap_or_default();
        let text = if cell.is_bold {
            format!("<strong>{}</strong>", escaped(&cell.text))
        } else {
            escaped(&cell.text)
        };
        format!("<td{}{value}>{text}</td>", class(index))
    };
    let rows = table
        .rows
        .iter()
        .map(|row| format!("<tr>{}</tr>\n", row.iter().enumerate().map(cell).collect::<String>()));
    format!(
        "<p class=\"caption\">{}</p>\n<div class=\"scroll\"><table>\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody></table></div>\n",
        escaped(&table.caption),
        header.collect::<String>(),
        rows.collect::<String>(),
    )
}

fn gallery(figures: &[Figure]) -> String {
    let figure = |figure: &Figure| {
        format!(
            "<figure class=\"scroll\" role=\"img\" aria-label=\"{}\">{}</figure>\n",
            figure.title,
            figure.canvas.svg()
        )
    };
    format!("<div class=\"gallery\">\n{}</div>\n", figures.iter().map(figure).collect::<String>())
}

fn folded(title: &str, content: &str) -> String {
    if content.is_empty() {
        String::new()
    } else {
        format!("<details><summary>{title}</summary>\n{content}</details>\n")
    }
}

fn list(items: &[String]) -> String {
    format!(
        "<ul>\n{}</ul>\n",
        items.iter().map(|item| format!("<li>{}</li>\n", escaped(item))).collect::<String>()
    )
}
