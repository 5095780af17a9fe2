//! The tables of a keyed view.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{KeyedView, ViewColumn};
use crate::sql::ColumnType;
use crate::sql::ddl::{ColumnDefinition, Index, Table};
use crate::translate::ValueKind;

/// What the advice has chosen and named for a keyed view, beside its main table.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ViewStorage {
    /// The table of XML text, if the query selects whole elements.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub xml_table: Option<Arc<str>>,
    /// The index through which the query reads the view, unless it reads every row.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub index: Option<Index>,
}

impl KeyedView {
    pub const ID: &str = "xml_id";
    pub(super) const XML: &str = "as_xml";

    /// The main table. It has `xml_rank` after `xml_id` unless [`Self::has_one_row_a_node`], and then the columns.
    pub fn main_table(&self, name: &Arc<str>) -> Table {
        let key = |name, about: &str| ColumnDefinition {
            not_null: true,
            about: about.into(),
            ..ColumnDefinition::new(name, ColumnType::Integer)
        };
        let mut columns = vec![key(Self::ID, "The node's number in document order")];
        columns.extend((!self.has_one_row_a_node()).then(|| key("xml_rank", "Counts the rows of one node")));
        let key_length = columns.len();
        columns.extend(self.columns.iter().map(|column| ColumnDefinition {
            not_null: column.is_never_null(),
            about: column.about.clone(),
            ..ColumnDefinition::new(&column.name, column.column_type())
        }));
        let several: Vec<&str> =
            self.columns.iter().filter(|column| !column.is_single).map(|column| &*column.name).collect();
        let each = if several.is_empty() {
            String::new()
        } else {
            format!(" and each of its values of {}", several.join(" and "))
        };
        let about = format!(
            "A materialised view, which each load and removal keeps up.\nA row for each {}{each}.",
            self.about
        );
        Table { name: name.clone(), about, columns, key_length }
    }

    /// The main table and any table of XML text. Their comments write names with the prefixes in `namespaces`.
    pub fn tables(
        &self,
        name: &Arc<str>,
        storage: &ViewStorage,
        namespaces: &BTreeMap<String, String>,
    ) -> Vec<Table> {
        let xml_table = |xml: &Arc<str>| {
            let columns = [(Self::ID, ColumnType::Integer), (Self::XML, ColumnType::Text)].map(
                |(name, column_type)| ColumnDefinition {
                    not_null: true,
                    ..ColumnDefinition::new(name, column_type)
                },
            );
            let about = format!("The elements of {name}, as XML text.");
            Table { name: xml.clone(), about, columns: columns.into(), key_length: 1 }
        };
        let mut main = self.main_table(name);
        for about in main.columns.iter_mut().map(|column| &mut column.about).chain([&mut main.about]) {
            for (prefix, namespace) in namespaces {
                *about = about.replace(&format!("Q{{{namespace}}}"), &format!("{prefix}:"));
            }
        }
        [main].into_iter().chain(storage.xml_table.iter().map(xml_table)).collect()
    }
}

impl ViewColumn {
    pub fn column_type(&self) -> ColumnType {
        match self.kind {
            ValueKind::Text | ValueKind::Xml => ColumnType::Text,
            ValueKind::Number if self.holds_counts() => ColumnType::Integer,
            ValueKind::Number => ColumnType::Decimal(None),
            ValueKind::Boolean => ColumnType::Boolean,
        }
    }
}
