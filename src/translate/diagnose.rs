//! Says why a query can match nothing: a misspelt name, a missing namespace, a wrong step or comparison.

use std::collections::{BTreeMap, BTreeSet};

use super::impossible::impossible_comparisons;
use super::{Forms, LocalJoin, Request, translate};
use crate::error::{Notice, nearest};
use crate::mapping::Layout;
use crate::workload::Value;
use crate::xml::Name;
use crate::xpath::{Axis, Expr, NodeTest, Path, Step};

/// Warnings about `request`, whose translation is `empty` or not. Its parameters have, or typically have, `values`.
pub fn diagnose(
    layout: &Layout,
    request: &Request,
    values: &BTreeMap<String, Vec<Value>>,
    empty: bool,
) -> Vec<Notice> {
    let mut asked = BTreeSet::new();
    for expr in [&request.expr].into_iter().chain(request.columns.iter().map(|(_, expr)| expr)) {
        expr.walk(&mut |part| {
            let steps = if let Expr::Path(path) = part { &path.steps[..] } else { &[] };
            for step in steps {
                if let Step::Axis { axis, test: NodeTest::Name(name), .. } = step {
                    asked.insert((*axis == Axis::Attribute, name.clone()));
                }
            }
        });
    }
    let unknown = asked.iter().filter_map(|(is_attribute, name)| unknown_name(layout, *is_attribute, name));
    let mut warnings: Vec<Notice> = unknown.chain(impossible_comparisons(layout, request, values)).collect();
    warnings.extend(
        LocalJoin::all(request).iter().filter(|join| join.is_impossible(layout)).map(LocalJoin::warning),
    );
    if empty && warnings.is_empty() { vec![dead_end(layout, request)] } else { warnings }
}

/// The warning for a `doc()` whose name is none of `known`, the names in `place`.
pub fn unknown_document<'n>(name: &str, place: &str, known: impl IntoIterator<Item = &'n str>) -> Notice {
    let notice = Notice::new(format!(
        "{place} has no document named {name:?}, so doc() means `/`: each document in turn"
    ));
    notice.remedy(match nearest(name.rsplit(['/', '\\']).next().unwrap_or(name), known) {
        Some(near) => format!("did you mean {near:?}?"),
        None => "a document has the name of its file; for all documents write collection()".into(),
    })
}

impl Request {
    /// The names that its `doc()` calls have if the parameters have `values`. A computed name is left out.
    pub fn document_names(&self, values: &BTreeMap<String, Vec<Value>>) -> BTreeSet<String> {
        let exprs = [&self.expr].into_iter().chain(self.columns.iter().map(|(_, expr)| expr));
        let texts = |name: &Expr| match name {
            Expr::Literal(text) => vec![text.clone()],
            Expr::Variable(name) => values.get(name).into_iter().flatten().map(Value::to_string).collect(),
            _ => Vec::new(),
        };
        exprs.flat_map(Expr::document_names).flat_map(texts).collect()
    }
}

fn unknown_name(layout: &Layout, is_attribute: bool, name: &Name) -> Option<Notice> {
    let types = &layout.schema.types;
    let known: BTreeSet<&Name> = match is_attribute {
        true => {
            types.iter().flat_map(|element| &element.attributes).map(|attribute| &attribute.name).collect()
        }
        false => types.iter().flat_map(|element| &element.children).map(|child| &child.name).collect(),
    };
    if known.contains(name) {
        return None;
    }
    let what = if is_attribute { "attribute" } else { "element" };
    let notice = Notice::new(format!("the schema has no {what} {name}"));
    if let Some(Name { local, namespace }) = known.iter().find(|other| other.local == name.local) {
        return Some(notice.remedy(match &**namespace {
            "" => format!("{local} is in no namespace: leave the prefix out"),
            _ => format!("{local} is in the namespace {namespace}: give that a prefix, and write the prefix in the query"),
        }));
    }
    let is_open = types
        .iter()
        .any(|element| element.any_child.is_some() || (is_attribute && element.admits_attribute(name)));
    match nearest(&name.local, known.iter().map(|other| &*other.local)) {
        Some(near) => Some(notice.remedy(format!("did you mean {near}?"))),
        None => (!is_open).then_some(notice),
    }
}

/// Finds the first step after which nothing is left.
fn dead_end(layout: &Layout, request: &Request) -> Notice {
    let notice = Notice::new("the query can match nothing in the schema");
    let path = match &request.expr {
        Expr::Path(path) => path,
        Expr::Call(_, arguments) => match arguments.first() {
            Some(Expr::Path(path)) => path,
            _ => return notice,
        },
        _ => return notice,
    };
    let prefix =
        |steps: usize| Expr::Path(Path { start: path.start.clone(), steps: path.steps[..steps].to_vec() });
    let is_empty = |&steps: &usize| {
        let shorter = Request { expr: prefix(steps), columns: Vec::new(), ..request.clone() };
        translate(layout, &shorter, &Forms::default()).is_ok_and(|translation| translation.is_empty)
    };
    let Some(steps) = (1..=path.steps.len()).find(is_empty) else { return notice };
    let elsewhere = match &path.steps[steps - 1] {
        Step::Axis { test: NodeTest::Name(name), predicates, .. } if predicates.is_empty() => {
            layout.slots.iter().find(|slot| slot.name == *name)
        }
        _ => None,
    };
    let hint = elsewhere.map_or(String::new(), |slot| format!("; there is {}", slot.path));
    notice.remedy(format!("nothing is at `{}`{hint}", prefix(steps)))
}
