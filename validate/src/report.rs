use std::fmt;

use serde::Serialize;
use stepgraph_model::{InstanceId, Value};
use stepgraph_query::answers::{Answer, Noted, Request, Table};
use stepgraph_query::table;

/// What is wrong with a model, and how much of it could be checked.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// Errors first, then grouped by rule in the order of [`broken`](Self::broken).
    pub findings: Vec<Finding>,
    /// How many distinct `WHERE`, `UNIQUE` and global rules applied.
    pub rules: RuleCounts,
    /// Each rule that has findings, with their full count.
    pub broken: Vec<BrokenRule>,
    /// The rules that could not be evaluated, on some instances or on all.
    pub skipped: Vec<SkippedRule>,
    /// How many of the errors are only a `$` for a mandatory label or text, such as a name.
    #[serde(skip_serializing_if = "is_zero")]
    pub unset_labels: u64,
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

impl Validation {
    /// How many errors were found, listed or not.
    pub fn errors(&self) -> u64 {
        self.count(Severity::Error)
    }

    /// How many warnings were found, listed or not.
    pub fn warnings(&self) -> u64 {
        self.count(Severity::Warning)
    }

    /// Whether there are no errors. There may still be warnings and skipped rules.
    pub fn is_valid(&self) -> bool {
        self.errors() == 0
    }

    /// Each broken rule with its listed findings.
    pub fn by_rule(&self) -> impl Iterator<Item = (&BrokenRule, &[Finding])> {
        let mut rest = &self.findings[..];
        self.broken.iter().map(move |broken| {
            let is_its = |f: &Finding| f.rule == broken.rule && f.severity == broken.severity;
            let own;
            (own, rest) = rest.split_at(rest.iter().take_while(|f| is_its(f)).count());
            (broken, own)
        })
    }

    fn count(&self, severity: Severity) -> u64 {
        let rules = self.broken.iter().filter(|rule| rule.severity == severity);
        rules.map(|rule| rule.count).sum()
    }
}

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The data breaks the standard.
    Error,
    /// The standard allows it, but it is probably a mistake or could not be checked.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}

/// One breach of one rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// Such as `Software.UR1` or `structure.missing_value`.
    pub rule: String,
    /// The instances at fault. A global rule may have none to name.
    pub instances: Vec<InstanceId>,
    /// What is wrong, in words.
    pub message: String,
    /// The values that broke the rule.
    pub values: Vec<Evidence>,
    /// The rule's EXPRESS text, or what it demands in words.
    pub text: String,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}: {}", self.severity, self.rule, self.message)
    }
}

/// A part of a rule, or an attribute, and the value that it had.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evidence {
    /// As the schema writes it.
    pub expression: String,
    /// Long aggregates are cut short.
    pub value: Value,
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}", self.expression, self.value)
    }
}

/// Counts of distinct rules. A rule is in one count or the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleCounts {
    /// Evaluated on every instance that they apply to.
    pub evaluated: u64,
    /// Listed in [`Validation::skipped`].
    pub skipped: u64,
}

/// A rule with findings.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct BrokenRule {
    /// That of its findings.
    pub severity: Severity,
    /// Its name.
    pub rule: String,
    /// Its EXPRESS text, or what it demands in words.
    pub text: String,
    /// How many findings it has, listed or not.
    pub count: u64,
}

/// A rule that may be broken without our knowing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SkippedRule {
    /// Its name.
    pub rule: String,
    /// Why its first failed evaluation failed.
    pub reason: String,
    /// The instance of that evaluation; none for a global rule.
    pub instance: Option<InstanceId>,
    /// How many evaluations failed.
    pub count: u64,
}

impl fmt::Display for SkippedRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rule)?;
        match (self.instance, self.count) {
            (None, _) => {}
            (Some(first), 1) => write!(f, " on {first}")?,
            (Some(first), count) => write!(f, " on {first} and {} more", count - 1)?,
        }
        write!(f, ": {}", self.reason)
    }
}

impl Noted for Validation {}

impl Answer for Validation {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        vec![table!(finding in &self.findings =>
            severity: finding.severity.to_string(), rule, instance: finding.instances.first(),
            instances, message: finding.sentence())]
    }
}

impl Finding {
    /// The message, and after it those of the values that it does not tell already.
    pub fn sentence(&self) -> String {
        // An expression that was cut short is no more than the start of the rule's text.
        let is_new = |it: &&Evidence| {
            !it.expression.ends_with("...")
                && !self.message.contains(&format!("{} is ", it.expression))
        };
        let values = self.values.iter().filter(is_new);
        let values: Vec<_> = values.map(Evidence::to_string).collect();
        match values.is_empty() {
            true => self.message.clone(),
            false => format!("{} ({})", self.message, values.join("; ")),
        }
    }
}
