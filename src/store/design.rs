//! `design.json`: all that loading and querying need.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::PhysicalDesign;
use super::origin::Origins;
use crate::cost::StoredStatistics;
use crate::error::Location;
use crate::mapping::{ColumnId, ElementViews, Layout, Part, Relation, Slot, Table};
use crate::schema::{TypeNames, TypedRoot, ValueType};
use crate::select::Select;
use crate::sql::alter;
use crate::sql::ddl::IndexKind;
use crate::translate::{Forms, Request};
use crate::workload::{Parameter, Query};
use crate::{Error, Result, xpath};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Design {
    /// The version that was read. The version that is written is [`Self::format`].
    pub format_version: u32,
    /// The workload's name.
    pub name: String,
    pub strategy: String,
    /// The workload's documents, relative to the design's folder.
    pub documents: Vec<PathBuf>,
    /// Where the DTDs that documents name are looked for, relative to the design's folder.
    pub schema_folders: Vec<PathBuf>,
    pub namespaces: BTreeMap<String, String>,
    /// The types of the XSD. A root of any name is valid if its `xsi:type` names one.
    #[serde(default, skip_serializing_if = "TypeNames::is_empty")]
    pub type_names: TypeNames,
    /// The sampled roots that are valid in that way. The layout has them with these types only.
    #[serde(default, skip_serializing_if = "BTreeSet::is_empty")]
    pub typed_roots: BTreeSet<TypedRoot>,
    pub queries: Vec<NamedQuery>,
    #[serde(rename = "indexes")]
    pub physical: PhysicalDesign,
    pub layout: Layout,
    /// `None` in a design of an earlier release. A database with such a design has no element views.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub element_views: Option<Arc<ElementViews>>,
    /// Used to cost ad hoc queries. Without them, such a query gets the default translation.
    #[serde(default, rename = "census")]
    pub sample_statistics: StoredStatistics,
    /// The fingerprint of the design that its migration starts from, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub start: Option<String>,
    /// In a database: the fingerprints of its earlier designs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub earlier: Vec<String>,
    /// In a database: the fingerprint of the design as it was advised, if it has been widened since.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub widened_from: Option<String>,
    /// In a database: where its documents came from.
    #[serde(default, skip_serializing_if = "Origins::is_empty")]
    pub origins: Origins,
}

/// A query of the workload, with the form of SQL that was chosen for it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct NamedQuery {
    pub name: String,
    /// Its text, which is SQL if `is_sql`.
    pub xpath: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_sql: bool,
    /// Heading and XPath.
    pub columns: Vec<(String, String)>,
    pub parameters: Vec<Parameter>,
    pub weight: f64,
    pub ordered: bool,
    pub forms: Forms,
}

impl Design {
    /// The newest format that this program reads and writes.
    pub const FORMAT_VERSION: u32 = 3;
    pub const FILE_NAME: &str = "design.json";

    /// A design with only the indexes that every design has, and no workload.
    pub fn bare(layout: Layout) -> Self {
        Self {
            format_version: Self::FORMAT_VERSION,
            name: String::new(),
            strategy: String::new(),
            documents: Vec::new(),
            schema_folders: Vec::new(),
            namespaces: BTreeMap::new(),
            type_names: TypeNames::default(),
            typed_roots: BTreeSet::new(),
            queries: Vec::new(),
            physical: PhysicalDesign::new(
                &layout,
                layout.name_indexes(layout.required_indexes()),
                Vec::new(),
            ),
            layout,
            element_views: None,
            sample_statistics: StoredStatistics::default(),
            start: None,
            earlier: Vec::new(),
            widened_from: None,
            origins: Origins::default(),
        }
    }

    /// Reads the design in `folder`, and makes its paths start from the working folder.
    pub fn read(folder: &Path) -> Result<Self> {
        let file = if folder.is_file() { folder.to_owned() } else { folder.join(Self::FILE_NAME) };
        let remedy = "name the folder that `advise --workload` wrote";
        let text = crate::xml::read_text(&file).map_err(|error| error.remedy(remedy));
        let mut design = text
            .and_then(|text| Self::from_json(&text).map_err(|error| error.at(Location::file(&file))))
            .map_err(|error| match file.extension() {
                Some(extension) if extension == "json" => error,
                // The user has probably named the workload or the database, and a JSON syntax error would not help.
                _ => Error::input(format!("{} is not a design", file.display())).remedy(remedy),
            })?;
        let base = file.parent().unwrap_or(folder);
        design
            .documents
            .iter_mut()
            .chain(&mut design.schema_folders)
            .for_each(|path| *path = base.join(&path));
        Ok(design)
    }

    pub fn from_json(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            format_version: u32,
        }
        let broken = |cause: &dyn std::fmt::Display| {
            Error::input(format!("this is not a whole design: {cause}"))
                .remedy("advise again to write it anew")
        };
        let Versioned { format_version } = serde_json::from_str(text).map_err(|cause| broken(&cause))?;
        Self::check_format(format_version.into())?;
        let mut design: Self = serde_json::from_str(text).map_err(|cause| broken(&cause))?;
        design.layout.check().map_err(|cause| broken(&cause))?;
        if design.sample_statistics.fits(&design.layout) {
            design.sample_statistics.restore_counts(&mut design.layout);
        }
        Ok(design)
    }

    pub(super) fn check_format(format: i64) -> Result<()> {
        let known = Self::FORMAT_VERSION;
        if format <= known.into() {
            return Ok(());
        }
        Err(Error::unsupported(format!(
            "the design has format {format}, and this program reads up to {known}"
        ))
        .remedy("use the newer Shredwise that wrote it"))
    }

    /// The text of `design.json`. It is indented, except that each entry of a long list takes one line.
    pub fn to_json(&self) -> Result<String> {
        fn write(value: &serde_json::Value, depth: usize) -> String {
            let (parts, [open, close]): (Vec<String>, _) = match value {
                serde_json::Value::Object(members) if !members.is_empty() => (
                    members
                        .iter()
                        .map(|(key, member)| {
                            format!("{}: {}", serde_json::Value::from(&**key), write(member, depth + 1))
                        })
                        .collect(),
                    ['{', '}'],
                ),
                // The names of a namespace's types take one line.
                serde_json::Value::Array(items)
                    if depth == 2 && items.iter().all(|item| item.is_string()) =>
                {
                    return value.to_string();
                }
                serde_json::Value::Array(items) if !items.is_empty() => {
                    (items.iter().map(ToString::to_string).collect(), ['[', ']'])
                }
                other => return other.to_string(),
            };
            let indent = "  ".repeat(depth);
            format!("{open}\n{indent}  {}\n{indent}{close}", parts.join(&format!(",\n{indent}  ")))
        }
        Ok(write(&self.to_value()?, 0) + "\n")
    }

    /// The text that a database stores: one line, with the fingerprints for scripts to check.
    pub(super) fn to_line(&self) -> Result<String> {
        let mut value = self.to_value()?;
        value["fingerprint"] = self.fingerprint().into();
        if let Some(views) = &self.element_views {
            value[alter::VIEWS_FINGERPRINT] = views.fingerprint().into();
        }
        Ok(value.to_string())
    }

    fn to_value(&self) -> Result<serde_json::Value> {
        let mut value = serde_json::to_value(self)
            .map_err(|cause| Error::input(format!("the design cannot be written as JSON: {cause}")))?;
        value["format_version"] = self.format().into();
        Ok(value)
    }

    /// What a load reads: `files`, or if there are none the workload's documents.
    pub fn files_to_load<'a>(&'a self, files: &'a [PathBuf]) -> Result<&'a [PathBuf]> {
        [files, &self.documents].into_iter().find(|files| !files.is_empty()).ok_or_else(|| {
            Error::input("there is nothing to load: the workload named no documents")
                .remedy("name the files to load")
        })
    }

    /// The oldest format that can represent the design, so that an older program refuses only what it would misread.
    pub fn format(&self) -> u32 {
        let is_plain_slot = |slot: &Slot| {
            slot.packed.is_none()
                && slot.attribute_rows.is_empty()
                && slot.derived.iter().all(|derived| derived.derivation.is_of_first_format())
        };
        let is_plain_relation = |relation: &Relation| {
            let is_plain =
                |side: &Table| side.part == Part::Vertical && !side.columns.contains(&ColumnId::PARENT);
            relation.columns.iter().all(|column| !column.is_compressed)
                && relation.side_tables().count() <= 1
                && relation.side_tables().all(is_plain)
        };
        let Layout { slots, relations, copies, .. } = &self.layout;
        let is_first = copies.is_empty()
            && slots.iter().all(is_plain_slot)
            && relations.iter().all(is_plain_relation)
            && self.physical.derived_tables().next().is_none()
            && self.physical.indexes.iter().all(|index| index.kind == IndexKind::Plain);
        let Layout { schema, exact_values, .. } = &self.layout;
        let declared = schema.types.iter().flat_map(|element| {
            element
                .attributes
                .iter()
                .map(|attribute| attribute.value_type)
                .chain([element.declared_type(None)])
        });
        let stored = relations.iter().flat_map(|relation| &relation.columns).map(|column| column.value_type);
        let is_new = |value_type| matches!(value_type, ValueType::Double | ValueType::LocalTimestamp);
        let has_keyed_view = self.physical.views.iter().any(|view| view.keyed.is_some());
        if has_keyed_view
            || self.queries.iter().any(|query| query.is_sql)
            || *exact_values
            || schema.preserves_whitespace()
            || declared.flatten().chain(stored).any(is_new)
        {
            return 3;
        }
        if is_first { 1 } else { 2 }
    }
}

impl NamedQuery {
    pub fn new(query: &Query, forms: Forms) -> Self {
        Self {
            name: query.name.clone(),
            xpath: query.text.clone(),
            is_sql: query.sql.is_some(),
            columns: query.columns.iter().map(|(heading, text, _)| (heading.clone(), text.clone())).collect(),
            parameters: query.parameters.clone(),
            weight: query.weight,
            ordered: query.ordered,
            forms,
        }
    }

    pub fn request(&self, namespaces: &BTreeMap<String, String>) -> Result<Request> {
        let column =
            |(heading, text): &(String, String)| Ok((heading.clone(), xpath::parse(text, namespaces)?));
        let parameters = self.parameters.iter();
        let parameters =
            parameters.map(|parameter| (parameter.name.clone(), parameter.parameter_type())).collect();
        if self.is_sql {
            return Ok(Request { parameters, ..Request::of_sql(Select::parse(&self.xpath)?) });
        }
        Ok(Request {
            expr: xpath::parse_query(&self.xpath, namespaces)?,
            sql: None,
            columns: self.columns.iter().map(column).collect::<Result<_>>()?,
            parameters,
            ordered: self.ordered,
        })
    }
}
