//! What a unit is worth in millimetres, kilograms and degrees. Its name does not count.

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, TypeSet, ValueRef};

use super::PerNode;
use super::named_units::NamedUnits;
use crate::answers::Text;

/// Real units are converted in a step or two. This ends a cycle.
const MOST_WORK: usize = 64;

#[rustfmt::skip]
const PREFIXES: &[(&str, i32)] = &[
    ("EXA", 18), ("PETA", 15), ("TERA", 12), ("GIGA", 9), ("MEGA", 6), ("KILO", 3), ("HECTO", 2),
    ("DECA", 1), ("DECI", -1), ("CENTI", -2), ("MILLI", -3), ("MICRO", -6), ("NANO", -9),
    ("PICO", -12), ("FEMTO", -15), ("ATTO", -18),
];

#[rustfmt::skip]
const LENGTHS: &[(&str, f64)] = &[
    ("nm", 1e-6), ("µm", 1e-3), ("mm", 1.0), ("cm", 10.0), ("dm", 100.0), ("m", 1e3), ("km", 1e6),
    ("microinch", 25.4e-6), ("mil", 0.0254), ("inch", 25.4), ("foot", 304.8), ("yard", 914.4),
    ("mile", 1_609_344.0),
];

/// The powers of length, mass and angle.
pub type Powers = [i32; 3];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub factor: f64,
    pub powers: Powers,
}

impl Scale {
    pub const LENGTH: Powers = [1, 0, 0];
    pub const VOLUME: Powers = [3, 0, 0];
    pub const MASS: Powers = [0, 1, 0];
    pub const DENSITY: Powers = [-3, 1, 0];
    pub const ANGLE: Powers = [0, 0, 1];

    /// The usual name of a length unit of this size.
    pub fn length_name(self) -> Text {
        match LENGTHS.iter().find(|(_, size)| is_near(self.factor, *size)) {
            Some((name, _)) => (*name).into(),
            None => format!("{} mm", rounded(self.factor)).as_str().into(),
        }
    }
}

/// Writers give the degree to as few as six digits.
fn is_near(factor: f64, exact: f64) -> bool {
    (factor / exact - 1.0).abs() < 1e-5
}

/// Drops the noise that converting leaves in the last digits.
pub fn rounded(number: f64) -> f64 {
    format!("{number:.12e}").parse().unwrap_or(number) + 0.0
}

crate::fields! {
    struct Fields {
        prefix: "si_unit.prefix",
        si_name: "si_unit.name",
        conversion: "conversion_based_unit.conversion_factor",
        value: "measure_with_unit.value_component",
        unit: "measure_with_unit.unit_component",
        elements: "derived_unit.elements",
        element_unit: "derived_unit_element.unit",
        exponent: "derived_unit_element.exponent",
        context: "representation.context_of_items",
        context_units: "global_unit_assigned_context.units",
    }
}

pub struct Scales {
    model: Model,
    fields: Fields,
    lengths: TypeSet,
    known: PerNode<Option<Scale>>,
    named: Option<NamedUnits>,
}

impl super::PerModel for Scales {
    fn new(source: &dyn super::Source) -> Result<Self> {
        let model = source.arm()?.model().clone();
        Ok(Self {
            fields: Fields::new(&model),
            lengths: model.types("length_unit"),
            known: PerNode::default(),
            named: NamedUnits::of(&source.arm()?),
            model,
        })
    }
}

impl Scales {
    /// `None` for a unit of anything else, or one that leads to no SI unit.
    pub fn of_unit(&self, unit: Node) -> Result<Option<Scale>> {
        self.known.get(unit, || self.read(unit, &mut 0)).copied()
    }

    /// That of the unit of a `measure_with_unit`.
    pub fn of_measure(&self, measure: Node) -> Result<Option<Scale>> {
        let unit = match &self.named {
            Some(named) => named.unit_of(measure)?,
            None => self.fields.unit.node(&self.model, measure)?,
        };
        unit.map_or(Ok(None), |unit| self.of_unit(unit))
    }

    /// The length unit that holds in a representation.
    pub fn length_unit(&self, representation: Node) -> Result<Option<Node>> {
        let context = self.fields.context.node(&self.model, representation)?;
        context.map_or(Ok(None), |context| self.assigned_length(context))
    }

    pub fn assigned_length(&self, context: Node) -> Result<Option<Node>> {
        for unit in self.fields.context_units.nodes(&self.model, context)? {
            let is_length = |scale: Scale| scale.powers == Scale::LENGTH;
            if self.lengths.contains(self.model.shape_of(unit)?)
                || self.of_unit(unit)?.is_some_and(is_length)
            {
                return Ok(Some(unit));
            }
        }
        Ok(None)
    }

    /// How many millimetres a length of 1 is in a representation.
    pub fn millimetres(&self, representation: Node) -> Result<Option<f64>> {
        let unit = self.length_unit(representation)?;
        let scale = unit.map_or(Ok(None), |unit| self.of_unit(unit))?;
        let length = scale.filter(|scale| scale.powers == Scale::LENGTH);
        Ok(length.map(|scale| scale.factor))
    }

    fn read(&self, unit: Node, work: &mut usize) -> Result<Option<Scale>> {
        let (model, fields) = (&self.model, &self.fields);
        *work += 1;
        if *work > MOST_WORK {
            return Ok(None);
        }
        let scale = if let Some(named) = &self.named {
            named.text(unit)?.as_deref().and_then(spelt_scale)
        } else if let Some(ValueRef::Enum(name)) = fields.si_name.value(model, unit)? {
            si_scale(fields.prefix.value(model, unit)?, name)
        } else if let Some(conversion) = fields.conversion.node(model, unit)? {
            self.converted(conversion, work)?
        } else {
            self.derived(unit, work)?
        };
        Ok(scale.filter(|scale| scale.factor.is_finite() && scale.factor > 0.0))
    }

    fn converted(&self, conversion: Node, work: &mut usize) -> Result<Option<Scale>> {
        let (model, fields) = (&self.model, &self.fields);
        let base = fields.unit.node(model, conversion)?;
        let base = base.map_or(Ok(None), |base| self.read(base, work))?;
        let value = fields.value.number(model, conversion)?;
        Ok(base.zip(value).map(|(base, value)| {
            let factor = base.factor * value;
            let is_degree = base.powers == Scale::ANGLE && is_near(factor, 1.0);
            let factor = if is_degree { 1.0 } else { factor };
            Scale { factor, ..base }
        }))
    }

    fn derived(&self, unit: Node, work: &mut usize) -> Result<Option<Scale>> {
        let (model, fields) = (&self.model, &self.fields);
        let (mut factor, mut powers) = (1.0, Powers::default());
        let elements = fields.elements.nodes(model, unit)?;
        for &element in &elements {
            let base = fields.element_unit.node(model, element)?;
            let base = base.map_or(Ok(None), |base| self.read(base, work))?;
            let exponent = fields.exponent.number(model, element)?;
            let exponent = exponent.filter(|exponent| exponent.fract() == 0.0);
            let Some((base, exponent)) = base.zip(exponent) else {
                return Ok(None);
            };
            factor *= base.factor.powf(exponent);
            for (power, of_base) in powers.iter_mut().zip(base.powers) {
                *power = power.saturating_add(of_base.saturating_mul(exponent as i32));
            }
        }
        Ok((!elements.is_empty()).then_some(Scale { factor, powers }))
    }
}

/// That of a unit in words, such as `millimetre`, `kg` or `inch`.
fn spelt_scale(words: &str) -> Option<Scale> {
    let length = LENGTHS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(words));
    if let Some(&(_, factor)) = length {
        let powers = Scale::LENGTH;
        return Some(Scale { factor, powers });
    }
    let upper = match words {
        "g" => "GRAM".to_owned(),
        "kg" => "KILOGRAM".to_owned(),
        _ => words.to_ascii_uppercase().replace("METER", "METRE"),
    };
    let prefixed = |(prefix, _): &(&'static str, i32)| Some((*prefix, upper.strip_prefix(prefix)?));
    match PREFIXES.iter().find_map(prefixed) {
        Some((prefix, name)) => si_scale(Some(ValueRef::Enum(prefix)), name),
        None => si_scale(None, &upper),
    }
}

fn si_scale(prefix: Option<ValueRef<'_>>, name: &str) -> Option<Scale> {
    let power = match prefix {
        Some(ValueRef::Enum(prefix)) => PREFIXES.iter().find(|(word, _)| *word == prefix)?.1,
        _ => 0,
    };
    let (factor, powers) = match name {
        "METRE" => (10f64.powi(power + 3), Scale::LENGTH),
        "GRAM" => (10f64.powi(power - 3), Scale::MASS),
        "RADIAN" => (10f64.powi(power).to_degrees(), Scale::ANGLE),
        _ => return None,
    };
    Some(Scale { factor, powers })
}
