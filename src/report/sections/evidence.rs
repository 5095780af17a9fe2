//! Finds where the sample does not support the design: queries that match nothing, values that break their type, and
//! a schema of which it shows little.

use std::collections::{BTreeMap, BTreeSet};

use indicatif::HumanCount;

use crate::mapping::{Column, ColumnId, Field, NodePath, NodePaths, Role, SchemaPaths};
use crate::report::text::figures::{counted, shortened};
use crate::schema::read_number;
use crate::search::Advice;
use crate::sql::Numerals;
use crate::workload::{Query, Value};
use crate::xpath::{Axis, Comparison, Expr, Function, NodeTest, Path, Start, Step};

/// This many paths with ill-typed values are named, and the rest are counted.
const ILL_TYPED_SHOWN: usize = 5;
const VALUE_SHOWN: usize = 40;
/// A sample is narrow if more than this share of the schema's element names have no place in the design.
const NARROW: f64 = 0.5;

/// One sentence for each query that the schema allows but that certainly matches nothing in the sample.
pub fn empty_queries(Advice { input, chosen, .. }: &Advice) -> Vec<String> {
    let queries = input.workload.queries.iter().zip(&chosen.queries);
    let possible = queries
        .filter(|(query, cost)| query.sql.is_none() && !input.profile.assumed && !cost.translation.is_empty);
    let describe = |(query, _): (&Query, _)| {
        let lack = SampleCheck { paths: &input.paths, query }.lack(&query.expr, &NodePaths::new())?;
        Some(format!(
            "The query {} matches nothing in the sample, which has {lack}. Its cost is a guess.",
            query.name
        ))
    };
    possible.filter_map(describe).collect()
}

/// A sentence for each path with a known value that its typed column cannot hold.
pub fn ill_typed_values(Advice { input, chosen, .. }: &Advice) -> Vec<String> {
    let mut found = BTreeMap::new();
    for slot in chosen.layout.slots.iter().filter(|slot| slot.role == Role::Element) {
        let (path, relation) = (&input.paths[slot.schema_path], &chosen.layout[slot.binding.relation]);
        let text = path
            .text
            .as_ref()
            .zip(slot.binding.text.column())
            .map(|column| (path.display.to_string(), column));
        let attributes = slot.attributes.iter().filter_map(|attribute| {
            Some((
                format!("{}/@{}", path.display, attribute.name.local),
                (path.attribute(&attribute.name)?, attribute.column),
            ))
        });
        for (display, (Field { values, .. }, column)) in text.into_iter().chain(attributes) {
            let Column { value_type, numerals, .. } = relation[column];
            let known = values.frequent.iter().filter(|(_, count)| **count > 0.0).map(|(text, _)| text);
            let known = known.chain(values.sample.iter().map(|(text, _)| text));
            let odd = known
                .filter(|text| !text.trim().is_empty() && value_type.read(text, numerals).value.is_none());
            let Some(example) = odd.min() else { continue };
            let sentence = format!(
                "Some values of {display}, such as \"{}\", break the type {value_type}. Their column is NULL, and {} keeps their text.",
                shortened(example, VALUE_SHOWN),
                relation[ColumnId::SPELLINGS].name,
            );
            found.insert(display, sentence);
        }
    }
    let more = found.len().saturating_sub(ILL_TYPED_SHOWN);
    let more = (more > 0).then(|| format!("Further paths with values that break their type: {more}."));
    found.into_values().take(ILL_TYPED_SHOWN).chain(more).collect()
}

/// A sentence if most of the elements that the sample's roots may contain would go to general storage. A small schema
/// is mapped whole, so this happens only with a large one.
pub fn narrow_sample(Advice { input, .. }: &Advice) -> Option<String> {
    let paths = &input.paths;
    let elements = || paths.elements().map(|path| &paths[path]);
    let mut pending: Vec<_> = elements().filter(|path| path.count > 0.0).map(|path| path.type_id).collect();
    let (mut seen, mut allowed) = (BTreeSet::new(), BTreeSet::new());
    while let Some(type_id) = pending.pop() {
        for child in paths.schema[type_id].children.iter().filter(|_| !seen.contains(&type_id.0)) {
            allowed.insert(&child.name);
            pending.push(child.type_id);
        }
        seen.insert(type_id.0);
    }
    let mapped: BTreeSet<_> = elements().map(|path| &path.name).collect();
    let lacking = allowed.difference(&mapped).count();
    (!input.profile.assumed && lacking as f64 > NARROW * allowed.len() as f64).then(|| {
        format!(
            "The sample is narrow for its schema: it lacks {} of the {} that its documents may have. Such elements \
             will go to general storage, where queries are slower. Add documents from every source that you expect.",
            HumanCount(lacking as u64),
            counted(allowed.len() as u64, "element name")
        )
    })
}

/// Proves from the profile that a query matches nothing in the sample, where it can.
struct SampleCheck<'a> {
    paths: &'a SchemaPaths,
    query: &'a Query,
}

impl SampleCheck<'_> {
    /// Describes something that the sample lacks and without which `expr` is empty or false at `context`.
    fn lack(&self, expr: &Expr, context: &NodePaths) -> Option<String> {
        match expr {
            Expr::Call(Function::Count | Function::Sum, operand) if context.is_empty() => {
                self.lack(&operand[0], context)
            }
            Expr::And(parts) => parts.iter().find_map(|part| self.lack(part, context)),
            Expr::Path(path) => self.follow(path, context).err(),
            Expr::Compare(Comparison::Equal, operand, value) => {
                let Expr::Path(path) = &**operand else { return None };
                let sought = self.sought(value)?;
                let nodes = match self.follow(path, context) {
                    Ok(nodes) => nodes,
                    Err(lack) => return Some(lack),
                };
                let mut sampled = nodes.iter().filter(|node| self.is_sampled(node)).peekable();
                let path = self.path(sampled.peek()?);
                let values: Vec<_> =
                    sought.iter().map(|value| shortened(&value.to_string(), VALUE_SHOWN)).collect();
                (sampled.all(|node| sought.iter().all(|value| self.is_absent(node, value))))
                    .then(|| format!("no {path} with the value {}", values.join(" or ")))
            }
            _ => None,
        }
    }

    /// The nodes that the XPath leads to, or none if that is unknown. The error describes what the sample lacks.
    fn follow(&self, path: &Path, context: &NodePaths) -> Result<NodePaths, String> {
        use Axis::{Attribute, Child, Descendant, DescendantOrSelf, Itself};
        let mut nodes = match path.start {
            Start::Root => NodePath::document(),
            Start::Context => context.clone(),
            Start::Filter(..) if path.start.is_absolute() => NodePath::document(),
            Start::Filter(..) => NodePaths::new(),
        };
        for step in &path.steps {
            let Step::Axis { axis: Attribute | Child | Descendant | DescendantOrSelf | Itself, test, .. } =
                step
            else {
                return Ok(NodePaths::new());
            };
            // Text, comments and instructions have no schema paths.
            if *test == NodeTest::Node && matches!(step, Step::Axis { axis: Child | Descendant, .. }) {
                return Ok(NodePaths::new());
            }
            let alone = Expr::Path(Path { start: Start::Context, steps: vec![step.clone()] });
            nodes = self.paths.trace(&alone, &nodes, &mut |_| {});
            let Some(first) = nodes.first() else { break };
            if !nodes.iter().any(|node| self.is_sampled(node)) {
                return Err(format!("no {}", self.path(first)));
            }
            if let Some(lack) = step.predicates().iter().find_map(|predicate| self.lack(predicate, &nodes)) {
                return Err(lack);
            }
        }
        Ok(nodes)
    }

    fn sought(&self, value: &Expr) -> Option<Vec<Value>> {
        match value {
            Expr::Literal(text) => Some(vec![Value::Text(text.clone())]),
            Expr::Number(number) => Some(vec![Value::Number(*number)]),
            Expr::Variable(name) => {
                Some(self.query.parameters.iter().find(|parameter| parameter.name == *name)?.typical.clone())
            }
            _ => None,
        }
    }

    fn is_sampled(&self, node: &NodePath) -> bool {
        let path = &self.paths[node.path];
        let count = node.attribute.map_or(path.count, |index| path.attributes[index].values.count);
        count > 0.0 || node.path == SchemaPaths::DOCUMENT
    }

    /// Whether the sample certainly lacks `value` at `node`. That is known only if the profile counted every value.
    fn is_absent(&self, node: &NodePath, value: &Value) -> bool {
        let path = &self.paths[node.path];
        let text =
            path.text.as_ref().filter(|field| path.links.is_empty() && field.values.count >= path.count);
        let Some(Field { values, .. }) = node.attribute.map_or(text, |index| path.attributes.get(index))
        else {
            return false;
        };
        let equals = |text: &str| match value {
            Value::Text(sought) => text == sought,
            number => read_number(text, Numerals::Declared) == number.as_number(),
        };
        values.frequent.values().sum::<f64>() >= values.count
            && !values.frequent.iter().any(|(text, &count)| count > 0.0 && equals(text))
    }

    fn path(&self, node: &NodePath) -> String {
        let path = &self.paths[node.path];
        let attribute = node.attribute.map(|index| format!("/@{}", path.attributes[index].name.local));
        format!("{}{}", path.display, attribute.unwrap_or_default())
    }
}
