//! Reads the schema fragments that a labels file names, as training examples for `advise tune`.

use super::advisor_input::AdvisorInput;
use crate::mapping::SchemaPaths;
use crate::similarity::Examples;
use crate::workload::{Label, Labels};
use crate::{Error, Result, annotate};

/// Only the first element that a label's path selects is used. Copies of one fragment would be trivially similar
/// pairs.
pub fn labelled_examples(labels: Vec<Labels>) -> Result<Examples> {
    let mut examples = Examples::default();
    for Labels { workload, fragments } in labels {
        let input = AdvisorInput::new(workload, 0, &())?;
        let node_of = |label: &Label| {
            let nodes = input.paths.select(&label.path);
            let first =
                nodes.iter().find(|node| node.attribute.is_none() && node.path != SchemaPaths::DOCUMENT);
            first.map(|node| node.path.0 as usize).ok_or_else(|| {
                Error::input("this path names no element that is in use")
                    .at(label.location.clone())
                    .remedy("check its steps, and that names in a namespace have the workload's prefix")
            })
        };
        let nodes = fragments.iter().map(node_of).collect::<Result<Vec<_>>>()?;
        let kinds = fragments.iter().map(|label| &*label.kind);
        examples
            .add(&annotate::fragments(&input.paths, &input.schema.declared), nodes.into_iter().zip(kinds));
    }
    Ok(examples)
}
