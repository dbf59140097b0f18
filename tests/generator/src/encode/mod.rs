//! Writes each kind of object as the records of the recipe's level.

/// Numbers a record and writes its MIM form, its PLCS form, or nothing where a level has none.
macro_rules! record {
    ($e:expr, mim($($mim:tt)+) $(, plcs($($plcs:tt)+))?) => {{
        let id = $e.out.next_id();
        if $e.is_mim() {
            $e.out.record(id, format_args!($($mim)+));
        } $(else {
            $e.out.record(id, format_args!($($plcs)+));
        })?
        id
    }};
}

mod interfaces;
mod requirements;
mod spelling;

use std::collections::BTreeMap;

use crate::output::Output;
use crate::{Id, Level, Part, Recipe};

pub use interfaces::Step;

/// The kinds of product that have one version and one view.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Part,
    Software,
    Zone,
    Breakdown,
    Specification,
    Requirement,
    ThermalRequirement,
    ElectricalRequirement,
}

pub struct Encoder<'a> {
    pub out: Output<'a>,
    recipe: Recipe,
    product_context: Id,
    view_contexts: BTreeMap<&'static str, Id>,
    roles: BTreeMap<&'static str, Id>,
    categories: BTreeMap<&'static str, Vec<Id>>,
    each: Id,
    millimetre: Id,
    geometry_context: Id,
    /// Decides the order within a SET, which must not change the product.
    coin: fastrand::Rng,
    spelling: Option<fastrand::Rng>,
    /// With a spelling: the version of each view, and the occurrence at the end of a usage.
    versions: BTreeMap<Id, Id>,
    aliases: BTreeMap<Id, spelling::Alias>,
}

impl<'a> Encoder<'a> {
    pub fn new(recipe: &Recipe, out: Output<'a>) -> Self {
        let mut e = Self {
            out,
            recipe: *recipe,
            product_context: 0,
            view_contexts: BTreeMap::new(),
            roles: BTreeMap::new(),
            categories: BTreeMap::new(),
            each: 0,
            millimetre: 0,
            geometry_context: 0,
            coin: fastrand::Rng::with_seed(recipe.seed),
            spelling: recipe.spelling.map(fastrand::Rng::with_seed),
            versions: BTreeMap::new(),
            aliases: BTreeMap::new(),
        };
        for (name, domain) in [
            ("part definition", "mechanical"),
            ("zone definition", "mechanical"),
            ("definition", "mechanical"),
            ("thermal", "thermal"),
            ("electrical", "electrical"),
        ] {
            let application = record!(e, mim("APPLICATION_CONTEXT('{domain}')"));
            let context = record!(
                e,
                mim("PRODUCT_DEFINITION_CONTEXT('{name}',#{application},'design')"),
                plcs("VIEW_DEFINITION_CONTEXT('{domain}','design',$)")
            );
            e.view_contexts.insert(name, context);
        }
        let application = record!(e, mim("APPLICATION_CONTEXT('product data')"));
        e.product_context = record!(e, mim("PRODUCT_CONTEXT('',#{application},'mechanical')"));
        for role in [
            "zone",
            "located item",
            "occurrence of",
            "connector on",
            "disjoint assignment",
        ] {
            let instance = record!(e, mim("OBJECT_ROLE('{role}',$)"));
            e.roles.insert(role, instance);
        }
        let none = record!(e, mim("DIMENSIONAL_EXPONENTS(0.,0.,0.,0.,0.,0.,0.)"));
        e.each = record!(
            e,
            mim("CONTEXT_DEPENDENT_UNIT(#{none},'each')"),
            plcs("CONTEXT_DEPENDENT_UNIT('each',.F.)")
        );
        e.millimetre = record!(
            e,
            mim("(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))")
        );
        e.geometry_context = e.context("geometry");
        e
    }

    pub fn is_mim(&self) -> bool {
        self.recipe.level == Level::Mim
    }

    fn product(&mut self, entity: &str, category: &'static str, id: &str, name: &str) -> Id {
        let (context, product) = (self.product_context, self.out.upcoming_id());
        let (id, name) = (
            self.word(product, "code", id),
            self.word(product, "name", name),
        );
        record!(
            self,
            mim("PRODUCT('{id}','{name}',$,(#{context}))"),
            plcs("{entity}('{id}','{name}',$)")
        );
        self.categories.entry(category).or_default().push(product);
        product
    }

    /// Writes the categories of the products since the last call.
    pub fn categories(&mut self) {
        for (name, products) in std::mem::take(&mut self.categories) {
            let products = list(&products);
            record!(
                self,
                mim("PRODUCT_RELATED_PRODUCT_CATEGORY('{name}',$,({products}))")
            );
        }
    }

    pub fn part(&mut self, kind: Kind, id: String, name: String) -> Part {
        let (category, context, stem, arm_view) = match kind {
            Kind::Part => ("part", "part definition", "PART", "PART_VIEW_DEFINITION"),
            Kind::Software => ("software", "definition", "PART", "PART_VIEW_DEFINITION"),
            Kind::Zone => (
                "zone element",
                "zone definition",
                "ZONE_ELEMENT",
                "ZONE_ELEMENT_DEFINITION",
            ),
            Kind::Breakdown => ("zone breakdown", "definition", "ZONE_BREAKDOWN", ""),
            Kind::Specification => (
                "interface specification",
                "definition",
                "INTERFACE_SPECIFICATION",
                "INTERFACE_SPECIFICATION_DEFINITION",
            ),
            Kind::Requirement | Kind::ThermalRequirement | Kind::ElectricalRequirement => {
                let context = if kind == Kind::ThermalRequirement {
                    "thermal"
                } else {
                    "electrical"
                };
                (
                    "requirement",
                    context,
                    "REQUIREMENT",
                    "REQUIREMENT_VIEW_DEFINITION",
                )
            }
        };
        let (mim_version, mim_view) = match kind {
            Kind::Specification => ("INTERFACE_SPECIFICATION_VERSION", arm_view),
            Kind::ThermalRequirement | Kind::ElectricalRequirement => (
                "PRODUCT_DEFINITION_FORMATION",
                "PREDEFINED_REQUIREMENT_VIEW_DEFINITION",
            ),
            _ => ("PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION"),
        };
        let context = self.view_contexts[context];
        let product = self.product(stem, category, &id, &name);
        let version = record!(
            self,
            mim("{mim_version}('A',$,#{product})"),
            plcs("{stem}_VERSION('A',$,#{product})")
        );
        let view = if kind == Kind::Breakdown {
            record!(self, mim("{mim_view}('design',$,#{version},#{context})"))
        } else {
            record!(
                self,
                mim("{mim_view}('design',$,#{version},#{context})"),
                plcs("{arm_view}('design',$,$,#{context},(),#{version})")
            )
        };
        if self.spelling.is_some() {
            self.versions.insert(view, version);
        }
        Part {
            id,
            name,
            product,
            version,
            view,
        }
    }

    pub fn usage(&mut self, parent: Id, child: Id, quantity: u64) -> Id {
        let alias = self.usage_end(child);
        let usage = self.usage_record(parent, alias.map_or(child, |it| it.instance), quantity);
        self.aliases.extend(alias.map(|alias| (usage, alias)));
        usage
    }

    fn usage_record(&mut self, parent: Id, child: Id, quantity: u64) -> Id {
        let (serial, level) = (self.out.numbered, self.recipe.level);
        let ends = format!("'U{serial}','',$,#{parent},#{child}");
        let at_arm_level = |measure: &str| match level {
            Level::LaterArm => format!("#{parent},#{child},'D{serial}',{measure}"),
            _ => format!("{ends},{measure},'D{serial}'"),
        };
        if quantity == 1 {
            return record!(
                self,
                mim("NEXT_ASSEMBLY_USAGE_OCCURRENCE({ends},'D{serial}')"),
                plcs("NEXT_ASSEMBLY_USAGE({})", at_arm_level("$"))
            );
        }
        let each = self.each;
        let measure = record!(
            self,
            mim("MEASURE_WITH_UNIT(COUNT_MEASURE({quantity}.),#{each})"),
            plcs("VALUE_WITH_UNIT(#{each},ANY_NUMBER_VALUE({quantity}.))")
        );
        record!(
            self,
            mim(
                "(ASSEMBLY_COMPONENT_USAGE('D{serial}')NEXT_ASSEMBLY_USAGE_OCCURRENCE()\
                 PRODUCT_DEFINITION_RELATIONSHIP({ends})PRODUCT_DEFINITION_USAGE()\
                 QUANTIFIED_ASSEMBLY_COMPONENT_USAGE(#{measure}))"
            ),
            plcs(
                "NEXT_ASSEMBLY_USAGE({})",
                at_arm_level(&format!("#{measure}"))
            )
        )
    }

    pub fn breakdown_of(&mut self, breakdown: &Part, view: Id) {
        record!(
            self,
            mim("BREAKDOWN_OF('B','',$,#{},#{view})", breakdown.view),
            plcs("BREAKDOWN_OF('B','',$,#{},#{view})", breakdown.version)
        );
    }

    pub fn place_zone(&mut self, breakdown: &Part, zone: Id, parent: Option<Id>) {
        record!(
            self,
            mim(
                "ZONE_BREAKDOWN_CONTEXT('C','',$,#{},#{zone})",
                breakdown.view
            ),
            plcs(
                "ZONE_BREAKDOWN_CONTEXT('C','',$,#{},#{zone})",
                breakdown.version
            )
        );
        if let Some(parent) = parent {
            record!(
                self,
                mim("ZONE_ELEMENT_USAGE('S','',$,#{parent},#{zone})"),
                plcs("ZONE_ELEMENT_USAGE('S','',$,#{parent},#{zone},'')")
            );
        }
    }

    pub fn in_zone(&mut self, item: Id, zone: Id) {
        let serial = self.out.numbered;
        let group = record!(
            self,
            mim("IN_ZONE('location',$)"),
            plcs("IN_ZONE('L{serial}','location',$,#{item},#{zone})")
        );
        record!(self, mim("ID_ATTRIBUTE('L{serial}',#{group})"));
        self.assign_pair(group, [("zone", zone), ("located item", item)]);
    }

    fn assign(&mut self, group: Id, role: Option<&str>, items: &[Id]) {
        let items = list(items);
        let assignment = record!(self, mim("APPLIED_GROUP_ASSIGNMENT(#{group},({items}))"));
        if let Some(role) = role.map(|role| self.roles[role]) {
            record!(self, mim("ROLE_ASSOCIATION(#{role},#{assignment})"));
        }
    }

    /// Without role names, the two come in either order, in one assignment or in two.
    fn assign_pair(&mut self, group: Id, mut pair: [(&str, Id); 2]) {
        let end = self.out.numbered + 4;
        self.coin.shuffle(&mut pair);
        if !self.recipe.roles && self.coin.bool() {
            self.assign(group, None, &pair.map(|(_, item)| item));
        } else {
            for (role, item) in pair {
                self.assign(group, self.recipe.roles.then_some(role), &[item]);
            }
        }
        // Points use up the spare ids, so that the size and the later ids stay the same.
        while self.out.numbered < end {
            self.point([0.0; 3]);
        }
    }

    pub fn context(&mut self, name: &str) -> Id {
        record!(
            self,
            mim("GEOMETRIC_REPRESENTATION_CONTEXT('{name}','3D',3)")
        )
    }

    pub fn point(&mut self, [x, y, z]: [f64; 3]) -> Id {
        record!(self, mim("CARTESIAN_POINT('',({x:.9},{y:.9},{z:.9}))"))
    }

    pub fn representation(&mut self, entity: &str, item: Id, context: Id) -> Id {
        record!(self, mim("{entity}('',(#{item}),#{context})"))
    }

    /// Gives a view an outline through `points`.
    pub fn outline(&mut self, view: Id, points: &[Id]) {
        let line = record!(self, mim("POLYLINE('',({}))", list(points)));
        let geometry = self.representation("SHAPE_REPRESENTATION", line, self.geometry_context);
        let shape = record!(self, mim("PRODUCT_DEFINITION_SHAPE('',$,#{view})"));
        record!(
            self,
            mim("SHAPE_DEFINITION_REPRESENTATION(#{shape},#{geometry})")
        );
    }
}

fn list(ids: &[Id]) -> String {
    let references: Vec<String> = ids.iter().map(|id| format!("#{id}")).collect();
    references.join(",")
}
