//! Parquet, through polars.

use std::cell::Cell;
use std::collections::HashMap;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use polars::prelude::{
    ArrowDataType, ArrowTimeUnit, Column, DataType, FileMetadata, ParallelStrategy, ParquetReader,
    PolarsError, PolarsResult, SerReader, TimeUnit,
};

use crate::parse::date::SECONDS_PER_DAY;
use crate::parse::limits::{MAX_BYTES, TOO_MANY_BYTES, check_shape};
use crate::parse::table::{Cells, MISSING, Table, quoted};
use crate::parse::thrift::{has_sound_footer, unpacked_size};

const DAMAGED: &str = "is damaged, cut short or not a Parquet file";

thread_local! {
    static IS_READING: Cell<bool> = const { Cell::new(false) };
}

/// polars panics on some damaged files. Such a panic is caught, and is not printed.
pub(crate) fn read_parquet(bytes: &[u8]) -> Result<Table, String> {
    static QUIET: Once = Once::new();
    QUIET.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_READING.get() {
                report(info);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| read(bytes)));
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err(DAMAGED.into()))
}

fn damaged(error: PolarsError) -> String {
    format!("{DAMAGED} ({})", error.to_string().lines().next().unwrap_or_default())
}

fn read(bytes: &[u8]) -> Result<Table, String> {
    if !has_sound_footer(bytes) {
        return Err(DAMAGED.into());
    }
    // Reading on this thread alone keeps a panic here, and stays within `--jobs`.
    let mut reader = ParquetReader::new(Cursor::new(bytes)).read_parallel(ParallelStrategy::None);
    let footer = reader.get_metadata().map_err(damaged)?.clone();
    let rows = footer.num_rows;
    check_shape(rows, footer.schema_descr.columns().len())?;
    let schema = reader.schema().map_err(damaged)?;
    let fields: Vec<_> = schema.iter_values().collect();
    let usable = (0..fields.len()).filter(|&index| unusable(&fields[index].dtype).is_none());
    let usable: Vec<usize> = usable.collect();
    if rows == 0 || usable.is_empty() {
        return Err("has no rows, or no column of numbers, text or dates".into());
    }
    check_pages(bytes, &footer, usable.iter().map(|&index| fields[index].name.as_str()))?;
    let frame = reader.with_projection(Some(usable)).finish().map_err(damaged)?;
    let mut table = Table { rows, ..Table::default() };
    let mut text_bytes = 0;
    for field in fields {
        let cells = match unusable(&field.dtype) {
            Some(kind) => Cells::Unsupported(kind.into()),
            None => {
                let column = frame.column(&field.name).map_err(damaged)?;
                if column.len() != rows {
                    return Err(format!("{DAMAGED} ({} is too short)", quoted(&field.name)));
                }
                // One long value in a dictionary can be repeated without end.
                let texts = column.str().into_iter().flat_map(|texts| texts.iter().flatten());
                text_bytes += texts.map(|text| text.len() as u64).sum::<u64>();
                if text_bytes > MAX_BYTES {
                    return Err(format!("{TOO_MANY_BYTES} once decompressed"));
                }
                cells(column).map_err(damaged)?
            }
        };
        table.columns.push((field.name.trim().into(), cells));
    }
    Ok(table)
}

/// The pages of the named columns must agree with the footer, and stay within the limit.
fn check_pages<'a>(
    bytes: &[u8],
    footer: &FileMetadata,
    names: impl Iterator<Item = &'a str>,
) -> Result<(), String> {
    let rows = footer.num_rows;
    let grouped =
        footer.row_groups.iter().fold(0, |sum, group| group.num_rows().saturating_add(sum));
    if grouped != rows {
        return Err(format!("{DAMAGED} (it promises {rows} rows, and lists {grouped})"));
    }
    let mut unpacked = 0;
    for (name, group) in names.flat_map(|name| footer.row_groups.iter().map(move |g| (name, g))) {
        for chunk in group.columns_under_root_iter(name).into_iter().flatten() {
            let range = chunk.byte_range();
            let pages = bytes.get(range.start as usize..range.end as usize);
            unpacked += pages
                .filter(|_| chunk.num_values() == group.num_rows() as i64)
                .and_then(|pages| unpacked_size(pages, group.num_rows()))
                .ok_or_else(|| format!("{DAMAGED} (the sizes in {} disagree)", quoted(name)))?;
            if unpacked > MAX_BYTES {
                return Err(format!("{TOO_MANY_BYTES} once decompressed"));
            }
        }
    }
    Ok(())
}

/// What a column holds, if that is not one plain value for each row.
fn unusable(kind: &ArrowDataType) -> Option<&'static str> {
    use ArrowDataType::*;
    match kind {
        // polars takes the milliseconds that Parquet stores for seconds.
        Time32(ArrowTimeUnit::Second) => Some("times of day of Arrow's type time32[s]"),
        Null | Boolean | Int8 | Int16 | Int32 | Int64 | UInt8 | UInt16 | UInt32 | UInt64
        | Float32 | Float64 | Decimal(..) | Decimal32(..) | Decimal64(..) | Utf8 | LargeUtf8
        | Utf8View | Date32 | Date64 | Timestamp(..) | Time32(_) | Time64(_) | Duration(_) => None,
        Dictionary(_, values, _) => unusable(values),
        List(_) | LargeList(_) | FixedSizeList(..) => Some("lists"),
        Struct(_) | Map(..) => Some("records"),
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => Some("raw bytes"),
        Float16 => Some("16-bit floats"),
        _ => Some("values of a type that cannot be read"),
    }
}

fn cells(column: &Column) -> PolarsResult<Cells> {
    let numbers = |column: &Column, divisor: f64| -> PolarsResult<Vec<f64>> {
        let floats = column.cast(&DataType::Float64)?;
        Ok(floats.f64()?.iter().map(|value| value.map_or(f64::NAN, |v| v / divisor)).collect())
    };
    let per_second = |unit: &TimeUnit| match unit {
        TimeUnit::Nanoseconds => 1e9,
        TimeUnit::Microseconds => 1e6,
        TimeUnit::Milliseconds => 1e3,
    };
    let ticks = |divisor: f64| numbers(&column.to_physical_repr(), divisor);
    Ok(match column.dtype() {
        DataType::String => {
            Cells::Text(column.str()?.iter().map(|cell| cell.unwrap_or_default().trim()).collect())
        }
        DataType::Boolean => Cells::Nominal {
            levels: vec!["false".into(), "true".into()],
            codes: column.bool()?.iter().map(|cell| cell.map_or(MISSING, u32::from)).collect(),
        },
        DataType::Categorical(..) | DataType::Enum(..) => {
            let (texts, mut levels) = (column.cast(&DataType::String)?, Vec::new());
            let mut code_of = HashMap::new();
            let mut code = |level| {
                *code_of.entry(level).or_insert_with(|| {
                    levels.push(String::from(level));
                    levels.len() as u32 - 1
                })
            };
            let codes = texts.str()?.iter().map(|cell| cell.map_or(MISSING, &mut code)).collect();
            Cells::Nominal { levels, codes }
        }
        DataType::Date => Cells::Dates(ticks(1.0)?),
        DataType::Datetime(unit, _) => Cells::Dates(ticks(per_second(unit) * SECONDS_PER_DAY)?),
        DataType::Time => Cells::Dates(ticks(1e9 * SECONDS_PER_DAY)?),
        DataType::Duration(unit) => Cells::Numbers(ticks(per_second(unit))?),
        _ => Cells::Numbers(numbers(column, 1.0)?),
    })
}
