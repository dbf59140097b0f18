//! The files that are measured, and what is asked of each.

mod copies;
pub mod meshes;
mod probes;

use std::fs::File;
use std::path::{Path, PathBuf};

use stepgraph_generator::{Ids, Product, Recipe};

use crate::Result;
pub use probes::Probes;

#[derive(Clone, Debug)]
pub enum Source {
    Generated {
        instances: u64,
        sparse: bool,
    },
    /// Renumbered copies of a file, up to so many bytes.
    Copies {
        file: PathBuf,
        bytes: u64,
    },
    File(PathBuf),
}

pub struct Data {
    pub name: String,
    pub file: PathBuf,
    pub bytes: u64,
    pub product: Option<Product>,
}

impl Source {
    pub fn prepare(&self, directory: &Path) -> Result<Data> {
        let short = |file: &Path| {
            file.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned()
        };
        let (name, file, product) = match self {
            &Self::Generated { instances, sparse } => {
                let (ids, word) = if sparse {
                    (Ids::Sparse, "sparse")
                } else {
                    (Ids::Dense, "dense")
                };
                let file = directory.join("generated.stp");
                let product = Recipe {
                    ids,
                    ..Recipe::new(1, instances)
                }
                .write(&mut File::create(&file)?)?;
                (
                    format!("generated {}, {word}", abbreviated(instances)),
                    file,
                    Some(product),
                )
            }
            Self::Copies { file, bytes } => {
                let copy = directory.join(short(file));
                copies::write(&std::fs::read(file)?, *bytes, &mut File::create(&copy)?)?;
                (
                    format!("{} copied to {}B", short(file), abbreviated(*bytes)),
                    copy,
                    None,
                )
            }
            Self::File(file) => (short(file), file.clone(), None),
        };
        // Or the first import would pay for writing its input.
        let opened = File::open(&file).map_err(|cause| format!("{}: {cause}", file.display()))?;
        opened.sync_all()?;
        Ok(Data {
            name,
            bytes: opened.metadata()?.len(),
            file,
            product,
        })
    }
}

const SUFFIXES: [(&str, u64); 3] = [("G", 1_000_000_000), ("M", 1_000_000), ("k", 1_000)];

fn abbreviated(number: u64) -> String {
    let fitting = SUFFIXES
        .iter()
        .find(|(_, factor)| number.is_multiple_of(*factor));
    fitting.map_or(number.to_string(), |(suffix, factor)| {
        format!("{}{suffix}", number / factor)
    })
}

/// Reads `100k`, `10M` or `1G`.
pub fn amount(text: &str) -> Result<u64> {
    let (digits, suffix) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    let factor = match SUFFIXES
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(suffix))
    {
        Some((_, factor)) => *factor,
        None if suffix.is_empty() => 1,
        None => return Err(format!("`{suffix}` is not k, M or G").into()),
    };
    digits
        .parse::<u64>()?
        .checked_mul(factor)
        .ok_or("too large".into())
}
