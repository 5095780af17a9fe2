//! The grammar of `group by`.
//!
//! The clauses before it become [`Clause::Groups`]. After it a key's variable is the key of the group's first tuple, and
//! any other variable is inlined as a FLWOR expression over [`Clause::Members`].

use super::parser::{MAX_OPERANDS, Parser};
use super::{Clause, Expr, Flwor, Function, Grouping, Kind, Path, Start};
use crate::Result;

impl Expr {
    /// If it is a FLWOR expression that starts with the members of a group: their grouping, and the expression.
    pub fn as_members(&self) -> Option<(&Grouping, &Flwor)> {
        let Self::Flwor(flwor) = self else { return None };
        if let Clause::Members(grouping) = &flwor.clauses[0] { Some((grouping, flwor)) } else { None }
    }

    /// Whether a `group by` makes any of its items.
    pub(super) fn has_grouped_items(&self) -> bool {
        match self {
            Self::Sequence(parts) => parts.iter().any(Self::has_grouped_items),
            Self::If(parts) => parts[1..].iter().any(Self::has_grouped_items),
            Self::Flwor(flwor) => {
                flwor.clauses.iter().any(|clause| matches!(clause, Clause::Groups(_)))
                    || flwor.result.has_grouped_items()
            }
            _ => false,
        }
    }
}

impl Flwor {
    /// Binds the variables that [`Parser::filter_members`] has used for the first tuple of a group.
    pub(super) fn bind_first_members(&mut self) {
        let Some(Clause::Groups(grouping)) = self.clauses.first() else { return };
        let whole = Expr::Flwor(Box::new(self.clone()));
        let used = grouping.variables().filter(|(name, _)| whole.uses_bound(&first_member(grouping, name)));
        let firsts: Vec<Clause> = used
            .map(|(name, _)| Clause::For(first_member(grouping, name), Expr::Bound(name.into())))
            .collect();
        self.clauses.splice(1..1, firsts);
    }
}

impl Parser<'_> {
    /// Parses what follows `group`, which is at `start`. The variables in scope from `first` on are those of the tuples.
    pub fn group_by(
        &mut self,
        clauses: &mut Vec<Clause>,
        first: usize,
        is_outermost: bool,
        start: usize,
    ) -> Result<()> {
        match clauses.first() {
            Some(Clause::For(..) | Clause::Members(_)) => {}
            Some(Clause::Groups(_)) => {
                let remedy = "group again inside `return`, by a `for` over the group's variable";
                return Err(self.unsupported(start, "a second `group by`", remedy));
            }
            _ => {
                return Err(self.unsupported(
                    start,
                    "`group by` without a `for` first",
                    "put `for` before any `where`",
                ));
            }
        }
        self.keyword("by")?;
        let (others, mut keys) = (first..self.variables.scope.len(), Vec::new());
        loop {
            let (at, name) = (self.scanner.offset(), self.variable_name()?);
            let key = if self.scanner.take(":=") {
                self.expression().and_then(|value| self.operand(value, at))?
            } else if self.variables.scope.iter().any(|(known, _)| *known == name) {
                self.variable(&name).and_then(|value| self.operand(value, at))?
            } else {
                let remedy = format!("write `group by ${name} := ...`");
                return Err(self.unsupported(at, "grouping by a variable that no clause binds", &remedy));
            };
            self.refuse_duration(&key, at)?;
            self.variables.scope.push((name, value_of_key(&key)));
            keys.push(key);
            self.check_limit(keys.len(), MAX_OPERANDS, "keys in one `group by`")?;
            if !self.scanner.take(",") {
                break;
            }
        }
        // The items of `for` clauses, which these entries protect, are the members' from here on.
        self.variables.scope[others.clone()]
            .iter_mut()
            .filter(|(name, _)| name.starts_with('$'))
            .for_each(|(name, _)| name.clear());
        let name = self.variables.unique("group by");
        let grouping = Grouping { name, clauses: std::mem::take(clauses), keys };
        for (_, value) in &mut self.variables.scope[others] {
            let result = std::mem::replace(value, Expr::Sequence(Vec::new()));
            let clauses = vec![Clause::Members(grouping.clone())];
            *value = Expr::Flwor(Box::new(Flwor { clauses, order: Vec::new(), result }));
        }
        // An enclosing `for` or predicate keeps all the tuples in one current document.
        if self.predicates == 0 && is_outermost {
            self.variables.before_groups = Some(first);
        }
        clauses.push(Clause::Groups(grouping));
        Ok(())
    }

    /// Refuses a use of the current document, at `start`, where a `group by` has put several together.
    pub fn require_current_document(&self, start: usize, what: &str) -> Result<()> {
        if self.variables.before_groups.is_none() {
            return Ok(());
        }
        let remedy =
            "a group has nodes of several documents: start the path with collection(), doc() or a variable";
        Err(self.unsupported(start, &format!("{what} after `group by`"), remedy))
    }

    /// Applies to a group's variable the predicates that it can take as a sequence, and leaves the others.
    pub fn filter_members(&self, sequence: Expr, predicates: &mut Vec<Expr>) -> Expr {
        let Some((grouping, flwor)) = sequence.as_members().filter(|(_, flwor)| flwor.clauses.len() == 1)
        else {
            return sequence;
        };
        if let (Expr::Bound(name), Some(Expr::Number(1.0))) = (&flwor.result, predicates.first())
            && grouping.variables().any(|(known, _)| known == name)
        {
            predicates.remove(0);
            return Expr::Bound(first_member(grouping, name));
        }
        let is_positional = |predicate: &Expr| {
            matches!(predicate.kind(), Kind::Number | Kind::Variable) || predicate.uses_position()
        };
        if predicates.is_empty()
            || predicates.iter().any(is_positional)
            || flwor.result.kind() != Kind::Nodes
            || !flwor.order.is_empty()
            || self.would_shadow(flwor)
        {
            return sequence;
        }
        let start = Start::Filter(Box::new(flwor.result.clone()), std::mem::take(predicates));
        Expr::Flwor(Box::new(Flwor {
            result: Expr::Path(Path { start, steps: Vec::new() }),
            ..flwor.clone()
        }))
    }
}

/// Of a node set, a key is the value of the first node.
fn value_of_key(key: &Expr) -> Expr {
    let first = match key {
        _ if key.kind() != Kind::Nodes => return key.clone(),
        Expr::Bound(_) => key.clone(),
        _ => Expr::Path(Path {
            start: Start::Filter(Box::new(key.clone()), vec![Expr::Number(1.0)]),
            steps: Vec::new(),
        }),
    };
    Expr::Call(Function::Data, vec![first])
}

/// The variable that keeps the node of the group's first tuple, where the members' clauses hide `name`.
fn first_member(grouping: &Grouping, name: &str) -> String {
    format!("{name}#first of {}", grouping.name)
}
