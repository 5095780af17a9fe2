//! Which element types can have a given name somewhere inside them.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::schema::{Schema, TypeId};
use crate::xml::Name;

/// Answers are remembered by name, since every candidate layout asks the same of one schema.
#[derive(Debug, Default)]
pub struct Reach(Mutex<FxHashMap<Name, Arc<[bool]>>>);

impl Reach {
    pub fn contains(&self, schema: &Schema, type_id: TypeId, name: &Name) -> bool {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry(name.clone()).or_insert_with(|| containers(schema, name))[type_id.0 as usize]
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
