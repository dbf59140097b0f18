//! The options of a question, both as a typed struct and by name.

use std::collections::BTreeMap;

/// What a front end asks of a [`Question`](super::Question).
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    /// What it is about: an item, a path or the name of a type.
    pub subject: Option<String>,
    /// By the names of the question's parameters. One that is left out has its default.
    pub options: BTreeMap<String, Argument>,
}

impl Request {
    /// The subject, or else the empty text.
    pub fn subject(&self) -> &str {
        self.subject.as_deref().unwrap_or_default()
    }
}

/// The value of an option.
#[derive(Clone, Debug, PartialEq, serde::Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Argument {
    /// On or off.
    Flag(bool),
    /// A whole number.
    Count(usize),
    /// An item.
    Text(String),
    /// Items, patterns or columns.
    List(Vec<String>),
}

/// An option that a question takes.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name, in snake case.
    pub name: &'static str,
    /// What it does, in a sentence or two.
    pub help: &'static str,
    /// What its value is.
    pub kind: ParameterKind,
}

/// What the value of an option is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParameterKind {
    /// An [`Argument::Flag`].
    Flag,
    /// An [`Argument::Count`].
    Count,
    /// An [`Argument::Text`] that names an item.
    Item,
    /// An [`Argument::List`] of items.
    Items,
    /// An [`Argument::List`] of patterns for the names of rules.
    Rules,
    /// An [`Argument::List`] of columns, each a path with or without a name.
    Columns,
}

#[derive(Clone, Debug, Default)]
pub struct Columns(pub Vec<String>);

impl Columns {
    pub fn of(columns: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(columns.into_iter().map(Into::into).collect())
    }
}

/// A struct that [`options!`](crate::options) made.
pub trait Options {
    const PARAMETERS: &[Parameter];

    /// Reads a request that has been checked against the parameters.
    fn of(request: &Request) -> Self;
}

/// A type that holds the value of an option.
pub trait Setting {
    const KIND: ParameterKind;

    fn read(&mut self, argument: &Argument);

    /// The parameter that a field of this type stands for.
    const PARAMETER: Parameter = Parameter {
        name: "",
        help: "",
        kind: Self::KIND,
    };
}

macro_rules! settings {
    ($($held:ty, $kind:ident, $variant:ident($value:ident) => $converted:expr;)*) => {$(
        impl Setting for $held {
            const KIND: ParameterKind = ParameterKind::$kind;

            fn read(&mut self, argument: &Argument) {
                if let Argument::$variant($value) = argument.clone() {
                    *self = $converted;
                }
            }
        }
    )*};
}

settings! {
    bool, Flag, Flag(on) => on;
    usize, Count, Count(count) => count;
    Option<usize>, Count, Count(count) => Some(count);
    Option<u64>, Count, Count(count) => Some(count as u64);
    Option<String>, Item, Text(item) => Some(item);
    Option<Vec<String>>, Items, List(items) => Some(items);
    Vec<String>, Rules, List(patterns) => patterns;
    Columns, Columns, List(columns) => Columns(columns);
}

/// Declares a struct of options. Each is `name: Held = default`, under the comment that is its
/// help. With `name(value: Given => stored)` it gets a public setter, which has that comment too.
#[macro_export]
macro_rules! options {
    ($(#[$outer:meta])* $vis:vis struct $options:ident {$(
        $(#[doc = $help:literal])+
        $name:ident $(($value:ident: $given:ty => $stored:expr))?: $held:ty = $default:expr,
    )*}) => {
        $(#[$outer])*
        #[derive(Clone, Debug)]
        $vis struct $options { $(pub(crate) $name: $held,)* }

        impl Default for $options {
            fn default() -> Self {
                Self { $($name: $default,)* }
            }
        }

        impl $options {
            /// The defaults.
            pub fn new() -> Self {
                Self::default()
            }

            $($crate::options!(@setter [$($help)+] $name $($value: $given => $stored)?);)*
        }

        impl $crate::answers::Options for $options {
            const PARAMETERS: &[$crate::answers::Parameter] = &[$({
                let mut parameter = <$held as $crate::answers::Setting>::PARAMETER;
                (parameter.name, parameter.help) = (stringify!($name), concat!($($help),+).trim_ascii());
                parameter
            }),*];

            fn of(request: &$crate::answers::Request) -> Self {
                let mut options = Self::new();
                $(if let Some(argument) = request.options.get(stringify!($name)) {
                    $crate::answers::Setting::read(&mut options.$name, argument);
                })*
                options
            }
        }
    };
    (@setter [$($help:literal)+] $name:ident) => {};
    (@setter [$($help:literal)+] $name:ident $value:ident: $given:ty => $stored:expr) => {
        $(#[doc = $help])+
        #[must_use]
        pub fn $name(mut self, $value: $given) -> Self {
            self.$name = $stored;
            self
        }
    };
}
