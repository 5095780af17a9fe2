//! Builds the schema graph by the subset construction: each set of flat types that an element may have
//! becomes one type.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::flat_type::{ANYTHING, FlatChild, FlatType, FlatTypeId, NIL, UNDECLARED};
use crate::schema::{Child, Declaration, ElementType, Occurs, Schema, TypeId};

/// The construction can be exponential. Past this many merged children and attributes, far beyond any
/// real schema, an element with several possible types may hold anything.
const MAX_MERGED: usize = 3_000_000;

/// The graph whose document type merges the flat types `documents`, and the declarations within each type.
pub fn into_schema(
    flat_types: &[FlatType],
    documents: &[FlatTypeId],
) -> (Schema, Vec<Vec<Arc<Declaration>>>) {
    let mut sets =
        SubsetConstruction { flat_types, ids: FxHashMap::default(), found: vec![documents.into()], work: 0 };
    let (mut types, mut declarations) = (Vec::new(), Vec::new());
    while let Some(set) = sets.found.get(types.len()).cloned() {
        let flat = sets.merge(&set);
        declarations.push(flat.declarations);
        let child = |member: FlatChild| Child {
            nillable: member.flat_types.contains(&NIL),
            type_id: sets.id(member.flat_types),
            name: member.name,
            occurs: member.occurs,
        };
        let mut element = ElementType {
            is_indented: false,
            content: flat.content,
            children: flat.children.into_iter().map(child).collect(),
            attributes: flat.attributes,
            any_child: flat.any_child,
            any_attribute: flat.any_attribute,
            inferred: flat.inferred,
        };
        element.is_indented = !flat.mixed && element.is_declared_mixed();
        types.push(element);
    }
    (Schema::new(types), declarations)
}

/// The schema that admits what any of `schemas` admits.
pub fn union(mut schemas: Vec<Schema>) -> Schema {
    if schemas.len() <= 1 {
        return schemas.pop().unwrap_or_default();
    }
    let mut flat_types = FlatType::fixed();
    let mut documents = Vec::new();
    for schema in schemas {
        let first = flat_types.len();
        documents.push(first);
        let member = |child: Child| {
            let flat_types =
                [first + child.type_id.0 as usize].into_iter().chain(child.nillable.then_some(NIL));
            FlatChild::new(child.name, flat_types.collect(), child.occurs)
        };
        flat_types.extend(schema.types.into_iter().map(|element| FlatType {
            content: element.content,
            mixed: element.is_declared_mixed(),
            children: element.children.into_iter().map(member).collect(),
            attributes: element.attributes,
            any_child: element.any_child,
            unchecked: true,
            any_attribute: element.any_attribute,
            inferred: element.inferred,
            declarations: Vec::new(),
        }));
    }
    into_schema(&flat_types, &documents).0
}

struct SubsetConstruction<'a> {
    flat_types: &'a [FlatType],
    ids: FxHashMap<Rc<[FlatTypeId]>, TypeId>,
    found: Vec<Rc<[FlatTypeId]>>,
    work: usize,
}

impl SubsetConstruction<'_> {
    fn id(&mut self, written: Rc<[FlatTypeId]>) -> TypeId {
        if let Some(&id) = self.ids.get(&written) {
            return id;
        }
        let requires =
            |&id: &FlatTypeId| self.flat_types[id].children.iter().any(|child| child.occurs.is_required());
        let nil_matters = written.contains(&NIL) && written.iter().any(requires);
        let mut set: Vec<_> = written.iter().copied().filter(|&id| id != NIL || nil_matters).collect();
        if set.len() > 1 {
            self.work += set.iter().map(|&id| self.flat_types[id].size()).sum::<usize>();
            if self.work > MAX_MERGED {
                set = vec![ANYTHING];
            }
        }
        let mut key = set.clone();
        key.sort_unstable();
        let id = *self.ids.entry(key.into()).or_insert_with(|| {
            self.found.push(set.into());
            TypeId(self.found.len() as u32 - 1)
        });
        self.ids.insert(written, id);
        id
    }

    fn merge(&self, set: &[FlatTypeId]) -> FlatType {
        let parts: Vec<_> = set.iter().filter(|&&id| id != NIL).map(|&id| &self.flat_types[id]).collect();
        let mut flat = if let [only] = parts[..] { only.clone() } else { FlatType::one_of(&parts) };
        if set.contains(&NIL) {
            flat.children
                .iter_mut()
                .for_each(|child| child.occurs = Occurs::new(false, child.occurs.repeats()));
        }
        if parts.len() > 1 && flat.any_child.is_some() {
            // A name that one part declares may reach another part's wildcard, unless that declares it too.
            let mut wildcards = Vec::new();
            let mut declared = FxHashMap::default();
            for (part, any) in parts.iter().filter_map(|part| Some((part, part.any_child.as_ref()?))) {
                match wildcards.iter_mut().find(|(known, _)| *known == any) {
                    Some((_, count)) => *count += 1,
                    None => wildcards.push((any, 1)),
                }
                for child in part.children.iter().filter(|child| any.admits(&child.name)) {
                    *declared.entry(&child.name).or_insert(0) += 1;
                }
            }
            for child in &mut flat.children {
                let admitting = wildcards.iter().filter(|(any, _)| any.admits(&child.name));
                if admitting.map(|(_, count)| count).sum::<usize>() > *declared.get(&child.name).unwrap_or(&0)
                {
                    child.also_matches(&[UNDECLARED]);
                }
            }
        }
        flat
    }
}
