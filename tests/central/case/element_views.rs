//! Holds the element views to the documents: their rows, their five fixed columns, and every column that
//! `xml_columns` lists, whose path the independent evaluator follows.

use std::collections::{BTreeMap, BTreeSet};

use shredwise::engine::{Access, Arguments, Database, Target};
use shredwise::mapping::{ElementColumn, ElementView, Layout, NodeName, Target as Wanted};
use shredwise::schema::Typed;
use shredwise::sql::{Datum, Printed, quote};
use shredwise::store::{Design, Store};
use shredwise::translate::Gap;
use shredwise::xpath::{self, Axis};

use crate::oracle::{Focus, Oracle, Value};
use crate::tree::{Forest, Sort};

type Fallible<T = ()> = Result<T, String>;

/// Numbers are equal whether they come as integers or as doubles.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Null,
    Integer(i64),
    Fraction(f64),
    Text(String),
}

/// Checks every view, and returns how many of them had rows and lacked nothing. The first `sampled` documents were the
/// sample.
pub fn check(target: &Target, forest: &Forest, sampled: usize) -> Fallible<usize> {
    let design = Store::open(target).map_err(|error| error.to_string())?.design().clone();
    let catalogue = design.element_views.as_deref().ok_or("the database has no element views")?;
    let database = &mut *target.open(Access::Read).map_err(|error| error.to_string())?;

    let end = forest.documents.get(sampled).copied().unwrap_or(forest.nodes.len());
    let is_named = |node: &&crate::tree::Node| matches!(node.sort, Sort::Element | Sort::Attribute);
    for parent in forest.nodes[..end].iter().filter(is_named).filter_map(|node| node.parent) {
        if forest.nodes[parent].sort == Sort::Element
            && !catalogue.views.iter().any(|view| is_of(view, forest, parent))
        {
            return Err(format!("<{}> has no view", forest.nodes[parent].written));
        }
    }
    let gaps = design.element_views_sql().gaps;
    check_gaps(&design, &gaps)?;
    let documents = rows(database, "SELECT xml_id, name FROM xml_document ORDER BY xml_id")?;
    let mut paths = BTreeMap::new();
    for row in rows(database, "SELECT view_name, column_name, path FROM xml_columns WHERE path IS NOT NULL")?
    {
        let [Cell::Text(view), Cell::Text(column), Cell::Text(path)] = &row[..] else {
            unreachable!("{row:?}")
        };
        paths.insert((view.clone(), column.clone()), xpath::parse(path, &BTreeMap::new()).unwrap());
    }

    let mut whole = 0;
    for view in &catalogue.views {
        let gaps: BTreeSet<Option<&str>> =
            gaps.iter().filter(|gap| gap.view == view.name).map(|gap| gap.column.as_deref()).collect();
        let found = rows(database, &format!("SELECT * FROM {} ORDER BY xml_id", quote(&view.name)))?;
        let mut found = found.into_iter().peekable();
        whole += usize::from(gaps.is_empty() && found.peek().is_some());
        for node in (0..forest.nodes.len()).filter(|&node| is_of(view, forest, node)) {
            let mut wanted = structure(forest, node, &documents);
            let Some(row) = found.next_if(|row| row[0] == wanted[0]) else {
                if gaps.contains(&None) {
                    continue;
                }
                return Err(format!("{} lacks the row {wanted:?}", view.name));
            };
            for column in &view.columns {
                let path = &paths[&(view.name.to_string(), column.name.to_string())];
                let value = Oracle::new(forest, &Arguments::new()).value(path, Focus::on(node));
                let is_excused = gaps.contains(&Some(&*column.name))
                    && (row[wanted.len()] == Cell::Null || column.target == Wanted::Presence);
                wanted.push(match is_excused {
                    true => row[wanted.len()].clone(),
                    false => cell(&design.layout, (view, column), forest, value),
                });
            }
            if row != wanted {
                return Err(format!("{} has\n{row:?} for\n{wanted:?}\n{view:?}", view.name));
            }
        }
        if let Some(row) = found.next() {
            return Err(format!("{} has the extra row {row:?}", view.name));
        }
    }
    Ok(whole)
}

pub fn rows(database: &mut dyn Database, sql: &str) -> Fallible<Vec<Vec<Cell>>> {
    let (statement, mut rows) = (Printed { text: sql.into(), parameters: Vec::new() }, Vec::new());
    let cell = |datum: &Datum<'_>| match *datum {
        Datum::Null => Cell::Null,
        Datum::Integer(number) => Cell::Integer(number),
        Datum::Number(value) => number(value),
        Datum::Text(text) => Cell::Text(text.into()),
    };
    let mut keep = |row: &[Datum<'_>]| {
        rows.push(row.iter().map(cell).collect());
        Ok(())
    };
    database.query(&statement, &Arguments::new(), &mut keep).map_err(|error| format!("{sql}: {error}"))?;
    Ok(rows)
}

/// Only XML text and compression may keep a value from a view.
fn check_gaps(design: &Design, gaps: &[Gap]) -> Fallible {
    let is_explained = |layout: &Layout, gap: &Gap| match gap.is_compressed {
        true => {
            layout.relations.iter().flat_map(|relation| &relation.columns).any(|column| column.is_compressed)
        }
        false => layout.slots.iter().any(|slot| slot.packed.is_some()),
    };
    let odd = gaps.iter().find(|gap| !design.layout.versions().any(|layout| is_explained(layout, gap)));
    odd.map_or(Ok(()), |gap| Err(format!("there is no reason for {gap:?}")))
}

fn is_of(view: &ElementView, forest: &Forest, node: usize) -> bool {
    let node = &forest.nodes[node];
    node.sort == Sort::Element
        && node.local == *view.element.local
        && node.namespace == *view.element.namespace
}

/// The five columns of every view. Attributes have no numbers, and neither has text without siblings.
fn structure(forest: &Forest, node: usize, documents: &[Vec<Cell>]) -> Vec<Cell> {
    let root = forest.root(node);
    let document = &documents[forest.documents.iter().position(|&other| other == root).unwrap()];
    let Cell::Integer(first) = document[0] else { unreachable!("{document:?}") };
    let is_numbered = |&other: &usize| match forest.nodes[other].sort {
        Sort::Attribute => false,
        Sort::Text => forest.axis(forest.nodes[other].parent.unwrap(), Axis::Child).len() > 1,
        _ => true,
    };
    let last_before = |end: usize| Cell::Integer(first - 1 + (root..end).filter(is_numbered).count() as i64);
    let parent = forest.nodes[node].parent.filter(|&parent| parent != root);
    let lineage = forest.axis(node, Axis::AncestorOrSelf).into_iter().rev().skip(1);
    vec![
        last_before(node + 1),
        last_before(forest.nodes[node].end),
        parent.map_or(Cell::Null, |parent| last_before(parent + 1)),
        document[1].clone(),
        Cell::Text(lineage.map(|above| format!("/{}", forest.nodes[above].local)).collect()),
    ]
}

/// What a table's column of this type has for the first node.
fn cell(
    layout: &Layout,
    (view, column): (&ElementView, &ElementColumn),
    forest: &Forest,
    value: Value,
) -> Cell {
    let text = match value {
        Value::Boolean(is_there) => return Cell::Integer(is_there.into()),
        Value::Nodes(nodes) if !nodes.is_empty() => forest.string(nodes[0]),
        _ => return Cell::Null,
    };
    let name = match &column.target {
        Wanted::Attribute(name) => NodeName::Attribute(&name.local),
        _ => NodeName::Element(&column.steps.last().unwrap_or(&view.element).local),
    };
    let value_type = layout.capabilities().stored_type(column.value_type);
    let is_strict =
        layout.capabilities().has_strict_types && value_type == shredwise::schema::ValueType::Integer;
    match value_type.read(&text, layout.numerals(Some(name))).value {
        None => Cell::Null,
        Some(Typed::Number(_)) if is_strict => Cell::Null,
        Some(Typed::Number(value)) => number(value),
        Some(Typed::Text(text)) => Cell::Text(text.into()),
        Some(Typed::Integer(value) | Typed::Timestamp(value)) => Cell::Integer(value),
        Some(Typed::Boolean(value)) => Cell::Integer(value.into()),
        Some(Typed::Date(days)) => Cell::Integer(days.into()),
    }
}

fn number(value: f64) -> Cell {
    if value.fract() == 0.0 && value.abs() < 1e18 {
        Cell::Integer(value as i64)
    } else {
        Cell::Fraction(value)
    }
}
