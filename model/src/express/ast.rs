//! Syntax trees. A name is the [`Span`] where it is written.
//!
//! Runs of operators and of qualifiers are flat lists, so that a tree is no deeper than
//! [`NESTING`](super::NESTING) allows and can be walked by recursion.

use super::Span;

/// What the schemas of one text declare, taken together.
#[derive(Debug, Default)]
pub struct Declarations {
    pub schemas: Vec<Span>,
    pub interfaces: Vec<Interface>,
    pub constants: Vec<Constant>,
    pub types: Vec<TypeDecl>,
    pub entities: Vec<EntityDecl>,
    pub subtype_constraints: Vec<SubtypeConstraint>,
    pub algorithms: Vec<AlgorithmDecl>,
}

/// `USE FROM` or `REFERENCE FROM`.
#[derive(Debug)]
pub struct Interface {
    pub schema: Span,
    /// `original AS alias`.
    pub aliases: Vec<(Span, Span)>,
}

#[derive(Debug)]
pub struct Constant {
    pub name: Span,
    pub ty: Type<Span>,
    pub expression: Span,
}

/// A type as written; `N` is how it names entities and defined types.
#[derive(Clone, Debug, PartialEq)]
pub enum Type<N> {
    Integer,
    Real,
    Number,
    Boolean,
    Logical,
    String(Option<Width>),
    Binary(Option<Width>),
    Named(N),
    Aggregate(Box<Aggregate<N>>),
    /// `GENERIC` or `GENERIC_ENTITY`.
    Generic,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Width {
    pub size: Bound,
    pub fixed: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Aggregate<N> {
    pub kind: AggregateKind,
    pub lower: Bound,
    pub upper: Bound,
    pub optional: bool,
    pub unique: bool,
    pub element: Type<N>,
}

impl<N> Aggregate<N> {
    /// The same aggregate of another type.
    pub fn with_element<M>(&self, element: Type<M>) -> Aggregate<M> {
        Aggregate {
            kind: self.kind,
            lower: self.lower,
            upper: self.upper,
            optional: self.optional,
            unique: self.unique,
            element,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AggregateKind {
    Array,
    Bag,
    List,
    Set,
    /// `AGGREGATE`: any of the others.
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bound {
    Fixed(i64),
    /// `?`, or not written.
    Open,
    /// An expression, which may read the instance's attributes.
    Computed(Span),
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: Span,
    pub body: TypeBody,
    pub rules: Vec<WhereRule>,
}

#[derive(Debug)]
pub enum TypeBody {
    Alias(Type<Span>),
    Select(Choices),
    Enumeration(Choices),
}

#[derive(Debug)]
pub struct Choices {
    pub extensible: bool,
    pub based_on: Option<Span>,
    pub names: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct WhereRule {
    pub label: Option<Span>,
    pub expression: Span,
}

#[derive(Debug, Default)]
pub struct EntityDecl {
    pub name: Span,
    pub is_abstract: bool,
    pub constraint: Option<Subtypes<Span>>,
    pub supertypes: Vec<Span>,
    pub attributes: Vec<AttributeDecl>,
    pub unique: Vec<UniqueDecl>,
    pub rules: Vec<WhereRule>,
}

/// A supertype expression: which subtypes one instance may combine.
#[derive(Clone, Debug)]
pub enum Subtypes<N> {
    Entity(N),
    OneOf(Vec<Subtypes<N>>),
    And(Vec<Subtypes<N>>),
    AndOr(Vec<Subtypes<N>>),
}

#[derive(Debug)]
pub struct SubtypeConstraint {
    pub entity: Span,
    pub is_abstract: bool,
    pub total_over: Vec<Span>,
    pub constraint: Option<Subtypes<Span>>,
}

/// `name`, or `SELF\entity.name`.
#[derive(Clone, Copy, Debug)]
pub struct AttributeRef {
    pub entity: Option<Span>,
    pub name: Span,
}

#[derive(Debug)]
pub struct AttributeDecl {
    /// Qualified by an entity if this redeclares an inherited attribute.
    pub target: AttributeRef,
    pub renamed: Option<Span>,
    pub ty: Type<Span>,
    pub optional: bool,
    pub role: Role,
}

#[derive(Clone, Copy, Debug)]
pub enum Role {
    Explicit,
    Derived(Span),
    Inverse(AttributeRef),
}

#[derive(Debug)]
pub struct UniqueDecl {
    pub label: Option<Span>,
    pub attributes: Vec<AttributeRef>,
    pub text: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AlgorithmKind {
    Function,
    Procedure,
    Rule,
}

/// An algorithm that has been found but not parsed.
#[derive(Clone, Copy, Debug)]
pub struct AlgorithmDecl {
    pub kind: AlgorithmKind,
    pub name: Span,
    pub text: Span,
}

/// A function, a procedure or a global rule.
#[derive(Debug)]
pub struct Algorithm {
    pub name: Span,
    pub parameters: Vec<Variable>,
    pub result: Option<Type<Span>>,
    /// The entities after a rule's `FOR`.
    pub populations: Vec<Span>,
    pub nested: Vec<Algorithm>,
    /// Local constants and variables, in order.
    pub locals: Vec<Variable>,
    pub body: Vec<Statement>,
    pub rules: Vec<WhereRule>,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Span,
    pub ty: Type<Span>,
    /// A `VAR` parameter.
    pub by_reference: bool,
    pub initial: Option<Expr>,
}

#[derive(Debug)]
pub enum Statement {
    Assign(Expr, Expr),
    Call(Span, Vec<Expr>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    Case {
        selector: Expr,
        actions: Vec<(Vec<Expr>, Statement)>,
        otherwise: Option<Box<Statement>>,
    },
    Repeat(Box<Repeat>),
    Alias(Span, Expr, Vec<Statement>),
    Block(Vec<Statement>),
    Return(Option<Expr>),
    Escape,
    Skip,
}

#[derive(Debug)]
pub struct Repeat {
    pub counter: Option<Counter>,
    pub while_true: Option<Expr>,
    pub until: Option<Expr>,
    pub body: Vec<Statement>,
}

#[derive(Debug)]
pub struct Counter {
    pub name: Span,
    pub from: Expr,
    pub to: Expr,
    pub by: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Integer(i64),
    Real(f64),
    Text(String),
    /// The bits, as `0` and `1`.
    Binary(String),
    /// `?`.
    Indeterminate,
    /// A variable, attribute, constant or enumeration item; also `SELF`, `TRUE`, `PI` and the like.
    Name(Span),
    /// A function call or an entity constructor.
    Call(Span, Vec<Expr>),
    Qualified(Box<Expr>, Vec<Qualifier>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// `{low < item <= high}`.
    Interval(Box<[Expr; 3]>, [Operator; 2]),
    /// Members, each with its repetition count.
    Aggregate(Vec<(Expr, Option<Expr>)>),
    /// `QUERY(variable <* source | condition)`.
    Query(Span, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Debug)]
pub enum Qualifier {
    Attribute(Span),
    Group(Span),
    Index(Expr, Option<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Same,
    NotSame,
    In,
    Like,
    Add,
    Subtract,
    Or,
    Xor,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    /// `||`, which builds a complex instance.
    Join,
    Power,
}
