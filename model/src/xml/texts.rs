//! Reads the text of an element or an attribute as references, numbers or just text.

use super::vocabulary::Content;
use crate::part21::tape::{Item, close_list, push};

/// Where references are text, spaces part several uids. A pointer's uid may hold spaces.
pub fn push_text(tape: &mut Vec<u8>, content: Content, text: &str, splits_uids: bool) {
    let start = tape.len();
    match content {
        Content::References | Content::PerhapsReferences => {
            let item = match content {
                Content::References => Item::External,
                _ => Item::Binary,
            };
            let is_gap = |c: char| splits_uids && c.is_ascii_whitespace();
            let uids = text
                .trim_ascii()
                .split(is_gap)
                .filter(|uid| !uid.is_empty());
            push_members(tape, uids.map(|uid| Some(item(uid.as_bytes()))));
        }
        Content::Numbers => {
            let numbers = text.split_ascii_whitespace().map(|digits| {
                let number = fast_float2::parse::<f64, _>(digits).ok();
                number.filter(|number| number.is_finite()).map(Item::Real)
            });
            push_members(tape, numbers);
        }
        Content::Text | Content::Kind { .. } => {}
    }
    if tape.len() == start {
        push(tape, Item::Text(text.as_bytes()));
    }
}

/// One member is pushed as it is, and several as a list. Nothing is, unless all are `Some`.
fn push_members<'t>(tape: &mut Vec<u8>, members: impl Iterator<Item = Option<Item<'t>>>) {
    let (start, mut members, mut count) = (tape.len(), members.peekable(), 0);
    while let Some(member) = members.next() {
        let Some(member) = member else {
            return tape.truncate(start);
        };
        if count == 0 && members.peek().is_some() {
            push(tape, Item::List(0));
        }
        push(tape, member);
        count += 1;
    }
    if count > 1 {
        close_list(tape, start, count);
    }
}
