//! The domain questions, asked of ARM objects.

pub mod answers;
