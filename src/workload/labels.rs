//! Reads a file of labelled fragments, for `advise tune`.

use std::collections::BTreeMap;
use std::path::Path;

use super::Workload;
use super::yaml::{Node, Source};
use crate::error::Location;
use crate::xpath::Expr;
use crate::{Result, xml};

/// The labelled fragments of one workload's schema.
#[derive(Debug, Clone)]
pub struct Labels {
    pub workload: Workload,
    pub fragments: Vec<Label>,
}

#[derive(Debug, Clone)]
pub struct Label {
    pub kind: String,
    pub path: Expr,
    pub location: Location,
}

impl Labels {
    /// The workloads are looked for in `base`, or else beside the file.
    pub fn read(path: &Path, base: Option<&Path>) -> Result<Vec<Self>> {
        let text = xml::read_text(path)?;
        let root = Source { file: path, text: &text }.parse()?;
        let base = base.or(path.parent()).unwrap_or(Path::new(""));
        root.one_or_many().iter().map(|node| entry(node, base)).collect()
    }
}

fn entry(node: &Node<'_>, base: &Path) -> Result<Labels> {
    let fields = node.fields("an entry of a labels file", &["workload", "kinds"])?;
    let named = fields.require("workload")?;
    let workload =
        Workload::read(&base.join(named.word("`workload`")?)).map_err(|error| error.at(named.location()))?;
    let mut fragments = Vec::new();
    for (kind, paths) in fields.require("kinds")?.entries("`kinds`")? {
        for path in paths.one_or_many() {
            fragments.push(label(kind, path, &workload.namespaces)?);
        }
    }
    Ok(Labels { workload, fragments })
}

fn label(kind: &Node<'_>, path: &Node<'_>, namespaces: &BTreeMap<String, String>) -> Result<Label> {
    let (_, parsed) = path.node_set("a fragment's path", namespaces)?;
    Ok(Label { kind: kind.word("a kind")?, path: parsed, location: path.location() })
}
