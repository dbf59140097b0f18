//! A question as every front end knows it.

use std::any::Any;

use stepgraph_model::{BuildError, Error, ErrorKind, Result};

use super::{Argument, Note, Parameter, ParameterKind, Request, Table};

/// What a front end needs to offer a question.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Question {
    /// Its name, in snake case.
    pub name: &'static str,
    /// What it does, in one line.
    pub help: &'static str,
    /// What it can be asked about.
    pub subject: Option<Subject>,
    /// Its options.
    pub parameters: &'static [Parameter],
    /// It goes on through followed files, so it is best asked of their root model.
    pub spans_files: bool,
    /// Its answer has `roots`, each with its `children`.
    pub is_tree: bool,
}

/// What a [`Question`] is about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Subject {
    /// Such as `item` or `path`.
    pub name: &'static str,
    /// What it may be.
    pub help: &'static str,
    /// The question cannot be asked without it.
    pub is_needed: bool,
    /// One that suits the built-in aircraft.
    pub example: &'static str,
}

impl Subject {
    /// Whether it is something that a model has or lacks, unlike a path or a type.
    #[doc(hidden)]
    pub fn is_an_item(&self) -> bool {
        [ITEM[0], "port"].contains(&self.name)
    }
}

/// The name and help of the usual subject.
pub const ITEM: [&str; 2] = [
    "item",
    "An instance such as '#12', or a product's id or name",
];

/// A question with the function that answers it from a `Model`.
pub struct Declared<Model: ?Sized> {
    pub question: Question,
    pub answer: fn(&Model, &Request) -> Result<Box<dyn Answer>>,
}

pub const BLANK: (Question, Subject) = (
    Question {
        name: "",
        help: "",
        subject: None,
        parameters: &[],
        spans_files: false,
        is_tree: false,
    },
    Subject {
        name: "",
        help: "",
        is_needed: false,
        example: "",
    },
);

/// Declares `QUESTIONS`, each under the comment that is its help, as
/// `name(needs ITEM = "example"; Options) flags => receiver;`.
///
/// A subject that may be left out `takes`, and a flag is a field of [`Question`]. The answer is
/// that of `receiver(model)?.name(subject, &options)`.
#[macro_export]
macro_rules! questions {
    (@subject needs $request:ident) => { $request.subject() };
    (@subject takes $request:ident) => { $request.subject.as_deref() };
    (of $model:ty; $(
        #[doc = $help:literal]
        $name:ident($($need:ident $subject:ident = $example:literal)? $(; $options:ty)?) $($flag:ident)* => $receiver:expr;
    )*) => {
        pub const QUESTIONS: &[$crate::answers::Declared<$model>] = &[$({
            let mut question = $crate::answers::BLANK.0;
            (question.name, question.help) = (stringify!($name), $help.trim_ascii());
            $(
                let mut subject = $crate::answers::BLANK.1;
                ([subject.name, subject.help], subject.example) = ($subject, $example);
                subject.is_needed = matches!(stringify!($need).as_bytes(), b"needs");
                question.subject = Some(subject);
            )?
            $(question.parameters = <$options as $crate::answers::Options>::PARAMETERS;)?
            $(question.$flag = true;)*
            $crate::answers::Declared { question, answer: |model, _request| Ok(Box::new($receiver(model)?.$name(
                $($crate::questions!(@subject $need _request),)?
                $(&<$options as $crate::answers::Options>::of(_request))?
            )?)) }
        }),*];
    };
}

impl<Model: ?Sized> Declared<Model> {
    pub fn ask(&self, model: &Model, request: &Request) -> Result<Box<dyn Answer>> {
        self.question.check(request)?;
        (self.answer)(model, request)
    }
}

impl Question {
    /// Refuses a subject or an option that the question does not take, which is never ignored.
    pub fn check(&self, request: &Request) -> Result<()> {
        use ParameterKind::{Columns, Count, Flag, Item, Items, Rules};
        let Question {
            name,
            subject,
            parameters,
            ..
        } = *self;
        let refusal = |why: &str| Error::new(ErrorKind::Invalid, format!("`{name}` {why}"));
        match (subject, &request.subject) {
            (None, Some(_)) => return Err(refusal("takes no subject")),
            (Some(subject), None) if subject.is_needed => return Err(refusal("needs a subject")),
            _ => {}
        }
        for (option, argument) in &request.options {
            let parameter = parameters.iter().find(|known| known.name == option);
            match (parameter.map(|known| known.kind), argument) {
                (Some(Flag), Argument::Flag(_)) | (Some(Count), Argument::Count(_)) => {}
                (Some(Item), Argument::Text(_))
                | (Some(Items | Rules | Columns), Argument::List(_)) => {}
                (Some(_), _) => {
                    return Err(refusal(&format!("cannot take {argument:?} as `{option}`")));
                }
                (None, _) => {
                    let names: Vec<_> = parameters.iter().map(|known| known.name).collect();
                    let help = (!names.is_empty()).then(|| format!("it has {}", names.join(", ")));
                    return Err(refusal(&format!("has no option `{option}`")).with_help(help));
                }
            }
        }
        Ok(())
    }
}

/// What a question gives. Its JSON is what it serializes as.
pub trait Answer: Noted + erased_serde::Serialize + Any + Send + Sync {
    fn tables<'a>(&'a self, request: &'a Request) -> Vec<Table<'a>>;

    /// How deeply its trees nest.
    fn depth(&self) -> usize {
        0
    }
}

erased_serde::serialize_trait_object!(Answer);

pub trait Noted {
    fn notes(&self) -> &[Note] {
        &[]
    }
}

/// Declares the structs of a family's answers. Those marked `answer` also get their `notes`.
#[macro_export]
macro_rules! answers {
    ($($(#[$outer:meta])* pub $kind:ident $name:ident { $($fields:tt)* })*) => {
        $($crate::answers!(@$kind $(#[$outer])* $name $($fields)*);)*
    };
    (@struct $(#[$outer:meta])* $name:ident $($fields:tt)*) => {
        $(#[$outer])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize)]
        #[non_exhaustive]
        pub struct $name { $($fields)* }
    };
    (@answer $(#[$outer:meta])* $name:ident $($fields:tt)*) => {
        $crate::answers!(@struct $(#[$outer])* $name $($fields)*
            /// What to know before trusting the answer.
            pub notes: Vec<$crate::answers::Note>,
        );

        impl $crate::answers::Noted for $name {
            fn notes(&self) -> &[$crate::answers::Note] {
                &self.notes
            }
        }
    };
}
