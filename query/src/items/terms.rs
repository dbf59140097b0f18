//! The ARM types and attributes that the questions speak of.

use stepgraph_model::Result;

use crate::arm::{Arm, ArmAttribute, ArmType};

macro_rules! terms {
    (types { $($ty:ident: $type_name:literal,)* } attributes { $($attribute:ident: $name:literal,)* }) => {
        pub struct Terms {
            $(pub $ty: ArmType,)*
            $(pub $attribute: ArmAttribute,)*
        }

        impl Terms {
            pub fn look_up(arm: &Arm) -> Result<Self> {
                Ok(Self {
                    $($ty: arm.type_named($type_name)?,)*
                    $($attribute: arm.attribute_named($name)?,)*
                })
            }
        }
    };
}

terms! {
    types {
        product: "Product",
        version: "Product_version",
        view: "Product_view_definition",
        part: "Part",
        part_view: "Part_view_definition",
        relationship: "View_definition_relationship",
        usage: "Next_assembly_usage",
        deep_usage: "Component_upper_level_identification",
        breakdown: "Breakdown",
        element: "Breakdown_element",
        zone_element: "Zone_element",
        zone: "Zone_element_definition",
        zone_breakdown_version: "Zone_breakdown_version",
        in_zone: "In_zone",
        connector_product: "Interface_connector",
        connector: "Interface_connector_definition",
        occurrence: "Interface_connector_occurrence",
        connection: "Interface_connection",
        definition_connection: "Interface_definition_connection",
        specification: "Interface_specification_definition",
        conformance: "Interface_definition_for",
        design: "Interface_connector_design",
        planned: "Interface_connector_as_planned",
        realized: "Interface_connector_as_realized",
        individual_planned: "Product_as_planned",
        individual_realized: "Product_as_realized",
        individual_version_link: "Product_design_version_to_individual",
        individual_product_link: "Product_design_to_individual",
        requirement: "Requirement",
        assignment: "Requirement_assignment",
        separation: "Assembly_separation_requirement_allocation",
        predefined: "Predefined_requirement_view_definition",
        length: "Length_data_element",
        mating: "Interface_component_allocation",
        component: "Assembly_component",
        mating_connector: "Mating_connector_usage",
        feature: "Component_feature",
        joint: "Assembly_joint",
        software: "Software",
        software_view: "Software_definition",
    }
    attributes {
        product_id: "Product.id",
        product_name: "Product.name",
        version_id: "Product_version.id",
        of_product: "Product_version.of_product",
        view_id: "Product_view_definition.id",
        defined_version: "Product_view_definition.defined_version",
        relationship_id: "View_definition_relationship.id",
        relation_type: "View_definition_relationship.relation_type",
        parent: "Next_assembly_usage.relating_view",
        child: "Next_assembly_usage.related_view",
        quantity: "Next_assembly_usage.quantity",
        designator: "Next_assembly_usage.location_indicator",
        upper_usage: "Component_upper_level_identification.upper_assembly_relationship",
        lower_usage: "Component_upper_level_identification.sub_assembly_relationship",
        measure_value: "Value_with_unit.value_component",
        measure_unit: "Value_with_unit.unit",
        parent_zone: "Zone_element_usage.parent_element",
        child_zone: "Zone_element_usage.child_element",
        zone_version: "Zone_element_definition.defined_version",
        context_breakdown: "Zone_breakdown_context.breakdown",
        context_zone: "Zone_breakdown_context.breakdown_element",
        breakdown_of: "Breakdown_of.breakdown",
        breakdown_target: "Breakdown_of.of_view",
        realized_element: "Breakdown_element_realization.breakdown",
        realizing_product: "Breakdown_element_realization.product",
        in_zone_id: "In_zone.id",
        in_zone_name: "In_zone.name",
        located_item: "In_zone.located_item",
        located_in: "In_zone.zone",
        connector_owner: "Interface_connector_definition.connector_on",
        occurrence_id: "Interface_connector_occurrence.id",
        occurrence_name: "Interface_connector_occurrence.name",
        occurrence_of: "Interface_connector_occurrence.occurrence_of",
        occurrence_on: "Interface_connector_occurrence.connector_on",
        connection_id: "Interface_connection.id",
        connection_type: "Interface_connection.connection_type",
        connecting: "Interface_connection.connecting",
        connected: "Interface_connection.connected",
        definition_connection_id: "Interface_definition_connection.id",
        definition_connection_type: "Interface_definition_connection.connection_type",
        definition_connecting: "Interface_definition_connection.connecting",
        definition_connected: "Interface_definition_connection.connected",
        conforms_to: "Interface_definition_for.interface",
        conforming: "Interface_definition_for.interface_component",
        planned_from_design: "Interface_connector_design_to_planned.design",
        planned_to: "Interface_connector_design_to_planned.planned",
        realized_from_design: "Interface_connector_design_to_realized.design",
        realized_to: "Interface_connector_design_to_realized.realized",
        outcome_from_plan: "Interface_connector_planned_to_realized.planned",
        outcome_to: "Interface_connector_planned_to_realized.realized",
        individual_from_version: "Product_design_version_to_individual.product_design_version",
        individual_version_to: "Product_design_version_to_individual.individual_product",
        individual_from_product: "Product_design_to_individual.product_design",
        individual_product_to: "Product_design_to_individual.individual_product",
        individual_from_plan: "Product_planned_to_realized.planned_product",
        individual_outcome_to: "Product_planned_to_realized.realized_product",
        assignment_id: "Requirement_assignment.id",
        assigned_requirement: "Requirement_assignment.assigned_requirement",
        assigned_to: "Requirement_assignment.assigned_to",
        disjoint: "Assembly_separation_requirement_allocation.disjoint_assignment",
        characteristic: "Predefined_requirement_view_definition.required_characteristic",
        mating_solution: "Interface_component_allocation.mating_solution",
        mating_requirement: "Interface_component_allocation.mating_requirement",
        derived_from: "Assembly_component.derived_from",
        component_usages: "Assembly_component.usages",
        feature_name: "Component_feature.element_name",
        feature_component: "Component_feature.associated_component",
        joint_name: "Assembly_joint.element_name",
        joint_first: "Assembly_joint.assembly_feature_1",
        joint_second: "Assembly_joint.assembly_feature_2",
    }
}
