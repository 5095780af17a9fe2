//! The warnings about a query that only the database's documents can tell.

use std::collections::BTreeMap;

use super::{Item, Prepared};
use crate::Result;
use crate::error::Notice;
use crate::store::Store;
use crate::translate::{Form, Forms, LocalJoin, Request, SemiJoin, unknown_document};
use crate::workload::Value;
use crate::xpath::{self, Expr, Function};

impl Store {
    /// Names in `doc()` that no document has, and joins whose two sides no document has together.
    pub fn document_warnings(&mut self, query: &Prepared) -> Result<Vec<Notice>> {
        let mut warnings = Vec::new();
        for name in query.request.document_names(&query.values()) {
            let named = Expr::Compare(
                xpath::Comparison::Equal,
                Box::new(Expr::Call(Function::BaseUri, Vec::new())),
                Box::new(Expr::Literal(name.clone())),
            );
            if self.holds(any_document(named), query)? == Some(false) {
                let documents = self.stored_documents()?;
                warnings.push(unknown_document(
                    &name,
                    "the database",
                    documents.iter().map(|document| &*document.name),
                ));
            }
        }
        let mut joins = LocalJoin::all(&query.request);
        joins.retain(|join| !join.is_impossible(&self.design.layout));
        if joins.is_empty() || self.holds(any_document(Expr::Number(2.0)), query)? != Some(true) {
            return Ok(warnings);
        }
        for join in joins {
            let [both, first, second] = join.probes();
            if self.holds(both, query)? == Some(false)
                && self.holds(first, query)? == Some(true)
                && self.holds(second, query)? == Some(true)
            {
                warnings.push(join.warning());
            }
        }
        Ok(warnings)
    }

    /// Whether a condition on the collection holds. `None` if to find out would read the whole database.
    fn holds(&mut self, condition: Expr, query: &Prepared) -> Result<Option<bool>> {
        let request = Request { expr: condition, columns: Vec::new(), ..query.request.clone() };
        // `EXISTS` stops at the first document that has the nodes.
        let forms =
            Forms { usual: Form { semi_join: SemiJoin::Exists, ..Form::default() }, ..Forms::default() };
        let probe = self.prepare_request(request, forms, query.arguments.clone()).ok();
        let is_plain = |probe: &Prepared| {
            !probe.translation.unpacks && probe.translation.apart_from_every_node().is_none()
        };
        let Some(probe) = probe.filter(is_plain) else { return Ok(None) };
        let mut holds = false;
        self.run(&probe, &mut |row| {
            holds |= row[0] == Item::Boolean(true);
            Ok(())
        })?;
        Ok(Some(holds))
    }
}

impl Prepared {
    /// The value of each parameter, in a list of its own.
    pub(super) fn values(&self) -> BTreeMap<String, Vec<Value>> {
        self.arguments.iter().map(|(name, value)| (name.clone(), vec![value.clone()])).collect()
    }
}

/// `boolean(collection()[predicate])`
fn any_document(predicate: Expr) -> Expr {
    let start = xpath::Start::Filter(Box::new(Expr::Call(Function::Collection, Vec::new())), vec![predicate]);
    Expr::Call(Function::Boolean, vec![Expr::Path(xpath::Path { start, steps: Vec::new() })])
}
