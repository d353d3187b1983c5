//! The parsers, compiled from the `datasets` crate's own source, and what must hold of their output.

#[path = "../../datasets/src"]
mod datasets {
    pub mod parse;
}

pub use datasets::parse;
use parse::table::{Cells, MISSING, Table};

/// Decodes the bytes as a file's would be, and checks any table that `parse` makes of them.
pub fn check_text(bytes: &[u8], parse: impl Fn(&str) -> Result<Table, String>) {
    let text = parse::text::decode(bytes.to_vec(), None, &mut Vec::new());
    let Ok(table) = text.and_then(|text| parse(&text)) else { return };
    assert!(table.rows > 0 && table.lines.len() == table.rows);
    assert!(table.lines.is_sorted_by(|a, b| a < b));
    for (_, cells) in &table.columns {
        let rows = match cells {
            Cells::Text(texts) => texts.iter().count(),
            Cells::Numbers(values) | Cells::Dates(values) => values.len(),
            Cells::Nominal { levels, codes } => {
                assert!(
                    codes.iter().all(|&code| code == MISSING || (code as usize) < levels.len())
                );
                codes.len()
            }
            Cells::Unsupported(_) => table.rows,
        };
        assert_eq!(rows, table.rows);
    }
}
