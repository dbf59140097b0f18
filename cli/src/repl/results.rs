//! The results that later statements can start from: `_` and `$name`.

use std::collections::BTreeMap;
use std::rc::Rc;

use stepgraph::InstanceId;

use super::words::{self, Word};
use crate::failure::{Failure, Result};
use crate::text::{counted, joined};

pub const LAST: &str = "_";

/// Instance ids mean something only in the model that they came from.
#[derive(Clone)]
pub struct Found {
    pub model: String,
    pub instances: Rc<[InstanceId]>,
}

/// By the word that stands for each.
#[derive(Default)]
pub struct Results(pub BTreeMap<String, Found>);

pub fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The `_` or `$name` that the text starts with.
pub fn leading_name(text: &str) -> Option<&str> {
    let rest = text.strip_prefix(['_', '$'])?;
    let name = &text[..text.len() - rest.trim_start_matches(is_name_character).len()];
    (name == LAST || name.starts_with('$') && name.len() > 1).then_some(name)
}

pub fn stands_for_a_result(word: &Word) -> bool {
    !word.is_quoted && leading_name(&word.text) == Some(&word.text)
}

impl Results {
    pub fn get(&self, name: &str, model: &str) -> Result<&Found> {
        match self.0.get(name) {
            Some(found) if found.model == model => Ok(found),
            Some(found) => Err(Failure::new(format!(
                "`{name}` is a result in the model {}",
                found.model
            ))),
            None if name == LAST => Err(Failure::new("there is no last result `_` yet")),
            None => {
                let failure = Failure::new(format!("there is no result named `{name}`"));
                Err(failure.help(match self.0.keys().any(|name| name != LAST) {
                    true => format!("there are {}", joined(self.0.keys(), ", ")),
                    false => "name one with `let NAME = STATEMENT`".to_owned(),
                }))
            }
        }
    }

    /// The one instance of a result, where no more will do.
    pub fn only(&self, name: &str, model: &str) -> Result<InstanceId> {
        match self.get(name, model)?.instances[..] {
            [only] => Ok(only),
            ref all => {
                let instances = counted(all.len(), "instance");
                Err(Failure::new(format!(
                    "`{name}` has {instances}, and one is needed here"
                )))
            }
        }
    }

    /// Part 21 text with each result's instances in its place, between commas.
    pub fn fill_in(&self, text: &str, model: &str) -> Result<String> {
        let (mut filled, mut copied) = (String::new(), 0);
        for (at, _) in words::bare(text) {
            if at >= copied
                && !text[..at].ends_with(is_name_character)
                && let Some(name) = leading_name(&text[at..])
            {
                filled += &text[copied..at];
                filled += &joined(self.get(name, model)?.instances.iter(), ",");
                copied = at + name.len();
            }
        }
        Ok(filled + &text[copied..])
    }
}
