//! How much more than the mean the records hold that a query picks by a value.
//!
//! It is worked out on places and not on tables, so that no layout gains by hiding it.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::mapping::{PlaceId, Places, Spot, Spots};
use crate::workload::Parameter;
use crate::xpath::{Comparison, Expr};

/// A larger record has longer lists, and no more of the rest. Parents have so many items of a list, on average.
const LIST: f64 = 2.0;

/// For each place inside a picked record: its elements there, over those in a mean record.
#[derive(Debug, Clone, Default)]
pub struct Skew(FxHashMap<PlaceId, f64>);

/// A path that must equal a constant, and the typical values of that.
type Equality = (Expr, Vec<String>);

/// The records that one equality picks.
struct Picked {
    count: f64,
    /// Their elements, over those of a mean one.
    size: f64,
}

impl Skew {
    pub fn new(places: &Places, query: &Expr, parameters: &[Parameter]) -> Self {
        let mut steps: BTreeMap<PlaceId, Vec<Rc<[Equality]>>> = BTreeMap::new();
        places.trace(query, &Spot::document(), &mut |visit| {
            let mut tests = Vec::new();
            visit.step.predicates().iter().for_each(|own| equalities(own, parameters, &mut tests));
            let tests: Rc<[Equality]> = tests.into();
            for record in Spot::elements(visit.spots).into_iter().filter(|_| visit.reads()) {
                steps.entry(record).or_default().push(tests.clone());
            }
        });
        let mut skew = Self::default();
        // Where two steps lead to one place, a join does not tell whose records it is about.
        for (record, steps) in steps {
            if let [tests] = &steps[..] {
                skew.add(places, record, tests);
            }
        }
        skew
    }

    /// The factor on the rows that a join finds at `inner` for one at `outer`.
    pub(super) fn between(&self, outer: PlaceId, inner: PlaceId) -> f64 {
        let [outer, inner] = [outer, inner].map(|place| self.0.get(&place).copied().unwrap_or(1.0));
        inner / outer
    }

    fn add(&mut self, places: &Places, record: PlaceId, tests: &[Equality]) {
        let context = Spots::from([Spot::element(record)]);
        let keys: Vec<Spots> =
            tests.iter().map(|(key, _)| places.trace(key, &context, &mut |_| {})).collect();
        let each =
            keys.iter().zip(tests).filter_map(|(key, (_, values))| picked(places, record, key, values));
        let Some(Picked { size, .. }) = each.min_by(|a, b| a.count.total_cmp(&b.count)) else { return };
        // The keys are read of all records, to find the ones that are picked.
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
            let parameter = parameters.iter().find(|own| own.name == *name)?;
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

/// `None` if the sample has no such record, or the key lies too deep in it.
fn picked(places: &Places, record: PlaceId, key: &Spots, values: &[String]) -> Option<Picked> {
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
    size.is_normal().then_some(Picked { count, size })
}
