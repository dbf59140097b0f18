//! Turns the token tree into steps, by pairing each operator with its operand.

use std::ops::Range;

use rustc_hash::FxHashMap;
use stepgraph_model::{BuildError, BuildLocation, Error, Location, Result, Value, limits};

use super::ast::{AttributeRef, Index, Name, NameUse, Step, TemplateKind};
use super::comparison::{Comparison, Relation};
use super::lexer::{Angles, Operator, Token, syntax_error};
use super::nesting::{Element, Kind, elements};
use super::{MAX_BYTES, MAX_DEPTH, MAX_STEPS};

/// A path that is well formed. Its names are checked when it is compiled for a model.
#[derive(Clone, Debug)]
pub struct Path {
    pub text: String,
    pub steps: Vec<Step>,
}

impl Path {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_BYTES {
            return Err(limits::exceeded(MAX_BYTES, "bytes in a path"));
        }
        // What has a meaning in the standard's notation keeps it, as `<a.x> 'text'` does.
        Self::read(text, Angles::AsInTheStandard).or_else(|_| Self::read(text, Angles::Compare))
    }

    fn read(text: &str, angles: Angles) -> Result<Self> {
        let elements = elements(text, angles)?;
        if elements.is_empty() {
            return Err(syntax_error(text, 0..0, "the path is empty"));
        }
        let mut parser = Parser {
            text,
            name_uses: FxHashMap::default(),
            size: 0,
        };
        parser.note_name_uses(&elements);
        let steps = parser.closed(&elements, Open::default(), 0)?;
        let text = text.to_owned();
        Ok(Self { text, steps })
    }
}

/// What has been read and still waits for its operand.
#[derive(Clone, Default)]
struct Open {
    operator: Option<(Operator, Range<usize>)>,
    /// The left side of a comparison.
    compared: Option<AttributeRef>,
    /// Tests written between an operator and its operand, which apply to what is arrived at.
    deferred: Vec<Step>,
}

impl Open {
    fn operator(&self) -> Option<Operator> {
        self.operator.as_ref().map(|(operator, _)| *operator)
    }

    fn close(&mut self, steps: &mut Vec<Step>) {
        steps.append(&mut std::mem::take(self).deferred);
    }
}

struct Parser<'t> {
    text: &'t str,
    /// A name is often repeated, and one use with a SELECT operator speaks for all of them.
    name_uses: FxHashMap<String, NameUse>,
    size: usize,
}

fn operator_of(element: Option<&Element>) -> Option<Operator> {
    match element?.kind {
        Kind::Token(Token::Operator(operator)) => Some(operator),
        _ => None,
    }
}

fn is_name(element: Option<&Element>) -> bool {
    element.is_some_and(|it| matches!(it.kind, Kind::Token(Token::Name(_))))
}

/// Whether `<-` follows the first element, which is a name and may be repeated.
fn is_referred_to(elements: &[Element]) -> bool {
    let is_same = |it: &&Element| matches!((&it.kind, &elements[0].kind), (Kind::Token(a), Kind::Token(b)) if a == b);
    operator_of(elements.iter().take(3).find(|it| !is_same(it))) == Some(Operator::ReferredBy)
}

/// The operator that is left waiting at the end of a section.
fn trailing_operator(section: &[Element]) -> Option<Operator> {
    let is_constraint = |it: &&Element| matches!(it.kind, Kind::Constraint { .. });
    let last = section.iter().rfind(|it| !is_constraint(it))?;
    match &last.kind {
        Kind::Required(sections) | Kind::Alternatives(sections) => {
            sections.iter().find_map(|it| trailing_operator(it))
        }
        _ => operator_of(Some(last)),
    }
}

/// Whether the elements begin by naming `attribute` again.
fn restates(elements: &[Element], attribute: &AttributeRef) -> bool {
    match elements.first().map(|it| &it.kind) {
        Some(Kind::Token(Token::Attribute(next))) => {
            next.entity == attribute.entity && next.field == attribute.field
        }
        Some(Kind::Constraint { body, .. }) => restates(body, attribute),
        Some(Kind::Alternatives(sections) | Kind::Required(sections)) => {
            sections.iter().all(|it| restates(it, attribute))
        }
        _ => false,
    }
}

impl Parser<'_> {
    fn note_name_uses(&mut self, elements: &[Element]) {
        for (at, element) in elements.iter().enumerate() {
            let back = |distance: usize| elements.get(at.wrapping_sub(distance));
            match &element.kind {
                Kind::Token(Token::Name(name)) => {
                    let name_use =
                        match (operator_of(back(1)), operator_of(elements.get(at + 1))) {
                            (Some(Operator::ExtensionOf), _)
                            | (_, Some(Operator::ExtendedInto)) => NameUse::Base,
                            (Some(Operator::ExtendedInto), _)
                            | (_, Some(Operator::ExtensionOf)) => NameUse::Extension,
                            (_, Some(Operator::Equal)) if is_name(elements.get(at + 2)) => {
                                NameUse::Extension
                            }
                            // `a = item item <- b.x` enters a SELECT from one of its members.
                            (Some(Operator::Equal), _)
                                if is_name(back(2)) && is_referred_to(&elements[at..]) =>
                            {
                                NameUse::Extension
                            }
                            _ => continue,
                        };
                    let known = self.name_uses.entry(name.text.clone()).or_insert(name_use);
                    if name_use == NameUse::Base {
                        *known = name_use;
                    }
                }
                Kind::Token(_) => {}
                Kind::Constraint { body, .. } | Kind::Repeated(body) => self.note_name_uses(body),
                Kind::Required(sections) | Kind::Alternatives(sections) => {
                    sections.iter().for_each(|it| self.note_name_uses(it));
                }
            }
        }
    }

    fn error(&self, span: &Range<usize>, message: impl Into<String>) -> Error {
        syntax_error(self.text, span.clone(), message)
    }

    fn lacks_operand(&self, open: &Open) -> Option<Error> {
        let (operator, span) = open.operator.as_ref()?;
        let wanted = match operator {
            Operator::ReferredBy => "an attribute such as `entity.attribute`",
            Operator::Equal => "a value or a type",
            Operator::NotEqual => "a value",
            Operator::Compare(Relation::Contains) => "a string in quotes",
            Operator::Compare(_) => "a number or a string",
            _ => "an entity or a type",
        };
        let symbol = &self.text[span.clone()];
        Some(self.error(span, format!("{wanted} has to follow `{symbol}`")))
    }

    /// Steps that have to leave no operator waiting.
    fn closed(&mut self, elements: &[Element], open: Open, depth: usize) -> Result<Vec<Step>> {
        let (steps, open) = self.sequence(elements, open, depth)?;
        self.lacks_operand(&open).map_or(Ok(steps), Err)
    }

    fn sequence(
        &mut self,
        mut rest: &[Element],
        mut open: Open,
        depth: usize,
    ) -> Result<(Vec<Step>, Open)> {
        let mut steps = Vec::new();
        while let Some((element, after)) = rest.split_first() {
            rest = after;
            self.size += 1;
            if self.size > MAX_STEPS || depth > MAX_DEPTH {
                let error = match depth > MAX_DEPTH {
                    true => limits::exceeded(MAX_DEPTH, "sections inside one another"),
                    false => limits::exceeded(MAX_STEPS, "steps in a path"),
                };
                return Err(error.at(Location::in_text(self.text, element.span.clone())));
            }
            match &element.kind {
                Kind::Token(Token::Attribute(attribute)) => {
                    rest = self.attribute(attribute, rest, &mut open, &mut steps, depth)?;
                }
                Kind::Token(token) => self.token(token, &element.span, &mut open, &mut steps)?,
                Kind::Constraint { body, negated } => {
                    let step = constraint(self.closed(body, Open::default(), depth + 1)?, *negated);
                    match open.operator {
                        Some(_) => open.deferred.push(step),
                        None => steps.push(step),
                    }
                }
                Kind::Repeated(body) => {
                    let (body, left_open) = self.sequence(body, open, depth + 1)?;
                    steps.push(Step::Repeat(body));
                    open = left_open;
                }
                Kind::Required(sections) | Kind::Alternatives(sections) => {
                    let required = matches!(element.kind, Kind::Required(_));
                    let shares_rest = sections.iter().any(|it| trailing_operator(it).is_some());
                    let shared = if shares_rest {
                        std::mem::take(&mut rest)
                    } else {
                        &[]
                    };
                    let open = std::mem::take(&mut open);
                    let mut parsed = Vec::new();
                    for section in sections {
                        let whole = [section, shared].concat();
                        parsed.push(self.closed(&whole, open.clone(), depth + 1)?);
                    }
                    if required || parsed.len() == 1 {
                        let first = parsed.remove(0);
                        steps.extend(parsed.into_iter().map(Step::holds).chain(first));
                    } else {
                        steps.push(Step::Any(parsed));
                    }
                }
            }
        }
        Ok((steps, open))
    }

    /// Returns the elements that remain.
    fn attribute<'e>(
        &mut self,
        attribute: &AttributeRef,
        mut rest: &'e [Element],
        open: &mut Open,
        steps: &mut Vec<Step>,
        depth: usize,
    ) -> Result<&'e [Element]> {
        match open.operator() {
            Some(Operator::ReferredBy) => {
                steps.push(Step::Backward(attribute.clone()));
                open.close(steps);
                return Ok(rest);
            }
            Some(Operator::Equal | Operator::NotEqual) if open.compared.is_some() => {
                let message = "an attribute can be compared with a value, not with an attribute";
                return Err(self.error(&attribute.entity.span, message));
            }
            Some(Operator::Compare(_)) => return self.lacks_operand(open).map_or(Ok(rest), Err),
            _ => open.close(steps),
        }
        // `a.x {a.x = 'v'}` constrains the `a`, before the hop.
        while matches!(rest.first(), Some(it) if matches!(it.kind, Kind::Constraint { .. }))
            && restates(rest, attribute)
        {
            steps.extend(self.closed(&rest[..1], Open::default(), depth)?);
            rest = &rest[1..];
        }
        match operator_of(rest.first()) {
            Some(Operator::Equal | Operator::NotEqual | Operator::Compare(_)) => {
                open.compared = Some(attribute.clone())
            }
            None if restates(rest, attribute) => {}
            _ => steps.push(Step::Forward(attribute.clone())),
        }
        Ok(rest)
    }

    fn token(
        &mut self,
        token: &Token,
        span: &Range<usize>,
        open: &mut Open,
        steps: &mut Vec<Step>,
    ) -> Result<()> {
        let step = match (token, open.operator()) {
            (Token::Operator(operator), None) => {
                open.operator = Some((*operator, span.clone()));
                return Ok(());
            }
            (_, Some(Operator::Compare(relation))) => {
                let comparison = match token {
                    Token::Literal(value) => Comparison::new(relation, value),
                    _ => None,
                };
                let Some(comparison) = comparison else {
                    return self.lacks_operand(open).map_or(Ok(()), Err);
                };
                on_attribute(open.compared.take(), Step::Compare(comparison))
            }
            (Token::Member(index), _) => {
                let read = steps.iter_mut().rev().find_map(|step| match step {
                    Step::Forward(attribute) | Step::ForwardEquals(attribute, _) => Some(attribute),
                    _ => None,
                });
                match read {
                    Some(attribute) => attribute.indices.push(*index),
                    None if *index == Index::Any => {}
                    None => return Err(self.error(span, "an index has to follow an attribute")),
                }
                return Ok(());
            }
            (Token::Literal(value), Some(operator @ (Operator::Equal | Operator::NotEqual))) => {
                comparison(open.compared.take(), value.clone(), operator)
            }
            (Token::Name(name), Some(operator @ Operator::NotEqual)) if open.compared.is_some() => {
                let item = Value::Enum(name.text.to_ascii_uppercase());
                comparison(open.compared.take(), item, operator)
            }
            (Token::Name(name), Some(Operator::NotEqual)) => Step::Where {
                steps: vec![self.type_test(name)],
                negated: true,
            },
            // `<- a a.x` names the referrer early.
            (Token::Name(name), Some(Operator::ReferredBy)) => {
                open.deferred.push(self.type_test(name));
                return Ok(());
            }
            (Token::Name(name), _) => match open.compared.take() {
                Some(attribute) => Step::ForwardEquals(attribute, name.clone()),
                None => self.type_test(name),
            },
            (Token::Literal(value), None) if !steps.is_empty() => Step::Constant(value.clone()),
            (Token::Literal(_), None) => {
                let message = "a value needs something to be compared with, as in `a.x = 'text'`";
                return Err(self.error(span, message));
            }
            (_, Some(Operator::ReferredBy | Operator::NotEqual))
            | (Token::Operator(_) | Token::Literal(_) | Token::Label | Token::Attribute(_), _)
            | (Token::Open(_) | Token::Close(_) | Token::Not | Token::Star, _) => {
                let out_of_place = || self.error(span, "this is out of place");
                return Err(self.lacks_operand(open).unwrap_or_else(out_of_place));
            }
            (Token::Instance(id), _) => match open.compared.take() {
                Some(attribute) => Step::holds(vec![Step::Forward(attribute), Step::Instance(*id)]),
                None => Step::Instance(*id),
            },
            (Token::Template(template), operator) => {
                steps.extend(open.compared.take().map(Step::Forward));
                let step = Step::Template(template.clone());
                match operator.is_none() && template.kind == TemplateKind::Subtype {
                    true => join_subtypes(steps, step),
                    false => step,
                }
            }
        };
        steps.push(step);
        open.close(steps);
        Ok(())
    }

    fn type_test(&self, name: &Name) -> Step {
        let name_use = self.name_uses.get(&name.text).copied();
        Step::Is(name.clone(), name_use.unwrap_or(NameUse::Plain))
    }
}

/// A comparison is a constraint already, and braces around it add nothing.
fn constraint(mut steps: Vec<Step>, negated: bool) -> Step {
    if let [
        Step::Where {
            steps: inner,
            negated: false,
        },
    ] = &mut steps[..]
    {
        steps = std::mem::take(inner);
    }
    Step::Where { steps, negated }
}

fn comparison(attribute: Option<AttributeRef>, value: Value, operator: Operator) -> Step {
    let negated = operator == Operator::NotEqual;
    on_attribute(attribute, Step::Equals { value, negated })
}

fn on_attribute(attribute: Option<AttributeRef>, test: Step) -> Step {
    match attribute {
        Some(attribute) => Step::holds(vec![Step::Forward(attribute), test]),
        None => test,
    }
}

/// `/SUBTYPE(A)/ /SUBTYPE(B)/` is a union.
fn join_subtypes(steps: &mut Vec<Step>, next: Step) -> Step {
    let is_subtype =
        |it: &[Step]| matches!(it, [Step::Template(it)] if it.kind == TemplateKind::Subtype);
    let mut sections = match steps.last() {
        Some(Step::Any(sections)) if sections.iter().all(|it| is_subtype(it)) => sections.clone(),
        Some(last) if is_subtype(std::slice::from_ref(last)) => vec![vec![last.clone()]],
        _ => return next,
    };
    steps.pop();
    sections.push(vec![next]);
    Step::Any(sections)
}
