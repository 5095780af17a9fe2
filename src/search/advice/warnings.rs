//! The last checks on a chosen design.

use std::collections::BTreeSet;

use super::model::Outcome;
use crate::error::{Location, Notice};
use crate::mapping::Role;
use crate::search::AdvisorInput;
use crate::store::document_name;
use crate::translate::{diagnose, unknown_document};
use crate::{Error, Result};

/// Returns warnings about the design. It is an error if the design exceeds a space limit that the user has set.
pub fn check_design(input: &AdvisorInput, chosen: &Outcome) -> Result<Vec<Notice>> {
    let (workload, mut warnings) = (&input.workload, Vec::new());
    if chosen.bytes > input.space_limit() {
        let (needed, limit) = (chosen.bytes, input.space_limit());
        let message = format!(
            "the smallest design found needs about {needed:.0} bytes, and the space limit is {limit:.0}"
        );
        if workload.space_limit.is_some() {
            return Err(Error::input(message)
                .at(Location::file(&workload.file))
                .remedy("raise `space_limit`, or check `scale`"));
        }
        warnings.push(Notice::new(message).remedy("set a higher `space_limit` to make room for indexes"));
    }
    let names: BTreeSet<String> = workload.documents.iter().map(|file| document_name(file)).collect();
    for ((query, request), cost) in workload.queries.iter().zip(&input.requests).zip(&chosen.queries) {
        let located = |notice: Notice| {
            Notice { message: format!("query {}: {}", query.name, notice.message), ..notice }
                .at(query.location.clone())
        };
        let typical =
            query.parameters.iter().map(|known| (known.name.clone(), known.typical.clone())).collect();
        warnings.extend(
            diagnose(&chosen.layout, request, &typical, cost.translation.is_empty).into_iter().map(located),
        );
        let mut unknown = request.document_names(&typical);
        unknown.retain(|name| !names.is_empty() && !names.contains(name));
        let known = || names.iter().map(String::as_str);
        warnings.extend(unknown.iter().map(|name| located(unknown_document(name, "the workload", known()))));
    }
    for slot in &chosen.layout.slots {
        let path = &input.paths[slot.schema_path];
        let attributes = slot
            .attributes
            .iter()
            .filter_map(|attribute| Some((path.attribute(&attribute.name)?, attribute.column)));
        for (field, column) in attributes
            .chain(path.text.as_ref().zip(slot.binding.text.column()).filter(|_| slot.role == Role::Element))
        {
            let name = &chosen.layout[slot.binding.relation][column].name;
            let wanted_name = field.column.as_ref().filter(|wish| **wish != **name);
            warnings.extend(wanted_name.map(|wish| {
                Notice::new(format!(
                    "a column of {} is named {name}, for its table has a {wish} already",
                    slot.path
                ))
            }));
        }
    }
    let unmatched = workload.writes.iter().filter(|write| input.paths.select(&write.path).is_empty());
    warnings.extend(unmatched.map(|write| {
        Notice::new("this write's path names nothing in the schema").at(write.location.clone())
    }));
    Ok(warnings)
}
