//! Reference paths: the query language.
