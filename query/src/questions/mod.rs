//! The domain questions. Each family has a folder with its state, options, answers and tables.

macro_rules! families {
    ($($family:ident),*) => {
        /// The declarations of each family.
        pub const FAMILIES: &[&[crate::answers::Declared<dyn crate::items::Source>]] = &[$($family::QUESTIONS),*];

        /// The public types of all families.
        pub mod answers {
            $(pub use super::$family::answer::*;)*
        }
    };
}

pub mod assemblies;
pub mod header;
pub mod impact;
pub mod interfaces;
pub mod lifecycle;
pub mod neighbourhood;
pub mod parts;
pub mod pmi;
pub mod properties;
pub mod requirements;
pub mod software;
pub mod zones;

families! { header, assemblies, parts, properties, pmi, zones, interfaces, lifecycle, requirements, software, impact, neighbourhood }
