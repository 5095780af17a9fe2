//! Checks that the documents need no component that is missing from their schema.

use rustc_hash::FxHashSet;

use super::{PathId, Profile};
use crate::Result;
use crate::error::Error;
use crate::schema::{Declared, Schema, Target, TypeId};
use crate::xml::{Name, XSI_NAMESPACE};

/// Fails if a sampled node needs a missing component. The error points at the reference in the schema.
///
/// Several `schemas` are alternatives, so it is enough that one of them has all that a root needs.
pub fn check_components(schemas: &[Declared], profile: &Profile) -> Result<()> {
    for root in profile[Profile::DOCUMENT].children.iter().filter(|_| !profile.assumed) {
        let outcomes: Vec<_> =
            schemas.iter().map(|declared| check_root(declared, profile, root.path)).collect();
        if !outcomes.iter().any(|outcome| matches!(outcome, Ok(true))) {
            outcomes.into_iter().try_for_each(|outcome| outcome.map(drop))?;
        }
    }
    Ok(())
}

/// Whether the schema declares the root.
fn check_root(declared: &Declared, profile: &Profile, root: PathId) -> Result<bool> {
    let needed = |path: PathId, attribute: Option<&Name>, error: &Error| {
        let attribute = attribute.map_or(String::new(), |name| format!("/@{}", name.local));
        error.clone().context(format!("the documents have {}{attribute}", profile.path_text(path)))
    };
    let child = |parent: TypeId, path: PathId| {
        let name = &profile[path].name;
        match declared.missing(parent, &Target::Child(name.clone())) {
            Some(error) => Err(needed(path, None, error)),
            None => Ok(declared.child_or_global(parent, name).map(|type_id| (path, type_id))),
        }
    };
    let mut pending = Vec::from_iter(child(Schema::DOCUMENT, root)?);
    let mut met = FxHashSet::default();
    while let Some((path, type_id)) = pending.pop() {
        if !met.insert((path, type_id)) {
            continue;
        }
        for (name, _) in profile[path].attributes.iter().filter(|(name, _)| *name.namespace != *XSI_NAMESPACE)
        {
            if let Some(error) = declared.missing(type_id, &Target::Attribute(name.clone())) {
                return Err(needed(path, Some(name), error));
            }
        }
        for link in &profile[path].children {
            pending.extend(child(type_id, link.path)?);
        }
    }
    Ok(!met.is_empty())
}
