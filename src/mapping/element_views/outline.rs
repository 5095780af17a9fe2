//! An outline of the elements in use: a forest of names, with the types of their values.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::mapping::{ColumnId, Field, Layout, Role, SchemaPathId, SchemaPaths};
use crate::profile::{Profile, Values};
use crate::schema::{Child, ElementType, Occurs, Schema, TypeId, ValueType};
use crate::xml::Name;

/// A layout does not record which elements of general storage are in use. So many are taken from its schema.
const MAX_GENERAL_ELEMENTS: usize = 1000;

#[derive(Default)]
pub(super) struct Outline {
    /// A parent comes before its children.
    pub elements: Vec<Element>,
}

pub(super) struct Element {
    pub name: Name,
    pub occurs: Occurs,
    /// It has children or attributes, even if the outline lists none.
    pub is_complex: bool,
    pub text: Option<Value>,
    pub attributes: Vec<(Name, Value)>,
    /// Indexes into [`Outline::elements`].
    pub children: Vec<usize>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Value {
    /// `None` if neither a declaration nor a sampled value tells.
    pub value_type: Option<ValueType>,
    pub is_nillable: bool,
}

impl Outline {
    /// The schema paths, and the sampled paths that are too rare or too deep to be among them.
    pub fn of_input(paths: &SchemaPaths, profile: &Profile) -> Self {
        let (schema, mut outline) = (&*paths.schema, Self::default());
        let index_of = |path: SchemaPathId| (path.0 as usize).checked_sub(1);
        for path in paths.elements().map(|path| &paths[path]) {
            let declared = |attribute| schema[path.type_id].declared_type(attribute);
            let value = |field: &Field, declared: Option<ValueType>| {
                let is_known = field.values.count > 0.0 || field.pinned || declared.is_some();
                Value { value_type: is_known.then_some(field.value_type), is_nillable: field.is_nillable }
            };
            let attributes = path.attributes.iter();
            let element = Element {
                is_complex: !path.links.is_empty()
                    || (path.count == 0.0 && !is_simple(&schema[path.type_id])),
                text: path.text.as_ref().map(|field| value(field, declared(None))),
                attributes: attributes.map(|a| (a.name.clone(), value(a, declared(Some(&a.name))))).collect(),
                ..Element::new(&path.name, path.occurs)
            };
            outline.add(path.parent.and_then(index_of), element);
        }

        let (mut pending, mut seen) = (VecDeque::new(), FxHashSet::default());
        pending.push_back((Profile::DOCUMENT, Some(SchemaPaths::DOCUMENT), Some(Schema::DOCUMENT), None));
        while let Some((sampled, path, type_id, index)) = pending.pop_front() {
            for below in profile[sampled].children.iter().map(|link| link.path) {
                let found = &profile[below];
                let links = path.iter().flat_map(|&path| &paths[path].links);
                let mapped = links.map(|link| link.path).find(|&child| paths[child].name == found.name);
                if !seen.insert((below, mapped)) {
                    continue;
                }
                let child = type_id.and_then(|type_id| schema[type_id].child(&found.name));
                let own = mapped.and_then(index_of).unwrap_or_else(|| {
                    let declared = |name| child.and_then(|child| schema[child.type_id].declared_type(name));
                    let value = |values: &Values, declared| Value::of(Some(values.best_type(declared)));
                    let attributes = found.attributes.iter();
                    let element = Element {
                        is_complex: !found.children.is_empty(),
                        text: (found.holds_text && found.children.is_empty())
                            .then(|| value(&found.text, declared(None))),
                        attributes: attributes
                            .map(|(a, all)| (a.clone(), value(all, declared(Some(a)))))
                            .collect(),
                        ..Element::new(&found.name, child.map_or(Occurs::Any, |child| child.occurs))
                    };
                    outline.add(index, element)
                });
                // A root, or mixed content that is very long, has text and no field for it.
                if found.holds_text {
                    outline.elements[own].text.get_or_insert(Value::of(Some(ValueType::Text)));
                }
                pending.push_back((below, mapped, child.map(|child| child.type_id), Some(own)));
            }
        }
        outline
    }

    /// The slots of a layout, and what its schema shows of general storage.
    pub fn of_layout(layout: &Layout) -> Self {
        let (schema, mut outline, mut indexes) = (&*layout.schema, Self::default(), FxHashMap::default());
        let mut general = VecDeque::new();
        for id in layout.slot_ids().filter(|&id| layout[id].role != Role::General) {
            let (slot, declared) = (&layout[id], layout.type_of(id));
            let edge = slot.parents.first().and_then(|&parent| layout[parent].edge(&slot.name));
            let index = edge.map(|edge| {
                let value = |column: ColumnId| {
                    let column = &layout.relation_of(id)[column];
                    Value { value_type: Some(column.value_type), is_nillable: column.is_nillable }
                };
                let columns = slot.attributes.iter().map(|a| (a.name.clone(), value(a.column)));
                let rows = slot.attribute_rows.iter();
                let rows = rows.map(|a| (a.name.clone(), Value::of(declared.declared_type(Some(&a.name)))));
                let text = slot.binding.text.column().map(value).unwrap_or_default();
                let element = Element {
                    is_complex: !declared.is_leaf(),
                    text: (declared.holds_text() && !declared.is_indented).then_some(text),
                    attributes: columns.chain(rows).collect(),
                    ..Element::new(&slot.name, edge.occurs)
                };
                outline.add(indexes.get(&slot.parents[0]).copied(), element)
            });
            indexes.extend(index.map(|index| (id, index)));
            // Beside mapped children, a declared one is in general storage because nothing uses it.
            let is_used = |child: &&Child| {
                slot.edge(&child.name).is_none() && (slot.edges.is_empty() || schema[child.type_id].inferred)
            };
            general.extend(declared.children.iter().filter(is_used).map(|child| (index, child)));
        }
        let (limit, mut seen) = (outline.elements.len() + MAX_GENERAL_ELEMENTS, FxHashSet::default());
        while let Some((parent, child)) = general.pop_front().filter(|_| outline.elements.len() < limit) {
            let index = outline.add(parent, Element::declared(child, &schema[child.type_id]));
            if seen.insert((&child.name, child.type_id)) {
                general.extend(schema[child.type_id].children.iter().map(|child| (Some(index), child)));
            }
        }
        outline
    }

    /// What a widening has added to the schema of `old`. `is_used` tells the names that are known to be in use.
    pub fn of_widening(old: &Schema, new: &Schema, is_used: impl Fn(&Name) -> bool) -> Self {
        let (nothing, mut outline, mut seen) =
            (ElementType::default(), Self::default(), FxHashSet::default());
        let before = |type_id: TypeId| old.types.get(type_id.0 as usize).unwrap_or(&nothing);
        let added_children = |type_id: TypeId| {
            let is_added = move |child: &&Child| {
                let known = before(type_id).child(&child.name);
                known.is_none_or(|known| child.occurs.repeats() && !known.occurs.repeats())
            };
            new[type_id].children.iter().filter(is_added)
        };
        let uses = new.types.iter().flat_map(|element| &element.children);
        let changed =
            uses.filter(|child| is_used(&child.name) && *before(child.type_id) != new[child.type_id]);
        let roots = added_children(Schema::DOCUMENT).chain(changed);
        let mut pending: VecDeque<_> = roots.map(|child| (None, child)).collect();
        while let Some((parent, child)) = pending.pop_front() {
            let mut element = Element::declared(child, &new[child.type_id]);
            element.attributes.retain(|(name, _)| before(child.type_id).attribute(name).is_none());
            let index = outline.add(parent, element);
            if seen.insert((&child.name, child.type_id, parent.is_some())) {
                pending.extend(added_children(child.type_id).map(|child| (Some(index), child)));
            }
        }
        outline
    }

    fn add(&mut self, parent: Option<usize>, element: Element) -> usize {
        let index = self.elements.len();
        self.elements.push(element);
        parent.into_iter().for_each(|parent| self.elements[parent].children.push(index));
        index
    }
}

impl Element {
    fn new(name: &Name, occurs: Occurs) -> Self {
        let (attributes, children) = (Vec::new(), Vec::new());
        Self { name: name.clone(), occurs, is_complex: false, text: None, attributes, children }
    }

    fn declared(child: &Child, declared: &ElementType) -> Self {
        let text = Value { value_type: declared.declared_type(None), is_nillable: child.nillable };
        Self {
            is_complex: !declared.is_leaf(),
            text: (declared.holds_text() && !declared.is_indented).then_some(text),
            attributes: declared
                .attributes
                .iter()
                .map(|a| (a.name.clone(), Value::of(a.value_type)))
                .collect(),
            ..Self::new(&child.name, child.occurs)
        }
    }
}

impl Value {
    fn of(value_type: Option<ValueType>) -> Self {
        Self { value_type, is_nillable: false }
    }
}

fn is_simple(declared: &ElementType) -> bool {
    declared.is_leaf() && declared.attributes.is_empty()
}
