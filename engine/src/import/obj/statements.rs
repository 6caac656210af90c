//! The statements of an OBJ or MTL file.

use std::borrow::Cow;

/// Each statement with the number of its first line. A backslash joins a line to the next.
pub(super) fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.lines());
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        // Files that were joined into one each bring their byte-order mark.
        let mut whole = Cow::from(first.trim_start_matches('\u{feff}').trim());
        // A comment may end in a Windows folder.
        let mut has_comment = whole.starts_with('#') || whole.contains(" # ");
        while whole.ends_with('\\')
            && !has_comment
            && let Some((_, next)) = lines.next()
        {
            has_comment = next.contains(" # ");
            whole.to_mut().pop();
            whole.to_mut().extend([" ", next.trim()]);
        }
        Some((number, whole))
    })
}

/// The first word, and the rest. Names such as `Material #2` may hold what would start a comment.
pub(super) fn split(statement: &str) -> (&str, &str) {
    statement.split_once(char::is_whitespace).map_or((statement, ""), |(word, rest)| (word, rest.trim()))
}

/// Where a comment may start: at each `#` that starts a word.
fn hashes(rest: &str) -> impl Iterator<Item = usize> {
    rest.match_indices('#')
        .map(|(at, _)| at)
        .filter(|&at| rest[..at].chars().next_back().is_none_or(char::is_whitespace))
}

/// All before the first word that starts with `#`.
pub(super) fn before_comment(rest: &str) -> &str {
    rest[..hashes(rest).next().unwrap_or(rest.len())].trim_end()
}

/// A name without its comment. A number or a colour, as in `Material #2` or `Paint #FF8800`, is part of it.
pub(super) fn name(rest: &str) -> &str {
    let is_comment = |&at: &usize| {
        let after = &rest.as_bytes()[at + 1..];
        let is_color = after.iter().take_while(|letter| letter.is_ascii_hexdigit()).count() >= 6;
        !is_color && !after.first().is_some_and(u8::is_ascii_digit)
    };
    rest[..hashes(rest).find(is_comment).unwrap_or(rest.len())].trim_end()
}

/// The words before any comment.
pub(super) fn words(rest: &str) -> impl Iterator<Item = &str> {
    rest.split('#').next().unwrap_or_default().split_whitespace()
}

/// Some exporters write a comma for the point, as their country does.
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.replacen(',', ".", 1).parse().ok()).filter(|number: &f64| number.is_finite())
}
