//! The five modules: their rules, run on ARM objects, and what their data should not hold.

mod affected;
mod cycles;
mod objects;
mod oddities;

use std::sync::LazyLock;

use stepgraph_model::Result;
use stepgraph_model::schema::Schema;

use super::Severity;
use super::rules::{self, Checker};
use super::scope::edit::Edit;
use super::tally::Tally;
pub use affected::Affected;
use stepgraph_query::arm::Arm;
use stepgraph_query::express::compile::Program;
use stepgraph_query::express::eval::Evaluator;

static RULES: LazyLock<Schema> =
    LazyLock::new(|| Schema::compile(include_str!("rules.exp")).expect("the tests compile it"));

pub fn names(arm: &Arm) -> impl Iterator<Item = String> {
    rules::names(&RULES).chain(oddities::names(arm))
}

pub fn affected(before: &Arm, after: &Arm, edit: &Edit) -> Result<Affected> {
    match after.model().schema().is_empty() {
        true => Ok(Affected::default()),
        false => Affected::of(&RULES, before, after, edit),
    }
}

/// With `only`, it looks for the errors of those objects, and not for all warnings.
pub fn check(arm: &Arm, tally: &mut Tally<'_>, only: Option<&Affected>) -> Result<()> {
    let _span = tracing::debug_span!("modules").entered();
    let own = arm.model().schema();
    if own.is_empty() {
        return Ok(());
    }
    let severity = |rule: &str| {
        let is_of_the_mim = rule.starts_with("Interface_connector") && own.is_arm_level();
        let is_advice = is_of_the_mim || rule.ends_with(".IP1");
        let severity = if is_advice {
            Severity::Warning
        } else {
            Severity::Error
        };
        (!rules::declares(own, rule)).then_some(severity)
    };
    let program = Program::of(&RULES);
    let mut evaluator = Evaluator::new(arm.model(), &RULES, &program);
    objects::populate(&mut evaluator, arm, only.map(|only| &only.objects[..]))?;
    let mut checker = Checker::new(evaluator, tally);
    checker.severity = &severity;
    checker.unknown_is_skipped = true;
    checker.run_all()?;
    match only {
        None => oddities::check(arm, tally),
        Some(only) if only.may_add_a_cycle => oddities::check_errors(arm, tally),
        Some(_) => Ok(()),
    }
}
