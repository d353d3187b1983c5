//! Where data is looked for, and how patiently.

use std::env;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use etcetera::BaseStrategy;

const MNIST_MIRRORS: [&str; 2] = [
    "https://ossci-datasets.s3.amazonaws.com/mnist/",
    "https://storage.googleapis.com/cvdf-datasets/mnist/",
];

/// What a [`crate::Store`] is built from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// A folder of catalogue sets, which comes before all else.
    pub data_dir: Option<PathBuf>,
    /// Where downloads are kept. The default is `harness` in the platform's cache folder.
    pub cache_dir: Option<PathBuf>,
    /// Whether to open no connection.
    pub offline: bool,
    /// The root of a server to use in place of OpenML, for its files as well.
    pub openml_url: Option<String>,
    /// Folders that hold MNIST's four gzipped files, tried in turn.
    pub mnist_urls: Vec<String>,
    /// A PEM file of the authorities to trust, in place of Mozilla's.
    pub certificates: Option<PathBuf>,
    /// Whether to obey `HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`.
    pub proxy_variables: bool,
    /// For finding a host, and again for connecting to it. The default is 4 seconds.
    pub connect_timeout: Duration,
    /// How long a server may send nothing. The default is 15 seconds.
    pub stall_timeout: Duration,
    /// The first wait before trying again, which then doubles. The default is half a second.
    pub backoff: Duration,
    /// Whether to draw a progress bar on standard error.
    pub progress: bool,
}

impl Default for Settings {
    fn default() -> Self {
        let platform = etcetera::base_strategy::choose_native_strategy().ok();
        Self {
            data_dir: None,
            cache_dir: platform.map(|folders| folders.cache_dir().join("harness")),
            offline: false,
            openml_url: None,
            mnist_urls: MNIST_MIRRORS.map(String::from).into(),
            certificates: None,
            proxy_variables: false,
            connect_timeout: Duration::from_secs(4),
            stall_timeout: Duration::from_secs(15),
            backoff: Duration::from_millis(500),
            progress: false,
        }
    }
}

impl Settings {
    /// Obeys `HARNESS_CACHE_DIR`, `HARNESS_OPENML_URL`, `HARNESS_MNIST_URL` (one mirror, or several
    /// with commas between), `SSL_CERT_FILE` and the proxy variables. Shows progress on a terminal.
    pub fn from_env() -> Self {
        let path = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
        let text = |name| env::var(name).ok().filter(|value| !value.trim().is_empty());
        let default = Self::default();
        let mirrors = |urls: String| urls.split(',').map(|url| url.trim().to_owned()).collect();
        Self {
            cache_dir: path("HARNESS_CACHE_DIR").or(default.cache_dir),
            openml_url: text("HARNESS_OPENML_URL"),
            mnist_urls: text("HARNESS_MNIST_URL").map_or(default.mnist_urls, mirrors),
            certificates: path("SSL_CERT_FILE"),
            proxy_variables: true,
            progress: std::io::stderr().is_terminal(),
            ..default
        }
    }
}
