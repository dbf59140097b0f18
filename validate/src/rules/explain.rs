//! From the observed parts of a broken rule to a finding's words and values.

use std::fmt::{Display, Write};

use stepgraph_model::schema::Type;
use stepgraph_model::{InstanceId, Result};

use super::{Checker, one_line};
use crate::Evidence;
use crate::tally::Breach;
use stepgraph_query::express::compile::ir::Observation;
use stepgraph_query::express::value::Val;

/// Values of one finding, and members of each.
pub const SHOWN: usize = 8;
/// An expression that is longer is left to the rule's text.
const EXPRESSION_CHARACTERS: usize = 140;

impl Checker<'_, '_, '_> {
    pub(super) fn evidence(&self, expression: String, value: &Val) -> Result<Evidence> {
        let value = self.evaluator.to_value(value, &Type::Generic, SHOWN)?;
        Ok(Evidence { expression, value })
    }

    /// Takes the observations: the values, and the instances that a `SIZEOF(..) = 0` counted.
    fn observations(&mut self) -> Result<(Vec<Evidence>, Vec<InstanceId>)> {
        let (mut values, mut offenders) = (Vec::<Evidence>::new(), Vec::new());
        for (observation, value) in self.evaluator.observed.take().unwrap_or_default() {
            match observation {
                Observation::Offenders => {
                    offenders.extend(self.ids(value.members())?);
                }
                Observation::Value(span) => {
                    let text = shortened(one_line(self.evaluator.schema.source().text(span)));
                    let evidence = self.evidence(text, &value)?;
                    if values.len() < SHOWN && !values.contains(&evidence) {
                        values.push(evidence);
                    }
                }
            }
        }
        offenders.sort_unstable();
        offenders.dedup();
        Ok((values, offenders))
    }

    pub(super) fn explain_instance(&mut self, instance: &Val, attribute: &str) -> Result<Breach> {
        let (values, _) = self.observations()?;
        let mut message = String::new();
        if let Some(node) = instance.node() {
            let stored = self.evaluator.pages.instance(node)?;
            message = format!("{} {}", stored.id(), stored.shape().name());
        }
        if !attribute.is_empty() {
            message = format!("`{attribute}` of {message}");
        }
        Ok(Breach {
            instances: self.ids([instance])?,
            message: with_values(message + " breaks the rule", &values),
            values,
        })
    }

    pub(super) fn explain_global(&mut self) -> Result<Breach> {
        let (values, instances) = self.observations()?;
        let message = match instances.len() {
            0 => with_values("the model breaks the rule".to_owned(), &values),
            1 => format!("{} breaks the rule", instances[0]),
            _ => format!("{} break the rule", listed(&instances)),
        };
        Ok(Breach {
            instances,
            message,
            values,
        })
    }
}

fn with_values(mut message: String, values: &[Evidence]) -> String {
    for (position, evidence) in values.iter().take(3).enumerate() {
        let separator = if position == 0 { ':' } else { ';' };
        let value = shortened(evidence.value.to_string());
        let _ = write!(message, "{separator} {} is {value}", evidence.expression);
    }
    message
}

pub fn shortened(mut text: String) -> String {
    if let Some((end, _)) = text.char_indices().nth(EXPRESSION_CHARACTERS) {
        text.replace_range(end.., "...");
    }
    text
}

/// `#1, #2 and #3`, or the first few and a count.
pub fn listed(items: &[impl Display]) -> String {
    let mut words: Vec<_> = items.iter().take(SHOWN).map(ToString::to_string).collect();
    if items.len() > SHOWN {
        words.push(format!("{} more", items.len() - SHOWN));
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} and {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}
