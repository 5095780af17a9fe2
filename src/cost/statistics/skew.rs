//! Skew: how much larger than average the records are that a query selects by value.
//!
//! It is computed on schema paths and not on tables, so that it is the same for every layout.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::mapping::{NodePath, NodePaths, SchemaPathId, SchemaPaths};
use crate::workload::Parameter;
use crate::xpath::{Comparison, Expr};

/// A larger record is assumed to differ only in the length of its lists. An element counts as a list item if its
/// parents have at least this many on average.
const LIST: f64 = 2.0;

/// For each schema path inside a selected record: its number of elements, divided by that in an average record.
#[derive(Debug, Clone, Default)]
pub struct Skew(FxHashMap<SchemaPathId, f64>);

/// An equality between a path and a constant: the path, and the constant's typical values.
type Equality = (Expr, Vec<String>);

/// The records that one equality selects.
struct SelectedRecords {
    count: f64,
    /// Their mean number of elements, divided by that of all records.
    size: f64,
}

impl Skew {
    pub fn new(paths: &SchemaPaths, query: &Expr, parameters: &[Parameter]) -> Self {
        let mut steps: BTreeMap<SchemaPathId, Vec<Rc<[Equality]>>> = BTreeMap::new();
        paths.trace(query, &NodePath::document(), &mut |visit| {
            let mut tests = Vec::new();
            visit
                .step
                .predicates()
                .iter()
                .for_each(|predicate| equalities(predicate, parameters, &mut tests));
            let tests: Rc<[Equality]> = tests.into();
            for record in NodePath::elements(visit.nodes).into_iter().filter(|_| visit.reads()) {
                steps.entry(record).or_default().push(tests.clone());
            }
        });
        let mut skew = Self::default();
        // If two steps lead to one schema path, it is unknown which of them a join belongs to, so no skew is assumed.
        for (record, steps) in steps {
            if let [tests] = &steps[..] {
                skew.add(paths, record, tests);
            }
        }
        skew
    }

    /// The factor on the fan-out of a join from `outer` to `inner`.
    pub(in crate::cost) fn between(&self, outer: SchemaPathId, inner: SchemaPathId) -> f64 {
        let [outer, inner] = [outer, inner].map(|path| self.0.get(&path).copied().unwrap_or(1.0));
        inner / outer
    }

    fn add(&mut self, paths: &SchemaPaths, record: SchemaPathId, tests: &[Equality]) {
        let context = NodePaths::from([NodePath::element(record)]);
        let keys: Vec<NodePaths> =
            tests.iter().map(|(key, _)| paths.trace(key, &context, &mut |_| {})).collect();
        let each = keys
            .iter()
            .zip(tests)
            .filter_map(|(key, (_, values))| selected_records(paths, record, key, values));
        let Some(SelectedRecords { size, .. }) = each.min_by(|a, b| a.count.total_cmp(&b.count)) else {
            return;
        };
        // The paths in the predicate are read for all records, not only the selected ones, so they have no skew.
        let tested: BTreeSet<SchemaPathId> =
            keys.iter().flatten().flat_map(|key| paths.lineage(key.path)).collect();
        let is_list =
            |path| paths.link(path).is_some_and(|link| link.total >= LIST * link.more_than[0].max(1.0));
        for inner in paths.subtree(record).into_iter().filter(|inner| !tested.contains(inner)) {
            if paths.lineage(inner).take_while(|&above| above != record).any(is_list) {
                *self.0.entry(inner).or_insert(1.0) *= size;
            }
        }
    }
}

/// Adds the equalities that the predicate requires.
fn equalities(predicate: &Expr, parameters: &[Parameter], found: &mut Vec<Equality>) {
    let values = |constant: &Expr| match constant {
        Expr::Literal(text) => Some(vec![text.clone()]),
        Expr::Number(number) => Some(vec![number.to_string()]),
        Expr::Variable(name) => {
            let parameter = parameters.iter().find(|parameter| parameter.name == *name)?;
            Some(parameter.typical.iter().map(ToString::to_string).collect())
        }
        _ => None,
    };
    match predicate {
        Expr::And(parts) => parts.iter().for_each(|part| equalities(part, parameters, found)),
        Expr::Compare(Comparison::Equal, left, right) => {
            found.extend(
                [(left, right), (right, left)]
                    .into_iter()
                    .find_map(|(key, other)| values(other).map(|values| (Expr::clone(key), values))),
            );
        }
        _ => {}
    }
}

/// The records whose `key` has one of the `values`. `None` if the sample has none, or the key lies too deep.
fn selected_records(
    paths: &SchemaPaths,
    record: SchemaPathId,
    key: &NodePaths,
    values: &[String],
) -> Option<SelectedRecords> {
    let (mut count, mut elements) = (0.0, 0.0);
    for node in key {
        let level = paths.lineage(node.path).position(|above| above == record)?;
        let Some(field) = paths[node.path].field(node.attribute) else { continue };
        for value in values {
            if let Some((seen, around)) = field.values.frequent.get(value).zip(field.values.around.get(value))
            {
                (count, elements) = (count + seen, elements + around.get(level)?);
            }
        }
    }
    let size = elements / count / (paths[record].elements / paths[record].count);
    size.is_normal().then_some(SelectedRecords { count, size })
}
