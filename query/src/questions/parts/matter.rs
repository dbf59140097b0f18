//! Tells a part's material, density and mass from its other properties.

use stepgraph_model::{InstanceId, Result, Value};
use stepgraph_storage::Model;

use super::answer::{Mass, MassSource};
use crate::answers::{Item, Measure, Note, NoteKind, Notes, Text};
use crate::items::{Powers, Scale, Scales, rounded};
use crate::questions::properties::answer::{Property, PropertyValue};
use crate::questions::properties::{Level, is_material_name};

pub const KILOGRAM: &str = "kg";

/// Words that may stand beside `mass` in a name without making it the mass of something else.
#[rustfmt::skip]
const NEUTRAL: &[&str] = &[
    "measure", "property", "value", "part", "total", "net", "calculated", "actual", "pro", "mp", "sw", "kg", "g",
];

/// A stated number.
pub struct Amount {
    pub stated: Measure,
    scale: Option<Scale>,
    instance: InstanceId,
    of: InstanceId,
}

impl Amount {
    /// In millimetres and kilograms, if its unit is of that kind.
    fn converted(&self, powers: Powers) -> Option<f64> {
        let scale = self.scale.filter(|scale| scale.powers == powers)?;
        Some(self.stated.value * scale.factor).filter(|value| value.is_finite())
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let powers = self.scale.map_or([0; 3], |scale| scale.powers);
        match self.converted(powers).zip(other.converted(powers)) {
            Some((one, other)) => (one - other).abs() <= 1e-6 * one.abs(),
            None => self.stated == other.stated,
        }
    }
}

/// That of the part as a whole, or else those of its bodies.
pub fn material(stated: &[(Level, Property)]) -> Option<Text> {
    [Level::Whole, Level::Piece].into_iter().find_map(|wanted| {
        let mut names: Vec<&str> = Vec::new();
        for (_, property) in stated
            .iter()
            .filter(|(level, it)| *level == wanted && is_material_name(it))
        {
            for value in &property.values {
                if let Value::Text(name) = &value.value
                    && let name = name.trim()
                    && !name.is_empty()
                    && !names.contains(&name)
                {
                    names.push(name);
                }
            }
        }
        (!names.is_empty()).then(|| names.join(", ").as_str().into())
    })
}

/// The properties that a part has in its own model.
pub struct Matter<'m> {
    pub part: &'m Item,
    pub model: &'m Model,
    pub scales: &'m Scales,
    pub stated: Vec<&'m (Level, Property)>,
}

impl Matter<'_> {
    pub fn density(&self, notes: &mut Notes) -> Result<Option<Amount>> {
        for level in [Level::Whole, Level::Stock] {
            let found = self.amounts(level, &["density"])?;
            if !found.is_empty() {
                return Ok(self.the_one("density", found, notes));
            }
        }
        Ok(None)
    }

    pub fn stated_mass(&self, notes: &mut Notes) -> Result<Option<Mass>> {
        let mut found = self.amounts(Level::Whole, &["mass", "weight"])?;
        found.retain(|mass| mass.scale.is_none_or(|scale| scale.powers == Scale::MASS));
        Ok(self.the_one("mass", found, notes).map(|mass| {
            let (value, unit) = match mass.converted(Scale::MASS) {
                Some(kilograms) => (rounded(kilograms), Some(KILOGRAM.into())),
                None => (mass.stated.value, mass.stated.unit),
            };
            let source = MassSource::Stated;
            Mass {
                value,
                unit,
                source,
            }
        }))
    }

    pub fn computed_mass(
        &self,
        density: Option<&Amount>,
        bodies: usize,
        notes: &mut Notes,
    ) -> Result<Option<Mass>> {
        let Some(density) = density else {
            return Ok(None);
        };
        let volumes = self.volumes(bodies, notes)?;
        if volumes.is_empty() {
            return Ok(None);
        }
        let volume: Option<f64> = volumes.iter().map(|it| it.converted(Scale::VOLUME)).sum();
        let product = (density.converted(Scale::DENSITY).zip(volume)).map(|(a, b)| a * b);
        let mass = product
            .filter(|mass| mass.is_finite())
            .map(|kilograms| Mass {
                value: rounded(kilograms),
                unit: Some(KILOGRAM.into()),
                source: MassSource::DensityTimesVolume,
            });
        if mass.is_none() {
            let (density_text, volume) = (&density.stated, &volumes[0].stated);
            let problem = format!(
                "a density of {density_text} and a volume of {volume}, whose units make no mass"
            );
            self.report(&problem, vec![density.instance, volumes[0].instance], notes);
        }
        Ok(mass)
    }

    /// That of the whole, or else one for each body. Writers state both, so they never add up.
    fn volumes(&self, bodies: usize, notes: &mut Notes) -> Result<Vec<Amount>> {
        let whole = self.amounts(Level::Whole, &["volume"])?;
        if !whole.is_empty() {
            return Ok(Vec::from_iter(self.the_one("volume", whole, notes)));
        }
        let mut pieces = self.amounts(Level::Piece, &["volume"])?;
        pieces.dedup_by(|one, other| one.of == other.of && one.agrees_with(other));
        if pieces.len() == bodies && pieces.iter().all(|piece| piece.stated.value > 0.0) {
            return Ok(pieces);
        }
        if !pieces.is_empty() {
            let instances = pieces.iter().map(|piece| piece.instance).collect();
            self.report(
                "volumes that are not one for each body, so no mass is worked out",
                instances,
                notes,
            );
        }
        Ok(Vec::new())
    }

    fn amounts(&self, wanted: Level, names: &[&str]) -> Result<Vec<Amount>> {
        let mut found = Vec::new();
        for (_, property) in self.stated.iter().filter(|(level, _)| *level == wanted) {
            for value in property
                .values
                .iter()
                .filter(|it| is_called(property, it, names))
            {
                let number = match value.value {
                    Value::Real(number) if number.is_finite() => number,
                    Value::Integer(number) => number as f64,
                    _ => continue,
                };
                let measure = self.model.get_lazily(value.instance)?.node();
                found.push(Amount {
                    stated: Measure {
                        value: number,
                        unit: value.unit.clone(),
                    },
                    scale: self.scales.of_measure(measure)?,
                    instance: value.instance,
                    of: property.of,
                });
            }
        }
        Ok(found)
    }

    /// Writers put 0 for what they do not know.
    fn the_one(&self, what: &str, found: Vec<Amount>, notes: &mut Notes) -> Option<Amount> {
        let (found, void): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|it| it.stated.value > 0.0);
        for amount in void {
            let problem = format!("a {what} of {}, which is taken as unknown", amount.stated);
            self.report(&problem, vec![amount.instance], notes);
        }
        if found.iter().all(|amount| amount.agrees_with(&found[0])) {
            return found.into_iter().next();
        }
        let instances = found.iter().map(|amount| amount.instance).collect();
        self.report(
            &format!("several values for its {what}, so none is taken"),
            instances,
            notes,
        );
        None
    }

    fn report(&self, problem: &str, instances: Vec<InstanceId>, notes: &mut Notes) {
        let message = format!("{} has {problem}", self.part.describe());
        notes.add(Note::new(NoteKind::Finding, message, instances));
    }
}

/// `mass measure` names the mass, and `maximum payload mass` does not.
fn is_called(property: &Property, value: &PropertyValue, names: &[&str]) -> bool {
    let is_any = |word: &str, all: &[&str]| all.iter().any(|it| it.eq_ignore_ascii_case(word));
    let fits = |text: &str| {
        let words = text.split(|letter: char| !letter.is_alphanumeric());
        let mut telling = words.filter(|word| !word.is_empty() && !is_any(word, NEUTRAL));
        matches!((telling.next(), telling.next()), (Some(word), None) if is_any(word, names))
    };
    let name = property.name.trim().to_lowercase();
    // A name such as `material property` only says what sort of property it is.
    let is_generic = name.is_empty() || name.ends_with("property") || name.ends_with("properties");
    fits(&name) || (is_generic && (fits(&property.description) || fits(&value.name)))
}
