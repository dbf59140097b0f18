//! Gathers findings and skips, rule by rule, in bounded memory.

use rustc_hash::FxHashMap;
use stepgraph_model::{Error, InstanceId, Result};
use stepgraph_storage::Model;

use super::{BrokenRule, Evidence, Finding, Severity, SkippedRule, ValidateOptions, Validation};
use stepgraph_query::express::eval::is_fatal;

/// A rule that the options select.
#[derive(Clone, Copy)]
pub struct RuleId(usize);

/// What a [`Finding`] says beyond its rule.
pub struct Breach {
    pub instances: Vec<InstanceId>,
    pub message: String,
    pub values: Vec<Evidence>,
}

impl Breach {
    pub fn new(instances: Vec<InstanceId>, message: String) -> Self {
        Self {
            instances,
            message,
            values: Vec::new(),
        }
    }
}

struct Outcome {
    rule: BrokenRule,
    /// Whether it has been run as a formal rule, and so counts as evaluated or skipped.
    is_counted: bool,
    steps_left: u64,
    breaches: Vec<Breach>,
    skipped: Option<SkippedRule>,
}

pub struct Tally<'a> {
    pub options: &'a ValidateOptions,
    pub steps_per_rule: u64,
    pub unset_labels: u64,
    outcomes: Vec<Outcome>,
    ids: FxHashMap<(String, Severity), Option<RuleId>>,
}

impl<'a> Tally<'a> {
    pub fn new(options: &'a ValidateOptions, model: &Model) -> Self {
        Self {
            options,
            steps_per_rule: options.steps(model),
            unset_labels: 0,
            outcomes: Vec::new(),
            ids: FxHashMap::default(),
        }
    }

    /// `None` if the options leave the rule out.
    pub fn rule(&mut self, name: &str, severity: Severity, text: &str) -> Option<RuleId> {
        *self
            .ids
            .entry((name.to_owned(), severity))
            .or_insert_with(|| {
                self.options.selects(name).then_some(())?;
                self.outcomes.push(Outcome {
                    rule: BrokenRule {
                        severity,
                        rule: name.to_owned(),
                        text: text.to_owned(),
                        count: 0,
                    },
                    is_counted: false,
                    steps_left: self.steps_per_rule,
                    breaches: Vec::new(),
                    skipped: None,
                });
                Some(RuleId(self.outcomes.len() - 1))
            })
    }

    /// Counts the rule as applicable, and gives what is left of its budget.
    pub fn steps_left(&mut self, rule: RuleId) -> &mut u64 {
        let outcome = &mut self.outcomes[rule.0];
        outcome.is_counted = true;
        &mut outcome.steps_left
    }

    /// Counts a finding, and says whether there is room to [`list`](Self::list) it.
    pub fn count(&mut self, rule: RuleId) -> bool {
        let outcome = &mut self.outcomes[rule.0];
        outcome.rule.count += 1;
        outcome.breaches.len() < self.options.findings_per_rule
    }

    pub fn list(&mut self, rule: RuleId, breach: Breach) {
        self.outcomes[rule.0].breaches.push(breach);
    }

    /// Counts a finding, and lists it if there is room.
    pub fn report(
        &mut self,
        rule: Option<RuleId>,
        breach: impl FnOnce() -> Result<Breach>,
    ) -> Result<()> {
        if let Some(rule) = rule.filter(|&rule| self.count(rule)) {
            self.list(rule, breach()?);
        }
        Ok(())
    }

    /// Notes that an evaluation failed, or passes the error on if nothing can go on after it.
    pub fn skip(&mut self, rule: RuleId, instance: Option<InstanceId>, why: Error) -> Result<()> {
        if is_fatal(&why) {
            return Err(why);
        }
        let outcome = &mut self.outcomes[rule.0];
        outcome.is_counted = true;
        let skipped = outcome.skipped.get_or_insert_with(|| SkippedRule {
            rule: outcome.rule.rule.clone(),
            reason: why.message().to_owned(),
            instance,
            count: 0,
        });
        skipped.count += 1;
        Ok(())
    }

    pub fn into_report(mut self) -> Validation {
        // A fault of structure often causes the others, so those come first.
        self.outcomes.sort_by_cached_key(|Outcome { rule, .. }| {
            let is_structural = rule.rule.starts_with("structure.");
            let name = rule.rule.to_ascii_lowercase();
            (rule.severity, !is_structural, name)
        });
        let mut report = Validation {
            unset_labels: self.unset_labels,
            ..Validation::default()
        };
        for Outcome {
            rule,
            is_counted,
            breaches,
            skipped,
            ..
        } in self.outcomes
        {
            report.rules.evaluated += u64::from(is_counted && skipped.is_none());
            report.skipped.extend(skipped);
            report
                .findings
                .extend(breaches.into_iter().map(|breach| Finding {
                    severity: rule.severity,
                    rule: rule.rule.clone(),
                    instances: breach.instances,
                    message: breach.message,
                    values: breach.values,
                    text: rule.text.clone(),
                }));
            report.broken.extend((rule.count > 0).then_some(rule));
        }
        report.rules.skipped = report.skipped.len() as u64;
        report
    }
}
