//! What was planned and made, with every way in which a trace can end.

use super::Builder;
use crate::encode::Step;
use crate::{Id, Part};

impl Builder<'_> {
    pub(super) fn connector(&mut self, on: Id) -> Id {
        let id = format!("CN-{}", self.encoder.out.numbered);
        let (product, connector) = self.encoder.connector(&id, on);
        self.product.connectors.push(connector);
        let (encoder, stages) = (&mut self.encoder, &mut self.product.connector_stages);
        let mut designs = vec![connector.design];
        if self.rng.u8(..3) == 0 {
            designs.push(encoder.stage("DESIGN", "B", product));
        }
        for serial in 0..self.rng.usize(..=3) {
            let mut plan = None;
            if self.rng.bool() {
                let id = encoder.stage("AS_PLANNED", &format!("PLAN-{serial}"), product);
                // One index past the end leaves it without a design.
                if let Some(&design) = designs.get(self.rng.usize(..=designs.len())) {
                    stages
                        .links
                        .push(encoder.connector_step(Step::DesignToPlan, design, id));
                }
                stages.plans.push(id);
                plan = Some(id);
            }
            if self.rng.u8(..5) > 0 {
                let made = encoder.stage("AS_REALIZED", &format!("SN-{serial}"), product);
                stages.made.push(made);
                stages
                    .links
                    .extend(plan.map(|id| encoder.connector_step(Step::PlanToMade, id, made)));
                if let Some(&design) = designs.get(self.rng.usize(..=designs.len())) {
                    stages
                        .links
                        .push(encoder.connector_step(Step::DesignToMade, design, made));
                }
            }
        }
        stages.designs.extend(designs);
        connector.definition
    }

    /// An individual of `design`, sometimes recorded as made to `other` instead.
    pub(super) fn individuals(&mut self, design: &Part, other: &Part) {
        let (encoder, stages) = (&mut self.encoder, &mut self.product.individual_stages);
        let product = encoder.individual(&format!("MSN-{}", encoder.out.numbered));
        let plan = encoder.individual_plan(product);
        stages.plans.push(plan);
        stages.designs.push(design.version);
        stages
            .links
            .push(encoder.individual_step(Step::DesignToPlan, design.version, plan));
        if self.rng.u8(..4) == 0 {
            return;
        }
        let made = encoder.individual_made(product);
        stages.made.push(made);
        if self.rng.u8(..4) > 0 {
            stages
                .links
                .push(encoder.individual_step(Step::PlanToMade, plan, made));
        }
        if self.rng.u8(..4) == 0 {
            stages.designs.push(other.version);
            stages
                .links
                .push(encoder.individual_step(Step::DesignToMade, other.version, made));
        }
    }
}
