//! The container: JSON, the binary chunk, and the buffers that URIs name.

use std::borrow::Cow;
use std::cell::OnceCell;

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::limits::{self, Budgets};
use super::schema::{Document, Header, View, item};
use super::{compression, extras};
use crate::import::limits::at_most;
use crate::import::{At, Problem, Source};
use crate::level::{Fault, Severity};

/// The extensions that a file may require.
pub(super) const EXTENSIONS: [&str; 14] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_draco_mesh_compression",
    "KHR_lights_punctual",
    "KHR_materials_emissive_strength",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Extensions that begin with these change only a surface's finish, or nothing in a still picture.
const COSMETIC: [&str; 6] =
    ["KHR_materials_", "EXT_materials_", "ADOBE_materials_", "EXT_lights_", "KHR_animation_", "KHR_xmp"];

/// A parsed file. Buffers are read, and views decompressed, when they are first needed.
pub(super) struct File<'a> {
    pub(super) json: Document,
    /// Present if `viewcone export` wrote the file.
    pub(super) exported: Option<extras::Root>,
    pub(super) budgets: Budgets,
    source: &'a Source<'a>,
    binary: Option<&'a [u8]>,
    buffers: Vec<OnceCell<Vec<u8>>>,
    views: Vec<OnceCell<Vec<u8>>>,
}

impl<'a> File<'a> {
    /// Tells GLB from JSON by the content, since files are often misnamed.
    pub(super) fn parse(source: &'a Source<'a>) -> Result<Self, Problem> {
        let bytes = &source.bytes[..];
        let (text, binary) = if bytes.starts_with(b"glTF") { chunks(bytes)? } else { (bytes, None) };
        let json = document(&crate::files::decode_text(text))?;
        let (budgets, packed) = (Budgets::default(), json.buffer_views.iter().filter_map(View::compressed));
        budgets.bytes.foresee(packed.map(|view| (view.unpacked_bytes(), 1)))?;
        Ok(Self {
            exported: extras::Root::read(json.extras.as_deref())?,
            buffers: vec![OnceCell::new(); json.buffers.len()],
            views: vec![OnceCell::new(); json.buffer_views.len()],
            budgets,
            json,
            source,
            binary,
        })
    }

    /// A warning of the cosmetic extensions that it requires.
    pub(super) fn fault(&self) -> Option<Fault> {
        let ignored: Vec<_> =
            self.json.extensions_required.iter().filter(|name| !EXTENSIONS.contains(&name.as_str())).collect();
        let problem = format!("it requires {ignored:?}, which only changes how it looks, and is drawn without");
        let remedy = "nothing, unless the finish matters";
        (!ignored.is_empty()).then(|| Fault::new(Severity::Warning, "ignored-extensions", "", problem, remedy))
    }

    /// Our own `extras` of a node or a material, which count only in a file that we wrote.
    pub(super) fn extras<T: serde::de::DeserializeOwned>(
        &self,
        extras: &Option<Box<serde_json::Value>>,
    ) -> Result<Option<T>, Problem> {
        extras::read(extras.as_deref().filter(|_| self.exported.is_some()))
    }

    pub(super) fn view(&self, index: usize) -> Result<&[u8], Problem> {
        let view = item(&self.json.buffer_views, index, "buffer view")?;
        let bytes = match view.compressed() {
            None => self.slice(view.buffer, view.byte_offset, view.byte_length),
            Some(packed) => cached(&self.views[index], || {
                let bytes = self.slice(packed.buffer, packed.byte_offset, packed.byte_length)?;
                // Many views may name one stream, which is read through however little it gives.
                self.budgets.bytes.spend(packed.unpacked_bytes().max(bytes.len()))?;
                compression::decode(packed, bytes)
            }),
        };
        bytes.at(format_args!("buffer view {index}"))
    }

    fn slice(&self, index: usize, offset: usize, length: usize) -> Result<&[u8], Problem> {
        let buffer = item(&self.json.buffers, index, "buffer")?;
        let bytes = match &buffer.uri {
            Some(uri) => cached(&self.buffers[index], || self.fetch(uri)),
            None => self.binary.filter(|_| index == 0).ok_or_else(|| Problem::new("it has no URI and no binary chunk")),
        };
        let declared =
            bytes.and_then(|bytes| within(bytes, 0, buffer.byte_length)).at(format_args!("buffer {index}"))?;
        within(declared, offset, length)
    }

    /// The bytes of a data URI, or of a file beside the level.
    pub(super) fn fetch(&self, uri: &str) -> Result<Vec<u8>, Problem> {
        let uri = uri.trim();
        // One letter before the colon is a drive, which `read_beside` has its own answer to.
        let is_scheme = |name: &str| name.len() > 1 && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '+');
        match uri.split_once(':').filter(|(scheme, _)| is_scheme(scheme)) {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("data") => data_uri(rest),
            Some(_) => Err(Problem::new(format!("{uri:?} is refused: only data URIs and relative paths are read"))),
            None => {
                let path = percent_encoding::percent_decode_str(uri).collect::<Vec<_>>();
                let path = crate::files::decode_text(&path);
                // Some exporters escape nothing, so that `100%25.bin` may be the file's own name.
                let unescaped = |problem| self.source.read_beside(uri).map_err(|_| problem);
                let bytes = self.source.read_beside(&path).or_else(unescaped).at(format_args!("{path:?}"))?;
                self.budgets.bytes.spend(bytes.len()).map(|()| bytes)
            }
        }
    }
}

fn cached(cell: &OnceCell<Vec<u8>>, load: impl FnOnce() -> Result<Vec<u8>, Problem>) -> Result<&[u8], Problem> {
    match cell.get() {
        Some(bytes) => Ok(bytes),
        None => load().map(|bytes| &cell.get_or_init(|| bytes)[..]),
    }
}

pub(super) fn within(bytes: &[u8], offset: usize, length: usize) -> Result<&[u8], Problem> {
    let short = || format!("{length} bytes are needed from offset {offset}, but there are only {} in all", bytes.len());
    bytes.get(offset..).and_then(|rest| rest.get(..length)).ok_or_else(|| Problem::new(short()))
}

/// The JSON and binary chunks of a GLB.
fn chunks(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>), Problem> {
    let word = |bytes: &[u8], at: usize| u32::from_le_bytes(bytes.as_chunks().0[at]) as usize;
    let header = within(bytes, 0, 12).at("the GLB header is cut short")?;
    if word(header, 1) != 2 {
        return Err(Problem::new(format!("it is GLB version {}, and only version 2 is read", word(header, 1))));
    }
    let mut rest = within(bytes, 12, word(header, 2).saturating_sub(12)).at("the file is cut short")?;
    let (mut json, mut binary) = (None, None);
    while let Some((head, tail)) = rest.split_at_checked(8) {
        let chunk = within(tail, 0, word(head, 0)).at("a GLB chunk is cut short")?;
        match &head[4..] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        rest = &tail[chunk.len()..];
    }
    Ok((json.ok_or_else(|| Problem::new("the GLB has no JSON chunk"))?, binary))
}

fn document(text: &str) -> Result<Document, Problem> {
    at_most(text.bytes().filter(|&byte| byte == b'{').count() as u64, limits::JSON_OBJECTS, "JSON objects")?;
    // The header goes first: another version or an unknown extension explains any later error.
    let header: Header = serde_json::from_str(text).at("it is not glTF")?;
    match header.asset.version.trim() {
        "" => return Err(Problem::new("it is not glTF: it has no asset.version")),
        version if version.split('.').next() == Some("2") => {}
        version => return Err(Problem::new(format!("it is glTF {version:?}, and only version 2 is read"))),
    }
    let mut unknown = header.extensions_required;
    unknown
        .retain(|name| !EXTENSIONS.contains(&name.as_str()) && !COSMETIC.iter().any(|start| name.starts_with(start)));
    if !unknown.is_empty() {
        let names = unknown.join(", ");
        return Err(Problem::new(format!("it requires {names:?}, which is not supported; export it again without")));
    }
    serde_json::from_str(text).at("it is not valid glTF")
}

/// `rest` is what follows `data:`.
fn data_uri(rest: &str) -> Result<Vec<u8>, Problem> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let (kind, data) = rest.split_once(',').ok_or_else(|| Problem::new("its data URI has no comma"))?;
    let mut data = Cow::from(percent_encoding::percent_decode_str(data)).into_owned();
    if !kind.to_ascii_lowercase().ends_with(";base64") {
        return Ok(data);
    }
    data.retain(|byte| !byte.is_ascii_whitespace());
    LENIENT.decode(data).at("its data URI is not base64")
}
