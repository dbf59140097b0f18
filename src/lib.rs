//! An embedded graph database for ISO 10303 (STEP) product data.

pub mod answers;
pub mod arm;
pub mod path;
pub mod validation;
