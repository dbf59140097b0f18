//! The little that reading a format has to know ahead. Names are separated by spaces.

pub struct Dialect {
    /// The attribute that names an object within its file.
    pub uid: &'static str,
    /// The attribute of an element that only points to an object.
    pub pointer: Option<&'static str>,
    /// The attribute that is the whole value of an element which is no object.
    pub value: Option<&'static str>,
    /// The elements whose text is the uids of objects.
    pub references: &'static str,
    /// Whether the text of an element or an attribute is a uid, if some object has it.
    pub may_refer: fn(&str) -> bool,
    /// The elements whose text is one number or more.
    pub numbers: &'static str,
    /// Whether an element only says what kind of text its parent holds.
    pub is_text_kind: fn(&str) -> bool,
    /// Whether an element with no uid may be a mere list of its children.
    pub has_wrappers: bool,
    /// Entities with their direct subtypes, where a tag and its `xsi:type` do not tell.
    pub subtypes: &'static [(&'static str, &'static str)],
}

pub static DOMAIN_MODEL: Dialect = Dialect {
    uid: "uid",
    pointer: Some("uidRef"),
    value: Some("id"),
    references: "",
    may_refer: |name| name.ends_with("Ref"),
    numbers: "ValueComponent RotationMatrix TranslationVector Scale Axis Position RefDirection \
              Coordinates DimensionCount LowerLimit UpperLimit SignificantDigits ModelExtent",
    is_text_kind: |name| {
        ["String", "Enum", "Identifier"]
            .iter()
            .any(|end| name.ends_with(end))
    },
    has_wrappers: true,
    subtypes: &[
        ("PartView", "AssemblyDefinition CollectionDefinition"),
        (
            "AssemblyDefinition",
            "MatingDefinition WiringHarnessAssemblyDesign",
        ),
        (
            "Occurrence",
            "DefinitionBasedOccurrence SpecifiedOccurrence",
        ),
        (
            "DefinitionBasedOccurrence",
            "SingleOccurrence QuantifiedOccurrence",
        ),
        ("QuantifiedOccurrence", "WireOccurrence CableOccurrence"),
        (
            "ViewOccurrenceRelationship",
            "AssemblyOccurrenceRelationship",
        ),
        (
            "AssemblyOccurrenceRelationship",
            "NextAssemblyOccurrenceUsage PromissoryAssemblyOccurrenceUsage",
        ),
        ("NextAssemblyOccurrenceUsage", "MatedPartAssociation"),
        ("PartViewRelationship", "AssemblyViewRelationship"),
        (
            "AssemblyViewRelationship",
            "NextAssemblyViewUsage PromissoryAssemblyViewUsage",
        ),
        (
            "ShapeElement",
            "OccurrenceContactFeature PartContactFeature",
        ),
        ("PartContactFeature", "PartTerminal"),
        ("OccurrenceContactFeature", "OccurrenceTerminal"),
        (
            "OccurrenceTerminal",
            "WireOccurrenceTerminal CableOccurrenceTerminal CableOccurrenceTerminalLocationGroup",
        ),
        ("PropertyValue", "StringValue ValueWithUnit"),
        (
            "ValueWithUnit",
            "NumericalValue ValueRange ValueWithTolerances",
        ),
        ("NumericalValue", "ValueLimit"),
        ("File", "DigitalFile Hardcopy"),
        ("RepresentationContext", "GeometricCoordinateSpace"),
        ("Representation", "GeometricRepresentation"),
        ("GeometricRepresentation", "GeometricModel"),
        (
            "GeometricModel",
            "ExternalGeometricModel ComposedGeometricModel",
        ),
        ("RepresentationItem", "AxisPlacement"),
        (
            "RepresentationRelationship",
            "GeometricRepresentationRelationship",
        ),
        (
            "GeometricRepresentationRelationship",
            "GeometricRepresentationRelationshipWithCartesianTransformation \
             GeometricRepresentationRelationshipWithPlacementTransformation \
             GeometricRepresentationRelationshipWithSameCoordinateSpace",
        ),
    ],
};

pub static KBL: Dialect = Dialect {
    uid: "id",
    pointer: None,
    value: None,
    references: "Allowed_inserts Assigned_wire Associated_parts Associated_plug \
                 Associated_protection Cartesian_point Cavities Changed_elements \
                 Compatible_housings Component_cavities Contact_point Contacted_cavity \
                 Control_points Controlled_components End_node External_references Fixing \
                 Is_applied_to Mated_cavities Mated_slots Modules Mounting Of_family Origin Part \
                 Realized_schematic_connection Reference_element Referenced_cavities \
                 Referenced_components Related_assembly Related_changes Related_occurrence \
                 Replaced Routed_wire Segments Start_node Target Unit_component Used_insets Wire",
    may_refer: |name| {
        let starts = ["Associated_", "Mated_", "Reference", "Related_"];
        starts.iter().any(|start| name.starts_with(start)) && name != "Reference_system"
    },
    numbers: "Value_component Coordinates U V Position_on_wire Number_of_cavities Degree Minimum \
              Maximum Start_vector End_vector Start_location End_location Location Orientation",
    is_text_kind: |_| false,
    has_wrappers: false,
    subtypes: &[
        (
            "General_wire_occurrence",
            "Wire_occurrence Special_wire_occurrence",
        ),
        ("Wire_occurrence", "Specified_wire_occurrence"),
        (
            "Special_wire_occurrence",
            "Specified_special_wire_occurrence",
        ),
        ("Slots", "Slot Slot_occurrence"),
    ],
};
