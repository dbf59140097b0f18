//! The versions of a breakdown, each of which has its own set of zones (Z10).

use stepgraph_model::{BuildError, Error, ErrorKind, Result};
use stepgraph_storage::Node;

use super::{Scope, Zoning};
use crate::answers::{Note, NoteKind, Notes, listed};
use crate::arm::Nodes;
use crate::items::{filtered, mapped, sorted};

impl Zoning {
    pub(super) fn scope(&self, version: Node) -> Result<&Scope> {
        let t = &self.terms;
        self.scopes.get(version, || {
            let zones = self.across(version, t.context_breakdown, t.context_zone)?;
            Ok(zones.iter().map(|step| step.to).collect())
        })
    }

    /// The version that `item` names: as `ZB/2`, by its own id or its view's, or by its breakdown.
    pub(super) fn breakdown_version(&self, item: &str) -> Result<Node> {
        let t = &self.terms;
        let all = self.arm.objects(t.zone_breakdown_version)?;
        let found = if item.starts_with('#') {
            let versions = self.versions_of(self.resolve(item)?)?;
            filtered(versions, |version| Ok(all.contains(&version)))?
        } else {
            filtered(all.iter().copied(), |version| {
                let (id, name) = self.product_words(self.arm.reference(t.of_product, version)?)?;
                let mut words = mapped(self.views_of(version)?, |view| self.text(t.view_id, view))?;
                words.extend([id, name, self.text(t.version_id, version)?]);
                Ok(words.iter().any(|word| word == item) || self.version_name(version)? == item)
            })?
        };
        let (kind, problem, choices) = match found[..] {
            [version] => return Ok(version),
            [] => (ErrorKind::NotFound, "no version", &all[..]),
            _ => (ErrorKind::Ambiguous, "several versions", &found[..]),
        };
        let help = match choices.is_empty() {
            true => "the model has none".to_owned(),
            false => format!("choose among {}", self.version_list(choices)?),
        };
        let message = format!("`{item}` names {problem} of a zonal breakdown");
        Err(Error::new(kind, message)
            .with_help(help)
            .about(self.ids(&found)?))
    }

    fn version_name(&self, version: Node) -> Result<String> {
        let t = &self.terms;
        let (id, _) = self.product_words(self.arm.reference(t.of_product, version)?)?;
        Ok(format!("{id}/{}", self.text(t.version_id, version)?))
    }

    pub(super) fn version_list(&self, versions: &[Node]) -> Result<String> {
        let describe = |&version| {
            Ok(format!(
                "{} ({})",
                self.version_name(version)?,
                self.id(version)?
            ))
        };
        Ok(listed(&mapped(versions, describe)?))
    }

    /// The versions of those breakdowns of `zones` that have several.
    pub(super) fn rival_versions(&self, zones: impl Iterator<Item = Node>) -> Result<Nodes> {
        let (t, mut own, mut rivals) = (&self.terms, Nodes::new(), Nodes::new());
        for zone in zones {
            own.extend(self.neighbours(zone, t.context_zone, t.context_breakdown)?);
        }
        for version in sorted(own) {
            let breakdown = self.arm.references(t.of_product, version)?;
            let versions = self.referring(t.of_product, &breakdown)?;
            if versions.len() > 1 {
                rivals.extend(versions);
            }
        }
        Ok(sorted(rivals))
    }

    /// Notes each breakdown whose `versions` do not all give the same `answer`.
    pub(super) fn compare_versions(
        &self,
        versions: &[Node],
        answer: impl Fn(&Scope) -> Result<Nodes>,
        notes: &mut Notes,
    ) -> Result<()> {
        let mut answers = mapped(versions, |&version| {
            let breakdown = self.arm.reference(self.terms.of_product, version)?;
            Ok((breakdown, version, sorted(answer(self.scope(version)?)?)))
        })?;
        answers.sort();
        for rivals in answers.chunk_by(|a, b| a.0 == b.0) {
            if rivals.iter().any(|rival| rival.2 != rivals[0].2) {
                let versions: Nodes = rivals.iter().map(|rival| rival.1).collect();
                let message = format!(
                    "the breakdown versions {} differ here, and the answer joins them",
                    self.version_list(&versions)?
                );
                notes.add(Note::new(NoteKind::Versions, message, self.ids(&versions)?));
            }
        }
        Ok(())
    }
}
