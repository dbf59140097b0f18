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
    EmptyText,
    Text(u32),
    /// The number of a name.
    Enum(u32),
    Binary(u32),
    Dangling(u32),
    /// A cell that holds the length as a plain number. The members follow it.
    List(u32),
    /// A cell that holds the number of the type's name. The value follows it.
    Typed(u32),
    External(u32),
}

impl Cell {
    pub const PAYLOAD_LIMIT: usize = 1 << PAYLOAD_BITS;

    #[inline(always)]
    pub fn encode(self) -> u32 {
        let (tag, payload) = match self {
            Self::Ref(node) => return node,
            Self::Null => (0, 0),
            Self::Derived => (1, 0),
            Self::Natural(number) => (2, number),
            Self::Integer(word) => (3, word),
            Self::Real(word) => (4, word),
            Self::EmptyText => (5, 0),
            Self::Text(word) => (6, word),
            Self::Enum(name) => (7, name),
            Self::Binary(word) => (8, word),
            Self::Dangling(word) => (9, word),
            Self::List(cell) => (10, cell),
            Self::Typed(cell) => (11, cell),
            Self::External(word) => (12, word),
        };
        TAGGED | tag << PAYLOAD_BITS | payload
    }

    #[inline(always)]
    pub fn decode(cell: u32) -> Self {
        if cell < TAGGED {
            return Self::Ref(cell);
        }
        let payload = cell & (Self::PAYLOAD_LIMIT as u32 - 1);
        match cell >> PAYLOAD_BITS & 15 {
            1 => Self::Derived,
            2 => Self::Natural(payload),
            3 => Self::Integer(payload),
            4 => Self::Real(payload),
            5 => Self::EmptyText,
            6 => Self::Text(payload),
            7 => Self::Enum(payload),
            8 => Self::Binary(payload),
            9 => Self::Dangling(payload),
            10 => Self::List(payload),
            11 => Self::Typed(payload),
            12 => Self::External(payload),
            _ => Self::Null,
        }
    }
}

impl super::ArchivedRecords {
    #[inline(always)]
    pub fn cell(&self, at: u32) -> Cell {
        self.cells
            .get(at as usize)
            .map_or(Cell::Null, |cell| Cell::decode(cell.to_native()))
    }

    /// The length or name that opens a list or a typed value.
    #[inline(always)]
    pub fn opening(&self, at: u32) -> u32 {
        self.cells
            .get(at as usize)
            .map_or(0, |cell| cell.to_native())
    }

    #[inline(always)]
    pub fn word(&self, at: u32) -> u64 {
        self.words
            .get(at as usize)
            .map_or(0, |word| word.to_native())
    }

    #[inline]
    pub fn span(&self, at: u32) -> &str {
        let word = self.word(at);
        self.text
            .get((word >> 32) as usize..word as u32 as usize)
            .unwrap_or_default()
    }
}
