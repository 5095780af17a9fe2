//! From shapes to the schema graph, by the subset construction: each set of shapes becomes one type.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::shape::{ANYTHING, Member, NIL, Shape, ShapeId, UNDECLARED};
use crate::schema::{Child, Declaration, ElementType, Occurs, Schema, TypeId};

/// The construction can be exponential. Past this many merged children and attributes, far beyond any
/// real schema, an element with several possible types may hold anything.
const MOST_MERGED: usize = 3_000_000;

/// The graph whose document type is one of the shapes `documents`, and the declarations within each type.
pub fn into_schema(shapes: &[Shape], documents: &[ShapeId]) -> (Schema, Vec<Vec<Arc<Declaration>>>) {
    let mut sets = Sets { shapes, ids: FxHashMap::default(), found: vec![documents.into()], work: 0 };
    let (mut types, mut declarations) = (Vec::new(), Vec::new());
    while let Some(set) = sets.found.get(types.len()).cloned() {
        let shape = sets.merge(&set);
        declarations.push(shape.declarations);
        let child = |member: Member| Child {
            nillable: member.shapes.contains(&NIL),
            type_id: sets.id(member.shapes),
            name: member.name,
            occurs: member.occurs,
        };
        let mut element = ElementType {
            is_indented: false,
            content: shape.content,
            children: shape.children.into_iter().map(child).collect(),
            attributes: shape.attributes,
            any_child: shape.any_child,
            any_attribute: shape.any_attribute,
            inferred: shape.inferred,
        };
        element.is_indented = !shape.mixed && element.is_declared_mixed();
        types.push(element);
    }
    (Schema::new(types), declarations)
}

/// The schema that admits what any of `schemas` admits.
pub fn union(mut schemas: Vec<Schema>) -> Schema {
    if schemas.len() <= 1 {
        return schemas.pop().unwrap_or_default();
    }
    let mut shapes = Shape::fixed();
    let mut documents = Vec::new();
    for schema in schemas {
        let first = shapes.len();
        documents.push(first);
        let member = |child: Child| {
            let shapes = [first + child.type_id.0 as usize].into_iter().chain(child.nillable.then_some(NIL));
            Member::new(child.name, shapes.collect(), child.occurs)
        };
        shapes.extend(schema.types.into_iter().map(|element| Shape {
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
    into_schema(&shapes, &documents).0
}

struct Sets<'a> {
    shapes: &'a [Shape],
    ids: FxHashMap<Rc<[ShapeId]>, TypeId>,
    found: Vec<Rc<[ShapeId]>>,
    work: usize,
}

impl Sets<'_> {
    fn id(&mut self, written: Rc<[ShapeId]>) -> TypeId {
        if let Some(&id) = self.ids.get(&written) {
            return id;
        }
        let requires =
            |&id: &ShapeId| self.shapes[id].children.iter().any(|child| child.occurs.is_required());
        let nil_matters = written.contains(&NIL) && written.iter().any(requires);
        let mut set: Vec<_> = written.iter().copied().filter(|&id| id != NIL || nil_matters).collect();
        if set.len() > 1 {
            self.work += set.iter().map(|&id| self.shapes[id].size()).sum::<usize>();
            if self.work > MOST_MERGED {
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

    fn merge(&self, set: &[ShapeId]) -> Shape {
        let parts: Vec<_> = set.iter().filter(|&&id| id != NIL).map(|&id| &self.shapes[id]).collect();
        let mut shape = if let [only] = parts[..] { only.clone() } else { Shape::one_of(&parts) };
        if set.contains(&NIL) {
            shape
                .children
                .iter_mut()
                .for_each(|child| child.occurs = Occurs::new(false, child.occurs.repeats()));
        }
        if parts.len() > 1 && shape.any_child.is_some() {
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
            for child in &mut shape.children {
                let admitting = wildcards.iter().filter(|(any, _)| any.admits(&child.name));
                if admitting.map(|(_, count)| count).sum::<usize>() > *declared.get(&child.name).unwrap_or(&0)
                {
                    child.also_matches(&[UNDECLARED]);
                }
            }
        }
        shape
    }
}
