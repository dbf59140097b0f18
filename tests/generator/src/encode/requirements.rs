//! Components and the requirements on them.

use super::Encoder;
use crate::{Allocation, Id, Link, Part};

impl Encoder<'_> {
    pub fn component(&mut self, entity: &str, part: &Part) -> Id {
        let (context, version, view) = (self.view_contexts["definition"], part.version, part.view);
        let description = if entity == "THERMAL_COMPONENT" {
            "'thermal component'"
        } else {
            "$"
        };
        record!(
            self,
            mim("{entity}('C',{description},#{version},#{context},\
                 'C','definition usage',$,#{view},*,'',$,*)")
        )
    }

    pub fn feature(&mut self, component: Id) -> Id {
        record!(self, mim("COMPONENT_FEATURE('face',$,#{component},.T.)"))
    }

    pub fn shielded(&mut self, item: Id, shield: Id) {
        record!(
            self,
            mim("PRODUCT_DEFINITION_RELATIONSHIP('S','shielded item',$,#{item},#{shield})")
        );
    }

    /// Writes the allocation and returns its instance, unless the level has no such thing.
    pub fn allocation(&mut self, allocation: &Allocation) -> Option<Id> {
        let Allocation {
            kind,
            requirement,
            target,
            ..
        } = *allocation;
        let serial = self.out.numbered;
        let (entity, description) = match kind {
            "Assembly_separation_requirement_allocation" => (
                "REQUIREMENT_ASSIGNMENT".to_owned(),
                "'assembly separation requirement'",
            ),
            "Assembly_requirement_allocation" => ("REQUIREMENT_ASSIGNMENT".to_owned(), "$"),
            other => (other.to_ascii_uppercase(), "$"),
        };
        let plain = kind == "Requirement_assignment";
        let group = if plain {
            record!(
                self,
                mim("{entity}('',$,'',$)"),
                plcs("{entity}('R{serial}',$,#{requirement},#{target})")
            )
        } else {
            record!(
                self,
                mim("{entity}('assembly requirement allocation',{description},'',$)")
            )
        };
        record!(self, mim("ID_ATTRIBUTE('R{serial}',#{group})"));
        record!(self, mim("ASSIGNED_REQUIREMENT(#{group},(#{requirement}))"));
        record!(
            self,
            mim("REQUIREMENT_ASSIGNED_OBJECT(#{group},(#{target}))")
        );
        if !allocation.disjoint.is_empty() {
            self.assign(group, Some("disjoint assignment"), &allocation.disjoint);
        }
        if let Some(length) = allocation.millimetres {
            self.required_length(requirement, length);
        }
        (plain || self.is_mim()).then_some(group)
    }

    fn required_length(&mut self, requirement: Id, length: f64) {
        let unit = self.millimetre;
        let item = record!(
            self,
            mim("(LENGTH_MEASURE_WITH_UNIT()MEASURE_REPRESENTATION_ITEM()\
                 MEASURE_WITH_UNIT(LENGTH_MEASURE({length:.2}),#{unit})REPRESENTATION_ITEM(''))")
        );
        let value = self.representation("REPRESENTATION", item, self.geometry_context);
        let property = record!(
            self,
            mim("PROPERTY_DEFINITION('required characteristic',$,#{requirement})")
        );
        record!(
            self,
            mim("PROPERTY_DEFINITION_REPRESENTATION(#{property},#{value})")
        );
    }

    pub fn mating(&mut self, part: &Part, to: Id) -> Option<Link> {
        let (context, version) = (self.view_contexts["definition"], part.version);
        let kind = record!(self, mim("DOCUMENT_TYPE('drawing')"));
        let document = record!(self, mim("DOCUMENT('ICD','Backplane',$,#{kind})"));
        let from = record!(
            self,
            mim(
                "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS('X','mating connector',\
                 #{version},#{context},(#{document}))"
            )
        );
        let relationship = "PRODUCT_DEFINITION_RELATIONSHIP";
        record!(
            self,
            mim(
                "{relationship}('I','instantiated part',$,#{},#{from})",
                part.view
            )
        );
        let instance = record!(
            self,
            mim("{relationship}('A','interface component allocation',$,#{from},#{to})")
        );
        self.is_mim().then_some(Link { instance, from, to })
    }
}
