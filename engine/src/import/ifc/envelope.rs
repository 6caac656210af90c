//! Whether a text is a whole STEP file.

use crate::import::{At, Problem};

/// The library reads what it can of anything, and would draw half of a file that was cut off.
pub(super) fn check(text: &str) -> Result<(), Problem> {
    if text.trim_start().starts_with('<') {
        return Err(Problem::new("it is XML, and only IFC as STEP text is read"));
    }
    if !text.contains("ISO-10303-21") {
        return Err("it is not IFC: it does not start with ISO-10303-21").at("line 1");
    }
    if !text.contains("END-ISO-10303-21") {
        return Err("it is cut short: it does not end with END-ISO-10303-21")
            .at(format_args!("line {}", text.lines().count()));
    }
    let Some((at, stray)) = stray_character(text) else { return Ok(()) };
    Err(Problem::new(format!(
        "{stray:?} stands outside a string, where only ASCII may; is it a word processor's quote or dash?"
    )))
    .at(format_args!("line {}", text[..at].matches('\n').count() + 1))
}

/// The first that is not ASCII, and is in the data but in no string or comment. The library would drop its entity unasked.
fn stray_character(text: &str) -> Option<(usize, char)> {
    let mut at = text.find("DATA;").filter(|_| !text.is_ascii())?;
    let end = text.rfind("END-ISO-10303-21")?;
    loop {
        at += text.get(at..end)?.find(|c: char| c == '\'' || c == '/' || !(c.is_ascii() || c.is_whitespace()))?;
        let rest = &text[at..];
        at += match rest.chars().next()? {
            '\'' => rest[1..].find('\'')? + 2,
            '/' if rest.starts_with("/*") => rest[2..].find("*/")? + 4,
            '/' => 1,
            stray => return Some((at, stray)),
        };
    }
}
