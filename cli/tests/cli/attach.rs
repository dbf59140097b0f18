//! Reading a database that another process holds: this one, or a REPL.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde_json::{Value as Json, json};
use stepgraph::Database;

use crate::folder::{Folder, assert_has};

/// A REPL in a process of its own that answers one statement at a time.
struct Client(Child, BufReader<ChildStdout>);

impl Client {
    fn start(folder: &Folder, arguments: &str) -> Self {
        let mut command = folder.command(&format!("repl {arguments} --format json"));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self(child, answers)
    }

    fn ask(&mut self, statement: &str) -> Json {
        writeln!(self.0.stdin.as_ref().unwrap(), "{statement}").unwrap();
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

/// Gives the rib and the spar one name, in one commit.
fn rename_both(host: &Database, name: &str) {
    let mut transaction = host.write().unwrap();
    for product in [130, 133] {
        transaction
            .set("aircraft", product.into(), "name", name)
            .unwrap();
    }
    transaction.commit().unwrap();
}

const BOTH_NAMES: &str = "product.name --from RIB --from SPAR";

#[test]
fn a_host_is_read_with_no_opt_in() {
    let folder = Folder::with_database();
    let host = Database::open(folder.path("db")).unwrap();
    rename_both(&host, "held");
    folder.ok("backup db copy");
    std::thread::scope(|scope| {
        for source in ["db", "db", "db", "db", "copy"] {
            let query = format!("query {source} {BOTH_NAMES}");
            let folder = &folder;
            scope
                .spawn(move || assert_eq!(folder.json(&query)["results"], json!(["held", "held"])));
        }
    });
}

#[test]
fn each_statement_sees_the_hosts_last_commit() {
    let folder = Folder::with_database();
    let host = Database::open(folder.path("db")).unwrap();
    let _server = host.serve().unwrap();
    let mut client = Client::start(&folder, "db");
    for name in ["first", "second"] {
        rename_both(&host, name);
        assert_eq!(client.ask(BOTH_NAMES)["results"], json!([name, name]));
    }
    assert_has(&folder.feed("repl db", "begin").err, &["read-only"]);
    folder.refuses("import db aircraft.stp --replace", &["in use"]);
    drop(client);
    rename_both(&host, "after the client was killed");
    host.compact().unwrap();
}

#[test]
fn readers_see_whole_commits_while_the_host_keeps_writing() {
    let folder = Folder::with_database();
    let host = Database::open(folder.path("db")).unwrap();
    let _server = host.serve().unwrap();
    rename_both(&host, "start");
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            (0..)
                .take_while(|_| !is_done.load(Relaxed))
                .for_each(|round: u64| rename_both(&host, &round.to_string()))
        });
        let reader = scope.spawn(|| {
            let (mut client, mut seen) = (Client::start(&folder, "db"), Vec::new());
            while seen.len() < 10 {
                let names = client.ask(BOTH_NAMES)["results"].take();
                assert_eq!(names[0], names[1]);
                seen.push(names);
                seen.dedup();
            }
            assert_has(&folder.ok("tree db"), &["FUEL-PUMP"]);
            assert_eq!(folder.json("check db"), json!({"problems": []}));
            folder.ok("backup db copy");
        });
        let outcome = reader.join();
        is_done.store(true, Relaxed);
        outcome.unwrap();
    });
    let copied = &folder.json(&format!("query copy {BOTH_NAMES}"))["results"];
    assert_eq!(copied[0], copied[1]);
}

#[test]
fn a_repl_can_be_the_host() {
    let folder = Folder::with_database();
    let mut host = Client::start(&folder, "db --serve");
    let name = || folder.json("show db SPAR")["attributes"]["name"].take();
    host.ask("begin\nset SPAR name 'Beam'");
    assert_eq!(name(), "Main spar");
    host.ask("commit");
    assert_eq!(name(), "Beam");
    drop(host);
    assert_eq!(name(), "Beam");
}
