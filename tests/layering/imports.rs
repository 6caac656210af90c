//! What each module of a crate imports, traced through re-exports to the module that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};

/// Names from the crate's root down, or the segments of a path as it is written.
pub(super) type Segments = Vec<String>;

/// One module's use of something that another defines.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Import {
    pub(super) from: Segments,
    pub(super) to: Definition,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Definition {
    pub(super) module: Segments,
    /// `None` for the module itself.
    pub(super) item: Option<String>,
}

impl std::fmt::Display for Import {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let to: Vec<_> = self.to.module.iter().chain(&self.to.item).cloned().collect();
        write!(out, "{} uses {}", self.from.join("::"), to.join("::"))
    }
}

#[derive(Default)]
struct Module {
    items: BTreeSet<String>,
    /// What each `use` binds.
    bindings: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
    /// Every path that it holds: in a `use`, inline, or among a macro's tokens.
    paths: BTreeSet<Segments>,
}

/// The modules of a crate, with every feature on and without its unit tests.
pub(super) struct Crate {
    modules: BTreeMap<Segments, Module>,
}

impl Crate {
    /// Reads the crate whose root is this file.
    pub(super) fn read(root: &Path) -> Self {
        let mut all = Self { modules: BTreeMap::new() };
        all.add(Segments::new(), &parse(root), root.parent().unwrap());
        all
    }

    pub(super) fn top_modules(&self) -> impl Iterator<Item = &str> {
        self.modules.keys().filter(|path| path.len() == 1).map(|path| path[0].as_str())
    }

    pub(super) fn imports(&self) -> BTreeSet<Import> {
        let mut imports = BTreeSet::new();
        for (from, module) in &self.modules {
            let definitions = module.paths.iter().filter_map(|path| {
                // A lone name that is also a module's is a variable.
                self.resolve(from, path, &mut Vec::new()).filter(|to| path.len() > 1 || to.item.is_some())
            });
            imports.extend(definitions.filter(|to| to.module != *from).map(|to| Import { from: from.clone(), to }));
        }
        imports
    }

    /// `folder` holds the files of the module's children.
    fn add(&mut self, path: Segments, items: &[syn::Item], folder: &Path) {
        let mut module = Module::default();
        for item in items {
            match item {
                syn::Item::Mod(child) if child.attrs.iter().any(is_for_tests) => {}
                syn::Item::Mod(child) => {
                    let name = child.ident.to_string();
                    let (file, folder) = (folder.join(format!("{name}.rs")), folder.join(&name));
                    let items = match &child.content {
                        Some((_, items)) => items,
                        None => &parse(&if file.exists() { file } else { folder.join("mod.rs") }),
                    };
                    self.add([&path[..], &[name]].concat(), items, &folder);
                }
                _ => {
                    module.items.extend(name_of(item).map(ToString::to_string));
                    module.visit_item(item);
                }
            }
        }
        self.modules.insert(path, module);
    }

    /// `None` for what is not this crate's. `open` holds the look-ups under way, since globs may form a ring.
    fn resolve(&self, from: &Segments, path: &[String], open: &mut Vec<(Segments, String)>) -> Option<Definition> {
        let mut found = Definition { module: from.clone(), item: None };
        for (at, name) in path.iter().enumerate() {
            match name.as_str() {
                // A variant, or an associated item.
                _ if found.item.is_some() => break,
                "crate" => found.module.clear(),
                "super" => _ = found.module.pop()?,
                "self" => {}
                _ => match self.look_up(&found.module, name, open) {
                    Some(next) => found = next,
                    None if at == 0 || self.modules[&found.module].bindings.contains_key(name) => return None,
                    // A macro defines it.
                    None => found.item = Some(name.clone()),
                },
            }
        }
        Some(found)
    }

    fn look_up(&self, within: &Segments, name: &String, open: &mut Vec<(Segments, String)>) -> Option<Definition> {
        let (module, child) = (&self.modules[within], [&within[..], std::slice::from_ref(name)].concat());
        if self.modules.contains_key(&child) {
            return Some(Definition { module: child, item: None });
        }
        if module.items.contains(name) {
            return Some(Definition { module: within.clone(), item: Some(name.clone()) });
        }
        let question = (within.clone(), name.clone());
        if open.contains(&question) {
            return None;
        }
        open.push(question);
        let found = match module.bindings.get(name) {
            Some(path) => self.resolve(within, path, open),
            None => module.globs.iter().find_map(|glob| {
                let source = self.resolve(within, glob, open).filter(|source| source.item.is_none())?;
                self.look_up(&source.module, name, open)
            }),
        };
        open.pop();
        found
    }
}

impl Module {
    fn add_use(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let extended = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (original, alias) = match tree {
            syn::UseTree::Path(path) => return self.add_use(&extended(&path.ident), &path.tree),
            syn::UseTree::Group(group) => return group.items.iter().for_each(|tree| self.add_use(prefix, tree)),
            syn::UseTree::Glob(_) => {
                self.paths.insert(prefix.to_vec());
                return self.globs.push(prefix.to_vec());
            }
            syn::UseTree::Name(name) => (&name.ident, None),
            syn::UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        let path = if original == "self" { prefix.to_vec() } else { extended(original) };
        self.bindings.insert(alias.unwrap_or_else(|| path[path.len() - 1].clone()), path.clone());
        self.paths.insert(path);
    }

    /// A macro's arguments need not parse, so this takes each run of names with `::` between them.
    fn add_tokens(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => {
                    colons += 1;
                    continue;
                }
                TokenTree::Ident(name) if colons == 2 => path.push(name.to_string()),
                TokenTree::Ident(name) => path = vec![name.to_string()],
                TokenTree::Group(group) => {
                    path.clear();
                    self.add_tokens(group.stream());
                }
                _ => path.clear(),
            }
            colons = 0;
            self.paths.extend((path.len() > 1).then(|| path.clone()));
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_use(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.paths.insert(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_tokens(call.tokens.clone());
    }

    /// `pub(in path)` uses nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}
}

fn parse(file: &Path) -> Vec<syn::Item> {
    let text = std::fs::read_to_string(file).unwrap_or_else(|cause| panic!("{}: {cause}", file.display()));
    syn::parse_file(&text).unwrap_or_else(|cause| panic!("{}: {cause}", file.display())).items
}

fn is_for_tests(attribute: &syn::Attribute) -> bool {
    attribute.path().is_ident("cfg") && attribute.parse_args::<syn::Ident>().is_ok_and(|name| name == "test")
}

fn name_of(item: &syn::Item) -> Option<&syn::Ident> {
    match item {
        syn::Item::Const(item) => Some(&item.ident),
        syn::Item::Enum(item) => Some(&item.ident),
        syn::Item::Fn(item) => Some(&item.sig.ident),
        syn::Item::Macro(item) => item.ident.as_ref(),
        syn::Item::Static(item) => Some(&item.ident),
        syn::Item::Struct(item) => Some(&item.ident),
        syn::Item::Trait(item) => Some(&item.ident),
        syn::Item::Type(item) => Some(&item.ident),
        syn::Item::Union(item) => Some(&item.ident),
        _ => None,
    }
}
