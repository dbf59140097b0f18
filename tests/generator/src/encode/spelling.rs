//! The ways in which a file can name a place or an id. Each object gets one at random.

use super::Encoder;
use crate::{Id, Level, Usage};

/// What stands for a usage, besides the usage.
#[derive(Clone, Copy)]
pub struct Alias {
    pub instance: Id,
    /// It is of the kind that a specified occurrence is built from.
    is_nestable: bool,
}

macro_rules! extra {
    ($e:expr, $($body:tt)+) => { $e.out.extra(format_args!($($body)+)) };
}

impl Encoder<'_> {
    /// One of `count` ways; without a spelling, always the first.
    fn way(&mut self, count: u8) -> u8 {
        self.spelling.as_mut().map_or(0, |rng| rng.u8(..count))
    }

    /// An occurrence of the part `view`: a plain view, or an AP210 component.
    fn occurrence_view(&mut self, view: Id) -> Id {
        let (context, version) = (self.view_contexts["definition"], self.versions[&view]);
        match (self.is_mim(), self.way(2)) {
            (true, 0) => {
                let occurrence = extra!(self, "PRODUCT_DEFINITION('',$,#{version},#{context})");
                extra!(
                    self,
                    "PRODUCT_DEFINITION_RELATIONSHIP('','definition usage',$,#{view},#{occurrence})"
                );
                occurrence
            }
            (true, _) => extra!(
                self,
                "ASSEMBLY_COMPONENT('',$,#{version},#{context},'','definition usage',$,#{view},*,'',$,*)"
            ),
            (false, way) => {
                let entity =
                    ["DEFINITION_BASED_PRODUCT_OCCURRENCE", "ASSEMBLY_COMPONENT"][way as usize];
                extra!(self, "{entity}('',$,$,#{context},(),#{version},#{view})")
            }
        }
    }

    /// What a new usage of `child` ends at, if that is an occurrence.
    pub(super) fn usage_end(&mut self, child: Id) -> Option<Alias> {
        let (instance, is_nestable) = match (self.recipe.level, self.way(4)) {
            (Level::Mim, 1) => (self.occurrence_view(child), false),
            (Level::Mim, 2..) => (
                extra!(self, "PRODUCT_DEFINITION_OCCURRENCE('',$,$,#{child},$)"),
                true,
            ),
            (Level::LaterArm, 1..) => (self.occurrence_view(child), true),
            _ => return None,
        };
        Some(Alias {
            instance,
            is_nestable,
        })
    }

    /// `usage` itself or the occurrence at its end. Anything else stays as it is.
    pub fn usage_or_alias(&mut self, usage: Id) -> Id {
        match self.aliases.get(&usage).copied() {
            Some(alias) if self.way(2) == 1 => alias.instance,
            _ => usage,
        }
    }

    /// An instance that names this chain of one or two usages.
    pub fn spell(&mut self, place: &[Usage]) -> Id {
        let (first, last) = (place[0], place[place.len() - 1]);
        let usage = match place.len() {
            1 => first.instance,
            _ => match self.specified_occurrence(first, last) {
                Some(occurrence) => return occurrence,
                None => self.higher_usage(first, last),
            },
        };
        if !self.is_mim() || self.way(2) == 0 {
            return self.usage_or_alias(usage);
        }
        let occurrence = self.occurrence_view(last.child);
        extra!(
            self,
            "PRODUCT_DEFINITION_OCCURRENCE_RELATIONSHIP('',$,#{occurrence},#{usage})"
        );
        occurrence
    }

    fn specified_occurrence(&mut self, first: Usage, last: Usage) -> Option<Id> {
        let nestable = |usage: Usage| {
            self.aliases
                .get(&usage.instance)
                .filter(|it| it.is_nestable)
        };
        let (upper, lower) = (nestable(first)?.instance, nestable(last)?.instance);
        let (context, version) = (self.view_contexts["definition"], self.versions[&last.child]);
        (self.way(3) > 0).then(|| match self.is_mim() {
            true => extra!(
                self,
                "PRODUCT_DEFINITION_SPECIFIED_OCCURRENCE('',$,$,#{lower},$,#{upper})"
            ),
            false => extra!(
                self,
                "SPECIFIED_OCCURRENCE('',$,$,#{context},(),#{version},#{lower},#{upper})"
            ),
        })
    }

    fn higher_usage(&mut self, first: Usage, last: Usage) -> Id {
        let ends = format!("#{},#{}", first.parent, last.child);
        let usages = format!("#{},#{}", first.instance, last.instance);
        match (self.recipe.level, self.way(2)) {
            (Level::Mim, 0) => extra!(
                self,
                "SPECIFIED_HIGHER_USAGE_OCCURRENCE('','',$,{ends},$,{usages})"
            ),
            (Level::Mim, _) => extra!(
                self,
                "MULTI_LEVEL_REFERENCE_DESIGNATOR('','',$,*,*,$,({usages}))"
            ),
            (Level::Plcs, _) => extra!(
                self,
                "COMPONENT_UPPER_LEVEL_IDENTIFICATION($,$,$,{ends},$,$,{usages})"
            ),
            (Level::LaterArm, 0) => extra!(
                self,
                "COMPONENT_UPPER_LEVEL_IDENTIFICATION({ends},$,$,{usages})"
            ),
            (Level::LaterArm, _) => {
                extra!(self, "MULTI_LEVEL_REFERENCE_DESIGNATOR(*,*,$,$,({usages}))")
            }
        }
    }

    /// What to write for the id, or the name, of `object`: the text, or a placeholder for it.
    pub(super) fn word(&mut self, object: Id, role: &str, text: &str) -> String {
        if self.way(2) == 0 {
            return text.to_owned();
        }
        if self.is_mim() {
            let role = extra!(self, "IDENTIFICATION_ROLE('{role}',$)");
            extra!(
                self,
                "APPLIED_IDENTIFICATION_ASSIGNMENT('{text}',#{role},(#{object}))"
            );
        } else {
            let assignment = extra!(
                self,
                "IDENTIFICATION_ASSIGNMENT('{text}','/IGNORE',$,(#{object}))"
            );
            let class = extra!(self, "CLASS('urn:plcs:rdl:std:Item_{role}','/IGNORE',$)");
            extra!(
                self,
                "CLASSIFICATION_ASSIGNMENT(#{class},(#{assignment}),'/IGNORE')"
            );
        }
        "/IGNORE".to_owned()
    }

    /// A connection whose ends are places, and no connectors.
    pub fn part_connection(&mut self, from: Id, to: Id) -> Id {
        let connection = self.out.upcoming_id();
        let id = self.word(connection, "code", &format!("W{}", self.out.numbered));
        record!(
            self,
            mim("INTERFACE_CONNECTION('duct',$)"),
            plcs("INTERFACE_CONNECTION('{id}',$,'duct',#{from},#{to})")
        );
        record!(self, mim("ID_ATTRIBUTE('{id}',#{connection})"));
        for (role, end) in [("connecting", from), ("connected", to)] {
            let role = record!(self, mim("OBJECT_ROLE('{role}',$)"));
            let assignment = record!(
                self,
                mim("APPLIED_GROUP_ASSIGNMENT(#{connection},(#{end}))")
            );
            record!(self, mim("ROLE_ASSOCIATION(#{role},#{assignment})"));
        }
        connection
    }
}
