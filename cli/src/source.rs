//! What commands work on: a database, or a file read into a throwaway one.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use stepgraph::arm::Mappings;
use stepgraph::{Database, Model, Schema, Snapshot, Transaction, Warning};

use crate::args::{Import, Options, is_standard_stream};
use crate::failure::{Failure, Result, warn, with_flag};
use crate::import::Importer;
use crate::process::INTERRUPT;

pub struct Source {
    /// An open transaction of the REPL, whose changes its reads show. It is dropped first.
    pub transaction: Option<Transaction>,
    pub database: Database,
    /// `None` for a throwaway database.
    pub directory: Option<PathBuf>,
    /// The Part 21 file that was read, and the model that it became.
    pub file: Option<(PathBuf, String)>,
    has_written: bool,
}

/// Which model to read when the user names none.
#[derive(Clone, Copy)]
pub enum Unnamed {
    Only,
    /// The only one, or the top of an assembly in several files.
    Root,
}

impl Source {
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        if !is_standard_stream(path) && path.is_dir() {
            let reads_text = options.schema.is_some() || !options.mapping.is_empty();
            if options.encoding.is_some() && !reads_text || options.follow {
                warn("--encoding and --follow only apply while a file is read, not to a database");
            }
            return Ok(Self::of(Database::open_source(path)?, Some(path)));
        }
        let mut source = Self::in_memory()?;
        let import = Import {
            files: vec![path.to_owned()],
            ..Import::default()
        };
        // With several models to come, --model chooses among them.
        let options = Options {
            model: options.model.clone().filter(|_| !options.follow),
            ..options.clone()
        };
        let imported = Importer::new(&import, &options)?.import_into(&mut source)?;
        source.file = (imported.models.into_iter().next()).map(|root| (path.into(), root.name));
        Ok(source)
    }

    pub fn in_memory() -> Result<Self> {
        Ok(Self::of(Database::in_memory()?, None))
    }

    pub fn of(database: Database, directory: Option<&Path>) -> Self {
        Self {
            transaction: None,
            database,
            directory: directory.map(Path::to_owned),
            file: None,
            has_written: false,
        }
    }

    /// Whether `path` leads to this very database.
    pub fn is_at(&self, path: &Path) -> bool {
        self.directory
            .as_ref()
            .is_some_and(|directory| is_same_file(directory, path))
    }

    pub fn snapshot(&mut self) -> Result<Snapshot> {
        Ok(match &mut self.transaction {
            Some(transaction) => transaction.read()?,
            None => self.database.read()?,
        })
    }

    /// As of the commit that the options name, if any.
    pub fn snapshot_for(&mut self, options: &Options) -> Result<Snapshot> {
        match options.at {
            Some(number) => Ok(self.database.read()?.at(number)?),
            None => self.snapshot(),
        }
    }

    /// The model that the options choose, as they say to read it. Ctrl-C cancels its queries.
    pub fn model(&mut self, options: &Options, unnamed: Unnamed) -> Result<Model> {
        let snapshot = self.snapshot_for(options)?;
        let file_model = self.file.as_ref().map(|(_, model)| model);
        let file_model = file_model.filter(|name| snapshot.model_names().contains(&name.as_str()));
        let model = match (options.model.as_ref().or(file_model), unnamed) {
            (Some(name), _) => snapshot.model(name)?,
            (None, Unnamed::Only) => snapshot.only_model()?,
            (None, Unnamed::Root) => snapshot.root_model()?,
        };
        Ok(preparation(options)?(model))
    }

    pub fn write(&mut self) -> Result<Transaction> {
        let transaction = self.database.write()?;
        if !std::mem::replace(&mut self.has_written, true) {
            transaction.durability_warning().into_iter().for_each(warn);
        }
        Ok(transaction)
    }

    /// Makes a change in the open transaction, or else commits it by itself.
    pub fn change<T>(
        &mut self,
        message: Option<&str>,
        change: impl FnOnce(&mut Transaction) -> Result<T>,
    ) -> Result<T> {
        let change = |transaction: &mut Transaction| {
            message
                .map(|message| transaction.set_message(message))
                .transpose()?;
            change(transaction)
        };
        if let Some(transaction) = &mut self.transaction {
            return change(transaction);
        }
        let mut transaction = self.write()?;
        let outcome = change(&mut transaction)?;
        INTERRUPT.check()?;
        transaction.commit()?;
        Ok(outcome)
    }

    /// Refuses what cannot be done, or undone, inside a transaction.
    pub fn ensure_no_transaction(&self) -> Result<()> {
        match self.transaction {
            Some(_) => {
                Err(Failure::new("a transaction is open")
                    .help("end it with `commit` or `rollback`"))
            }
            None => Ok(()),
        }
    }
}

/// Makes a model be read as the options say.
pub fn preparation(options: &Options) -> Result<impl Fn(Model) -> Model + Sync + use<>> {
    let schema = schema(options)?;
    let has_mappings = !options.mapping.is_empty();
    let mappings = has_mappings.then(|| mappings(options)).transpose()?;
    Ok(move |model: Model| {
        let model = schema.iter().fold(model, |model, it| model.with_schema(it));
        let model = mappings
            .iter()
            .fold(model, |model, it| model.with_mappings(it));
        model.with_cancel(&INTERRUPT)
    })
}

pub fn schema(options: &Options) -> Result<Option<Schema>> {
    let read = |file| Schema::read(file, options.encoding.as_deref()).map(tell_guess);
    Ok(options.schema.as_deref().map(read).transpose()?)
}

pub fn mappings(options: &Options) -> Result<Mappings> {
    let add = |mappings: Mappings, file: &PathBuf| {
        (mappings.read(file, options.encoding.as_deref())).map(tell_guess)
    };
    Ok(options.mapping.iter().try_fold(Mappings::builtin(), add)?)
}

/// Warns once, though the REPL reads these files again for each statement.
fn tell_guess<T>((read, guess): (T, Option<Warning>)) -> T {
    static TOLD: Mutex<Vec<Warning>> = Mutex::new(Vec::new());
    let mut told = TOLD.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(guess) = guess.filter(|guess| !told.contains(guess)) {
        warn(with_flag(&guess, guess.remedy));
        told.push(guess);
    }
    read
}

pub fn is_same_file(first: &Path, second: &Path) -> bool {
    matches!((first.canonicalize(), second.canonicalize()), (Ok(first), Ok(second)) if first == second)
}
