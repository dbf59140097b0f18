//! Units in words: `mm`, `INCH`, `kg/m^3`.

use stepgraph_model::Result;
use stepgraph_storage::{Model, Node, ValueRef};

use super::named_units::NamedUnits;
use super::{Lazy, PerNode};
use crate::answers::{Measure, Text};

#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("EXA", "E"), ("PETA", "P"), ("TERA", "T"), ("GIGA", "G"), ("MEGA", "M"), ("KILO", "k"),
    ("HECTO", "h"), ("DECA", "da"), ("DECI", "d"), ("CENTI", "c"), ("MILLI", "m"), ("MICRO", "µ"),
    ("NANO", "n"), ("PICO", "p"), ("FEMTO", "f"), ("ATTO", "a"),
    ("METRE", "m"), ("GRAM", "g"), ("SECOND", "s"), ("AMPERE", "A"), ("KELVIN", "K"),
    ("MOLE", "mol"), ("CANDELA", "cd"), ("RADIAN", "rad"), ("STERADIAN", "sr"), ("HERTZ", "Hz"),
    ("NEWTON", "N"), ("PASCAL", "Pa"), ("JOULE", "J"), ("WATT", "W"), ("COULOMB", "C"),
    ("VOLT", "V"), ("FARAD", "F"), ("OHM", "Ω"), ("SIEMENS", "S"), ("WEBER", "Wb"), ("TESLA", "T"),
    ("HENRY", "H"), ("DEGREE_CELSIUS", "°C"), ("LUMEN", "lm"), ("LUX", "lx"), ("BECQUEREL", "Bq"),
    ("GRAY", "Gy"), ("SIEVERT", "Sv"),
];

/// Names of units that only say that things are counted.
const COUNTING: &[&str] = &[
    "each", "ea", "piece", "pieces", "pc", "pcs", "part", "parts", "count", "item", "items",
    "unit", "units",
];

crate::fields! {
    struct Fields {
        prefix: "si_unit.prefix",
        si_name: "si_unit.name",
        converted_name: "conversion_based_unit.name" | "unit.name",
        own_name: "context_dependent_unit.name",
        elements: "derived_unit.elements",
        element_unit: "derived_unit_element.unit" | "derived_unit_element.base_unit",
        exponent: "derived_unit_element.exponent",
    }
}

crate::per_model! {
    pub struct Units {
        fields: Lazy<Fields>,
        named: Lazy<Option<NamedUnits>>,
        texts: PerNode<Option<Text>>,
    }
}

impl Fields {
    fn named(&self, model: &Model, unit: Node) -> Result<Option<String>> {
        if let Some(name) = symbol(self.si_name.value(model, unit)?) {
            let prefix = symbol(self.prefix.value(model, unit)?).unwrap_or_default();
            return Ok(Some(format!("{prefix}{name}")));
        }
        for field in [&self.converted_name, &self.own_name] {
            if let name = field.trimmed(model, unit)?
                && !name.is_empty()
            {
                return Ok(Some(name.to_owned()));
            }
        }
        Ok(None)
    }

    fn derived(&self, model: &Model, unit: Node) -> Result<Option<String>> {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for element in self.elements.nodes(model, unit)? {
            let name = match self.element_unit.node(model, element)? {
                Some(base) => self.named(model, base)?,
                None => None,
            };
            let exponent = self.exponent.value(model, element)?;
            let exponent = exponent.and_then(ValueRef::as_number);
            let (Some(name), Some(exponent)) = (name, exponent) else {
                return Ok(None);
            };
            let side = if exponent < 0.0 {
                &mut below
            } else {
                &mut above
            };
            side.push(if exponent.abs() == 1.0 {
                name
            } else {
                format!("{name}^{}", exponent.abs())
            });
        }
        let numerator = if above.is_empty() {
            "1".to_owned()
        } else {
            above.join("*")
        };
        Ok(match &below[..] {
            [] => (!above.is_empty()).then_some(numerator),
            [one] => Some(format!("{numerator}/{one}")),
            several => Some(format!("{numerator}/({})", several.join("*"))),
        })
    }
}

fn symbol(value: Option<ValueRef<'_>>) -> Option<&str> {
    let Some(ValueRef::Enum(word)) = value else {
        return None;
    };
    let known = SYMBOLS.iter().find(|(name, _)| *name == word);
    Some(known.map_or(word, |(_, symbol)| symbol))
}

pub fn is_counting(unit: &str) -> bool {
    COUNTING.iter().any(|name| name.eq_ignore_ascii_case(unit))
}

impl Units {
    pub fn unit_text(&self, unit: Node) -> Result<Option<Text>> {
        self.texts.get(unit, || self.read_text(unit)).cloned()
    }

    fn read_text(&self, unit: Node) -> Result<Option<Text>> {
        let model = self.model();
        if let Some(named) = self.named.get(|| Ok(NamedUnits::of(&self.arm)))? {
            return Ok(named.text(unit)?.as_deref().map(Text::from));
        }
        let fields = self.fields.get(|| Ok(Fields::new(model)))?;
        let text = match fields.named(model, unit)? {
            Some(name) => Some(name),
            None => fields.derived(model, unit)?,
        };
        Ok(text.as_deref().map(Text::from))
    }

    /// The unit of a `Value_with_unit`.
    pub fn unit_of(&self, measure: Node) -> Result<Option<Text>> {
        match self.arm.reference(self.terms.measure_unit, measure)? {
            Some(unit) => self.unit_text(unit),
            None => Ok(None),
        }
    }

    /// A `Value_with_unit`, if its value is a number.
    pub fn measure(&self, measure: Node) -> Result<Option<Measure>> {
        let value = self.arm.number(self.terms.measure_value, measure)?;
        let unit = self.unit_of(measure)?;
        Ok(value
            .filter(|value| value.is_finite())
            .map(|value| Measure { value, unit }))
    }
}
