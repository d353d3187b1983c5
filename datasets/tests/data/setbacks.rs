//! Servers that misbehave.

use std::net::TcpListener;
use std::time::Duration;

use datasets::{Entry, Origin, Store, Whereabouts};

use crate::desk::{data_folder, gzip, layout};
use crate::server::{Reply, Server, assert_unavailable, named, recorded, replay};

const IRIS: &str = "/data/v1/download/61/iris.arff";

/// Each with what is said of it when it persists.
fn setbacks() -> [(Reply, &'static str); 6] {
    let changed = String::from_utf8(recorded(IRIS)).unwrap().replace("5.1,3.5", "5.1,3.6");
    [
        (Reply::Body(503, b"busy".into()), "HTTP 503"),
        (Reply::openml_error(107, "Database connection error"), "code 107"),
        (Reply::Body(412, b"<html>no JSON</html>".into()), "HTTP 412"),
        (Reply::ok("\n<!DOCTYPE html><h1>Down for maintenance</h1>"), "a web page"),
        (Reply::Cut(recorded(IRIS)), "cut off"),
        (Reply::ok(changed), "MD5 checksum"),
    ]
}

#[test]
fn a_passing_setback_is_retried() {
    for (setback, _) in setbacks() {
        let server = Server::start(
            move |path, before| if before < 2 { setback.clone() } else { replay(path) },
        );
        assert_eq!(server.load("openml:61", "").unwrap().dataset.rows(), 150);
        assert_eq!(server.asked("/"), 6);
    }
}

#[test]
fn a_lasting_setback_is_named_after_four_attempts_and_is_not_cached() {
    for (setback, expected) in setbacks() {
        let server = Server::start(move |path, before| match path == IRIS && before < 4 {
            true => setback.clone(),
            false => replay(path),
        });
        assert_unavailable(server.load("openml:61", ""), expected);
        assert_eq!(server.asked(IRIS), 4);
        assert_eq!(server.load("openml:61", "").unwrap().origin, Origin::Download);
    }
}

#[test]
fn redirects_are_followed_but_not_in_circles_and_gzipped_bodies_are_unpacked() {
    let server = Server::start(|path, _| match path.strip_prefix("/moved") {
        Some(path) => Reply::ok(gzip(&recorded(path))),
        None => Reply::Redirect(format!("/moved{path}")),
    });
    assert_eq!(server.load("openml:61", "").unwrap().dataset.rows(), 150);
    let circle = Server::start(|path, _| Reply::Redirect(path.into()));
    assert_unavailable(circle.load("openml:61", ""), "leads nowhere");
}

#[test]
fn a_server_that_stalls_costs_a_suite_two_waits_in_all() {
    for start in ["", "HTTP/1.1 200 OK\r\nContent-Length: 99\r\n\r\n{"] {
        let server = Server::start(move |_, _| Reply::Stall(start));
        let mut settings = server.settings();
        settings.stall_timeout = Duration::from_millis(100);
        let store = Store::new(settings);
        for source in ["openml:61", "openml:iris", "openml-task:1", "house_16H", "mnist"] {
            assert_unavailable(store.fetch(&named(source)), "stalled");
        }
        assert!(server.asked("/") <= 2);
    }
}

#[test]
fn a_server_that_keeps_failing_is_asked_once_for_each_further_data_set() {
    let server = Server::start(|_, _| Reply::Body(503, Vec::new()));
    let store = Store::new(server.settings());
    for id in 1..=3 {
        assert_unavailable(store.fetch(&named(&format!("openml:{id}"))), "HTTP 503");
    }
    assert_eq!(server.asked("/"), 4 + 1 + 1);
}

#[test]
fn a_host_that_cannot_be_reached_is_tried_once_and_the_remedy_names_the_data_folder() {
    let server = Server::replaying();
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut settings = server.settings();
    settings.openml_url = Some(format!("http://{closed}"));
    let store = Store::new(settings);
    assert_unavailable(store.fetch(&named("openml:61")), "/data/61 cannot be reached");
    // Only the host is named now, since this address was never asked for.
    assert_unavailable(store.fetch(&named("sensory")), &format!("{closed} cannot be reached"));
    assert_unavailable(store.fetch(&named("sensory")), "DIR holds sensory/sensory.csv.gz");
}

#[test]
fn mnist_is_refused_unless_a_mirror_has_the_official_bytes() {
    let server = Server::start(|path, _| match path.starts_with("/first/train-images") {
        true => Reply::Body(403, Vec::new()),
        false => Reply::ok(gzip(b"other digits")),
    });
    assert_unavailable(server.load("mnist", ""), "HTTP 403");
    assert_unavailable(server.load("mnist", ""), "not 6bbc9ace898e44ae57da46a324031adb");
}

#[test]
#[ignore = "needs the full data folder in HARNESS_DATA_DIR"]
fn mnist_comes_from_the_next_mirror_when_one_fails() {
    let server = Server::start(|path, _| match path.strip_prefix("/second/") {
        Some(name) => Reply::ok(std::fs::read(data_folder().join("mnist").join(name)).unwrap()),
        None => Reply::Body(404, Vec::new()),
    });
    let (store, mnist) = (Store::new(server.settings()), Entry::named("mnist").unwrap());
    assert_eq!(store.fetch(&named("mnist")).unwrap().origin, Origin::Download);
    assert_eq!(store.whereabouts(mnist), Whereabouts::Cache);
    let cached = store.load(&named("mnist"), &layout("")).unwrap().dataset;
    assert_eq!(cached.checksum(), mnist.load(Some(&data_folder())).unwrap().checksum());
    assert_eq!((server.asked("/first/"), server.asked("/second/")), (4, 4));
}
