//! Text and numbers for each place they are shown. A user's name stays a name everywhere.

use std::io::{ErrorKind, Write};

use anyhow::Context;

use crate::hashing::fingerprint;

/// A name as part of a file name: itself if that is safe everywhere, else made safe and unique.
pub fn file_stem(name: &str) -> String {
    const LONGEST: usize = 80;
    let safe = |c: char| c.is_ascii_alphanumeric() || "_-.".contains(c);
    if name.chars().all(safe) && !name.starts_with(['.', '-']) && name.len() <= LONGEST {
        return name.to_owned();
    }
    let kept: String = name
        .chars()
        .take(LONGEST)
        .map(|c| if c.is_ascii_alphanumeric() { c } else { '_' })
        .collect();
    format!("{kept}-{}", &fingerprint(&name.into())[..8])
}

/// A CSV cell that a spreadsheet will not take for a formula.
pub fn spreadsheet(text: &str) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// One line of Markdown that renders as `text`.
pub fn markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if "\\`*_[]<>|&#~$".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c.is_control() { ' ' } else { c });
    }
    escaped
}

/// Text from a file, without the characters that would break a line or steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// The start of something that a program wrote, in quotes.
pub fn excerpt(text: &str) -> String {
    let start: String = text.chars().take(100).collect();
    format!("{start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

/// Four significant digits.
pub fn rounded(number: f64) -> String {
    match number.abs() {
        0.0 => "0".into(),
        size @ 1e-3..1e5 => format!("{number:.*}", (3.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{number:.3e}"),
    }
}

/// Two significant digits.
pub fn p_value(p: f64) -> String {
    if p < 1e-3 {
        format!("{p:.1e}")
    } else {
        format!("{p:.*}", (1.0 - p.log10().floor()) as usize)
    }
}

/// Some repeats of one strategy on one benchmark at one budget. They come in ascending order.
pub fn runs_of(label: &str, benchmark: &str, budget: usize, repeats: &[usize]) -> String {
    let stretch = |stretch: &[usize]| match stretch {
        [first, _, .., last] => format!("{first} to {last}"),
        _ => stretch.iter().map(usize::to_string).collect::<Vec<_>>().join(", "),
    };
    let stretches: Vec<String> = repeats.chunk_by(|a, b| a + 1 == *b).map(stretch).collect();
    let plural = if repeats.len() == 1 { "" } else { "s" };
    format!("{label} on {benchmark}, budget {budget}, repeat{plural} {}", stretches.join(", "))
}

/// A length of time, to the precision that a person waits with.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        whole @ 0..60 => format!("{whole} s"),
        whole @ 60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole % 3600 / 60),
    }
}

/// `count` and the noun, plural if need be.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Rows as aligned columns, indented, with a line end after each.
pub fn columns(rows: &[Vec<String>]) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, &width)| format!("  {cell:width$}")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}

/// Writes results to stdout. A reader that stops early, like `head`, is no error.
pub fn print(text: &str) -> anyhow::Result<()> {
    match std::io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to stdout"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_stem_stays_in_its_folder_and_keeps_names_apart() {
        assert_eq!(file_stem("Brazilian_houses-0.5"), "Brazilian_houses-0.5");
        assert!(file_stem("../x").starts_with("___x-"));
        assert_ne!(file_stem("a/b"), file_stem("a b"));
        assert!(file_stem(&"é".repeat(200)).len() < 100);
    }

    #[test]
    fn numbers_keep_four_digits() {
        let shown =
            [0.0, 0.012_345_6, -959.6407, 12_345.6, 1.234_56e-7, f64::INFINITY].map(rounded);
        assert_eq!(shown, ["0", "0.01235", "-959.6", "12346", "1.235e-7", "inf"]);
    }
}
