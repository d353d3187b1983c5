//! Floats that need only the booktabs package, and compile under pdfTeX, XeTeX and LuaTeX.

use super::{Cell, Table};

/// About as many characters and rows as a page of an article holds at `\footnotesize`.
const LINE: usize = 86;
const MOST_ROWS: usize = 40;
/// A text column with longer cells is set as paragraphs this wide.
const LONGEST_CELL: usize = 44;
const PADDING: usize = 2;

/// LaTeX that prints `text`.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '"' | '`' => format!("\\texttt{{\\char{}}}", u32::from(c)),
        // Braces keep these from joining a ligature, or from being read as part of a `\\`.
        '-' | '\'' | '[' | ']' | '*' => format!("{{{c}\\kern0pt}}"),
        '≤' => "$\\le$".into(),
        ' '..='~' => c.into(),
        'À'..='ÿ' if !"ÐÞðþ".contains(c) => c.into(),
        _ if c.is_control() => " ".into(),
        // pdfTeX stops at a character that its fonts lack; only the others have \Uchar.
        _ => format!("\\ifdefined\\Uchar{{}}{c}\\else[U+{:04X}]\\fi{{}}", u32::from(c)),
    };
    let mut latex = String::new();
    for (c, next) in text.chars().zip(text.chars().skip(1).chain([' '])) {
        let is_harmless = match c {
            '-' | '\'' => next != c,
            '[' | ']' | '*' => !latex.is_empty(),
            _ => false,
        };
        latex += &if is_harmless { c.into() } else { escape(c) };
    }
    latex
}

impl Table {
    /// A table too wide or too long for a page goes on in further floats, each with the row names.
    pub(super) fn latex(&self) -> String {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for column in 1..self.columns.len() {
            let used = |group: &[usize]| {
                group.iter().map(|&c| self.width(c).min(LONGEST_CELL) + PADDING).sum::<usize>()
            };
            match groups.last_mut().filter(|group| used(group) + used(&[column]) <= LINE) {
                Some(group) => group.push(column),
                None => groups.push(vec![0, column]),
            }
        }
        let parts = groups
            .iter()
            .flat_map(|group| self.rows.chunks(MOST_ROWS).map(move |rows| (group, rows)));
        let floats = parts.enumerate().map(|(index, (group, rows))| self.float(index, group, rows));
        format!("% Needs \\usepackage{{booktabs}}.\n{}", floats.collect::<Vec<_>>().join("\n"))
    }

    fn width(&self, column: usize) -> usize {
        let texts =
            self.rows.iter().map(|row| &row[column].text).chain([&self.columns[column].title]);
        texts.map(|text| text.chars().count()).max().unwrap_or(0)
    }

    fn float(&self, index: usize, columns: &[usize], rows: &[Vec<Cell>]) -> String {
        let alignment = |&column: &usize| match self.columns[column].is_number {
            true => "r",
            false if self.width(column) > LONGEST_CELL => "p{0.48\\linewidth}",
            false => "l",
        };
        let line = |cell: &dyn Fn(usize) -> String| {
            format!(
                "    {} \\\\\n",
                columns.iter().map(|&column| cell(column)).collect::<Vec<_>>().join(" & ")
            )
        };
        let cell = |cell: &Cell, column: usize| {
            let mut text = escaped(&cell.text);
            if self.columns[column].is_number {
                text = text.replace('-', "$-$");
            } else if self.width(column) > LONGEST_CELL {
                text = format!("{{\\raggedright {text}\\strut\\par}}\\vspace{{-\\baselineskip}}");
            }
            if cell.is_bold { format!("\\textbf{{{text}}}") } else { text }
        };
        let (continued, suffix) = if index == 0 {
            ("", String::new())
        } else {
            ("(Continued.) ", format!("+{}", index + 1))
        };
        format!(
            "\\begin{{table}}[htbp]\n  \\centering\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n  \\caption{{{continued}{}}}\n  \\label{{tab:{}{suffix}}}\n  \\begin{{tabular}}{{{}}}\n    \\toprule\n{}    \\midrule\n{}    \\bottomrule\n  \\end{{tabular}}\n\\end{{table}}\n",
            escaped(&self.caption),
            self.stem,
            columns.iter().map(alignment).collect::<String>(),
            line(&|column| escaped(&self.columns[column].title)),
            rows.iter().map(|row| line(&|column| cell(&row[column], column))).collect::<String>(),
        )
    }
}
