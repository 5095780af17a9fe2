//! The oracle's rules for which documents an expression reads.

use shredwise::xpath::{Clause, Expr, Function, Path, Start, Step};

use crate::oracle::{Focus, Oracle};

impl Oracle<'_> {
    pub fn named_document(&self, name: &Expr) -> Option<usize> {
        let name = self.text(&self.value(name, Focus::TOP));
        self.forest.names.iter().position(|known| *known == name).map(|at| self.forest.documents[at])
    }

    /// The foci with which `expr` is evaluated.
    pub fn foci(&self, expr: &Expr, focus: Focus) -> Vec<Focus> {
        if focus.node.is_some() {
            return vec![focus];
        }
        let starts = starts(expr);
        let is_closed = |start: &&Expr| matches!(start, Expr::Call(Function::Collection | Function::Doc, _));
        if !starts.is_empty() && starts.iter().all(is_closed) {
            let name = |start: &&Expr| match start {
                Expr::Call(Function::Doc, name) => Some(self.named_document(&name[0])),
                _ => None,
            };
            match starts.iter().find_map(name) {
                None => return vec![focus],
                Some(Some(document)) => return vec![Focus::on(document)],
                Some(None) => {}
            }
        }
        self.forest.documents.iter().copied().map(Focus::on).collect()
    }

    /// `nodes`, which `expr` selects, in the sets within which positions and distinct values count.
    pub fn sets(&self, expr: &Expr, nodes: &[usize], focus: Focus) -> Vec<Vec<usize>> {
        let is_one = focus.node.is_some() || self.is_one_set(expr);
        nodes.chunk_by(|&a, &b| is_one || self.forest.root(a) == self.forest.root(b)).map(Vec::from).collect()
    }

    pub fn is_one_set(&self, expr: &Expr) -> bool {
        let any = |parts: &[Expr]| parts.iter().any(|part| self.is_one_set(part));
        match expr {
            Expr::Call(Function::Collection, _) => true,
            Expr::Call(Function::Doc, name) => self.named_document(&name[0]).is_some(),
            Expr::Call(Function::Id, _) => false,
            Expr::Call(_, parts) | Expr::Union(parts) | Expr::Sequence(parts) => any(parts),
            Expr::Combine(_, left, right) => self.is_one_set(left) || self.is_one_set(right),
            Expr::If(parts) => any(&parts[1..]),
            Expr::Flwor(flwor) => {
                flwor.variables().any(|(_, source)| self.is_one_set(source)) || self.is_one_set(&flwor.result)
            }
            Expr::Path(Path { start, steps }) => {
                matches!(start, Start::Filter(nodes, _) if self.is_one_set(nodes))
                    || steps
                        .iter()
                        .any(|step| matches!(step, Step::Group { nodes, .. } if self.is_one_set(nodes)))
            }
            _ => false,
        }
    }
}

/// The parts of `expr` that get at a document without a variable, outside predicates and loops.
fn starts(expr: &Expr) -> Vec<&Expr> {
    use Function::{Collection, Doc, False, Id, Lang, Last, Position, True};
    match expr {
        Expr::Path(Path { start: Start::Filter(nodes, _), .. }) => starts(nodes),
        Expr::Call(True | False | Position | Last, _) => Vec::new(),
        Expr::Path(_) | Expr::Call(Collection | Doc | Id | Lang, _) => vec![expr],
        Expr::Call(_, arguments) if arguments.is_empty() => vec![expr],
        Expr::Flwor(flwor) if !matches!(flwor.clauses[0], Clause::Where(_)) => {
            flwor.variables().take(1).flat_map(|(_, source)| starts(source)).collect()
        }
        _ => {
            let mut found = Vec::new();
            expr.for_each_child(&mut |part| found.extend(starts(part)));
            found
        }
    }
}
