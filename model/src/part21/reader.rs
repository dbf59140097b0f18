//! Walks the sections of a file, one statement at a time.

use std::ops::Range;

use super::charset::{Charset, Evidence, TextDecoder};
use super::header_damage::{Resumption, resumption};
use super::long_lists::{LongLists, Piece};
use super::scanner::{Remark, Scan, Scanner, Stop};
use super::statement::Statement;
use super::tape::Unpacker;
use super::window::{Chunks, Window};
use super::{Names, Preamble, foreign};
use crate::limits::{self, NESTING, PREAMBLE_BYTES, RECORD_BYTES, RECORD_LINES};
use crate::warning::{Origin, WarningKind, Warnings};
use crate::{BuildError, Error, ErrorKind, InstanceId, Result};

/// Instances in file order, with their values on one tape.
#[derive(Default)]
pub struct Batch {
    pub entries: Vec<Entry>,
    pub tape: Vec<u8>,
    /// The beginnings of long lists, whose instances are in this batch or a later one.
    pub pieces: Vec<Piece>,
}

impl Batch {
    /// About how much memory its instances take.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.tape.len() + self.entries.len() * size_of::<Entry>()
    }
}

#[derive(Clone, Copy)]
pub struct Entry {
    pub id: u64,
    pub layout: u32,
    pub line: u32,
    pub column: u32,
    pub start: u32,
    pub length: u32,
}

impl Entry {
    pub fn span(&self) -> Range<usize> {
        self.start as usize..self.start as usize + self.length as usize
    }

    pub fn origin(&self) -> Origin {
        Origin {
            line: Some(self.line.into()),
            instance: Some(InstanceId::new(self.id)),
        }
    }
}

/// What is known once the whole file has been read.
pub struct Parsed {
    pub names: Names,
    pub preamble: Preamble,
    pub text: TextDecoder,
    pub warnings: Warnings,
    /// The EXPRESS text that was written for an XML file, and names its values.
    pub schema: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Start,
    Between,
    Header,
    Anchor,
    Reference,
    Data,
    Trailer,
}

enum Step {
    Instance(u64, u32),
    /// `#1=&SCOPE`: the instance's own values follow those of its scope.
    ScopeStart(u64),
    ScopeEnd(u64, u32),
    Other(Statement),
    Begin,
    Skipped,
    Junk,
}

pub struct Reader<'r> {
    window: Window<'r>,
    at: usize,
    section: Section,
    data_sections: u32,
    scopes: Vec<u64>,
    names: Names,
    remarks: Vec<Remark>,
    long_lists: LongLists,
    evidence: Evidence,
    warnings: Warnings,
    /// The preamble waits, like other strings, for the code page.
    postponed: Vec<(Statement, Vec<u8>, Origin)>,
    pub(super) preamble_allowance: usize,
}

/// How far the scan of a statement got, for messages.
struct Attempt {
    start: usize,
    instance: Option<u64>,
}

impl<'r> Reader<'r> {
    pub fn new(input: Chunks<'r>) -> Self {
        Self {
            window: Window::new(input),
            at: 0,
            section: Section::Start,
            data_sections: 0,
            scopes: Vec::new(),
            names: Names::default(),
            remarks: Vec::new(),
            long_lists: LongLists::default(),
            evidence: Evidence::default(),
            warnings: Warnings::default(),
            postponed: Vec::new(),
            preamble_allowance: PREAMBLE_BYTES,
        }
    }

    /// Adds instances until `batch` holds about `bytes`. False means the file has ended.
    pub fn fill(&mut self, batch: &mut Batch, bytes: usize) -> Result<bool> {
        let mut set_aside = 0;
        while set_aside + batch.bytes() < bytes {
            let tape_start = batch.tape.len();
            let mut attempt = Attempt {
                start: self.at,
                instance: None,
            };
            let mut scanner = Scanner {
                bytes: self.window.bytes(),
                at: self.at,
                tape: &mut batch.tape,
                names: &mut self.names,
                remarks: &mut self.remarks,
                long_lists: &mut self.long_lists,
            };
            let place = (self.section, self.data_sections.saturating_sub(1));
            let outcome = scan(
                &mut scanner,
                place,
                self.scopes.last().copied(),
                &mut attempt,
            );
            let end = scanner.at;
            match outcome {
                Ok(Step::Junk) => return self.end_at_junk(attempt.start).map(|()| false),
                Ok(step) => {
                    self.at = end;
                    self.long_lists.end_statement();
                    self.accept(step, &attempt, batch, tape_start)?;
                }
                Err(Stop::Fault(fault)) => {
                    let error = self.explain(fault.0, fault.1, &attempt);
                    if self.section != Section::Header || error.kind() != ErrorKind::Syntax {
                        return Err(error);
                    }
                    batch.tape.truncate(tape_start);
                    self.skip_header_damage(error, &attempt)?;
                }
                Err(Stop::Incomplete(inside)) => {
                    if self.window.ended() {
                        batch.tape.truncate(tape_start);
                        return self.end_of_file(inside, &attempt).map(|()| false);
                    }
                    if let Some(piece) = self.set_aside(&batch.tape, &attempt)? {
                        set_aside += piece.tape.len();
                        batch.pieces.push(piece);
                    }
                    batch.tape.truncate(tape_start);
                    self.remarks.clear();
                    self.read_on(inside, &attempt)?;
                }
            }
        }
        Ok(true)
    }

    pub fn finish(mut self, charset: Option<Charset>) -> Parsed {
        let text = self.evidence.conclude(charset, &mut self.warnings);
        let mut preamble = Preamble::default();
        for (statement, tape, origin) in self.postponed {
            let mut unpacker = Unpacker {
                names: &self.names,
                text: &text,
                warnings: &mut self.warnings,
                origin,
            };
            preamble.add(statement, &tape, &mut unpacker);
        }
        if preamble.schemas().is_empty() {
            let message = || "the header has no FILE_SCHEMA with a name in it".to_owned();
            self.warnings
                .add(WarningKind::Structure, Origin::default(), message);
        }
        if preamble.sections.is_empty() {
            preamble.sections.push(Vec::new());
        }
        Parsed {
            names: self.names,
            preamble,
            text,
            schema: None,
            warnings: self.warnings,
        }
    }

    /// Goes on at the header's next entry, or reads more of the file to try again.
    #[cold]
    fn skip_header_damage(&mut self, error: Error, attempt: &Attempt) -> Result<()> {
        const LONGEST_DAMAGE: usize = 1 << 20;
        self.remarks.clear();
        self.long_lists.unfinished = None;
        let rest = &self.window.bytes()[attempt.start..];
        match resumption(rest) {
            Resumption::At(length) => {
                let (line, instance) = (Some(self.window.position(attempt.start).0), None);
                let message = || {
                    format!(
                        "the header is damaged, and is skipped up to its next entry: {}",
                        error.message()
                    )
                };
                (self.warnings).add(WarningKind::Structure, Origin { line, instance }, message);
                self.at = attempt.start + length;
                Ok(())
            }
            Resumption::Unknown if !self.window.ended() && rest.len() < LONGEST_DAMAGE => {
                self.read_on("the header", attempt)
            }
            _ => Err(error),
        }
    }

    /// Takes the complete members of an unfinished long list out of the window.
    fn set_aside(&mut self, tape: &[u8], attempt: &Attempt) -> Result<Option<Piece>> {
        let stretch = self.long_lists.take_stretch(attempt.start);
        let (Some(stretch), Some(id)) = (stretch, attempt.instance) else {
            return Ok(None);
        };
        let list = (self.long_lists.set_aside(&stretch, attempt.start))
            .map_err(|error| self.explain(error, attempt.start..attempt.start + 1, attempt))?;
        self.remarks.truncate(stretch.remarks.end);
        self.remarks.drain(..stretch.remarks.start);
        let line = Some(self.window.position(attempt.start).0);
        let instance = Some(InstanceId::new(id));
        self.take_remarks(Origin { line, instance });
        self.window.cut(stretch.text);
        let tape = tape[stretch.tape].to_vec();
        Ok(Some(Piece { list, tape }))
    }

    fn read_on(&mut self, inside: &str, attempt: &Attempt) -> Result<()> {
        const LONG_STATEMENT: usize = 16 << 20;
        let mut start = attempt.start;
        loop {
            if self.window.is_overfull(start) {
                let what = format!("bytes or {RECORD_LINES} lines in {inside}");
                return Err(self.explain(
                    limits::exceeded(RECORD_BYTES, &what),
                    start..start + 1,
                    attempt,
                ));
            }
            let seen = self.window.bytes().len() - start;
            match (
                self.window.slide(std::mem::take(&mut start)),
                attempt.instance,
            ) {
                (Err(error), Some(_)) if error.kind() == ErrorKind::Limit => {
                    return Err(self.explain(error, 0..1, attempt));
                }
                (outcome, _) => outcome?,
            }
            // Values take more room than their text, so a long statement waits until it could end.
            let may_end = || memchr::memchr(b';', &self.window.bytes()[seen..]).is_some();
            if seen < LONG_STATEMENT || self.window.ended() || may_end() {
                self.at = 0;
                return Ok(());
            }
        }
    }

    #[inline]
    fn accept(
        &mut self,
        step: Step,
        attempt: &Attempt,
        batch: &mut Batch,
        start: usize,
    ) -> Result<()> {
        let (line, column) = self.window.position(attempt.start);
        let origin = Origin {
            line: Some(line),
            instance: attempt.instance.map(InstanceId::new),
        };
        if !self.remarks.is_empty() {
            self.take_remarks(origin);
        }
        let outcome = match step {
            Step::Instance(id, layout) | Step::ScopeEnd(id, layout) => {
                if matches!(step, Step::ScopeEnd(..)) {
                    self.scopes.pop();
                }
                batch.entries.push(Entry {
                    id,
                    layout,
                    line: line.try_into().unwrap_or(u32::MAX),
                    column: column.try_into().unwrap_or(u32::MAX),
                    start: start as u32,
                    length: (batch.tape.len() - start) as u32,
                });
                return Ok(());
            }
            Step::ScopeStart(id) => self.open_scope(id, origin),
            Step::Other(statement) => {
                let length = self.at - attempt.start;
                self.other(statement, batch.tape.split_off(start), origin, length)
            }
            Step::Begin => {
                self.section = Section::Between;
                Ok(())
            }
            Step::Skipped | Step::Junk => Ok(()),
        };
        outcome.map_err(|error| self.explain(error, attempt.start..self.at, attempt))
    }

    fn take_remarks(&mut self, origin: Origin) {
        for remark in self.remarks.drain(..) {
            match remark {
                Remark::Warning(kind, message) => self.warnings.add(kind, origin, || message),
                Remark::RawText(span) => self.evidence.add(&self.window.bytes()[span], origin),
            }
        }
    }

    fn open_scope(&mut self, id: u64, origin: Origin) -> Result<()> {
        if self.scopes.len() == NESTING {
            return Err(limits::exceeded(NESTING, "levels of nesting"));
        }
        self.scopes.push(id);
        let message = || "the instances of this &SCOPE are kept as ordinary ones".to_owned();
        self.warnings.add(WarningKind::Structure, origin, message);
        Ok(())
    }

    fn other(
        &mut self,
        statement: Statement,
        tape: Vec<u8>,
        origin: Origin,
        length: usize,
    ) -> Result<()> {
        if let Statement::Keyword { name, has_values } = &statement {
            self.section = self.section_after(name, *has_values)?;
            self.data_sections += u32::from(name == "DATA");
            if !has_values && name != "DATA" {
                return Ok(());
            }
        }
        let left = self.preamble_allowance.checked_sub(length);
        self.preamble_allowance = left
            .ok_or_else(|| limits::exceeded(PREAMBLE_BYTES, "bytes outside the DATA sections"))?;
        self.postponed.push((statement, tape, origin));
        Ok(())
    }

    fn section_after(&self, keyword: &str, has_values: bool) -> Result<Section> {
        let wanted = match (self.section, keyword, has_values) {
            (Section::Between, "HEADER", false) => return Ok(Section::Header),
            (Section::Between, "ANCHOR", false) => return Ok(Section::Anchor),
            (Section::Between, "REFERENCE", false) => return Ok(Section::Reference),
            (Section::Between, "DATA", _) => return Ok(Section::Data),
            (Section::Between, "END-ISO-10303-21", false) => return Ok(Section::Trailer),
            (Section::Between, ..) => "HEADER, ANCHOR, REFERENCE, DATA or END-ISO-10303-21",
            _ if !self.scopes.is_empty() => "ENDSCOPE",
            (_, "ENDSEC", false) => return Ok(Section::Between),
            (Section::Header, name, true) if name != "DATA" => return Ok(Section::Header),
            (Section::Data, _, true) => "an instance id such as #12=, or ENDSEC",
            _ => "ENDSEC",
        };
        Err(Error::new(
            ErrorKind::Syntax,
            format!("expected {wanted}, found {keyword}"),
        ))
    }

    fn end_of_file(&mut self, inside: &str, attempt: &Attempt) -> Result<()> {
        let rest = self.window.bytes()[attempt.start..].trim_ascii();
        let message = match self.section {
            Section::Start if rest.is_empty() => {
                return Err(Error::new(ErrorKind::NotPart21, "the file is empty"));
            }
            Section::Trailer if rest.is_empty() => return Ok(()),
            Section::Trailer => return self.end_at_junk(attempt.start),
            Section::Between if self.data_sections > 0 && b"END-ISO-10303-21".starts_with(rest) => {
                let message =
                    || "END-ISO-10303-21; is missing: the file may be truncated".to_owned();
                self.warnings
                    .add(WarningKind::Structure, Origin::default(), message);
                return Ok(());
            }
            _ if rest.is_empty() => "the file is truncated: it ends before ENDSEC".to_owned(),
            _ => format!("the file is truncated: it ends inside {inside}"),
        };
        let span = attempt.start..self.window.bytes().len();
        Err(self.explain(Error::new(ErrorKind::Syntax, message), span, attempt))
    }

    /// Text after the end is dropped, unless that would drop data.
    fn end_at_junk(&mut self, start: usize) -> Result<()> {
        let location = self.window.locate(start..start + 1);
        if let Some(error) = foreign::conflict_marker(&self.window.bytes()[start..]) {
            return Err(error.at(location));
        }
        let mut done = start;
        loop {
            let rest = self.window.bytes()[done..].to_ascii_uppercase();
            let is_definition = |at: usize| {
                let before = rest[..at].trim_ascii_end();
                before.iter().rev().find(|byte| !byte.is_ascii_digit()) == Some(&b'#')
            };
            if memchr::memchr_iter(b'=', &rest).any(is_definition) {
                let message = "more instances follow END-ISO-10303-21; were two files joined?";
                return Err(Error::new(ErrorKind::Syntax, message).at(location));
            }
            if self.window.ended() {
                break;
            }
            self.window
                .slide(self.window.bytes().len().saturating_sub(32).max(done))?;
            done = 0;
        }
        let origin = Origin {
            line: Some(location.line()),
            instance: None,
        };
        let message = || "the text after END-ISO-10303-21; is ignored".to_owned();
        self.warnings.add(WarningKind::Structure, origin, message);
        Ok(())
    }

    /// Gives `error` its place, or replaces it when it is the symptom of a larger cause.
    #[cold]
    fn explain(&self, error: Error, span: Range<usize>, attempt: &Attempt) -> Error {
        let bytes = self.window.bytes();
        let line = &bytes[self.window.line_around(span.start.min(bytes.len()))];
        let location = self.window.locate(span);
        if let Some(conflict) = foreign::conflict_marker(line) {
            return conflict.at(location);
        }
        if self.section == Section::Start {
            return foreign::identify(bytes, line);
        }
        match attempt.instance.map(InstanceId::new) {
            Some(id) => Error::new(error.kind(), format!("{id}: {}", error.message()))
                .with_help(error.help().map(str::to_owned))
                .about([id]),
            None => error,
        }
        .at(location)
    }
}

#[inline]
fn scan(
    scanner: &mut Scanner<'_>,
    (section, data_section): (Section, u32),
    scope: Option<u64>,
    attempt: &mut Attempt,
) -> Scan<Step> {
    let first = scanner.peek();
    attempt.start = scanner.at;
    match (section, first?) {
        (Section::Data, b'#') => {
            let id = scanner.instance_id()?;
            attempt.instance = Some(id);
            scanner.expect(b'=')?;
            if scanner.peek()? == b'&' && scanner.eat_word("&SCOPE")? {
                return Ok(Step::ScopeStart(id));
            }
            Ok(Step::Instance(id, scanner.instance_body(data_section)?))
        }
        (Section::Data, _) => match scope {
            Some(id) if scanner.eat_word("ENDSCOPE")? => {
                attempt.instance = Some(id);
                scanner.export_list()?;
                Ok(Step::ScopeEnd(id, scanner.instance_body(data_section)?))
            }
            _ => scanner
                .keyword_statement("an instance or ENDSEC")
                .map(Step::Other),
        },
        (Section::Start, _) => match scanner.eat_word("ISO-10303-21")? && scanner.eat(b';')? {
            true => Ok(Step::Begin),
            false => Err(scanner.unexpected("ISO-10303-21;")),
        },
        // Padding, and the end-of-file mark of DOS.
        (Section::Trailer, 0 | 0x1a) => {
            scanner.at += 1;
            Ok(Step::Skipped)
        }
        (Section::Trailer, _) if scanner.eat_word("SIGNATURE")? => {
            let rest = &scanner.bytes[scanner.at..];
            let end =
                memchr::memmem::find(rest, b"ENDSEC;").ok_or(Stop::Incomplete("a signature"))?;
            scanner.at += end + b"ENDSEC;".len();
            let message = "the SIGNATURE section is neither verified nor kept".to_owned();
            scanner
                .remarks
                .push(Remark::Warning(WarningKind::Structure, message));
            Ok(Step::Skipped)
        }
        (Section::Trailer, _) => Ok(Step::Junk),
        (Section::Header, _) => scanner.header_entry().map(Step::Other),
        (Section::Anchor, b'<') => scanner.anchor().map(Step::Other),
        (Section::Reference, b'#' | b'@') => scanner.reference().map(Step::Other),
        (Section::Between, _) => scanner
            .keyword_statement("a section such as DATA")
            .map(Step::Other),
        _ => scanner
            .keyword_statement("an entry or ENDSEC")
            .map(Step::Other),
    }
}
