//! Named columns for the results of a path or the objects of a type, and their order.

use std::cmp::Ordering;
use std::collections::hash_map::{Entry, HashMap};
use std::sync::Arc;

use serde::Serialize;
use stepgraph_model::{BuildError, did_you_mean};
use stepgraph_query::answers::{Cell, Table};
use stepgraph_query::arm::{Arm, ArmType};
use stepgraph_query::path::{Path, Plan};
use stepgraph_storage::Node;

use crate::answers::Note;
use crate::{Error, ErrorKind, Result, Value};

/// A row of named columns for each result.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Selection {
    /// The names of the columns.
    pub columns: Vec<String>,
    /// A cell with no value is null, and one with several is their list.
    pub rows: Vec<Vec<Value>>,
}

impl Selection {
    pub(crate) fn table(&self) -> Table<'_> {
        fn cell(value: &Value) -> Cell<'_> {
            match untyped(value) {
                Value::Null => Cell::Empty,
                Value::Text(text) => text.into(),
                value => value.into(),
            }
        }
        let names = Vec::from_iter(self.columns.iter().map(String::as_str));
        let rows = self.rows.iter().map(|row| row.iter().map(cell).collect());
        Table::new(&names, rows)
    }
}

pub struct Selector<'a> {
    arm: &'a Arc<Arm>,
    /// The ARM type that was asked for, if one was.
    seen_as: Option<ArmType>,
    /// Those that are selected, and then those that only give the order.
    columns: Vec<Column<'a>>,
    selected: usize,
    /// Each a column, and whether the greatest comes first.
    order: Vec<(usize, bool)>,
    pub notes: Vec<Note>,
}

struct Column<'a> {
    name: &'a str,
    reader: Reader<'a>,
}

enum Reader<'a> {
    Itself,
    Path(Plan),
    /// An attribute of whatever the result is. If none has it, the word is taken for a path.
    Word(&'a str),
}

impl<'a> Selector<'a> {
    pub fn new(
        arm: &'a Arc<Arm>,
        seen_as: Option<ArmType>,
        select: &'a [String],
        order_by: &'a [String],
    ) -> Result<Self> {
        let mut selector = Self {
            arm,
            seen_as,
            columns: Vec::new(),
            selected: select.len(),
            order: Vec::new(),
            notes: Vec::new(),
        };
        for column in select {
            let (name, path) = column.split_once('=').unwrap_or((column, column));
            let problem = match name.trim() {
                "" => format!("the column `{column}` has no name"),
                name if selector.position(name).is_some() => {
                    format!("two columns are named `{name}`")
                }
                name => {
                    selector.add(name, path)?;
                    continue;
                }
            };
            let help = "write each as NAME=PATH, with a name of its own".to_owned();
            return Err(Error::new(ErrorKind::Invalid, problem).with_help(help));
        }
        for key in order_by {
            let (key, is_descending) = match key.rsplit_once(':') {
                Some((key, way)) if way.trim().eq_ignore_ascii_case("desc") => (key, true),
                Some((key, way)) if way.trim().eq_ignore_ascii_case("asc") => (key, false),
                _ => (&**key, false),
            };
            let column = match selector.position(key.trim()) {
                Some(column) => column,
                None => selector.add(key.trim(), key)?,
            };
            selector.order.push((column, is_descending));
        }
        Ok(selector)
    }

    fn position(&self, name: &str) -> Option<usize> {
        let is_it = |column: &Column<'_>| column.name.to_lowercase() == name.to_lowercase();
        self.columns.iter().position(is_it)
    }

    fn add(&mut self, name: &'a str, text: &'a str) -> Result<usize> {
        let arm = self.arm;
        let mut plan = || {
            let path = Path::parse(text)?;
            let plan = arm.plan(&path)?;
            super::add_notes(&mut self.notes, arm, &path, &plan)?;
            Ok(plan)
        };
        let located = |error: Error| error.in_file(&format!("the column `{name}`"));
        let is_word = |word: &str| {
            word.chars()
                .all(|it| it.is_ascii_alphanumeric() || it == '_')
        };
        let reader = match text.trim() {
            "" | "instance" => Reader::Itself,
            word if is_word(word) => Reader::Word(word),
            _ => Reader::Path(plan().map_err(located)?),
        };
        self.columns.push(Column { name, reader });
        Ok(self.columns.len() - 1)
    }

    /// How many results have to be looked at, to give the first `limit`.
    pub fn reach(&self, limit: usize) -> usize {
        if self.order.is_empty() {
            limit
        } else {
            usize::MAX
        }
    }

    /// Puts the results in order, cuts them to `limit`, and gives their rows if any are selected.
    pub fn apply(&self, results: &mut Vec<Value>, limit: usize) -> Result<Option<Selection>> {
        if self.columns.is_empty() {
            return Ok(None);
        }
        let columns = self
            .columns
            .iter()
            .map(|column| self.cells(column, results));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        let mut rows = Vec::from_iter(results.drain(..).map(|result| (result, Vec::new())));
        for cells in columns {
            (rows.iter_mut().zip(cells)).for_each(|((_, row), cell)| row.push(cell));
        }
        rows.sort_by(|(_, first), (_, second)| {
            let mut keys = self.order.iter().map(|&(column, is_descending)| {
                let (first, second) = (&first[column], &second[column]);
                let ordering = compare(first, second);
                let has_both = *first != Value::Null && *second != Value::Null;
                if is_descending && has_both {
                    ordering.reverse()
                } else {
                    ordering
                }
            });
            keys.find(|it| it.is_ne()).unwrap_or(Ordering::Equal)
        });
        rows.truncate(limit);
        (rows.iter_mut()).for_each(|(_, row)| row.truncate(self.selected));
        let cells;
        (*results, cells) = rows.into_iter().unzip();
        let names = self.columns[..self.selected]
            .iter()
            .map(|it| it.name.to_owned());
        Ok((self.selected > 0).then(|| Selection {
            columns: names.collect(),
            rows: cells,
        }))
    }

    fn cells(&self, column: &Column<'_>, results: &[Value]) -> Result<Vec<Value>> {
        let model = self.arm.model();
        let node = |result: &Value| match result {
            Value::Ref(id) => model.node(*id),
            _ => Ok(None),
        };
        let nodes = results.iter().map(node).collect::<Result<Vec<_>>>()?;
        let along = |plan: &Plan| {
            let cell = |&node: &Option<Node>| match node {
                Some(node) => plan.values_from(model, node).map(one_or_list),
                None => Ok(Value::Null),
            };
            nodes.iter().map(cell).collect()
        };
        match &column.reader {
            Reader::Itself => Ok(results.to_vec()),
            _ if results.is_empty() => Ok(Vec::new()),
            _ if !results.iter().any(|it| matches!(it, Value::Ref(_))) => {
                let name = column.name;
                let message = format!("the results are simple values, so they have no `{name}`");
                let help = "end the path at the instances that hold them".to_owned();
                Err(Error::new(ErrorKind::Invalid, message).with_help(help))
            }
            Reader::Path(plan) => along(plan),
            Reader::Word(word) => match self.attribute_cells(word, &nodes)? {
                Some(cells) => Ok(cells),
                None => match Path::parse(word).and_then(|path| self.arm.plan(&path)) {
                    // A simple type, such as `label`, would let every result pass.
                    Ok(plan) if model.schema().entity_id(word).is_some() => along(&plan),
                    _ => Err(self.no_attribute(word, nodes.iter().flatten().next())?),
                },
            },
        }
    }

    /// `None` if no result has the attribute. An object's own comes before its entity's.
    fn attribute_cells(&self, word: &str, nodes: &[Option<Node>]) -> Result<Option<Vec<Value>>> {
        let (arm, model, mut by_shape) = (self.arm, self.arm.model(), HashMap::new());
        let of_object = |types: Vec<ArmType>, node| {
            let attribute = types
                .into_iter()
                .find_map(|ty| arm.attribute(ty, word).ok());
            let value = attribute.map(|attribute| arm.value(attribute, node));
            Ok::<_, Error>(value.transpose()?.map(|value| match value {
                Value::List(members) => one_or_list(members),
                value => value,
            }))
        };
        let mut cell = |node| {
            model.checkpoint()?;
            if let Some(ty) = self.seen_as {
                let types = [vec![ty], arm.most_specific_under(ty, node)?].concat();
                if let Some(value) = of_object(types, node)? {
                    return Ok(Some(value));
                }
            }
            let plan = match by_shape.entry(model.shape_of(node)?) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(unknown) => unknown.insert(self.attribute_plan(word, node)?),
            };
            match plan {
                Some(plan) => Ok(Some(one_or_list(plan.values_from(model, node)?))),
                None => of_object(arm.most_specific_types(node)?, node),
            }
        };
        let cells = nodes.iter().map(|node| node.map_or(Ok(None), &mut cell));
        let cells = cells.collect::<Result<Vec<_>>>()?;
        let is_known = cells.iter().any(Option::is_some);
        Ok(is_known.then(|| cells.into_iter().map(Value::from).collect()))
    }

    fn attribute_plan(&self, word: &str, node: Node) -> Result<Option<Plan>> {
        let (model, schema) = (self.arm.model(), self.arm.model().schema());
        let instance = model.instance_lazily(node)?;
        let word = word.to_ascii_lowercase();
        let attributes = schema.attributes_named(instance.shape().ancestors(), &word);
        let dotted = |&it| format!("{}.{word}", schema.entity_name(schema.declaring_entity(it)));
        match &Vec::from_iter(attributes.iter().map(dotted))[..] {
            [] => Ok(None),
            [only] => self.arm.plan(&Path::parse(only)?).map(Some),
            several => {
                let message = format!("{} has several attributes `{word}`", instance.id());
                let help = format!("write {}", several.join(" or "));
                Err(Error::new(ErrorKind::Ambiguous, message).with_help(help))
            }
        }
    }

    fn no_attribute(&self, word: &str, example: Option<&Node>) -> Result<Error> {
        let (arm, schema) = (self.arm, self.arm.model().schema());
        let mut names = Vec::from_iter(self.columns[..self.selected].iter().map(|it| it.name));
        if let Some(&node) = example {
            let entities = arm.model().instance_lazily(node)?.shape().ancestors();
            names.extend(entities.iter().flat_map(|&it| schema.attribute_names(it)));
            let types = arm.most_specific_types(node)?.into_iter();
            names
                .extend((types.flat_map(|ty| arm.attributes(ty))).map(|it| arm.attribute_name(it)));
        }
        names.retain(|name| *name != word);
        let message = format!("no result has an attribute `{word}`");
        Ok(Error::new(ErrorKind::NotFound, message).with_help(did_you_mean(word, names)))
    }
}

fn one_or_list(mut values: Vec<Value>) -> Value {
    match values.len() {
        0 | 1 => values.pop().into(),
        _ => Value::List(values),
    }
}

fn untyped(mut value: &Value) -> &Value {
    while let Value::Typed(_, inner) = value {
        value = inner;
    }
    value
}

/// Numbers come first, then strings, enumeration items, instances and the rest; nulls are last.
/// A list is ordered by its members, and a single value as a list of one.
fn compare(first: &Value, second: &Value) -> Ordering {
    fn members(value: &Value) -> &[Value] {
        match value {
            Value::List(members) => members,
            value => std::slice::from_ref(value),
        }
    }
    // Large integers that are one real number still differ.
    fn key(value: &Value) -> (u8, f64, i128, &str) {
        match untyped(value) {
            Value::Integer(number) => (0, *number as f64, (*number).into(), ""),
            Value::Real(number) => (0, number + 0.0, *number as i128, ""),
            Value::Text(text) => (1, 0.0, 0, text),
            Value::Enum(item) => (2, 0.0, 0, item),
            Value::Ref(id) => (3, 0.0, id.get().into(), ""),
            Value::Null => (5, 0.0, 0, ""),
            _ => (4, 0.0, 0, ""),
        }
    }
    let (first, second) = (members(first), members(second));
    let mut pairs = first.iter().map(key).zip(second.iter().map(key));
    let differing = pairs.find_map(|(a, b)| {
        let ordering = a.0.cmp(&b.0).then(a.1.total_cmp(&b.1));
        Some(ordering.then((a.2, a.3).cmp(&(b.2, b.3)))).filter(|it| it.is_ne())
    });
    differing.unwrap_or(first.len().cmp(&second.len()))
}
