//! The published package leaves this script out.

#[path = "../build.rs"]
mod root;

fn main() {
    root::main();
}
