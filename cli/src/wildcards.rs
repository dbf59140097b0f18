//! `*` and `?` in the names of input files, which neither Windows' shells nor the REPL expand.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::failure::{Failure, Result};
use crate::text::joined;

const NAMED_MATCHES: usize = 5;

/// The files that `path` stands for, in order. A file that has this very name is just that.
pub fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    // Windows starts a long path with a question mark.
    let has_wildcards = |text: &&str| text.trim_start_matches(r"\\?\").contains(['*', '?']);
    let text = path.to_str().filter(has_wildcards);
    let Some(text) = text.filter(|_| !path.exists()) else {
        return Ok(vec![path.to_owned()]);
    };
    let pattern = text.chars().map(|character| match character {
        '[' | ']' => Pattern::escape(&character.to_string()),
        _ => character.to_string(),
    });
    let options = MatchOptions {
        case_sensitive: !cfg!(windows),
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let fail =
        |cause: &dyn std::fmt::Display| Failure::new(format!("cannot expand {text}: {cause}"));
    let matches =
        glob::glob_with(&String::from_iter(pattern), options).map_err(|it| fail(&it.msg))?;
    let files = Result::<Vec<_>>::from_iter(matches.map(|file| file.map_err(|it| fail(&it))))?;
    match files.is_empty() {
        true => Err(Failure::new(format!("no file matches {text}"))),
        false => Ok(files),
    }
}

/// As [`expand`], where a command takes one file.
pub fn expand_to_one(path: &Path) -> Result<PathBuf> {
    let mut files = expand(path)?;
    if files.len() == 1 {
        return Ok(files.remove(0));
    }
    let names = joined(
        files.iter().take(NAMED_MATCHES).map(|it| it.display()),
        ", ",
    );
    let more = if files.len() > NAMED_MATCHES {
        ", …"
    } else {
        ""
    };
    let failure = Failure::new(format!(
        "{} matches several files: {names}{more}",
        path.display()
    ));
    Err(failure.help("name one, or `import` them all and ask with --all-models"))
}
