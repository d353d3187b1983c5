//! How large data may be. A size that a file declares is checked before memory is set aside for it.

/// The most that one file may hold, once decompressed.
pub const MAX_BYTES: u64 = 1 << 30;
pub const MAX_ROWS: usize = 20_000_000;
pub const MAX_COLUMNS: usize = 100_000;
/// Rows times columns, both as read and once one-hot encoded.
pub const MAX_CELLS: usize = 250_000_000;
/// One-hot encoding a column with more levels would only learn its rows by heart.
pub const MAX_LEVELS: usize = 1000;

pub const TOO_MANY_BYTES: &str = "holds more than the limit of 1 GiB";

pub fn check_shape(rows: usize, columns: usize) -> Result<(), String> {
    if columns > MAX_COLUMNS {
        Err(format!("has {columns} columns, more than the limit of {MAX_COLUMNS}"))
    } else if rows > MAX_ROWS {
        Err(format!("has more rows than the limit of {MAX_ROWS}"))
    } else if rows.saturating_mul(columns) > MAX_CELLS {
        Err(format!("has {rows} rows of {columns} cells, more than the limit of {MAX_CELLS} cells"))
    } else {
        Ok(())
    }
}
