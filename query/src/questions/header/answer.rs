use crate::answers::Text;

crate::answers! {
    /// What a file says of itself.
    pub answer FileFacts {
        /// Its header.
        pub header: Header,
        /// The length units that its shapes are in, smallest first: `mm`, `cm`, `m`, `inch` and so on.
        pub length_units: Vec<Text>,
    }

    /// The entries FILE_NAME and FILE_DESCRIPTION. What a file lacks is empty.
    pub struct Header {
        /// The file's name when it was written.
        pub name: Text,
        /// What it holds.
        pub description: Vec<Text>,
        /// When it was written.
        pub time_stamp: Text,
        /// Who wrote it.
        pub author: Vec<Text>,
        /// Whom they work for.
        pub organization: Vec<Text>,
        /// The program that wrote it.
        pub preprocessor_version: Text,
        /// The system that its data comes from.
        pub originating_system: Text,
        /// Who approved it.
        pub authorization: Text,
    }
}
