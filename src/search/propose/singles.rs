//! Finds the elements that the schema lets repeat and that hardly ever do. A DTD such as `(title | year | author)*`
//! allows many titles, but a person would make `title` a column.

use std::collections::BTreeMap;

use crate::mapping::moves::Move;
use crate::mapping::{SchemaPathId, SchemaPaths};

/// With fewer parents than this, the lack of repeats may be a coincidence.
const MIN_PARENTS: f64 = 20.0;
/// At most this share of the parents have a second one.
const RARELY: f64 = 0.02;

/// The schema paths of one kind of element that is single-valued in the sample.
pub struct Single {
    pub paths: Vec<SchemaPathId>,
    never_repeats: bool,
}

pub fn singles(paths: &SchemaPaths) -> Vec<Single> {
    let mut kinds: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
    let may_repeat = paths.elements().filter(|&path| paths[path].occurs.repeats());
    may_repeat.for_each(|path| kinds.entry(paths.kind(path)).or_default().push(path));
    let is_free = |&path: &SchemaPathId| !paths.needs_rows(path) && !paths[path].is_annotated();
    let single = |kind: Vec<SchemaPathId>| {
        let links = || kind.iter().filter_map(|&path| paths.link(path));
        let [once, again] = [0, 1].map(|count| links().map(|link| link.more_than[count]).sum::<f64>());
        let few_repeats = links().map(|link| link.total).sum::<f64>() <= once * (1.0 + 2.0 * RARELY);
        (once >= MIN_PARENTS && again <= RARELY * once && few_repeats && kind.iter().all(is_free))
            .then_some(Single { paths: kind, never_repeats: again == 0.0 })
    };
    kinds.into_values().filter_map(single).collect()
}

impl Single {
    /// The moves that make it a column. Repeats keep their table if the sample has any or a query names the element,
    /// and otherwise go to general storage.
    pub fn moves(&self, is_named: bool) -> Vec<Move> {
        let drop_table = (self.never_repeats && !is_named).then(|| Move::Generalise(self.paths.clone()));
        [Move::RepetitionSplit(self.paths.clone(), 1)].into_iter().chain(drop_table).collect()
    }
}
