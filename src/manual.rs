//! Runs the Rust examples of the manual as documentation tests.

macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {
        $(#[doc = include_str!($file)] mod $name {})*
    };
}

pages! {
    readme: "../README.md",
    editing: "../docs/editing.md",
    embedding: "../docs/embedding.md",
    mappings: "../docs/mappings.md",
    paths: "../docs/paths.md",
    schemas: "../docs/schemas.md",
    validation: "../docs/validation.md",
    vault: "../docs/vault.md",
    writing: "../docs/writing.md",
}
