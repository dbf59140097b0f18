//! The syntax of EXPRESS (ISO 10303-11).
