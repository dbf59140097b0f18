//! The answers to the domain questions, as plain data.
