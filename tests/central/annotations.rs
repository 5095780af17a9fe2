//! Random annotations, and a random fixed strategy around them.

use shredwise::annotate::{ResolvedAnnotation, pin};
use shredwise::error::{ErrorKind, Location};
use shredwise::mapping::{Mapping, NodePath, Numbering, SchemaPathId, SchemaPaths, Scheme};
use shredwise::schema::ValueType;
use shredwise::search::AdvisorInput;
use shredwise::workload::{Annotation, Store};

use crate::random::Random;

pub struct Annotated {
    pub paths: SchemaPaths,
    pub mapping: Mapping,
    /// Each with the kind of thing that it is.
    pub choices: Vec<(String, String)>,
}

/// An annotation that cannot meet the earlier ones is left out.
pub fn annotate(random: &mut Random, input: &AdvisorInput) -> Annotated {
    let apply = |resolved: &[ResolvedAnnotation]| {
        let (mut paths, mut mapping) = (input.paths.clone(), input.start.clone());
        pin(resolved, &mut paths, &mut mapping).map(|()| (paths, mapping))
    };
    let (mut resolved, mut choices) = (Vec::new(), Vec::new());
    for _ in 0..random.pick(&[0, 0, 0, 1, 2, 4, 6]) {
        let (new, kind) = annotation(random, &input.paths);
        let Annotation { store, redundant, numbering, table, column, value_type, .. } = &new.annotation;
        let text =
            format!("{:?}", (&input.paths[new.node.path].display, new.node.attribute, store, redundant));
        let text = format!("{text} {:?}", (numbering, table, column, value_type));
        resolved.push(new);
        match apply(&resolved) {
            Ok(_) => choices.push((kind, text)),
            Err(error) if error.kind() == ErrorKind::Input => _ = resolved.pop(),
            Err(error) => panic!("{error}"),
        }
    }
    let (paths, mut mapping) = apply(&resolved).unwrap();
    if random.percent(20) {
        let (name, scheme) = random.pick(&Scheme::NAMES);
        mapping.impose_on_rest(&paths, scheme);
        choices.push((name.into(), format!("the rest by {name}")));
    }
    Annotated { paths, mapping, choices }
}

fn annotation(random: &mut Random, paths: &SchemaPaths) -> (ResolvedAnnotation, String) {
    // The first schema paths are the frequent ones, whose fragments the queries reach.
    let all: Vec<SchemaPathId> = paths.elements().take(random.pick(&[4, 12, usize::MAX])).collect();
    let mut node = NodePath::element(random.pick(&all));
    let mut annotation = Annotation {
        text: String::new(),
        path: crate::queries::parse("/"),
        store: None,
        redundant: false,
        numbering: None,
        table: None,
        column: None,
        value_type: None,
        is_final: false,
        location: Location::default(),
    };
    let (name, scheme) =
        if random.percent(15) { ("clob", Scheme::Clob) } else { random.pick(&Scheme::NAMES) };
    let kind = match random.below(12) {
        0 => {
            annotation.store = Some(random.pick(&[Store::Inline, Store::Outline]));
            "inline or outline"
        }
        1 => {
            annotation.numbering = Some(random.pick(&[Numbering::Interval, Numbering::Dewey]));
            "numbering"
        }
        2 => {
            node.attribute = random.below(paths[node.path].attributes.len() + 1).checked_sub(1);
            annotation.column = random.percent(50).then(|| "given".into());
            annotation.value_type = Some(random.pick(&[ValueType::Text, ValueType::Integer]));
            "column"
        }
        3..=5 => {
            (annotation.store, annotation.redundant) = (Some(Store::Fixed(scheme)), true);
            "redundant"
        }
        _ => {
            annotation.store = Some(Store::Fixed(scheme));
            annotation.table = random.percent(10).then(|| "given".into());
            name
        }
    };
    (ResolvedAnnotation { node, annotation }, kind.into())
}
