//! Why a data set cannot be used.

/// Why a data set cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DataError {
    /// It cannot be had here and now. Benchmarks on other data can go on.
    #[error("the data set `{name}` is not at hand: {remedy}")]
    Unavailable {
        /// Its name, as a suite file would give it.
        name: String,
        /// How to get it.
        remedy: String,
    },
    /// The name or id stands for nothing that can be learned from.
    #[error("{0}")]
    Source(String),
    /// A file cannot be read, or does not hold what it should.
    #[error("{file}: {problem}")]
    Unreadable {
        /// The file's path.
        file: String,
        /// What is wrong, and where.
        problem: String,
    },
    /// Its rows cannot be divided as asked.
    #[error("{0}")]
    Protocol(String),
    /// It was fetched in order to be kept, but the cache cannot be written.
    #[error("{0}")]
    Cache(String),
}

/// Attaches a file's name to a problem.
pub(crate) fn unreadable(file: &str) -> impl Fn(String) -> DataError {
    move |problem| DataError::Unreadable { file: file.to_owned(), problem }
}
