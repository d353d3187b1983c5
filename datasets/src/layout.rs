//! What a table's columns are for, and how its file is written where that cannot be told.

use std::path::PathBuf;

use encoding_rs::Encoding;

use crate::Task;
use crate::parse::date::DateOrder;
use crate::parse::delimited::Header;
use crate::parse::number::Decimal;
use crate::read::Format;

/// How to read a table. Whatever is left unset is inferred.
///
/// A column's name may be given in another letter case, as long as only one column fits it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Layout {
    /// The column to predict. The catalogue, OpenML, LIBSVM and IDX have one of their own.
    pub target: Option<String>,
    /// Whether the target holds numbers or classes.
    pub task: Option<Task>,
    /// Columns that are categories, exactly as they are spelled.
    pub categorical: Vec<String>,
    /// Columns that are numbers. They are never set aside, and a word in one counts as missing.
    pub numeric: Vec<String>,
    /// Columns to leave out.
    pub ignore: Vec<String>,
    /// For each view, how the names of its columns start.
    pub views: Vec<String>,
    pub(crate) format: Option<Format>,
    pub(crate) encoding: Option<&'static Encoding>,
    pub(crate) delimiter: Option<u8>,
    pub(crate) header: Option<Header>,
    pub(crate) decimal: Option<Decimal>,
    pub(crate) dates: Option<DateOrder>,
    pub(crate) missing: Vec<String>,
    pub(crate) labels: Option<PathBuf>,
}

impl Layout {
    /// The keys that [`Self::set`] takes, each with a line of help.
    pub const OPTIONS: &[(&str, &str)] = &[
        ("task", "What the target holds: regression or classification"),
        ("format", "The file's format: csv, tsv, parquet, arff, libsvm or idx"),
        ("encoding", "The text's encoding, such as utf-8, windows-1251 or shift_jis"),
        ("delimiter", "The character between cells, or tab or space"),
        ("header", "The line that names the columns, counted from 1, or none"),
        ("decimal", "The decimal mark: point or comma"),
        ("dates", "The order of day, month and year: dmy, mdy or ymd"),
        ("missing", "More ways in which a missing value is spelled, with | between them"),
        ("labels", "The IDX file that labels an IDX file of images"),
    ];

    /// Sets one of the [`Self::OPTIONS`], or says what it must be.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), String> {
        let word = value.trim().to_ascii_lowercase();
        let must_be = |what: &str| format!("`{key}` must be {what}, not {value:?}");
        match key {
            "task" => {
                self.task = Some(match word.as_str() {
                    "regression" => Task::Regression,
                    "classification" => Task::Classification,
                    _ => return Err(must_be("regression or classification")),
                });
            }
            "format" => {
                self.format = Some(match word.as_str() {
                    "csv" => Format::Csv,
                    "tsv" => Format::Tsv,
                    "parquet" => Format::Parquet,
                    "arff" => Format::Arff,
                    "libsvm" => Format::Libsvm,
                    "idx" => Format::Idx,
                    _ => return Err(must_be("csv, tsv, parquet, arff, libsvm or idx")),
                });
            }
            "encoding" => {
                let label = match word.as_str() {
                    "cp932" => "shift_jis",
                    "cp936" => "gbk",
                    "cp949" => "euc-kr",
                    "latin-1" => "latin1",
                    other => other,
                };
                let encoding = Encoding::for_label_no_replacement(label.as_bytes());
                self.encoding =
                    Some(encoding.ok_or_else(|| must_be("a name such as utf-8 or windows-1251"))?);
            }
            "delimiter" => {
                self.delimiter = Some(match (word.as_str(), value.as_bytes()) {
                    ("tab" | "\\t", _) => b'\t',
                    ("space", _) => b' ',
                    ("comma", _) => b',',
                    ("semicolon", _) => b';',
                    (_, &[byte]) if !b"\"\r\n\0".contains(&byte) => byte,
                    _ => {
                        return Err(must_be(
                            "one ASCII character other than a quote, tab or space",
                        ));
                    }
                });
            }
            "header" => {
                self.header = Some(match word.parse() {
                    Ok(line @ 1..) => Header::Line(line),
                    _ if word == "none" => Header::Absent,
                    _ => return Err(must_be("a line counted from 1, or none")),
                });
            }
            "decimal" => {
                self.decimal = Some(match word.as_str() {
                    "point" | "." => Decimal::Point,
                    "comma" | "," => Decimal::Comma,
                    _ => return Err(must_be("point or comma")),
                });
            }
            "dates" => {
                self.dates = Some(match word.as_str() {
                    "dmy" => DateOrder::Dmy,
                    "mdy" => DateOrder::Mdy,
                    "ymd" => DateOrder::Ymd,
                    _ => return Err(must_be("dmy, mdy or ymd")),
                });
            }
            "missing" => self.missing = value.split('|').map(|word| word.trim().into()).collect(),
            "labels" => self.labels = Some(value.into()),
            _ => {
                let keys: Vec<&str> = Self::OPTIONS.iter().map(|&(key, _)| key).collect();
                return Err(format!("`{key}` is not one of {}", keys.join(", ")));
            }
        }
        Ok(())
    }
}
