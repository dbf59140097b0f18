//! The names of ISO 10303-11 clauses 14 to 16, and of types and roles in strings.

use stepgraph_model::schema::Schema;

use super::ir::{Builtin, Role, TypeName};
use crate::express::value::{Logic, Val};

/// The function or procedure with this name, and how many arguments it takes.
pub fn builtin(name: &str) -> Option<(Builtin, usize)> {
    Some(match name {
        "acos" => (Builtin::Real(f64::acos), 1),
        "asin" => (Builtin::Real(f64::asin), 1),
        "cos" => (Builtin::Real(f64::cos), 1),
        "exp" => (Builtin::Real(f64::exp), 1),
        "log" => (Builtin::Real(f64::ln), 1),
        "log2" => (Builtin::Real(f64::log2), 1),
        "log10" => (Builtin::Real(f64::log10), 1),
        "sin" => (Builtin::Real(f64::sin), 1),
        "sqrt" => (Builtin::Real(f64::sqrt), 1),
        "tan" => (Builtin::Real(f64::tan), 1),
        "abs" => (Builtin::Abs, 1),
        "atan" => (Builtin::Atan, 2),
        "exists" => (Builtin::Exists, 1),
        "format" => (Builtin::Format, 2),
        "hibound" => (Builtin::HiBound, 1),
        "hiindex" => (Builtin::HiIndex, 1),
        "insert" => (Builtin::Insert, 3),
        "length" | "blength" => (Builtin::Length, 1),
        "lobound" => (Builtin::LoBound, 1),
        "loindex" => (Builtin::LoIndex, 1),
        "nvl" => (Builtin::Nvl, 2),
        "odd" => (Builtin::Odd, 1),
        "remove" => (Builtin::Remove, 2),
        "rolesof" => (Builtin::RolesOf, 1),
        "sizeof" => (Builtin::SizeOf, 1),
        "typeof" => (Builtin::TypeOf, 1),
        "usedin" => (Builtin::UsedIn, 2),
        "value" => (Builtin::Value, 1),
        "value_in" => (Builtin::ValueIn, 2),
        "value_unique" => (Builtin::ValueUnique, 1),
        _ => return None,
    })
}

pub fn constant(name: &str) -> Option<Val> {
    Some(match name {
        "true" => Logic::True.into(),
        "false" => Logic::False.into(),
        "unknown" => Logic::Unknown.into(),
        "pi" => std::f64::consts::PI.into(),
        "const_e" => std::f64::consts::E.into(),
        _ => return None,
    })
}

const SIMPLE_TYPES: [&str; 11] = [
    "INTEGER", "REAL", "NUMBER", "BOOLEAN", "LOGICAL", "STRING", "BINARY", "ARRAY", "BAG", "LIST",
    "SET",
];

/// The schema's name before the dot is ignored: everything is in one schema by now, and long
/// forms keep the names of the schemas that they were merged from.
pub fn type_name(schema: &Schema, text: &str) -> TypeName {
    let name = text.rsplit('.').next().unwrap_or(text);
    let simple = || SIMPLE_TYPES.iter().find(|s| s.eq_ignore_ascii_case(name));
    (schema.named(name).map(TypeName::Named))
        .or_else(|| simple().map(|simple| TypeName::Simple(simple)))
        .unwrap_or(TypeName::Undeclared)
}

pub fn role(schema: &Schema, text: &str) -> Role {
    if text.is_empty() {
        return Role::Any;
    }
    let mut parts = text.rsplit('.');
    let mut resolve = || {
        let attribute = parts.next()?;
        let entity = schema.entity_id(parts.next()?)?;
        let attribute = schema.attribute_id(entity, attribute)?;
        Some(Role::Attribute(entity, attribute))
    };
    resolve().unwrap_or(Role::Undeclared)
}
