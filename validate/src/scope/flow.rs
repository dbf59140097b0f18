//! How instances can travel through the code of one rule, whatever its conditions decide.
//!
//! A *site* is a variable or an expression, and holds instances, alone or in aggregates. Each
//! function has its sites once, so they hold what any of its calls would.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use stepgraph_model::express::Span;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::{Attribute, AttributeId, AttributeKind, EntityId, Named, Schema};
use stepgraph_query::express::compile::ir::{
    Builtin, Callee, Expr, Function, Place, Role, Statement, Step, Unit,
};
use stepgraph_query::express::compile::{Program, Snippet};
use stepgraph_storage::Model;

pub type Site = usize;

/// How the instances of one site give those of another.
#[derive(Clone, Copy)]
pub enum Link {
    Same,
    /// By the value of an explicit attribute, or of any.
    Value(Option<AttributeId>),
    /// As those that refer by an attribute, or by any.
    Referrers(Option<AttributeId>),
    /// As part of an instance that the code constructs.
    Wrapped,
}

#[derive(Default)]
pub struct Flow {
    /// By site, where its instances come from.
    pub sources: Vec<Vec<(Site, Link)>>,
    /// Where the rule starts: at `SELF`, or at the whole population of an entity.
    pub roots: Vec<(Site, Option<EntityId>)>,
}

/// What all flows of one model are built from.
pub struct Code<'a> {
    schema: &'a Schema,
    pub program: Arc<Program>,
    /// By name, the declarations of the entities that have instances, and all derivations.
    attributes: FxHashMap<&'a str, Vec<&'a Attribute>>,
}

impl<'a> Code<'a> {
    pub fn of(model: &'a Model, populated: impl Fn(EntityId) -> bool) -> Self {
        let (schema, mut attributes) = (&**model.schema(), FxHashMap::<_, Vec<_>>::default());
        for entity in schema.entity_ids() {
            for declared in schema.own_declarations(entity) {
                // An instance that the code constructs can derive, too.
                if populated(entity) || declared.derivation().is_some() {
                    let names = [
                        schema.source().word(declared.name),
                        schema.attribute_name(declared.id),
                    ];
                    let distinct = &names[..1 + usize::from(names[0] != names[1])];
                    (distinct.iter())
                        .for_each(|name| attributes.entry(*name).or_default().push(declared));
                }
            }
        }
        Self {
            schema,
            program: Program::of(schema),
            attributes,
        }
    }

    pub fn of_condition(&self, text: Span, owner: Named) -> Flow {
        let mut builder = Builder::new(self);
        let subject = builder.root(None);
        let owner = Some(owner);
        builder.snippet(
            Snippet {
                text,
                owner,
                result: None,
            },
            subject,
        );
        builder.flow
    }

    pub fn of_key(&self, attributes: &[AttributeId]) -> Flow {
        let mut builder = Builder::new(self);
        let subject = builder.root(None);
        for &attribute in attributes {
            builder.attribute(subject, self.schema.attribute_name(attribute));
        }
        builder.flow
    }

    pub fn of_global(&self, rule: &Function, position: usize) -> Flow {
        let mut builder = Builder::new(self);
        let frame = builder.open_frame(rule);
        builder.block(&rule.body, frame.result);
        builder.expression(&rule.conditions[position]);
        builder.flow
    }
}

/// The sites of one function.
#[derive(Clone, Copy)]
struct Frame {
    first_slot: Site,
    result: Site,
}

struct Builder<'c, 'a> {
    code: &'c Code<'a>,
    flow: Flow,
    /// For each level of nested functions, the site of its first slot.
    levels: Vec<Site>,
    functions: FxHashMap<Callee, Frame>,
    snippets: FxHashMap<Span, Frame>,
}

impl<'c, 'a> Builder<'c, 'a> {
    fn new(code: &'c Code<'a>) -> Self {
        Self {
            code,
            flow: Flow::default(),
            levels: Vec::new(),
            functions: FxHashMap::default(),
            snippets: FxHashMap::default(),
        }
    }

    fn site(&mut self) -> Site {
        self.flow.sources.push(Vec::new());
        self.flow.sources.len() - 1
    }

    fn root(&mut self, population: Option<EntityId>) -> Site {
        let site = self.site();
        self.flow.roots.push((site, population));
        site
    }

    /// `None` stands for what holds no instance.
    fn link(&mut self, from: Option<Site>, link: Link, to: Site) {
        self.flow.sources[to].extend(from.map(|from| (from, link)));
    }

    fn derive(&mut self, from: impl IntoIterator<Item = Option<Site>>, link: Link) -> Option<Site> {
        let sources: Vec<_> = from
            .into_iter()
            .flatten()
            .map(|from| (from, link))
            .collect();
        let site = (!sources.is_empty()).then(|| self.site())?;
        self.flow.sources[site] = sources;
        Some(site)
    }

    fn open_frame(&mut self, function: &Function) -> Frame {
        let (result, first_slot) = (self.site(), self.flow.sources.len());
        (self.flow.sources).resize(first_slot + function.slots, Vec::new());
        self.levels.resize(function.level, 0);
        self.levels.push(first_slot);
        Frame { first_slot, result }
    }

    /// `remember` gets the frame before the body is read, as that may call the function again.
    fn add_function(
        &mut self,
        function: &Function,
        remember: impl FnOnce(&mut Self, Frame),
    ) -> Frame {
        let outer = self.levels.clone();
        let frame = self.open_frame(function);
        remember(self, frame);
        stacker::maybe_grow(256 << 10, 2 << 20, || {
            self.block(&function.body, frame.result)
        });
        self.levels = outer;
        frame
    }

    /// Code that does not compile is skipped when it runs, and so reads nothing.
    fn snippet(&mut self, snippet: Snippet<'_>, subject: Site) -> Option<Site> {
        let frame = match self.snippets.get(&snippet.text) {
            Some(&frame) => frame,
            None => {
                let unit: Arc<Unit> = self.code.program.snippet(self.code.schema, snippet).ok()?;
                self.add_function(&unit.functions[0], |this, frame| {
                    this.snippets.insert(snippet.text, frame);
                })
            }
        };
        self.link(Some(subject), Link::Same, frame.first_slot);
        Some(frame.result)
    }

    fn call<'e>(
        &mut self,
        callee: Callee,
        arguments: impl Iterator<Item = &'e Expr>,
    ) -> Option<Frame> {
        let code = self.code;
        let unit = code.program.algorithm(code.schema, callee.algorithm).ok()?;
        let function = &unit.functions[callee.function];
        let frame = match self.functions.get(&callee) {
            Some(&frame) => frame,
            None => self.add_function(function, |this, frame| {
                this.functions.insert(callee, frame);
            }),
        };
        for (slot, argument) in arguments.take(function.parameters.len()).enumerate() {
            let argument = self.expression(argument);
            self.link(argument, Link::Same, frame.first_slot + slot);
        }
        Some(frame)
    }

    fn attribute(&mut self, of: Site, name: &str) -> Site {
        let (code, to) = (self.code, self.site());
        for declared in code.attributes.get(name).into_iter().flatten() {
            let (from, link) = match declared.kind {
                AttributeKind::Explicit => (Some(of), Link::Value(Some(declared.id))),
                AttributeKind::Inverse { attribute, .. } => {
                    (Some(of), Link::Referrers(Some(attribute)))
                }
                AttributeKind::Derived(text) => {
                    let (owner, result) =
                        (Some(Named::Entity(declared.entity)), Some(&declared.ty));
                    (
                        self.snippet(
                            Snippet {
                                text,
                                owner,
                                result,
                            },
                            of,
                        ),
                        Link::Same,
                    )
                }
            };
            self.link(from, link, to);
        }
        to
    }

    /// Comparing instances by value reads all that they lead to.
    fn read_whole(&mut self, operands: &[Option<Site>]) {
        if let Some(site) = self.derive(operands.iter().copied(), Link::Same) {
            self.link(Some(site), Link::Value(None), site);
        }
    }

    fn expressions<'e>(&mut self, all: impl IntoIterator<Item = &'e Expr>) -> Vec<Option<Site>> {
        all.into_iter().map(|each| self.expression(each)).collect()
    }

    fn expression(&mut self, expression: &Expr) -> Option<Site> {
        match expression {
            Expr::Literal(_) | Expr::Constant(_) => None,
            Expr::Variable(variable) => Some(self.levels[variable.level] + variable.slot),
            Expr::Population(entity) => Some(self.root(Some(*entity))),
            Expr::Path(start, steps) => {
                let start = self.expression(start);
                steps.iter().fold(start, |of, step| self.step(of, step))
            }
            Expr::Observed(inner, _) | Expr::Cast(_, inner) => self.expression(inner),
            Expr::Not(inner)
            | Expr::Negate(inner)
            | Expr::IsA(inner, _)
            | Expr::TypesAmong(inner, _) => self.expression(inner).and(None),
            Expr::Chain(first, rest) => {
                let operands =
                    self.expressions([&**first].into_iter().chain(rest.iter().map(|it| &it.1)));
                let by_value = rest
                    .iter()
                    .any(|it| matches!(it.0, Operator::Equal | Operator::NotEqual));
                if by_value && operands.iter().flatten().count() > 1 {
                    self.read_whole(&operands);
                }
                self.derive(operands.into_iter().filter(|_| !by_value), Link::Same)
            }
            Expr::Interval(parts, _) => {
                self.expressions(parts.iter());
                None
            }
            Expr::Aggregate(members) => {
                self.expressions(members.iter().filter_map(|(_, count)| count.as_ref()));
                let members = self.expressions(members.iter().map(|(member, _)| member));
                self.derive(members, Link::Same)
            }
            Expr::Query(query) => {
                let source = self.expression(&query.source);
                self.link(
                    source,
                    Link::Same,
                    self.levels[query.variable.level] + query.variable.slot,
                );
                self.expression(&query.condition);
                source
            }
            Expr::Call(callee, arguments) => Some(self.call(*callee, arguments.iter())?.result),
            Expr::Builtin(builtin, arguments) => {
                let arguments = self.expressions(arguments);
                self.builtin(*builtin, arguments)
            }
            Expr::Construct(_, arguments) => {
                let arguments = self.expressions(arguments);
                self.derive(arguments, Link::Wrapped)
            }
            Expr::UsedIn(target, role) => {
                let target = self.expression(target);
                match role {
                    Role::Any => self.derive([target], Link::Referrers(None)),
                    Role::Attribute(_, attribute) => {
                        self.derive([target], Link::Referrers(Some(*attribute)))
                    }
                    Role::Undeclared => None,
                }
            }
        }
    }

    fn builtin(&mut self, builtin: Builtin, arguments: Vec<Option<Site>>) -> Option<Site> {
        match builtin {
            Builtin::UsedIn | Builtin::RolesOf => {
                self.derive([arguments[0]], Link::Referrers(None))
            }
            Builtin::Nvl | Builtin::Insert | Builtin::Remove => self.derive(arguments, Link::Same),
            Builtin::ValueIn | Builtin::ValueUnique => {
                self.read_whole(&arguments);
                None
            }
            _ => None,
        }
    }

    fn step(&mut self, of: Option<Site>, step: &Step) -> Option<Site> {
        match step {
            Step::Attribute(site) => {
                Some(self.attribute(of?, self.code.schema.source().word(site.name)))
            }
            Step::Group(_) => of,
            Step::Index(first, last) => {
                self.expressions([first].into_iter().chain(last));
                of
            }
        }
    }

    fn assign(&mut self, place: &Place, value: Option<Site>) {
        let variable = self.levels[place.variable.level] + place.variable.slot;
        let mut of = Some(variable);
        for step in &place.steps {
            of = self.step(of, step);
        }
        let is_inside = place
            .steps
            .iter()
            .any(|step| matches!(step, Step::Attribute(_)));
        self.link(
            value,
            if is_inside { Link::Wrapped } else { Link::Same },
            variable,
        );
    }

    fn block(&mut self, statements: &[Statement], result: Site) {
        statements
            .iter()
            .for_each(|statement| self.statement(statement, result));
    }

    fn statement(&mut self, statement: &Statement, result: Site) {
        match statement {
            Statement::Assign(place, value) => {
                let value = self.expression(value);
                self.assign(place, value);
            }
            Statement::Extend(place, values) => {
                for value in self.expressions(values) {
                    self.assign(place, value);
                }
            }
            Statement::Call(callee, arguments) => {
                let frame = self.call(*callee, arguments.iter().map(|(argument, _)| argument));
                for (slot, (_, place)) in arguments.iter().enumerate() {
                    if let (Some(place), Some(frame)) = (place, frame) {
                        let parameter = (frame.first_slot + slot).min(self.flow.sources.len() - 1);
                        self.assign(place, Some(parameter));
                    }
                }
            }
            Statement::If(condition, then, otherwise) => {
                self.expression(condition);
                self.block(then, result);
                self.block(otherwise, result);
            }
            Statement::Case(selector, actions, otherwise) => {
                self.expression(selector);
                for (labels, action) in actions {
                    self.expressions(labels);
                    self.statement(action, result);
                }
                self.statement(otherwise, result);
            }
            Statement::Repeat(repeat) => {
                let bounds = repeat.counter.iter().flat_map(|(_, bounds)| bounds);
                self.expressions(bounds.chain(&repeat.while_true).chain(&repeat.until));
                self.block(&repeat.body, result);
            }
            Statement::Block(statements) => self.block(statements, result),
            Statement::Return(value) => {
                let value = self.expression(value);
                self.link(value, Link::Same, result);
            }
            Statement::Escape | Statement::Skip => {}
        }
    }
}
