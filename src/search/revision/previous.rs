//! The previous advice, and what the input takes over from it so that a new sample alone does not change the tables.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::Location;
use crate::mapping::{
    Field, Layout, NodePath, NodePaths, Role, SchemaPathId, SchemaPaths, Slot, SlotId, WorkloadNames,
};
use crate::profile::Profile;
use crate::schema::{Content, ElementType, Schema, ValueType};
use crate::search::input::engine;
use crate::search::{Options, Strategy};
use crate::sql::ddl::Index;
use crate::store::Design;
use crate::workload::Workload;
use crate::xml::{Name, XSI_NAMESPACE};
use crate::{Error, Result, xpath};

/// The folder of the deployed design, and the design in it.
#[derive(Clone)]
pub struct PreviousAdvice {
    pub folder: PathBuf,
    pub design: Design,
}

impl PreviousAdvice {
    pub fn read(path: &Path) -> Result<Self> {
        let folder = if path.is_file() { path.with_file_name("") } else { path.to_owned() };
        Ok(Self { folder, design: Design::read(path)? })
    }

    /// Defaults the workload's engine to that of the deployed design, and refuses any other engine.
    pub fn adopt_engine(&self, workload: &mut Workload, options: &Options) -> Result<()> {
        let deployed = self.design.layout.engine;
        workload.engine.get_or_insert(deployed);
        let asked = engine(workload, options);
        if asked == deployed {
            return Ok(());
        }
        Err(Error::input(format!(
            "the deployed design is for {}, and this advice for {}",
            deployed.name(),
            asked.name()
        ))
        .at(Location::file(&self.folder.join(Design::FILE_NAME)))
        .remedy("to change engines, advise without --baseline, export the documents and load them anew"))
    }

    /// The schema to fit to the sample. This is the deployed schema unless `declared` has grown, because the database
    /// holds documents that the new sample may lack. White space that the deployed one keeps stays data.
    pub fn schema(&self, declared: &Schema) -> Schema {
        let deployed = &self.design.layout.schema.with_values_of(declared);
        if !covers(deployed, declared, 1) {
            return Schema { keeps_whitespace: deployed.keeps_whitespace, ..declared.clone() };
        }
        // An earlier release let the sample decide on white space in mixed content too.
        let mut schema = deployed.with_whitespace_of(declared);
        let roots = declared[Schema::DOCUMENT].children.iter().filter(|root| !self.has_root(&root.name));
        schema[Schema::DOCUMENT].children.extend(roots.cloned());
        schema
    }

    pub fn has_root(&self, name: &Name) -> bool {
        self.design.layout.schema[Schema::DOCUMENT].child(name).is_some()
    }

    /// Like [`SchemaPaths::unfold`], but every path with deployed columns is included, with a field for each column.
    pub fn unfold(
        &self,
        schema: Schema,
        profile: &Profile,
        workload_names: &WorkloadNames,
        workload: &Workload,
    ) -> SchemaPaths {
        let (layout, mut workload_names) = (&self.design.layout, workload_names.clone());
        let deployed = layout.schema.with_values_of(&schema);
        let schema =
            if covers(&deployed, &schema, 0) { deployed.with_whitespace_of(&schema) } else { schema };
        let mut paths = SchemaPaths::unfold(schema.clone(), profile, &workload_names);
        let found = locate(layout, &paths);
        let lost = layout
            .slot_ids()
            .filter(|&id| layout[id].role == Role::Element && found[id.0 as usize].is_none());
        let lost: Vec<_> =
            lost.filter_map(|id| xpath::parse(&last_steps(layout, id), &BTreeMap::new()).ok()).collect();
        if !lost.is_empty() {
            lost.iter().for_each(|path| workload_names.add(path));
            paths = SchemaPaths::unfold(schema, profile, &workload_names);
        }
        let (named, mut slots) = (named(&paths, workload), BTreeMap::<SchemaPathId, Vec<&Slot>>::new());
        for (slot, path) in layout.slots.iter().zip(locate(layout, &paths)) {
            if let Some(path) = path.filter(|_| slot.role == Role::Element && slot.packed.is_none()) {
                slots.entry(path).or_default().push(slot);
            }
        }
        slots.into_iter().for_each(|(path, slots)| self.restore_fields(&mut paths, path, &slots, &named));
        if !layout.exact_values && !self.needs_exact_values(&paths) {
            paths.exact_values = false;
            for path in paths.elements() {
                paths[path].text.iter_mut().for_each(|field| field.is_nillable = false);
            }
        }
        paths
    }

    /// Whether a design of format 1 or 2 is wrong for the sample, so that rewriting its tables is called for.
    fn needs_exact_values(&self, paths: &SchemaPaths) -> bool {
        let (engine, nil) = (self.design.layout.engine, Name::new(XSI_NAMESPACE, "nil"));
        let is_misread = |id: SchemaPathId| {
            let has_nil = paths[id].attribute(&nil).is_some_and(|field| field.values.count > 0.0);
            paths[id].attributes.iter().chain(&paths[id].text).any(|field| {
                match engine.capabilities().stored_type(field.value_type) {
                    ValueType::Text => field.is_nillable && has_nil,
                    stored => stored.is_numeric() && field.values.has_unusual_number,
                }
            })
        };
        let capabilities = engine.capabilities();
        let is_fragile =
            |index: &Index| !capabilities.reads_numerals_alike && capabilities.is_legacy_number_index(index);
        paths.elements().any(is_misread) || self.design.physical.indexes.iter().any(is_fragile)
    }

    /// Gives a schema path a field for each column of its deployed `slots`. An attribute gets a new column only if it
    /// is new in the schema or the workload names it.
    fn restore_fields(&self, paths: &mut SchemaPaths, id: SchemaPathId, slots: &[&Slot], named: &NodePaths) {
        let (layout, schema) = (&self.design.layout, paths.schema.clone());
        let (path, before) = (&mut paths[id], &layout.schema[slots[0].type_id]);
        let is_typed =
            !matches!(self.design.strategy.parse(), Ok(Strategy::Fixed { scheme, .. }) if !scheme.is_typed());
        let typed = |field: Field, slot: &Slot, column| {
            let stored = &layout[slot.binding.relation][column];
            let keeps_type = match (field.value_type, stored.value_type) {
                // The deployed type would change values of the sample.
                (ValueType::LongDecimal, _) => true,
                (ValueType::LocalTimestamp, ValueType::Timestamp) => field.values.count > 0.0,
                (wanted, ValueType::Text) => {
                    !is_typed || layout.capabilities().stored_type(wanted) == ValueType::Text
                }
                _ => false,
            };
            Field {
                value_type: if keeps_type { field.value_type } else { stored.value_type },
                is_nillable: field.is_nillable || stored.is_nillable,
                ..field
            }
        };
        let element = &schema[path.type_id];
        match slots[0].binding.text.column() {
            Some(column) if element.holds_text() => {
                let field = path.text.take().unwrap_or_else(|| unseen(Name::default(), false));
                path.text = Some(if element.is_leaf() { typed(field, slots[0], column) } else { field });
            }
            None if before.holds_text() && !element.is_leaf() => path.text = None,
            _ => {}
        }
        let fields = std::mem::take(&mut path.attributes);
        // An inlined occurrence has columns only for the attributes that were in use.
        let copy = slots.iter().find(|slot| slot.path != path.display);
        for attribute in &element.attributes {
            let index = fields.iter().position(|field| field.name == attribute.name);
            let (field, name) = (index.map(|index| fields[index].clone()), &attribute.name);
            let is_wanted = before.attribute(name).is_none()
                || slots.iter().any(|slot| slot.attribute_table(name) > 0)
                || (index.is_some() && named.contains(&NodePath { path: id, attribute: index }));
            path.attributes.extend(
                match slots.iter().find_map(|slot| Some((slot, slot.attribute(name)?.column))) {
                    Some((slot, column)) => {
                        let field = typed(
                            field.unwrap_or_else(|| unseen(name.clone(), attribute.required)),
                            slot,
                            column,
                        );
                        Some(Field {
                            used: copy.map_or(field.used, |slot| slot.attribute(name).is_some()),
                            ..field
                        })
                    }
                    None => field.filter(|_| is_wanted),
                },
            );
        }
    }
}

/// Maps each slot of a layout that was built from other schema paths to its path in `paths`. A general slot maps to the
/// schema path of its parent.
pub fn locate(layout: &Layout, paths: &SchemaPaths) -> Vec<Option<SchemaPathId>> {
    let mut found: Vec<Option<SchemaPathId>> = Vec::new();
    for slot in &layout.slots {
        let above = slot.parents.first().and_then(|parent| *found.get(parent.0 as usize)?);
        found.push(match slot.role {
            Role::Document => Some(SchemaPaths::DOCUMENT),
            Role::General => above,
            Role::Element => {
                above.and_then(|above| paths.children(above).find(|&child| paths[child].name == slot.name))
            }
        });
    }
    found
}

/// Whether each type of `wider`, from number `first` on, admits everything that the same type of `other` does.
fn covers(wider: &Schema, other: &Schema, first: usize) -> bool {
    let admits = |(wide, narrow): (&ElementType, &ElementType)| {
        let has_children = narrow.children.iter().all(|child| {
            wide.child(&child.name).is_some_and(|known| {
                known.type_id == child.type_id && known.occurs.repeats() >= child.occurs.repeats()
            })
        });
        let has_attributes = narrow.attributes.iter().all(|attribute| {
            wide.attribute(&attribute.name).is_some_and(|known| {
                (known.value_type, known.is_id) == (attribute.value_type, attribute.is_id)
            })
        });
        let mut children = wide.children.iter().filter(|child| child.occurs.is_required());
        let mut attributes = wide.attributes.iter().filter(|attribute| attribute.required);
        has_children
            && has_attributes
            && children.all(|child| narrow.child(&child.name).is_some_and(|found| found.occurs.is_required()))
            && attributes
                .all(|attribute| narrow.attribute(&attribute.name).is_some_and(|found| found.required))
            && (narrow.content == Content::Elements || narrow.content == wide.content)
            && (narrow.any_child.is_none() || narrow.any_child == wide.any_child)
            && (narrow.any_attribute.is_none() || narrow.any_attribute == wide.any_attribute)
            && narrow.inferred == wide.inferred
    };
    wider.types.len() >= other.types.len() && wider.types.iter().zip(&other.types).skip(first).all(admits)
}

/// The last two steps of the slot's path: `parent/child`, or `/root`.
fn last_steps(layout: &Layout, id: SlotId) -> String {
    let step = |slot: &Slot| match slot.role {
        Role::Element => slot.name.in_xpath(),
        _ => String::new(),
    };
    format!("{}/{}", step(&layout[layout[id].parents[0]]), step(&layout[id]))
}

/// The elements and attributes that the queries and annotations name.
fn named(paths: &SchemaPaths, workload: &Workload) -> NodePaths {
    let asked = (workload.queries.iter())
        .flat_map(|query| paths.named(&query.expr, query.columns.iter().map(|(_, _, column)| column)));
    asked.chain(workload.annotations.iter().flat_map(|annotation| paths.select(&annotation.path))).collect()
}

fn unseen(name: Name, required: bool) -> Field {
    let (value_type, values) = (ValueType::Text, Default::default());
    Field { name, value_type, required, is_nillable: false, used: false, values, column: None, pinned: false }
}
