//! Names a candidate's indexes and materialised views, which makes them a physical design.

use super::{Candidate, Evaluator};
use crate::mapping::digest;
use crate::sql::ddl::Index;
use crate::store::{MaterialisedView, PhysicalDesign};
use crate::translate::Request;

impl Evaluator<'_> {
    /// Its indexes are the candidate's keys and then the `chosen` ones, and its views are in the candidate's order.
    /// Whatever is deployed already keeps its name.
    pub fn physical_design(&self, candidate: &Candidate, chosen: &[Index]) -> PhysicalDesign {
        let (layout, indexes) =
            (&candidate.statistics.layout, self.all_indexes(candidate, chosen).cloned().collect());
        let indexes = match &self.input.deployed {
            Some(deployed) => deployed.name_indexes(layout, indexes),
            None => layout.name_indexes(indexes),
        };
        PhysicalDesign::new(layout, indexes, self.named_views(candidate))
    }

    fn named_views(&self, candidate: &Candidate) -> Vec<MaterialisedView> {
        let deployed =
            self.input.deployed.as_ref().map_or(&[][..], |deployed| &deployed.design().physical.views);
        let mut namer = candidate.statistics.layout.namer();
        let view = |&number: &usize| {
            let Request { expr, columns, ordered, .. } = &self.input.requests[number];
            let columns: Vec<String> =
                columns.iter().map(|(heading, expr)| format!("{heading}={expr}")).collect();
            let digest = digest(&format!("{expr} {} {ordered}", columns.join(" "))).into();
            let query = self.input.workload.queries[number].name.as_str().into();
            let known = deployed.iter().find(|view| view.query == query && view.digest == digest);
            let name = known.map(|view| view.name.clone()).filter(|name| namer.reserve(name));
            MaterialisedView { name: name.unwrap_or_default(), query, digest }
        };
        let mut views: Vec<_> = candidate.views.iter().map(view).collect();
        for view in views.iter_mut().filter(|view| view.name.is_empty()) {
            view.name = namer.plain_name(&["view", &view.query]);
        }
        views
    }
}
