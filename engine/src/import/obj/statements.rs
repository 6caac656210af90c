//! The statements of an OBJ or MTL file.

use std::borrow::Cow;

/// Each statement with the number of its first line. A backslash joins a line to the next.
pub(super) fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.lines());
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut whole = Cow::from(first.trim());
        while whole.ends_with('\\')
            && !whole.starts_with('#')
            && let Some((_, next)) = lines.next()
        {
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

/// The words before any comment.
pub(super) fn words(rest: &str) -> impl Iterator<Item = &str> {
    rest.split('#').next().unwrap_or_default().split_whitespace()
}

/// Some exporters write a comma for the point, as their country does.
pub(super) fn number(word: &str) -> Option<f64> {
    word.parse().ok().or_else(|| word.replacen(',', ".", 1).parse().ok()).filter(|number: &f64| number.is_finite())
}
