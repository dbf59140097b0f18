//! The text of a mapping file: statements that each start with a keyword and run to the next.

use std::sync::Arc;

use stepgraph_model::did_you_mean;

use super::{AttributeDef, Clause, Level, MappingProblem, Purpose, Reading, Resolver};

pub struct Statement {
    /// Its place and subject. For `map`, `report` and `near miss` this is the whole statement.
    pub clause: Clause,
    pub kind: Kind,
}

pub enum Kind {
    Entity {
        is_abstract: bool,
        supertypes: Vec<String>,
        attributes: Vec<AttributeDef>,
    },
    Select(Vec<String>),
    MimSelect(Vec<String>),
    Path,
    Resolve(Resolver),
}

const KEYWORDS: [&str; 9] = [
    "map",
    "entity",
    "abstract entity",
    "select",
    "mim select",
    "module",
    "report",
    "near miss",
    "resolve",
];

type Parsed<T> = Result<T, String>;

/// The text after `word`, if it starts with that word in any letter case.
fn after<'t>(text: &'t str, word: &str) -> Option<&'t str> {
    word.split(' ').try_fold(text, |text, word| {
        let (first, rest) = text.split_at_checked(word.len())?;
        (first.eq_ignore_ascii_case(word) && rest.starts_with(char::is_whitespace))
            .then(|| rest.trim_start())
    })
}

fn without_comment(line: &str) -> &str {
    line.split_once("--")
        .map_or(line, |(before, _)| before)
        .trim()
        .trim_end_matches(';')
}

/// A name has to follow the keyword, or the line is an attribute such as `module : STRING`.
fn heading(line: &str) -> Option<(&'static str, &str)> {
    let line = line.trim_start();
    let (keyword, rest) = KEYWORDS
        .iter()
        .find_map(|&it| Some((it, after(line, it)?)))?;
    rest.starts_with(char::is_alphanumeric)
        .then(|| (keyword, without_comment(rest)))
}

pub fn statements(
    file: &str,
    text: &str,
    is_users: bool,
    problems: &mut Vec<MappingProblem>,
) -> Vec<Statement> {
    let mut blocks: Vec<(usize, &str, &str, Vec<&str>)> = vec![(0, "module", "", Vec::new())];
    for (number, line) in (1..).zip(text.lines()) {
        match (heading(line), blocks.last_mut()) {
            (Some((keyword, rest)), _) => blocks.push((number, keyword, rest, Vec::new())),
            (None, Some((.., body))) => body.push(line),
            (None, None) => {}
        }
    }
    let (file, mut module): (Arc<str>, Arc<str>) = (file.into(), "".into());
    let mut statements = Vec::new();
    for (line, keyword, rest, body) in blocks {
        let (file, is_module) = (Arc::clone(&file), keyword == "module");
        module = if is_module { rest.into() } else { module };
        let mut clause = Clause {
            file,
            line,
            is_users,
            module: Arc::clone(&module),
            ..Clause::default()
        };
        let filled = (line + 1..)
            .zip(body.iter().map(|it| without_comment(it)))
            .filter(|it| !it.1.is_empty());
        if let ("module" | "resolve", Some((stray, _))) = (keyword, filled.clone().next()) {
            let message = format!("a statement starts with one of: {}", KEYWORDS.join(", "));
            problems.push(clause.problem_at(stray, message));
        }
        let kind = match keyword {
            "module" => continue,
            "resolve" => resolve(rest, &mut clause),
            "entity" | "abstract entity" => entity(keyword, rest, filled, &mut clause, problems),
            "select" => select(rest, filled, &mut clause).map(Kind::Select),
            "mim select" => select(rest, filled, &mut clause).map(Kind::MimSelect),
            _ => {
                let length = filled.last().map_or(0, |(last, _)| last - line);
                clause.text = body[..length].join("\n");
                path_heading(keyword, rest, &mut clause).map(|()| Kind::Path)
            }
        };
        match kind {
            Ok(kind) => statements.push(Statement { clause, kind }),
            Err(message) => problems.push(clause.problem_at(line, message)),
        }
    }
    statements
}

fn name(text: &str) -> Parsed<String> {
    let text = text.trim();
    let is_name = text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    match is_name {
        true => Ok(text.to_owned()),
        false => Err(format!("`{}` is not a name", text.escape_debug())),
    }
}

fn names(list: &str) -> Parsed<Vec<String>> {
    list.trim()
        .trim_start_matches('(')
        .trim_end_matches(')')
        .split(',')
        .map(name)
        .collect()
}

/// The first word and what follows it.
fn split_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

fn entity<'t>(
    keyword: &str,
    heading: &str,
    body: impl Iterator<Item = (usize, &'t str)>,
    clause: &mut Clause,
    problems: &mut Vec<MappingProblem>,
) -> Parsed<Kind> {
    let (subject, rest) = split_word(heading);
    clause.subject = name(subject)?;
    let supertypes = match after(rest, "subtype of") {
        Some(list) => names(list)?,
        None if rest.is_empty() => Vec::new(),
        None => return Err(format!("expected `subtype of`, found `{rest}`")),
    };
    let mut attributes = Vec::new();
    for (line, text) in body.filter(|it| !it.1.eq_ignore_ascii_case("end_entity")) {
        match attribute(text) {
            Ok(attribute) => attributes.push(attribute),
            Err(message) => problems.push(clause.problem_at(line, message)),
        }
    }
    let is_abstract = keyword != "entity";
    Ok(Kind::Entity {
        is_abstract,
        supertypes,
        attributes,
    })
}

/// `name : optional set of Type renames old_name`
fn attribute(line: &str) -> Parsed<AttributeDef> {
    let (declared, rest) = line
        .split_once(':')
        .ok_or("an attribute is written `name : TYPE`")?;
    let rest = rest.trim_start();
    let (optional, rest) = after(rest, "optional").map_or((false, rest), |rest| (true, rest));
    let (many, rest) = after(rest, "set of").map_or((false, rest), |rest| (true, rest));
    let (ty, rest) = split_word(rest);
    let former_names = match after(rest, "renames") {
        Some(former) => vec![name(former)?.to_ascii_lowercase()],
        None if rest.is_empty() => Vec::new(),
        None => {
            return Err(
                "an attribute's type is written `optional set of TYPE`, or part of that".to_owned(),
            );
        }
    };
    Ok(AttributeDef {
        owner: 0,
        name: name(declared)?.to_ascii_lowercase(),
        former_names,
        ty: name(ty)?,
        optional,
        many,
        redefines: None,
        clauses: Vec::new(),
        resolver: None,
    })
}

fn select<'t>(
    heading: &str,
    body: impl Iterator<Item = (usize, &'t str)>,
    clause: &mut Clause,
) -> Parsed<Vec<String>> {
    let whole = body
        .fold(heading.to_owned(), |all, (_, line)| all + " " + line)
        .to_ascii_lowercase();
    let (subject, members) = whole
        .split_once('=')
        .ok_or("a SELECT is written `select name = A, B`")?;
    clause.subject = name(subject)?;
    names(members)
}

fn resolve(heading: &str, clause: &mut Clause) -> Parsed<Kind> {
    let (subject, rest) = split_word(heading);
    clause.subject = subject.to_owned();
    let wanted = after(rest, "by").ok_or("expected `resolve Type.attribute by resolver`")?;
    Resolver::named(wanted)
        .map(Kind::Resolve)
        .ok_or_else(|| format!("there is no resolver `{wanted}`"))
}

/// `5.1.1.5 Type.attribute to Target (flags)`, and for findings `: message`.
fn path_heading(keyword: &str, mut heading: &str, clause: &mut Clause) -> Parsed<()> {
    if keyword != "map" {
        let (before, message) = heading
            .split_once(':')
            .ok_or("a message has to follow a colon")?;
        let message = message.trim().to_owned();
        clause.purpose = if keyword == "report" {
            Purpose::Report(message)
        } else {
            Purpose::NearMiss(message)
        };
        heading = before;
    }
    let (mut heading, flags) = heading.split_once('(').unwrap_or((heading, ""));
    if heading.starts_with(|c: char| c.is_ascii_digit()) {
        let (number, rest) = split_word(heading);
        (clause.number, heading) = (Some(number.to_owned()), rest);
    }
    let (subject, rest) = split_word(heading.trim_end());
    clause.subject = subject.to_owned();
    clause.target = match after(rest, "to") {
        Some(target) => Some(name(target)?),
        None if rest.is_empty() => None,
        None => {
            return Err(format!(
                "expected `to` and a type, found `{rest}`; the path starts on the next line"
            ));
        }
    };
    clause.flags = flags.trim_end().trim_end_matches(')').to_owned();
    let flags = clause.flags.to_ascii_lowercase();
    flags
        .split(',')
        .map(str::trim)
        .filter(|it| !it.is_empty())
        .try_for_each(|flag| apply_flag(flag, clause))
}

fn apply_flag(flag: &str, clause: &mut Clause) -> Parsed<()> {
    match (flag, after(flag, "written for"), after(flag, "without")) {
        ("literal", ..) => clause.purpose = Purpose::Only(Reading::Literal),
        ("resolved", ..) => clause.purpose = Purpose::Only(Reading::Resolved),
        ("not executed", ..) => clause.purpose = Purpose::NotExecuted,
        ("written", ..) => clause.purpose = Purpose::Written(None),
        ("otherwise", ..) => clause.otherwise = true,
        ("arm level", ..) => clause.level = Level::Arm,
        ("any level", ..) => clause.level = Level::Any,
        (_, Some(schema), _) => clause.purpose = Purpose::Written(Some(schema.to_owned())),
        (_, _, Some(entity)) => clause.without = Some(name(entity)?),
        _ => {
            let known = [
                "literal",
                "resolved",
                "not executed",
                "written",
                "otherwise",
                "arm level",
                "any level",
            ];
            let help = did_you_mean(flag, known)
                .map(|help| format!("; {help}"))
                .unwrap_or_default();
            return Err(format!("there is no flag `{flag}`{help}"));
        }
    }
    Ok(())
}
