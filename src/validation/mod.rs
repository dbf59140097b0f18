//! What is wrong with a model, where and why.
