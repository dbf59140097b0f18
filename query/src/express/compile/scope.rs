//! Functions, their variables, and what declared types tell the compiler.

use stepgraph_model::express::Span;
use stepgraph_model::express::ast::{self, Algorithm};
use stepgraph_model::schema::{AggregateKind, Bound, EntityId, Named, Schema, Type};
use stepgraph_model::{Error, ErrorKind, Result};

use super::ir::{Callee, Coercion, Expr, Function, Parameter, Place, Statement, Unit, Variable};
use super::program::{Program, Snippet};

/// An expression's declared type, where that is easily known. It tells apart attributes that
/// share a name in an entity with several supertypes.
pub(super) type Hint = Option<Type>;

pub(super) struct Binding<'s> {
    pub name: &'s str,
    pub variable: Variable,
    pub hint: Hint,
    pub is_assigned: bool,
}

pub(super) struct Compiler<'s> {
    pub schema: &'s Schema,
    pub program: &'s Program,
    /// Innermost last.
    pub bindings: Vec<Binding<'s>>,
    pub nested: Vec<(&'s str, Callee)>,
    /// The entity whose attributes need no `SELF.`.
    pub owner: Option<EntityId>,
    /// The entities after a global rule's `FOR`.
    pub populations: Vec<&'s str>,
    /// Whether this is the outside of a rule, where each part is evaluated once.
    pub observing: bool,
    /// The next free slot of the current function.
    next: Variable,
    functions: Vec<Function>,
}

pub(super) const SELF: Variable = Variable { level: 0, slot: 0 };

impl<'s> Compiler<'s> {
    pub fn new(schema: &'s Schema, program: &'s Program) -> Self {
        Self {
            schema,
            program,
            bindings: Vec::new(),
            nested: Vec::new(),
            owner: None,
            populations: Vec::new(),
            observing: false,
            next: SELF,
            functions: vec![Function::default()],
        }
    }

    pub fn snippet(mut self, snippet: Snippet<'_>) -> Result<Unit> {
        self.declare("self", snippet.owner.map(Type::Named));
        self.owner = self.entity_of(&snippet.owner.map(Type::Named));
        let result = self.coercion(snippet.result)?;
        self.observing = snippet.result.is_none();
        let value = self.value(&self.schema.source().expression(snippet.text)?)?;
        let function = Function {
            parameters: vec![Parameter {
                by_reference: false,
                coercion: None,
            }],
            slots: self.next.slot,
            body: vec![Statement::Return(value)],
            result,
            ..Function::default()
        };
        Ok(Unit {
            functions: vec![function],
        })
    }

    pub fn algorithm(mut self, algorithm: usize, parsed: &Algorithm) -> Result<Unit> {
        self.populations = (parsed.populations.iter().map(|&name| self.word(name))).collect();
        let function = 0;
        self.function(
            Callee {
                algorithm,
                function,
            },
            parsed,
        )?;
        Ok(Unit {
            functions: self.functions,
        })
    }

    fn function(&mut self, callee: Callee, parsed: &Algorithm) -> Result<()> {
        let (bindings, nested) = (self.bindings.len(), self.nested.len());
        let declared: Vec<Variable> = (parsed.parameters.iter().chain(&parsed.locals))
            .map(|variable| self.declare(self.word(variable.name), self.declared(&variable.ty)))
            .collect();
        for inner in &parsed.nested {
            let function = self.functions.len();
            (self.nested).push((self.word(inner.name), Callee { function, ..callee }));
            self.functions.push(Function::default());
        }
        for (position, inner) in parsed.nested.iter().enumerate() {
            let level = self.next.level + 1;
            let outer = std::mem::replace(&mut self.next, Variable { level, slot: 0 });
            self.function(self.nested[nested + position].1, inner)?;
            self.next = outer;
        }

        let mut function = Function::default();
        for parameter in &parsed.parameters {
            function.parameters.push(Parameter {
                by_reference: parameter.by_reference,
                coercion: self.coercion(self.declared(&parameter.ty).as_ref())?,
            });
        }
        let variables = &declared[parsed.parameters.len()..];
        for (local, &variable) in parsed.locals.iter().zip(variables) {
            if let Some(initial) = &local.initial {
                let place = Place {
                    variable,
                    steps: Vec::new(),
                    coercion: self.coercion(self.declared(&local.ty).as_ref())?,
                };
                (function.body).push(Statement::Assign(place, self.value(initial)?));
            }
        }
        function.body.extend(self.statements(&parsed.body)?);
        let result = parsed.result.as_ref().and_then(|ty| self.declared(ty));
        function.result = self.coercion(result.as_ref())?;
        for rule in &parsed.rules {
            self.observing = true;
            let condition = self.schema.source().expression(rule.expression)?;
            function.conditions.push(self.value(&condition)?);
        }
        (function.level, function.slots) = (self.next.level, self.next.slot);
        self.functions[callee.function] = function;
        self.bindings.truncate(bindings);
        self.nested.truncate(nested);
        Ok(())
    }

    pub fn word(&self, name: Span) -> &'s str {
        self.schema.source().word(name)
    }

    /// Gives `name` a slot. It is in scope until its binding is popped.
    pub fn declare(&mut self, name: &'s str, hint: Hint) -> Variable {
        let variable = self.next;
        self.next.slot += 1;
        self.bindings.push(Binding {
            name,
            variable,
            hint,
            is_assigned: false,
        });
        variable
    }

    pub fn binding(&self, name: &str) -> Option<&Binding<'s>> {
        self.bindings.iter().rfind(|binding| binding.name == name)
    }

    /// A long form may have pruned the type of a variable and kept the function.
    fn declared(&self, ty: &ast::Type<Span>) -> Hint {
        let ast::Type::Aggregate(aggregate) = ty else {
            let is_known = |name: &Span| self.schema.named(self.word(*name)).is_some();
            return match ty {
                ast::Type::Named(name) if !is_known(name) => None,
                _ => self.schema.resolve_type(ty).ok(),
            };
        };
        let element = self.declared(&aggregate.element).unwrap_or(Type::Generic);
        Some(Type::Aggregate(Box::new(aggregate.with_element(element))))
    }

    pub fn entity_of(&self, hint: &Hint) -> Option<EntityId> {
        match self.schema.resolved(hint.as_ref()?) {
            Type::Named(Named::Entity(entity)) => Some(*entity),
            _ => None,
        }
    }

    pub fn element_of(&self, hint: &Hint) -> Hint {
        match self.schema.resolved(hint.as_ref()?) {
            Type::Aggregate(aggregate) => Some(aggregate.element.clone()),
            _ => None,
        }
    }

    pub fn coercion(&mut self, ty: Option<&Type>) -> Result<Option<Coercion>> {
        let Some(Type::Aggregate(aggregate)) = ty.map(|ty| self.schema.resolved(ty)) else {
            return Ok(None);
        };
        // Only a written-out element type: a defined one may be an aggregate of itself.
        let element = Some(&aggregate.element).filter(|ty| matches!(ty, Type::Aggregate(_)));
        let is_local = matches!(ty, Some(Type::Aggregate(_)));
        let mut bound = |bound| match bound {
            Bound::Fixed(number) => Ok(Some(Expr::Literal(number.into()))),
            Bound::Computed(text) if is_local => self
                .value(&self.schema.source().expression(text)?)
                .map(Some),
            _ => Ok(None),
        };
        Ok(Some(Coercion {
            kind: aggregate.kind,
            lower: bound(aggregate.lower)?,
            upper: bound(aggregate.upper)?,
            element: (self.coercion(element)?.map(Box::new))
                .filter(|inner| inner.kind != AggregateKind::List || inner.element.is_some()),
        }))
    }

    pub fn fault(&self, span: Span, message: String) -> Error {
        self.schema.source().error(ErrorKind::Syntax, span, message)
    }
}

pub(super) fn bag_of(entity: EntityId) -> Hint {
    Some(Type::Aggregate(Box::new(ast::Aggregate {
        kind: AggregateKind::Bag,
        lower: Bound::Open,
        upper: Bound::Open,
        optional: false,
        unique: false,
        element: Type::Named(Named::Entity(entity)),
    })))
}
