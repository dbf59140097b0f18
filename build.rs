//! Turns on the tests that need real files when `STEPGRAPH_SHARED` names their folder.
//! The published package leaves this script out.

pub fn main() {
    println!("cargo::rerun-if-env-changed=STEPGRAPH_SHARED");
    if std::env::var_os("STEPGRAPH_SHARED").is_some_and(|folder| !folder.is_empty()) {
        println!("cargo::rustc-cfg=shared_data");
    }
}
