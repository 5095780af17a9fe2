//! Which places the workload's queries read, and how.

use std::collections::BTreeSet;

use super::Study;
use crate::mapping::{PlaceId, Places, Spot, Spots};
use crate::xpath::{Axis, NodeTest, Step};

#[derive(Debug, Default)]
pub(super) struct Usage {
    /// For each step of any path, the places that it can lead to.
    pub steps: BTreeSet<Vec<PlaceId>>,
    /// For each query that gives whole elements, their places.
    pub fetched: BTreeSet<Vec<PlaceId>>,
    /// All that some step names.
    pub named: Spots,
}

impl Usage {
    pub fn new(study: &Study) -> Self {
        let (places, mut usage) = (&study.places, Self::default());
        let elements = |spots: &Spots| -> Vec<PlaceId> {
            spots
                .iter()
                .filter(|spot| spot.attribute.is_none() && spot.place != Places::DOCUMENT)
                .map(|spot| spot.place)
                .collect()
        };
        for request in &study.requests {
            let mut visit = |visit: crate::mapping::Visit<'_>| {
                // `//` by itself reads nothing.
                if !matches!(
                    visit.step,
                    Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, .. }
                ) {
                    usage.steps.insert(elements(visit.spots));
                    usage.named.extend(visit.spots);
                }
            };
            let results =
                places.trace(&request.expr, &Spots::from([Spot::element(Places::DOCUMENT)]), &mut visit);
            request.columns.iter().for_each(|(_, column)| _ = places.trace(column, &results, &mut visit));
            usage.fetched.extend(request.columns.is_empty().then(|| elements(&results)));
        }
        usage
    }

    /// Whether a step names the place, or anything in it.
    pub fn reaches(&self, places: &Places, place: PlaceId) -> bool {
        self.named.iter().any(|spot| places.lineage(spot.place).any(|above| above == place))
    }
}
