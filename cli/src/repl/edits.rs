//! Changes, which only happen between `begin` and `commit`.

use serde::Serialize;
use stepgraph::arm::ObjectWriter;
use stepgraph::validation::ValidateOptions;
use stepgraph::{InstanceId, Record, Transaction, Value};

use super::results::{is_name_character, stands_for_a_result};
use super::session::Session;
use super::words::{self, Word};
use crate::actions::ensure_not_in_the_past;
use crate::args::Options;
use crate::failure::{Failure, Result, remark};
use crate::output::Answer;
use crate::present::Done;
use crate::source::mappings;
use crate::text::counted;

impl Session {
    pub fn begin(&mut self, options: &Options) -> Result<()> {
        ensure_not_in_the_past("begin", options)?;
        self.source.ensure_no_transaction()?;
        self.source.transaction = Some(self.source.write()?);
        self.has_failed_in_transaction = false;
        Ok(())
    }

    pub fn commit(&mut self, validates: bool, message: Option<String>) -> Result<()> {
        if let Some(message) = message {
            self.transaction()?.set_message(&message)?;
        }
        if validates {
            self.ensure_no_new_errors()?;
        }
        let transaction = self.source.transaction.take().ok_or_else(no_transaction)?;
        // At a terminal the user has seen the error. A script has just gone on.
        if self.has_failed_in_transaction && !self.is_interactive {
            return Err(Failure::new(
                "the transaction was rolled back, as a statement in it failed",
            ));
        }
        transaction.commit()?;
        self.remark_if_throwaway();
        self.report(Done::new("Committed.".into(), [("committed", true.into())]))
    }

    /// A refusal leaves the transaction open, so that the user can mend it.
    fn ensure_no_new_errors(&mut self) -> Result<()> {
        const QUOTED: usize = 10;
        let mappings = mappings(&self.defaults)?;
        let transaction = self.transaction()?;
        transaction.set_mappings(&mappings);
        let errors = transaction.new_errors(&ValidateOptions::new())?;
        if errors.is_empty() {
            return Ok(());
        }
        let mut message = format!("the changes add {}", counted(errors.len(), "error"));
        for (model, error) in errors.iter().take(QUOTED) {
            message += &format!("\n  {model}: {}: {}", error.rule, error.message);
        }
        Err(Failure::new(message).help("mend them and commit again, or end with `rollback`"))
    }

    pub fn remark_if_throwaway(&self) {
        if self.source.directory.is_none() {
            remark(
                "this database is in memory only: keep the changes with `export -o FILE` or `backup DIR`",
            );
        }
    }

    pub fn rollback(&mut self) -> Result<()> {
        drop(self.source.transaction.take().ok_or_else(no_transaction)?);
        self.report(Done::new(
            "Rolled back.".into(),
            [("committed", false.into())],
        ))
    }

    /// One of the edits whose values are written as in Part 21.
    pub fn edit(&mut self, command: &str, rest: &str) -> Result<()> {
        self.transaction()?;
        let model = self.model_name(&self.defaults.clone())?;
        let words = words::split(rest);
        let text_from = |word: &Word| {
            self.results
                .fill_in(rest[word.span.start..].trim_end_matches(';'), &model)
        };
        let (id, verb) = match (command, &words[..]) {
            ("insert", [first, ..]) => {
                let records = Record::parse_instance(&text_from(first)?)?;
                (self.transaction()?.insert(&model, records)?, "inserted")
            }
            ("update", [item, first, ..]) => {
                let (records, id) = (
                    Record::parse_instance(&text_from(first)?)?,
                    self.item(item)?,
                );
                self.transaction()?.update(&model, id, records)?;
                (id, "updated")
            }
            ("set", [item, attribute, first, ..]) => {
                let value: Value = text_from(first)?
                    .trim_start_matches('=')
                    .trim_start()
                    .parse()?;
                let id = self.item(item)?;
                self.transaction()?
                    .set(&model, id, &attribute.text, value)?;
                (id, "updated")
            }
            ("create", [arm_type, given @ ..]) => {
                let attributes = self.assignments(rest, given, &model)?;
                (
                    self.objects(&model)?.create(&arm_type.text, &attributes)?,
                    "inserted",
                )
            }
            ("change", [arm_type, item, given @ ..]) if !given.is_empty() => {
                let (attributes, id) = (self.assignments(rest, given, &model)?, self.item(item)?);
                self.objects(&model)?
                    .update(&arm_type.text, id, &attributes)?;
                (id, "updated")
            }
            _ => {
                let failure = Failure::new(format!("more has to follow `{command}`"));
                return Err(failure.help(format!("`help {command}` has an example")));
            }
        };
        self.remember(&model, vec![id]);
        let now = self
            .transaction()?
            .model(&model)?
            .reference(id)?
            .summary()?;
        let sentence = format!("{id}={now};");
        self.report(Done::new(sentence, [(verb, id.to_string().into())]))
    }

    pub fn transaction(&mut self) -> Result<&mut Transaction> {
        self.source.transaction.as_mut().ok_or_else(no_transaction)
    }

    pub fn objects(&mut self, model: &str) -> Result<ObjectWriter<'_>> {
        let mappings = mappings(&self.defaults)?;
        Ok(self.transaction()?.objects(model).with_mappings(&mappings))
    }

    /// Reads `name=VALUE ...`, where a value runs up to the next name.
    fn assignments<'t>(
        &self,
        text: &'t str,
        words: &[Word],
        model: &str,
    ) -> Result<Vec<(&'t str, Value)>> {
        let name_of = |word: &Word| {
            let name = text[word.span.clone()].split_once('=')?.0;
            name.chars().all(is_name_character).then_some(name)
        };
        let read = |words: &[Word]| {
            let (first, last) = (&words[0], &words[words.len() - 1]);
            let name = name_of(first).ok_or_else(|| {
                Failure::new(format!(
                    "`{}` is not of the form ATTRIBUTE=VALUE",
                    first.text
                ))
            })?;
            let value = &text[first.span.start + name.len() + 1..last.span.end];
            Ok((name, self.results.fill_in(value, model)?.parse()?))
        };
        words
            .chunk_by(|_, next| name_of(next).is_none())
            .map(read)
            .collect()
    }

    fn item(&mut self, word: &Word) -> Result<InstanceId> {
        let model = self.model(&self.defaults.clone())?;
        match stands_for_a_result(word) {
            true => self.results.only(&word.text, model.name()),
            false => Ok(model.find(&word.text)?),
        }
    }

    pub fn report(&self, done: impl Answer + Serialize) -> Result<()> {
        let format = self.defaults.format.filter(|format| !format.is_picture());
        self.printer(&Options {
            format,
            ..Options::default()
        })
        .print(&done, None)
    }
}

fn no_transaction() -> Failure {
    Failure::new("no transaction is open").help("start one with `begin`")
}
