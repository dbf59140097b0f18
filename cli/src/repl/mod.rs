//! `stepgraph repl`: statements from a terminal or a pipe, against one open source.

mod complete;
mod edits;
mod grammar;
mod help;
mod paths;
mod removals;
mod results;
mod script;
mod session;
mod words;

use std::cell::RefCell;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use crate::args::Options;
use crate::failure::{Failure, Result, remark};
use crate::process::{SecondInterrupt, catch_interrupts};
use crate::source::Source;
use crate::text::{clipped, counted, printable};
use crate::wildcards;
use complete::Assistant;
use script::is_comment;
use session::Session;

const HISTORY_ENTRIES: usize = 2_000;

pub fn run(path: Option<&Path>, serve: bool, options: Options) -> Result<()> {
    path.map(session::ensure_is_no_stream).transpose()?;
    let open = |path: &Path| {
        let (path, mut options) = (wildcards::expand_to_one(path)?, options.clone());
        // Beside a database, --encoding is that of the script.
        options.encoding.take_if(|_| path.is_dir());
        Source::open(&path, &options)
    };
    let source = path.map_or_else(Source::in_memory, open)?;
    let _server = serve.then(|| source.database.serve()).transpose()?;
    let mut session = Session::new(source, options, io::stdin().is_terminal());
    if session.defaults.model.is_some() {
        session.model(&session.defaults.clone())?;
    }
    match session.is_interactive {
        true => converse(session)
            .map_err(|error| Failure::new(format!("cannot use the terminal: {error}"))),
        false => script::run(session),
    }
}

fn converse(mut session: Session) -> rustyline::Result<()> {
    remark(greeting(&mut session));
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .auto_add_history(true)
        .max_history_size(HISTORY_ENTRIES)?;
    let mut editor: Editor<Assistant, FileHistory> = Editor::with_config(config.build())?;
    // The editor has just taken Ctrl-C for itself, which would keep it from a running query.
    catch_interrupts(SecondInterrupt::Cancels);
    let shared = Rc::new(RefCell::new(session));
    editor.set_helper(Some(Assistant(shared.clone())));
    // History is a convenience, so a home that cannot hold it is no fault.
    let history = history_file();
    history
        .iter()
        .for_each(|file| drop(editor.load_history(file)));
    while !shared.borrow().has_ended {
        let prompt = prompt(&mut shared.borrow_mut());
        let text = match editor.readline(&prompt) {
            Ok(text) => text,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error),
        };
        history
            .iter()
            .for_each(|file| drop(editor.append_history(file)));
        let session = &mut *shared.borrow_mut();
        for statement in pasted_statements(&text, session) {
            match session.run(&statement) {
                Ok(()) => {}
                Err(failure) if failure.is_closed_pipe => session.has_ended = true,
                Err(failure) => {
                    failure.print();
                    break;
                }
            }
        }
    }
    shared.borrow_mut().end();
    Ok(())
}

/// Pasted lines arrive together. Those of a path stay so, and each command starts anew.
fn pasted_statements(text: &str, session: &Session) -> Vec<String> {
    let mut statements: Vec<String> = Vec::new();
    for line in text.lines().filter(|line| !is_comment(line)) {
        let goes_on = |last: &&mut String| {
            let is_path = |text| session.command_of(text).is_none();
            words::is_unfinished(last) || is_path(last) && is_path(line)
        };
        match statements.last_mut().filter(goes_on) {
            Some(last) => *last += &format!("\n{line}"),
            None => statements.push(line.to_owned()),
        }
    }
    statements
}

fn greeting(session: &mut Session) -> String {
    let models = session
        .source
        .snapshot()
        .and_then(|snapshot| Ok(snapshot.models()?));
    let models = models.unwrap_or_default();
    let instances = counted(
        models.iter().map(|model| model.instances as usize).sum(),
        "instance",
    );
    let content = match models.len() {
        0 => "No models yet: `import FILE` or `open SRC`".to_owned(),
        1 => instances,
        count => format!(
            "{instances} in {}; `use MODEL` chooses one",
            counted(count, "model")
        ),
    };
    format!("{content}. Type `help`, or press Tab.")
}

/// The model's name, with a star inside a transaction.
fn prompt(session: &mut Session) -> String {
    let model = session.model_name(&session.defaults.clone());
    let star = if session.source.transaction.is_some() {
        "*"
    } else {
        ""
    };
    format!(
        "{}{star}> ",
        printable(&clipped(model.as_deref().unwrap_or("stepgraph"), 24))
    )
}

fn history_file() -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from);
    if let Some(file) = variable("STEPGRAPH_HISTORY") {
        return Some(file);
    }
    let state = variable(if cfg!(windows) {
        "LOCALAPPDATA"
    } else {
        "XDG_STATE_HOME"
    });
    let state = state.filter(|folder| folder.is_absolute());
    let folder = state
        .or_else(|| Some(std::env::home_dir()?.join(".local/state")))?
        .join("stepgraph");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
