//! Objects in the vocabulary of the modules: zones, connectors, software.
