//! The comparisons that the standard's notation lacks: `<`, `<=`, `>`, `>=` and `~`.

use std::cmp::Ordering;
use std::fmt;

use stepgraph_model::Value;
use stepgraph_storage::ValueRef;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Contains,
}

impl Relation {
    /// A symbol comes before any that it begins with.
    pub(super) const ALL: [Self; 5] = [
        Self::AtMost,
        Self::Less,
        Self::AtLeast,
        Self::Greater,
        Self::Contains,
    ];

    pub(super) fn symbol(self) -> &'static str {
        match self {
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Contains => "~",
        }
    }
}

/// A relation with its right side.
#[derive(Clone, Debug, PartialEq)]
pub enum Comparison {
    Order(Relation, Value),
    Contains(Fragment),
}

impl Comparison {
    /// `None` if the relation cannot take such a value.
    pub(super) fn new(relation: Relation, value: &Value) -> Option<Self> {
        match (relation, value) {
            (Relation::Contains, Value::Text(text)) => Some(Self::Contains(Fragment::new(text))),
            (Relation::Contains, _) | (_, Value::Enum(_)) => None,
            _ => Some(Self::Order(relation, value.clone())),
        }
    }

    pub(super) fn is_of_numbers(&self) -> bool {
        matches!(self, Self::Order(_, Value::Integer(_) | Value::Real(_)))
    }

    /// A number and a string are in no order.
    pub(super) fn holds_for(&self, left: ValueRef<'_>) -> bool {
        let (relation, right) = match (self, left) {
            (Self::Contains(fragment), ValueRef::Text(text) | ValueRef::Enum(text)) => {
                return fragment.is_in(text);
            }
            (Self::Contains(_), _) => return false,
            (Self::Order(relation, right), _) => (relation, right),
        };
        let ordering = match (left, right) {
            (ValueRef::Text(left), Value::Text(right)) => Some(left.cmp(right)),
            (ValueRef::Integer(left), Value::Integer(right)) => Some(left.cmp(right)),
            (_, Value::Integer(right)) => number_order(left, *right as f64),
            (_, Value::Real(right)) => number_order(left, *right),
            _ => None,
        };
        ordering.is_some_and(match relation {
            Relation::Less => Ordering::is_lt,
            Relation::AtMost => Ordering::is_le,
            Relation::Greater => Ordering::is_gt,
            Relation::AtLeast | Relation::Contains => Ordering::is_ge,
        })
    }
}

fn number_order(left: ValueRef<'_>, right: f64) -> Option<Ordering> {
    left.as_number()?.partial_cmp(&right)
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (symbol, text) = match self {
            Self::Contains(fragment) => ("~", &fragment.0),
            Self::Order(relation, Value::Text(text)) => (relation.symbol(), text),
            Self::Order(relation, number) => return write!(f, "{} {number}", relation.symbol()),
        };
        write!(f, "{symbol} '{}'", text.replace('\'', "''"))
    }
}

/// A text to look for inside others, in any letter case.
#[derive(Clone, Debug, PartialEq)]
pub struct Fragment(String);

impl Fragment {
    pub fn new(text: &str) -> Self {
        Self(folded(text))
    }

    pub fn is_in(&self, text: &str) -> bool {
        if !text.is_ascii() {
            return folded(text).contains(&self.0);
        }
        let Some((&first, rest)) = self.0.as_bytes().split_first() else {
            return true;
        };
        let text = text.as_bytes();
        memchr::memchr2_iter(first, first.to_ascii_uppercase(), text).any(|at| {
            let after = text[at + 1..].get(..rest.len());
            after.is_some_and(|after| after.eq_ignore_ascii_case(rest))
        })
    }
}

/// By way of the capitals, so that `ß` meets `SS`, and a final `ς` meets `σ`.
fn folded(mut text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    while !text.is_empty() {
        // Most of a text is ASCII, even where some of it is not.
        let blocks = text.as_bytes().chunks_exact(32);
        let skipped = 32 * blocks.take_while(|block| block.is_ascii()).count();
        let near = text[skipped..].bytes().take_while(u8::is_ascii).count();
        let (plain, rest) = text.split_at(skipped + near);
        folded.push_str(plain);
        let mut rest = rest.chars();
        let small = rest.next().into_iter().flat_map(char::to_lowercase);
        folded.extend(
            small
                .flat_map(char::to_uppercase)
                .flat_map(char::to_lowercase),
        );
        text = rest.as_str();
    }
    folded.make_ascii_lowercase();
    folded
}
