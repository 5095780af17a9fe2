//! Formats a proposal as entries for the workload's `annotations`.

use std::collections::{BTreeMap, BTreeSet};

use super::Proposal;
use crate::mapping::{SchemaPathId, SchemaPaths};
use crate::workload::{Annotation, Store};

pub struct ProposalFormatter<'a> {
    pub paths: &'a SchemaPaths,
    /// The workload's namespaces, by prefix.
    pub namespaces: &'a BTreeMap<String, String>,
}

impl ProposalFormatter<'_> {
    /// One entry of `annotations` for each annotation, in YAML.
    pub fn entries(&self, proposal: &Proposal) -> Vec<String> {
        let path = serde_json::Value::from(self.path(&proposal.paths));
        proposal
            .annotations
            .iter()
            .map(|annotation| format!("{{path: {path}, {}}}", settings(annotation)))
            .collect()
    }

    /// A short XPath that names `members` and no other schema path.
    pub fn path(&self, members: &[SchemaPathId]) -> String {
        let all: BTreeSet<SchemaPathId> = members.iter().copied().collect();
        let (mut paths, mut named) = (Vec::new(), BTreeSet::new());
        for &member in &all {
            if named.contains(&member) {
                continue;
            }
            let lineage: Vec<SchemaPathId> =
                self.paths.lineage(member).filter(|&at| at != SchemaPaths::DOCUMENT).collect();
            let name = |path: SchemaPathId| &self.paths[path].name;
            let mut alike: Vec<SchemaPathId> =
                self.paths.elements().filter(|&at| name(at) == name(member)).collect();
            let mut length = 1;
            while length < lineage.len() && !alike.iter().all(|at| all.contains(at)) {
                let above = |&at: &SchemaPathId| self.paths.lineage(at).nth(length);
                alike.retain(|at| above(at).is_some_and(|above| name(above) == name(lineage[length])));
                length += 1;
            }
            // In a recursive schema, a short XPath could also select an ancestor.
            let is_short = length < lineage.len() && (length == 1 || !self.may_recur(&lineage[..length]));
            let steps = lineage[..if is_short { length } else { lineage.len() }].iter().rev();
            let steps: String = steps.map(|&path| self.step(path)).collect();
            paths.push(if is_short { format!("/{steps}") } else { steps });
            named.extend(alike.into_iter().filter(|_| is_short));
        }
        paths.join(" | ")
    }

    fn may_recur(&self, steps: &[SchemaPathId]) -> bool {
        let mut cyclic = self.paths.elements().filter(|&path| self.paths[path].closes_cycle);
        cyclic.any(|path| steps.iter().any(|&step| self.paths[step].name == self.paths[path].name))
    }

    fn step(&self, path: SchemaPathId) -> String {
        let name = &self.paths[path].name;
        match self.namespaces.iter().find(|(_, namespace)| **namespace == *name.namespace) {
            _ if name.namespace.is_empty() => format!("/{}", name.local),
            Some((prefix, _)) => format!("/{prefix}:{}", name.local),
            None => format!("/Q{name}"),
        }
    }
}

/// An annotation's storage settings, in the syntax of the workload file.
pub fn settings(annotation: &Annotation) -> String {
    let store = annotation.store.map(|store| match store {
        Store::Inline => "store: inline".to_owned(),
        Store::Outline => "store: outline".to_owned(),
        Store::Fixed(scheme) => format!("store: {scheme}"),
    });
    let redundant = annotation.redundant.then(|| "redundant: true".to_owned());
    let numbering = annotation.numbering.map(|numbering| format!("numbering: {numbering}"));
    [store, redundant, numbering].into_iter().flatten().collect::<Vec<_>>().join(", ")
}
