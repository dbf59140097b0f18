use rkyv::{Archive, Serialize};

#[derive(
    Archive, Serialize, bincode::Encode, bincode::Decode, Clone, Copy, Debug, PartialEq, Eq, Hash,
)]
pub struct Kind(pub u8);

impl Kind {
    pub const RECORDS: Self = Self(1);
    pub const INVERSE: Self = Self(2);
    pub const SEGMENT: Self = Self(3);
    pub const DIRECTORY: Self = Self(4);
    /// Bytes that are not rkyv: bincode metadata, a header or a schema.
    pub const BLOB: Self = Self(5);
    pub const RECORDS_WITH_LARGE: Self = Self(6);
    pub const BLOCK: Self = Self(7);
}

/// Where a page is and what it has to hash to. Each parent holds this for its children,
/// so a stale or misplaced page is caught as surely as a flipped byte.
#[derive(
    Archive, Serialize, bincode::Encode, bincode::Decode, Clone, Copy, Debug, PartialEq, Eq, Hash,
)]
pub struct PageRef {
    /// The transaction that wrote it. A stamp that was committed is never used again.
    pub stamp: u64,
    /// The first instance id, or the first entry of a sorted list, at or under the page.
    pub first: u64,
    /// Unique within the stamp.
    pub serial: u32,
    /// For records and their inverse, the first page number at or under the page.
    /// For a large value, the index of the first member.
    pub number: u32,
    pub length: u32,
    pub checksum: u32,
    pub kind: Kind,
}

impl ArchivedPageRef {
    #[inline]
    pub fn get(&self) -> PageRef {
        PageRef {
            stamp: self.stamp.to_native(),
            first: self.first.to_native(),
            serial: self.serial.to_native(),
            number: self.number.to_native(),
            length: self.length.to_native(),
            checksum: self.checksum.to_native(),
            kind: Kind(self.kind.0),
        }
    }
}
