//! Skew: how much larger than average the records are that a query selects by value.
//!
//! It is computed on places and not on tables, so that it is the same for every layout.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::mapping::{PlaceId, Places, Spot, Spots};
use crate::workload::Parameter;
use crate::xpath::{Comparison, Expr};

/// A larger record is assumed to differ only in the length of its lists. An element counts as a list item if its
/// parents have at least this many on average.
const LIST: f64 = 2.0;

/// For each place inside a selected record: its number of elements, divided by that in an average record.
#[derive(Debug, Clone, Default)]
pub struct Skew(FxHashMap<PlaceId, f64>);

/// An equality between a path and a constant: the path, and the constant's typical values.
type Equality = (Expr, Vec<String>);

/// The records that one equality selects.
struct SelectedRecords {
    count: f64,
    /// Their mean number of elements, divided by that of all records.
    size: f64,
}

impl Skew {
    pub fn new(places: &Places, query: &Expr, parameters: &[Parameter]) -> Self {
        let mut steps: BTreeMap<PlaceId, Vec<Rc<[Equality]>>> = BTreeMap::new();
        places.trace(query, &Spot::document(), &mut |visit| {
            let mut tests = Vec::new();
            visit
                .step
                .predicates()
                .iter()
                .for_each(|predicate| equalities(predicate, parameters, &mut tests));
            let tests: Rc<[Equality]> = tests.into();
            for record in Spot::elements(visit.spots).into_iter().filter(|_| visit.reads()) {
                steps.entry(record).or_default().push(tests.clone());
            }
        });
        let mut skew = Self::default();
        // If two steps lead to one place, it is unknown which of them a join belongs to, so no skew is assumed.
        for (record, steps) in steps {
            if let [tests] = &steps[..] {
                skew.add(places, record, tests);
            }
        }
        skew
    }

    /// The factor on the fan-out of a join from `outer` to `inner`.
    pub(in crate::cost) fn between(&self, outer: PlaceId, inner: PlaceId) -> f64 {
        let [outer, inner] = [outer, inner].map(|place| self.0.get(&place).copied().unwrap_or(1.0));
        inner / outer
    }

    fn add(&mut self, places: &Places, record: PlaceId, tests: &[Equality]) {
        let context = Spots::from([Spot::element(record)]);
        let keys: Vec<Spots> =
            tests.iter().map(|(key, _)| places.trace(key, &context, &mut |_| {})).collect();
        let each = keys
            .iter()
            .zip(tests)
            .filter_map(|(key, (_, values))| selected_records(places, record, key, values));
        let Some(SelectedRecords { size, .. }) = each.min_by(|a, b| a.count.total_cmp(&b.count)) else {
            return;
        };
        // The paths in the predicate are read for all records, not only the selected ones, so they have no skew.
        let tested: BTreeSet<PlaceId> =
            keys.iter().flatten().flat_map(|key| places.lineage(key.place)).collect();
        let is_list =
            |place| places.link(place).is_some_and(|link| link.total >= LIST * link.more_than[0].max(1.0));
        for inner in places.subtree(record).into_iter().filter(|inner| !tested.contains(inner)) {
            if places.lineage(inner).take_while(|&above| above != record).any(is_list) {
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
    places: &Places,
    record: PlaceId,
    key: &Spots,
    values: &[String],
) -> Option<SelectedRecords> {
    let (mut count, mut elements) = (0.0, 0.0);
    for spot in key {
        let level = places.lineage(spot.place).position(|above| above == record)?;
        let Some(field) = places[spot.place].field(spot.attribute) else { continue };
        for value in values {
            if let Some((seen, around)) = field.values.frequent.get(value).zip(field.values.around.get(value))
            {
                (count, elements) = (count + seen, elements + around.get(level)?);
            }
        }
    }
    let size = elements / count / (places[record].elements / places[record].count);
    size.is_normal().then_some(SelectedRecords { count, size })
}
