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
    spellings(name).find_map(|name| marks.into_iter().find_map(|(mark, text)| Some((mark, before(name, text)?))))
}

/// Whether a node of this name and class is a door, if its model is a plain one.
pub(crate) fn is_door([name, class]: [&str; 2]) -> bool {
    const IFC: &str = "IfcDoor";
    let is_ifc = |text: &str| text.trim_start().get(..IFC.len()).is_some_and(|start| start.eq_ignore_ascii_case(IFC));
    is_ifc(class) || is_ifc(name) || spellings(name).any(|name| before(name, "-door").is_some())
}

/// `*` may also come after a mark, as in `kitchen-portal*2`.
fn spellings(name: &str) -> impl Iterator<Item = &str> {
    [name, before_star(name)].into_iter().map(without_ending)
}

/// What stands before a mark that the name ends in.
fn before<'a>(name: &'a str, mark: &str) -> Option<&'a str> {
    let (stem, tail) = name.split_at_checked(name.len().checked_sub(mark.len())?)?;
    tail.eq_ignore_ascii_case(mark).then_some(stem)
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
