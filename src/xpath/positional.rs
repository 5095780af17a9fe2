//! `for $x at $i`, and `for` over a sorted sequence.
//!
//! With `at`, the source of the `for` is wrapped in [`Function::Numbered`], and `$i` is [`Function::Ordinal`] of `$x`.

use super::parser::Parser;
use super::{Clause, Expr, Flwor, Function, OrderKey};
use crate::{Error, Result};

impl Expr {
    /// The sequence that it numbers, if it is the source of a `for` with `at`.
    pub fn numbered(&self) -> Option<&Expr> {
        if let Self::Call(Function::Numbered, sequence) = self { sequence.first() } else { None }
    }
}

impl Parser<'_> {
    /// Parses what follows the variable of a `for`, and adds its clauses. Gives the keys by which its source is sorted.
    pub fn for_binding(&mut self, name: String, clauses: &mut Vec<Clause>) -> Result<Vec<OrderKey>> {
        let at = self.scanner.offset();
        let position = self.scanner.take_keyword("at").then(|| self.variable_name()).transpose()?;
        if position.as_ref() == Some(&name) {
            let error = Error::input(format!("${name} is both the item and its position"));
            return Err(self.scanner.locate(at, error.remedy("give the position another name")));
        }
        self.keyword("in")?;
        let (start, mut source) = (self.scanner.offset(), self.expression()?);
        let order = match &mut source {
            Expr::Flwor(inner) if clauses.is_empty() => std::mem::take(&mut inner.order),
            _ => Vec::new(),
        };
        let mut own = Vec::new();
        let item = self.bind_for(&name, source, start, &mut own)?;
        if let Some(position) = position {
            let ordinal = self.number(&item, &mut own, order.clone(), start)?;
            let key = OrderKey { value: ordinal.clone(), descending: false, empty_greatest: false };
            clauses.extend(own);
            self.variables.scope.extend([(name, item), (position, ordinal)]);
            return Ok(if order.is_empty() { order } else { vec![key] });
        }
        clauses.extend(own);
        self.variables.scope.push((name, item));
        Ok(order)
    }

    /// Makes one numbered `for` of the clauses that give `item`, and returns the item's position.
    fn number(
        &self,
        item: &Expr,
        clauses: &mut Vec<Clause>,
        order: Vec<OrderKey>,
        start: usize,
    ) -> Result<Expr> {
        let parts = clauses.iter().flat_map(Clause::parts);
        let mut names: Vec<String> = parts.filter_map(|(name, _)| name.map(String::from)).collect();
        let Some(last) = names.pop() else { return Ok(Expr::Number(1.0)) };
        // Of the clauses' variables only the last stays in scope.
        let mut has_position = false;
        item.walk(&mut |part| {
            has_position |= matches!(part, Expr::Call(Function::Ordinal, node) if node[0].uses_bound(&last))
        });
        let is_grouped = clauses.iter().any(|clause| matches!(clause, Clause::Groups(_)));
        if is_grouped || has_position || names.iter().any(|name| item.uses_bound(name)) {
            let what = "`at` over groups, or over values that are made of several variables,";
            return Err(self.unsupported(start, what, "number nodes, and compute the values after `return`"));
        }
        let (node, all) = (Expr::Bound(last.clone()), std::mem::take(clauses));
        let sequence = match &all[..] {
            [Clause::For(_, nodes)] if order.is_empty() && nodes.numbered().is_none() => nodes.clone(),
            _ => Expr::Flwor(Box::new(Flwor { clauses: all, order, result: node.clone() })),
        };
        clauses.push(Clause::For(last, Expr::Call(Function::Numbered, vec![sequence])));
        Ok(Expr::Call(Function::Ordinal, vec![node]))
    }
}

/// Moves each `where` before any `for` with `at` that it does not depend on, so that fewer items are numbered.
pub(super) fn filter_before_numbering(clauses: &mut [Clause]) {
    let Some(first) = clauses.iter().position(|clause| !matches!(clause, Clause::Where(_))) else { return };
    for at in first..clauses.len() {
        let Clause::Where(condition) = &clauses[at] else { continue };
        let is_needed = |clause: &Clause| match clause {
            Clause::For(name, _) => condition.uses_bound(name),
            other => !matches!(other, Clause::Where(_)),
        };
        let earliest = 1 + clauses[..at].iter().rposition(is_needed).unwrap_or(first);
        let is_numbered =
            |clause: &Clause| matches!(clause, Clause::For(_, source) if source.numbered().is_some());
        if let Some(numbered) = clauses[earliest..at].iter().position(is_numbered) {
            clauses[earliest + numbered..=at].rotate_right(1);
        }
    }
}
