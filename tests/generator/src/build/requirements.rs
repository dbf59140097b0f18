//! One allocation of each kind for a unit.

use super::{Block, Builder};
use crate::Allocation;
use crate::encode::Kind;

impl Builder<'_> {
    pub(super) fn requirements(&mut self, leaves: &[Block]) {
        let entities = [
            "PHYSICAL_COMPONENT",
            "THERMAL_COMPONENT",
            "PHYSICAL_SHIELD",
            "INTERFACE_COMPONENT",
        ];
        let [source, sink, shield, header] = std::array::from_fn(|index| {
            let part = &leaves[index].part;
            (self.encoder.component(entities[index], part), part.view)
        });
        self.encoder.shielded(source.0, shield.0);
        let feature = (self.encoder.feature(sink.0), sink.1);
        let view = self.pick(leaves).part.view;
        let electrical = Kind::ElectricalRequirement;
        for (kind, requirement, (target, part)) in [
            ("Requirement_assignment", Kind::Requirement, (view, view)),
            ("Assembly_requirement_allocation", electrical, feature),
            (
                "Thermal_requirement_allocation",
                Kind::ThermalRequirement,
                sink,
            ),
            ("Assembly_shield_allocation", electrical, shield),
            (
                "Electromagnetic_compatibility_requirement_allocation",
                electrical,
                source,
            ),
            (
                "Assembly_separation_requirement_allocation",
                electrical,
                source,
            ),
        ] {
            let separates = kind == "Assembly_separation_requirement_allocation";
            let allocation = Allocation {
                instance: 0,
                kind,
                requirement: self.named(requirement, "REQ").view,
                target,
                part,
                disjoint: if separates {
                    vec![header.0, feature.0]
                } else {
                    Vec::new()
                },
                millimetres: separates.then(|| f64::from(self.rng.u8(1..)) / 4.0),
            };
            if let Some(instance) = self.encoder.allocation(&allocation) {
                self.product.allocations.push(Allocation {
                    instance,
                    ..allocation
                });
            }
        }
        let mating = self.encoder.mating(&leaves[3].part, header.0);
        self.product.matings.extend(mating);
    }
}
