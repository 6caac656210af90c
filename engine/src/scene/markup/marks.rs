//! What a node's name says.

use std::borrow::Cow;

/// The name that a portal gives to the outdoors.
pub(crate) const OUTSIDE: &str = "outside";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    Room,
    Portal,
    Bound,
    Mirror,
}

/// The mark that a name ends in, and what stands before it.
pub(crate) fn parse(name: &str) -> Option<(Mark, &str)> {
    let marks = [(Mark::Room, "-room"), (Mark::Portal, "-portal"), (Mark::Bound, "-bound"), (Mark::Mirror, "-mirror")];
    // `*` may also come after the mark, as in `kitchen-portal*2`.
    [name, before_star(name)].into_iter().map(without_ending).find_map(|name| {
        marks.into_iter().find_map(|(mark, text)| {
            let (stem, tail) = name.split_at_checked(name.len().checked_sub(text.len())?)?;
            tail.eq_ignore_ascii_case(text).then_some((mark, stem))
        })
    })
}

/// What two stems must share to name the same room.
pub(crate) fn key(stem: &str) -> String {
    without_ending(before_star(stem)).to_lowercase()
}

/// A name much like this one that bears no mark.
pub(crate) fn escape(name: &str) -> Cow<'_, str> {
    if parse(name).is_some() { name.replace('-', "_").into() } else { name.into() }
}

fn before_star(name: &str) -> &str {
    name.split_once('*').map_or(name, |(name, _)| name)
}

/// Without the `.001` that Blender adds to keep names apart.
fn without_ending(name: &str) -> &str {
    let mut name = name.trim();
    while let Some((stem, digits)) = name.rsplit_once('.')
        && !digits.is_empty()
        && digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        name = stem.trim_end();
    }
    name
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_endings_and_stars_are_ignored() {
        let read = |name| parse(name).map(|(mark, stem)| (mark, key(stem)));
        for name in
            ["kitchen-portal", "Kitchen-PORTAL.003", "kitchen*2-portal", "kitchen-portal*2", "kitchen.001-portal "]
        {
            assert_eq!(read(name), Some((Mark::Portal, "kitchen".into())), "{name}");
        }
        assert_eq!(read("KÜCHE-Room.001.002"), Some((Mark::Room, "küche".into())));
        assert_eq!(read("living-room-bound"), Some((Mark::Bound, "living-room".into())));
        assert_eq!(read("*3-portal.001"), Some((Mark::Portal, String::new())));
        for name in ["bathroom", "hall-room-lamp", "portal", "ééé", ""] {
            assert_eq!(read(name), None, "{name}");
        }
    }
}
