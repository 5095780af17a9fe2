//! Questions about a syntax tree that need no document.

use std::fmt;

use super::{Expr, Start, Step};

/// The type of an expression's value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Nodes,
    Number,
    Text,
    Boolean,
    /// A number or text, as the parameter is; never a node set.
    Variable,
}

impl Expr {
    pub fn kind(&self) -> Kind {
        match self {
            Self::Or(_) | Self::And(_) | Self::Compare(..) => Kind::Boolean,
            Self::Arithmetic(..) | Self::Negate(_) | Self::Number(_) => Kind::Number,
            Self::Union(_) | Self::Path(_) => Kind::Nodes,
            Self::Literal(_) => Kind::Text,
            Self::Variable(_) => Kind::Variable,
            Self::Call(function, _) => function.signature().result,
        }
    }

    /// Each variable once, in the order of first use.
    pub fn variables(&self) -> Vec<&str> {
        let mut names = Vec::new();
        self.walk(&mut |expr| match expr {
            Self::Variable(name) if !names.contains(&name.as_str()) => names.push(name.as_str()),
            _ => {}
        });
        names
    }

    /// Visits this expression and then all those inside it, predicates too, in the order of the text.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        self.each_part(&mut |part| part.walk(visit));
    }

    /// How deep a consumer recurses if it takes a level for each operator, call, step and predicate.
    pub(super) fn depth(&self) -> usize {
        let mut deepest = 0;
        self.each_part(&mut |part| deepest = deepest.max(part.depth()));
        let Self::Path(path) = self else { return deepest + 1 };
        let filters = match &path.start {
            Start::Filter(_, predicates) => 1 + predicates.len(),
            Start::Root | Start::Context => 0,
        };
        deepest + filters + path.steps.iter().map(|step| 1 + step.predicates().len()).sum::<usize>()
    }

    /// Visits the expressions directly inside this one.
    pub fn each_part<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        match self {
            Self::Or(parts) | Self::And(parts) | Self::Union(parts) | Self::Call(_, parts) => {
                parts.iter().for_each(visit);
            }
            Self::Compare(_, left, right) | Self::Arithmetic(_, left, right) => {
                visit(left);
                visit(right);
            }
            Self::Negate(operand) => visit(operand),
            Self::Path(path) => {
                if let Start::Filter(nodes, predicates) = &path.start {
                    visit(nodes);
                    predicates.iter().for_each(&mut *visit);
                }
                for step in &path.steps {
                    if let Step::Group { nodes, .. } = step {
                        visit(nodes);
                    }
                    step.predicates().iter().for_each(&mut *visit);
                }
            }
            Self::Literal(_) | Self::Number(_) | Self::Variable(_) => {}
        }
    }
}

impl Step {
    pub fn predicates(&self) -> &[Expr] {
        let (Self::Axis { predicates, .. } | Self::Group { predicates, .. }) = self;
        predicates
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Nodes => "a node set",
            Self::Number => "a number",
            Self::Text => "text",
            Self::Boolean => "a boolean",
            Self::Variable => "a parameter",
        })
    }
}
