//! The element views, and what they lack.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use serde::Serialize;

use crate::mapping::{ElementColumn, Layout};
use crate::report::text::figures::whole;
use crate::search::Advice;
use crate::translate::Gap;
use crate::wording::some_of;

/// A risk names this many views and columns, and counts the rest.
const GAPS_NAMED: usize = 8;

#[derive(Debug, Clone, Serialize)]
pub struct ElementView {
    pub name: String,
    /// The local name of its element.
    pub element: String,
    pub namespace: Option<String>,
    pub estimated_rows: u64,
    /// The views of its parents.
    pub parents: Vec<String>,
    /// Some of its elements are in `clob` storage, and have no row.
    pub lacks_rows: bool,
    /// Those after the five that every view has.
    pub columns: Vec<ElementViewColumn>,
}

#[derive(Debug, Clone, Serialize)]
pub struct ElementViewColumn {
    pub name: String,
    #[serde(rename = "type")]
    pub value_type: String,
    /// XPath from the view's element, in local names.
    pub path: String,
    /// `clob` or `compressed`, if it is NULL for the values that are stored in that way.
    pub lacks: Option<&'static str>,
}

impl ElementView {
    pub(in crate::report) fn all(advice: &Advice) -> Vec<Self> {
        let (input, catalogue) = (&advice.input, &advice.input.element_views);
        let gaps = if may_have_gaps(&advice.chosen.layout) {
            advice.design().element_views_sql().gaps
        } else {
            Vec::new()
        };
        let numbers: FxHashMap<_, usize> =
            catalogue.views.iter().map(|view| &view.element).zip(0..).collect();
        let mut figures = vec![(0.0, BTreeSet::new()); catalogue.views.len()];
        for path in input.paths.elements().map(|path| &input.paths[path]) {
            let Some(&number) = numbers.get(&path.name) else { continue };
            figures[number].0 += path.count * input.workload.scale;
            for child in path.links.iter().filter_map(|link| numbers.get(&input.paths[link.path].name)) {
                figures[*child].1.insert(number);
            }
        }
        let describe = |(view, (rows, parents)): (&crate::mapping::ElementView, (f64, BTreeSet<usize>))| {
            let gap = |column| gaps.iter().find(|gap| gap.view == view.name && gap.column.as_ref() == column);
            let columns =
                view.columns.iter().map(|column| ElementViewColumn::new(column, gap(Some(&column.name))));
            Self {
                name: view.name.to_string(),
                element: view.element.local.to_string(),
                namespace: Some(view.element.namespace.to_string()).filter(|uri| !uri.is_empty()),
                estimated_rows: whole(rows),
                parents: parents.into_iter().map(|parent| catalogue.views[parent].name.to_string()).collect(),
                lacks_rows: gap(None).is_some(),
                columns: columns.collect(),
            }
        };
        catalogue.views.iter().zip(figures).map(describe).collect()
    }

    /// A sentence for each kind of storage that keeps something from the views.
    pub(in crate::report) fn risks(views: &[Self]) -> impl Iterator<Item = String> {
        [("clob", "what is in clob storage"), ("compressed", "compressed text")].into_iter().filter_map(
            move |(cause, what)| {
                let rows = views.iter().filter(|view| view.lacks_rows && cause == "clob");
                let mut lacking: Vec<String> = rows.map(|view| format!("rows of {}", view.name)).collect();
                for view in views {
                    let columns = view.columns.iter().filter(|column| column.lacks == Some(cause));
                    lacking.extend(columns.map(|column| format!("{}.{}", view.name, column.name)));
                }
                (!lacking.is_empty()).then(|| {
                    format!(
                        "Plain SQL cannot read {what}, so the element views lack it: {}.",
                        some_of(&lacking, GAPS_NAMED)
                    )
                })
            },
        )
    }
}

impl ElementViewColumn {
    fn new(column: &ElementColumn, gap: Option<&Gap>) -> Self {
        Self {
            name: column.name.to_string(),
            value_type: column.value_type.to_string(),
            path: column.short_path(),
            lacks: gap.map(|gap| if gap.is_compressed { "compressed" } else { "clob" }),
        }
    }
}

/// If not, the views need not be planned for the report.
fn may_have_gaps(layout: &Layout) -> bool {
    layout.slots.iter().any(|slot| slot.packed.is_some())
        || layout.relations.iter().flat_map(|relation| &relation.columns).any(|column| column.is_compressed)
}
