//! What each shader costs, and the file that holds that.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

const FORMAT_VERSION: u32 = 1;
const HEADING: &str = "\
# Written by viewcone shaders --update.
# Each shader has its instructions, its vector registers, its scalar registers and its spills.
";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[u64; 4]", into = "[u64; 4]")]
pub(super) struct Cost {
    pub(super) instructions: u64,
    pub(super) vgprs: u64,
    pub(super) sgprs: u64,
    /// Registers that were spilled, plus bytes of scratch memory, which is where an array goes that fits in none.
    pub(super) spills: u64,
}

impl From<[u64; 4]> for Cost {
    fn from([instructions, vgprs, sgprs, spills]: [u64; 4]) -> Self {
        Self { instructions, vgprs, sgprs, spills }
    }
}

impl From<Cost> for [u64; 4] {
    fn from(Cost { instructions, vgprs, sgprs, spills }: Cost) -> Self {
        [instructions, vgprs, sgprs, spills]
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Statistics {
    version: u32,
    pub(crate) compiler: String,
    /// For each family of GPUs, each shader.
    pub(super) families: BTreeMap<String, BTreeMap<String, Cost>>,
}

impl Statistics {
    pub(super) fn new(compiler: &str) -> Self {
        Self { version: FORMAT_VERSION, compiler: compiler.to_owned(), families: BTreeMap::new() }
    }

    /// Pipelines that differ only in their state have one name, and the most of each figure counts.
    pub(super) fn note(&mut self, family: &str, shader: String, cost: Cost) {
        let most = self.families.entry(family.to_owned()).or_default().entry(shader).or_default();
        let [old, new] = [*most, cost].map(<[u64; 4]>::from);
        *most = std::array::from_fn(|at| old[at].max(new[at])).into();
    }

    pub(crate) fn joined(mut self, other_families: Self) -> Self {
        self.families.extend(other_families.families);
        self
    }

    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        match toml::from_str::<Versioned>(text).map_err(|cause| cause.to_string())?.version {
            FORMAT_VERSION => toml::from_str(text).map_err(|cause| cause.to_string()),
            other => Err(format!("it has version {other}, and this program reads version {FORMAT_VERSION}")),
        }
    }

    pub(crate) fn to_text(&self) -> String {
        format!("{HEADING}{}", toml::to_string(self).expect("it has only text and small numbers"))
    }
}
