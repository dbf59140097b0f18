//! Finds what has a text in its id or name, in one model or in all.

use stepgraph_query::answers::{Answer, Note, NoteKind, Text, listed, note};
use stepgraph_query::items::{Items, PerModel};
use stepgraph_query::path::Fragment;
use stepgraph_query::table;
use stepgraph_storage::{Glance, LazyInstance, Node, ValueRef};

use super::{AnyAnswer, Request, Table};
use crate::{Error, ErrorKind, InstanceId, Model, Problem, Remedy, Result, Snapshot};

const TEXT: [&str; 2] = ["text", "Part of an id or a name, in any letter case"];

stepgraph_query::questions! {
    of Model;
    /// Find the products and other items with a text in their id or name
    search(needs TEXT = "pump"; SearchOptions) => Ok::<_, Error>;
}

stepgraph_query::options! {
    /// What counts as a match. By default, an item whose id or name contains the text.
    pub struct SearchOptions {
        /// Match only an id or a name that is this very text. The text index answers that.
        exact(on: bool => on): bool = false,
        /// Match every instance that has the text in any attribute, such as a body or a wall.
        everything(on: bool => on): bool = false,
    }
}

stepgraph_query::answers! {
    /// What a search found.
    pub answer Matches {
        /// By model, and then in id order.
        pub matches: Vec<Match>,
        /// The models that could not be searched.
        pub failed: Vec<Problem>,
    }

    /// An instance that has the text.
    pub struct Match {
        /// The model that it is in.
        pub model: Text,
        /// The instance.
        pub instance: InstanceId,
        /// Its id.
        pub id: Text,
        /// Its name.
        pub name: Text,
        /// Its entity.
        #[serde(rename = "type")]
        pub type_name: String,
        /// The text that matched, if that is neither the id nor the name.
        pub text: Option<Text>,
    }
}

impl Answer for Matches {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        let rows = table!(found in &self.matches =>
            model, instance, id, name, type: &found.type_name, text: found.text.as_ref());
        vec![rows.if_empty("No matches.")]
    }
}

impl From<Matches> for AnyAnswer {
    fn from(matches: Matches) -> Self {
        Self {
            answer: Box::new(matches),
            request: Request::default(),
        }
    }
}

impl Model {
    /// The items that have `text` in their id or name, in any letter case. An item is whatever
    /// [`find`](Self::find) takes by its name: a product, a version, a component and so on.
    pub fn search(&self, text: &str, options: &SearchOptions) -> Result<Matches> {
        let found = Search::new(text, options)?.in_model(self.clone(), |model| model)?;
        Ok(gather(found.map(|found| (self.name(), Ok(found)))))
    }
}

impl Snapshot {
    /// As [`Model::search`], in every model. `prepare` may give each a schema or mappings first.
    pub fn search(
        &self,
        text: &str,
        options: &SearchOptions,
        prepare: impl Fn(Model) -> Model + Sync,
    ) -> Result<Matches> {
        let search = Search::new(text, options)?;
        Ok(gather(self.on_each_model(
            |model| search.may_be_in(model),
            |model| search.in_model(model, &prepare),
        )?))
    }
}

/// A model with an empty list has the text, but not as an item's id or name.
fn gather<'n>(by_model: impl IntoIterator<Item = (&'n str, Result<Vec<Match>>)>) -> Matches {
    let (mut matches, mut failed, mut elsewhere) = (Vec::new(), Vec::new(), Vec::new());
    for (model, outcome) in by_model {
        match outcome {
            Ok(found) if found.is_empty() => elsewhere.push(model),
            Ok(found) => matches.extend(found),
            Err(error) => failed.push(super::all::problem((model, error))),
        }
    }
    let notes = Vec::from_iter((!elsewhere.is_empty()).then(|| {
        let message = format!(
            "only instances that are no items have the text in {}",
            listed(&elsewhere)
        );
        let mut note: Note = note(NoteKind::LeftOut, message);
        note.remedy = Some(Remedy::Everything);
        note
    }));
    Matches {
        matches,
        failed,
        notes,
    }
}

struct Search<'a> {
    text: &'a str,
    fragment: Fragment,
    options: &'a SearchOptions,
}

impl<'a> Search<'a> {
    fn new(text: &'a str, options: &'a SearchOptions) -> Result<Self> {
        if text.is_empty() {
            return Err(Error::new(ErrorKind::Invalid, "the text to find is empty"));
        }
        let fragment = Fragment::new(text);
        Ok(Self {
            text,
            fragment,
            options,
        })
    }

    fn matches(&self, text: &str) -> bool {
        match self.options.exact {
            true => text == self.text,
            false => self.fragment.is_in(text),
        }
    }

    fn may_be_in(&self, model: &Glance) -> Result<bool> {
        match self.options.exact {
            true => model.may_have_text(self.text),
            false => model.may_have_text_where(|text| self.fragment.is_in(text)),
        }
    }

    /// `None` if the model has no such text anywhere, which takes no schema to see.
    fn in_model(
        &self,
        model: Model,
        prepare: impl Fn(Model) -> Model,
    ) -> Result<Option<Vec<Match>>> {
        let stored = model.stored();
        let mut holders = Vec::new();
        stored.scan_where_text(
            |text| self.fragment.is_in(text),
            |instance| {
                holders.extend(self.text_of(instance)?.map(|text| (instance.node(), text)));
                Ok(())
            },
        )?;
        if holders.is_empty() {
            return Ok(None);
        }
        let model = prepare(model);
        let items = Items::of(&model)?;
        if !self.options.everything {
            holders = items.with_name(|text| self.matches(text))?;
        }
        let describe = |(node, text): (Node, Text)| {
            let instance = items.model().instance_lazily(node)?;
            let item = items.item(instance.id())?;
            Ok(Match {
                model: model.name().into(),
                instance: item.instance,
                text: (text != item.id && text != item.name).then_some(text),
                id: item.id,
                name: item.name,
                type_name: instance.shape().name(),
            })
        };
        holders
            .into_iter()
            .map(describe)
            .collect::<Result<_>>()
            .map(Some)
    }

    fn text_of(&self, instance: LazyInstance<'_>) -> Result<Option<Text>> {
        for slot in (0..instance.width()).filter(|&it| instance.large_list_length(it).is_none()) {
            if let Some(text) = instance.value(slot)?.and_then(|value| self.text_in(value)) {
                return Ok(Some(text.into()));
            }
        }
        Ok(None)
    }

    fn text_in<'m>(&self, value: ValueRef<'m>) -> Option<&'m str> {
        match value.untyped() {
            ValueRef::Text(text) => self.matches(text).then_some(text),
            ValueRef::List(members) => members.into_iter().find_map(|it| self.text_in(it)),
            _ => None,
        }
    }
}
