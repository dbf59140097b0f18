//! The serialized structs and enums of the library, read from its formatted source.

use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct Declaration {
    pub name: String,
    pub file: PathBuf,
    pub help: String,
    pub is_enum: bool,
    /// The fields, or the variants under their serialized names.
    pub members: Vec<Member>,
}

pub struct Member {
    pub name: String,
    pub rust_type: String,
    /// Its `serde` attributes.
    pub attributes: String,
}

pub struct Library {
    pub declarations: Vec<Declaration>,
    /// All of the source.
    pub text: String,
}

impl Library {
    pub fn read(root: &Path) -> Self {
        let mut files = Vec::new();
        for folder in [
            "src",
            "model/src",
            "query/src",
            "validate/src",
            "diff/src",
            "tables/src",
            "bindings/json/src",
        ] {
            gather(&root.join(folder), &mut files);
        }
        files.sort();
        let (mut declarations, mut all) = (Vec::new(), String::new());
        for file in files {
            let text = std::fs::read_to_string(&file).unwrap();
            declarations.extend(declarations_in(file.strip_prefix(root).unwrap(), &text));
            all += &text;
        }
        Self {
            declarations,
            text: all,
        }
    }

    /// Of several with the name, the one that is nearest to `user`.
    pub fn find(&self, name: &str, user: &Path) -> &Declaration {
        let nearness = |it: &&Declaration| {
            let is_in_arm = |file: &Path| file.iter().any(|folder| folder == "arm");
            (it.file == user, is_in_arm(&it.file) == is_in_arm(user))
        };
        let named = self.declarations.iter().filter(|it| it.name == name);
        (named.max_by_key(nearness)).unwrap_or_else(|| panic!("{name} has no type in Python yet"))
    }

    /// What the method that answers a question returns.
    pub fn answer_of(&self, question: &str) -> &str {
        let opening = format!("fn {question}(");
        let signatures = self.text.split(&opening).skip(1);
        let mut results =
            signatures.filter_map(|rest| between(rest.split_once('{')?.0, "-> Result<", ">"));
        let is_an_answer = |name: &&str| self.text.contains(&format!("impl Answer for {name} "));
        (results.find(is_an_answer)).unwrap_or_else(|| panic!("what does {question} return?"))
    }
}

fn gather(folder: &Path, files: &mut Vec<PathBuf>) {
    for path in folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
    {
        match path.is_dir() {
            true => gather(&path, files),
            false => files.extend(
                path.extension()
                    .is_some_and(|it| it == "rs")
                    .then_some(path),
            ),
        }
    }
}

fn between<'a>(text: &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    Some(text.split_once(opening)?.1.split_once(closing)?.0)
}

fn declarations_in(file: &Path, text: &str) -> Vec<Declaration> {
    let (mut found, mut lines) = (Vec::new(), text.lines());
    let (mut help, mut attributes, mut is_in_answers) = (Vec::new(), String::new(), false);
    while let Some(line) = lines.next() {
        is_in_answers = line.ends_with("answers! {") || is_in_answers && line != "}";
        let words = Vec::from_iter(line.split_whitespace().filter(|it| !it.starts_with("pub")));
        match words[..] {
            ["///", ..] => help.push(words[1..].join(" ")),
            [first, ..] if first.starts_with("#[") => attributes += line,
            [kind @ ("struct" | "answer" | "enum"), name, "{"]
                if is_in_answers || attributes.contains("Serialize") =>
            {
                let end = format!("{}}}", &line[..line.len() - line.trim_start().len()]);
                let body = lines.by_ref().take_while(|line| *line != end);
                let mut members = members(body, between(&attributes, "rename_all = \"", "\""));
                members.extend((kind == "answer").then(|| Member {
                    name: "notes".to_owned(),
                    rust_type: "Vec<Note>".to_owned(),
                    attributes: String::new(),
                }));
                found.push(Declaration {
                    name: name.to_owned(),
                    file: file.to_owned(),
                    help: std::mem::take(&mut help).join(" "),
                    is_enum: kind == "enum",
                    members,
                });
                attributes.clear();
            }
            _ => (help, attributes) = Default::default(),
        }
    }
    found
}

fn members<'a>(body: impl Iterator<Item = &'a str>, case: Option<&str>) -> Vec<Member> {
    let (mut members, mut attributes) = (Vec::new(), String::new());
    for line in body
        .map(str::trim)
        .filter(|it| !it.is_empty() && !it.starts_with("//"))
    {
        if line.starts_with("#[") {
            attributes += line;
            continue;
        }
        let line = line.trim_end_matches(',');
        let (name, rust_type) = line.split_once(": ").unwrap_or((line, ""));
        let name = name.rsplit(' ').next().unwrap_or(name);
        let name = match (between(&attributes, "rename = \"", "\""), case) {
            (Some(name), _) => name.to_owned(),
            (None, Some("kebab-case")) => separated(name, '-'),
            (None, Some("snake_case")) => separated(name, '_'),
            (None, Some("lowercase")) => name.to_lowercase(),
            (None, Some(other)) => panic!("{other} is not known here yet"),
            (None, None) => name.to_owned(),
        };
        members.push(Member {
            name,
            rust_type: rust_type.to_owned(),
            attributes: std::mem::take(&mut attributes),
        });
    }
    members
}

fn separated(name: &str, separator: char) -> String {
    let letters = name.char_indices().flat_map(|(at, letter)| {
        let gap = (at > 0 && letter.is_uppercase()).then_some(separator);
        gap.into_iter().chain(letter.to_lowercase())
    });
    letters.collect()
}
