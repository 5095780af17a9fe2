//! A row that a plan has in scope, and the expressions that read it.

use super::{StepTest, sorted};
use crate::mapping::{self, ColumnId, Layout, NodeKind, Relation, RelationId, SlotId, Table};
use crate::plan::{Expr, Source};
use crate::schema::ValueType;
use crate::sql::{Alias, Column, Function};
use crate::translate::rules::full_postfix_merge;

/// The `kind` of a document's row in the flat table.
pub const DOCUMENT_KIND: &str = "document";

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub layout: &'a Layout,
    pub alias: Alias,
    pub relation: RelationId,
    /// An index into the relation's tables.
    pub table: usize,
}

impl<'a> Row<'a> {
    pub fn source(self) -> Source {
        Source::table(self.alias, &self.table().name)
    }

    pub fn relation(self) -> &'a Relation {
        &self.layout[self.relation]
    }

    pub fn table(self) -> &'a Table {
        &self.relation().tables[self.table]
    }

    pub fn id(self) -> Expr {
        self.column(ColumnId::ID)
    }

    /// A column's value, decompressed if need be. NULL if the row's table has no such column.
    pub fn column(self, column: ColumnId) -> Expr {
        let stored = self.stored(column);
        if self.relation()[column].is_compressed { Expr::strict(Function::Inflate, [stored]) } else { stored }
    }

    /// The text in `xml_spellings` of a value that its column cannot reproduce, and otherwise NULL.
    pub fn spelling(self, column: ColumnId) -> Expr {
        let relation = self.relation();
        if !relation[column].has_spellings() || self.column(column) == Expr::Null {
            return Expr::Null;
        }
        Expr::strict(Function::Member(relation.spelling_key(column)), [self.column(ColumnId::SPELLINGS)])
    }

    /// A column's value as the document spelled it.
    pub fn text(self, column: ColumnId) -> Expr {
        let relation = self.relation();
        if relation[column].value_type == ValueType::Text {
            return Expr::coalesce([self.column(column), self.spelling(column)]);
        }
        let usual = Expr::strict(Function::Spell(relation.column_type(column)), [self.column(column)]);
        Expr::coalesce([self.spelling(column), usual])
    }

    pub fn has_value(self, column: ColumnId) -> Expr {
        if self.relation()[column].not_null {
            return Expr::TRUE;
        }
        Expr::any([self.stored(column).not_null(), self.spelling(column).not_null()])
    }

    /// `xml_path IN (…)`
    pub fn path_in(self, slots: &[SlotId]) -> Expr {
        let code = |&slot: &SlotId| Expr::Code(self.layout[slot].code, self.layout[slot].path.clone());
        self.column(ColumnId::PATH).one_of(slots.iter().map(code).collect())
    }

    /// Builds an `xml_path IN (…)` filter, or TRUE if every `possible` path qualifies. `wanted` is sorted.
    pub fn path_filter(self, wanted: &[SlotId], possible: impl IntoIterator<Item = SlotId>) -> Expr {
        if full_postfix_merge::covers(wanted, possible) { Expr::TRUE } else { self.path_in(wanted) }
    }

    /// The path filter that tells `slots` from other paths that share `column`. `possible` is sorted.
    pub fn shared_column_filter(self, column: ColumnId, slots: &[SlotId], possible: &[SlotId]) -> Expr {
        let users = self.relation()[column].heads.iter().copied();
        self.path_filter(
            &heads(self.layout, slots),
            users.filter(|head| possible.binary_search(head).is_ok()),
        )
    }

    /// For a row of the node table: `kind IN (…)`.
    pub fn kind_in(self, kinds: &[NodeKind]) -> Expr {
        self.column(ColumnId::KIND).one_of(kinds.iter().map(|kind| Expr::text(kind.name())).collect())
    }

    /// For a row of the node table: its name passes the test.
    pub fn name_passes(self, test: &StepTest) -> Expr {
        let local = test.local.clone().map(|local| self.column(ColumnId::NAME).equals(Expr::Text(local)));
        let namespace = test.namespace.clone().map(|uri| {
            let column = self.column(ColumnId::NAMESPACE);
            if uri.is_empty() { column.is_null() } else { column.equals(Expr::Text(uri)) }
        });
        Expr::all(local.into_iter().chain(namespace))
    }

    /// For a row of the flat table: its kind and its name pass the test.
    pub fn passes(self, test: &StepTest) -> Expr {
        let named = [
            (test.document, DOCUMENT_KIND),
            (test.elements, NodeKind::Element.name()),
            (test.attributes, NodeKind::Attribute.name()),
        ];
        let kinds = named.into_iter().filter(|(passes, _)| *passes).map(|(_, kind)| kind);
        let kinds = kinds.chain(test.leaves.iter().map(|kind| kind.name())).map(Expr::text);
        Expr::all([self.column(ColumnId::KIND).one_of(kinds.collect()), self.name_passes(test)])
    }

    /// A column of a side table gets that table's alias. A later rule adds the join.
    fn stored(self, column: ColumnId) -> Expr {
        let (relation, table) = (self.relation(), self.table());
        let alias = if table.has(column) {
            self.alias
        } else if let Some((number, _)) = relation.side_of(column) {
            self.alias.side(number)
        } else if table.part == mapping::Part::Attributes {
            return self.implied(column);
        } else {
            return Expr::Null;
        };
        let (name, column_type) = (relation[column].name.clone(), Some(relation.column_type(column)));
        Expr::Column(Column { alias, name, column_type })
    }

    /// A column that a table of attributes leaves out, because it is the same in every row or equals the key.
    fn implied(self, column: ColumnId) -> Expr {
        match (column, &self.table().attribute) {
            (ColumnId::PARENT | ColumnId::LAST, _) => self.id(),
            (ColumnId::KIND, _) => Expr::text(NodeKind::Attribute.name()),
            (ColumnId::NAME, Some(name)) => Expr::Text(name.local.clone()),
            (ColumnId::NAMESPACE, Some(name)) if !name.namespace.is_empty() => {
                Expr::Text(name.namespace.clone())
            }
            _ => Expr::Null,
        }
    }
}

impl PartialEq for Row<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.alias == other.alias
    }
}

/// The slots that head the rows of these slots, sorted.
pub fn heads(layout: &Layout, slots: &[SlotId]) -> Vec<SlotId> {
    sorted(slots.iter().map(|&slot| layout[slot].head))
}
