//! Findings, grouped by rule for people.

use serde::Serialize;
use stepgraph::ask::AnyAnswer;
use stepgraph::validation::{Finding, Validation};

use crate::output::{Answer, Audience, Cell, Table, cells};
use crate::text::{counted, joined};

/// A rule that thousands of instances break would bury the others.
pub const FINDINGS_SHOWN: usize = 10;

#[derive(Serialize)]
pub struct Findings<'a> {
    #[serde(flatten)]
    pub validation: &'a Validation,
    #[serde(skip)]
    pub answer: &'a AnyAnswer,
    /// How many of each rule's findings people see.
    #[serde(skip)]
    pub shown: usize,
}

impl Answer for Findings<'_> {
    fn tables(&self) -> Vec<Table<'_>> {
        let (validation, mut tables) = (self.validation, self.answer.tables());
        tables[0].audience = Audience::Programs;
        for (rule, findings) in validation.by_rule() {
            let listed = &findings[..findings.len().min(self.shown)];
            let mut rows = vec![cells!["rule", joined(rule.text.split_whitespace(), " ")]];
            rows.extend(listed.iter().map(row_of));
            let rest = (rule.count as usize).saturating_sub(listed.len());
            if rest > 0 {
                rows.push(cells![
                    "…",
                    format!(
                        "and {} (--max-rows 0 shows all)",
                        counted(rest, "more finding")
                    )
                ]);
            }
            let title = format!(
                "{}: {}",
                rule.rule,
                counted(rule.count as usize, &rule.severity.to_string())
            );
            let mut table = Table::new(&["", ""], rows.into_iter()).titled(title);
            table.is_whole = true;
            tables.push(table.only_for(Audience::People));
        }
        tables.push(
            Table::lines(validation.skipped.iter().map(ToString::to_string))
                .titled("Skipped rules"),
        );
        tables.push(Table::lines([format!(
            "{}, {}; {} evaluated, {} skipped.",
            counted(validation.errors() as usize, "error"),
            counted(validation.warnings() as usize, "warning"),
            counted(validation.rules.evaluated as usize, "rule"),
            validation.rules.skipped,
        )]));
        let labels = match validation.unset_labels {
            0 => None,
            all if all == validation.errors() => {
                Some("The errors are unset labels only".to_owned())
            }
            some => Some(format!("Unset labels make {some} of the errors")),
        };
        let explained = labels.map(|it| format!("{it}: `$` for a name or a description."));
        tables.push(Table::lines(explained));
        tables
    }

    fn has_findings(&self) -> bool {
        !self.validation.is_valid()
    }
}

/// The first instance, and the rest of the sentence if that starts with it.
fn row_of(finding: &Finding) -> Vec<Cell<'_>> {
    let (first, sentence) = (finding.instances.first().copied(), finding.sentence());
    let rest = first.and_then(|first| sentence.strip_prefix(&format!("{first} ")));
    cells![first, rest.unwrap_or(&sentence).to_owned()]
}
