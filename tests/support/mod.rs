//! Helpers that the test binaries share.

// Each binary uses only some of them.
#![allow(dead_code)]

use std::path::PathBuf;

use stepgraph::{Database, ImportOptions, ImportReport, Model, Result, Schema};

pub const AP242: &str = "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF";

/// A whole Part 21 file around the instances in `data`. They start on line 8.
pub fn file_of(file_schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('','',(''),(''),'','','');\nFILE_SCHEMA(('{file_schema}'));\nENDSEC;\n\
         DATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

/// Imports the bytes of a whole file into a throwaway database.
pub fn import(file: impl AsRef<[u8]>, options: &ImportOptions) -> Result<(Model, ImportReport)> {
    let database = Database::in_memory()?;
    let report = database.import_reader("test.stp", file.as_ref(), options)?;
    Ok((database.read()?.only_model()?, report))
}

/// The model of the instances in `data`, under the built-in schema.
pub fn model_of(data: &str) -> Model {
    import(file_of(AP242, data), &ImportOptions::new())
        .unwrap()
        .0
}

/// A path under the folder of real files and long forms.
pub fn shared(relative: &str) -> PathBuf {
    let folder = std::env::var_os("STEPGRAPH_SHARED").expect("STEPGRAPH_SHARED is set");
    PathBuf::from(folder).join(relative)
}

/// A long form by its file name, such as `ap214e3.exp`.
pub fn long_form(name: &str) -> Schema {
    Schema::from_file(shared("schemas").join(name)).unwrap()
}

/// A schema file's text.
pub fn text_of(saved: &[u8]) -> String {
    let text = stepgraph::SavedText::of_declarations(saved, None);
    text.whole(usize::MAX, "bytes").unwrap().0
}

/// The bytes of a corpus file; of one with merge conflict markers, the first side.
pub fn corpus_bytes(name: &str) -> Vec<u8> {
    let bytes = std::fs::read(shared("corpus").join(name)).unwrap();
    if !bytes.starts_with(b"<<<<<<<") {
        return bytes;
    }
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').skip(1);
    let mut is_second_side = false;
    let is_kept = |line: &&[u8]| {
        let was_second_side = is_second_side;
        is_second_side =
            (is_second_side || line.starts_with(b"=======")) && !line.starts_with(b">>>>>>>");
        !is_second_side && !was_second_side
    };
    lines.filter(is_kept).flatten().copied().collect()
}

/// A corpus file as a model, under the long form named or else the built-in schema.
pub fn corpus_model(name: &str, long_form_name: Option<&str>) -> Model {
    let options = long_form_name.map_or_else(ImportOptions::new, |name| {
        ImportOptions::new().schema(&long_form(name))
    });
    import(corpus_bytes(name), &options).unwrap().0
}

/// The rows of a tab-separated table, each by the names in its first line.
pub fn table(path: PathBuf) -> Vec<std::collections::BTreeMap<String, String>> {
    let text = std::fs::read_to_string(path).unwrap();
    let mut rows = text.lines().map(|line| line.split('\t').map(str::to_owned));
    let names = rows.next().unwrap();
    rows.map(|cells| names.clone().zip(cells).collect())
        .collect()
}
