//! Files that a model names for its views, where the mappings find them.

use stepgraph_model::Result;

use crate::arm::Arm;

crate::optional_terms! {
    struct Terms {
        types { file: "File_reference", }
        attributes {
            name: "File_reference.name",
            folder: "File_reference.folder",
            views: "File_reference.views",
        }
    }
}

/// The path of each file whose name passes `is_wanted`, with each view that it is for.
/// What a file is said to be does not count, as writers get that wrong.
pub fn stated_files(
    arm: &Arm,
    is_wanted: impl Fn(&str) -> bool,
) -> Result<Vec<(String, stepgraph_storage::Node)>> {
    let (Some(t), mut files) = (Terms::look_up(arm), Vec::new()) else {
        return Ok(Vec::new());
    };
    for file in arm.objects(t.file)? {
        arm.model().checkpoint()?;
        let names = arm.resolve(t.name, file)?.values;
        let folder = arm.text(t.folder, file)?.unwrap_or_default().trim();
        let names = names.iter().filter_map(|name| name.stored_text());
        let Some(name) = (names.chain([folder]).map(str::trim)).find(|it| is_wanted(it)) else {
            continue;
        };
        let path = match folder.trim_end_matches(['/', '\\']) {
            "" | "." | "/NULL" => name.to_owned(),
            folder if is_wanted(folder) => folder.to_owned(),
            folder => format!("{folder}/{name}"),
        };
        let views = arm.references(t.views, file)?;
        files.extend(views.into_iter().map(|view| (path.clone(), view)));
    }
    Ok(files)
}
