//! The one warning of what a sound file has that is not drawn or used.

use std::collections::{BTreeSet, HashSet};

use super::file::{EXTENSIONS, File};
use super::schema::{Material, Node, Primitive};
use crate::level::{Fault, Severity};
use crate::scene::limits::shortened;
use crate::scene::{Hierarchy, LampKind, Reached};

/// So many extensions are named.
const MOST_NAMED: usize = 8;

/// `drawn` has each node that is drawn, with its mesh.
pub(super) fn fault(
    file: &File,
    hierarchy: &Hierarchy,
    reached: &[Reached],
    hidden: &HashSet<usize>,
    drawn: &[(usize, usize)],
) -> Option<Fault> {
    let json = &file.json;
    let meshes: BTreeSet<_> = drawn.iter().map(|&(_, mesh)| mesh).collect();
    let all_primitives = || meshes.iter().flat_map(|&mesh| &json.meshes[mesh].primitives);
    let used: BTreeSet<_> = all_primitives().filter_map(|primitive| primitive.material).collect();
    let primitives = |has: fn(&Primitive) -> bool| all_primitives().filter(|primitive| has(primitive)).count();
    let materials = |has: fn(&Material) -> bool| used.iter().filter(|&&at| has(&json.materials[at])).count();
    let nodes = || reached.iter().map(|node| &hierarchy.nodes[node.index]);

    let has_mesh = |node: &&Node| node.mesh.is_some();
    let in_scene = reached.iter().map(|node| &json.nodes[node.index]).filter(has_mesh).count();
    let unshown = hidden.iter().filter(|&&at| json.nodes[at].mesh.is_some() && hierarchy.nodes[at].model.is_none());
    let skins: BTreeSet<_> = drawn.iter().filter_map(|&(node, _)| json.nodes[node].skin).collect();
    let suns = nodes().filter(|node| node.lamp.as_ref().is_some_and(|lamp| lamp.kind == LampKind::Directional));
    let orthographic = nodes().filter(|node| node.camera.is_some_and(|camera| camera.fov.is_none()));
    let counts = [
        (json.animations.as_ref().map_or(0, Vec::len), "animation(s)"),
        (skins.len(), "skin(s) but for the default pose"),
        (primitives(|it| !it.targets.is_empty()), "set(s) of morph targets but for the default weights"),
        (json.scenes.len().saturating_sub(1), "other scene(s)"),
        (json.nodes.iter().filter(has_mesh).count() - in_scene, "mesh(es) outside the scene"),
        (unshown.count(), "hidden mesh(es)"),
        (primitives(|it| !it.attributes.contains_key("POSITION")), "primitive(s) with no positions"),
        (primitives(|it| it.attributes.contains_key("COLOR_1")), "further set(s) of vertex colours"),
        (materials(|it| it.normal_texture.is_some()), "normal map(s)"),
        (materials(|it| it.occlusion_texture.is_some()), "occlusion map(s)"),
        (materials(has_gloss_map), "map(s) of metal or roughness"),
        (suns.count().saturating_sub(1), "further directional light(s)"),
        (orthographic.count(), "orthographic projection(s)"),
    ];
    let counted = counts.into_iter().filter(|&(count, _)| count > 0).map(|(count, what)| format!("{count} {what}"));
    let parts: Vec<_> = counted.chain(extensions(file)).collect();
    let (problem, remedy) = (format!("not drawn or used: {}", parts.join(", ")), "nothing, unless they matter");
    (!parts.is_empty()).then(|| Fault::new(Severity::Warning, "left-out", "", problem, remedy))
}

fn has_gloss_map(json: &Material) -> bool {
    let mut models = json.extensions.diffuse.iter().chain([&json.pbr_metallic_roughness]);
    models.any(|model| model.metallic_roughness_texture.is_some())
}

/// Those that it requires have a warning of their own.
fn extensions(file: &File) -> Option<String> {
    let told: HashSet<_> = file.json.extensions_required.iter().map(String::as_str).chain(EXTENSIONS).collect();
    let used = file.json.extensions_used.iter().flatten().filter(|name| !told.contains(name.as_str()));
    let unknown: BTreeSet<_> = used.map(|name| shortened(name)).collect();
    let named: Vec<_> = unknown.iter().take(MOST_NAMED).collect();
    match unknown.len() {
        0 => None,
        1..=MOST_NAMED => Some(format!("the extension(s) {named:?}")),
        count => Some(format!("{count} extensions, among them {named:?}")),
    }
}
