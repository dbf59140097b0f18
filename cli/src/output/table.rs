//! An answer as rows, before it is laid out for a terminal or written as CSV.

use std::borrow::Cow;

use stepgraph::answers::{Quantity, Text};
use stepgraph::{InstanceId, Value};

pub struct Table<'a> {
    /// Heads the table for people, and tells its rows from other tables' in CSV. May be empty.
    pub title: Cow<'a, str>,
    pub columns: Vec<Cow<'a, str>>,
    /// Made one at a time, as most of a long table is never shown.
    pub rows: Box<dyn Iterator<Item = Row<'a>> + 'a>,
    pub is_tree: bool,
    /// It has been cut to length already.
    pub is_whole: bool,
    pub audience: Audience,
    /// What people read when there are no rows.
    pub if_empty: Option<Cow<'a, str>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    All,
    People,
    Programs,
}

pub struct Row<'a> {
    /// In a tree, the levels above it.
    pub depth: usize,
    pub cells: Vec<Cell<'a>>,
}

impl<'a> Table<'a> {
    pub fn new(columns: &[&'a str], rows: impl Iterator<Item = Vec<Cell<'a>>> + 'a) -> Self {
        Self {
            is_tree: false,
            ..Self::tree(columns, rows.map(|cells| (0, cells)))
        }
    }

    /// Rows with their depth, each before its children.
    pub fn tree(
        columns: &[&'a str],
        rows: impl Iterator<Item = (usize, Vec<Cell<'a>>)> + 'a,
    ) -> Self {
        Self {
            title: "".into(),
            columns: columns.iter().map(|&name| name.into()).collect(),
            rows: Box::new(rows.map(|(depth, cells)| Row { depth, cells })),
            is_tree: true,
            is_whole: false,
            audience: Audience::All,
            if_empty: None,
        }
    }

    /// Sentences for people, one to a line.
    pub fn lines<T: Into<Cell<'a>>>(lines: impl IntoIterator<Item = T, IntoIter: 'a>) -> Self {
        let rows = lines.into_iter().map(|line| vec![line.into()]);
        Self::new(&[""], rows).only_for(Audience::People)
    }

    pub fn titled(mut self, title: impl Into<Cow<'a, str>>) -> Self {
        self.title = title.into();
        self
    }

    pub fn if_empty(mut self, sentence: impl Into<Cow<'a, str>>) -> Self {
        self.if_empty = Some(sentence.into());
        self
    }

    pub fn whole(mut self) -> Self {
        self.is_whole = true;
        self
    }

    pub fn only_for(mut self, audience: Audience) -> Self {
        self.audience = audience;
        self
    }
}

/// What depends on the reader, or needs the model, is worked out when the cell is written.
pub enum Cell<'a> {
    Text(Cow<'a, str>),
    /// A word that says whether things are as they should be.
    Verdict(Cow<'a, str>, Tone),
    Number(String),
    /// The first one in a row is what the row is about.
    Id(InstanceId),
    Ids(Cow<'a, [InstanceId]>),
    /// People see each with its name.
    Named(Cow<'a, [InstanceId]>),
    Value(&'a Value),
    /// The id and name of an instance.
    WordsOf(InstanceId),
    /// An instance in Part 21.
    RecordOf(InstanceId),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Tone {
    Good,
    Doubtful,
    Bad,
}

impl<'a> Cell<'a> {
    pub const EMPTY: Self = Self::Text(Cow::Borrowed(""));

    pub fn named(ids: &'a [InstanceId]) -> Self {
        Self::Named(ids.into())
    }

    /// A remark that stands only where it applies.
    pub fn flag(applies: bool, word: &'a str, tone: Tone) -> Self {
        Self::Verdict(if applies { word } else { "" }.into(), tone)
    }
}

/// The cells of a row, from anything that converts to one.
macro_rules! cells {
    ($($cell:expr),* $(,)?) => { vec![$($crate::output::Cell::from($cell)),*] };
}
pub(crate) use cells;

macro_rules! conversions {
    ($($from:ty => |$value:ident| $cell:expr;)*) => {
        $(impl<'a> From<$from> for Cell<'a> {
            fn from($value: $from) -> Self {
                $cell
            }
        })*
    };
}

conversions! {
    &'a str => |text| Self::Text(text.into());
    &'a String => |text| Self::Text(text.into());
    &'a Text => |text| Self::Text(text.as_str().into());
    String => |text| Self::Text(text.into());
    bool => |truth| Self::Text(if truth { "yes" } else { "no" }.into());
    usize => |number| Self::Number(number.to_string());
    u64 => |number| Self::Number(number.to_string());
    Quantity => |number| Self::Number(number.to_string());
    InstanceId => |id| Self::Id(id);
    &'a Vec<InstanceId> => |ids| Self::Ids(ids.into());
    &'a [InstanceId] => |ids| Self::Ids(ids.into());
    &'a Value => |value| Self::Value(value);
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::EMPTY, Into::into)
    }
}
