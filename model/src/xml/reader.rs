//! Walks the events of a document, and refuses one that is not well-formed.

use std::io::Read;

use encoding_rs::{Encoding, UTF_8};
use memchr::memmem;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::attributes::Attributes;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::elements::Elements;
use super::faults::{from_parser, malformed, unexpanded};
use super::window::Window;
use super::{Document, Format};
use crate::part21::{Batch, Charset};
use crate::{BuildError, BuildLocation, Error, ErrorKind, Location, Remedy, Result};

pub struct Reader<'r> {
    events: quick_xml::Reader<Window<'r>>,
    buffer: Vec<u8>,
    /// The processing instructions before the root, which belong to it.
    instructions: Vec<String>,
    /// `None` before the root.
    elements: Option<Elements>,
}

impl<'r> Reader<'r> {
    /// `input` starts with `head`. A `charset` overrules the declaration.
    pub fn new(input: &'r mut dyn Read, head: &[u8], charset: Option<Charset>) -> Result<Self> {
        let encoding = match charset {
            Some(charset) => charset.encoding(),
            None => declared_encoding(head)?,
        };
        Ok(Self {
            events: quick_xml::Reader::from_reader(Window::new(input, encoding)),
            buffer: Vec::new(),
            instructions: Vec::new(),
            elements: None,
        })
    }

    /// Adds objects until `batch` holds about `bytes`. False means the file has ended.
    pub fn fill(&mut self, batch: &mut Batch, bytes: usize) -> Result<bool> {
        while batch.bytes() < bytes {
            match self.step(batch) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(error) => return Err(self.events.get_mut().locate(error)),
            }
        }
        Ok(true)
    }

    pub fn finish(mut self) -> Result<Document> {
        match self.elements {
            Some(elements) => elements.finish(),
            None => Err((self.events.get_mut()).locate(malformed("it has no root element"))),
        }
    }

    #[inline]
    fn step(&mut self, batch: &mut Batch) -> Result<bool> {
        self.buffer.clear();
        self.events.get_mut().start_event();
        let event = self.events.read_event_into(&mut self.buffer);
        let open = self.elements.as_mut().filter(|elements| elements.is_open());
        match (event.map_err(from_parser)?, open) {
            (Event::Start(tag), Some(elements)) => elements.open(&tag, self.events.get_mut())?,
            (Event::Empty(tag), Some(elements)) => {
                elements.open(&tag, self.events.get_mut())?;
                elements.close(batch)?;
            }
            (Event::End(_), Some(elements)) => elements.close(batch)?,
            (Event::Text(text), Some(elements)) => elements.text(&text)?,
            (Event::CData(text), Some(elements)) => elements.text(&text)?,
            (Event::GeneralRef(name), Some(elements)) => {
                elements.text(character(&name)?.encode_utf8(&mut [0; 4]))?;
            }
            (Event::PI(instruction), Some(elements)) => elements.instruction(&instruction)?,
            (Event::Eof, Some(elements)) => {
                let message = format!("the file is truncated: it ends {}", elements.inside());
                return Err(Error::new(ErrorKind::Syntax, message));
            }
            (Event::Eof, None) => return Ok(false),
            (Event::Comment(_), _) | (Event::Decl(_) | Event::DocType(_), None) => {}
            (Event::PI(instruction), None) => self.instructions.push(instruction.to_string()),
            (Event::Text(text), None) if text.trim_matches(is_padding).is_empty() => {}
            (ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)), None) => {
                if self.elements.is_some() {
                    return Err(malformed("it has a second root element"));
                }
                let namespace = namespace_of(tag)?;
                let format = Format::of_root(tag.local_name().as_ref(), &namespace)?;
                let elements = self.elements.insert(Elements::new(format, namespace)?);
                elements.open(tag, self.events.get_mut())?;
                for instruction in self.instructions.drain(..) {
                    elements.instruction(&instruction)?;
                }
                if matches!(event, Event::Empty(_)) {
                    elements.close(batch)?;
                }
            }
            (_, None) => return Err(malformed("there is text outside the root element")),
            (_, Some(_)) => return Err(malformed("a declaration lies inside an element")),
        }
        Ok(true)
    }
}

/// Copying between systems leaves these after the end of a file.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\x1a' | '\u{feff}')
}

fn declared_encoding(head: &[u8]) -> Result<&'static Encoding> {
    let declaration = (head.trim_ascii_start().strip_prefix(b"<?xml"))
        .and_then(|rest| str::from_utf8(&rest[..memmem::find(rest, b"?>")?]).ok());
    let mut attributes = Attributes::new(declaration.unwrap_or_default(), 0).flatten();
    let Some(label) = attributes.find(|attribute| attribute.key.0 == "encoding") else {
        return Ok(UTF_8);
    };
    // Wide encodings are known by their bytes, and have become UTF-8 by now.
    let lower = label.value.to_ascii_lowercase();
    if lower.starts_with("utf") || lower.contains("ucs") {
        return Ok(UTF_8);
    }
    let named = Charset::named(&label.value).map(Charset::encoding).ok();
    let standard = Encoding::for_label_no_replacement(lower.as_bytes());
    (standard.map(Encoding::output_encoding).or(named)).ok_or_else(|| {
        let message = format!(
            "the declaration names the unknown encoding `{}`",
            label.value
        );
        let start = memmem::find(head, label.value.as_bytes()).unwrap_or(0);
        let span = start..start + label.value.len();
        Error::new(ErrorKind::Syntax, message)
            .at(Location::in_text(&String::from_utf8_lossy(head), span))
            .with_remedy(Remedy::Encoding)
    })
}

fn namespace_of(root: &BytesStart<'_>) -> Result<String> {
    let declaration = match root.name().0.split_once(':') {
        Some((prefix, _)) => format!("xmlns:{prefix}"),
        None => "xmlns".to_owned(),
    };
    for attribute in root.attributes() {
        let attribute = attribute.map_err(from_parser)?;
        if attribute.key.0 == declaration {
            return Ok(attribute.value.trim().to_owned());
        }
    }
    Ok(String::new())
}

fn character(reference: &BytesRef<'_>) -> Result<char> {
    let predefined = || resolve_xml_entity(reference)?.chars().next();
    let numbered = reference.resolve_char_ref().map_err(from_parser)?;
    (numbered.or_else(predefined)).ok_or_else(|| unexpanded(reference))
}
