//! The two rules: imports keep to a table of layers, and form no circle.

use std::collections::{BTreeMap, VecDeque};

use super::imports::{Crate, Definition, Import};

const HEADER: &str = "| Module | Holds | May import |";

/// A row of the table: a top-level module, and the modules and the single items that it may import.
struct Layer<'a> {
    module: &'a str,
    allowed: Vec<(&'a str, Option<&'a str>)>,
}

impl Layer<'_> {
    /// With any item of a module come its constants, which hold no code.
    fn allows(&self, Definition { module, item }: &Definition) -> bool {
        let is_constant = item.as_ref().is_some_and(|name| *name == name.to_uppercase());
        let is_listed = |top: &String| {
            let mut listed = self.allowed.iter().filter(|(name, _)| name == top);
            listed.any(|&(_, only)| only.is_none() || only == item.as_deref() || is_constant)
        };
        module.first().is_some_and(|top| top == self.module || is_listed(top))
    }
}

/// The table of layers in a page of Markdown, lowest first.
fn layers(page: &str) -> Vec<Layer<'_>> {
    fn code_spans(text: &str) -> impl Iterator<Item = &str> {
        text.split('`').skip(1).step_by(2)
    }
    let rows = page.lines().skip_while(|&line| line != HEADER).skip(2).take_while(|line| line.starts_with('|'));
    rows.map(|row| {
        let ["", module, _, allowed, ""] = row.split('|').collect::<Vec<_>>()[..] else { panic!("a bad row: {row}") };
        let allowed =
            code_spans(allowed).map(|path| path.split_once("::").map_or((path, None), |(top, item)| (top, Some(item))));
        Layer { module: code_spans(module).next().expect(row), allowed: allowed.collect() }
    })
    .collect()
}

/// Each way in which a crate and its page's table disagree.
pub(super) fn layer_faults(code: &Crate, page: &str) -> Vec<String> {
    let (layers, mut faults) = (layers(page), Vec::new());
    let layer_of = |module: &str| layers.iter().find(|layer| layer.module == module);
    faults.extend(code.top_modules().filter(|top| layer_of(top).is_none()).map(|top| format!("{top} has no row")));
    for (at, Layer { module, allowed }) in layers.iter().enumerate() {
        if !code.top_modules().any(|top| top == *module) {
            faults.push(format!("{module} has a row, but is no module"));
        }
        let not_lower = allowed.iter().filter(|(top, _)| !layers[..at].iter().any(|lower| lower.module == *top));
        faults.extend(not_lower.map(|(top, _)| format!("{module} may import {top}, which has no earlier row")));
    }
    let is_forbidden = |import: &Import| {
        import.from.first().and_then(|top| layer_of(top)).is_some_and(|layer| !layer.allows(&import.to))
    };
    faults.extend(code.imports().into_iter().filter(is_forbidden).map(|import| import.to_string()));
    faults
}

/// For each file or folder, the others in the same folder that it imports, each with an example.
type Graph<'a> = BTreeMap<&'a [String], BTreeMap<&'a [String], &'a Import>>;

/// Circles among the files and folders of any one folder, each as the imports that close it.
///
/// A folder's `mod.rs` is none of them. It defines the type that its files are the parts of, so
/// each side must name the other.
pub(super) fn circles(code: &Crate) -> Vec<String> {
    let (imports, mut graph) = (code.imports(), Graph::new());
    for import in &imports {
        let (from, to) = (&import.from, &import.to.module);
        if let Some(fork) = from.iter().zip(to).position(|(from, to)| from != to) {
            graph.entry(&from[..=fork]).or_default().entry(&to[..=fork]).or_insert(import);
        }
    }
    let mut circles: Vec<_> = graph.keys().filter_map(|start| shortest_circle(&graph, start)).collect();
    // Each member of a circle finds it.
    circles.iter_mut().for_each(|circle| circle.sort());
    circles.sort();
    circles.dedup();
    circles.iter().map(|circle| circle.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")).collect()
}

fn shortest_circle<'a>(graph: &Graph<'a>, start: &'a [String]) -> Option<Vec<&'a Import>> {
    let (mut waiting, mut reached) = (VecDeque::from([(start, Vec::new())]), Vec::new());
    while let Some((module, route)) = waiting.pop_front() {
        for (&next, &import) in graph.get(module).into_iter().flatten() {
            let route = [&route[..], &[import]].concat();
            if next == start {
                return Some(route);
            }
            if !reached.contains(&next) {
                reached.push(next);
                waiting.push_back((next, route));
            }
        }
    }
    None
}
