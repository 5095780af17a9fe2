//! What a directory holds, by families. Serialised, it is what `advise directory show --format json` prints.

use serde::Serialize;

use super::tree::damaged;
use super::{Directory, DirectoryStorage, Document, Structure};
use crate::Result;
use crate::profile::{Vocabulary, group_into_families};

#[derive(Debug, Clone, Serialize)]
pub struct Contents {
    pub documents: usize,
    /// The number of distinct basic schemas.
    pub structures: usize,
    /// The height of the tree, including its leaves.
    pub levels: usize,
    /// The family with the most documents comes first.
    pub families: Vec<FamilyListing>,
}

#[derive(Debug, Clone, Serialize)]
pub struct FamilyListing {
    pub root: String,
    pub namespace: String,
    pub structures: usize,
    /// The number of paths that any of its documents has. `common_paths` counts those that all have.
    pub paths: usize,
    pub common_paths: usize,
    /// The names under the root, with `@` for an attribute.
    pub parts: Vec<String>,
    pub documents: Vec<String>,
}

impl<S: DirectoryStorage> Directory<S> {
    /// `show` gives the name by which a document is listed.
    pub fn contents(&mut self, show: &mut dyn FnMut(&Document) -> String) -> Result<Contents> {
        let levels: Vec<_> = self.levels().collect();
        let leaves = levels.last().map_or(&[][..], Vec::as_slice);
        let schemas = leaves.iter().map(|&leaf| self.schema(leaf)).collect::<Result<Vec<_>>>()?;
        let vocabularies: Option<Vec<Vocabulary<'_>>> = (schemas.iter())
            .map(|schema| Some((schema.element_names().next()?, schema.element_names().collect())))
            .collect();
        let (vocabularies, mut families) = (vocabularies.ok_or_else(damaged)?, Vec::new());
        for members in group_into_families(&vocabularies) {
            let merger = members.iter().fold(Structure::default(), |merger, &at| merger.merge(&schemas[at]));
            let mut documents = Vec::new();
            for &at in &members {
                documents.extend(self.storage.documents(Some(leaves[at]))?);
            }
            documents.sort_unstable();
            let (root, parts) =
                (vocabularies[members[0]].0, merger.nodes.iter().filter(|node| node.level == 1));
            families.push(FamilyListing {
                root: root.local.to_string(),
                namespace: root.namespace.to_string(),
                structures: members.len(),
                paths: merger.size(),
                common_paths: merger
                    .nodes
                    .iter()
                    .filter(|node| node.references as usize == members.len())
                    .count(),
                parts: parts.map(|node| node.label.to_string()).collect(),
                documents: documents.iter().map(&mut *show).collect(),
            });
        }
        families
            .sort_by(|a, b| b.documents.len().cmp(&a.documents.len()).then(a.documents.cmp(&b.documents)));
        Ok(Contents {
            documents: families.iter().map(|family| family.documents.len()).sum(),
            structures: leaves.len(),
            levels: levels.len(),
            families,
        })
    }
}
