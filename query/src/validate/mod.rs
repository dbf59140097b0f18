//! Validation against a schema and the rules of the modules.
