//! A loopback HTTP server that replays OpenML's recorded replies, or misbehaves as told.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{fs, io, thread};

use datasets::{DataError, Loaded, Settings, Source, Store};
use flate2::read::GzDecoder;
use tempfile::TempDir;

use crate::desk::{fixture, layout};

#[derive(Clone)]
pub enum Reply {
    Body(u16, Vec<u8>),
    Redirect(String),
    /// Promises this body, and hangs up halfway.
    Cut(Vec<u8>),
    /// Sends these bytes, and then nothing until the client leaves.
    Stall(&'static str),
}

impl Reply {
    pub fn ok(body: impl Into<Vec<u8>>) -> Self {
        Self::Body(200, body.into())
    }

    pub fn openml_error(code: u32, message: &str) -> Self {
        Self::Body(412, format!(r#"{{"error":{{"code":"{code}","message":"{message}"}}}}"#).into())
    }

    pub fn send(self, stream: &mut (impl Read + Write)) -> io::Result<()> {
        let head = |status: u16, length: usize| {
            format!("HTTP/1.1 {status} \r\nConnection: close\r\nContent-Length: {length}\r\n")
        };
        let (head, body) = match &self {
            Self::Body(status, body) => (head(*status, body.len()), &body[..]),
            Self::Redirect(to) => (head(302, 0) + &format!("Location: {to}\r\n"), &[][..]),
            Self::Cut(body) => (head(200, body.len()), &body[..body.len() / 2]),
            Self::Stall(start) => {
                stream.write_all(start.as_bytes())?;
                return stream.read_to_end(&mut Vec::new()).map(drop);
            }
        };
        stream.write_all(&[head.as_bytes(), b"\r\n", body].concat())?;
        stream.flush()
    }
}

/// The second word of a request, once its headers are in.
pub fn read_request(stream: &mut impl Read) -> io::Result<String> {
    let (mut head, mut byte) = (Vec::new(), [0]);
    while !head.ends_with(b"\r\n\r\n") {
        stream.read_exact(&mut byte)?;
        head.push(byte[0]);
    }
    Ok(String::from_utf8_lossy(&head).split(' ').nth(1).unwrap().into())
}

/// A recording from any of `folders`, by scikit-learn's names for them.
pub fn replay_from(folders: &[impl AsRef<Path>], path: &str) -> Reply {
    let parts: Vec<&str> = path.split('/').skip(1).collect();
    let name = match parts[..] {
        ["api", "v1", "json", "data", id] => format!("api-v1-jd-{id}.json.gz"),
        ["api", "v1", "json", "data", "features", id] => format!("api-v1-jdf-{id}.json.gz"),
        [_, _, _, _, "list", "data_name", name, "limit", "2", "status", "active", ""] => {
            format!("api-v1-jdl-dn-{name}-l-2-s-act-.json.gz")
        }
        ["data", "v1", "download", file, _] => format!("data-v1-dl-{file}.arff.gz"),
        _ => return Reply::Body(404, Vec::new()),
    };
    let file = folders.iter().find_map(|folder| fs::File::open(folder.as_ref().join(&name)).ok());
    let Some(file) = file else { return Reply::openml_error(111, "Unknown dataset") };
    let mut body = Vec::new();
    GzDecoder::new(file).read_to_end(&mut body).unwrap();
    Reply::Body(if body.starts_with(br#"{"error""#) { 412 } else { 200 }, body)
}

pub fn replay(path: &str) -> Reply {
    replay_from(&[fixture("openml")], path)
}

pub fn recorded(path: &str) -> Vec<u8> {
    let Reply::Body(200, body) = replay(path) else { panic!("{path}") };
    body
}

/// With a cache of its own.
pub struct Server {
    pub url: String,
    pub cache: TempDir,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// `answer` gets the path, and how often it has been asked for before.
    pub fn start(answer: impl Fn(&str, usize) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::new(Mutex::new(Vec::new()));
        let shared = Arc::new((answer, requests.clone()));
        thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let shared = shared.clone();
                thread::spawn(move || {
                    let path = read_request(&mut stream)?;
                    let mut requests = shared.1.lock().unwrap();
                    let before = requests.iter().filter(|&asked| *asked == path).count();
                    requests.push(path.clone());
                    drop(requests);
                    shared.0(&path, before).send(&mut stream)
                });
            }
        });
        Self { url, cache: tempfile::tempdir().unwrap(), requests }
    }

    pub fn replaying() -> Self {
        Self::start(|path, _| replay(path))
    }

    /// How many requests had this in their path.
    pub fn asked(&self, part: &str) -> usize {
        self.requests.lock().unwrap().iter().filter(|path| path.contains(part)).count()
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.openml_url = Some(self.url.clone());
        settings.mnist_urls = ["first", "second/"].map(|m| format!("{}/{m}", self.url)).into();
        settings.cache_dir = Some(self.cache.path().into());
        settings.backoff = Duration::from_millis(1);
        settings
    }

    /// Through a new store, as a new process would.
    pub fn load(&self, source: &str, options: &str) -> Result<Loaded, DataError> {
        Store::new(self.settings()).load(&named(source), &layout(options))
    }
}

pub fn named(source: &str) -> Source {
    Source::parse(source, Path::new("")).unwrap()
}

#[track_caller]
pub fn assert_unavailable<T: std::fmt::Debug>(outcome: Result<T, DataError>, expected: &str) {
    match outcome {
        Err(DataError::Unavailable { remedy, .. }) if remedy.contains(expected) => {}
        other => panic!("expected {expected:?}, not {other:?}"),
    }
}
