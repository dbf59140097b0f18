//! `help`: the commands, with examples from the built-in aircraft.

use clap::Command;

use crate::commands::question_of;
use crate::failure::{Failure, Result};
use crate::output::{Labels, Printer, Table, cells};

const PATHS: [(&str, &str); 7] = [
    ("product", "the instances of an entity, subtypes included"),
    (
        "product {product.id = 'WING'}",
        "those that meet a constraint",
    ),
    (
        "<- product_definition_formation.of_product",
        "what refers to the last result",
    ),
    (
        "_ product_definition_formation.id",
        "an attribute of the last result, which is _",
    ),
    ("let wing = #108", "name a result"),
    (
        "$wing <- product_definition_relationship.relating_product_definition",
        "start from a named result",
    ),
    (
        "product --count",
        "only count; --explain counts after each step",
    ),
];

/// Besides the one that each question declares.
const EXAMPLES: &str = "\
import wing.stp --replace
info --types
query product.name --from WING
query product --select id --select name --order-by id
describe product_definition
tree WING --depth 1
tree -o tree.html
zones --of FUEL-TANK
zone Z-500 --parts
validate --only Software
export WING -o wing.stp
diff newer.stp
diff --at 1
check
drop --model wing
backup copy.db
salvage saved.db
compact
open plane.db
use aircraft
let tanks = product {product.id = 'FUEL-TANK'}
let found
begin
insert PRODUCT('FLAP', 'Flap', $, (#2))
set WING name 'Main wing'
update #106 PRODUCT('WING', 'Main wing', $, (#2))
delete #300 --cascade
delete RIB --cascade --preview
remove-part RIB --preview
remove-part FUEL-TANK --with-dependents
create In_zone id='FW-1' name='Firewall in cabin' located_item=#141 zone=#520
change Software SW-POWER name='Power firmware'
remove #558
commit
commit --validate -m 'Rename the wing'
rollback
history
history --keep 20
undo
redo
format json
timing off
help tree
quit";

pub fn print(grammar: &Command, topic: Option<&str>, printer: &Printer) -> Result<()> {
    let tables = match topic {
        None => overview(grammar),
        Some(name) => {
            let unknown =
                || Failure::new(format!("there is no command `{name}`")).help("`help` lists them");
            details(grammar.find_subcommand(name).ok_or_else(unknown)?)
        }
    };
    printer.write_tables(tables, Labels(None))
}

fn about(command: &Command) -> String {
    command
        .get_about()
        .map(ToString::to_string)
        .unwrap_or_default()
}

fn overview(grammar: &Command) -> Vec<Table<'_>> {
    let commands = grammar
        .get_subcommands()
        .map(|command| cells![command.get_name(), about(command)]);
    let paths = PATHS.iter().map(|&(path, meaning)| cells![path, meaning]);
    vec![
        Table::new(&["", ""], commands).titled("Commands"),
        Table::new(&["", ""], paths)
            .titled("Examples of reference paths, which is what any other line is"),
        Table::lines([
            "`help COMMAND` shows its options and examples. Tab completes. Ctrl-C cancels a query.",
            "Commands also take --format FORMAT, -o FILE, --max-rows N, --model NAME, --at NUMBER and --schema FILE.exp.",
            "An ITEM is #12, a product's id or name, _ or $name.",
        ]),
    ]
}

fn details(command: &Command) -> Vec<Table<'_>> {
    let usage = command.clone().render_usage().to_string();
    let arguments = command
        .get_arguments()
        .filter(|it| !it.is_global_set() && it.get_id() != "help");
    let arguments =
        arguments.map(|it| cells![it.to_string(), it.get_help().map(ToString::to_string)]);
    let declared = question_of(command.get_name()).map(|question| {
        let subject = question.subject.map_or("", |subject| subject.example);
        crate::text::both(command.get_name(), subject)
    });
    let examples = EXAMPLES
        .lines()
        .filter(|line| line.split(' ').next() == Some(command.get_name()));
    vec![
        Table::lines([
            about(command),
            crate::text::joined(usage.split_whitespace(), " "),
        ]),
        Table::new(&["", ""], arguments),
        Table::lines(declared.into_iter().chain(examples.map(str::to_owned))).titled("Examples"),
    ]
}
