use std::collections::HashSet;
use stepgraph_model::BuildError;

use stepgraph_validate::{validate, validate_edit};

use super::{Finding, Severity, ValidateOptions, Validation};
use crate::{Error, ErrorKind, InstanceId, Result, Snapshot, Transaction};

/// Findings that a refusal spells out.
const QUOTED: usize = 5;

impl Transaction {
    /// The errors that the changes so far add, each with the name of its model.
    ///
    /// Real files come with errors of their own, which are left out. Of an edited model, only the
    /// checks that can read what has changed are run. An imported one is validated whole.
    pub fn new_errors(&mut self, options: &ValidateOptions) -> Result<Vec<(String, Finding)>> {
        let options = options.clone().findings_per_rule(usize::MAX);
        let errors = |report: Validation| {
            (report.findings.into_iter()).filter(|finding| finding.severity == Severity::Error)
        };
        let (before, after) = (Snapshot::new(self.stored().base().clone()), self.read()?);
        let mut added = Vec::new();
        for name in after.model_names() {
            if after.stored().shares_model(before.stored(), name) {
                continue;
            }
            let touched = self.stored().touched(name);
            let arm = |snapshot: &Snapshot| self.configured(snapshot.model(name)?).arm();
            let (new, old) = match touched {
                Some(touched) => {
                    validate_edit(&*arm(&before)?, &*arm(&after)?, &touched, &options)?
                }
                None => {
                    let new = validate(&*arm(&after)?, &options)?;
                    let has_old = !new.is_valid() && before.model_names().contains(&name);
                    (
                        new,
                        has_old
                            .then(|| validate(&*arm(&before)?, &options))
                            .transpose()?,
                    )
                }
            };
            let old: Vec<_> = old.into_iter().flat_map(errors).collect();
            let known: HashSet<_> = old.iter().flat_map(breaches).collect();
            let is_new = |error: &Finding| breaches(error).any(|breach| !known.contains(&breach));
            added.extend(
                errors(new)
                    .filter(is_new)
                    .map(|error| (name.to_owned(), error)),
            );
        }
        Ok(added)
    }

    /// Commits unless there are [`new_errors`](Self::new_errors). If there are, the changes are
    /// undone, and the error is [`Invalid`](ErrorKind::Invalid) and lists their instances.
    pub fn commit_if_valid(mut self, options: &ValidateOptions) -> Result<()> {
        let errors = self.new_errors(options)?;
        if errors.is_empty() {
            return self.commit();
        }
        let mut message = format!("nothing was committed; new errors: {}", errors.len());
        for (model, error) in errors.iter().take(QUOTED) {
            message += &format!("\n  {model}: {}: {}", error.rule, error.message);
        }
        let mut instances: Vec<_> = errors.into_iter().flat_map(|(_, e)| e.instances).collect();
        instances.sort_unstable();
        instances.dedup();
        Err(Error::new(ErrorKind::Invalid, message).about(instances))
    }
}

/// What stays the same of a finding while other things change: the rule, the attribute if it is
/// about structure, and each instance.
fn breaches(finding: &Finding) -> impl Iterator<Item = (&str, Option<&str>, Option<InstanceId>)> {
    let is_structural = finding.rule.starts_with("structure.");
    let attribute = finding.values.first().filter(|_| is_structural);
    let instances = finding.instances.iter().copied().map(Some);
    (instances.chain(finding.instances.is_empty().then_some(None)))
        .map(move |id| (&*finding.rule, attribute.map(|it| &*it.expression), id))
}
