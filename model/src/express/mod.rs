//! The EXPRESS language of ISO 10303-11: text in, syntax trees out.
//!
//! [`Source::declarations`] reads what gives data its shape and only notes where expressions and
//! algorithms lie. Most of a long form is such code and only validation needs it, so
//! [`Source::expression`] and [`Source::algorithm`] parse it on request.

mod algorithms;
pub mod ast;
mod declarations;
mod entities;
mod expressions;
mod lexer;
mod parser;
mod source;
mod types;

pub use parser::NESTING;
pub(crate) use parser::is_reserved;
pub use source::{Source, Span};
