//! MNIST, from its mirrors in turn.

use super::{Failure, Session, Wanted, check_md5};
use crate::read::File;

/// The checksums are those of the decompressed files, since mirrors compress them differently.
const FILES: [(&str, &str); 4] = [
    ("train-images-idx3-ubyte.gz", "6bbc9ace898e44ae57da46a324031adb"),
    ("train-labels-idx1-ubyte.gz", "a25bea736e30d166cdddb491f175f624"),
    ("t10k-images-idx3-ubyte.gz", "2646ac647ad5339dbf082846283269ea"),
    ("t10k-labels-idx1-ubyte.gz", "27ae3e4e09519cfbb04c329615203637"),
];

fn key(name: &str) -> String {
    format!("mnist/{name}.entry")
}

pub(crate) fn is_cached(session: &Session) -> bool {
    FILES.iter().all(|(name, _)| session.cache.has(&key(name)))
}

pub(crate) fn files(session: &mut Session) -> Result<Vec<File>, Failure> {
    let mirrors = &session.settings.mnist_urls;
    let file = |&(name, md5): &(&str, &str)| {
        let urls: Vec<_> =
            mirrors.iter().map(|root| format!("{}/{name}", root.trim_end_matches('/'))).collect();
        let wanted = Wanted { key: &key(name), urls: &urls, server: "" };
        Ok(File { name: name.into(), bytes: session.get(&wanted, |bytes| check_md5(bytes, md5))? })
    };
    FILES.iter().map(file).collect()
}
