use stepgraph_model::{BuildError, Error, ErrorKind, Remedy, Result, did_you_mean};
use stepgraph_query::express::default_steps;
use stepgraph_storage::Model;

stepgraph_query::options! {
    /// Which rules to run, and how far. By default, every rule.
    ///
    /// A *pattern* is a rule's name (`product.UR1`), or the part before the dot (`product`,
    /// `structure`). Letter case is ignored, and `*` stands for any text.
    pub struct ValidateOptions {
        /// Run only these rules, such as Software.UR1, or all those of Software.
        only: Vec<String> = Vec::new(),
        /// Leave these rules out.
        skip: Vec<String> = Vec::new(),
        /// List at most this many findings of each rule, and count the rest. The default is 1,000.
        findings_per_rule(most: usize => most): usize = 1000,
        /// The steps that one rule may take over all its instances before it is skipped.
        /// The default is 50 million, and 500 more for each instance in the model.
        steps_per_rule(steps: u64 => Some(steps)): Option<u64> = None,
        /// Run every function from its published text, even where a faster equivalent is known.
        without_shortcuts: bool = false,
    }
}

impl ValidateOptions {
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

    /// Runs every function of the schema from its published text, even those for which there is a
    /// faster equivalent. The findings are the same.
    #[must_use]
    pub fn without_shortcuts(mut self) -> Self {
        self.without_shortcuts = true;
        self
    }

    pub(crate) fn steps(&self, model: &Model) -> u64 {
        self.steps_per_rule.unwrap_or_else(|| default_steps(model))
    }

    pub(crate) fn selects(&self, rule: &str) -> bool {
        let any = |patterns: &[String]| patterns.iter().any(|pattern| matches(pattern, rule));
        (self.only.is_empty() || any(&self.only)) && !any(&self.skip)
    }

    /// A misspelt `only` would otherwise pass any file.
    pub(crate) fn check_patterns(&self, rules: impl Iterator<Item = String>) -> Result<()> {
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
        let error = Error::new(ErrorKind::NotFound, format!("no rule matches `{pattern}`"));
        Err(error.with_help(help).with_remedy(remedy))
    }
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
