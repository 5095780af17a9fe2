//! What a study takes over from a deployed design, so that another sample alone does not give other tables.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::Location;
use crate::mapping::{Field, Layout, Mentions, PlaceId, Places, Role, Slot, SlotId, Spot, Spots};
use crate::profile::Profile;
use crate::schema::{Content, ElementType, Schema, ValueType};
use crate::search::setting::dialect;
use crate::search::{Options, Strategy};
use crate::sql::Dialect;
use crate::store::Design;
use crate::workload::{Engine, Workload};
use crate::xml::Name;
use crate::{Error, Result, xpath};

/// The advice in a folder.
#[derive(Clone)]
pub struct Earlier {
    pub folder: PathBuf,
    pub design: Design,
}

impl Earlier {
    pub fn read(path: &Path) -> Result<Self> {
        let folder = if path.is_file() { path.with_file_name("") } else { path.to_owned() };
        Ok(Self { folder, design: Design::read(path)? })
    }

    /// Makes the design's engine that of a workload that names none, and refuses another.
    pub fn settle_engine(&self, workload: &mut Workload, options: &Options) -> Result<()> {
        let own = self.design.layout.dialect;
        workload.engine.get_or_insert(if own == Dialect::Postgres {
            Engine::Postgres
        } else {
            Engine::Sqlite
        });
        let asked = dialect(workload, options);
        if asked == own {
            return Ok(());
        }
        Err(Error::input(format!(
            "the deployed design is for {}, and this advice for {}",
            own.name(),
            asked.name()
        ))
        .at(Location::file(&self.folder.join(Design::FILE_NAME)))
        .remedy("to change engines, advise without --baseline, export the documents and load them anew"))
    }

    /// The schema for the sample to widen. Unless `declared` has grown, it is the deployed one: the database has
    /// documents that the new sample may lack.
    pub fn schema(&self, declared: &Schema) -> Schema {
        let mut schema = Schema::clone(&self.design.layout.schema);
        if !covers(&schema, declared, 1) {
            return declared.clone();
        }
        let roots = declared[Schema::DOCUMENT].children.iter().filter(|root| !self.has_root(&root.name));
        schema[Schema::DOCUMENT].children.extend(roots.cloned());
        schema
    }

    pub fn has_root(&self, name: &Name) -> bool {
        self.design.layout.schema[Schema::DOCUMENT].child(name).is_some()
    }

    /// As [`Places::unfold`], but with a place for each path that has columns, and with those columns.
    pub fn unfold(
        &self,
        schema: Schema,
        profile: &Profile,
        mentions: &Mentions,
        workload: &Workload,
    ) -> Places {
        let (layout, mut mentions) = (&self.design.layout, mentions.clone());
        let schema = if covers(&layout.schema, &schema, 0) { Schema::clone(&layout.schema) } else { schema };
        let mut places = Places::unfold(schema.clone(), profile, &mentions);
        let found = locate(layout, &places);
        let lost = layout
            .slot_ids()
            .filter(|&id| layout[id].role == Role::Element && found[id.0 as usize].is_none());
        let lost: Vec<_> =
            lost.filter_map(|id| xpath::parse(&last_steps(layout, id), &BTreeMap::new()).ok()).collect();
        if !lost.is_empty() {
            lost.iter().for_each(|path| mentions.add(path));
            places = Places::unfold(schema, profile, &mentions);
        }
        let (named, mut slots) = (named(&places, workload), BTreeMap::<PlaceId, Vec<&Slot>>::new());
        for (slot, place) in layout.slots.iter().zip(locate(layout, &places)) {
            if let Some(place) = place.filter(|_| slot.role == Role::Element && slot.packed.is_none()) {
                slots.entry(place).or_default().push(slot);
            }
        }
        slots.into_iter().for_each(|(place, slots)| self.shape(&mut places, place, &slots, &named));
        places
    }

    /// Gives a place the fields that its deployed `slots` have columns for. An attribute gets a new one only if the
    /// schema has gained it, or the workload names it.
    fn shape(&self, places: &mut Places, id: PlaceId, slots: &[&Slot], named: &Spots) {
        let (layout, schema) = (&self.design.layout, places.schema.clone());
        let (place, before) = (&mut places[id], &layout.schema[slots[0].type_id]);
        let is_typed =
            !matches!(self.design.strategy.parse(), Ok(Strategy::Fixed { scheme, .. }) if !scheme.is_typed());
        let typed = |field: Field, slot: &Slot, column| {
            let stored: ValueType = layout[slot.home.relation][column].value_type;
            let is_date = matches!(field.value_type, ValueType::Date | ValueType::Timestamp);
            let is_alike =
                stored == ValueType::Text && (!is_typed || (is_date && !layout.dialect.has_dates()));
            Field { value_type: if is_alike { field.value_type } else { stored }, ..field }
        };
        let element = &schema[place.type_id];
        match slots[0].home.text.column() {
            Some(column) if element.holds_text() => {
                let field = place.text.take().unwrap_or_else(|| unseen(Name::default(), false));
                place.text = Some(if element.is_leaf() { typed(field, slots[0], column) } else { field });
            }
            None if before.holds_text() && !element.is_leaf() => place.text = None,
            _ => {}
        }
        let fields = std::mem::take(&mut place.attributes);
        // An inlined occurrence has columns only for the attributes that were in use.
        let copy = slots.iter().find(|slot| slot.path != place.path);
        for own in &element.attributes {
            let index = fields.iter().position(|field| field.name == own.name);
            let (field, name) = (index.map(|index| fields[index].clone()), &own.name);
            let is_wanted = before.attribute(name).is_none()
                || slots.iter().any(|slot| slot.attribute_table(name) > 0)
                || (index.is_some() && named.contains(&Spot { place: id, attribute: index }));
            place.attributes.extend(
                match slots.iter().find_map(|slot| Some((slot, slot.attribute(name)?.column))) {
                    Some((slot, column)) => {
                        let field =
                            typed(field.unwrap_or_else(|| unseen(name.clone(), own.required)), slot, column);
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

/// For each slot of a layout that was made from other places, its place among these. That of a general slot is its
/// parent's.
pub(super) fn locate(layout: &Layout, places: &Places) -> Vec<Option<PlaceId>> {
    let mut found: Vec<Option<PlaceId>> = Vec::new();
    for slot in &layout.slots {
        let above = slot.parents.first().and_then(|parent| *found.get(parent.0 as usize)?);
        found.push(match slot.role {
            Role::Document => Some(Places::DOCUMENT),
            Role::General => above,
            Role::Element => {
                above.and_then(|above| places.children(above).find(|&own| places[own].name == slot.name))
            }
        });
    }
    found
}

/// Whether each type of `wider` from this number on admits all that the same type of `other` does.
fn covers(wider: &Schema, other: &Schema, first: usize) -> bool {
    let admits = |(wide, own): (&ElementType, &ElementType)| {
        let has_children = own.children.iter().all(|child| {
            wide.child(&child.name).is_some_and(|known| {
                known.type_id == child.type_id && known.occurs.repeats() >= child.occurs.repeats()
            })
        });
        let has_attributes = own.attributes.iter().all(|attribute| {
            wide.attribute(&attribute.name).is_some_and(|known| {
                (known.value_type, known.is_id) == (attribute.value_type, attribute.is_id)
            })
        });
        let mut children = wide.children.iter().filter(|child| child.occurs.is_required());
        let mut attributes = wide.attributes.iter().filter(|attribute| attribute.required);
        has_children
            && has_attributes
            && children.all(|child| own.child(&child.name).is_some_and(|own| own.occurs.is_required()))
            && attributes.all(|attribute| own.attribute(&attribute.name).is_some_and(|own| own.required))
            && (own.content == Content::Elements || own.content == wide.content)
            && (own.any_child.is_none() || own.any_child == wide.any_child)
            && (own.any_attribute.is_none() || own.any_attribute == wide.any_attribute)
            && own.inferred == wide.inferred
    };
    wider.types.len() >= other.types.len() && wider.types.iter().zip(&other.types).skip(first).all(admits)
}

/// `parent/child`, or `/root`.
fn last_steps(layout: &Layout, id: SlotId) -> String {
    let step = |slot: &Slot| match slot.role {
        Role::Element => slot.name.in_xpath(),
        _ => String::new(),
    };
    format!("{}/{}", step(&layout[layout[id].parents[0]]), step(&layout[id]))
}

/// What the queries and the annotations speak of.
fn named(places: &Places, workload: &Workload) -> Spots {
    let asked = (workload.queries.iter())
        .flat_map(|query| places.named(&query.expr, query.columns.iter().map(|(_, _, column)| column)));
    asked.chain(workload.annotations.iter().flat_map(|annotation| places.select(&annotation.path))).collect()
}

fn unseen(name: Name, required: bool) -> Field {
    let (value_type, values) = (ValueType::Text, Default::default());
    Field { name, value_type, required, used: false, values, column: None, pinned: false }
}
