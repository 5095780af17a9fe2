//! Random queries with parameters, and keyed views for them.

use shredwise::engine::Arguments;
use shredwise::mapping::{Layout, Namer};
use shredwise::sql::ddl::{Index, IndexKind};
use shredwise::store::{MaterialisedView, NamedQuery};
use shredwise::translate::{KeyedView, Output, Test, ViewStorage};

use crate::answers;
use crate::queries::{self, Maker, Query};
use crate::random::Random;
use crate::tree::Forest;

/// A longer statement is slow to run after every change.
const LONGEST_FILL: usize = 30_000;

/// A query that can have a keyed view, and is quick to answer. Most have a result.
pub fn query(random: &mut Random, forest: &Forest) -> Query {
    loop {
        let (query, may_be_empty) = (attempt(random, forest), random.percent(10));
        if !query.arguments.is_empty()
            && KeyedView::of(&answers::request(&query)).is_some()
            && answers::expected(forest, &query).is_some_and(|answer| may_be_empty || !answer.rows.is_empty())
        {
            return query;
        }
    }
}

fn attempt(random: &mut Random, forest: &Forest) -> Query {
    let (root, fuel) = (random.pick(&forest.documents), random.pick(&[1, 2, 3, 4]));
    // A view that read other documents would be stale after the next load.
    let crossing = random.pick(&[0, 0, 30]);
    let mut maker = Maker { random, forest, arguments: Arguments::new(), fuel, parameters: 90, crossing };
    let (mut text, mut node) = maker.next_step(root, 80);
    text.insert_str(0, if maker.random.percent(crossing) { "collection()" } else { "" });
    for _ in 0..=maker.random.below(2) {
        maker.fuel += maker.random.below(4);
        text += &format!("[{}]", condition(&mut maker, node));
        if maker.random.percent(50) {
            let (step, next) = maker.next_step(node, 20);
            (text, node) = (text + &step, next);
        }
    }
    let mut columns = Vec::new();
    maker.parameters = 0;
    match maker.random.below(10) {
        0 | 1 => {
            text = format!("{}({text})", maker.random.pick(&["count", "count", "sum", "min", "max", "avg"]))
        }
        2..=5 => {
            for _ in 0..=maker.random.below(2) {
                maker.fuel += 2;
                columns.push(maker.scalar(node));
            }
        }
        _ => {}
    }
    let expr = queries::parse(&text);
    maker.arguments.retain(|name, _| expr.variables().contains(&name.as_str()));
    let arguments = maker.arguments;
    // A column has a parameter only for text that no literal can spell.
    columns.retain(|column| queries::parse(column).variables().is_empty());
    Query { text, columns, ordered: maker.random.percent(85), arguments }
}

/// Any condition, and now and then one of the forms that a view treats in its own way.
fn condition(maker: &mut Maker<'_>, at: usize) -> String {
    let form = maker.random.below(10);
    if form > 4 {
        return maker.condition(at);
    }
    let [one, other] = [(); 2].map(|()| maker.nodes(at).0);
    let [first, second] = [(); 2].map(|()| maker.constant_like(&one, at));
    match form {
        0 => format!("({one}) = {first} or ({one}) = {second}"),
        1 => format!("(({one}) = {first} or ({other}) = {first}) and {second} = {second}"),
        2 => format!("({one}) >= {first} and ({one}) <= {second}"),
        3 => format!("({other}) = ({one})[. = {first} or . = {second}]"),
        _ => format!("({one})[. = {first}] and not(({one}) > {second})"),
    }
}

/// The view of `query`, with a random index. `None` if `layout` cannot fill it.
pub fn view(
    random: &mut Random,
    layout: &Layout,
    query: &NamedQuery,
    namer: &mut Namer,
) -> Option<MaterialisedView> {
    let view = KeyedView::of(&query.request(&queries::namespaces()).unwrap())?;
    let rows = view.rows(layout, &query.forms, 0).ok().filter(|rows| rows.can_fill_keyed_view())?;
    let has_elements = matches!(view.output, Output::Elements);
    let is_plain =
        !has_elements || view.elements(layout, &query.forms, 0).is_ok_and(|all| all.can_fill_keyed_view());
    if !is_plain || rows.query.print(layout.dialect()).text.len() > LONGEST_FILL {
        return None;
    }
    let name = namer.plain_name(&["view", &query.name]);
    let searches: Vec<_> = view.searches().collect();
    let index = random.any(&searches).map(|(column, test)| {
        let is_of_trigrams = matches!(test, Test::Contains(_)) && view.has_one_row_a_node();
        Index {
            name: namer.plain_name(&["idx", &name, &view.columns[*column].name]),
            kind: if is_of_trigrams { IndexKind::Trigram } else { IndexKind::Plain },
            ..Index::on(&name, vec![view.columns[*column].name.clone()])
        }
    });
    let storage = ViewStorage { xml_table: has_elements.then(|| namer.plain_name(&[&name, "xml"])), index };
    Some(MaterialisedView {
        name,
        query: query.name.as_str().into(),
        digest: view.digest(),
        keyed: Some(storage),
    })
}
