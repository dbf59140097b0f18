//! The domain questions, written against ARM objects.
