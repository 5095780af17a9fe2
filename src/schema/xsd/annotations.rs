//! Finds the inline annotations in a schema's files, and the declarations that they belong to.

use std::sync::Arc;

use roxmltree::{Attribute, Document, Node, NodeId};
use rustc_hash::FxHashMap;

use super::compile::{Compiler, MAX_DERIVATION_DEPTH};
use super::components::Item;
use super::particles::derivation;
use super::simple::Type;
use super::{Files, Source, XSD_NAMESPACE};
use crate::Result;
use crate::error::Notice;
use crate::schema::inline_annotation::Vocabulary;
use crate::schema::{Constructs, Declaration, Directive, InlineAnnotation, Target};

#[derive(Default)]
pub struct AnnotationIndex {
    pub annotations: Vec<InlineAnnotation>,
    pub warnings: Vec<Notice>,
    /// Indexes into the annotations, by the file and element that they are written on.
    by_element: FxHashMap<(usize, NodeId), Vec<usize>>,
}

impl AnnotationIndex {
    /// `documents` are the parsed `files`. An annotation that is wrong is an error even where nothing uses it.
    pub fn find(files: &Files, documents: &[Document]) -> Result<Self> {
        let mut annotations = Self::default();
        for (file, (source, document)) in files.sources.iter().zip(documents).enumerate() {
            for node in document.descendants().filter(Node::is_element) {
                match node.tag_name().namespace() {
                    Some(XSD_NAMESPACE) => {
                        node.attributes().try_for_each(|found| annotations.add(file, source, node, found))?
                    }
                    namespace => annotations.warn_of_element(source, node, namespace.unwrap_or("")),
                }
            }
        }
        Ok(annotations)
    }

    fn add(&mut self, file: usize, source: &Source, node: Node, found: Attribute) -> Result<()> {
        let written = source.text.get(found.range_qname()).unwrap_or(found.name());
        let prefix = written.split_once(':').map_or("", |(prefix, _)| prefix);
        let owner = found.namespace().and_then(|namespace| Vocabulary::of_namespace(namespace, prefix));
        let Some(vocabulary) = owner.or_else(|| Vocabulary::of_name(found.name())) else { return Ok(()) };
        let (text, location) =
            (format!("{written}=\"{}\"", found.value()), || source.location(found.range().start));
        let mut ignore = |reason: String, remedy: String| {
            self.warnings
                .push(Notice::new(format!("{text} has no effect: {reason}")).at(location()).remedy(remedy));
            Ok(())
        };
        let directive = match vocabulary.read(found.name(), found.value()) {
            Ok(Some(directive)) => directive,
            Ok(None) => return Ok(()),
            // Another tool may use the same word for something else.
            Err(error) if owner.is_none() && found.namespace().is_some() => {
                let remedy = error.notice().remedy.clone().unwrap_or_default();
                return ignore(format!("{} has no such value", vocabulary.name()), remedy);
            }
            Err(error) => return Err(error.at(location())),
        };
        match (node.tag_name().name(), &directive) {
            ("element" | "attribute" | "complexType" | "simpleType", _)
            | ("schema", Directive::Numbering(_)) => {}
            ("group" | "attributeGroup" | "sequence" | "choice" | "all", _) => {
                let reason = "a group is no node of a document, so it has no storage of its own";
                return ignore(reason.into(), "annotate its members, or the element that holds it".into());
            }
            (kind, _) => {
                let remedy = "put it on an element, an attribute or a type";
                return ignore(format!("it means nothing on `{kind}`"), remedy.into());
            }
        }
        self.by_element.entry((file, node.id())).or_default().push(self.annotations.len());
        self.annotations.push(InlineAnnotation { text, directive, vocabulary, location: location() });
        Ok(())
    }

    fn warn_of_element(&mut self, source: &Source, node: Node, namespace: &str) {
        let is_outermost =
            node.parent().is_some_and(|parent| parent.tag_name().namespace() == Some(XSD_NAMESPACE));
        let vocabulary = is_outermost.then(|| Vocabulary::of_namespace(namespace, "")).flatten();
        if let Some(vocabulary) = vocabulary.filter(|&vocabulary| vocabulary != Vocabulary::Shredwise) {
            let message = format!("this has no effect: {}'s annotations are attributes", vocabulary.name());
            let notice = Notice::new(message).at(source.location(node.range().start));
            self.warnings.push(notice.remedy("write it as an attribute of the declaration"));
        }
    }
}

impl<'a> Compiler<'a> {
    /// The annotations and constructs of `target`, if it has any. `items` are its reference, if any, and its
    /// declaration. `declared` is its type.
    pub fn declaration(
        &self,
        target: Target,
        items: &[Item<'a>],
        declared: Option<Type<'a>>,
    ) -> Option<Arc<Declaration>> {
        let base = |of: &Type<'a>| match *of {
            Type::Defined(item) => self.base(derivation(item)?).ok(),
            Type::BuiltIn(_) => None,
        };
        let types: Vec<Type> = std::iter::successors(declared, base).take(MAX_DERIVATION_DEPTH).collect();
        let definitions =
            types.iter().filter_map(|of| if let Type::Defined(item) = of { Some(item) } else { None });
        let annotations: Vec<Vec<usize>> = (items.iter().chain(definitions))
            .filter_map(|item| self.annotations.by_element.get(&(item.unit.file, item.node.id())).cloned())
            .collect();
        let has = |attribute: &str| items.iter().any(|item| item.value(attribute).is_some()).into();
        let count = |kind: &str| {
            items.iter().flat_map(|item| item.children()).filter(|child| child.kind() == kind).count() as u32
        };
        let constructs = Constructs {
            unordered: 0,
            defaults: has("default"),
            fixed: has("fixed"),
            ids: matches!(types.last(), Some(Type::BuiltIn("ID"))).into(),
            idrefs: matches!(types.last(), Some(Type::BuiltIn("IDREF" | "IDREFS"))).into(),
            uniques: count("unique"),
            keys: count("key"),
            keyrefs: count("keyref"),
        };
        let is_needed = !annotations.is_empty() || constructs != Constructs::default();
        is_needed.then(|| Arc::new(Declaration { annotations, constructs, ..Declaration::of(target) }))
    }

    /// The annotations on the `schema` element, which apply to each global `element` when it is the root.
    pub fn schema_declaration(&self, target: Target, element: Item<'a>) -> Option<Arc<Declaration>> {
        let annotations =
            vec![self.annotations.by_element.get(&(element.unit.file, element.unit.root.id()))?.clone()];
        Some(Arc::new(Declaration { annotations, ..Declaration::of(target) }))
    }
}
