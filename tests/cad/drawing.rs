//! Writes small CAD files.

use stepgraph::Model;

use crate::support::model_of;

pub const MM: &str = "#4";
pub const INCH: &str = "#7";
pub const KILOGRAM: &str = "#10";
pub const GRAM: &str = "#11";
pub const CM: &str = "#12";

const OPENING: &str = "#1=APPLICATION_CONTEXT('');
#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#4=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));
#5=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#4);
#6=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);
#7=(CONVERSION_BASED_UNIT('__CONSTANT UNIT inch',#5)LENGTH_UNIT()NAMED_UNIT(#6));
#10=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
#11=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT($,.GRAM.));
#12=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.CENTI.,.METRE.));
";

pub struct Drawing {
    pub text: String,
    last: u64,
}

/// The instances of a part.
pub struct Part {
    pub view: String,
    pub shape: String,
    pub representation: String,
    pub context: String,
}

impl Drawing {
    pub fn new() -> Self {
        let text = OPENING.to_owned();
        Self { text, last: 20 }
    }

    pub fn add(&mut self, record: impl AsRef<str>) -> String {
        self.last += 1;
        self.text += &format!("#{}={};\n", self.last, record.as_ref());
        format!("#{}", self.last)
    }

    /// Each is three numbers. An empty direction is left out.
    pub fn axis(&mut self, origin: &str, z: &str, x: &str) -> String {
        let origin = self.add(format!("CARTESIAN_POINT('',({origin}))"));
        let [z, x] = [z, x].map(|ratios| match ratios {
            "" => "$".to_owned(),
            _ => self.add(format!("DIRECTION('',({ratios}))")),
        });
        self.add(format!("AXIS2_PLACEMENT_3D('',{origin},{z},{x})"))
    }

    pub fn part(&mut self, id: &str, unit: &str, items: &[&str]) -> Part {
        let product = self.add(format!("PRODUCT('{id}','{id}','',(#2))"));
        let version = self.add(format!("PRODUCT_DEFINITION_FORMATION('','',{product})"));
        let view = self.add(format!("PRODUCT_DEFINITION('','',{version},#3)"));
        let shape = self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{view})"));
        let context = self.add(format!(
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT(({unit}))REPRESENTATION_CONTEXT('',''))"
        ));
        let representation = self.add(format!(
            "SHAPE_REPRESENTATION('',({}),{context})",
            items.join(",")
        ));
        self.add(format!(
            "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})"
        ));
        Part {
            view,
            shape,
            representation,
            context,
        }
    }

    /// Gives the usage's shape.
    pub fn usage(&mut self, name: &str, parent: &Part, child: &Part) -> String {
        let (parent, child) = (&parent.view, &child.view);
        let usage = self.add(format!(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{name}','','',{parent},{child},$)"
        ));
        self.add(format!("PRODUCT_DEFINITION_SHAPE('','',{usage})"))
    }

    pub fn place(&mut self, usage: &str, [first, second]: [&Part; 2], [one, other]: [&str; 2]) {
        let operator = self.add(format!("ITEM_DEFINED_TRANSFORMATION('','',{one},{other})"));
        self.place_by(usage, [first, second], &operator);
    }

    pub fn place_by(&mut self, usage: &str, [first, second]: [&Part; 2], operator: &str) {
        let link = self.add(format!(
            "(REPRESENTATION_RELATIONSHIP('','',{},{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({operator})\
             SHAPE_REPRESENTATION_RELATIONSHIP())",
            first.representation, second.representation
        ));
        self.add(format!(
            "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{usage})"
        ));
    }

    /// A product of powers of units.
    pub fn unit(&mut self, powers: &[(&str, i32)]) -> String {
        let elements = powers
            .iter()
            .map(|(unit, power)| self.add(format!("DERIVED_UNIT_ELEMENT({unit},{power}.)")));
        let elements = elements.collect::<Vec<_>>().join(",");
        self.add(format!("DERIVED_UNIT(({elements}))"))
    }

    pub fn measure(&mut self, owner: &str, name: &str, value: f64, unit: &str) {
        let item = self.add(format!(
            "MEASURE_REPRESENTATION_ITEM('',NUMERIC_MEASURE({value:?}),{unit})"
        ));
        let context = self.add("REPRESENTATION_CONTEXT('','')");
        let values = self.add(format!("REPRESENTATION('',({item}),{context})"));
        let property = self.add(format!("PROPERTY_DEFINITION('{name}','',{owner})"));
        self.add(format!(
            "PROPERTY_DEFINITION_REPRESENTATION({property},{values})"
        ));
    }

    pub fn model(&self) -> Model {
        model_of(&self.text)
    }
}
