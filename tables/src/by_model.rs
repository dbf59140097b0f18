//! The tables of many models as one set, with a column that names the model.

use std::borrow::Cow;

use stepgraph::ask::{Audience, Cell, ColumnKind, Table};
use stepgraph::{Model, Result};

use crate::Labels;

/// The name of the column that [`ByModel`] puts first.
pub const MODEL: &str = "model";
/// What an answer's own column of that name is called then. It names a followed file.
const OWN_MODEL: &str = "from_model";

/// Joins the tables that several models gave for one question.
pub struct ByModel<'a> {
    is_for_people: bool,
    joined: Vec<Joined<'a>>,
}

struct Joined<'a> {
    /// Among the tables of one answer that have its title.
    ordinal: usize,
    /// Without rows.
    table: Table<'a>,
    rows: Vec<(usize, Vec<Cell<'a>>)>,
}

impl<'a> ByModel<'a> {
    /// Keeps the tables that are for people, or else those for programs.
    pub fn new(is_for_people: bool) -> Self {
        Self {
            is_for_people,
            joined: Vec::new(),
        }
    }

    /// Adds one model's tables. The cells that need the model are filled in now.
    pub fn add(&mut self, name: &'a str, model: &Model, tables: Vec<Table<'a>>) -> Result<()> {
        self.add_rows(name, Labels(Some(model)), tables, usize::MAX)
    }

    /// Adds only the columns, as those of an [`outline`](crate::outline).
    pub fn add_columns(&mut self, tables: Vec<Table<'a>>) -> Result<()> {
        self.add_rows("", Labels(None), tables, 0)
    }

    fn add_rows(
        &mut self,
        name: &'a str,
        labels: Labels<'_>,
        mut tables: Vec<Table<'a>>,
        most: usize,
    ) -> Result<()> {
        let is_for_people = self.is_for_people;
        let unwanted = if is_for_people {
            Audience::Programs
        } else {
            Audience::People
        };
        tables.retain(|table| table.audience != unwanted);
        let mut titles = Vec::new();
        for table in tables {
            // The title of a lone table means nothing to programs, and may differ.
            let title = match is_for_people || self.joined.len() != 1 || !titles.is_empty() {
                true => table.title.clone(),
                false => self.joined[0].table.title.clone(),
            };
            let ordinal = titles.iter().filter(|it| **it == title).count();
            let joined = self.joined(&title, ordinal);
            titles.push(title);
            let places = joined.places(&table);
            joined.table.is_tree |= table.is_tree;
            joined.table.is_whole |= table.is_whole;
            joined.table.if_empty = joined.table.if_empty.take().or(table.if_empty);
            for row in table.rows.take(most) {
                let mut cells = Vec::from_iter(joined.table.columns.iter().map(|_| Cell::Empty));
                cells[0] = name.into();
                for (cell, &place) in row.cells.into_iter().zip(&places) {
                    cells[place] = settled(cell, labels, is_for_people)?;
                }
                joined.rows.push((row.depth, cells));
            }
        }
        Ok(())
    }

    fn joined(&mut self, title: &Cow<'a, str>, ordinal: usize) -> &mut Joined<'a> {
        let is_it = |it: &Joined<'_>| it.table.title == *title && it.ordinal == ordinal;
        let position = self.joined.iter().position(is_it).unwrap_or_else(|| {
            let mut table = Table::new(&[MODEL], std::iter::empty()).titled(title.clone());
            table.columns[0].kind = ColumnKind::Text;
            let rows = Vec::new();
            self.joined.push(Joined {
                ordinal,
                table,
                rows,
            });
            self.joined.len() - 1
        });
        &mut self.joined[position]
    }

    /// The joined tables.
    pub fn finish(self) -> Vec<Table<'a>> {
        let tables = self.joined.into_iter().map(
            |Joined {
                 mut table, rows, ..
             }| {
                let (width, (depths, rows)): (_, (Vec<_>, Vec<_>)) =
                    (table.columns.len(), rows.into_iter().unzip());
                let rows = Table::new(&[], rows.into_iter()).rows.zip(depths);
                table.rows = Box::new(rows.map(move |(mut row, depth)| {
                    row.cells.resize_with(width, || Cell::Empty);
                    row.depth = depth;
                    row
                }));
                table
            },
        );
        tables.collect()
    }
}

impl<'a> Joined<'a> {
    /// Where each of the table's columns goes. Those that are new are added.
    fn places(&mut self, table: &Table<'a>) -> Vec<usize> {
        let (all, mut places) = (&mut self.table.columns, Vec::new());
        for mut column in table.columns.iter().cloned() {
            // The matches of a search say for themselves which model they are in.
            let names_its_model = places.is_empty() && column.kind == ColumnKind::Text;
            if column.name == MODEL && !names_its_model {
                column.name = OWN_MODEL;
            }
            let is_it = |place: &usize| all[*place].name == column.name && !places.contains(place);
            let known = (0..all.len()).find(is_it);
            places.push(known.unwrap_or(all.len()));
            all.extend(known.is_none().then_some(column));
        }
        places
    }
}

fn settled<'a>(cell: Cell<'a>, labels: Labels<'_>, is_for_people: bool) -> Result<Cell<'a>> {
    Ok(match cell {
        Cell::Id(id) => Cell::Foreign(id),
        Cell::WordsOf(id) => labels.words(id)?.into(),
        Cell::RecordOf(id) if is_for_people => labels.annotated_record(id)?.into(),
        Cell::RecordOf(id) => labels.whole_record(id)?.into(),
        Cell::Named(ids) if is_for_people => {
            let names = ids.iter().map(|&id| labels.named(id));
            names.collect::<Result<Vec<_>>>()?.join("; ").into()
        }
        cell => cell,
    })
}
