//! A user's own SQL on the element views. It is never translated: the engine plans its text, and costing analyses a
//! model of it in which each view is replaced by its definition on the layout. `flatten` then merges those as an engine
//! does.

mod flatten;

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Answer, Forms, Translation, element_view_query};
use crate::engine::ResultKind;
use crate::mapping::{ElementColumn, ElementView, ElementViews, Layout};
use crate::select::{Model, OperandValue, Reference, Select, Views};
use crate::sql::{Alias, Expr, Origin, Printed, Query};
use crate::xpath::{self, Axis, Function, NodeTest, Path, Start, Step};
use crate::{Error, Result};

/// The aliases of each view's definition begin at a multiple of this.
const ALIASES_PER_VIEW: u32 = 1 << 20;

#[derive(Debug)]
pub struct SqlRequest {
    pub select: Arc<Select>,
    /// Only advice needs it.
    model: Option<(Model, Arc<ElementViews>)>,
}

#[derive(Debug, Clone)]
pub struct Written {
    pub statement: Printed,
    /// The same with the definitions of its views in front, for an engine that has only the tables. `None` if it also
    /// reads tables of the user's own.
    pub planned: Option<Printed>,
    /// The tables in those definitions. The model lacks any that only an unused column reads.
    pub tables: Vec<Arc<str>>,
    /// Known once a database has described the statement.
    pub columns: Vec<(String, ResultKind)>,
}

impl Views for ElementViews {
    fn names(&self) -> Vec<&str> {
        self.views.iter().map(|view| &*view.name).collect()
    }

    fn columns(&self, view: &str) -> Option<Vec<Arc<str>>> {
        let own = self.named(view)?.columns.iter().map(|column| column.name.clone());
        Some(ElementView::STRUCTURAL.iter().map(|(name, ..)| Arc::from(*name)).chain(own).collect())
    }
}

impl SqlRequest {
    pub fn new(select: Arc<Select>) -> Self {
        Self { select, model: None }
    }

    /// Fails if it names a view or a column that is not there.
    pub fn on(
        select: Arc<Select>,
        views: Arc<ElementViews>,
        is_numeric: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        Ok(Self { model: Some((select.model(&*views, is_numeric)?, views)), select })
    }

    pub fn model(&self) -> Option<&Model> {
        self.model.as_ref().map(|(model, _)| model)
    }

    /// Each view that it reads, with the columns that it reads of it beside the structural ones.
    fn reads(&self) -> impl Iterator<Item = (&ElementView, Vec<&ElementColumn>)> {
        self.model.iter().flat_map(|(model, views)| {
            model.references.iter().filter_map(|reference| {
                let view = views.named(&reference.view)?;
                Some((
                    view,
                    view.columns.iter().filter(|column| reference.columns.contains(&column.name)).collect(),
                ))
            })
        })
    }

    /// XPath that names the same nodes, from which the search proposes its moves.
    pub fn as_xpath(&self) -> xpath::Expr {
        let elements = self.reads().map(|(view, columns)| {
            let values =
                columns.iter().filter_map(|column| xpath::parse(&column.path(), &Default::default()).ok());
            everywhere(view, values.map(|value| xpath::Expr::Call(Function::String, vec![value])).collect())
        });
        xpath::Expr::Call(Function::Count, vec![xpath::Expr::Union(elements.collect())])
    }

    /// XPath for the elements of each view that it reads.
    pub fn elements(&self) -> impl Iterator<Item = xpath::Expr> {
        self.reads().map(|(view, _)| everywhere(view, Vec::new()))
    }

    /// The column that the parameter is compared with, if that is not structural, and the elements that have it.
    pub fn compared_with(&self, parameter: &str) -> Option<(&ElementColumn, xpath::Expr)> {
        let name = self.compared_name(parameter)?;
        self.reads().find_map(|(view, columns)| {
            Some((columns.into_iter().find(|column| *column.name == name)?, everywhere(view, Vec::new())))
        })
    }

    /// The name of the column that the parameter is compared with.
    pub fn compared_name(&self, parameter: &str) -> Option<String> {
        let mut uses = self.select.operands().into_iter();
        uses.find_map(|operand| {
            operand
                .column
                .filter(|_| matches!(&operand.value, OperandValue::Parameter(name) if name == parameter))
        })
    }

    pub(super) fn translate(&self, layout: &Layout, forms: &Forms) -> Result<Translation> {
        let (Some((model, views)), 0) = (&self.model, forms.version) else {
            return Err(Error::unsupported("SQL reads the element views, and has no other translation"));
        };
        let (mut query, mut definitions, dialect) = (model.query.clone(), Vec::new(), layout.dialect());
        let mut tables = BTreeSet::new();
        for (number, reference) in (1..).zip(&model.references) {
            let view = views.named(&reference.view).ok_or_else(|| Error::bug("a modelled view is gone"))?;
            let definition = set_apart(definition(layout, view, reference), number);
            definitions.push(format!(
                "{} AS NOT MATERIALIZED ({})",
                reference.name,
                definition.print(dialect).text
            ));
            tables.extend(definition.tables().into_iter().map(Arc::from));
            query.each_select_mut(&mut |select| {
                let readers = select
                    .from
                    .iter_mut()
                    .filter(|source| source.origin == Origin::Table(reference.name.clone()));
                readers.for_each(|source| source.origin = Origin::Query(Box::new(definition.clone())));
            });
        }
        flatten::flatten(&mut query);
        flatten::number_copies(&mut query);
        let planned = model
            .foreign_tables
            .is_empty()
            .then(|| with_definitions(model.renamed.print(dialect), &definitions));
        let written = Written {
            statement: self.select.print(dialect),
            planned,
            tables: Vec::from_iter(tables),
            columns: Vec::new(),
        };
        Ok(Translation { query, answer: Answer::Written(Arc::new(written)), ..Translation::nothing() })
    }
}

/// `//name[predicates]`
fn everywhere(view: &ElementView, predicates: Vec<xpath::Expr>) -> xpath::Expr {
    let below = Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, predicates: Vec::new() };
    let named = Step::Axis { axis: Axis::Child, test: NodeTest::Name(view.element.clone()), predicates };
    xpath::Expr::Path(Path { start: Start::Root, steps: vec![below, named] })
}

/// The view with the columns that the statement reads. An `xml_path` that needs a helper view is left uncosted.
fn definition(layout: &Layout, view: &ElementView, reference: &Reference) -> Query {
    const PATH: &str = "xml_path";
    let whole = element_view_query(layout, view, &|column| reference.columns.contains(column));
    if whole.tables().into_iter().all(|table| layout.definition_of(table).is_some()) {
        return whole;
    }
    let mut query =
        element_view_query(layout, view, &|column| column != PATH && reference.columns.contains(column));
    query.selects.iter_mut().for_each(|select| select.columns.push((Expr::text(""), PATH.into())));
    query
}

/// Gives the definition aliases that no other has, so that a plan tells the uses of one table apart.
fn set_apart(mut query: Query, number: u32) -> Query {
    fn shift(expr: &mut Expr, moved: &dyn Fn(Alias) -> Alias) {
        if let Expr::Column(column) = expr {
            column.alias = moved(column.alias);
        }
        expr.operands_mut().into_iter().for_each(|operand| shift(operand, moved));
    }
    let moved = |alias: Alias| Alias(alias.0 + number * ALIASES_PER_VIEW);
    query.each_select_mut(&mut |select| {
        for source in &mut select.from {
            (source.alias, source.name) = (moved(source.alias), format!("v{number}_{}", source.name).into());
        }
        select.expressions_mut().for_each(|expr| shift(expr, &moved));
    });
    query
}

/// `statement` is in canonical form, so its own `WITH` is in capitals.
fn with_definitions(statement: Printed, definitions: &[String]) -> Printed {
    if definitions.is_empty() {
        return statement;
    }
    let (definitions, text) = (definitions.join(", "), &statement.text);
    let starts = ["WITH RECURSIVE ", "WITH "].into_iter();
    let own = starts
        .filter_map(|start| Some(format!("{start}{definitions}, {}", text.strip_prefix(start)?)))
        .next();
    Printed { text: own.unwrap_or_else(|| format!("WITH {definitions} {text}")), ..statement }
}
