//! The clauses of a FLWOR expression as joins, and sequences where their order does not matter.

use std::collections::BTreeMap;

use super::access::may_share_ids;
use super::node::{Branch, Focus, Node, Set};
use super::translator::Translator;
use crate::Result;
use crate::mapping::Layout;
use crate::sql::{Expr, Function, Query, Select, Source};
use crate::xpath::{self, Clause, Kind};

/// For each combination of rows of `from` that passes `filter`, one node for each variable.
#[derive(Clone)]
pub(super) struct Tuple {
    pub from: Vec<Source>,
    pub filter: Vec<Expr>,
    /// It has no node until something is bound. From then on it tells the document.
    pub focus: Focus,
    /// Outermost first. A node that no variable names has the empty name.
    pub bound: Vec<(String, Node)>,
    /// What orders its results, by the number of the sort column.
    pub keys: BTreeMap<usize, Expr>,
}

/// Tuples that bind the same variables.
#[derive(Clone)]
pub(super) struct Tuples {
    pub all: Vec<Tuple>,
    /// A combination of nodes may be yielded more than once.
    pub repeats: bool,
}

impl Tuple {
    pub fn select(&self, columns: impl IntoIterator<Item = Expr>) -> Select {
        Select::of(columns, self.from.clone(), self.filter.clone())
    }

    pub fn last_node(&self) -> Option<&Node> {
        self.bound.last().map(|(_, node)| node)
    }

    pub fn with(&self, name: &str, branch: Branch) -> Self {
        let mut tuple = self.clone();
        tuple.from.extend(branch.from);
        tuple.filter.extend(branch.filter.into_iter().filter(|part| !self.filter.contains(part)));
        tuple.focus.node.get_or_insert_with(|| branch.node.clone());
        tuple.bound.push((name.into(), branch.node));
        tuple
    }
}

impl Tuples {
    pub fn start(focus: &Focus) -> Self {
        let (from, filter, bound, keys) = Default::default();
        Self { all: vec![Tuple { from, filter, focus: focus.clone(), bound, keys }], repeats: false }
    }

    /// How many nodes each has bound.
    pub fn width(&self) -> usize {
        self.all.first().map_or(0, |tuple| tuple.bound.len())
    }

    fn is_top(&self) -> bool {
        self.all.iter().any(|tuple| tuple.focus.node.is_none())
    }
}

impl Translator<'_> {
    pub fn clauses(&self, clauses: &[Clause], mut tuples: Tuples) -> Result<Tuples> {
        for clause in clauses {
            tuples = match clause {
                Clause::Where(condition) => self.meeting(condition, true, self.in_documents(tuples))?,
                Clause::For(name, source) => self.at_site(source, || self.each_of(name, source, tuples))?,
            };
        }
        Ok(tuples)
    }

    /// The tuples for which `condition` is `wanted`. They must be in a document.
    pub fn meeting(&self, condition: &xpath::Expr, wanted: bool, tuples: Tuples) -> Result<Tuples> {
        let mut kept = Tuples { all: Vec::new(), repeats: tuples.repeats };
        for tuple in tuples.all {
            let Some(node) = tuple.focus.node.clone() else { continue };
            let mut set = Set { standalone: true, ..Set::default() };
            self.at_site(condition, || -> Result<()> {
                let holds = self.under(&tuple.bound, || self.condition(condition, &tuple.focus))?;
                self.spend(holds.weight())?;
                let branch =
                    Branch { from: tuple.from.clone(), filter: tuple.filter.clone(), ..Branch::at(node) };
                self.restrict(&mut set, branch, if wanted { holds } else { holds.negated() });
                Ok(())
            })?;
            kept.repeats |= set.repeats;
            kept.all.extend(set.branches.into_iter().map(|Branch { from, filter, .. }| Tuple {
                from,
                filter,
                ..tuple.clone()
            }));
        }
        Ok(kept)
    }

    /// At the top of a query, a tuple for each document.
    pub fn in_documents(&self, tuples: Tuples) -> Tuples {
        if !tuples.is_top() {
            return tuples;
        }
        let documents = self.scan(&[Layout::DOCUMENT]);
        Tuples {
            all: documents.into_iter().map(|document| tuples.all[0].with("", document)).collect(),
            ..tuples
        }
    }

    /// A tuple for each thing that `item` gives, which is no sequence. A node is bound last.
    pub fn each_item(&self, item: &xpath::Expr, tuples: Tuples) -> Result<Tuples> {
        use xpath::Function::{Avg, Count, Id, Max, Min, Sum};
        let mut reads = false;
        item.walk(&mut |part| reads |= matches!(part, xpath::Expr::Path(_) | xpath::Expr::Call(Id, _)));
        Ok(match item {
            _ if self.kind(item) == Kind::Nodes => self.bind("", tuples, &|focus| self.nodes(item, focus))?,
            xpath::Expr::Element(_) | xpath::Expr::Call(Count | Sum | Min | Max | Avg, _) => tuples,
            _ if reads => self.in_documents(tuples),
            _ => tuples,
        })
    }

    /// For each tuple, the key of the node at `index` of those that it has bound.
    pub fn node_keys(&self, tuples: &Tuples, index: usize) -> Vec<Expr> {
        let nodes: Vec<Branch> =
            tuples.all.iter().map(|tuple| Branch::at(tuple.bound[index].1.clone())).collect();
        let with_rank = may_share_ids(&nodes);
        nodes.iter().map(|branch| self.key(&branch.node, with_rank)).collect()
    }

    /// A sequence of stored nodes as a set.
    pub fn sequence_nodes(&self, sequence: &xpath::Expr, focus: &Focus) -> Result<Set> {
        let tuples =
            self.items(sequence, Tuples::start(focus))?.into_iter().flat_map(|(_, tuples)| tuples.all);
        let branch = |Tuple { from, filter, mut bound, .. }| {
            Some(Branch { from, filter, ..Branch::at(bound.pop()?.1) })
        };
        let branches = tuples.filter_map(branch).collect();
        Ok(Set { branches, repeats: true, standalone: focus.node.is_none(), ..Set::default() })
    }

    pub fn has_items(&self, sequence: &xpath::Expr, focus: &Focus) -> Result<Expr> {
        let tuples =
            self.items(sequence, Tuples::start(focus))?.into_iter().flat_map(|(_, tuples)| tuples.all);
        Ok(Expr::any(tuples.map(|tuple| self.semi_join(tuple.from, tuple.filter))))
    }

    pub fn count_items(&self, sequence: &xpath::Expr, focus: &Focus) -> Result<Expr> {
        let rows = || Expr::Call(Function::CountRows, Vec::new());
        let selects = self.item_rows(sequence, focus, &|_, _| Ok(Expr::Integer(1)))?;
        Ok(match &selects[..] {
            [] => Expr::Integer(0),
            [only] if !only.from.is_empty() => {
                Select::of([rows()], only.from.clone(), only.filter.clone()).scalar()
            }
            _ => self.over(Query::union(selects, false), |_| rows()).scalar(),
        })
    }

    /// The sum, least, greatest or mean of the items' numbers.
    pub fn aggregate_items(&self, function: Function, sequence: &xpath::Expr, focus: &Focus) -> Result<Expr> {
        let number = |item: &xpath::Expr, tuple: &Tuple| match tuple.last_node() {
            Some(node) if self.kind(item) == Kind::Nodes => Ok(self.number_of(node)),
            _ => self.under(&tuple.bound, || self.number(item, &tuple.focus)),
        };
        let selects = self.item_rows(sequence, focus, &number)?;
        if selects.is_empty() {
            return Ok(if function == Function::Sum { Expr::Integer(0) } else { Expr::Null });
        }
        Ok(self
            .over(Query::union(selects, false), |columns| Expr::Call(function, vec![columns[0].clone()]))
            .scalar())
    }

    /// Selects that together have one row for each item, with its `value`.
    fn item_rows(
        &self,
        sequence: &xpath::Expr,
        focus: &Focus,
        value: &dyn Fn(&xpath::Expr, &Tuple) -> Result<Expr>,
    ) -> Result<Vec<Select>> {
        let mut all = Vec::new();
        for (item, tuples) in self.items(sequence, Tuples::start(focus))? {
            let select = |tuple: &Tuple| Ok(tuple.select([value(item, tuple)?]).headed(["value"]));
            let mut selects = tuples.all.iter().map(select).collect::<Result<Vec<Select>>>()?;
            if !tuples.repeats || selects.is_empty() {
                all.extend(selects);
                continue;
            }
            for index in 0..tuples.width() {
                for (select, key) in selects.iter_mut().zip(self.node_keys(&tuples, index)) {
                    select.columns.push((key, format!("xml_key_{}", index + 1).into()));
                }
            }
            let mut once = self.flattened(Query::union(selects, true), |_| false);
            once.columns.truncate(1);
            all.push(once);
        }
        Ok(all)
    }

    /// Each part of `sequence` that is no sequence, with a tuple for each thing that it gives.
    fn items<'e>(&self, sequence: &'e xpath::Expr, tuples: Tuples) -> Result<Vec<(&'e xpath::Expr, Tuples)>> {
        let mut found = Vec::new();
        match sequence {
            xpath::Expr::Sequence(parts) => {
                for part in parts {
                    found.extend(self.items(part, tuples.clone())?);
                }
            }
            xpath::Expr::Flwor(flwor) => {
                found = self.items(&flwor.result, self.clauses(&flwor.clauses, tuples)?)?
            }
            xpath::Expr::If(parts) if sequence.kind() == Kind::Sequence => {
                let tuples = self.in_documents(tuples);
                for (part, wanted) in [(&parts[1], true), (&parts[2], false)] {
                    found.extend(self.items(part, self.meeting(&parts[0], wanted, tuples.clone())?)?);
                }
            }
            item => found.push((item, self.each_item(item, tuples)?)),
        }
        Ok(found)
    }

    /// At the top of a query `distinct-values` is about all documents, but a variable is about one.
    fn each_of(&self, name: &str, source: &xpath::Expr, tuples: Tuples) -> Result<Tuples> {
        let has_distinct = |expr: &xpath::Expr| {
            let mut found = false;
            expr.walk(&mut |part| {
                found |= matches!(part, xpath::Expr::Call(xpath::Function::DistinctValues, _))
            });
            found
        };
        match source {
            xpath::Expr::Call(xpath::Function::DistinctValues, arguments)
                if tuples.is_top() && !has_distinct(&arguments[0]) =>
            {
                self.bind(name, tuples, &|focus| self.first_of_each_value(&arguments[0], focus, true))
            }
            _ => {
                let tuples = if has_distinct(source) { self.in_documents(tuples) } else { tuples };
                self.bind(name, tuples, &|focus| self.tidy(self.nodes(source, focus)?))
            }
        }
    }

    fn bind(&self, name: &str, tuples: Tuples, nodes: &dyn Fn(&Focus) -> Result<Set>) -> Result<Tuples> {
        let mut longer = Tuples { all: Vec::new(), repeats: tuples.repeats };
        for tuple in &tuples.all {
            let set = self.under(&tuple.bound, || nodes(&tuple.focus))?;
            longer.repeats |= set.repeats;
            let branches = self.branches(set);
            self.spend(branches.len())?;
            longer.all.extend(branches.into_iter().map(|branch| tuple.with(name, branch)));
        }
        Ok(longer)
    }
}
