//! The reference paths of the standard: parse, check, plan, run.
