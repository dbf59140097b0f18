use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result, did_you_mean};
use stepgraph_storage::Model;

/// Which rules to run, and how far.
///
/// A *pattern* is a rule's name (`product.UR1`), or the part before the dot (`product`,
/// `structure`). Letter case is ignored, and `*` stands for any text.
#[derive(Clone, Debug)]
pub struct ValidateOptions {
    only: Vec<String>,
    skip: Vec<String>,
    pub(super) findings_per_rule: usize,
    steps: Option<u64>,
    pub(super) shortcuts: bool,
}

impl Default for ValidateOptions {
    fn default() -> Self {
        Self {
            only: Vec::new(),
            skip: Vec::new(),
            findings_per_rule: 1000,
            steps: None,
            shortcuts: true,
        }
    }
}

impl ValidateOptions {
    /// Every rule, with the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Runs the rules that match `pattern`, and none that no such call selects.
    #[must_use]
    pub fn only(mut self, pattern: impl Into<String>) -> Self {
        self.only.push(pattern.into());
        self
    }

    /// Leaves out the rules that match `pattern`, even if [`only`](Self::only) selects them.
    #[must_use]
    pub fn skip(mut self, pattern: impl Into<String>) -> Self {
        self.skip.push(pattern.into());
        self
    }

    /// Lists at most this many findings of each rule, and counts the rest. The default is 1,000.
    #[must_use]
    pub fn findings_per_rule(mut self, most: usize) -> Self {
        self.findings_per_rule = most;
        self
    }

    /// The steps that one rule may take over all its instances before it is skipped.
    /// The default is 50 million, and 500 more for each instance in the model.
    #[must_use]
    pub fn steps_per_rule(mut self, steps: u64) -> Self {
        self.steps = Some(steps);
        self
    }

    /// Runs every function of the schema from its published text, even those for which there is a
    /// faster equivalent. The findings are the same.
    #[must_use]
    pub fn without_shortcuts(mut self) -> Self {
        self.shortcuts = false;
        self
    }

    pub(super) fn steps(&self, model: &Model) -> u64 {
        self.steps.unwrap_or_else(|| default_steps(model))
    }

    pub(super) fn selects(&self, rule: &str) -> bool {
        let any = |patterns: &[String]| patterns.iter().any(|pattern| matches(pattern, rule));
        (self.only.is_empty() || any(&self.only)) && !any(&self.skip)
    }

    /// A misspelt `only` would otherwise pass any file.
    pub(super) fn check_patterns(&self, rules: impl Iterator<Item = String>) -> Result<()> {
        if self.only.is_empty() {
            return Ok(());
        }
        let rules: Vec<String> = rules.collect();
        let is_idle = |pattern: &&String| !rules.iter().any(|rule| matches(pattern, rule));
        let Some(pattern) = self.only.iter().find(is_idle) else {
            return Ok(());
        };
        let names = rules.iter().map(|rule| match pattern.contains('.') {
            true => rule,
            false => owner(rule),
        });
        let guess = did_you_mean(pattern, names);
        let remedy = guess.is_none().then_some(Remedy::Schema);
        let help = guess.unwrap_or_else(|| "a long form's rules need that long form".into());
        Err(
            Error::new(ErrorKind::NotFound, format!("no rule matches `{pattern}`"))
                .with_help(help)
                .with_remedy(remedy),
        )
    }
}

pub(super) fn default_steps(model: &Model) -> u64 {
    50_000_000 + 500 * model.len()
}

fn owner(rule: &str) -> &str {
    rule.split_once('.').map_or(rule, |(owner, _)| owner)
}

fn matches(pattern: &str, rule: &str) -> bool {
    let (pattern, rule) = (pattern.to_ascii_lowercase(), rule.to_ascii_lowercase());
    glob(&pattern, &rule) || glob(&pattern, owner(&rule))
}

fn glob(pattern: &str, text: &str) -> bool {
    let Some((front, last)) = pattern.rsplit_once('*') else {
        return pattern == text;
    };
    let mut pieces = front.split('*');
    let rest = pieces.next().and_then(|first| text.strip_prefix(first));
    (rest.and_then(|rest| pieces.try_fold(rest, |rest, piece| Some(rest.split_once(piece)?.1))))
        .is_some_and(|rest| rest.ends_with(last))
}
