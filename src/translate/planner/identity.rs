//! The functions that find nodes by what identifies them: `id()`, `distinct-values()` and `lang()`.

use std::collections::BTreeSet;

use super::{Focus, Planner, never_null};
use crate::Result;
use crate::mapping::Layout;
use crate::plan::{Expr, Plan, Source};
use crate::schema::Child;
use crate::sql::Function;
use crate::translate::nodes::{Branch, NodeKey, NodeSet, StepTest, extend, only};
use crate::translate::rules::subquery_flattening::Projection;
use crate::xml::{Name, XML_NAMESPACE};
use crate::xpath::{self, Axis, Kind, NodeTest, Start, Step};

impl<'a> Planner<'a> {
    /// `lang()`
    pub(super) fn is_in_language(&self, language: Expr, focus: &Focus<'a>) -> Result<Expr> {
        let attribute = step(Axis::Attribute, NodeTest::Name(Name::new(XML_NAMESPACE, "lang")), Vec::new());
        let nearest = vec![path(Start::Context, vec![attribute.clone()]), xpath::Expr::Number(1.0)];
        let stated =
            path(Start::Context, vec![step(Axis::AncestorOrSelf, NodeTest::AnyName, nearest), attribute]);
        // Language tags are ASCII.
        let tag = |text: Expr| {
            Expr::strict(Function::Concat, [Expr::strict(Function::LowerAscii, [text]), Expr::text("-")])
        };
        Ok(Expr::strict(Function::StartsWith, [tag(self.text(&stated, focus)?), tag(never_null(language))]))
    }

    /// `id()`: the elements whose ID attribute is a word of the argument.
    pub(super) fn elements_by_id(&self, argument: &xpath::Expr, focus: &Focus<'a>) -> Result<NodeSet<'a>> {
        let (navigator, mut branches) = (self.navigator, Vec::new());
        if focus.node.is_none() {
            for document in navigator.scan(&[Layout::DOCUMENT]) {
                let found = self.elements_by_id(argument, &Focus::on(&document.node))?;
                branches.extend(found.branches.into_iter().map(|branch| document.then(branch)));
            }
            return Ok(NodeSet { is_uncorrelated: true, ..branches.into() });
        }
        let schema = &navigator.layout.schema;
        let id_attribute = |child: &Child| {
            let id = schema[child.type_id].attributes.iter().find(|attribute| attribute.is_id)?;
            Some((child.name.clone(), id.name.clone()))
        };
        let children = schema.types.iter().flat_map(|element| &element.children);
        let padded = |text: Expr| Expr::strict(Function::Concat, [Expr::text(" "), text, Expr::text(" ")]);
        for (element, attribute) in children.filter_map(id_attribute).collect::<BTreeSet<_>>() {
            let steps = [(Axis::Descendant, element), (Axis::Attribute, attribute)];
            let steps = steps.map(|(axis, name)| step(axis, NodeTest::Name(name), Vec::new()));
            for branch in self.nodes(&path(Start::Root, steps.into()), focus)?.branches {
                let id = padded(navigator.string_value(&branch.node));
                let lists_id = |text: Expr| {
                    Expr::strict(
                        Function::Contains,
                        [padded(Expr::strict(Function::NormalizeSpace, [text])), id.clone()],
                    )
                };
                let is_listed = match self.kind(argument) {
                    Kind::Nodes => self.exists(self.nodes(argument, focus)?, false, &|node| {
                        Ok(lists_id(navigator.string_value(node)))
                    })?,
                    _ => lists_id(self.text(argument, focus)?),
                };
                let listed = branch.only(is_listed).into_iter().collect();
                branches
                    .extend(extend(listed, |id| navigator.axis(id, Axis::Parent, &StepTest::containers())));
            }
        }
        Ok(branches.into())
    }

    /// `distinct-values()`: the first node with each string value, in all documents. With `by_document`, it is the
    /// first in each document, unless the nodes are one set.
    pub(super) fn distinct_values(
        &self,
        argument: &xpath::Expr,
        focus: &Focus<'a>,
        by_document: bool,
    ) -> Result<NodeSet<'a>> {
        let (navigator, state, set) = (self.navigator, self.navigator.state, self.nodes(argument, focus)?);
        let NodeSet { has_duplicates, is_uncorrelated, .. } = set;
        let branches = navigator.branches(set);
        if branches.is_empty() {
            return Ok(NodeSet { is_uncorrelated, ..NodeSet::default() });
        }
        let key = NodeKey::for_branches(&branches);
        let is_one_set = if by_document { self.is_one_set(argument)? } else { Expr::TRUE };
        let keyed = |branch: &Branch<'a>| {
            let document = (is_one_set != Expr::TRUE).then(|| self.set_key(&is_one_set, &branch.node));
            let columns =
                [key.of(&branch.node), navigator.string_value(&branch.node)].into_iter().chain(document);
            branch.project(columns).named(["xml_key", "value", "xml_document"])
        };
        let Projection { input, mut columns } =
            Projection::of_subquery(state, Plan::union(branches.iter().map(keyed), false));
        let groups = columns.drain(1..).map(|column| column.value).collect();
        let mut firsts = input
            .aggregate(groups, Expr::strict(Function::First, [columns.remove(0).value]))
            .named(["xml_key"]);
        if is_uncorrelated {
            let (alias, name) = (state.new_alias(), state.add_cte("distinct", firsts));
            firsts = Plan::Scan(Source::cte(alias, &name)).project([Expr::field(alias, "xml_key")]);
        }
        state.count_blocks(branches.len() * if is_uncorrelated { 1 } else { branches.len() })?;
        let branches = only(branches, |node| Expr::InQuery(vec![key.of(node)], Box::new(firsts.clone())));
        Ok(NodeSet { has_duplicates, is_uncorrelated, ..branches.into() })
    }
}

fn step(axis: Axis, test: NodeTest, predicates: Vec<xpath::Expr>) -> Step {
    Step::Axis { axis, test, predicates }
}

fn path(start: Start, steps: Vec<Step>) -> xpath::Expr {
    xpath::Expr::Path(xpath::Path { start, steps })
}
