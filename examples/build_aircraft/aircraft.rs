//! One `create` for each ARM object. The library writes the assignments, roles and categories.

use std::collections::HashMap;

use stepgraph::{InstanceId, Record, Result, Transaction, Value};

use super::tables::{CONNECTORS, LOCATIONS, OCCURRENCES, PARTS, USAGES, WIRES, ZONES};

/// The values of an object, as in `values![id = "A", of_product = product]`.
macro_rules! values {
    ($($name:ident = $value:expr),*) => { &[$((stringify!($name), Value::from($value))),*] };
}

/// Adds the aircraft as a new model.
pub fn build(tx: &mut Transaction, model: &str) -> Result<()> {
    tx.create_model(model, "AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_MIM_LF")?;
    let mut builder = Builder {
        tx,
        model,
        known: HashMap::new(),
        links: 0,
    };
    builder.protocol()?;
    builder.software()?;
    builder.structure()?;
    builder.zones()?;
    builder.interfaces()?;
    builder.lifecycle()?;
    builder.individuals()?;
    builder.requirements()
}

#[derive(Clone, Copy)]
struct Item {
    product: InstanceId,
    version: InstanceId,
    view: InstanceId,
}

struct Builder<'a> {
    tx: &'a mut Transaction,
    model: &'a str,
    /// Products by id, and usages by `@` and their designator, which stand in `view`.
    known: HashMap<String, Item>,
    links: usize,
}

impl Builder<'_> {
    fn create(&mut self, arm_type: &str, values: &[(&str, Value)]) -> Result<InstanceId> {
        self.tx.objects(self.model).create(arm_type, values)
    }

    /// Units and the protocol are no objects of these modules, so they are written as plain instances.
    fn insert(&mut self, records: &[(&str, &[Value])]) -> Result<InstanceId> {
        let records = records
            .iter()
            .map(|(entity, values)| Record::new(entity, values.to_vec()));
        self.tx.insert(self.model, records)
    }

    fn view(&self, id: &str) -> InstanceId {
        self.known[id].view
    }

    /// A product with one version and one view, of the three types given.
    fn item(
        &mut self,
        types: [&str; 3],
        [id, name, version]: [&str; 3],
        view: &[(&str, Value)],
    ) -> Result<Item> {
        let product = self.create(types[0], values![id = id, name = name])?;
        let version = self.create(types[1], values![id = version, of_product = product])?;
        let view = self.create(
            types[2],
            &[view, values![defined_version = version]].concat(),
        )?;
        let item = Item {
            product,
            version,
            view,
        };
        self.known.insert(id.to_owned(), item);
        Ok(item)
    }

    fn protocol(&mut self) -> Result<()> {
        let context = self.insert(&[("application_context", &["aircraft design".into()])])?;
        self.insert(&[(
            "product_context",
            &["".into(), context.into(), "mechanical".into()],
        )])?;
        let schema = "ap242_managed_model_based_3d_engineering_mim_lf";
        let values = [
            "international standard".into(),
            schema.into(),
            2022.into(),
            context.into(),
        ];
        self.insert(&[("application_protocol_definition", &values)])
            .map(drop)
    }

    fn software(&mut self) -> Result<()> {
        let types = ["Software", "Software_version", "Software_definition"];
        let autopilot = self.item(
            types,
            ["SW-AUTOPILOT", "Autopilot software", "2.1"],
            values![id = "design"],
        )?;
        let next = self.create(
            types[1],
            values![
                id = "2.2",
                description = "In flight test",
                of_product = autopilot.product
            ],
        )?;
        self.create(types[2], values![id = "design", defined_version = next])?;
        self.item(
            types,
            ["SW-POWER", "Load management firmware", "1.4"],
            values![id = "design"],
        )
        .map(drop)
    }

    fn structure(&mut self) -> Result<()> {
        for &(id, name) in PARTS {
            self.item(
                ["Part", "Part_version", "Part_view_definition"],
                [id, name, "A"],
                values![id = "design"],
            )?;
        }
        let dimensions = self.insert(&[("dimensional_exponents", &vec![0.0.into(); 7])])?;
        let each = self.insert(&[(
            "context_dependent_unit",
            &[dimensions.into(), "each".into()],
        )])?;
        for (number, &(assembly, component, designator, count)) in (1..).zip(USAGES) {
            let amount = Value::Typed("COUNT_MEASURE".into(), Box::new(f64::from(count).into()));
            let quantity = (count > 1).then(|| {
                self.create(
                    "Value_with_unit",
                    values![unit = each, value_component = amount],
                )
            });
            let usage = self.create(
                "Next_assembly_usage",
                values![
                    id = format!("U-{number}"),
                    relating_view = self.view(assembly),
                    related_view = self.view(component),
                    location_indicator = designator,
                    quantity = quantity.transpose()?
                ],
            )?;
            self.known.insert(
                format!("@{designator}"),
                Item {
                    view: usage,
                    ..self.known[component]
                },
            );
        }
        Ok(())
    }

    fn zones(&mut self) -> Result<()> {
        let breakdown = self.create(
            "Zone_breakdown",
            values![id = "ZB-1", name = "Maintenance zones"],
        )?;
        let version = self.create(
            "Zone_breakdown_version",
            values![id = "A", of_product = breakdown],
        )?;
        let aircraft = self.view("AIRCRAFT");
        self.create(
            "Breakdown_of",
            values![
                id = "BO-1",
                name = "zones of the aircraft",
                breakdown = version,
                of_view = aircraft
            ],
        )?;
        for &(id, name, parent) in ZONES {
            let types = [
                "Zone_element",
                "Zone_element_version",
                "Zone_element_definition",
            ];
            let zone = self
                .item(types, [id, name, "A"], values![id = "design"])?
                .view;
            let (context, usage) = (id.replace('Z', "ZC"), id.replace('Z', "ZU"));
            self.create(
                "Zone_breakdown_context",
                values![
                    id = context,
                    name = "",
                    breakdown = version,
                    breakdown_element = zone
                ],
            )?;
            if !parent.is_empty() {
                let parent = self.view(parent);
                self.create(
                    "Zone_element_usage",
                    values![
                        id = usage,
                        name = "",
                        parent_element = parent,
                        child_element = zone
                    ],
                )?;
            }
        }
        for (number, &(zone, item)) in (1..).zip(LOCATIONS) {
            let (id, name) = (format!("IZ-{number}"), format!("{item} in {zone}"));
            self.create(
                "In_zone",
                values![
                    id = id,
                    name = name,
                    zone = self.view(zone),
                    located_item = self.view(item)
                ],
            )?;
        }
        let (bay, wall) = (self.view("Z-400"), self.view("FIREWALL"));
        self.create(
            "Breakdown_element_realization",
            values![
                id = "ZR-1",
                name = "realization",
                breakdown = bay,
                product = wall
            ],
        )
        .map(drop)
    }

    fn connector(&self, id: &str) -> Item {
        self.known[&format!("CN-{id}")]
    }

    fn interfaces(&mut self) -> Result<()> {
        for &(id, name, owner, port) in CONNECTORS {
            let types = [
                "Interface_connector",
                "Interface_connector_design",
                "Interface_connector_definition",
            ];
            let words = [&format!("CN-{id}"), name, &format!("{id}/A")];
            self.item(
                types,
                words,
                values![id = port, connector_on = self.view(owner)],
            )?;
        }
        let mut occurrences = HashMap::new();
        for (number, &(name, connector, place)) in (1..).zip(OCCURRENCES) {
            let (id, connector) = (format!("OC-{number}"), self.connector(connector).view);
            let values = values![
                id = id,
                name = name,
                occurrence_of = connector,
                connector_on = self.view(place)
            ];
            occurrences.insert(name, self.create("Interface_connector_occurrence", values)?);
        }
        for (number, &(from, to, crosses)) in (1..).zip(WIRES) {
            let arm_type = if crosses {
                "Hierarchical_interface_connection"
            } else {
                "Interface_connection"
            };
            let (id, from, to) = (format!("W-{number}"), occurrences[from], occurrences[to]);
            self.create(
                arm_type,
                values![
                    id = id,
                    connection_type = "24 V DC",
                    connecting = from,
                    connected = to
                ],
            )?;
        }
        let (socket, plug) = (
            self.connector("FUS-WING").view,
            self.connector("WING-ROOT").view,
        );
        let values = values![
            id = "DC-1",
            connection_type = "plug and socket",
            connecting = socket,
            connected = plug
        ];
        self.create("Interface_definition_connection", values)?;

        let types = [
            "Interface_specification",
            "Interface_specification_version",
            "Interface_specification_definition",
        ];
        let specification = self
            .item(
                types,
                ["ICD-24V", "24 V DC power interface", "B"],
                values![id = "design"],
            )?
            .view;
        for (id, connector) in [
            ("IF-1", "PUMP-PWR"),
            ("IF-2", "LIGHT-PWR"),
            ("IF-3", "FCC-PWR"),
        ] {
            let connector = self.connector(connector).view;
            let values = values![
                id = id,
                name = "conforms",
                interface = specification,
                interface_component = connector
            ];
            self.create("Interface_definition_for", values)?;
        }
        Ok(())
    }

    /// A version of a connector at a stage: `design`, `as_planned` or `as_realized`.
    fn stage(&mut self, stage: &str, id: &str, connector: Item) -> Result<InstanceId> {
        self.create(
            &format!("Interface_connector_{stage}"),
            values![id = id, of_product = connector.product],
        )
    }

    fn link(&mut self, from: (&str, InstanceId), to: (&str, InstanceId)) -> Result<()> {
        self.links += 1;
        let ends = [(from.0, from.1.into()), (to.0, to.1.into())];
        let values = [
            &values![id = format!("L-{}", self.links), name = ""][..],
            &ends,
        ]
        .concat();
        self.create(
            &format!("Interface_connector_{}_to_{}", from.0, to.0),
            &values,
        )
        .map(drop)
    }

    fn lifecycle(&mut self) -> Result<()> {
        let pump = self.connector("PUMP-PWR");
        let mut last_made = pump.version;
        for serial in ["0101", "0102"] {
            let plan = self.stage("as_planned", &format!("PLAN-{serial}"), pump)?;
            self.link(("design", pump.version), ("planned", plan))?;
            last_made = self.stage("as_realized", &format!("SN-{serial}"), pump)?;
            self.link(("planned", plan), ("realized", last_made))?;
        }
        // The second one was planned to design A and made to design B.
        let redesign = self.stage("design", "PUMP-PWR/B", pump)?;
        self.link(("design", redesign), ("realized", last_made))?;
        for (serial, (id, ..)) in (201..=211).zip(CONNECTORS) {
            let connector = self.connector(id);
            let made = self.stage("as_realized", &format!("SN-0{serial}"), connector)?;
            self.link(("design", connector.version), ("realized", made))?;
        }
        let light = self.connector("LIGHT-PWR");
        self.stage("as_realized", "SN-0301", light)?;
        let plan = self.stage("as_planned", "PLAN-0302", light)?;
        self.link(("design", light.version), ("planned", plan))
    }

    fn individuals(&mut self) -> Result<()> {
        let design = self.known["AIRCRAFT"];
        for (serial, is_built) in [("001", true), ("002", false)] {
            let (id, name) = (format!("MSN-{serial}"), format!("Trainer, serial {serial}"));
            let individual =
                self.create("Product_as_individual", values![id = &*id, name = name])?;
            self.create(
                "Product_design_to_individual",
                values![
                    product_design = design.product,
                    individual_product = individual
                ],
            )?;
            let plan = self.create(
                "Product_as_planned",
                values![id = format!("{id} as planned"), of_product = individual],
            )?;
            self.create(
                "Product_design_version_to_individual",
                values![
                    product_design_version = design.version,
                    individual_product = plan
                ],
            )?;
            if is_built {
                let built = self.create(
                    "Product_as_realized",
                    values![id = format!("{id} as built"), of_product = individual],
                )?;
                self.create(
                    "Product_planned_to_realized",
                    values![planned_product = plan, realized_product = built],
                )?;
            }
        }
        Ok(())
    }

    fn component(
        &mut self,
        arm_type: &str,
        designator: &str,
        part: &str,
        more: &[(&str, Value)],
    ) -> Result<InstanceId> {
        let (part, usage) = (self.known[part], self.view(&format!("@{designator}")));
        let values = values![
            id = designator,
            defined_version = part.version,
            derived_from = part.view,
            usages = usage
        ];
        self.create(arm_type, &[values, more].concat())
    }

    fn requirement(&mut self, id: &str, name: &str, context: InstanceId) -> Result<InstanceId> {
        let types = [
            "Requirement",
            "Requirement_version",
            "Predefined_requirement_view_definition",
        ];
        Ok(self
            .item(
                types,
                [id, name, "A"],
                values![id = "design", initial_context = context],
            )?
            .view)
    }

    fn requirements(&mut self) -> Result<()> {
        let processor = self.component("Physical_component", "U1", "CPU", &[])?;
        let converter = self.component("Physical_component", "PS1", "DCDC", &[])?;
        let sink = self.component("Thermal_component", "HS1", "HEATSINK", &[])?;
        let shield = self.component(
            "Physical_shield",
            "SH1",
            "SHIELD-CAN",
            values![shielded_item = processor],
        )?;
        let header = self.component("Interface_component", "J1", "DSUB-25", &[])?;
        let lid = self.create(
            "Component_feature",
            values![element_name = "lid", associated_component = processor],
        )?;
        let base = self.create(
            "Component_feature",
            values![element_name = "base", associated_component = sink],
        )?;
        let computer = self.view("FCC");
        let bond = self.create(
            "Assembly_joint",
            values![
                element_name = "thermal bond",
                assembly_feature_1 = lid,
                assembly_feature_2 = base,
                associated_assembly = computer
            ],
        )?;

        let mut context = |domain| {
            self.create(
                "View_definition_context",
                values![application_domain = domain, life_cycle_stage = "design"],
            )
        };
        let (thermal, electrical) = (context("thermal")?, context("electrical")?);
        let heat = self.requirement("REQ-HEAT", "Heat sink stays below 85 °C", thermal)?;
        let shielding = self.requirement("REQ-SHIELD", "Shield attenuates by 40 dB", electrical)?;
        let emission = self.requirement(
            "REQ-EMC",
            "Converter keeps to the emission limits",
            electrical,
        )?;
        let gap = self.requirement(
            "REQ-GAP",
            "Converter stays clear of signal parts",
            electrical,
        )?;
        let conduction = self.requirement("REQ-BOND", "Bond conducts at least 3 W/K", thermal)?;
        let types = [
            "Requirement",
            "Requirement_version",
            "Requirement_view_definition",
        ];
        let words = ["REQ-FLOW", "Pump delivers 120 litres an hour", "A"];
        let flow = self
            .item(
                types,
                words,
                values![id = "design", initial_context = electrical],
            )?
            .view;

        let metre = [Value::Enum("MILLI".into()), Value::Enum("METRE".into())];
        let millimetre = self.insert(&[
            ("length_unit", &[]),
            ("named_unit", &[Value::Derived]),
            ("si_unit", &metre),
        ])?;
        let length = Value::Typed("LENGTH_MEASURE".into(), Box::new(12.5.into()));
        let distance = self.create(
            "Length_data_element",
            values![unit = millimetre, value_component = length],
        )?;
        let characteristic = values![required_characteristic = distance];
        self.tx.objects(self.model).update(
            "Predefined_requirement_view_definition",
            gap,
            characteristic,
        )?;

        let apart: &[_] = values![disjoint_assignment = vec![processor, header]];
        let allocations = [
            ("Thermal_requirement_allocation", heat, sink, &[][..]),
            ("Assembly_shield_allocation", shielding, shield, &[]),
            (
                "Electromagnetic_compatibility_requirement_allocation",
                emission,
                converter,
                &[],
            ),
            (
                "Assembly_separation_requirement_allocation",
                gap,
                converter,
                apart,
            ),
            ("Assembly_requirement_allocation", conduction, bond, &[]),
            ("Requirement_assignment", flow, self.view("FUEL-PUMP"), &[]),
        ];
        for (number, (arm_type, requirement, target, more)) in (1..).zip(allocations) {
            let values = values![
                id = format!("RA-{number}"),
                assigned_requirement = requirement,
                assigned_to = target
            ];
            self.create(arm_type, &[values, more].concat())?;
        }

        let (rack, part) = (self.known["AVIONICS"].version, self.view("DSUB-25"));
        let mating = self.create(
            "Mating_connector_usage",
            values![
                reference_designation = "XP1",
                defined_version = rack,
                definition = part
            ],
        )?;
        self.create(
            "Interface_component_allocation",
            values![mating_solution = header, mating_requirement = mating],
        )
        .map(drop)
    }
}
