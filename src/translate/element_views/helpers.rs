//! Helper views, which element views read so that they need not each repeat a long definition.

use std::sync::Arc;

use super::planner::{IS_MEMBER, ViewPlanner};
use crate::mapping::Layout;
use crate::plan::Plan;
use crate::sql::ddl::ColumnDefinition;
use crate::sql::{ColumnType, Numerals};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Helper {
    GeneralElements,
    /// The elements and attributes in general storage, each with its name as one step of a path.
    GeneralSteps,
    /// The same, each with its value as this type.
    GeneralValues(ColumnType, Numerals),
    PathSteps,
}

impl Helper {
    /// The helper for values of this type. Only numbers differ by their numerals, and no decimal by its scale.
    pub fn for_values(column_type: ColumnType, numerals: Numerals) -> Self {
        match column_type {
            ColumnType::Integer => Self::GeneralValues(column_type, numerals),
            ColumnType::Decimal(_) => Self::GeneralValues(ColumnType::Decimal(None), numerals),
            _ => Self::GeneralValues(column_type, Numerals::Plain),
        }
    }

    /// `version` is 0, or the number of the redundant copy that it reads.
    pub fn name(self, version: usize) -> Arc<str> {
        let stem = match self {
            Self::GeneralElements => "xml_general_element".into(),
            Self::GeneralSteps => "xml_general_step".into(),
            Self::GeneralValues(column_type, numerals) => {
                let declared = if numerals == Numerals::Declared { "declared_" } else { "" };
                format!("xml_general_{declared}{}", word(column_type))
            }
            Self::PathSteps => "xml_path_step".into(),
        };
        if version == 0 { stem } else { format!("{stem}_of_copy_{version}") }.into()
    }

    pub fn about(self) -> String {
        let rows = match self {
            Self::GeneralElements => "the elements in general storage, each with its parent element",
            Self::GeneralSteps => {
                "the elements and attributes in general storage, each with its name as a step"
            }
            Self::GeneralValues(..) => {
                "the elements and attributes in general storage, each with its typed value"
            }
            Self::PathSteps => "what each row under recursion or in general storage adds to a path",
        };
        format!("For the element views: {rows}.")
    }

    /// They are the same on every layout, since an engine may refuse to change the columns of a view.
    pub fn columns(self, layout: &Layout) -> Vec<ColumnDefinition> {
        use ColumnType::{Boolean, Integer, Text};
        let mut columns = vec![("xml_id", Integer), ("xml_parent", Integer)];
        match self {
            Self::GeneralElements => {
                columns.extend([("xml_last", Integer), ("namespace", Text), ("name", Text), ("value", Text)]);
                let has_flag = layout.capabilities().joins_reach_only_unfiltered_branches;
                columns.extend(has_flag.then_some((IS_MEMBER, Boolean)));
            }
            Self::GeneralSteps => columns.extend([("xml_path", Integer), ("step", Text), ("value", Text)]),
            Self::GeneralValues(typed, _) => {
                columns.extend([("xml_path", Integer), ("step", Text), ("value", typed)])
            }
            Self::PathSteps => columns.push(("step", Text)),
        }
        columns.into_iter().map(|(name, column_type)| ColumnDefinition::new(name, column_type)).collect()
    }

    pub fn plan(self, planner: ViewPlanner<'_>) -> Plan {
        match self {
            Self::GeneralElements => planner.general_elements(),
            Self::GeneralSteps => planner.general_steps(None),
            Self::GeneralValues(column_type, numerals) => {
                planner.general_steps(Some((column_type, numerals)))
            }
            Self::PathSteps => planner.path_steps(),
        }
    }
}

fn word(column_type: ColumnType) -> &'static str {
    match column_type {
        ColumnType::Text | ColumnType::Json | ColumnType::Compressed => "text",
        ColumnType::Integer => "integer",
        ColumnType::Decimal(_) => "decimal",
        ColumnType::Boolean => "boolean",
        ColumnType::Date => "date",
        ColumnType::Timestamp => "timestamp",
        ColumnType::LocalTimestamp => "local_timestamp",
    }
}
