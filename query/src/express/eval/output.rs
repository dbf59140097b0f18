//! Computed values as users see them.

use stepgraph_model::schema::{EntityId, Named, Type, Underlying};
use stepgraph_model::{Result, Value};

use super::Evaluator;
use crate::express::value::{Built, Data, Logic, Val};

impl Evaluator<'_> {
    /// `value` as a file would hold it in an attribute of type `ty`, cut to `most` members of
    /// each aggregate. A constructed instance becomes a typed value that lists its attributes.
    pub fn to_value(&self, value: &Val, ty: &Type, most: usize) -> Result<Value> {
        let ty = self.schema.resolved(ty);
        if let Some(tag) = value.ty.filter(|_| self.is_select(ty)) {
            let name = self.schema.type_name(tag).to_ascii_uppercase();
            let untagged = Val::from(value.data.clone());
            let inner = self.to_value(&untagged, &Type::Named(Named::Defined(tag)), most)?;
            return Ok(Value::Typed(name, Box::new(inner)));
        }
        Ok(match &value.data {
            Data::Unset => Value::Null,
            Data::Logical(Logic::Unknown) => Value::Enum("U".to_owned()),
            Data::Logical(truth) => (*truth == Logic::True).into(),
            Data::Integer(number) if *ty == Type::Real => Value::Real(*number as f64),
            Data::Integer(number) => Value::Integer(*number),
            Data::Real(number) => Value::Real(*number),
            Data::Text(text) => Value::Text(text.to_string()),
            Data::Binary(bits) => Value::Binary(digits(bits)),
            Data::Enum(item) => Value::Enum(item.to_string()),
            Data::Stored(node) => self.pages.id(*node)?.into(),
            Data::Built(built) => match built.origin {
                Some(node) => self.pages.id(node)?.into(),
                None => self.constructed(self.entities_of(value)?, built, most)?,
            },
            Data::Many(many) => {
                let element = match ty {
                    Type::Aggregate(aggregate) => &aggregate.element,
                    _ => &Type::Generic,
                };
                let members = many.members().iter().take(most);
                let members = members.map(|member| self.to_value(member, element, most));
                Value::List(members.collect::<Result<_>>()?)
            }
        })
    }

    fn is_select(&self, ty: &Type) -> bool {
        matches!(ty, Type::Named(Named::Defined(ty))
            if matches!(self.schema.defined_type(*ty).underlying, Underlying::Select(_)))
    }

    fn constructed(&self, entities: &[EntityId], built: &Built, most: usize) -> Result<Value> {
        let schema = self.schema;
        let (mut names, mut slots) = (Vec::new(), Vec::new());
        for &entity in entities {
            if !(schema.entity(entity).subtypes.iter()).any(|subtype| entities.contains(subtype)) {
                names.push(schema.entity_name(entity).to_ascii_uppercase());
                let new = schema
                    .slots(entity)
                    .iter()
                    .filter(|slot| !slots.contains(*slot));
                slots.extend(new.copied().collect::<Vec<_>>());
            }
        }
        let values = (slots.into_iter())
            .map(|slot| self.to_value(&built.get(slot), &schema.attribute(slot).ty, most))
            .collect::<Result<_>>()?;
        Ok(Value::Typed(names.join("+"), Box::new(Value::List(values))))
    }
}

fn digits(bits: &str) -> String {
    let unused = bits.len().next_multiple_of(4) - bits.len();
    let padded = [&"000"[..unused], bits].concat();
    let digit = |nibble: &[u8]| nibble.iter().fold(0, |sum, bit| sum * 2 + (bit & 1));
    (padded.as_bytes().chunks(4)).fold(unused.to_string(), |all, n| format!("{all}{:X}", digit(n)))
}
