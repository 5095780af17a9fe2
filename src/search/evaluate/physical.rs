//! Names a candidate's indexes and materialised views, which makes them a physical design.

use std::sync::Arc;

use super::{Candidate, Evaluator};
use crate::cost::KeyedViewCost;
use crate::mapping::{Namer, digest};
use crate::sql::ddl::{Index, IndexKind};
use crate::store::{MaterialisedView, PhysicalDesign};
use crate::translate::{Output, Request, ViewStorage};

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
        let views = self.named_views(candidate, &indexes);
        PhysicalDesign::new(layout, indexes, views)
    }

    fn named_views(&self, candidate: &Candidate, indexes: &[Index]) -> Vec<MaterialisedView> {
        let deployed =
            self.input.deployed.as_ref().map_or(&[][..], |deployed| &deployed.design().physical.views);
        let mut namer = candidate.statistics.layout.namer();
        indexes.iter().for_each(|index| _ = namer.reserve(&index.name));
        let view = |&number: &usize| {
            let Request { expr, columns, ordered, .. } = &self.input.requests[number];
            let columns: Vec<String> =
                columns.iter().map(|(heading, expr)| format!("{heading}={expr}")).collect();
            let whole = || digest(&format!("{expr} {} {ordered}", columns.join(" "))).into();
            let digest = candidate.keyed_view(number).map_or_else(whole, |keyed| keyed.view.digest());
            let query = self.input.workload.queries[number].name.as_str().into();
            let known = deployed.iter().find(|view| view.query == query && view.digest == digest);
            let known = known.filter(|view| {
                view.table_names()
                    .chain(view.index().map(|index| &index.name))
                    .all(|name| namer.reserve(name))
            });
            known.cloned().unwrap_or(MaterialisedView {
                name: Default::default(),
                query,
                digest,
                keyed: None,
            })
        };
        let mut views: Vec<_> = candidate.views.iter().map(view).collect();
        for (view, &number) in views.iter_mut().zip(&candidate.views).filter(|(view, _)| view.name.is_empty())
        {
            view.name = namer.plain_name(&["view", &view.query]);
            view.keyed = candidate.keyed_view(number).map(|keyed| storage(keyed, &view.name, &mut namer));
        }
        views
    }
}

fn storage(keyed: &KeyedViewCost, table: &Arc<str>, namer: &mut Namer) -> ViewStorage {
    let xml_table = matches!(keyed.view.output, Output::Elements).then(|| namer.plain_name(&[table, "xml"]));
    let index = keyed.index.clone().map(|index| {
        let name = match index.kind {
            IndexKind::Trigram => namer.plain_name(&[table, &index.columns[0], "trigrams"]),
            _ => namer.plain_name(&["idx", table, &index.columns[0]]),
        };
        Index { table: table.clone(), name, ..index }
    });
    ViewStorage { xml_table, index }
}
