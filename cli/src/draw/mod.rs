//! The pictures of the answers that are graphs.

mod assemblies;
mod impact;
mod interfaces;
mod lifecycle;
mod neighbourhood;
mod nets;
mod requirements;
mod software;
mod zones;

use stepgraph::answers::*;
use stepgraph::ask::AnyAnswer;

use crate::failure::Result;
use crate::picture::Picture;

trait Draw: 'static {
    /// Adds the answer about `subject` to an empty picture.
    fn draw(&self, subject: &str, picture: &mut Picture<'_>) -> Result<()>;
}

pub type Drawing = fn(&AnyAnswer, &mut Picture<'_>) -> Result<()>;

/// For a question that has a picture: the words before its subject in the title, and the drawing.
pub fn picture_of(question: &str) -> Option<(&'static str, Drawing)> {
    Some(match question {
        "show" | "refs" | "neighbourhood" => ("Neighbourhood of", draw::<Neighbourhood>),
        "tree" => ("Assembly tree of", draw::<Tree>),
        "connectors" => ("Connectors of", draw::<Tree>),
        "where_used" => ("Uses of", draw::<WhereUsed>),
        "zones" => ("Zones of", draw::<Zones>),
        "zones_of" => ("Zones of", draw::<ZonesOf>),
        "zone" => ("Contents of", draw::<ZoneMembers>),
        "nets" => ("Nets of", draw::<Nets>),
        "connected" => ("Connections of", draw::<Connected>),
        "definition_connections" => (
            "Connections between definitions of",
            draw::<DefinitionConnections>,
        ),
        "conformance" => ("Conformance of", draw::<Conformance>),
        "trace" => ("Design, plan and outcome of", draw::<Trace>),
        "requirements" => ("Requirements of", draw::<Requirements>),
        "software" => ("Software of", draw::<Software>),
        "impact" => ("Impact of a change to", draw::<Impact>),
        _ => return None,
    })
}

fn draw<T: Draw>(answer: &AnyAnswer, picture: &mut Picture<'_>) -> Result<()> {
    let draw = |typed: &T| typed.draw(answer.request().subject(), picture);
    answer.get().map_or(Ok(()), draw)
}
