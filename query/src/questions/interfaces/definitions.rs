//! What holds between definitions: their connections and their specifications.

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::Interfaces;
use super::answer::{
    Conformance, Conforming, DefinitionConnection, DefinitionConnections, Specification,
};
use crate::answers::Item;
use crate::arm::Nodes;
use crate::items::{filtered, sorted};

impl Interfaces {
    /// The item, its views and the connector definitions on those.
    fn with_connectors(&self, item: &str) -> Result<Nodes> {
        let mut nodes = self.with_views(self.resolve_part(item)?)?;
        nodes.extend(self.connectors_on(&nodes)?);
        Ok(sorted(nodes))
    }

    pub fn definition_connections_at(&self, ends: &[Node]) -> Result<Nodes> {
        let mut found = self.referring(self.terms.definition_connecting, ends)?;
        found.extend(self.referring(self.terms.definition_connected, ends)?);
        Ok(sorted(found))
    }

    pub fn definition_connections(&self, item: Option<&str>) -> Result<DefinitionConnections> {
        let (t, mut notes) = (&self.terms, self.notes()?);
        let found = match item {
            None => self.arm.objects(t.definition_connection)?.into(),
            Some(item) => {
                let ends = self.with_connectors(item)?;
                let mut found = self.definition_connections_at(&ends)?;
                found.extend(filtered(ends, |node| {
                    self.is(t.definition_connection, node)
                })?);
                sorted(found)
            }
        };
        let (mut connections, mut findings) = (Vec::new(), Vec::new());
        for connection in found {
            self.model().checkpoint()?;
            let mut end = |attribute| -> Result<Option<Item>> {
                Ok(self
                    .labelled(self.the_one(attribute, connection, &mut findings)?)?
                    .pop())
            };
            connections.push(DefinitionConnection {
                instance: self.id(connection)?,
                id: self.text(t.definition_connection_id, connection)?,
                connection_type: self.text(t.definition_connection_type, connection)?,
                connecting: end(t.definition_connecting)?,
                connected: end(t.definition_connected)?,
            });
        }
        notes.add_all(&findings);
        Ok(DefinitionConnections {
            connections,
            notes: notes.finish(),
        })
    }

    pub fn conformance(&self, item: Option<&str>) -> Result<Conformance> {
        let (t, mut notes) = (&self.terms, self.notes()?);
        let (views, links) = match item {
            None => (
                self.arm.objects(t.specification)?.into(),
                self.arm.objects(t.conformance)?.into(),
            ),
            Some(item) => self.conformance_of(self.with_connectors(item)?)?,
        };
        let mut by_view: std::collections::BTreeMap<Node, Vec<Conforming>> =
            views.into_iter().map(|view| (view, Vec::new())).collect();
        let mut findings = Vec::new();
        for link in links {
            self.model().checkpoint()?;
            let components = self.expect_one(t.conforming, link, &mut findings)?;
            if let Some(view) = self.the_one(t.conforms_to, link, &mut findings)? {
                let via = self.id(link)?;
                let entry = |Item { instance, id, name }| Conforming {
                    instance,
                    id,
                    name,
                    via,
                };
                let entries = self.labelled(components)?.into_iter().map(entry);
                by_view.entry(view).or_default().extend(entries);
            }
        }
        let mut specifications = Vec::new();
        for (view, components) in by_view {
            let Item { instance, id, name } = self.label(view)?.clone();
            let version = self.labelled(self.versions_of(view)?)?.pop();
            specifications.push(Specification {
                instance,
                id,
                name,
                version: version.map(|version| version.id).unwrap_or_default(),
                components,
            });
        }
        notes.add_all(&findings);
        Ok(Conformance {
            specifications,
            notes: notes.finish(),
        })
    }

    /// The specifications among `nodes`, and the links of those and of the components among them.
    fn conformance_of(&self, mut nodes: Nodes) -> Result<(Nodes, Nodes)> {
        let t = &self.terms;
        let views = filtered(nodes.iter().copied(), |node| self.is(t.specification, node))?;
        let mut usages = Nodes::new();
        for &node in &nodes {
            usages.extend(self.structure.namesakes(node)?.iter().map(|step| step.to));
        }
        for (attribute, targets) in [
            (t.occurrence_of, nodes.clone()),
            (t.occurrence_on, nodes.clone()),
            (t.occurrence_on, usages.clone()),
        ] {
            nodes.extend(self.referring(attribute, &targets)?);
        }
        nodes.extend(usages);
        let mut links = self.referring(t.conforms_to, &views)?;
        links.extend(self.referring(t.conforming, &nodes)?);
        Ok((views, sorted(links)))
    }
}
