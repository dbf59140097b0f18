//! Whole models as three Parquet files: their instances, their simple values and their references.

use std::fs::{self, File};
use std::path::Path;

use stepgraph::{CancelToken, Error, InstanceId, Model, Result, ValueRef};
use stepgraph_model::BuildError;

use crate::frame::{Field, Kind, Scalar, Series};
use crate::parquet::{GROUP_ROWS, Writer};
use crate::replace_file;

/// How many rows each file of [`export_parquet`] has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct ExportedRows {
    /// In `instances.parquet`.
    pub instances: u64,
    /// In `values.parquet`.
    pub values: u64,
    /// In `references.parquet`.
    pub references: u64,
}

/// Writes the models into `folder`, which is made if need be. The three files are replaced only
/// once all the new ones are whole.
pub fn export_parquet(
    models: impl IntoIterator<Item = Result<Model>>,
    folder: impl AsRef<Path>,
    cancel: &CancelToken,
) -> Result<ExportedRows> {
    let folder = folder.as_ref();
    let cannot_make = |cause| Error::io(format_args!("cannot make {}", folder.display()), &cause);
    fs::create_dir_all(folder).map_err(cannot_make)?;
    let path = |name| folder.join(name).with_extension("parquet");
    replace_file(&path("instances"), |instances| {
        replace_file(&path("values"), |values| {
            replace_file(&path("references"), |references| {
                let mut export = Export::new([instances, values, references], cancel)?;
                models
                    .into_iter()
                    .try_for_each(|model| export.model(&model?))?;
                Ok(ExportedRows {
                    instances: export.instances.finish()?,
                    values: export.values.finish()?,
                    references: export.references.finish()?,
                })
            })
        })
    })
}

struct Output<'f> {
    writer: Writer<&'f File>,
    columns: Vec<Series>,
    rows: u64,
}

impl<'f> Output<'f> {
    fn new(file: &'f File, columns: &[&[(&str, Kind)]]) -> Result<Self> {
        let columns = columns.concat().into_iter();
        let columns = Vec::from_iter(columns.map(|(name, kind)| Series::new(name, Some(kind))));
        Ok(Self {
            writer: Writer::new(file, &columns)?,
            columns,
            rows: 0,
        })
    }

    fn push(&mut self, row: impl IntoIterator<Item = Field>) -> Result<()> {
        (self.columns.iter_mut().zip(row)).for_each(|(column, field)| column.fields.push(field));
        self.rows += 1;
        if self.columns[0].fields.len() == GROUP_ROWS {
            self.writer.write(&self.columns)?;
            self.columns.iter_mut().for_each(|it| it.fields.clear());
        }
        Ok(())
    }

    fn finish(mut self) -> Result<u64> {
        self.writer.write(&self.columns)?;
        self.writer.finish().map(|_| self.rows)
    }
}

struct Export<'f> {
    instances: Output<'f>,
    values: Output<'f>,
    references: Output<'f>,
    cancel: &'f CancelToken,
    /// The model, instance, position and attribute that are being written.
    place: Vec<Field>,
    /// Within the attribute's nested lists, counted from 1.
    index: Vec<Field>,
}

impl<'f> Export<'f> {
    fn new(
        [instances, values, references]: [&'f File; 3],
        cancel: &'f CancelToken,
    ) -> Result<Self> {
        let (text, whole) = (Scalar::Text.one(), Scalar::Whole.one());
        let key = &[("model", text), ("instance", text)];
        let place = &[
            ("position", whole),
            ("attribute", text),
            ("index", Scalar::Whole.list()),
            ("type", text),
        ];
        let value = &[
            ("kind", text),
            ("text", text),
            ("integer", whole),
            ("number", Scalar::Real.one()),
        ];
        Ok(Self {
            instances: Output::new(instances, &[key, &[("type", text)]])?,
            values: Output::new(values, &[key, place, value])?,
            references: Output::new(references, &[key, place, &[("target", text)]])?,
            cancel,
            place: Vec::new(),
            index: Vec::new(),
        })
    }

    fn model(&mut self, model: &Model) -> Result<()> {
        let name = Field::text(model.name());
        for instance in model.instances()? {
            let instance = instance?;
            let key = [name.clone(), Field::instance(&instance.id())];
            let type_name = Field::text(instance.type_name());
            (self.instances).push(key.iter().cloned().chain([type_name]))?;
            let values = instance.values().iter().zip(instance.value_names());
            for (position, (value, attribute)) in (1..).zip(values) {
                self.place.clear();
                self.place.extend_from_slice(&key);
                (self.place).extend([Field::Whole(position), Field::text(attribute)]);
                self.value(value, None)?;
            }
        }
        Ok(())
    }

    fn value(&mut self, value: ValueRef<'_>, type_name: Option<&str>) -> Result<()> {
        self.cancel.check()?;
        let (mut text, mut integer, mut number) = (None, Field::Null, Field::Null);
        let mut spelled = |kind, word| text.insert((kind, word)).0;
        let kind = match value {
            ValueRef::Typed(typed) => {
                return self.value(typed.value(), type_name.or(Some(typed.name())));
            }
            ValueRef::List(members) if !members.is_empty() => {
                for (index, member) in (1..).zip(members.iter()) {
                    self.index.push(Field::Whole(index));
                    self.value(member, type_name)?;
                    self.index.pop();
                }
                return Ok(());
            }
            ValueRef::Ref(target) => return self.reference(&target.id()?, type_name),
            ValueRef::Dangling(target) => return self.reference(&target, type_name),
            ValueRef::Integer(whole) => {
                (integer, number) = (Field::Whole(whole), Field::Real(whole as f64));
                "integer"
            }
            ValueRef::Real(real) => {
                number = Field::Real(real);
                "real"
            }
            ValueRef::Text(word) => spelled("text", word),
            ValueRef::Enum(word) => spelled("enum", word),
            ValueRef::Binary(word) => spelled("binary", word),
            ValueRef::External(word) => spelled("external", word),
            ValueRef::List(_) => "empty",
            ValueRef::Derived => "derived",
            _ => "unset",
        };
        let text = text.map_or(Field::Null, |(_, word)| Field::text(word));
        let row = self
            .located(type_name)
            .chain([Field::text(kind), text, integer, number]);
        self.values.push(row)
    }

    fn reference(&mut self, target: &InstanceId, type_name: Option<&str>) -> Result<()> {
        let row = self.located(type_name).chain([Field::instance(target)]);
        self.references.push(row)
    }

    fn located(&self, type_name: Option<&str>) -> impl Iterator<Item = Field> + use<> {
        let index = Field::List(self.index[..].into());
        let type_name = type_name.map_or(Field::Null, Field::text);
        self.place.clone().into_iter().chain([index, type_name])
    }
}
