//! One value in 32 bits: a clear top bit and a node, or a set one, a 4-bit tag and a payload.

const PAYLOAD_BITS: u32 = 27;
const TAGGED: u32 = 1 << 31;

/// Payloads are indexes into the page's `words` unless they say otherwise.
#[derive(Clone, Copy)]
pub enum Cell {
    Ref(u32),
    Null,
    Derived,
    /// The number itself.
    Natural(u32),
    Integer(u32),
    Real(u32),
    /// See [`Cell::short_text`].
    ShortText(u32),
    Text(u32),
    /// The number of a name.
    Enum(u32),
    Binary(u32),
    Dangling(u32),
    /// An `Opening` cell that holds the length. The members follow it.
    List(u32),
    /// An `Opening` cell that holds the number of the type's name. The value follows it.
    Typed(u32),
    External(u32),
    Opening(u32),
    /// An index into the page's large values. Only an instance's own slot can be one.
    Large(u32),
}

impl Cell {
    pub const PAYLOAD_LIMIT: usize = 1 << PAYLOAD_BITS;

    /// Most strings fit their start in the page's text and their length into the payload.
    #[inline(always)]
    pub fn short_text(start: usize, length: usize) -> Option<Self> {
        (length < 256 && start < Self::PAYLOAD_LIMIT >> 8)
            .then_some(Self::ShortText((start << 8 | length) as u32))
    }

    #[inline(always)]
    pub fn short_span(payload: u32) -> std::ops::Range<usize> {
        let start = payload as usize >> 8;
        start..start + (payload as usize & 255)
    }

    #[inline(always)]
    pub fn payload(cell: u32) -> u32 {
        cell & (Self::PAYLOAD_LIMIT as u32 - 1)
    }

    #[inline(always)]
    pub fn as_ref(cell: u32) -> Option<u32> {
        (cell < TAGGED).then_some(cell)
    }

    /// Whether the cell is a string, told without decoding it.
    #[inline(always)]
    pub fn is_text(cell: u32) -> bool {
        Self::is_any(cell, &[Self::ShortText(0), Self::Text(0)])
    }

    /// Whether it is no string, but a comparison may find it equal to one.
    #[inline(always)]
    pub fn may_equal_a_text(cell: u32) -> bool {
        use Cell::{Derived, Enum, Large, List, Typed};
        (cell < TAGGED) | Self::is_any(cell, &[Enum(0), Derived, List(0), Typed(0), Large(0)])
    }

    #[inline(always)]
    fn is_any(cell: u32, kinds: &[Self]) -> bool {
        let bit = |cell: u32| 1_u32 << (cell >> PAYLOAD_BITS);
        kinds.iter().fold(0, |bits, kind| bits | bit(kind.encode())) & bit(cell) != 0
    }

    #[inline(always)]
    pub fn encode(self) -> u32 {
        let (tag, payload) = match self {
            Self::Ref(node) => return node,
            Self::Null => (0, 0),
            Self::Derived => (1, 0),
            Self::Natural(number) => (2, number),
            Self::Integer(word) => (3, word),
            Self::Real(word) => (4, word),
            Self::ShortText(span) => (5, span),
            Self::Text(word) => (6, word),
            Self::Enum(name) => (7, name),
            Self::Binary(word) => (8, word),
            Self::Dangling(word) => (9, word),
            Self::List(cell) => (10, cell),
            Self::Typed(cell) => (11, cell),
            Self::External(word) => (12, word),
            Self::Opening(number) => (13, number),
            Self::Large(index) => (14, index),
        };
        TAGGED | tag << PAYLOAD_BITS | payload
    }

    #[inline(always)]
    pub fn decode(cell: u32) -> Self {
        if cell < TAGGED {
            return Self::Ref(cell);
        }
        let payload = Self::payload(cell);
        match cell >> PAYLOAD_BITS & 15 {
            1 => Self::Derived,
            2 => Self::Natural(payload),
            3 => Self::Integer(payload),
            4 => Self::Real(payload),
            5 => Self::ShortText(payload),
            6 => Self::Text(payload),
            7 => Self::Enum(payload),
            8 => Self::Binary(payload),
            9 => Self::Dangling(payload),
            10 => Self::List(payload),
            11 => Self::Typed(payload),
            12 => Self::External(payload),
            13 => Self::Opening(payload),
            14 => Self::Large(payload),
            _ => Self::Null,
        }
    }
}
