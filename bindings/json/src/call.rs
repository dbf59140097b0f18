//! A question with its subject and its options, as a binding gets them.

use serde::Deserialize;
use serde_json::Value as Json;
use stepgraph::ask::{Argument, ParameterKind, Request, questions};
use stepgraph::{Model, Result, Snapshot};

use crate::{invalid, parse_options};

/// A question as it was put.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// Its name.
    pub question: &'a str,
    /// An item, a path or a type.
    pub subject: Option<&'a str>,
    /// A JSON object. An option that is null has its default.
    pub options: Option<&'a str>,
}

/// What a question is put to.
#[derive(Clone, Copy)]
pub enum Scope<'a> {
    /// One model.
    One(&'a Model),
    /// Every model.
    All(&'a Snapshot),
}

impl<'a> Call<'a> {
    /// One with options.
    pub fn new(question: &'a str, subject: Option<&'a str>, options: &'a str) -> Self {
        let options = Some(options);
        Self {
            question,
            subject,
            options,
        }
    }

    pub(crate) fn request(self) -> Result<Request> {
        self.request_with(|_, value| value)
    }

    /// Also takes the command's name for a question, one value for a list, and the strings that
    /// are all Spark has for options.
    pub(crate) fn loosely(self) -> Result<(String, Request)> {
        let name = match self.question {
            "find" => "search".to_owned(),
            "connections" => "definition_connections".to_owned(),
            name => name.replace('-', "_"),
        };
        let question = questions().find(|question| question.name == name);
        let parameters = question.map_or(&[][..], |question| question.parameters);
        let request = self.request_with(|option, value| {
            let kind = parameters
                .iter()
                .find(|it| it.name == option)
                .map(|it| it.kind);
            match (kind, &value) {
                (Some(ParameterKind::Flag | ParameterKind::Count), Json::String(text)) => {
                    text.to_lowercase().parse().unwrap_or(value)
                }
                (None | Some(ParameterKind::Item), _) => value,
                (_, Json::String(_)) => Json::Array(vec![value]),
                _ => value,
            }
        })?;
        question.map(|it| it.check(&request)).transpose()?;
        Ok((name, request))
    }

    fn request_with(self, adapt: impl Fn(&str, Json) -> Json) -> Result<Request> {
        let (question, mut request) = (self.question, Request::default());
        request.subject = self.subject.map(str::to_owned);
        for (name, value) in parse_options::<serde_json::Map<_, _>>(question, self.options)? {
            let value = adapt(&name, value);
            let refuse = |_| invalid(format!("`{question}` cannot take {value} as `{name}`"));
            let argument = Option::<Argument>::deserialize(&value).map_err(refuse)?;
            (request.options).extend(argument.map(|argument| (name, argument)));
        }
        Ok(request)
    }
}
