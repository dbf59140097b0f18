//! Software (ISO/TS 10303-1746), and where the other modules put it (S7).

pub mod answer;
mod tables;

use std::sync::Arc;

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::{interfaces::Interfaces, zones::Zoning};
use crate::answers::{Item, Notes};
use crate::arm::Nodes;
use crate::items::{PerModel, Source, Topic, sorted};
use crate::occurrences::Structure;
use answer::{Software, SoftwareProduct, SoftwareVersion};

crate::questions! {
    of dyn Source;
    /// List the software, its versions and where they are
    software() => Programs::of;
}

crate::per_model! {
    /// The software of one model.
    pub struct Programs {
        structure: Arc<Structure>,
        zoning: Arc<Zoning>,
        interfaces: Arc<Interfaces>,
        pub topic: Topic = Topic::new(&["Software_definition"]),
    }
}

impl Programs {
    pub fn software(&self) -> Result<Software> {
        let _span = tracing::debug_span!("software").entered();
        let (mut software, mut notes) = (Vec::new(), self.notes_on(&[&self.topic])?);
        for product in self.arm.objects(self.terms.software)? {
            self.model().checkpoint()?;
            let Item { instance, id, name } = self.read_label(product)?;
            let versions = self.versions_of(product)?.into_iter();
            let versions = versions
                .map(|version| self.software_version(version, &mut notes))
                .collect::<Result<_>>()?;
            software.push(SoftwareProduct {
                instance,
                id,
                name,
                versions,
            });
        }
        Ok(Software {
            software,
            notes: notes.finish(),
        })
    }

    fn software_version(&self, version: Node, notes: &mut Notes) -> Result<SoftwareVersion> {
        let views = self.views_of(version)?;
        let (mut assemblies, mut zones, mut peers) = (Nodes::new(), Nodes::new(), Nodes::new());
        for &view in &views {
            let locations = self.zoning.locations(view)?;
            notes.add_all(&locations.notes);
            zones.extend(locations.zones.iter().map(|found| found.zone));
            assemblies.extend(self.structure.parents(view)?.iter().map(|step| step.to));
            peers.extend(self.interfaces.peers(view)?.iter().map(|step| step.to));
        }
        Ok(SoftwareVersion {
            instance: self.id(version)?,
            id: self.text(self.terms.version_id, version)?,
            definitions: self.ids(&views)?,
            used_in: self.labelled(sorted(assemblies))?,
            located_in: self.labelled(sorted(zones))?,
            connected_to: self.labelled(sorted(peers))?,
        })
    }
}
