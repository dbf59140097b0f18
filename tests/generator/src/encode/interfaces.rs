//! Connectors, connections and the stages of made things.

use super::Encoder;
use crate::{Connector, Id, Link};

/// A link between two stages.
#[derive(Clone, Copy)]
pub enum Step {
    DesignToPlan,
    DesignToMade,
    PlanToMade,
}

impl Encoder<'_> {
    /// Returns the connector's product too.
    pub fn connector(&mut self, id: &str, on: Id) -> (Id, Connector) {
        let product = self.product(
            "INTERFACE_CONNECTOR",
            "interface connector",
            id,
            "Connector",
        );
        let design = self.stage("DESIGN", "A", product);
        let context = self.view_contexts["definition"];
        let definition = record!(
            self,
            mim("INTERFACE_CONNECTOR_DEFINITION('port',$,#{design},#{context})"),
            plcs("INTERFACE_CONNECTOR_DEFINITION('port',$,$,#{context},(),#{design},#{on})")
        );
        let name = if self.recipe.roles {
            "connector on"
        } else {
            ""
        };
        record!(
            self,
            mim("PRODUCT_DEFINITION_RELATIONSHIP('O','{name}',$,#{definition},#{on})")
        );
        (
            product,
            Connector {
                definition,
                design,
                on,
            },
        )
    }

    /// `stage` is `DESIGN`, `AS_PLANNED` or `AS_REALIZED`.
    pub fn stage(&mut self, stage: &str, id: &str, product: Id) -> Id {
        if self.recipe.roles {
            return record!(
                self,
                mim(
                    "(INTERFACE_CONNECTOR_{stage}()INTERFACE_CONNECTOR_VERSION()\
                     PRODUCT_DEFINITION_FORMATION('{id}',$,#{product}))"
                ),
                plcs("INTERFACE_CONNECTOR_{stage}('{id}',$,#{product})")
            );
        }
        let simple = format!("INTERFACE_CONNECTOR_{stage}('{id}',$,#{product})");
        record!(self, mim("{simple}"), plcs("{simple}"))
    }

    pub fn connector_step(&mut self, step: Step, from: Id, to: Id) -> Link {
        let entity = match step {
            Step::DesignToPlan => "DESIGN_TO_PLANNED",
            Step::DesignToMade => "DESIGN_TO_REALIZED",
            Step::PlanToMade => "PLANNED_TO_REALIZED",
        };
        let body = format!("INTERFACE_CONNECTOR_{entity}('T','',$,#{from},#{to})");
        let instance = record!(self, mim("{body}"), plcs("{body}"));
        Link { instance, from, to }
    }

    pub fn individual(&mut self, id: &str) -> Id {
        self.product(
            "PRODUCT_AS_INDIVIDUAL",
            "physically realized product",
            id,
            "Individual",
        )
    }

    pub fn individual_plan(&mut self, product: Id) -> Id {
        let body = format!("PRODUCT_AS_PLANNED('planned',$,#{product})");
        record!(self, mim("{body}"), plcs("{body}"))
    }

    pub fn individual_made(&mut self, product: Id) -> Id {
        record!(
            self,
            mim("PRODUCT_DEFINITION_FORMATION('built',$,#{product})"),
            plcs("PRODUCT_AS_REALIZED('built',$,#{product})")
        )
    }

    pub fn individual_step(&mut self, step: Step, from: Id, to: Id) -> Link {
        let entity = match step {
            Step::DesignToPlan | Step::DesignToMade => "PRODUCT_DESIGN_VERSION_TO_INDIVIDUAL",
            Step::PlanToMade => "PRODUCT_PLANNED_TO_REALIZED",
        };
        let instance = record!(
            self,
            mim("{entity}('T','',$,#{from},#{to})"),
            plcs("{entity}(#{from},#{to})")
        );
        Link { instance, from, to }
    }

    pub fn occurrence(&mut self, connector: Id, on: Id) -> Id {
        let (serial, group) = (self.out.numbered, self.out.upcoming_id());
        let name = self.word(group, "name", &format!("J{serial}"));
        record!(
            self,
            mim("INTERFACE_CONNECTOR_OCCURRENCE('{name}',$)"),
            plcs("INTERFACE_CONNECTOR_OCCURRENCE('O{serial}','{name}',$,#{connector},#{on})")
        );
        record!(self, mim("ID_ATTRIBUTE('O{serial}',#{group})"));
        self.assign_pair(group, [("occurrence of", connector), ("connector on", on)]);
        group
    }

    pub fn connection(&mut self, hierarchical: bool, from: Id, to: Id) -> Link {
        let serial = self.out.numbered;
        let prefix = if hierarchical { "HIERARCHICAL_" } else { "" };
        let instance = record!(
            self,
            mim("{prefix}INTERFACE_CONNECTION('wire',$)"),
            plcs("{prefix}INTERFACE_CONNECTION('W{serial}',$,'wire',#{from},#{to})")
        );
        record!(self, mim("ID_ATTRIBUTE('W{serial}',#{instance})"));
        for (marker, end) in [("connecting", from), ("connected", to)] {
            let name = if self.recipe.roles { marker } else { "" };
            record!(
                self,
                mim("GROUP_RELATIONSHIP('{name}','{marker}',#{instance},#{end})")
            );
        }
        Link { instance, from, to }
    }

    pub fn definition_connection(&mut self, from: Id, to: Id) -> Link {
        let instance = record!(
            self,
            mim("INTERFACE_DEFINITION_CONNECTION('M','mates',$,#{from},#{to})"),
            plcs("INTERFACE_DEFINITION_CONNECTION('M',$,'mates',#{from},#{to})")
        );
        Link { instance, from, to }
    }

    pub fn conformance(&mut self, from: Id, to: Id) -> Link {
        let body = format!("INTERFACE_DEFINITION_FOR('F','',$,#{from},#{to})");
        let instance = record!(self, mim("{body}"), plcs("{body}"));
        Link { instance, from, to }
    }
}
