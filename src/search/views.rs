//! Decides which queries read a materialised view in place of the tables, around any search.
//!
//! A view stores values a second time for one query, so it is the last resort. It is taken where it beats the best
//! design without it clearly, or where the query would otherwise need SQL that no person would read. The search is then
//! run again for the other queries, so that no column or index stays that only such a query needed.

use super::evaluate::{CostedDesign, Evaluator, IndexChoice};
use super::strategies::SearchHistory;
use super::{Step, StepCause};
use crate::Result;
use crate::cost::Statement;
use crate::mapping::moves::Move;
use crate::mapping::{Derivation, NodePath};

/// A view must make its query this many times faster, and save this share of the workload's cost.
const CLEAR_WIN: f64 = 1.5;
const MIN_SAVING: f64 = 0.05;
/// Large answers may dominate that cost on any design. So a view is also taken if it makes this share of the operations
/// this many times faster.
const FREQUENT: f64 = 0.1;
const CLEAR_WIN_IF_FREQUENT: f64 = 2.0;
/// In either case it must save more than it costs to ask at all: the engine's price for that, and these nanoseconds in a
/// client.
const CLIENT_OVERHEAD: f64 = 5000.0;
/// A statement of more bytes than this, without its comments, is too long to review.
const LONGEST_READABLE: usize = 3000;
/// The view that replaces it may be this many times slower, which is within the error of the estimates.
const TOLERANCE: f64 = 1.25;
/// A view that does not fit is worth another search if it would save this share of the cost.
const WORTH_MAKING_ROOM: f64 = 0.25;
/// Filling one view may take about as long as a load: these nanoseconds for each byte of XML, and for each element.
const FILL_PER_BYTE: f64 = 10.0;
const FILL_PER_ELEMENT: f64 = 1500.0;
/// A fill of fewer nanoseconds than this is never too slow.
const QUICK_FILL: f64 = 1e7;

/// What is tried for a query, in this order. Leaf elements that are kept as XML text too need no view.
#[derive(Clone, Copy)]
enum Remedy {
    XmlText,
    View,
}

/// Runs `search` from `start`. It is run a second time only if `may_repeat`.
pub fn search_with_views(
    evaluator: &Evaluator<'_>,
    start: CostedDesign,
    may_repeat: bool,
    search: &dyn Fn(CostedDesign) -> Result<SearchHistory>,
) -> Result<SearchHistory> {
    if !evaluator.input.workload.stores_answers {
        return search(start);
    }
    // No move takes away the branches into general storage, and they make every candidate slow to cost.
    let mut before = SearchHistory::new(start);
    add_views(evaluator, &mut before, |statement| {
        is_unreadable(statement) && statement.reads_general_storage
    })?;
    let (mapping, indexes) = (before.best.candidate.mapping.clone(), before.best.costing.indexes.clone());
    let mut first = search(before.best)?.after(&before.steps);
    let added = add_views(evaluator, &mut first, |_| true)?;
    let search_with = |moves: &[Move]| {
        let mut again = SearchHistory::new(evaluator.design(mapping.clone(), IndexChoice::Tuned(&indexes))?);
        again.steps = before.steps.clone();
        for change in moves {
            if let Some((step, design)) = with_move(evaluator, &again.best, change.clone())? {
                again.steps.push(step);
                again.best = design;
            }
        }
        search(again.best).map(|history| history.after(&again.steps))
    };
    // The first search may have spent on smaller gains the space that a view needs.
    let with_crowded_out = crowded_out(evaluator, &first.best).map(|view| [&added[..], &[view]].concat());
    let tries =
        [(with_crowded_out, 1.0 - MIN_SAVING), ((!added.is_empty()).then_some(added), 1.0 + MIN_SAVING)];
    for (moves, allowed) in tries {
        let Some(moves) = moves.filter(|_| may_repeat && !evaluator.deadline.has_passed()) else { continue };
        let second = search_with(&moves)?;
        if evaluator.order(second.best.costing.score, first.best.costing.score.scaled(allowed)).is_le() {
            return Ok(second);
        }
    }
    Ok(first)
}

/// The keyed view that would save most, among those for which the design has left no room. It must save
/// [`WORTH_MAKING_ROOM`] of the cost, and fit beside the starting design.
fn crowded_out(evaluator: &Evaluator<'_>, design: &CostedDesign) -> Option<Move> {
    let (input, score) = (evaluator.input, design.costing.score);
    let open = (0..input.requests.len()).filter(|query| !design.candidate.views.contains(query));
    let savings = open.filter(|&query| is_promising(evaluator, design, query)).filter_map(|query| {
        let view =
            evaluator.keyed_view(query).filter(|_| !input.workload.queries[query].parameters.is_empty())?;
        let saving = (design.costing.queries[query].1.nanoseconds - view.read) * evaluator.weights[query];
        let needs_room = score.bytes + view.bytes > input.space_limit() && view.bytes < input.spare_bytes();
        (needs_room && saving >= WORTH_MAKING_ROOM * score.cost).then_some((query, saving))
    });
    let (query, _) = savings.max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(Move::Materialise(input.workload.queries[query].name.as_str().into()))
}

/// Gives a view to each query that earns one and whose statement is `wanted`, the most costly query first. Returns
/// the moves.
fn add_views(
    evaluator: &Evaluator<'_>,
    history: &mut SearchHistory,
    wanted: impl Fn(&Statement) -> bool,
) -> Result<Vec<Move>> {
    let weighted =
        |query: usize| history.best.costing.queries[query].1.nanoseconds * evaluator.weights[query];
    let mut queries: Vec<usize> = (0..evaluator.input.requests.len()).collect();
    queries.sort_by(|&a, &b| weighted(b).total_cmp(&weighted(a)));
    let mut added = Vec::new();
    let tries = queries.into_iter().flat_map(|query| [(query, Remedy::XmlText), (query, Remedy::View)]);
    for (query, remedy) in tries.take_while(|_| !evaluator.deadline.has_passed()) {
        let (current, input) = (&history.best, evaluator.input);
        let statement = current.statement(query);
        if current.candidate.views.contains(&query) || !wanted(statement) {
            continue;
        }
        let change = match remedy {
            Remedy::XmlText if statement.rebuilds_leaves && !statement.reads_general_storage => Move::Derive(
                NodePath::elements(&input.paths.select(&input.requests[query].expr)),
                Derivation::Xml,
            ),
            Remedy::View if is_promising(evaluator, current, query) => {
                Move::Materialise(input.workload.queries[query].name.as_str().into())
            }
            _ => continue,
        };
        let Some((step, design)) = with_move(evaluator, current, change.clone())? else { continue };
        let (before, (was, is)) = (current.costing.score, step.queries[query]);
        let is_affordable =
            |factor: f64| evaluator.order(design.costing.score, before.scaled(factor)).is_lt();
        let migration = evaluator.migration_cost(current, &design);
        let wins = is_clear_win(evaluator, current, query, is + migration / evaluator.weights[query])
            && is_affordable(1.0);
        let is_easier_to_read = is_unreadable(statement)
            && is <= TOLERANCE * was
            && is_affordable(1.0 + MIN_SAVING)
            && migration <= 0.0;
        if wins || is_easier_to_read {
            history.advance(step, design);
            added.push(change);
        }
    }
    Ok(added)
}

/// Whether it would be a clear win if the query took only `nanoseconds`.
fn is_clear_win(evaluator: &Evaluator<'_>, current: &CostedDesign, query: usize, nanoseconds: f64) -> bool {
    let (cost, weight) = (current.costing.queries[query].1.nanoseconds, evaluator.weights[query]);
    let saves_much = (cost - nanoseconds) * weight >= MIN_SAVING * current.costing.score.cost;
    let is_frequent_win = cost >= CLEAR_WIN_IF_FREQUENT * nanoseconds && weight >= FREQUENT;
    cost - nanoseconds >= CLIENT_OVERHEAD + evaluator.prices.statement + evaluator.prices.round_trip
        && (cost >= CLEAR_WIN * nanoseconds && saves_much || is_frequent_win)
}

/// Whether the view is worth the work of choosing the indexes again.
fn is_promising(evaluator: &Evaluator<'_>, current: &CostedDesign, query: usize) -> bool {
    let (statement, cost) = (current.statement(query), current.costing.queries[query].1.nanoseconds);
    let is_wanted = |read: f64| {
        is_clear_win(evaluator, current, query, read) || is_unreadable(statement) && read <= TOLERANCE * cost
    };
    // The search itself tries the views of queries without parameters, for speed.
    if evaluator.input.workload.queries[query].parameters.is_empty() {
        return is_unreadable(statement);
    }
    is_wanted(statement.floor(&evaluator.prices))
        && evaluator
            .keyed_view(query)
            .is_some_and(|view| is_wanted(view.read) && view.fill <= longest_fill(evaluator))
}

fn longest_fill(evaluator: &Evaluator<'_>) -> f64 {
    let input = evaluator.input;
    let elements =
        input.paths.elements().map(|path| input.paths[path].count).sum::<f64>() * input.workload.scale;
    (FILL_PER_BYTE * input.xml_bytes() + FILL_PER_ELEMENT * elements).max(QUICK_FILL)
}

/// `None` if the move is impossible on these tables, or the user's annotated schema rules it out.
fn with_move(
    evaluator: &Evaluator<'_>,
    current: &CostedDesign,
    change: Move,
) -> Result<Option<(Step, CostedDesign)>> {
    let input = evaluator.input;
    let Some(mapping) = change.apply(&input.paths, &current.candidate.mapping) else { return Ok(None) };
    evaluator.count();
    let design = evaluator.try_design(mapping, IndexChoice::Tuned(&current.costing.indexes))?;
    Ok(design.map(|design| {
        let description = change.describe(&input.paths);
        let step = Step::between(StepCause::Move(change), description, current, &design);
        (Step { candidates: Some(evaluator.mappings_costed()), ..step }, design)
    }))
}

/// Whether the statement is too long, or gives leaf elements as rows that a client must decode.
fn is_unreadable(statement: &Statement) -> bool {
    statement.rebuilds_leaves || !statement.is_written && statement.printed.code_length() > LONGEST_READABLE
}
