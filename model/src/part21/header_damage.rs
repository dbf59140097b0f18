//! Finds where a damaged header goes on.

/// Where reading can resume after a faulty entry.
pub enum Resumption {
    At(usize),
    /// The header's end is lost, so skipping could drop data.
    Never,
    /// More of the file has to be read.
    Unknown,
}

const ENTRIES: [&str; 4] = ["FILE_DESCRIPTION(", "FILE_NAME(", "FILE_SCHEMA(", "ENDSEC;"];

/// `bytes` starts with the faulty entry. Its quotes cannot be trusted, so only keywords count.
pub fn resumption(bytes: &[u8]) -> Resumption {
    for at in 0..bytes.len() {
        let starts = |entry: &str| {
            let (word, sign) = entry.as_bytes().split_at(entry.len() - 1);
            let (head, rest) = bytes[at..].split_at_checked(word.len()).unwrap_or_default();
            head.eq_ignore_ascii_case(word) && rest.trim_ascii_start().starts_with(sign)
        };
        let is_instance = || {
            let digits = bytes[at + 1..]
                .iter()
                .take_while(|it| it.is_ascii_digit())
                .count();
            digits > 0
                && bytes[at + 1 + digits..]
                    .trim_ascii_start()
                    .starts_with(b"=")
        };
        if starts("DATA;")
            || (bytes[at] == b'#' && is_instance())
            || bytes[at..].starts_with(b"<<<<<<<")
        {
            return Resumption::Never;
        }
        if at > 0 && ENTRIES.into_iter().any(starts) {
            return Resumption::At(at);
        }
    }
    Resumption::Unknown
}
