use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;

use stepgraph::{Database, ErrorKind};

use crate::{add, assert_sound, content, star};

#[test]
fn an_attached_reader_gets_snapshots_of_the_host() {
    let folder = tempfile::tempdir().unwrap();
    // Longer than a socket address, where that can be helped.
    let directory = folder
        .path()
        .join("d".repeat(if cfg!(target_os = "linux") { 150 } else { 1 }));
    let host = Database::create(&directory).unwrap();
    add(&host, "star", &star(3000, 10));
    assert_eq!(
        Database::open_source(&directory).unwrap_err().kind(),
        ErrorKind::InUse
    );

    let server = host.serve().unwrap();
    assert_eq!(host.serve().unwrap_err().kind(), ErrorKind::AlreadyExists);
    let guest = Database::open_source(&directory).unwrap();
    let earlier = guest.read().unwrap();
    add(&host, "star", &star(10, 0));
    add(&host, "star", &star(20, 0));
    assert_eq!(content(&earlier.only_model().unwrap()).len(), 3000);
    assert_eq!(
        content(&guest.read().unwrap().only_model().unwrap()).len(),
        20
    );
    assert_eq!(guest.write().unwrap_err().kind(), ErrorKind::ReadOnly);
    assert_sound(&guest);

    drop(server);
    assert_eq!(earlier.check().unwrap_err().kind(), ErrorKind::Io);
    assert!(Database::attach(&directory).is_err());
}

#[test]
fn only_the_user_can_connect_and_no_client_holds_up_the_host() {
    let folder = tempfile::tempdir().unwrap();
    let host = Database::create(folder.path()).unwrap();
    let server = host.serve().unwrap();
    let socket = folder.path().join("stepgraph.attach/socket");
    for path in [&socket, socket.parent().unwrap()] {
        assert_eq!(path.metadata().unwrap().permissions().mode() & 0o077, 0);
    }
    let _silent = UnixStream::connect(&socket).unwrap();
    UnixStream::connect(&socket)
        .unwrap()
        .write_all(b"\xff\xff\xff\xffnonsense")
        .unwrap();
    add(&host, "star", &star(10, 0));
    assert_eq!(
        Database::attach(folder.path())
            .unwrap()
            .read()
            .unwrap()
            .model_names(),
        ["star"]
    );
    drop((server, host));
    assert_sound(&Database::open(folder.path()).unwrap());
}
