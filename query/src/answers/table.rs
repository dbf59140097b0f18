//! An answer as rows with typed columns, before any front end lays it out.

use std::borrow::Cow;

use stepgraph_model::{InstanceId, Value};

use super::{InstanceIds, Item, Quantity, Text};

/// One list of an answer.
#[non_exhaustive]
pub struct Table<'a> {
    /// Tells it from the answer's other tables. May be empty.
    pub title: Cow<'a, str>,
    /// The columns.
    pub columns: Vec<Column<'a>>,
    /// Made one at a time, as most of a long table is never shown.
    pub rows: Box<dyn Iterator<Item = Row<'a>> + 'a>,
    /// Each row comes before its children, and has its depth.
    pub is_tree: bool,
    /// It has been cut to length already.
    pub is_whole: bool,
    /// Who it is for.
    #[doc(hidden)]
    pub audience: Audience,
    /// What people read when there are no rows.
    pub if_empty: Option<Cow<'a, str>>,
}

/// Who a [`Table`] is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Audience {
    /// Both.
    All,
    /// It is shown, and left out of data formats.
    People,
    /// It is only in data formats.
    Programs,
}

/// A column of a [`Table`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Column<'a> {
    /// Its name.
    pub name: &'a str,
    /// What its cells hold, unless they are empty.
    pub kind: ColumnKind,
}

/// What the cells of a [`Column`] hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Text.
    Text,
    /// Yes or no.
    Truth,
    /// A whole number.
    Count,
    /// Any number.
    Number,
    /// One instance.
    Instance,
    /// A list of instances.
    Instances,
    /// It depends on the row, as with attribute values.
    Mixed,
}

/// A row of a [`Table`].
#[non_exhaustive]
pub struct Row<'a> {
    /// In a tree, the levels above it.
    pub depth: usize,
    /// One for each column.
    pub cells: Vec<Cell<'a>>,
}

/// A value in a [`Row`]. What needs the model is left for whoever writes it.
#[non_exhaustive]
pub enum Cell<'a> {
    /// No value.
    Empty,
    /// Text.
    Text(Cow<'a, str>),
    /// A word that says whether things are as they should be.
    Verdict(Cow<'a, str>, Tone),
    /// Yes or no.
    Truth(bool),
    /// A count or an amount.
    Number(Quantity),
    /// An instance. The first one in a row is what the row is about.
    Id(InstanceId),
    /// An instance of another model than the one that was asked.
    Foreign(InstanceId),
    /// Instances.
    Ids(&'a [InstanceId]),
    /// Instances, which people see with their names.
    Named(Cow<'a, [InstanceId]>),
    /// An attribute value.
    Value(&'a Value),
    /// An attribute value that is too long to copy. It prints as Part 21.
    Streamed(&'a dyn std::fmt::Display),
    /// The id and name of an instance.
    WordsOf(InstanceId),
    /// An instance in Part 21.
    RecordOf(InstanceId),
}

/// Whether things are as they should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub enum Tone {
    /// They are.
    Good,
    /// They may not be.
    Doubtful,
    /// They are not.
    Bad,
}

impl<'a> Table<'a> {
    /// A table whose columns are [`Mixed`](ColumnKind::Mixed).
    pub fn new(names: &[&'a str], rows: impl Iterator<Item = Vec<Cell<'a>>> + 'a) -> Self {
        let kind = ColumnKind::Mixed;
        Self {
            title: "".into(),
            columns: names.iter().map(|&name| Column { name, kind }).collect(),
            rows: Box::new(rows.map(|cells| Row { depth: 0, cells })),
            is_tree: false,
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

    /// Sets the title.
    pub fn titled(mut self, title: impl Into<Cow<'a, str>>) -> Self {
        self.title = title.into();
        self
    }

    /// Sets what people read when there are no rows.
    pub fn if_empty(mut self, sentence: impl Into<Cow<'a, str>>) -> Self {
        self.if_empty = Some(sentence.into());
        self
    }

    /// Leaves out these columns, unless they are wanted.
    pub(crate) fn only_if(mut self, are_wanted: bool, names: &[&str]) -> Self {
        if are_wanted {
            return self;
        }
        let stays: Vec<_> = self
            .columns
            .iter()
            .map(|it| !names.contains(&it.name))
            .collect();
        self.columns.retain(|column| !names.contains(&column.name));
        self.rows = Box::new(self.rows.map(move |mut row| {
            let mut stays = stays.iter();
            row.cells.retain(|_| stays.next() == Some(&true));
            row
        }));
        self
    }

    /// Sets the audience.
    #[doc(hidden)]
    pub fn only_for(mut self, audience: Audience) -> Self {
        self.audience = audience;
        self
    }
}

/// Builds a table column by column. The type of what a column reads gives its kind.
pub struct Rows<'a, T> {
    rows: Box<dyn Iterator<Item = (usize, T)> + 'a>,
    readers: Vec<Box<dyn Fn(T) -> Cell<'a> + 'a>>,
    table: Table<'a>,
}

impl<'a, T: Copy + 'a> Rows<'a, T> {
    pub fn new(rows: impl Iterator<Item = (usize, T)> + 'a) -> Self {
        Self {
            rows: Box::new(rows),
            readers: Vec::new(),
            table: Table::new(&[], std::iter::empty()),
        }
    }

    pub fn column<C: Typed<'a>>(mut self, name: &'a str, read: impl Fn(T) -> C + 'a) -> Self {
        let kind = C::KIND;
        self.table.columns.push(Column { name, kind });
        self.readers.push(Box::new(move |row| read(row).into()));
        self
    }

    pub fn table(mut self) -> Table<'a> {
        self.table.rows = Box::new(self.rows.map(move |(depth, row)| {
            let cells = self.readers.iter().map(|read| read(row)).collect();
            Row { depth, cells }
        }));
        self.table
    }
}

/// A table with a row for each of some values. A column is `name: expression`, or just the name
/// of a field. After `tree:` the values come with their depth, each before its children.
#[macro_export]
macro_rules! table {
    (@cell $row:tt $name:ident) => { &$row.$name };
    (@cell $row:tt $name:ident $cell:expr) => { $cell };
    (tree: $row:tt in $rows:expr => $($name:ident $(: $cell:expr)?),*) => {{
        let mut table = $crate::answers::Rows::new($rows)$(.column(stringify!($name),
            move |#[allow(unused_variables)] $row| $crate::table!(@cell $row $name $($cell)?)
        ))*.table();
        table.is_tree = true;
        table
    }};
    ($row:tt in $rows:expr => $($columns:tt)*) => {{
        let rows = IntoIterator::into_iter($rows).map(|row| (0, row));
        let mut table = $crate::table!(tree: $row in rows => $($columns)*);
        table.is_tree = false;
        table
    }};
}

/// What a column can read.
pub trait Typed<'a>: Into<Cell<'a>> {
    const KIND: ColumnKind;
}

pub struct Named<'a>(pub &'a [InstanceId]);
pub struct WordsOf(pub InstanceId);
/// The record that a value refers to, if it is just one.
pub struct RecordOf<'a>(pub &'a Value);

macro_rules! conversions {
    ($($from:ty, $kind:ident, |$value:pat_param| $cell:expr;)*) => {$(
        impl<'a> From<$from> for Cell<'a> {
            fn from($value: $from) -> Self {
                $cell
            }
        }

        impl<'a> Typed<'a> for $from {
            const KIND: ColumnKind = ColumnKind::$kind;
        }
    )*};
}

conversions! {
    &'a str, Text, |text| Self::Text(text.into());
    &'a String, Text, |text| Self::Text(text.into());
    &'a Text, Text, |text| Self::Text(text.as_str().into());
    String, Text, |text| Self::Text(text.into());
    (&'a str, Tone), Text, |(word, tone)| Self::Verdict(word.into(), tone);
    (String, Tone), Text, |(word, tone)| Self::Verdict(word.into(), tone);
    WordsOf, Text, |WordsOf(id)| Self::WordsOf(id);
    RecordOf<'a>, Text, |RecordOf(value)| match value {
        Value::Ref(id) => Self::RecordOf(*id),
        Value::List(members) if members.len() == 1 => RecordOf(&members[0]).into(),
        _ => Self::Empty,
    };
    &'a bool, Truth, |truth| Self::Truth(*truth);
    &'a usize, Count, |count| (*count).into();
    &'a u64, Count, |count| (*count).into();
    usize, Count, |count| Self::Number(Quantity::whole(count as u64));
    u64, Count, |count| Self::Number(Quantity::whole(count));
    &'a Quantity, Number, |amount| Self::Number(*amount);
    f64, Number, |number| Self::Number(Quantity::new(number));
    &'a InstanceId, Instance, |id| Self::Id(*id);
    InstanceId, Instance, |id| Self::Id(id);
    (InstanceId, &'a Option<Text>), Instance, |(id, model)| match model {
        Some(_) => Self::Foreign(id),
        None => Self::Id(id),
    };
    &'a Vec<InstanceId>, Instances, |ids| Self::Ids(ids);
    &'a [InstanceId], Instances, |ids| Self::Ids(ids);
    &'a InstanceIds, Instances, |ids| Self::Ids(ids);
    Named<'a>, Instances, |Named(ids)| Self::Named(ids.into());
    &'a [Item], Instances, |items| Self::Named(items.iter().map(|item| item.instance).collect());
    &'a Value, Mixed, |value| Self::Value(value);
}

impl<'a, T: Into<Cell<'a>>> From<Option<T>> for Cell<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

impl<'a, T: Typed<'a>> Typed<'a> for Option<T> {
    const KIND: ColumnKind = T::KIND;
}

/// Each owner with each of its members, or with `None`, so that it has a row in any case.
pub fn with_members<'a, T, M: 'a>(
    owners: &'a [T],
    members: fn(&T) -> &[M],
) -> impl Iterator<Item = (&'a T, Option<&'a M>)> {
    owners.iter().flat_map(move |owner| {
        (0..members(owner).len().max(1)).map(move |index| (owner, members(owner).get(index)))
    })
}
