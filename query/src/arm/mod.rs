//! ARM objects, read and written through mapping files.
