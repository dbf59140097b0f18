//! EXPRESS code with its names resolved.

use stepgraph_model::express::Span;
use stepgraph_model::express::ast::Operator;
use stepgraph_model::schema::{AggregateKind, AttributeId, EntityId, Named, TypeId};

use crate::express::value::Val;

/// One algorithm or one free-standing expression, with the functions declared inside it.
pub struct Unit {
    /// The outermost comes first.
    pub functions: Vec<Function>,
}

#[derive(Default)]
pub struct Function {
    /// How many functions it lies inside.
    pub level: usize,
    /// They fill the first slots. An expression's only one is `SELF`.
    pub parameters: Vec<Parameter>,
    pub slots: usize,
    pub body: Vec<Statement>,
    pub result: Option<Coercion>,
    /// A global rule's `WHERE` clause.
    pub conditions: Vec<Expr>,
}

pub struct Parameter {
    pub by_reference: bool,
    pub coercion: Option<Coercion>,
}

/// What a declared type does to an aggregate that is assigned to it.
#[derive(Clone)]
pub struct Coercion {
    pub kind: AggregateKind,
    pub lower: Option<Expr>,
    pub upper: Option<Expr>,
    pub element: Option<Box<Coercion>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Variable {
    pub level: usize,
    pub slot: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Callee {
    /// A position in `Schema::algorithms`.
    pub algorithm: usize,
    /// A position in its unit.
    pub function: usize,
}

#[derive(Clone)]
pub enum Expr {
    Literal(Val),
    Variable(Variable),
    /// A position in `Schema::constants`.
    Constant(usize),
    Population(EntityId),
    Path(Box<Expr>, Vec<Step>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Interval(Box<[Expr; 3]>, [Operator; 2]),
    Aggregate(Vec<(Expr, Option<Expr>)>),
    Query(Box<Query>),
    Call(Callee, Vec<Expr>),
    Builtin(Builtin, Vec<Expr>),
    Construct(EntityId, Vec<Expr>),
    /// `length_measure(1.0)`.
    Cast(TypeId, Box<Expr>),
    /// `'S.X' IN TYPEOF(value)`, with no strings at run time.
    IsA(Box<Expr>, TypeName),
    /// `['S.X', 'S.Y'] * TYPEOF(value)`.
    TypesAmong(Box<Expr>, Vec<(TypeName, Val)>),
    UsedIn(Box<Expr>, Role),
    /// A part of a rule whose value a finding shows.
    Observed(Box<Expr>, Observation),
}

#[derive(Clone, Copy)]
pub enum Observation {
    Value(Span),
    /// The `q` of `SIZEOF(q) = 0`.
    Offenders,
}

#[derive(Clone)]
pub struct Query {
    pub variable: Variable,
    pub source: Expr,
    pub condition: Expr,
}

#[derive(Clone)]
pub enum Step {
    Attribute(AttributeSite),
    Group(EntityId),
    Index(Expr, Option<Expr>),
}

/// One place in the text that names an attribute.
#[derive(Clone, Copy)]
pub struct AttributeSite {
    pub name: Span,
    /// What the declared types say it is. An instance that lacks it is searched by name.
    pub declared: Option<AttributeId>,
}

/// What a string that is compared with `TYPEOF` stands for.
#[derive(Clone, Copy)]
pub enum TypeName {
    Named(Named),
    Simple(&'static str),
    /// Long forms keep the names of entities that they pruned.
    Undeclared,
}

/// The second argument of `USEDIN`.
#[derive(Clone, Copy)]
pub enum Role {
    Any,
    Attribute(EntityId, AttributeId),
    Undeclared,
}

#[derive(Clone)]
pub struct Place {
    pub variable: Variable,
    pub steps: Vec<Step>,
    pub coercion: Option<Coercion>,
}

pub enum Statement {
    Assign(Place, Expr),
    /// `x := x + a + b`, which must not copy `x`.
    Extend(Place, Vec<Expr>),
    /// With the places that `VAR` parameters go back to.
    Call(Callee, Vec<(Expr, Option<Place>)>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case(Expr, Vec<(Vec<Expr>, Statement)>, Box<Statement>),
    Repeat(Box<Repeat>),
    Block(Vec<Statement>),
    Return(Expr),
    Escape,
    Skip,
}

pub struct Repeat {
    /// From, to and by.
    pub counter: Option<(Variable, [Expr; 3])>,
    pub while_true: Option<Expr>,
    pub until: Option<Expr>,
    pub body: Vec<Statement>,
}

#[derive(Clone, Copy)]
pub enum Builtin {
    Real(fn(f64) -> f64),
    Abs,
    Atan,
    Exists,
    Format,
    HiBound,
    HiIndex,
    Insert,
    Length,
    LoBound,
    LoIndex,
    Nvl,
    Odd,
    Remove,
    RolesOf,
    SizeOf,
    TypeOf,
    UsedIn,
    Value,
    ValueIn,
    ValueUnique,
    /// `name IN TYPEOF(value)`, where the name is computed.
    InTypeOf,
}

/// A published function that has a faster equivalent.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shortcut {
    UsingRepresentations,
    ItemInContext,
}
