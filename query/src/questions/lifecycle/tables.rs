use super::answer::{Lineage, Trace, TraceStatus};
use crate::answers::{Answer, Request, Table, Tone};
use crate::table;

impl Answer for Trace {
    fn tables<'a>(&'a self, _: &'a Request) -> Vec<Table<'a>> {
        vec![
            realized(&self.connectors)
                .titled("Realized connectors")
                .if_empty("None."),
            unrealized(&self.connectors).titled("Unrealized connectors"),
            realized(&self.individuals).titled("Realized individuals"),
            unrealized(&self.individuals).titled("Unrealized individuals"),
        ]
    }
}

fn realized(lineage: &Lineage) -> Table<'_> {
    let tone = |status| match status {
        TraceStatus::Traced => Tone::Good,
        TraceStatus::NoDesign => Tone::Doubtful,
        TraceStatus::Conflict => Tone::Bad,
    };
    table!(made in &lineage.realized =>
        id, product, instance, status: (made.status.to_string(), tone(made.status)), planned,
        designs)
}

fn unrealized(lineage: &Lineage) -> Table<'_> {
    table!(open in &lineage.unrealized =>
        id, product, instance, stage: open.stage.to_string())
}
