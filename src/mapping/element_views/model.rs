//! The element views of a design. Users' SQL depends on them, so a catalogue only ever grows.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use crate::engine::Engine;
use crate::mapping::namer::{Phrase, namespace_words};
use crate::mapping::{Namer, digest};
use crate::schema::ValueType;
use crate::sql::ColumnType;
use crate::xml::Name;

/// PostgreSQL allows 1,600 columns in a view.
const MAX_COLUMNS: usize = 1500;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ElementViews {
    pub views: Vec<ElementView>,
}

/// A view with one row for every element of one name.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ElementView {
    pub name: Arc<str>,
    pub element: Name,
    /// The columns that follow [`Self::STRUCTURAL`].
    pub columns: Vec<ElementColumn>,
}

/// A column that holds the first node on a path from the view's element.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ElementColumn {
    pub name: Arc<str>,
    /// The child steps of the path.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<Name>,
    pub target: Target,
    #[serde(rename = "type")]
    pub value_type: ValueType,
    /// It is NULL for an element with `xsi:nil`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_nillable: bool,
}

/// What a column holds of the element that its steps lead to.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    Text,
    Attribute(Name),
    /// Whether there is such an element.
    Presence,
}

impl ElementViews {
    /// The table that lists every column of every view.
    pub const TABLE: &str = "xml_columns";

    /// The view with this name, in any case.
    pub fn named(&self, name: &str) -> Option<&ElementView> {
        let name = name.to_lowercase();
        self.views.iter().find(|view| *view.name == name)
    }

    /// These views and columns, followed by those that only `other` has. A new one is renamed if its name is taken, which
    /// for a view it may also be by one of the `tables`.
    pub fn extended<'t>(&self, other: &Self, tables: impl IntoIterator<Item = &'t Arc<str>>) -> Self {
        let (mut views, mut namer) = (self.views.clone(), Namer::default());
        tables.into_iter().for_each(|name| _ = namer.reserve(name));
        views.iter().for_each(|view| _ = namer.reserve(&view.name));
        let known: FxHashMap<&Name, usize> = self.views.iter().map(|view| &view.element).zip(0..).collect();
        for view in &other.views {
            let index = known.get(&view.element).copied().unwrap_or_else(|| {
                let name = match namer.reserve(&view.name) {
                    true => view.name.clone(),
                    false => view_name(&view.element, &mut namer),
                };
                views.push(ElementView { name, element: view.element.clone(), columns: Vec::new() });
                views.len() - 1
            });
            views[index].add_columns(&view.columns);
        }
        Self { views }
    }

    pub fn fingerprint(&self) -> String {
        digest(&serde_json::to_string(self).unwrap_or_default())
    }
}

impl ElementView {
    /// The columns with which every view begins, each with its type and meaning.
    pub const STRUCTURAL: [(&str, ColumnType, &str); 5] = [
        ("xml_id", ColumnType::Integer, "The element's number in document order"),
        ("xml_last", ColumnType::Integer, "The number of the last node inside it"),
        ("xml_parent", ColumnType::Integer, "The xml_id of its parent element, or NULL for a root"),
        ("xml_document", ColumnType::Text, "The name of its document"),
        ("xml_path", ColumnType::Text, "The names of the elements from the root down to it"),
    ];

    /// Appends those of `columns` whose paths it lacks. One whose name is empty or taken gets a name here.
    pub(super) fn add_columns(&mut self, columns: &[ElementColumn]) {
        let mut namer = Namer::default();
        self.columns.iter().for_each(|column| _ = namer.reserve(&column.name));
        let known: FxHashSet<_> = self.columns.iter().map(|column| (&column.steps, &column.target)).collect();
        let new = columns.iter().filter(|column| !known.contains(&(&column.steps, &column.target)));
        let named = new.take(MAX_COLUMNS.saturating_sub(self.columns.len())).map(|column| {
            let is_free = !column.name.is_empty() && namer.reserve(&column.name);
            let name = if is_free { column.name.clone() } else { column.free_name(&mut namer) };
            ElementColumn { name, ..column.clone() }
        });
        let named: Vec<ElementColumn> = named.collect();
        self.columns.extend(named);
    }
}

impl ElementColumn {
    /// XPath 1.0 from the view's element, with `Q{uri}name` for a name in a namespace.
    pub fn path(&self) -> String {
        self.path_with(Name::in_xpath)
    }

    /// The same with local names only, for display.
    pub fn short_path(&self) -> String {
        self.path_with(|name| name.local.to_string())
    }

    pub fn column_type(&self, engine: Engine) -> ColumnType {
        engine.capabilities().stored_type(self.value_type).column_type()
    }

    fn path_with(&self, spell: impl Fn(&Name) -> String) -> String {
        let mut steps: Vec<String> = self.steps.iter().map(&spell).collect();
        match &self.target {
            Target::Text if steps.is_empty() => return ".".into(),
            Target::Text => {}
            Target::Attribute(name) => steps.push(format!("@{}", spell(name))),
            Target::Presence => return format!("boolean({})", steps.join("/")),
        }
        steps.join("/")
    }

    /// Its path in snake case. If that is taken, it adds the kind of its node, or else its namespace.
    fn free_name(&self, namer: &mut Namer) -> Arc<str> {
        let mut names: Vec<&Name> = self.steps.iter().collect();
        let (before, kind) = match &self.target {
            Target::Text if names.is_empty() => (Some("value"), "text"),
            Target::Text => (None, "element"),
            Target::Presence => (Some("has"), "element"),
            Target::Attribute(name) => {
                names.push(name);
                (None, "attribute")
            }
        };
        let usual =
            Phrase { before, steps: names.iter().map(|name| &*name.local).collect(), after: Vec::new() };
        let namespace = names.last().filter(|name| !name.namespace.is_empty());
        let namespace = namespace.map(|name| namespace_words(&name.namespace).0);
        let endings = match self.target {
            Target::Attribute(_) => [namespace.as_deref(), Some(kind)],
            _ => [Some(kind), namespace.as_deref()],
        };
        let ended = |word| Phrase { after: vec![word], ..usual.clone() };
        let mut phrases = [usual.clone()].into_iter().chain(endings.into_iter().flatten().map(ended));
        phrases.find_map(|phrase| namer.phrase(&phrase)).unwrap_or_else(|| namer.numbered_phrase(&usual))
    }
}

/// `v_` and the local name. If that is taken, it adds a word of the namespace.
pub(super) fn view_name(element: &Name, namer: &mut Namer) -> Arc<str> {
    let usual = Phrase { before: Some("v"), steps: vec![&element.local], after: Vec::new() };
    let (word, versioned) = namespace_words(&element.namespace);
    let endings = [&*word, &*versioned].into_iter().filter(|_| !element.namespace.is_empty());
    let mut phrases =
        [usual.clone()].into_iter().chain(endings.map(|word| Phrase { after: vec![word], ..usual.clone() }));
    // A name of punctuation alone would leave `v`, which a table may be called.
    let has_letters = element.local.contains(char::is_alphanumeric);
    let name = has_letters.then(|| phrases.find_map(|phrase| namer.phrase(&phrase))).flatten();
    name.unwrap_or_else(|| namer.numbered_phrase(&usual))
}
