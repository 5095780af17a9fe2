//! What every candidate layout asks of one schema: which types can contain a name, and which names are numbers.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use crate::mapping::layout::{NodeName, NumericNames};
use crate::schema::{Schema, TypeId};
use crate::sql::Numerals;
use crate::xml::Name;

/// Caches its answers, so it must always be given the same schema.
#[derive(Debug, Default)]
pub struct Reach {
    containers: Mutex<FxHashMap<Name, Arc<[bool]>>>,
    numeric_names: OnceLock<NumericNames>,
}

impl Reach {
    pub fn contains(&self, schema: &Schema, type_id: TypeId, name: &Name) -> bool {
        let mut known = self.containers.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(name.clone()).or_insert_with(|| containers(schema, name))[type_id.0 as usize]
    }

    pub fn numeric_names(&self, schema: &Schema) -> &NumericNames {
        self.numeric_names.get_or_init(|| NumericNames::of(schema))
    }

    pub fn numerals(&self, schema: &Schema, name: NodeName<'_>) -> Numerals {
        self.numeric_names(schema).numerals(name)
    }
}

fn containers(schema: &Schema, name: &Name) -> Arc<[bool]> {
    let mut parents = vec![Vec::new(); schema.types.len()];
    for (index, element_type) in schema.types.iter().enumerate() {
        element_type.children.iter().for_each(|child| parents[child.type_id.0 as usize].push(index));
    }
    // Anything can lie inside what a wildcard admits.
    let mut found: Vec<bool> =
        schema.types.iter().map(|t| t.any_child.is_some() || t.child(name).is_some()).collect();
    let mut pending: Vec<usize> = (0..found.len()).filter(|&index| found[index]).collect();
    while let Some(index) = pending.pop() {
        pending.extend(parents[index].iter().filter(|&&parent| !std::mem::replace(&mut found[parent], true)));
    }
    found.into()
}
