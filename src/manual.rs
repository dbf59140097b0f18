//! Runs the Rust examples of the manual as documentation tests.

macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {
        $(#[doc = include_str!($file)] mod $name {})*
    };
}

pages! {
    embedding: "../docs/embedding.md",
    mappings: "../docs/mappings.md",
    validation: "../docs/validation.md",
}
