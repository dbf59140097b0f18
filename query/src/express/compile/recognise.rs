//! Tells whether a function has the text that the standard publishes.

use stepgraph_model::schema::Schema;

use super::ir::Shortcut;
use super::program::Program;

/// The [`fingerprint`]s of the published functions.
const ITEM_IN_CONTEXT: u64 = 0x5636_fb46_d0a5_0d66;
const USING_REPRESENTATIONS: u64 = 0xf917_866a_d845_8ea6;
const USING_ITEMS: u64 = 0xe48f_9e2b_995f_ca35;

impl Shortcut {
    pub fn recognise(schema: &Schema, program: &Program, algorithm: usize) -> Option<Self> {
        let has = |name, expected| {
            (program.function_named(name)).is_some_and(|at| fingerprint(schema, at) == expected)
        };
        match schema.source().word(schema.algorithms()[algorithm].name) {
            name @ "item_in_context" => has(name, ITEM_IN_CONTEXT).then_some(Self::ItemInContext),
            name @ "using_representations" => (has(name, USING_REPRESENTATIONS)
                && has("using_items", USING_ITEMS))
            .then_some(Self::UsingRepresentations),
            _ => None,
        }
    }
}

/// An FNV hash of a function's statements, less what differs between long forms: layout,
/// parentheses, `BY 1`, the schema's name and how strings are split.
fn fingerprint(schema: &Schema, algorithm: usize) -> u64 {
    let tokens = schema.source().tokens(schema.algorithms()[algorithm].text);
    let text: String = (tokens.skip_while(|&token| token != "end_local"))
        .filter(|token| !matches!(*token, "(" | ")"))
        .collect();
    let prefix = format!("'{}.", schema.name().to_ascii_lowercase());
    let text = text.replace("'+'", "").replace("by1;", ";");
    let text = text.replace(&prefix, "'");
    let mix = |hash: u64, byte: u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, mix)
}
