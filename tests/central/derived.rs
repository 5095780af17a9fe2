//! Random derived columns, and the queries that read them.

use shredwise::mapping::{Derivation, Layout, Route, SchemaPathId, SchemaPaths, StepPredicate, Total};

use crate::queries::Query;
use crate::random::Random;

pub fn derivation(random: &mut Random, paths: &SchemaPaths, owner: SchemaPathId) -> Option<Derivation> {
    if random.percent(30) {
        return Some(Derivation::Xml);
    }
    let (mut path, mut steps) = (owner, Vec::new());
    while !paths[path].links.is_empty() && (steps.is_empty() || random.percent(40)) {
        path = paths[path].links[random.below(paths[path].links.len())].path;
        let keys = paths[path]
            .attributes
            .iter()
            .flat_map(|field| field.values.sample.iter().map(|(key, _)| (&field.name, key)));
        let keys = keys.filter(|(_, key)| !key.contains(|c: char| c.is_control() || c == '"' || c == '\''));
        let mut predicates =
            vec![StepPredicate::All, StepPredicate::All, StepPredicate::Nth(1), StepPredicate::Nth(2)];
        predicates.extend(keys.take(3).map(|(name, key)| StepPredicate::Keyed(name.clone(), key.clone())));
        let names = paths[path].attributes.iter().take(1).map(|field| &field.name);
        predicates.extend(
            names.flat_map(|name| [StepPredicate::Has(name.clone()), StepPredicate::Lacks(name.clone())]),
        );
        let tests = predicates[4..].to_vec();
        predicates.extend(steps.is_empty().then_some(StepPredicate::Last));
        let mut predicate = predicates.swap_remove(random.below(predicates.len()));
        if !tests.is_empty() && predicate != StepPredicate::All && random.percent(30) {
            predicate = StepPredicate::Chain(vec![tests[random.below(tests.len())].clone(), predicate]);
        }
        steps.push((paths[path].name.clone(), predicate));
    }
    let attribute = paths[path]
        .attributes
        .get(random.below(2 * paths[path].attributes.len() + 1))
        .map(|field| field.name.clone());
    let counts = |(_, predicate): &(_, StepPredicate)| {
        matches!(predicate.parts().last(), Some(StepPredicate::Nth(_) | StepPredicate::Last))
    };
    let is_deep = steps.last().is_some_and(|step| !counts(step)) && random.percent(25);
    let steps = if is_deep { steps.split_off(steps.len() - 1) } else { steps };
    let route = (!steps.is_empty() || attribute.is_some()).then_some(Route { steps, attribute, is_deep })?;
    let totals = [Total::Sum, Total::Min, Total::Max, Total::Least, Total::Greatest];
    let derivation = match random.below(if is_deep { 4 } else { 8 }) {
        0 => Derivation::Count(route),
        1..4 => Derivation::First(route),
        _ => Derivation::Total(random.pick(&totals), route),
    };
    assert_eq!(Derivation::parse(&derivation.to_string()).as_ref(), Some(&derivation));
    Some(derivation)
}

pub fn queries(paths: &SchemaPaths, layout: &Layout) -> Vec<Query> {
    let all = layout
        .slots
        .iter()
        .filter(|slot| slot.schema_path != SchemaPaths::DOCUMENT)
        .flat_map(|slot| slot.derived.iter().map(|derived| (slot.schema_path, &derived.derivation)));
    let query = |(path, derivation): (SchemaPathId, &Derivation)| Query {
        text: paths.exact_path(path),
        columns: match derivation {
            Derivation::Total(Total::Least, route) => {
                ["< 3", "<= 10"].map(|bound| format!("{} {bound}", Derivation::First(route.clone()))).into()
            }
            Derivation::Total(Total::Greatest, route) => {
                ["2 <", "10 <="].map(|bound| format!("{bound} {}", Derivation::First(route.clone()))).into()
            }
            Derivation::Xml | Derivation::Dewey => Vec::new(),
            _ => vec![derivation.to_string(), format!("boolean({derivation})")],
        },
        arguments: Default::default(),
        ordered: true,
    };
    all.take(6).map(query).collect()
}

/// For the columns that have a trigram index, searches for pieces of their values, short and long.
pub fn searches(random: &mut Random, paths: &SchemaPaths, layout: &Layout) -> Vec<Query> {
    let mut queries = Vec::new();
    for slot in &layout.slots {
        let (path, tables) = (&paths[slot.schema_path], &layout[slot.binding.relation].tables);
        let is_indexed =
            |column| tables.iter().flat_map(|table| &table.trigrams).any(|index| index.column == column);
        let attributes = slot.attributes.iter().filter(|attribute| attribute.name.namespace.is_empty());
        let attributes = attributes.map(|attribute| {
            (format!("@{}", attribute.name.local), Some(attribute.column), path.attribute(&attribute.name))
        });
        let derived =
            slot.derived.iter().map(|derived| (derived.derivation.to_string(), Some(derived.column), None));
        let texts =
            attributes.chain(derived).chain([(".".into(), slot.binding.text.column(), path.text.as_ref())]);
        for (text, _, field) in texts.filter(|(_, column, _)| column.is_some_and(is_indexed)) {
            let sample = field.map_or(&[][..], |field| &field.values.sample);
            let value = sample.get(random.below(sample.len().max(1))).map_or("to be", |(value, _)| value);
            let piece: String =
                value.chars().skip(random.below(2)).take(random.pick(&[0, 2, 3, 4, 9])).collect();
            let test = random.pick(&["contains", "not(contains"]);
            queries.push(Query {
                text: format!(
                    "{}[{test}({text}, $w){}]",
                    paths.exact_path(slot.schema_path),
                    if test == "contains" { "" } else { ")" }
                ),
                columns: Vec::new(),
                arguments: [("w".into(), shredwise::workload::Value::Text(piece))].into(),
                ordered: true,
            });
        }
    }
    queries.truncate(8);
    queries
}
