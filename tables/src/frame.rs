//! A table that owns its values, column by column.

use std::sync::Arc;

use bincode::{Decode, Encode};
use stepgraph::ask::{Cell, ColumnKind, Table};
use stepgraph::{CancelToken, Error, ErrorKind, InstanceId, Result, Value};

use crate::{Labels, MODEL};

#[derive(Clone, Encode, Decode)]
pub struct Frame {
    pub title: String,
    pub columns: Vec<Series>,
}

#[derive(Clone, Encode, Decode)]
pub struct Series {
    pub name: String,
    /// `None` where it depends on the rows.
    pub declared: Option<Kind>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub struct Kind {
    pub scalar: Scalar,
    pub is_list: bool,
}

#[derive(Clone, Copy, PartialEq, Encode, Decode)]
pub enum Scalar {
    Text,
    Truth,
    Whole,
    Real,
}

#[derive(Clone, Encode, Decode)]
pub enum Field {
    Null,
    Text(Arc<str>),
    Truth(bool),
    Whole(i64),
    Real(f64),
    /// Of anything but lists.
    List(Box<[Field]>),
}

impl Frame {
    pub fn of(table: Table<'_>, labels: Labels<'_>, cancel: &CancelToken) -> Result<Self> {
        let columns = table.columns.iter();
        let columns = columns.map(|column| Series::new(column.name, Kind::of(column.kind)));
        let (mut columns, mut depths) = (Vec::from_iter(columns), Vec::new());
        for row in table.rows {
            cancel.check()?;
            depths.extend(table.is_tree.then_some(Field::Whole(row.depth as i64)));
            for (column, cell) in columns.iter_mut().zip(&row.cells) {
                column.fields.push(Field::of_cell(cell, labels)?);
            }
        }
        let title = table.title.into_owned();
        let mut frame = Self { title, columns };
        if table.is_tree {
            frame.lead_with("depth", Scalar::Whole, depths);
        }
        Ok(frame)
    }

    /// Adds a column before the others, but after that of the model.
    pub fn lead_with(&mut self, name: &str, scalar: Scalar, fields: Vec<Field>) {
        let place = usize::from(self.columns.first().is_some_and(|it| it.name == MODEL));
        let mut column = Series::new(name, Some(scalar.one()));
        column.fields = fields;
        self.columns.insert(place, column);
    }

    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |it| it.fields.len())
    }
}

impl Series {
    pub fn new(name: &str, declared: Option<Kind>) -> Self {
        Self {
            name: name.to_owned(),
            declared,
            fields: Vec::new(),
        }
    }

    /// The narrowest that holds all its values. Text holds anything.
    pub fn kind(&self) -> Kind {
        let scalars = self.fields.iter().flat_map(Field::members);
        let declared = self.declared.map(|kind| kind.scalar);
        let scalars = declared
            .into_iter()
            .chain(scalars.filter_map(Field::scalar));
        let scalar = scalars.reduce(|first, second| match (first, second) {
            _ if first == second => first,
            (Scalar::Whole | Scalar::Real, Scalar::Whole | Scalar::Real) => Scalar::Real,
            _ => Scalar::Text,
        });
        Kind {
            scalar: scalar.unwrap_or(Scalar::Text),
            is_list: self.declared.is_some_and(|kind| kind.is_list)
                || self.fields.iter().any(|it| matches!(it, Field::List(_))),
        }
    }
}

impl Scalar {
    pub fn one(self) -> Kind {
        Kind {
            scalar: self,
            is_list: false,
        }
    }

    pub fn list(self) -> Kind {
        Kind {
            is_list: true,
            ..self.one()
        }
    }
}

impl Kind {
    fn of(kind: ColumnKind) -> Option<Self> {
        Some(match kind {
            ColumnKind::Text | ColumnKind::Instance => Scalar::Text.one(),
            ColumnKind::Truth => Scalar::Truth.one(),
            ColumnKind::Count => Scalar::Whole.one(),
            ColumnKind::Number => Scalar::Real.one(),
            ColumnKind::Instances => Scalar::Text.list(),
            _ => return None,
        })
    }
}

impl Field {
    pub fn text(text: impl AsRef<str>) -> Self {
        Self::Text(text.as_ref().into())
    }

    pub fn instance(id: &InstanceId) -> Self {
        Self::text(id.to_string())
    }

    fn of_cell(cell: &Cell<'_>, labels: Labels<'_>) -> Result<Self> {
        let instances = |ids: &[InstanceId]| Self::List(ids.iter().map(Self::instance).collect());
        Ok(match cell {
            Cell::Text(text) | Cell::Verdict(text, _) => Self::text(text),
            Cell::Truth(truth) => Self::Truth(*truth),
            Cell::Number(number) => (number.as_u64().and_then(|it| it.try_into().ok()))
                .map_or(Self::Real(number.as_f64()), Self::Whole),
            Cell::Id(id) | Cell::Foreign(id) => Self::instance(id),
            Cell::Ids(ids) => instances(ids),
            Cell::Named(ids) => instances(ids),
            Cell::Value(value) => Self::of_value(value, false),
            Cell::Streamed(value) => {
                let mut text = String::new();
                let unread = |_| Error::new(ErrorKind::Io, "cannot read a long list to its end");
                std::fmt::write(&mut text, format_args!("{value}")).map_err(unread)?;
                Self::text(text)
            }
            Cell::WordsOf(id) => Self::text(labels.words(*id)?),
            Cell::RecordOf(id) => Self::text(labels.whole_record(*id)?),
            _ => Self::Null,
        })
    }

    /// A measure is its number. What has no type here is text as in Part 21.
    fn of_value(value: &Value, is_member: bool) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Integer(number) => Self::Whole(*number),
            Value::Real(number) => Self::Real(*number),
            Value::Text(text) => Self::text(text),
            Value::Enum(item) if item == "T" || item == "F" => Self::Truth(item == "T"),
            Value::Typed(_, inner) => Self::of_value(inner, is_member),
            Value::List(members) if !is_member => {
                Self::List(members.iter().map(|it| Self::of_value(it, true)).collect())
            }
            other => Self::text(format!("{other:#}")),
        }
    }

    fn scalar(&self) -> Option<Scalar> {
        match self {
            Self::Text(_) => Some(Scalar::Text),
            Self::Truth(_) => Some(Scalar::Truth),
            Self::Whole(_) => Some(Scalar::Whole),
            Self::Real(_) => Some(Scalar::Real),
            Self::Null | Self::List(_) => None,
        }
    }

    /// In a column of lists, a single value is a list of one.
    pub fn members(&self) -> &[Self] {
        match self {
            Self::Null => &[],
            Self::List(members) => members,
            single => std::slice::from_ref(single),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null)
    }

    pub fn as_text(&self) -> Option<Arc<str>> {
        Some(match self {
            Self::Null => return None,
            Self::Text(text) => text.clone(),
            Self::Truth(truth) => truth.to_string().into(),
            Self::Whole(number) => number.to_string().into(),
            Self::Real(number) => format!("{number:?}").into(),
            Self::List(members) => {
                let texts = members.iter().map(|it| it.as_text().unwrap_or("$".into()));
                Vec::from_iter(texts).join(", ").into()
            }
        })
    }

    pub fn as_truth(&self) -> Option<bool> {
        match self {
            Self::Truth(truth) => Some(*truth),
            _ => None,
        }
    }

    pub fn as_whole(&self) -> Option<i64> {
        match self {
            Self::Whole(number) => Some(*number),
            _ => None,
        }
    }

    pub fn as_real(&self) -> Option<f64> {
        match self {
            Self::Real(number) => Some(*number),
            other => other.as_whole().map(|number| number as f64),
        }
    }
}
