//! Textures, each from the first of its images that can be read.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::file::File;
use super::schema::{self, item};
use crate::import::{At, Problem, faults, images};
use crate::jobs::Workers;
use crate::scene::Description;
use crate::world::TextureId;

/// The images that a texture may name: its own, a WebP and a KTX2.
const CHOICES: usize = 3;

/// Adds those of these textures that can be read, and one warning for the rest.
pub(super) fn add<'a>(
    file: &'a File,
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
        // Images that name the same bytes share a texture.
        let (mut places, mut distinct) = (HashMap::new(), Vec::new());
        let place_of = |stored: Stored<'a>| {
            *places.entry(stored.key()).or_insert_with(|| {
                distinct.push(stored);
                distinct.len() - 1
            })
        };
        let shared: Vec<_> = stored.into_iter().map(place_of).collect();
        // Views may overlap, so the file's size does not bound what they hold.
        let viewed = distinct.iter().map(|stored| if let Stored::View(bytes) = stored { bytes.len() } else { 0 });
        file.budgets.viewed.spend(viewed.sum())?;
        let pictures =
            images::decode_all(distinct.into_iter().map(|at| at.fetch(file)), &file.budgets.texels, workers)?;
        let ids: Vec<_> = pictures.into_iter().map(|picture| picture.map(|it| scene.add_texture(it))).collect();
        decoded.extend(new.into_iter().zip(shared).map(|(image, place)| (image, ids[place].clone())));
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

    /// Tells where the bytes are, without reading them.
    fn key(&self) -> (Option<*const [u8]>, Option<&'a str>) {
        match *self {
            Self::View(bytes) => (Some(std::ptr::from_ref(bytes)), None),
            Self::Uri(uri) => (None, Some(uri)),
            Self::Nowhere => (None, None),
        }
    }

    fn fetch(self, file: &File) -> Result<Cow<'a, [u8]>, Problem> {
        match self {
            Self::View(bytes) => Ok(bytes.into()),
            Self::Uri(uri) => file.fetch(uri).map(Cow::from),
            Self::Nowhere => Err(Problem::new("it has no data")),
        }
    }
}
