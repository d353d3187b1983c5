//! CSV, TSV and their relatives, with whatever a spreadsheet leaves around the table.

mod dialect;
mod footer;
mod records;

use self::records::{Record, Records};
use super::limits::check_shape;
use super::table::{Cells, Table, Texts, quoted};

/// Where the column names are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Header {
    /// On this line, counted from 1.
    Line(u32),
    /// Nowhere: every row is data.
    Absent,
}

/// Finds the delimiter and the header where they are not given.
pub fn parse(text: &str, delimiter: Option<u8>, header: Option<Header>) -> Result<Table, String> {
    let mut table = Table::default();
    let (stated, mut start) = dialect::stated_delimiter(text).map_or((None, 1), |d| (Some(d), 2));
    if let Some(Header::Line(line)) = header {
        start = line;
    }
    let chosen = match delimiter.or(stated) {
        Some(delimiter) => delimiter,
        None => dialect::find_delimiter(text, start)?,
    };
    if delimiter.is_none() && chosen != b',' {
        table.notices.push(format!("cells are separated by {:?}", char::from(chosen)));
    }
    if header.is_none() {
        let (line, above) = dialect::find_header(text, chosen, start)?;
        if let Some(above) = above {
            table.notices.push(format!(
                "line {line} names the columns; {} and all else above it is skipped (see `header`)",
                quoted(&above)
            ));
        }
        start = line;
    }

    let mut records = Records::new(text, chosen, start);
    let mut record = Record::default();
    if !records.read(&mut record)? {
        return Err(format!("has nothing from line {start} on; check `header`"));
    }
    check_shape(0, record.width())?;
    let names: Vec<String> = if header == Some(Header::Absent) {
        records = Records::new(text, chosen, start);
        (1..=record.width()).map(|number| format!("column{number}")).collect()
    } else {
        record.cells().map(str::to_owned).collect()
    };
    let needed = names.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
    let (header_line, mut columns) = (record.line, vec![Texts::default(); names.len()]);
    let mut repeated_headers = 0;
    while records.read(&mut record)? {
        if record.cells().eq(&names) {
            repeated_headers += 1;
            continue;
        }
        if record.width() < needed || record.cells().skip(names.len()).any(|c| !c.is_empty()) {
            return Err(ragged(&record, needed, header_line));
        }
        check_shape(table.lines.len() + 1, names.len())?;
        let cells = record.cells().chain(std::iter::repeat(""));
        columns.iter_mut().zip(cells).for_each(|(column, cell)| column.push(cell));
        table.lines.push(record.line);
    }
    if repeated_headers > 0 {
        table.notices.push(format!("rows that repeat the header are skipped: {repeated_headers}"));
    }
    if let Some(row) = footer::start(&columns) {
        let below = if row + 1 < table.lines.len() { ", with the notes below it" } else { "" };
        table
            .notices
            .push(format!("line {} is a row of totals, and is skipped{below}", table.lines[row]));
        table.lines.drain(row..).for_each(|_| columns.iter_mut().for_each(Texts::pop));
    }
    if table.lines.is_empty() {
        return Err("has no rows below its header".into());
    }
    table.rows = table.lines.len();
    table.delimiter = Some(chosen);
    table.columns = names
        .into_iter()
        .zip(columns)
        .filter(|(name, cells)| !(name.is_empty() && cells.is_blank()))
        .map(|(name, cells)| (name, Cells::Text(cells)))
        .collect();
    Ok(table)
}

fn ragged(record: &Record, needed: usize, header_line: u32) -> String {
    let advice = if record.width() < needed {
        "complete or remove it"
    } else {
        "quote the cells that hold the delimiter"
    };
    format!(
        "line {}, which starts {}, has {} cells where line {header_line} has {needed}; {advice}, \
         or set `delimiter` or `header`",
        record.line,
        quoted(record.cells().next().unwrap_or_default()),
        record.width(),
    )
}
