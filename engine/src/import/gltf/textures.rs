//! Textures, each from the first of its images that can be read.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use super::file::File;
use super::schema::{self, item};
use crate::import::{At, Problem, faults, images};
use crate::jobs::Workers;
use crate::scene::Description;
use crate::world::TextureId;

/// The images that a texture may name: its own, a WebP and a KTX2.
const CHOICES: usize = 3;

/// Adds those of these textures that can be read, and one warning for the rest.
pub(super) fn add(
    file: &File,
    wanted: &BTreeSet<usize>,
    workers: &Workers,
    scene: &mut Description,
) -> Result<BTreeMap<usize, TextureId>, Problem> {
    let choices = |&texture: &usize| {
        let schema::Texture { source, extensions, .. } = &file.json.textures[texture];
        let all: [_; CHOICES] = [*source, extensions.webp.source, extensions.basis.source];
        all.into_iter().flatten()
    };
    let (mut added, mut decoded) = (BTreeMap::new(), BTreeMap::<usize, Result<TextureId, Problem>>::new());
    for choice in 0..CHOICES {
        let lacking = wanted.iter().filter(|texture| !added.contains_key(*texture));
        let tries: Vec<_> = lacking.filter_map(|texture| Some((*texture, choices(texture).nth(choice)?))).collect();
        let new: BTreeSet<_> = tries.iter().map(|&(_, image)| image).filter(|at| !decoded.contains_key(at)).collect();
        // A file that is not there is a warning, but a damaged index is an error.
        let stored = new.iter().map(|&image| Stored::of(file, image)).collect::<Result<Vec<_>, _>>()?;
        let pictures = images::decode_all(stored.into_iter().map(|at| at.fetch(file)), &file.budgets.texels, workers)?;
        decoded
            .extend(new.into_iter().zip(pictures).map(|(at, picture)| (at, picture.map(|it| scene.add_texture(it)))));
        added.extend(tries.into_iter().filter_map(|(texture, image)| Some((texture, *decoded[&image].as_ref().ok()?))));
    }

    let mut missing = Vec::new();
    for texture in wanted.iter().filter(|texture| !added.contains_key(*texture)) {
        missing.extend(choices(texture).next().is_none().then(|| format!("texture {texture}: it has no image")));
        let problems = choices(texture).filter_map(|image| Some((image, decoded.remove(&image)?.err()?)));
        missing.extend(problems.map(|(image, problem)| format!("image {image}: {problem}")));
    }
    scene.faults.extend(faults::missing_textures(&missing));
    Ok(added)
}

/// Where an image's bytes are.
enum Stored<'a> {
    View(&'a [u8]),
    Uri(&'a str),
    Nowhere,
}

impl<'a> Stored<'a> {
    fn of(file: &'a File, index: usize) -> Result<Self, Problem> {
        let image = item(&file.json.images, index, "image")?;
        Ok(match (image.buffer_view, &image.uri) {
            (Some(view), _) => Self::View(file.view(view).at(format_args!("image {index}"))?),
            (None, Some(uri)) => Self::Uri(uri),
            (None, None) => Self::Nowhere,
        })
    }

    fn fetch(self, file: &File) -> Result<Cow<'a, [u8]>, Problem> {
        match self {
            Self::View(bytes) => Ok(bytes.into()),
            Self::Uri(uri) => file.fetch(uri).map(Cow::from),
            Self::Nowhere => Err(Problem::new("it has no data")),
        }
    }
}
