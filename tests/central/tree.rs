//! Documents in XPath's data model, as roxmltree reads them. A node's index is its place in document order.

use std::path::Path;

use shredwise::schema::{Schema, ValueType};
use shredwise::xpath::Axis;

#[derive(Default)]
pub struct Forest {
    /// As in a workload with `whitespace: keep`.
    pub keeps_whitespace: bool,
    /// The local names that the schema declares as numbers, each with the sort of its nodes.
    pub numeric_names: Vec<(Sort, String)>,
    pub nodes: Vec<Node>,
    pub documents: Vec<usize>,
    /// The name of each document, if a query may ask for it.
    pub names: Vec<String>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Document,
    Element,
    Attribute,
    Text,
    Comment,
    Instruction,
}

#[derive(Clone, Default)]
pub struct Node {
    pub sort: Sort,
    pub namespace: String,
    pub local: String,
    /// The name with its prefix.
    pub written: String,
    pub value: String,
    /// The prefixes in scope, with their namespaces.
    pub scope: Vec<(String, String)>,
    pub parent: Option<usize>,
    /// The first node after all that is inside it.
    pub end: usize,
}

impl Forest {
    pub fn declare_numbers(&mut self, schema: &Schema) {
        let is_numeric = |declared: Option<ValueType>| declared.is_some_and(ValueType::is_numeric);
        for element in &schema.types {
            let attributes = element.attributes.iter().filter(|attribute| is_numeric(attribute.value_type));
            self.numeric_names
                .extend(attributes.map(|attribute| (Sort::Attribute, attribute.name.local.to_string())));
            let children =
                element.children.iter().filter(|child| is_numeric(schema[child.type_id].declared_type(None)));
            self.numeric_names.extend(children.map(|child| (Sort::Element, child.name.local.to_string())));
        }
    }

    pub fn add_file(&mut self, file: &Path, text: &str) -> Result<(), String> {
        self.names.push(file.file_name().unwrap().to_string_lossy().into());
        self.add(text).map(drop)
    }

    pub fn add(&mut self, text: &str) -> Result<usize, String> {
        let document = roxmltree::Document::parse(text).map_err(|error| format!("{error} in {text}"))?;
        let root = self.nodes.len();
        self.documents.push(root);
        self.copy(document.root(), None, text);
        Ok(root)
    }

    fn copy(&mut self, from: roxmltree::Node<'_, '_>, parent: Option<usize>, source: &str) {
        let (index, name) = (self.nodes.len(), from.tag_name());
        let written = |at: usize| source[at..].split([' ', '>', '/', '=']).next().unwrap().to_owned();
        let leaf =
            |sort, value: Option<&str>| Node { sort, value: value.unwrap_or("").into(), ..Node::default() };
        let node = match (from.node_type(), from.pi()) {
            (_, Some(pi)) => Node {
                local: pi.target.into(),
                written: pi.target.into(),
                ..leaf(Sort::Instruction, pi.value)
            },
            (roxmltree::NodeType::Text, _) => leaf(Sort::Text, from.text()),
            (roxmltree::NodeType::Comment, _) => leaf(Sort::Comment, from.text()),
            (roxmltree::NodeType::Element, _) => Node {
                namespace: name.namespace().unwrap_or("").into(),
                local: name.name().into(),
                written: written(from.range().start + 1),
                scope: from.namespaces().map(|n| (n.name().unwrap_or("").into(), n.uri().into())).collect(),
                ..leaf(Sort::Element, None)
            },
            _ => Node::default(),
        };
        self.nodes.push(Node { parent, ..node });
        self.nodes[index].scope.sort();
        for attribute in from.attributes() {
            self.nodes.push(Node {
                namespace: attribute.namespace().unwrap_or("").into(),
                local: attribute.name().into(),
                written: written(attribute.range().start),
                parent: Some(index),
                end: self.nodes.len() + 1,
                ..leaf(Sort::Attribute, Some(attribute.value()))
            });
        }
        let is_indented = !self.keeps_whitespace
            && from.children().any(|child| !child.is_text())
            && from.children().all(|child| !child.is_text() || child.text().unwrap().trim().is_empty());
        for child in from.children().filter(|child| !(is_indented && child.is_text())) {
            self.copy(child, Some(index), source);
        }
        self.nodes[index].end = self.nodes.len();
    }

    pub fn root(&self, node: usize) -> usize {
        self.nodes[node].parent.map_or(node, |parent| self.root(parent))
    }

    pub fn string(&self, node: usize) -> String {
        match self.nodes[node].sort {
            Sort::Document | Sort::Element => {
                let inside = self.nodes[node..self.nodes[node].end].iter();
                inside.filter(|inner| inner.sort == Sort::Text).map(|text| &*text.value).collect()
            }
            _ => self.nodes[node].value.clone(),
        }
    }

    /// The nodes on an axis, nearest first.
    pub fn axis(&self, node: usize, axis: Axis) -> Vec<usize> {
        let (context, root) = (&self.nodes[node], self.root(node));
        let is_on = |&index: &usize| {
            let other = &self.nodes[index];
            let is_content = other.sort != Sort::Attribute;
            let (is_below, is_above) =
                (node < index && index < context.end, index < node && node < other.end);
            let is_sibling = is_content && context.sort != Sort::Attribute && other.parent == context.parent;
            match axis {
                Axis::Itself => index == node,
                Axis::Child => is_content && other.parent == Some(node),
                Axis::Attribute => !is_content && other.parent == Some(node),
                Axis::Parent => context.parent == Some(index),
                Axis::Descendant => is_content && is_below,
                Axis::DescendantOrSelf => (is_content && is_below) || index == node,
                Axis::Ancestor => is_above,
                Axis::AncestorOrSelf => is_above || index == node,
                Axis::FollowingSibling => is_sibling && index > node,
                Axis::PrecedingSibling => is_sibling && index < node,
                Axis::Following => is_content && index >= context.end,
                Axis::Preceding => is_content && other.end <= node,
            }
        };
        let mut found: Vec<usize> = (root..self.nodes[root].end).filter(is_on).collect();
        if matches!(axis, Axis::Ancestor | Axis::AncestorOrSelf | Axis::Preceding | Axis::PrecedingSibling) {
            found.reverse();
        }
        found
    }

    /// Text that is equal for equal subtrees. Only with `prefixes` do prefixes, declarations and kept indentation count.
    pub fn canonical(&self, index: usize, prefixes: bool) -> String {
        let node = &self.nodes[index];
        let is_text = |&part: &usize| self.nodes[part].sort == Sort::Text;
        let parts = |axis| {
            let mut parts = self.axis(index, axis);
            let is_blank = |part: &usize| !is_text(part) || self.nodes[*part].value.trim().is_empty();
            if !prefixes && parts.len() > 1 && parts.iter().all(is_blank) {
                parts.retain(|part| !is_text(part));
            }
            parts.into_iter().map(|part| self.canonical(part, prefixes))
        };
        let mut attributes: Vec<String> = parts(Axis::Attribute).collect();
        attributes.sort();
        let spelling = if prefixes { format!(" {} {:?}", node.written, node.scope) } else { String::new() };
        let name = format!("{{{}}}{}{spelling}", node.namespace, node.local);
        match node.sort {
            Sort::Document => parts(Axis::Child).collect(),
            Sort::Element => {
                format!("<{name}{}>{}</>", attributes.concat(), parts(Axis::Child).collect::<String>())
            }
            Sort::Attribute => format!(" {name}={:?}", node.value),
            Sort::Text => format!("{:?}", node.value),
            Sort::Comment => format!("<!--{}-->", node.value),
            Sort::Instruction if node.value.is_empty() => format!("<?{}?>", node.local),
            Sort::Instruction => format!("<?{} {}?>", node.local, node.value),
        }
    }
}
