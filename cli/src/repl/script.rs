//! Statements from a pipe or a file.

use std::io;
use std::ops::ControlFlow;

use super::session::Session;
use super::words;
use crate::failure::{Failure, Result, warn, with_flag};
use crate::text::counted;

struct Script {
    session: Session,
    /// The lines so far of one that goes on.
    statement: String,
    failures: usize,
}

/// Goes on after a statement that fails, and fails at the end.
pub fn run(session: Session) -> Result<()> {
    let encoding = session.defaults.encoding.clone();
    let mut script = Script {
        session,
        statement: String::new(),
        failures: 0,
    };
    let text = stepgraph::SavedText::new(io::stdin(), encoding.as_deref(), |line| {
        !is_comment(line) && !words::before_comment(line).is_ascii()
    });
    let mut outcome = Ok(());
    let read = text.for_each_line(&mut |line, guess| {
        if let Some(guess) = guess {
            warn(with_flag(format_args!("the script: {guess}"), guess.remedy));
        }
        outcome = script.take(line.trim_end());
        match outcome.is_err() || script.session.has_ended {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let unreadable = |mut failure: Failure| {
        failure.message.insert_str(0, "cannot read the script: ");
        failure
    };
    let outcome = (outcome.and(read.map_err(|error| unreadable(error.into()))))
        .and_then(|()| script.run_statement());
    script.session.end();
    outcome.and_then(|()| match script.failures {
        0 => Ok(()),
        failures => Err(Failure::new(format!(
            "{} failed",
            counted(failures, "statement")
        ))),
    })
}

impl Script {
    fn take(&mut self, line: &str) -> Result<()> {
        if is_comment(line) {
            return Ok(());
        }
        // A bracket left open by mistake must not swallow the commands that follow.
        if !self.statement.is_empty()
            && !self.statement.ends_with("\\\n")
            && self.session.command_of(line).is_some()
        {
            self.run_statement()?;
        }
        self.statement += line;
        if words::is_unfinished(&self.statement) {
            self.statement.push('\n');
            return Ok(());
        }
        self.run_statement()
    }

    fn run_statement(&mut self) -> Result<()> {
        match self.session.run(&std::mem::take(&mut self.statement)) {
            Err(failure) if !failure.is_closed_pipe => {
                failure.print();
                self.failures += 1;
                Ok(())
            }
            outcome => outcome,
        }
    }
}

pub fn is_comment(line: &str) -> bool {
    let after_hash = line.trim_start().strip_prefix('#');
    after_hash.is_some_and(|rest| !rest.starts_with(|it: char| it.is_ascii_digit()))
}
