//! The named components of a schema, and the references between them.

use std::hash::{Hash, Hasher};

use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Files, Source, XSD_NAMESPACE};
use crate::error::{Location, Notice, nearest};
use crate::xml::{Name, XML_NAMESPACE};
use crate::{Error, Result};

/// A schema file, with its effective target namespace. A file with no target namespace takes that of the file
/// that includes it (a chameleon include), so it may occur several times.
pub struct Unit<'a> {
    pub file: usize,
    pub source: &'a Source,
    pub root: Node<'a, 'a>,
    pub namespace: &'a str,
}

/// An element of a schema file.
#[derive(Clone, Copy)]
pub struct Item<'a> {
    pub node: Node<'a, 'a>,
    pub unit: &'a Unit<'a>,
}

/// The kinds of component that have separate sets of names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SymbolSpace {
    Type,
    Element,
    Attribute,
    Group,
    AttributeGroup,
}

pub struct Components<'a> {
    /// The definitions in force, in an order that does not depend on how their files were reached.
    pub all: Vec<(SymbolSpace, Name, Item<'a>)>,
    /// Names that two files define differently. The first definition is in force.
    pub conflicts: Vec<Notice>,
    /// The original definition, then each redefinition.
    versions: FxHashMap<(SymbolSpace, Name), Vec<Item<'a>>>,
    files: &'a Files,
}

/// The units of `files`, each after those that it includes, so that redefinitions stack in order.
pub fn units<'a>(files: &'a Files, documents: &'a [Document<'a>]) -> Vec<Unit<'a>> {
    let mut units = Vec::new();
    let mut seen = FxHashSet::default();
    let starts = files.given.iter().rev().chain([&Files::XML]);
    let mut stack: Vec<_> = starts.map(|&file| (file, &*files.sources[file].namespace, false)).collect();
    while let Some((file, namespace, finished)) = stack.pop() {
        let source = &files.sources[file];
        if finished {
            units.push(Unit { file, source, root: documents[file].root_element(), namespace });
        } else if seen.insert((file, namespace)) {
            stack.push((file, namespace, true));
            for link in source.links.iter().rev() {
                let Some(target) = link.target else { continue };
                let declared = &*files.sources[target].namespace;
                let adopts = declared.is_empty() && link.imports.is_none();
                stack.push((target, if adopts { namespace } else { declared }, false));
            }
        }
    }
    units
}

impl<'a> Components<'a> {
    pub fn new(files: &'a Files, units: &'a [Unit<'a>]) -> Result<Self> {
        let mut components = Self { all: vec![], conflicts: vec![], versions: FxHashMap::default(), files };
        let mut redefinitions = Vec::new();
        for item in units.iter().flat_map(|unit| Item { node: unit.root, unit }.children()) {
            match item.kind() {
                "redefine" | "override" => redefinitions.extend(item.children()),
                "include" | "import" | "notation" | "defaultOpenContent" => {}
                _ => components.define(item)?,
            }
        }
        for item in redefinitions.into_iter().filter(|item| item.kind() != "notation") {
            components.versions.entry(item.key()?).or_default().push(item);
        }
        let in_force = |((space, name), versions): (&(SymbolSpace, Name), &Vec<Item<'a>>)| {
            Some((*space, name.clone(), *versions.last()?))
        };
        components.all = components.versions.iter().filter_map(in_force).collect();
        let mut positions = FxHashMap::default();
        for unit in units {
            let top = Item { node: unit.root, unit }.children();
            positions.extend(top.enumerate().map(|(position, item)| (item, position)));
        }
        components.all.sort_by_cached_key(|(space, name, item)| {
            (name.namespace.clone(), positions.get(item).copied(), name.local.clone(), *space as u8)
        });
        Ok(components)
    }

    pub fn get(&self, space: SymbolSpace, name: Name) -> Option<Item<'a>> {
        self.versions.get(&(space, name))?.last().copied()
    }

    /// The component that `from` refers to as `name`.
    pub fn find(&self, space: SymbolSpace, name: Name, from: Item<'a>) -> Result<Item<'a>> {
        let key = (space, name);
        let Some(versions) = self.versions.get(&key) else { return Err(self.unknown(space, &key.1, from)) };
        // A redefinition that names itself as base or group means the definition that it replaces.
        let builds_on = |version: &Item<'a>| {
            from.kind() != "element"
                && version.node.parent().is_some_and(|parent| parent.tag_name().name() == "redefine")
                && std::ptr::eq(version.unit, from.unit)
                && from
                    .node
                    .ancestors()
                    .take_while(|node| node.tag_name().name() != "element")
                    .any(|node| node == version.node)
        };
        Ok(versions[versions[1..].iter().position(builds_on).unwrap_or(versions.len() - 1)])
    }

    /// The component that the `ref` of `from` names.
    pub fn referred(&self, space: SymbolSpace, from: Item<'a>) -> Result<Item<'a>> {
        self.find(space, from.resolve(from.required("ref")?)?, from)
    }

    fn define(&mut self, item: Item<'a>) -> Result<()> {
        let key = item.key()?;
        let Some(first) = self.versions.get(&key).map(|versions| versions[0]) else {
            self.versions.insert(key, vec![item]);
            return Ok(());
        };
        let text = |item: Item<'a>| item.unit.source.text.get(item.node.range());
        /// More warnings would hide the first, and locating each takes a pass over the file.
        const MAX_REPORTED: usize = 5;
        if first.unit.file != Files::XML && text(first) != text(item) && self.conflicts.len() < MAX_REPORTED {
            let message = format!("{} `{}` is defined twice", key.0.word(), key.1);
            if first.unit.file == item.unit.file {
                return Err(item.error(message).remedy(format!("the first is at {}", first.location())));
            }
            let notice = Notice::new(format!("{message}; the one at {} is used", first.location()));
            self.conflicts.push(notice.at(item.location()));
        }
        Ok(())
    }

    /// The error for a reference to a component that no file defines.
    pub fn unknown(&self, space: SymbolSpace, name: &Name, from: Item<'a>) -> Error {
        let kind = space.word();
        if let Some((_, error)) = self.files.missing.iter().find(|(missing, _)| **missing == *name.namespace)
        {
            return error.clone().context(format!("{kind} `{name}` needs an import that is missing"));
        }
        let may_define = |includer: &str| includer.is_empty() || *includer == *name.namespace;
        if let Some((_, error)) =
            self.files.missing_includes.iter().find(|(includer, _)| may_define(includer))
        {
            let context =
                format!("{kind} `{name}`, used at {}, may be in an include that is missing", from.location());
            return error.clone().context(context);
        }
        let error = from.error(format!("{kind} `{name}` is not defined"));
        let known = || self.all.iter().filter(|(other, ..)| *other == space).map(|(_, name, _)| name);
        let neighbours = known().filter(|other| other.namespace == name.namespace);
        if let Some(other) = known().find(|other| other.local == name.local) {
            error.remedy(format!("there is `{other}`; check the prefix"))
        } else if let Some(other) = nearest(&name.local, neighbours.map(|other| &*other.local)) {
            error.remedy(format!("did you mean `{other}`?"))
        } else {
            error.remedy("define it, or include or import the schema that does")
        }
    }
}

impl<'a> Item<'a> {
    pub fn kind(self) -> &'a str {
        self.node.tag_name().name()
    }

    /// The children that XML Schema defines, without annotations.
    pub fn children(self) -> impl Iterator<Item = Item<'a>> {
        let counts = |node: &Node| {
            node.tag_name().namespace() == Some(XSD_NAMESPACE) && node.tag_name().name() != "annotation"
        };
        self.node.children().filter(counts).map(move |node| Item { node, ..self })
    }

    pub fn child(self, kinds: &[&str]) -> Option<Item<'a>> {
        self.children().find(|child| kinds.contains(&child.kind()))
    }

    /// The `schema` element of its file.
    pub fn schema(self) -> Item<'a> {
        Item { node: self.unit.root, ..self }
    }

    /// The value of an attribute in no namespace.
    pub fn value(self, name: &str) -> Option<&'a str> {
        let mut attributes = self.node.attributes();
        let found = attributes.find(|attribute| attribute.name() == name && attribute.namespace().is_none());
        found.map(|attribute| attribute.value().trim())
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        self.value(name).ok_or_else(|| self.error(format!("`{}` needs the attribute `{name}`", self.kind())))
    }

    pub fn is(self, flag: &str) -> bool {
        matches!(self.value(flag), Some("true" | "1"))
    }

    /// The name that a global component defines.
    pub fn global_name(self) -> Result<Name> {
        Ok(Name::new(self.unit.namespace, self.required("name")?))
    }

    /// The name that a local element or attribute declares; `default` is the schema's attribute for its form.
    pub fn local_name(self, default: &str) -> Result<Name> {
        let qualified = self.value("form").or(self.schema().value(default)) == Some("qualified");
        let namespace =
            self.value("targetNamespace").unwrap_or(if qualified { self.unit.namespace } else { "" });
        Ok(Name::new(namespace, self.required("name")?))
    }

    /// Expands a qualified name written on this element.
    pub fn resolve(self, written: &str) -> Result<Name> {
        let (namespace, local) = match written.split_once(':') {
            Some(("xml", local)) => (XML_NAMESPACE, local),
            Some((prefix, local)) => match self.node.lookup_namespace_uri(Some(prefix)) {
                Some(namespace) => (namespace, local),
                None => return Err(self.error(format!("the prefix of `{written}` is not declared"))),
            },
            None => (self.node.lookup_namespace_uri(None).unwrap_or(""), written),
        };
        let adopted = namespace.is_empty() && self.unit.source.namespace.is_empty();
        Ok(Name::new(if adopted { self.unit.namespace } else { namespace }, local))
    }

    pub fn location(self) -> Location {
        self.unit.source.location(self.node.range().start)
    }

    pub fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.location())
    }

    pub fn misplaced(self) -> Error {
        let parent = self.node.parent().map_or("", |parent| parent.tag_name().name());
        self.error(format!("XML Schema allows no `{}` inside `{parent}`", self.kind()))
    }

    fn key(self) -> Result<(SymbolSpace, Name)> {
        let space = match self.kind() {
            "complexType" | "simpleType" => SymbolSpace::Type,
            "element" => SymbolSpace::Element,
            "attribute" => SymbolSpace::Attribute,
            "group" => SymbolSpace::Group,
            "attributeGroup" => SymbolSpace::AttributeGroup,
            _ => return Err(self.misplaced()),
        };
        Ok((space, self.global_name()?))
    }
}

impl SymbolSpace {
    fn word(self) -> &'static str {
        match self {
            Self::Type => "type",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Group => "group",
            Self::AttributeGroup => "attribute group",
        }
    }
}

impl PartialEq for Item<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.unit, other.unit) && self.node.id() == other.node.id()
    }
}

impl Eq for Item<'_> {}

impl Hash for Item<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (std::ptr::from_ref(self.unit), self.node.id()).hash(state);
    }
}
