//! What is kept of a download.

use std::fs;
use std::path::PathBuf;

use datasets::{DataError, Origin, Store};

use crate::desk::{assert_noted, layout};
use crate::server::{Server, assert_unavailable, named};

fn offline(server: &Server) -> Store {
    let mut settings = server.settings();
    settings.offline = true;
    Store::new(settings)
}

fn entries(server: &Server) -> Vec<PathBuf> {
    let files = fs::read_dir(server.cache.path().join("openml/data/61")).unwrap();
    let files = files.map(|file| file.unwrap().path());
    files.filter(|path| path.extension().is_none_or(|end| end != "lock")).collect()
}

#[test]
fn offline_opens_no_connection_and_reads_what_was_fetched() {
    let server = Server::replaying();
    for source in ["openml:iris", "openml-task:1", "mnist", "house_16H"] {
        assert_unavailable(offline(&server).fetch(&named(source)), "--offline");
    }
    assert_eq!(server.asked("/"), 0);
    Store::new(server.settings()).fetch(&named("openml:iris")).unwrap();
    for source in ["openml:iris", "openml:61"] {
        let loaded = offline(&server).load(&named(source), &layout("")).unwrap();
        assert_eq!((loaded.origin, loaded.dataset.rows()), (Origin::Cache, 150));
    }
    assert_eq!(server.asked("/"), 3);
}

#[test]
fn a_damaged_entry_is_noticed_and_fetched_again() {
    let server = Server::replaying();
    let expected = server.load("openml:61", "").unwrap().dataset.checksum();
    let damages: [fn(&mut Vec<u8>); 3] =
        [Vec::clear, |bytes| bytes.truncate(bytes.len() - 30), |bytes| bytes[300] ^= 1];
    for (path, damage) in entries(&server).iter().flat_map(|path| damages.map(|d| (path, d))) {
        let mut bytes = fs::read(path).unwrap();
        damage(&mut bytes);
        fs::write(path, bytes).unwrap();
        assert_unavailable(offline(&server).fetch(&named("openml:61")), "damaged");
        let loaded = server.load("openml:61", "").unwrap();
        assert_eq!(loaded.dataset.checksum(), expected);
        assert_noted(&loaded.notices, "fetched again");
    }
    assert_eq!(server.asked("/"), 2 + 2 * 3);
}

#[test]
fn stores_that_fetch_at_once_download_each_file_once() {
    let server = Server::replaying();
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert_eq!(server.load("openml:61", "").unwrap().dataset.rows(), 150));
        }
    });
    assert_eq!((server.asked("/"), entries(&server).len()), (2, 2));
}

#[test]
fn another_servers_ids_are_never_taken_on_trust() {
    let (first, second) = (Server::replaying(), Server::replaying());
    first.load("openml:61", "").unwrap();
    let mut settings = second.settings();
    (settings.cache_dir, settings.offline) = (Some(first.cache.path().into()), true);
    let fetched = Store::new(settings.clone()).fetch(&named("openml:61")).unwrap();
    assert_noted(&fetched.notices, &format!("is from {}", first.url));
    settings.offline = false;
    Store::new(settings).fetch(&named("openml:61")).unwrap();
    // The new description has the same checksum, so the data itself is kept.
    assert_eq!((second.asked("/json/data/61"), second.asked(".arff")), (1, 0));
}

#[test]
fn a_cache_that_cannot_be_written_fails_a_fetch_but_not_a_load() {
    let server = Server::replaying();
    let mut settings = server.settings();
    fs::write(server.cache.path().join("file"), "").unwrap();
    settings.cache_dir = Some(server.cache.path().join("file"));
    let store = Store::new(settings);
    assert_noted(
        &store.load(&named("openml:61"), &layout("")).unwrap().notices,
        "HARNESS_CACHE_DIR",
    );
    assert!(matches!(store.fetch(&named("openml:61")), Err(DataError::Cache(_))));
}
