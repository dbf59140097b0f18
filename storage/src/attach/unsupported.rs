use std::path::Path;

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use crate::{Snapshot, Store};

fn unsupported() -> Error {
    Error::new(
        ErrorKind::Unsupported,
        "serving and attaching need Unix domain sockets",
    )
    .with_help("on this system, have the host make a backup and open that".to_owned())
}

#[derive(Clone)]
pub enum Attachment {}

impl Attachment {
    pub fn is_offered(_: &Path) -> bool {
        false
    }

    pub fn new(_: &Path) -> Result<Self> {
        Err(unsupported())
    }

    pub fn read(&self) -> Result<Snapshot> {
        match *self {}
    }
}

pub enum Server {}

impl Server {
    pub fn start(_: Store) -> Result<Self> {
        Err(unsupported())
    }
}
