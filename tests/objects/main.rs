//! ARM objects: the mapping clauses, the decisions, users' mapping files, and writing.

#[path = "../support/mod.rs"]
mod support;

#[path = "../../examples/build_aircraft/aircraft.rs"]
mod aircraft;
#[path = "../../examples/build_aircraft/tables.rs"]
mod tables;

mod annex_f;
mod clauses;
mod decisions;
mod fixtures;
mod plcs;
mod real_files;
mod removing;
mod user_mappings;
mod writing;

use stepgraph::arm::{FindingKind, Object, Objects};
use stepgraph::{InstanceId, Value};

/// Contexts #1 to #4 and a part #10 with the version #11 and the views #12 and #13.
const BASE: &str = "
#1=APPLICATION_CONTEXT('test'); #2=PRODUCT_CONTEXT('',#1,'');
#3=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');
#4=PRODUCT_DEFINITION_CONTEXT('zone definition',#1,'design');
#10=PRODUCT('P','part',$,(#2)); #11=PRODUCT_DEFINITION_FORMATION('A',$,#10);
#12=PRODUCT_DEFINITION('a',$,#11,#3); #13=PRODUCT_DEFINITION('b',$,#11,#3);
";

fn id(number: u64) -> InstanceId {
    InstanceId::new(number)
}

fn numbers(objects: &Objects) -> Vec<u64> {
    objects.objects.iter().map(|it| it.instance.get()).collect()
}

/// An attribute as Part 21: `$`, `#12`, or `(#12,#13)` for candidates and sets.
fn shown(object: &Object, attribute: &str) -> String {
    object.get(attribute).map(Value::to_string).unwrap()
}

fn kinds(object: &Object, attribute: &str) -> Vec<FindingKind> {
    let about = object
        .findings
        .iter()
        .filter(|it| it.attribute.as_deref() == Some(attribute));
    about.map(|it| it.kind).collect()
}
