//! Software (ISO/TS 10303-1746), and where the other modules put it (S7).

use stepgraph_model::Result;
use stepgraph_storage::Node;

use super::answers::{Item, Software, SoftwareProduct, SoftwareVersion};
use super::notes::{Notes, Topic};
use super::{Questions, sorted};
use crate::arm::Nodes;

impl Questions {
    pub fn software(&self) -> Result<Software> {
        let _span = tracing::debug_span!("software").entered();
        let (mut software, mut notes) = (Vec::new(), self.notes_on(&[Topic::Software])?);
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
            let locations = self.locations(view)?;
            notes.add_all(&locations.notes);
            zones.extend(locations.zones.iter().map(|step| step.to));
            assemblies.extend(self.parents(view)?.iter().map(|step| step.to));
            peers.extend(self.peers(view)?.iter().map(|step| step.to));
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
