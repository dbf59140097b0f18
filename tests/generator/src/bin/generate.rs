//! Writes a generated product to standard output.

use std::process::ExitCode;

use stepgraph_generator::{Ids, Level, Recipe};

const USAGE: &str = "usage: generate INSTANCES [seed=N] [spelling=N] [sparse|shuffled-ids] \
                     [shuffled-records] [no-roles] [plcs|later-arm]";

fn recipe(mut arguments: impl Iterator<Item = String>) -> Option<Recipe> {
    let mut recipe = Recipe::new(1, arguments.next()?.parse().ok()?);
    for word in arguments {
        match word.as_str() {
            "sparse" => recipe.ids = Ids::Sparse,
            "shuffled-ids" => recipe.ids = Ids::Shuffled,
            "shuffled-records" => recipe.shuffled_records = true,
            "no-roles" => recipe.roles = false,
            "plcs" => recipe.level = Level::Plcs,
            "later-arm" => recipe.level = Level::LaterArm,
            other => match other.split_once('=')? {
                ("seed", number) => recipe.seed = number.parse().ok()?,
                ("spelling", number) => recipe.spelling = Some(number.parse().ok()?),
                _ => return None,
            },
        }
    }
    Some(recipe)
}

fn main() -> ExitCode {
    let outcome = match recipe(std::env::args().skip(1)) {
        Some(recipe) => recipe
            .write(&mut std::io::stdout().lock())
            .map_err(|error| error.to_string()),
        None => Err(USAGE.to_owned()),
    };
    match outcome {
        Ok(_) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("{message}");
            ExitCode::from(2)
        }
    }
}
