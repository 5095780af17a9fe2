//! The functions that ask about names and identity: `name()`, `lang()`, `id()`, `distinct-values()`.

use std::collections::BTreeSet;

use super::access::may_share_ids;
use super::functions::never_null;
use super::node::{Branch, Focus, Node, Part, Row, Set, group_by};
use super::sideways::{extend, only};
use super::test::Test;
use super::translator::Translator;
use crate::Result;
use crate::mapping::{ColumnId, Layout, NodeKind};
use crate::sql::{Expr, Function, Operator, Query, Select};
use crate::xml::{Name, XML_NAMESPACE};
use crate::xpath::{self, Axis, Kind, NodeTest, Start, Step};

impl Translator<'_> {
    /// `local-name()`, `namespace-uri()` or `name()` of a node.
    pub fn name_of(&self, function: xpath::Function, node: &Node) -> Expr {
        let (local, namespace) = (self.name_part(node, true), self.name_part(node, false));
        match function {
            xpath::Function::LocalName => local,
            xpath::Function::NamespaceUri => namespace,
            _ if namespace == Expr::Null => local,
            _ => {
                let prefix =
                    Expr::Call(Function::Concat, vec![self.prefix(node, namespace, &local), Expr::text(":")]);
                let shown = Expr::when(
                    prefix.clone().compare(Operator::NotEqual, Expr::text(":")),
                    prefix,
                    Expr::text(""),
                );
                Expr::Call(Function::Concat, vec![shown, local])
            }
        }
    }

    fn name_part(&self, node: &Node, local: bool) -> Expr {
        let part = |name: &Name| {
            Some(if local { &name.local } else { &name.namespace }).filter(|text| !text.is_empty()).cloned()
        };
        let stored = |row: Row| self.column(row, if local { ColumnId::NAME } else { ColumnId::NAMESPACE });
        let element = &node.element;
        match &node.part {
            Part::Attribute(name, _) => part(name).map_or(Expr::Null, Expr::Text),
            Part::Text(_) => Expr::Null,
            Part::Loose(row) | Part::LooseAttribute(row) => stored(*row),
            Part::Any { .. } => stored(element.row),
            Part::Itself if element.row.relation == Layout::NODES => stored(element.row),
            Part::Itself => {
                let mut groups =
                    group_by(element.slots.iter().copied(), |&slot| part(&self.layout[slot].name));
                let otherwise = groups.pop().and_then(|(text, _)| text).map_or(Expr::Null, Expr::Text);
                let arm = |(text, slots): (Option<_>, Vec<_>)| {
                    (self.path_is(element.row, &self.heads(&slots)), text.map_or(Expr::Null, Expr::Text))
                };
                Expr::case(groups.into_iter().map(arm), otherwise)
            }
        }
    }

    /// The prefix that is recorded for the node, or else the last one in scope that was declared for its namespace.
    fn prefix(&self, node: &Node, namespace: Expr, local: &Expr) -> Expr {
        self.look_into(node.element.slots.iter().copied());
        let id = self.element_id(&node.element);
        let (recorded, source) = self.row(Layout::NODES, 0);
        let is_attribute = match node.part {
            Part::Any { .. } => self.kind_is(node.element.row, &[NodeKind::Attribute]),
            _ => Expr::Boolean(node.is_attribute()),
        };
        let owner = Expr::when(is_attribute.clone(), local.clone(), Expr::Null);
        let filter = [
            self.row_id(recorded).equals(id.clone()),
            self.kind_is(recorded, &[NodeKind::Prefix]),
            self.column(recorded, ColumnId::NAMESPACE).equals(namespace.clone()),
            self.column(recorded, ColumnId::NAME).compare(Operator::Same, owner),
        ];
        let recorded =
            Select::of([self.column(recorded, ColumnId::VALUE)], vec![source], filter.into()).scalar();

        let (declared, source) = self.row(Layout::NODES, 0);
        let prefix = self.column(declared, ColumnId::NAME);
        let filter = Expr::all([
            self.row_id(declared).between(self.of_document(node.element.row, ColumnId::ID), id.clone()),
            self.kind_is(declared, &[NodeKind::Declaration]),
            self.column(declared, ColumnId::LAST).compare(Operator::GreaterOrEqual, id),
            self.column(declared, ColumnId::VALUE).equals(namespace.clone()),
            Expr::any([is_attribute.negated(), prefix.clone().compare(Operator::NotEqual, Expr::text(""))]),
        ]);
        let select =
            Select::of([prefix], vec![source], filter.conjuncts()).ordered_by(self.row_id(declared), true);
        let declared = select.ordered_by(self.column(declared, ColumnId::RANK), true).limited(1, 0).scalar();
        Expr::when(
            namespace.equals(Expr::text(XML_NAMESPACE)),
            Expr::text("xml"),
            Expr::coalesce([recorded, declared]),
        )
    }

    pub fn is_in_language(&self, language: Expr, focus: &Focus) -> Result<Expr> {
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
    pub fn identified(&self, argument: &xpath::Expr, focus: &Focus) -> Result<Set> {
        if focus.node.is_none() {
            let mut branches = Vec::new();
            for document in self.scan(&[Layout::DOCUMENT]) {
                let found = self.identified(argument, &Focus::on(&document.node))?;
                branches.extend(found.branches.into_iter().map(|branch| document.then(branch)));
            }
            return Ok(Set { branches, standalone: true, ..Set::default() });
        }
        let schema = &self.layout.schema;
        let children = schema.types.iter().flat_map(|element| &element.children);
        let identity = |child: &'_ crate::schema::Child| {
            schema[child.type_id]
                .attributes
                .iter()
                .find(|attribute| attribute.is_id)
                .map(|id| (child.name.clone(), id.name.clone()))
        };
        let padded = |text: Expr| Expr::strict(Function::Concat, [Expr::text(" "), text, Expr::text(" ")]);
        let mut branches = Vec::new();
        for (element, attribute) in children.filter_map(identity).collect::<BTreeSet<_>>() {
            let steps = [(Axis::Descendant, element), (Axis::Attribute, attribute)];
            let steps = steps.map(|(axis, name)| step(axis, NodeTest::Name(name), Vec::new()));
            for branch in self.nodes(&path(Start::Root, steps.into()), focus)?.branches {
                let id = padded(self.text_of(&branch.node));
                let lists = |text: Expr| {
                    Expr::strict(
                        Function::Contains,
                        [padded(Expr::strict(Function::NormalizeSpace, [text])), id.clone()],
                    )
                };
                let is_listed = match self.kind(argument) {
                    Kind::Nodes => self
                        .exists(self.nodes(argument, focus)?, false, &|node| Ok(lists(self.text_of(node))))?,
                    _ => lists(self.text(argument, focus)?),
                };
                let listed = branch.only(is_listed).into_iter().collect();
                branches.extend(extend(listed, |id| self.axis(id, Axis::Parent, &Test::containers())));
            }
        }
        Ok(Set { branches, ..Set::default() })
    }

    /// `distinct-values()`: the first node with each string value, in all or `by_document`.
    pub fn first_of_each_value(
        &self,
        argument: &xpath::Expr,
        focus: &Focus,
        by_document: bool,
    ) -> Result<Set> {
        let set = self.nodes(argument, focus)?;
        let (repeats, standalone) = (set.repeats, set.standalone);
        let branches = self.branches(set);
        if branches.is_empty() {
            return Ok(Set { standalone, ..Set::default() });
        }
        let with_rank = may_share_ids(&branches);
        let pair = |branch: &Branch| {
            let document = by_document.then(|| self.of_document(branch.node.element.row, ColumnId::ID));
            branch
                .select(
                    [self.key(&branch.node, with_rank), self.text_of(&branch.node)]
                        .into_iter()
                        .chain(document),
                )
                .headed(["xml_key", "value", "xml_document"])
        };
        let mut firsts = self.flattened(Query::union(branches.iter().map(pair).collect(), false), |_| false);
        firsts.group.extend(firsts.columns.drain(1..).map(|(value, _)| value));
        firsts.columns[0].0 = Expr::strict(Function::First, [firsts.columns[0].0.clone()]);
        if standalone {
            let (alias, name) = (self.alias(), self.share("distinct", firsts.into(), true));
            firsts = Select::of(
                [Expr::field(alias, "xml_key")],
                vec![crate::sql::Source::cte(alias, &name)],
                Vec::new(),
            );
        }
        self.spend(branches.len() * if standalone { 1 } else { branches.len() })?;
        let branches = only(branches, |node| {
            Expr::InQuery(vec![self.key(node, with_rank)], Box::new(firsts.clone().into()))
        });
        Ok(Set { branches, repeats, standalone, ..Set::default() })
    }
}

fn step(axis: Axis, test: NodeTest, predicates: Vec<xpath::Expr>) -> Step {
    Step::Axis { axis, test, predicates }
}

fn path(start: Start, steps: Vec<Step>) -> xpath::Expr {
    xpath::Expr::Path(xpath::Path { start, steps })
}
