//! The grammar of one statement, up to its semicolon.

use super::names::{Layout, Part};
use super::scanner::{Remark, Scan, Scanner};
use super::tape::{self, Item};
use crate::warning::WarningKind;

/// A statement other than an instance. Its values are on the tape.
pub enum Statement {
    /// A keyword alone or with one list of values: `ENDSEC;`, `DATA('a',('S'));`, a header entry.
    Keyword {
        name: String,
        has_values: bool,
    },
    /// A value, and then one for each tag.
    Anchor {
        name: String,
        tags: Vec<String>,
    },
    Reference {
        name: String,
        uri: String,
    },
}

impl Scanner<'_> {
    /// Takes what follows `#12=`, and gives the number of its layout.
    #[inline]
    pub fn instance_body(&mut self, section: u32) -> Scan<u32> {
        let start = self.at;
        let layout = if self.eat(b'(')? {
            let parts = self.complex_parts()?;
            self.names.layout(Layout {
                parts,
                complex: true,
                section,
            })
        } else {
            let part = self.part()?;
            self.names.simple_layout(part, section)
        };
        self.expect(b';')?;
        layout.map_err(|error| self.fault(start..self.at, error))
    }

    #[inline]
    fn part(&mut self) -> Scan<Part> {
        let name = self.keyword("an entity name")?;
        let number = self.names.entity_number(name);
        let name = number.map_err(|error| self.fault(self.at - name.len()..self.at, error))?;
        let count = self.parameters(0)?;
        Ok(Part { name, count })
    }

    /// Some writers ignore the alphabetical order of the parts; it is restored here.
    fn complex_parts(&mut self) -> Scan<Vec<Part>> {
        let base = self.tape.len();
        let mut parts = Vec::new();
        while parts.is_empty() || !self.eat(b')')? {
            let start = self.tape.len() - base;
            parts.push((self.part()?, start..self.tape.len() - base));
        }
        let names = &*self.names;
        if !parts.is_sorted_by_key(|(part, _)| names.name(part.name)) {
            parts.sort_by_key(|(part, _)| names.name(part.name));
            let written = self.tape.split_off(base);
            for (_, values) in &parts {
                self.tape.extend_from_slice(&written[values.clone()]);
            }
        }
        Ok(parts.into_iter().map(|(part, _)| part).collect())
    }

    /// Takes `word` in any letter case, if it comes next.
    pub fn eat_word(&mut self, word: &str) -> Scan<bool> {
        self.peek()?;
        let rest = &self.bytes[self.at..];
        let shared = rest.len().min(word.len());
        if !rest[..shared].eq_ignore_ascii_case(&word.as_bytes()[..shared]) {
            return Ok(false);
        }
        self.at += shared;
        self.peek()?;
        Ok(true)
    }

    /// Takes the `/#1,#2/` that may follow ENDSCOPE. Ids are unique in a file, so it adds nothing.
    pub fn export_list(&mut self) -> Scan<()> {
        if self.eat(b'/')? {
            while self.peek()? == b'#' {
                self.instance_id()?;
                self.eat(b',')?;
            }
            self.expect(b'/')?;
        }
        Ok(())
    }

    pub fn keyword_statement(&mut self, wanted: &str) -> Scan<Statement> {
        let statement = self.keyword_with_values(wanted)?;
        self.expect(b';')?;
        Ok(statement)
    }

    /// An entry whose values are complete is kept, whatever follows them.
    pub fn header_entry(&mut self) -> Scan<Statement> {
        let statement = self.keyword_with_values("an entry or ENDSEC")?;
        match &statement {
            Statement::Keyword {
                name,
                has_values: true,
            } if self.peek()? != b';' => {
                let message = format!("the header is damaged: no `;` follows the values of {name}");
                self.remarks
                    .push(Remark::Warning(WarningKind::Structure, message));
            }
            _ => self.expect(b';')?,
        }
        Ok(statement)
    }

    fn keyword_with_values(&mut self, wanted: &str) -> Scan<Statement> {
        let name = String::from_utf8_lossy(self.keyword(wanted)?).to_ascii_uppercase();
        let has_values = self.peek()? == b'(';
        if has_values {
            let start = self.tape.len();
            tape::push(self.tape, Item::List(0));
            let count = self.parameters(0)?;
            tape::close_list(self.tape, start, count);
        }
        Ok(Statement::Keyword { name, has_values })
    }

    pub fn anchor(&mut self) -> Scan<Statement> {
        let name = self.resource()?.to_owned();
        self.expect(b'=')?;
        self.value(0)?;
        let mut tags = Vec::new();
        while self.eat(b'{')? {
            tags.push(String::from_utf8_lossy(self.keyword("a tag name")?).into_owned());
            self.expect(b':')?;
            self.value(0)?;
            self.expect(b'}')?;
        }
        self.expect(b';')?;
        Ok(Statement::Anchor { name, tags })
    }

    pub fn reference(&mut self) -> Scan<Statement> {
        let sigil = char::from(self.peek()?);
        let name = format!("{sigil}{}", self.instance_id()?);
        self.expect(b'=')?;
        let uri = self.resource()?.to_owned();
        self.expect(b';')?;
        Ok(Statement::Reference { name, uri })
    }
}
