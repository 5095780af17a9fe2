//! Converts a DTD to a schema graph.
//!
//! A DTD knows no namespaces, so prefixes are resolved by the `xmlns` attributes that it defaults or fixes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    AttributeUse, Child, Constructs, Content, Declaration, Declared, ElementType, Occurs, Schema, Target,
    TypeId, Wildcard,
};
use crate::xml::dtd::{AttributeKind, ContentModel, Dtd, Particle, Term};
use crate::xml::{Name, XML_NAMESPACE};

/// One type for each element. Any declared element may be the root; the likeliest come first.
pub fn from_dtd(dtd: &Dtd) -> Schema {
    let graph = Graph::new(dtd);
    let roots = graph.roots();
    let scopes = Scopes::new(&graph, &roots);
    let mut schema = Schema::default();
    let roots: Vec<_> = roots.into_iter().map(|root| (root, Occurs::Optional)).collect();
    scopes.add_children(&mut schema[Schema::DOCUMENT], None, &roots);
    for (index, element) in graph.elements.iter().enumerate() {
        let mut element_type = match element.content {
            Some(ContentModel::Empty | ContentModel::Children(_)) => ElementType::default(),
            Some(ContentModel::Mixed(_)) => {
                ElementType { content: Content::Text(None), ..ElementType::default() }
            }
            Some(ContentModel::Any) | None => ElementType {
                content: Content::Text(None),
                any_child: Some(Wildcard::ANY),
                any_attribute: element.content.is_none().then_some(Wildcard::ANY),
                ..ElementType::default()
            },
        };
        scopes.add_children(&mut element_type, Some(index), &element.children);
        scopes.add_attributes(&mut element_type, index);
        schema.add(element_type);
    }
    schema
}

/// Counts the attribute defaults and IDs of each element. `schema` must be the graph of `dtd`.
pub(super) fn declared(dtd: &Dtd, schema: &Schema) -> Declared {
    let mut by_type = vec![Vec::new(); schema.types.len()];
    for (element, declarations) in dtd.elements().iter().zip(&mut by_type[1..]) {
        let mut constructs = Constructs::default();
        for attribute in
            dtd.attributes(&element.name).iter().filter(|each| declared_prefix(&each.name).is_none())
        {
            constructs.defaults += u32::from(attribute.default.is_some());
            constructs.ids += u32::from(attribute.kind == AttributeKind::Id);
        }
        declarations.push(Arc::new(Declaration { constructs, ..Declaration::of(Target::Itself) }));
    }
    Declared { annotations: Vec::new(), schema: schema.clone(), by_type }
}

/// The declared elements, and then those that are only used.
struct Graph<'d> {
    dtd: &'d Dtd,
    elements: Vec<Element<'d>>,
}

struct Element<'d> {
    name: &'d str,
    content: Option<&'d ContentModel>,
    children: Vec<(usize, Occurs)>,
    /// The prefixes that its defaulted attributes bind. The empty one is the default namespace.
    bindings: FxHashMap<&'d str, &'d str>,
}

impl<'d> Graph<'d> {
    fn new(dtd: &'d Dtd) -> Self {
        let element = |name, content| {
            let attributes = dtd.attributes(name).iter();
            let bindings =
                attributes.filter_map(|each| declared_prefix(&each.name).zip(each.default.as_deref()));
            Element { name, content, children: Vec::new(), bindings: bindings.collect() }
        };
        let mut elements: Vec<_> =
            dtd.elements().iter().map(|each| element(&each.name, Some(&each.content))).collect();
        let mut index_of: FxHashMap<_, _> = elements.iter().map(|each| each.name).zip(0..).collect();
        for (parent, declaration) in dtd.elements().iter().enumerate() {
            let children = match &declaration.content {
                ContentModel::Empty | ContentModel::Any => Vec::new(),
                ContentModel::Mixed(names) => {
                    merge(names.iter().map(|name| (name.as_str(), Occurs::Any)), |a, _| a)
                }
                ContentModel::Children(particle) => flatten(particle),
            };
            for (name, occurs) in children {
                let child = *index_of.entry(name).or_insert_with(|| {
                    elements.push(element(name, None));
                    elements.len() - 1
                });
                elements[parent].children.push((child, occurs));
            }
        }
        Self { dtd, elements }
    }

    /// The declared elements: the DOCTYPE's, then those that no other contains, then the rest.
    fn roots(&self) -> Vec<usize> {
        let mut contained = FxHashSet::default();
        for (parent, element) in self.elements.iter().enumerate() {
            contained
                .extend(element.children.iter().map(|&(child, _)| child).filter(|&child| child != parent));
        }
        let mut roots: Vec<_> = (0..self.dtd.elements().len()).collect();
        roots.sort_by_key(|root| {
            (Some(self.elements[*root].name) != self.dtd.root(), contained.contains(root))
        });
        roots
    }
}

/// The cardinality of each name in a content model, in the order of first mention.
fn flatten(particle: &Particle) -> Vec<(&str, Occurs)> {
    let mut names = match &particle.term {
        Term::Element(name) => vec![(name.as_str(), Occurs::Once)],
        Term::Sequence(parts) => merge(parts.iter().flat_map(flatten), |a, b| {
            Occurs::new(a.is_required() || b.is_required(), true)
        }),
        Term::Choice(parts) => {
            // A name is required only if every alternative requires it.
            let counted = parts.iter().flat_map(flatten);
            let counted =
                counted.map(|(name, occurs)| (name, (usize::from(occurs.is_required()), occurs.repeats())));
            merge(counted, |a, b| (a.0 + b.0, a.1 || b.1))
                .into_iter()
                .map(|(name, (requiring, repeats))| (name, Occurs::new(requiring == parts.len(), repeats)))
                .collect()
        }
    };
    for (_, occurs) in &mut names {
        *occurs =
            Occurs::new(occurs.is_required() && !particle.optional, occurs.repeats() || particle.repeats);
    }
    names
}

/// One entry for each name, in the order of first mention.
fn merge<'n, T: Copy>(
    entries: impl Iterator<Item = (&'n str, T)>,
    combine: impl Fn(T, T) -> T,
) -> Vec<(&'n str, T)> {
    let mut merged: Vec<(&str, T)> = Vec::new();
    let mut index_of = FxHashMap::default();
    for (name, value) in entries {
        let index = *index_of.entry(name).or_insert(merged.len());
        match merged.get_mut(index) {
            Some((_, known)) => *known = combine(*known, value),
            None => merged.push((name, value)),
        }
    }
    merged
}

/// The namespace bindings that the DTD's attribute defaults imply.
struct Scopes<'g> {
    graph: &'g Graph<'g>,
    /// `None` for a prefix that the DTD binds in two ways.
    prefixes: FxHashMap<&'g str, Option<&'g str>>,
    /// Each namespace once, shared by all the names in it.
    namespaces: FxHashSet<Arc<str>>,
    /// The default namespace inside each element.
    defaults: Vec<Option<DefaultNamespace<'g>>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct DefaultNamespace<'g> {
    likeliest: &'g str,
    /// The element also occurs under other default namespaces.
    varies: bool,
}

impl<'g> Scopes<'g> {
    fn new(graph: &'g Graph<'g>, roots: &[usize]) -> Self {
        let mut prefixes = FxHashMap::from_iter([("xml", Some(XML_NAMESPACE))]);
        for (&prefix, &namespace) in graph.elements.iter().flat_map(|element| &element.bindings) {
            let known = prefixes.entry(prefix).or_insert(Some(namespace));
            *known = known.filter(|&known| known == namespace);
        }
        let namespaces = graph
            .elements
            .iter()
            .flat_map(|element| element.bindings.values())
            .map(|&each| each.into())
            .collect();
        let mut scopes = Self { graph, prefixes, namespaces, defaults: vec![None; graph.elements.len()] };
        // An element that nothing names, such as a child of ANY, gets the likeliest root's default namespace.
        let mut outermost = DefaultNamespace::default();
        for &root in roots {
            if scopes.defaults[root].is_none() {
                scopes.inherit(root, outermost);
            }
            outermost.likeliest = scopes.defaults[roots[0]].unwrap_or_default().likeliest;
        }
        scopes
    }

    /// Propagates a default namespace to the descendants of `root`. Each element changes at most twice.
    fn inherit(&mut self, root: usize, outer: DefaultNamespace<'g>) {
        let mut pending = std::collections::VecDeque::from([(root, outer)]);
        while let Some((index, outer)) = pending.pop_front() {
            let element = &self.graph.elements[index];
            let inner = match (element.bindings.get(""), self.defaults[index]) {
                (Some(&likeliest), _) => DefaultNamespace { likeliest, varies: false },
                (None, None) => outer,
                (None, Some(known)) => DefaultNamespace { varies: known.varies || known != outer, ..known },
            };
            if self.defaults[index].replace(inner) != Some(inner) {
                pending.extend(element.children.iter().map(|&(child, _)| (child, inner)));
            }
        }
    }

    /// `parent` is `None` for the document.
    fn add_children(&self, owner: &mut ElementType, parent: Option<usize>, children: &[(usize, Occurs)]) {
        let mut index_of = FxHashMap::default();
        for &(child, mut occurs) in children {
            let element = &self.graph.elements[child];
            let name = match element.name.split_once(':') {
                Some((prefix, local)) => self.prefixed(prefix, local, [Some(child), parent]),
                None => {
                    let scope = parent.filter(|_| !element.bindings.contains_key("")).unwrap_or(child);
                    let default = self.defaults[scope].unwrap_or_default();
                    if default.varies && parent.is_some() {
                        occurs = Occurs::new(false, occurs.repeats());
                        owner.any_child = Some(Wildcard::ANY);
                    }
                    Some(self.name(default.likeliest, element.name))
                }
            };
            let Some(name) = name else {
                owner.any_child.get_or_insert_with(any_namespace);
                continue;
            };
            let index = *index_of.entry(name.clone()).or_insert(owner.children.len());
            match owner.children.get_mut(index) {
                None => owner.children.push(Child {
                    name,
                    type_id: TypeId(child as u32 + 1),
                    occurs,
                    nillable: false,
                }),
                // Two prefixes stand for one namespace.
                Some(twin) if parent.is_some() => twin.occurs = Occurs::Any,
                Some(_) => {}
            }
        }
    }

    fn add_attributes(&self, owner: &mut ElementType, element: usize) {
        let mut seen = FxHashSet::default();
        let declared = self.graph.dtd.attributes(self.graph.elements[element].name);
        for attribute in declared.iter().filter(|attribute| declared_prefix(&attribute.name).is_none()) {
            let name = match attribute.name.split_once(':') {
                Some((prefix, local)) => self.prefixed(prefix, local, [Some(element), None]),
                None => Some(Name::plain(&attribute.name)),
            };
            match name {
                None => drop(owner.any_attribute.get_or_insert_with(any_namespace)),
                Some(name) if seen.insert(name.clone()) => owner.attributes.push(AttributeUse {
                    name,
                    required: attribute.required,
                    value_type: None,
                    is_id: attribute.kind == AttributeKind::Id,
                }),
                Some(_) => {}
            }
        }
    }

    /// Resolves by the bindings of the `nearest` elements, and else by the DTD's only binding.
    fn prefixed(&self, prefix: &str, local: &str, nearest: [Option<usize>; 2]) -> Option<Name> {
        let near =
            nearest.iter().flatten().find_map(|&index| self.graph.elements[index].bindings.get(prefix));
        near.copied().or_else(|| *self.prefixes.get(prefix)?).map(|namespace| self.name(namespace, local))
    }

    fn name(&self, namespace: &str, local: &str) -> Name {
        Name {
            local: local.into(),
            namespace: self.namespaces.get(namespace).cloned().unwrap_or_else(|| namespace.into()),
        }
    }
}

/// The prefix that an attribute of this name declares.
fn declared_prefix(attribute: &str) -> Option<&str> {
    if attribute == "xmlns" { Some("") } else { attribute.strip_prefix("xmlns:") }
}

/// The wildcard for a name whose prefix the DTD does not bind.
fn any_namespace() -> Wildcard {
    Wildcard::Except(vec![String::new()])
}
