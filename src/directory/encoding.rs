//! Encodes a structure as the text that is stored in a directory's file.
//!
//! ```text
//! {"namespaces": ["urn:shop", ""], "nodes": [[0, 0, "shop", 2], [1, 1, "@id", 1]]}
//! ```
//!
//! Each node is its level, the index of its namespace, its local name and its reference count.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::structure::Node;
use super::{Label, Structure};
use crate::xml::Name;

#[derive(Deserialize)]
struct Encoded {
    namespaces: Vec<Arc<str>>,
    nodes: Vec<(u32, usize, String, u32)>,
}

impl Structure {
    pub(super) fn encode(&self) -> String {
        let (mut namespaces, mut places) = (Vec::new(), FxHashMap::default());
        let mut nodes = Vec::new();
        for Node { level, label, references } in &self.nodes {
            let name = &label.name;
            let place = *places.entry(&name.namespace).or_insert_with(|| {
                namespaces.push(&name.namespace);
                namespaces.len() - 1
            });
            nodes.push((level, place, label.to_string(), references));
        }
        serde_json::json!({"namespaces": namespaces, "nodes": nodes}).to_string()
    }

    pub(super) fn decode(text: &str) -> Option<Self> {
        let Encoded { namespaces, nodes } = serde_json::from_str(text).ok()?;
        let node = |(level, place, written, references): (u32, usize, String, u32)| {
            let local = written.strip_prefix('@');
            let name =
                Name { local: local.unwrap_or(&written).into(), namespace: namespaces.get(place)?.clone() };
            Some(Node { level, label: Label { is_attribute: local.is_some(), name }, references })
        };
        Some(Self { nodes: nodes.into_iter().map(node).collect::<Option<_>>()? }).filter(Self::is_well_formed)
    }
}
