use std::path::Path;

#[test]
fn the_committed_header_is_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap())
        .with_src(root.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    // Strings come from a renamed type, which leaves the star on the other side.
    let generated = String::from_utf8(generated).unwrap();
    let generated = generated.replace("const char* ", "const char *");

    let header = root.join("include/stepgraph.h");
    if std::env::var_os("STEPGRAPH_UPDATE_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(
        std::fs::read_to_string(header)
            .unwrap()
            .lines()
            .eq(generated.lines()),
        "stepgraph.h is stale: run this test again with STEPGRAPH_UPDATE_HEADER=1"
    );
}
