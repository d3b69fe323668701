//! Finds which file of a crate refers to which, following each name to the file that defines it.
//!
//! It reads paths, in `use` lines, code and macros alike. It knows no types, and so cannot see a
//! method call. Tests are left out.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Context, Result};
use proc_macro2::{Delimiter, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Item, UseTree};

/// The parts of a path, such as `crate`, `model` and `Fit`.
type Segments = Vec<String>;

/// More re-exports in a row than this can only be a loop.
const MOST_STEPS: usize = 8;

/// A reference from one file to another, neither of which is a parent of the other.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Import {
    pub(super) from_file: String,
    pub(super) to_file: String,
    /// The top-level modules that hold the files.
    pub(super) from_module: String,
    pub(super) to_module: String,
    pub(super) name: String,
}

/// The names of one module, and the paths in it.
#[derive(Default)]
struct Module {
    file: String,
    defined: BTreeSet<String>,
    imported: BTreeMap<String, Segments>,
    /// The paths that end in `*`, without it.
    globs: Vec<Segments>,
    references: BTreeSet<Segments>,
}

/// Every module of a crate, by its path from the root.
pub(super) struct Modules(BTreeMap<Segments, Module>);

/// What a path leads to: a module, or an item of one.
struct Place {
    module: Segments,
    item: Option<String>,
}

fn joined(path: &[String], name: impl ToString) -> Segments {
    [path, &[name.to_string()]].concat()
}

fn is_test(attributes: &[syn::Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

fn parse(file: &Path) -> Result<Vec<Item>> {
    let failure = || format!("cannot read {}", file.display());
    let text = std::fs::read_to_string(file).with_context(failure)?;
    Ok(syn::parse_file(&text).with_context(failure)?.items)
}

impl Modules {
    pub(super) fn read(root_file: &Path) -> Result<Self> {
        let source = root_file.parent().context("a crate's root has no folder")?;
        let name = root_file.strip_prefix(source)?.to_string_lossy();
        let mut modules = Self(BTreeMap::new());
        modules.add(source, Vec::new(), &name, &parse(root_file)?)?;
        Ok(modules)
    }

    /// Adds the module that holds these `items`, and those inside it.
    fn add(&mut self, source: &Path, path: Segments, file: &str, items: &[Item]) -> Result<()> {
        let mut module = Module { file: file.into(), ..Module::default() };
        for item in items {
            let Item::Mod(child) = item else {
                module.record(item);
                continue;
            };
            if is_test(&child.attrs) {
                continue;
            }
            let child_path = joined(&path, &child.ident);
            if let Some((_, items)) = &child.content {
                self.add(source, child_path, file, items)?;
                continue;
            }
            let mut child_file = child_path.join("/") + ".rs";
            if !source.join(&child_file).exists() {
                child_file = child_path.join("/") + "/mod.rs";
            }
            self.add(source, child_path, &child_file, &parse(&source.join(&child_file))?)?;
        }
        self.0.insert(path, module);
        Ok(())
    }

    /// The names of the root's modules that have files of their own.
    pub(super) fn top_level(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter_map(|(path, module)| match &path[..] {
            [name] if module.file != self.0[&path[..0]].file => Some(name.as_str()),
            _ => None,
        })
    }

    pub(super) fn imports(&self) -> Vec<Import> {
        let mut imports = BTreeSet::new();
        for (from, module) in &self.0 {
            for path in &module.references {
                let Some(Place { module: to, item }) = self.resolve(from, path, 0) else {
                    continue;
                };
                let to_file = &self.0[&to].file;
                if from.starts_with(&to) || to.starts_with(from) || *to_file == module.file {
                    continue;
                }
                imports.insert(Import {
                    from_file: module.file.clone(),
                    to_file: to_file.clone(),
                    from_module: from[0].clone(),
                    to_module: to[0].clone(),
                    name: item.unwrap_or_else(|| to.join("::")),
                });
            }
        }
        imports.into_iter().collect()
    }

    /// Where a path that is written in the module `from` leads, if that is within the crate.
    fn resolve(&self, from: &[String], path: &[String], steps: usize) -> Option<Place> {
        let mut module = from.to_vec();
        for (position, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ => match self.look_up(&module, name, position + 1 == path.len(), steps) {
                    Some(Place { module: inner, item: None }) => module = inner,
                    Some(place) => return Some(place),
                    None if position == 0 || self.0[&module].imported.contains_key(name) => {
                        return None;
                    }
                    // A macro must have defined it there.
                    None => return Some(Place { module, item: Some(name.clone()) }),
                },
            }
        }
        Some(Place { module, item: None })
    }

    /// What a name stands for in a module. An item that shares its name with a child module wins
    /// only if the name `is_last` in its path.
    fn look_up(&self, path: &[String], name: &str, is_last: bool, steps: usize) -> Option<Place> {
        if steps > MOST_STEPS {
            return None;
        }
        let (module, child) = (&self.0[path], joined(path, name));
        let is_item = module.defined.contains(name) || module.imported.contains_key(name);
        if self.0.contains_key(&child) && !(is_last && is_item) {
            return Some(Place { module: child, item: None });
        }
        if module.defined.contains(name) {
            return Some(Place { module: path.to_vec(), item: Some(name.into()) });
        }
        if let Some(source) = module.imported.get(name) {
            return self.resolve(path, source, steps + 1);
        }
        for glob in module.globs.iter().filter(|glob| glob.first().is_some_and(|head| head != name))
        {
            if let Some(Place { module, item: None }) = self.resolve(path, glob, steps + 1)
                && let Some(place) = self.look_up(&module, name, is_last, steps + 1)
            {
                return Some(place);
            }
        }
        None
    }
}

impl Module {
    fn record(&mut self, item: &Item) {
        let name = match item {
            Item::Const(item) => Some(&item.ident),
            Item::Enum(item) => Some(&item.ident),
            Item::Fn(item) => Some(&item.sig.ident),
            Item::Macro(item) => item.ident.as_ref(),
            Item::Static(item) => Some(&item.ident),
            Item::Struct(item) => Some(&item.ident),
            Item::Trait(item) => Some(&item.ident),
            Item::Type(item) => Some(&item.ident),
            _ => None,
        };
        self.defined.extend(name.map(ToString::to_string));
        self.visit_item(item);
    }

    fn bind(&mut self, tree: &UseTree, prefix: &[String], is_reference: bool) {
        let (ident, alias) = match tree {
            UseTree::Path(path) => {
                return self.bind(&path.tree, &joined(prefix, &path.ident), is_reference);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.bind(tree, prefix, is_reference));
            }
            UseTree::Glob(_) => {
                self.references.extend(is_reference.then(|| prefix.to_vec()));
                return self.globs.push(prefix.to_vec());
            }
            UseTree::Name(name) => (&name.ident, None),
            UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        let path = if ident == "self" { prefix.to_vec() } else { joined(prefix, ident) };
        self.references.extend(is_reference.then(|| path.clone()));
        if let Some(name) = alias.or(path.last().cloned()) {
            self.imported.insert(name, path);
        }
    }

    /// A lone name in lower case is most likely a variable. If it was imported, that line counts.
    fn refer(&mut self, path: Segments) {
        if path.len() > 1 || path.iter().any(|name| name.starts_with(char::is_uppercase)) {
            self.references.insert(path);
        }
    }

    /// Finds the paths among a macro's tokens. A list such as `theta::{Theta, AutoTheta}` is taken
    /// for what it looks like, a `use`, since that is how models are registered.
    fn scan(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Vec::new(), 0);
        for token in tokens {
            if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') {
                colons += 1;
                continue;
            }
            if std::mem::take(&mut colons) != 2 {
                self.refer(std::mem::take(&mut path));
            }
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(list)
                    if list.delimiter() == Delimiter::Brace && !path.is_empty() =>
                {
                    for name in list.stream() {
                        if let TokenTree::Ident(name) = name {
                            self.references.insert(joined(&path, &name));
                            self.imported.insert(name.to_string(), joined(&path, &name));
                        }
                    }
                }
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => {}
            }
        }
        self.refer(path);
    }
}

impl Visit<'_> for Module {
    /// A public re-export only keeps a path for users, so it counts where the name is used.
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        if !is_test(&item.attrs) {
            self.bind(&item.tree, &[], !matches!(item.vis, syn::Visibility::Public(_)));
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.refer(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(call.tokens.clone());
    }
}
