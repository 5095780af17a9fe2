//! Divides the rows of each relation into strata, which are groups of similar rows with separate statistics. All
//! figures are for the sample.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::mapping::{
    ColumnId, Derivation, DerivedColumn, Field, Layout, Link, NodeKind, Presence, Role, SchemaPath,
    SchemaPathId, SchemaPaths, SlotId, StepPredicate, ValueSummary,
};
use crate::schema::ValueType;
use crate::xml::Name;

/// The rows of one slot. In the node table, the rows of one slot with the same kind and name.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Stratum {
    pub rows: f64,
    /// The slot that `xml_path` names.
    pub slot: SlotId,
    /// The head slot of the parent rows, to which `xml_parent` refers.
    pub owner: Option<SlotId>,
    /// The number of parent rows that have at least one of these rows.
    pub parents: f64,
    /// The kind and the name of the nodes, in a stratum of the node table.
    pub label: Option<(NodeKind, Arc<str>)>,
    /// For nodes inside an element in general storage, the local name of that element.
    #[serde(skip)]
    pub within: Option<Arc<str>>,
    /// By [`ColumnId`].
    pub columns: Vec<ColumnStatistics>,
}

/// The statistics of one column in one stratum.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "Figures", into = "Figures")]
pub struct ColumnStatistics {
    /// The share of rows in which it is not NULL.
    pub non_null: f64,
    /// The mean bytes of a value.
    pub width: f64,
    pub values: Option<Arc<ValueSummary>>,
}

/// The stored form of [`ColumnStatistics`]: `non_null`, `width`, and the count and distinct count of the values, if known.
type Figures = Vec<f64>;

impl From<ColumnStatistics> for Figures {
    fn from(ColumnStatistics { non_null, width, values }: ColumnStatistics) -> Self {
        let figures = [non_null, width]
            .into_iter()
            .chain(values.iter().flat_map(|values| [values.count, values.distinct]));
        figures.filter(|_| non_null > 0.0).map(|figure| (figure * 1e4).round() / 1e4).collect()
    }
}

impl From<Figures> for ColumnStatistics {
    fn from(figures: Figures) -> Self {
        match figures[..] {
            [non_null, width, count, distinct] => Self {
                non_null,
                width,
                values: Some(Arc::new(ValueSummary { count, distinct, ..ValueSummary::default() })),
            },
            [non_null, width] => Self { non_null, width, values: None },
            _ => Self::default(),
        }
    }
}

/// The assumed bytes of a comment or a processing instruction, which the profile does not measure.
const COMMENT_WIDTH: f64 = 30.0;

/// The strata of each relation.
pub fn strata(layout: &Layout, paths: &SchemaPaths) -> Vec<Vec<Stratum>> {
    let mut all = vec![Vec::new(); layout.relations.len()];
    // For each slot that heads rows, the index of its stratum.
    let mut numbers = vec![0; layout.slots.len()];
    for id in layout.slot_ids().filter(|&id| layout[id].count > 0.0 && layout[id].role != Role::General) {
        let (slot, relation) = (&layout[id], layout.relation_of(id));
        let (path, strata) = (&paths[slot.schema_path], &mut all[slot.binding.relation.0 as usize]);
        if slot.is_head() {
            let owner = slot.parents.first().map(|&parent| layout[parent].head);
            let parents =
                slot.parents.first().map_or(slot.count, |&parent| layout[parent].count.min(slot.count));
            numbers[id.0 as usize] = strata.len();
            strata.push(Stratum {
                rows: slot.count,
                slot: id,
                owner,
                parents,
                label: None,
                within: None,
                columns: vec![ColumnStatistics::default(); relation.columns.len()],
            });
        }
        let Some(stratum) =
            strata.get_mut(numbers[slot.head.0 as usize]).filter(|stratum| stratum.slot == slot.head)
        else {
            continue;
        };
        let present = (slot.count / stratum.rows).min(1.0);
        if let (Some(column), Some(field)) = (slot.binding.text.column(), &path.text) {
            stratum.columns[column.index()] = content(field, relation[column].value_type, present);
        }
        if let Presence::Flag(column) = slot.binding.presence {
            stratum.columns[column.index()].non_null = present;
        }
        for (attribute, field) in
            slot.attributes.iter().filter_map(|attribute| Some((attribute, path.attribute(&attribute.name)?)))
        {
            stratum.columns[attribute.column.index()] =
                content(field, relation[attribute.column].value_type, present * share(field, path.count));
        }
        for DerivedColumn { derivation, column } in &slot.derived {
            let values = derived(paths, slot.schema_path, derivation);
            stratum.columns[column.index()] =
                ColumnStatistics { non_null: values.non_null * present, ..values };
        }
        // `xml_positions` records an inlined element's position, unless the row has the usual shape.
        if !slot.is_head() && present > 0.02 {
            stratum.columns[ColumnId::POSITIONS.index()].width += 2.5;
        }
        if (!slot.is_head() && present < 0.9)
            || slot
                .edges
                .iter()
                .filter_map(|edge| edge.rest)
                .any(|rest| layout[rest].count > slot.count / 4.0)
        {
            stratum.columns[ColumnId::POSITIONS.index()].non_null = 0.8;
        }
        all[Layout::NODES.0 as usize].extend(node_table_strata(layout, paths, id));
    }
    all
}

/// The strata that the elements of a slot add to the node table.
fn node_table_strata(layout: &Layout, paths: &SchemaPaths, id: SlotId) -> Vec<Stratum> {
    let (slot, mut found) = (&layout[id], Vec::new());
    let path = &paths[slot.schema_path];
    let part = slot.count / path.count.max(slot.count);
    let mut add = |rows: f64,
                   of: SlotId,
                   (owner, within): (SlotId, Option<&SchemaPath>),
                   kind: NodeKind,
                   name: &Name,
                   value: ColumnStatistics| {
        let mut columns = vec![ColumnStatistics::default(); layout[Layout::NODES].columns.len()];
        columns[ColumnId::VALUE.index()] = value;
        columns[ColumnId::KIND.index()] =
            ColumnStatistics { non_null: 1.0, width: kind.name().len() as f64, values: None };
        for (column, text) in [(ColumnId::NAME, &name.local), (ColumnId::NAMESPACE, &name.namespace)] {
            columns[column.index()] = ColumnStatistics {
                non_null: f64::from(!text.is_empty()),
                width: text.len() as f64,
                values: None,
            };
        }
        let stratum = Stratum {
            rows,
            slot: of,
            owner: Some(owner),
            parents: rows.min(slot.count),
            label: Some((kind, name.local.clone())),
            within: within.map(|path| path.name.local.clone()),
            columns,
        };
        found.extend((rows > 0.0).then_some(stratum));
    };
    let piece =
        |of: &SchemaPath| ColumnStatistics { non_null: 1.0, width: piece_width(paths, of), values: None };
    add(part * path.loose_nodes, id, (slot.head, None), NodeKind::Text, &Name::default(), piece(path));
    if let Some(field) = path.text.as_ref().filter(|_| slot.packed.is_some()) {
        add(
            part * field.values.count,
            id,
            (slot.head, None),
            NodeKind::Text,
            &Name::default(),
            content(field, ValueType::Text, 1.0),
        );
    }
    for field in path
        .attributes
        .iter()
        .filter(|field| field.values.count > 0.0 && slot.attribute(&field.name).is_none())
    {
        add(
            part * field.values.count,
            id,
            (slot.head, None),
            NodeKind::Attribute,
            &field.name,
            content(field, ValueType::Text, 1.0),
        );
    }
    let Some(general) = slot.general else { return found };
    for link in path.links.iter().filter(|link| link.path > slot.schema_path && link.total > 0.0) {
        let edge = slot.edge(&paths[link.path].name);
        if edge.is_some_and(|edge| edge.rest != Some(general)) {
            continue;
        }
        let inlined: f64 = link.more_than[..edge.map_or(0, |edge| edge.inlined.len())].iter().sum();
        let part = part * (link.total - inlined) / link.total;
        let owner = |inner: SchemaPathId| {
            if inner == link.path {
                (slot.head, None)
            } else {
                (general, paths[inner].parent.map(|parent| &paths[parent]))
            }
        };
        for (id, inner) in paths.subtree(link.path).into_iter().map(|id| (id, &paths[id])) {
            let text =
                inner.text.as_ref().map(|field| content(field, ValueType::Text, 1.0)).unwrap_or_default();
            add(part * inner.count, general, owner(id), NodeKind::Element, &inner.name, text);
            add(
                part * inner.loose_nodes,
                general,
                (general, Some(inner)),
                NodeKind::Text,
                &Name::default(),
                piece(inner),
            );
            for field in &inner.attributes {
                add(
                    part * field.values.count,
                    general,
                    (general, Some(inner)),
                    NodeKind::Attribute,
                    &field.name,
                    content(field, ValueType::Text, 1.0),
                );
            }
        }
    }
    found
}

/// The mean bytes of a text node in mixed content, from the element's size minus its tags, attributes and children.
fn piece_width(paths: &SchemaPaths, path: &SchemaPath) -> f64 {
    let element = &paths.schema[path.type_id];
    let has_pieces = element.holds_text() || paths.schema.keeps_whitespace;
    if path.loose_nodes == 0.0 || !has_pieces || element.is_leaf() {
        return COMMENT_WIDTH;
    }
    let tags = path.count * (2 * path.name.local.len() + "<></>".len()) as f64;
    let attribute = |field: &Field| {
        field.values.count * (field.values.mean_width + (field.name.local.len() + " =''".len()) as f64)
    };
    let child = |link: &Link| link.total * paths[link.path].bytes / paths[link.path].count.max(1.0);
    let others = path.attributes.iter().map(attribute).chain(path.links.iter().map(child)).sum::<f64>();
    // An element without children stores its text in a column, and has no text nodes.
    let childless = (path.count - path.links.iter().map(|link| link.more_than[0]).sum::<f64>()).max(0.0);
    ((path.bytes - tags - others) / (path.loose_nodes + childless)).max(1.0)
}

fn derived(paths: &SchemaPaths, owner: SchemaPathId, derivation: &Derivation) -> ColumnStatistics {
    let route = match derivation {
        Derivation::First(route) | Derivation::Total(_, route) => route,
        Derivation::Count(_) => return ColumnStatistics { non_null: 1.0, width: 1.0, values: None },
        Derivation::Dewey => {
            return ColumnStatistics {
                non_null: 1.0,
                width: 3.0 * paths.lineage(owner).count() as f64,
                values: None,
            };
        }
        Derivation::Xml => {
            return ColumnStatistics {
                non_null: 1.0,
                width: paths[owner].bytes / paths[owner].count.max(1.0),
                values: None,
            };
        }
    };
    let (mut path, mut non_null) = (&paths[owner], 1.0);
    if let (true, [(name, _)]) = (route.is_deep, &route.steps[..]) {
        let named = paths.subtree(owner).into_iter().skip(1).map(|inner| &paths[inner]);
        let commonest = named.filter(|inner| inner.name == *name).max_by(|a, b| a.count.total_cmp(&b.count));
        path = commonest.and_then(|inner| inner.parent).map_or(path, |parent| &paths[parent]);
    }
    for (name, predicate) in &route.steps {
        let Some(link) = path.links.iter().find(|link| paths[link.path].name == *name) else {
            return ColumnStatistics::default();
        };
        let child = &paths[link.path];
        let having = |name: &Name| child.attribute(name).map_or(0.0, |field| field.values.count);
        let passing = |part: &StepPredicate| match part {
            StepPredicate::Nth(position) => {
                link.more_than.get(*position as usize - 1).copied().unwrap_or(0.0)
            }
            StepPredicate::Keyed(name, key) => child
                .attribute(name)
                .and_then(|field| field.values.frequent.get(key))
                .map_or(1.0, |&count| count),
            StepPredicate::Has(name) => having(name),
            StepPredicate::Lacks(name) => child.count - having(name),
            StepPredicate::All | StepPredicate::Last | StepPredicate::Chain(_) => f64::INFINITY,
        };
        let parents = predicate.parts().iter().map(passing).fold(link.more_than[0], f64::min);
        (path, non_null) = (child, non_null * parents / path.count.max(1.0));
    }
    let field = path.field_named(route.attribute.as_ref());
    field.map_or(
        ColumnStatistics { non_null, width: path.bytes / path.count.max(1.0), values: None },
        |field| content(field, derivation.value_type(), non_null),
    )
}

fn share(field: &Field, elements: f64) -> f64 {
    (field.values.count / elements.max(1.0)).min(1.0)
}

fn content(field: &Field, value_type: ValueType, non_null: f64) -> ColumnStatistics {
    let width = match value_type {
        ValueType::Text => field.values.mean_width,
        // A byte holds 2.4 digits.
        ValueType::Integer => (field.values.mean_width / 2.4).ceil(),
        ValueType::Boolean => 0.0,
        ValueType::Date => 4.0,
        ValueType::Decimal(_) | ValueType::Double | ValueType::LongDecimal => 8.0,
        ValueType::Timestamp | ValueType::LocalTimestamp => 8.0,
    };
    ColumnStatistics { non_null, width, values: Some(field.values.clone()) }
}
