//! Plans element views: the branches of each, their columns, and the helper views that they share.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::branches::ViewBranch;
use super::helpers::Helper;
use super::values::nil;
use crate::mapping::{ColumnId, ElementColumn, ElementView, ElementViews, Layout, NodeKind, Role, Target};
use crate::plan::{Expr, JoinGraph, Output, Plan, Source};
use crate::sql::ddl::{ColumnDefinition, Index, Restriction};
use crate::sql::views::View;
use crate::sql::{Alias, ColumnType, Function, Query};
use crate::translate::navigator::Navigator;
use crate::translate::state::PlanState;
use crate::translate::{Forms, rules};
use crate::xml::Name;

/// The column of a union that tells whether a row belongs to it, where the engine wants no `WHERE` in its branches.
pub(super) const IS_MEMBER: &str = "xml_is_member";
/// The column of a union with the row from which the rest of `xml_path` is looked up.
const PATH_START: &str = "xml_path_start";
/// The column of a union with the primary key of each row's table.
const ROW_KEY: &str = "xml_row";

/// The definitions of all element views.
pub struct ElementViewSql {
    /// A view comes after the helper views that it reads.
    pub views: Vec<View>,
    pub gaps: Vec<Gap>,
}

/// Something that a view lacks, because it is stored in a form that plain SQL cannot read.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub view: Arc<str>,
    /// The column that is NULL in some rows. `None` if whole rows are missing.
    pub column: Option<Arc<str>>,
    /// The value is compressed. If not, it is in `clob` storage.
    pub is_compressed: bool,
}

#[derive(Clone, Copy)]
pub(super) struct ViewPlanner<'a> {
    pub navigator: Navigator<'a>,
    pub layout: &'a Layout,
    pub options: Options<'a>,
    /// The element of the view that is being planned.
    pub element: Option<&'a Name>,
    pub notes: &'a RefCell<Notes>,
}

#[derive(Clone, Copy)]
pub(super) struct Options<'a> {
    /// Which of the design's layouts is read: 0, or the number of a redundant copy.
    version: usize,
    /// Whether a column of a table has an index, which a filter on the view must be able to use.
    pub is_indexed: &'a dyn Fn(&str, &str) -> bool,
    /// Whether helper views exist. If not, their definitions are written in place.
    pub has_helpers: bool,
    /// The namespaces that the columns' paths have. The helper views know each by its number.
    pub namespaces: &'a [Arc<str>],
}

/// What came up while a view was planned.
#[derive(Default)]
pub(super) struct Notes {
    helpers: Vec<Helper>,
    /// The column and the cause of each [`Gap`].
    gaps: BTreeSet<(Option<Arc<str>>, bool)>,
}

/// The views of `catalogue` on a layout that has these indexes.
pub fn element_views_sql(layout: &Layout, indexes: &[Index], catalogue: &ElementViews) -> ElementViewSql {
    let keys: BTreeSet<(&str, &str)> =
        indexes.iter().filter_map(|index| Some((&*index.table, &**index.columns.first()?))).collect();
    let is_indexed = &|table: &str, column: &str| keys.contains(&(table, column));
    let namespaces = &namespaces(catalogue);
    let options = |version| Options { version, is_indexed, has_helpers: true, namespaces };
    let (mut helpers, mut views, mut gaps) = (BTreeMap::new(), Vec::new(), Vec::new());
    for view in &catalogue.views {
        let on = |(version, layout)| {
            (
                version,
                plan(layout, options(version), Some(&view.element), |planner| planner.view(view, &|_| true)),
            )
        };
        let mut best = on((0, layout));
        // A redundant copy may have in columns what the first layout has only as XML text.
        if !best.1.1.gaps.is_empty() {
            let copies = (1..).zip(&layout.copies).map(on);
            best = copies
                .fold(best, |best, next| if next.1.1.gaps.len() < best.1.1.gaps.len() { next } else { best });
        }
        let (version, (query, notes)) = best;
        helpers.extend(notes.helpers.into_iter().map(|helper| (helper.name(version), (version, helper))));
        let gap = |(column, is_compressed)| Gap { view: view.name.clone(), column, is_compressed };
        gaps.extend(notes.gaps.into_iter().map(gap));
        let about = format!("One row for each <{}>, wherever it is stored.", view.element);
        views.push(View { name: view.name.clone(), about, columns: columns_of(view, layout), query });
    }
    let define = |(version, helper): (usize, Helper)| {
        let (query, _) =
            plan(layout.version(version)?, options(version), None, |planner| helper.plan(planner));
        Some(View {
            name: helper.name(version),
            about: helper.about(),
            columns: helper.columns(layout),
            query,
        })
    };
    ElementViewSql { views: helpers.into_values().filter_map(define).chain(views).collect(), gaps }
}

/// The statement of one view with only the `wanted` columns, as it is when those have indexes. It reads only tables,
/// unless it has `xml_path` for elements under recursion or in general storage.
pub fn element_view_query(layout: &Layout, view: &ElementView, wanted: &dyn Fn(&str) -> bool) -> Query {
    let options = Options { version: 0, is_indexed: &|_, _| true, has_helpers: false, namespaces: &[] };
    plan(layout, options, Some(&view.element), |planner| planner.view(view, wanted)).0
}

/// The indexes by which views find the elements of one name in general storage. Without one, every filter on a view
/// would read the whole table of nodes, mostly to find nothing. No other statement tests `xml_rank`, and so none uses it.
pub fn name_indexes(layout: &Layout) -> Vec<Index> {
    let mut indexes = Vec::new();
    for version in
        layout.versions().filter(|version| version.slots.iter().any(|slot| slot.role == Role::General))
    {
        let nodes = &version[Layout::NODES];
        let (table, name) = (&nodes.tables[0].name, |column: ColumnId| nodes[column].name.clone());
        let index = Index {
            name: format!("{table}_by_name").into(),
            only: vec![
                Restriction::Text(name(ColumnId::KIND), NodeKind::Element.name().into()),
                Restriction::Integer(name(ColumnId::RANK), 0),
            ],
            ..Index::on(table, vec![name(ColumnId::NAME)])
        };
        if !indexes.contains(&index) {
            indexes.push(index);
        }
    }
    indexes
}

/// In the order of their first use.
fn namespaces(catalogue: &ElementViews) -> Vec<Arc<str>> {
    let (mut namespaces, nil) = (Vec::new(), nil());
    for column in catalogue.views.iter().flat_map(|view| &view.columns) {
        let attribute = if let Target::Attribute(name) = &column.target { Some(name) } else { None };
        for name in column.steps.iter().chain(attribute).chain(column.is_nillable.then_some(&nil)) {
            if !name.namespace.is_empty() && !namespaces.contains(&name.namespace) {
                namespaces.push(name.namespace.clone());
            }
        }
    }
    namespaces
}

fn plan(
    layout: &Layout,
    options: Options<'_>,
    element: Option<&Name>,
    make: impl Fn(ViewPlanner<'_>) -> Plan,
) -> (Query, Notes) {
    let (forms, notes) = (Forms::default(), RefCell::default());
    let state = PlanState::new(layout, &forms, &[]);
    let plan =
        make(ViewPlanner { navigator: Navigator::new(&state), layout, options, element, notes: &notes });
    (rules::normalize(state.finish(plan).0).into_query(), notes.into_inner())
}

fn columns_of(view: &ElementView, layout: &Layout) -> Vec<ColumnDefinition> {
    let define = |name: &str, column_type, about| ColumnDefinition {
        about,
        ..ColumnDefinition::new(name, column_type)
    };
    let structural =
        ElementView::STRUCTURAL.map(|(name, column_type, about)| define(name, column_type, about.into()));
    let data = view
        .columns
        .iter()
        .map(|column| define(&column.name, column.column_type(layout.engine), column.short_path()));
    structural.into_iter().chain(data).collect()
}

impl<'a> ViewPlanner<'a> {
    /// With several branches, `xml_document` and `xml_path` are computed outside the union. An engine that stores the
    /// union's rows then computes them only for a statement that asks.
    fn view(self, view: &ElementView, wanted: &dyn Fn(&str) -> bool) -> Plan {
        let [id, last, parent, document, path] = ElementView::STRUCTURAL.map(|(name, ..)| name);
        let columns: Vec<&ElementColumn> =
            view.columns.iter().filter(|column| wanted(&column.name)).collect();
        let mut branches = self.branches(&view.element, &columns);
        let looks_up =
            wanted(path) && branches.iter().any(|branch| self.has_variable_path(&branch.element.slots));
        let has_keys = branches.iter().any(|branch| branch.is_stored);
        let finish = |cell: &dyn Fn(&str) -> Expr| {
            let names = [id, last, parent, document, path].into_iter().filter(|name| wanted(name));
            let mut outputs: Vec<Output> = (names.chain(columns.iter().map(|column| &*column.name)))
                .map(|name| match name {
                    _ if name == document => output(
                        name,
                        typed(self.navigator.document_column_at(cell(id), ColumnId::NAME), ColumnType::Text),
                    ),
                    _ if name == path && looks_up => output(
                        name,
                        typed(self.looked_up_path(cell(PATH_START), cell(path)), ColumnType::Text),
                    ),
                    _ => output(name, cell(name)),
                })
                .collect();
            if outputs.is_empty() {
                outputs.push(output(id, cell(id)));
            }
            outputs
        };
        let block = |branch: &ViewBranch<'a>| {
            let element = &branch.element;
            let mut cells = vec![output(id, typed(element.id(), ColumnType::Integer))];
            cells.extend(wanted(last).then(|| output(last, typed(element.last(), ColumnType::Integer))));
            cells.extend(
                wanted(parent).then(|| output(parent, typed(branch.parent.clone(), ColumnType::Integer))),
            );
            cells.extend(
                wanted(path).then(|| output(path, typed(self.known_path(element), ColumnType::Text))),
            );
            cells.extend(looks_up.then(|| {
                let start =
                    if self.has_variable_path(&element.slots) { element.row.id() } else { Expr::Null };
                output(PATH_START, typed(start, ColumnType::Integer))
            }));
            cells.extend(has_keys.then(|| output(ROW_KEY, element.row.id())));
            cells.extend(columns.iter().map(|column| output(&column.name, self.value(branch, column))));
            if branch.is_stored { self.stored(branch, cells) } else { (branch.rows.clone(), cells) }
        };
        if branches.len() > 1 {
            let blocks = branches.iter().map(block).collect();
            let alias = self.navigator.state.new_alias();
            let rows = Plan::Scan(Source::subquery(alias, &view.element.local, self.union(blocks)));
            return rows
                .filter(self.is_member(alias).conjuncts())
                .project(finish(&|name| Expr::field(alias, name)));
        }
        let Some(branch) = branches.pop() else {
            let columns = columns_of(view, self.layout)
                .into_iter()
                .filter(|column| wanted(&column.name) || *column.name == *id);
            let nulls = columns.map(|column| output(&column.name, typed(Expr::Null, column.column_type)));
            return Plan::SingleRow.filter(vec![Expr::FALSE]).project(nulls);
        };
        let (rows, cells) = block(&branch);
        let cell = |name: &str| {
            cells.iter().find(|cell| *cell.heading == *name).map_or(Expr::Null, |cell| cell.value.clone())
        };
        rows.into_plan().project(finish(&cell))
    }

    /// The branch as a `SELECT DISTINCT` of its own. The engine still passes a filter down into that, but for a join it
    /// stores the rows and indexes them. With the row's key among the columns, it need not look for duplicates.
    fn stored(self, branch: &ViewBranch<'a>, cells: Vec<Output>) -> (JoinGraph, Vec<Output>) {
        let alias = self.navigator.state.new_alias();
        let fields =
            cells.iter().map(|cell| output(&cell.heading, Expr::field(alias, &cell.heading))).collect();
        let rows = Plan::union([branch.rows.clone().into_plan().project(cells)], true);
        (JoinGraph::of([Source::subquery(alias, "once", rows).inner()], Expr::TRUE), fields)
    }

    /// The rows of all blocks. Its reader must test [`Self::is_member`].
    pub fn union(self, blocks: Vec<(JoinGraph, Vec<Output>)>) -> Plan {
        let block = |(mut rows, mut cells): (JoinGraph, Vec<Output>)| {
            if self.layout.capabilities().joins_reach_only_unfiltered_branches {
                let filter = Expr::all(std::mem::take(&mut rows.conditions));
                cells.push(output(IS_MEMBER, filter));
            }
            rows.into_plan().project(cells)
        };
        Plan::union(blocks.into_iter().map(block), false)
    }

    /// The condition that a row of a [`Self::union`] belongs to it.
    pub fn is_member(self, union: Alias) -> Expr {
        match self.layout.capabilities().joins_reach_only_unfiltered_branches {
            true => Expr::field(union, IS_MEMBER),
            false => Expr::TRUE,
        }
    }

    /// The name of a helper view, which is hereby needed.
    pub fn helper_name(self, helper: Helper) -> Arc<str> {
        self.notes.borrow_mut().helpers.push(helper);
        helper.name(self.options.version)
    }

    pub fn helper_source(self, helper: Helper, alias: Alias) -> Source {
        match self.options.has_helpers {
            true => Source::table(alias, &self.helper_name(helper)),
            false => Source::subquery(alias, &helper.name(0), helper.plan(self)),
        }
    }

    /// Notes that plain SQL cannot read some values of a column, or else some rows.
    pub fn note_gap(self, column: Option<&ElementColumn>, is_compressed: bool) {
        self.notes.borrow_mut().gaps.insert((column.map(|column| column.name.clone()), is_compressed));
    }
}

pub(super) fn output(heading: &str, value: Expr) -> Output {
    Output { value, heading: heading.into() }
}

/// The value with exactly this type. An engine uses no index through a union whose branches differ in a column's type.
pub(super) fn typed(value: Expr, column_type: ColumnType) -> Expr {
    match &value {
        Expr::Column(column) if column.column_type.is_some_and(|own| own.is_declared_as(column_type)) => {
            value
        }
        _ => Expr::Call(Function::Cast(column_type), vec![value]),
    }
}
