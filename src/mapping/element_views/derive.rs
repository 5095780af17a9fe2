//! Makes a view of each name in an outline that has attributes or children, or repeats.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::model::view_name;
use super::outline::{Element, Outline, Value};
use super::{ElementColumn, ElementView, ElementViews, Target};
use crate::mapping::{Layout, Namer, SchemaPaths};
use crate::profile::Profile;
use crate::schema::ValueType;
use crate::xml::Name;

impl ElementViews {
    /// The views of the elements in the sample and the workload.
    pub fn new(paths: &SchemaPaths, profile: &Profile) -> Self {
        Outline::of_input(paths, profile).views()
    }

    /// The views for a design of an earlier release, which recorded none.
    pub fn of_layout(layout: &Layout) -> Self {
        Self::default().extended(&Outline::of_layout(layout).views(), table_names(layout))
    }

    /// These views, with the elements and attributes that the widening from `old` to `new` has added.
    pub fn widened(&self, old: &Layout, new: &Layout) -> Self {
        let mut used: FxHashSet<&Name> = old.slots.iter().map(|slot| &slot.name).collect();
        for view in &self.views {
            used.extend(view.columns.iter().flat_map(|column| &column.steps).chain([&view.element]));
        }
        let added = Outline::of_widening(&old.schema, &new.schema, |name| used.contains(name));
        self.extended(&added.views(), table_names(new))
    }
}

fn table_names(layout: &Layout) -> impl Iterator<Item = &Arc<str>> {
    layout.stored_tables().map(|stored| &stored.table.name)
}

impl Outline {
    fn views(&self) -> ElementViews {
        let (mut namer, mut views) = (Namer::default(), Vec::new());
        let mut groups = by_name(self.elements.iter().map(|element| (&element.name, element)));
        groups.retain(|(_, elements)| elements.iter().any(|element| element.needs_view()));
        for (name, elements) in groups {
            let mut columns = Vec::new();
            self.add_columns(&elements, &[], &mut columns);
            let mut view =
                ElementView { name: view_name(name, &mut namer), element: name.clone(), columns: Vec::new() };
            view.add_columns(&columns);
            views.push(view);
        }
        ElementViews { views }
    }

    /// Adds the unnamed columns for `elements`, which `steps` lead to, and for the single children of those.
    fn add_columns(&self, elements: &[&Element], steps: &[Name], columns: &mut Vec<ElementColumn>) {
        let column = |target, values: Vec<Value>| ElementColumn {
            name: Arc::default(),
            steps: steps.to_vec(),
            target,
            value_type: values
                .iter()
                .filter_map(|value| value.value_type)
                .reduce(wider)
                .unwrap_or(ValueType::Text),
            is_nillable: values.iter().any(|value| value.is_nillable),
        };
        let texts: Vec<Value> = elements.iter().filter_map(|element| element.text).collect();
        if !texts.is_empty() {
            columns.push(column(Target::Text, texts));
        } else if !steps.is_empty() && !elements.iter().any(|element| element.needs_view()) {
            // An empty element shows in no other column, and has no view.
            let flag = Value { value_type: Some(ValueType::Boolean), is_nillable: false };
            columns.push(column(Target::Presence, vec![flag]));
        }
        let attributes = elements.iter().flat_map(|element| &element.attributes);
        for (name, values) in by_name(attributes.map(|(name, value)| (name, *value))) {
            columns.push(column(Target::Attribute(name.clone()), values));
        }
        let children =
            elements.iter().flat_map(|element| &element.children).map(|&child| &self.elements[child]);
        for (name, children) in by_name(children.map(|child| (&child.name, child))) {
            if !children.iter().any(|child| child.occurs.repeats()) {
                self.add_columns(&children, &[steps, std::slice::from_ref(name)].concat(), columns);
            }
        }
    }
}

impl Element {
    fn needs_view(&self) -> bool {
        self.is_complex || !self.attributes.is_empty() || self.occurs.repeats()
    }
}

/// Groups items by name, in the order in which the names first come.
fn by_name<'n, T>(items: impl Iterator<Item = (&'n Name, T)>) -> Vec<(&'n Name, Vec<T>)> {
    let (mut groups, mut indexes) = (Vec::new(), FxHashMap::default());
    for (name, item) in items {
        let index = *indexes.entry(name).or_insert_with(|| {
            groups.push((name, Vec::new()));
            groups.len() - 1
        });
        groups[index].1.push(item);
    }
    groups
}

/// The narrowest type that has the values of both.
fn wider(a: ValueType, b: ValueType) -> ValueType {
    use ValueType::{Decimal, LocalTimestamp, LongDecimal, Text, Timestamp};
    match (a, b) {
        _ if a == b => a,
        (LongDecimal, other) | (other, LongDecimal) if other.is_numeric() => LongDecimal,
        _ if a.is_numeric() && b.is_numeric() => Decimal(None),
        (Timestamp, LocalTimestamp) | (LocalTimestamp, Timestamp) => LocalTimestamp,
        _ => Text,
    }
}
