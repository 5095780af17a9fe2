//! Prices a plan that PostgreSQL made for the sample, in nanoseconds at the size of production.
//!
//! Scans grow with the data and look-ups do not, so the plan's total cost cannot be scaled as a whole. Instead, the
//! planner's cardinality for each node is scaled separately, and charged by the kind of node. A search for a value
//! returns at least as many rows as our statistics predict. Parallel workers are ignored.

use std::collections::BTreeMap;

use super::plan::PlanNode;
use crate::engine::postgres::prices::{self, NodePrices, WIDEST_ROW};
use crate::engine::{Production, SourceEstimate, TableSize};

/// At most this many operations of a filter are charged. The rest are for rare rows, or are short-circuited.
const MAX_OPERATIONS: usize = 8;
/// The rows of a table inside one element, for when the number of such elements is unknown.
const INSIDE: f64 = 10.0;
/// In the planner's default units: the first pages of an index scan, and each further row.
const FIRST_PAGES: f64 = 8.0;
const VISITED_ROW: f64 = 0.04;

/// The cost of `plan`. Our estimate of the result's cardinality determines how often the subqueries in its columns run,
/// because the planner cannot estimate `contains()` or id ranges.
pub fn price<'a>(plan: &'a PlanNode, production: &Production<'_>) -> f64 {
    let Production { tables: sizes, sources, result_rows: rows, .. } = production;
    let prices = &NodePrices::new(&production.prices.units.unwrap_or_else(prices::built_in));
    let size_of = |node: &'a PlanNode| Some((&*node.alias, *sizes.get(node.table.as_deref()?)?));
    let sizes_by_alias = &plan.nodes().filter_map(size_of).collect();
    let growth = sizes.values().map(|size| size.growth()).fold(1.0, f64::max);
    let priced = |results| {
        Pricer { prices, sizes: sizes_by_alias, sources, growth, results, ctes: BTreeMap::new() }.node(plan)
    };
    let flow = priced(rows.max(1.0) / priced(1.0).rows.max(1.0));
    flow.once + flow.run()
}

struct Pricer<'a> {
    prices: &'a NodePrices,
    /// These two are by alias.
    sizes: &'a BTreeMap<&'a str, TableSize>,
    sources: &'a BTreeMap<&'a str, SourceEstimate>,
    /// How many times larger production is than the sample.
    growth: f64,
    /// Our result cardinality divided by the planner's. It is 1 inside a subquery.
    results: f64,
    ctes: BTreeMap<&'a str, NodeCost>,
}

/// The cost and the cardinality of a plan node in production.
#[derive(Debug, Clone, Copy, Default)]
struct NodeCost {
    /// The cost that is paid once, however often the node runs.
    once: f64,
    /// The cost of each run, before the first row and after it.
    start: f64,
    rest: f64,
    rows: f64,
    /// The planner's cardinality on the sample.
    sampled: f64,
    /// `rows` divided by `sampled`. It is below 1 where we know that the planner expects too many.
    growth: f64,
}

impl NodeCost {
    fn run(self) -> f64 {
        self.start + self.rest
    }

    /// The cost of a run that ends at its first row.
    fn first_row(self) -> f64 {
        self.start + self.rest / self.rows.max(1.0)
    }
}

impl<'a> Pricer<'a> {
    fn node(&mut self, node: &'a PlanNode) -> NodeCost {
        let (mut inputs, mut subplans) = (Vec::new(), Vec::new());
        for child in &node.children {
            let results = self.results;
            self.results = if child.subplan.is_some() { 1.0 } else { results };
            let flow = self.node(child);
            self.results = results;
            match &child.subplan {
                Some(name) => {
                    self.ctes.extend(name.strip_prefix("CTE ").map(|name| (name, flow)));
                    subplans.push((name, child.relationship == "InitPlan", flow));
                }
                None => inputs.push(flow),
            }
        }
        let size = self.sizes.get(&*node.alias).filter(|_| node.table.is_some());
        let source = self.sources.get(&*node.alias).copied().unwrap_or_default();
        let (mut flow, tested) = match (size, &inputs[..]) {
            (Some(&size), _) => {
                scan(self.prices, node, size, self.inside(node, size), least_rows(node, source))
            }
            (None, &[outer, inner]) if !node.join_type.is_empty() => self.join(node, outer, inner),
            _ => self.other(node, &inputs),
        };
        if let Some(rows) =
            size.and_then(|size| source.matching_rows.or(Some(size.rows))).filter(|&rows| rows < 1.0)
        {
            flow.growth = rows / node.rows.max(1.0);
        }
        (flow.rows, flow.sampled) = (node.rows * flow.growth, node.rows);
        flow.once += self.prices.node + inputs.iter().map(|input| input.once).sum::<f64>();
        let tests = [&*node.filter, &node.join_filter].concat();
        let operations = self.prices.operation * tests.matches('(').count().min(MAX_OPERATIONS) as f64;
        // The plan's text does not tell which of its calls are slow, or which are seldom reached.
        flow.rest +=
            tested * if node.filter.is_empty() { operations } else { operations.max(source.testing) };
        for (name, is_initial, inner) in subplans {
            let inner = NodeCost { start: inner.start + self.prices.rescan, ..inner };
            flow.once += inner.once;
            if name.starts_with("CTE ") || tests.contains(&format!("hashed {name})")) {
                flow.once += inner.run() + inner.rows * self.prices.hash;
            } else if is_initial {
                flow.start += inner.run();
            } else if node.join_keys.contains(&format!("{name})")) {
                // A key is computed for each probe, and again for each match.
                flow.rest += inner.run() * (inputs.first().map_or(0.0, |outer| outer.rows) + flow.rows);
            } else if node.kind == "Hash" {
                flow.start += inner.run() * flow.rows;
            } else if tests.contains(&format!("{name})")) {
                // A subquery is tested last, on the rows that the other conditions have kept.
                flow.rest += inner.first_row()
                    * if tests.contains(" AND ") { (tested * flow.rows).sqrt() } else { tested };
            } else {
                flow.rest += inner.run() * flow.rows * self.results;
            }
        }
        flow
    }

    /// For a scan of the id range inside an element, its cardinality on the sample. The planner assumes a fixed share
    /// of the table, but in fact the table's rows are divided among the elements.
    fn inside(&self, node: &PlanNode, size: TableSize) -> Option<f64> {
        let condition = node.index_condition.as_ref()?;
        let (_, start) = condition.split_once("(xml_id >").filter(|_| condition.contains("(xml_id <"))?;
        let alias = start.split_once('.')?.0.rsplit(['(', ' ']).next()?.trim_matches('"');
        Some(self.sizes.get(alias).map_or(INSIDE, |owners| size.sampled / owners.sampled.max(1.0)))
    }

    /// For a step to the parent or the children that tests only their path, all the rows on that path. The planner takes
    /// the path to be independent of the outer row's, so it expects a few such steps to leave nothing.
    fn path_rows(&self, step: &PlanNode) -> Option<f64> {
        let key = step.index_condition.as_ref()?;
        let is_step = ["(xml_id = ", "(xml_parent = "].iter().any(|start| key.starts_with(start));
        let tests_only_path = step.filter.is_empty() || step.filter.starts_with("(xml_path = ");
        let rows = self.sources.get(&*step.alias).and_then(|source| source.matching_rows);
        rows.or(self.sizes.get(&*step.alias).map(|size| size.rows)).filter(|_| is_step && tests_only_path)
    }

    /// Prices a join. Like `scan` and `other`, it also returns the number of rows that the node's filters test.
    fn join(&self, node: &PlanNode, outer: NodeCost, inner: NodeCost) -> (NodeCost, f64) {
        let looped = node
            .children
            .iter()
            .rfind(|child| child.subplan.is_none())
            .filter(|_| node.kind == "Nested Loop");
        let is_sought =
            looped.is_some_and(|inner| inner.kind != "Materialize" && node.join_filter.is_empty());
        let [outer_growth, inner_growth] = [outer, inner].map(|input| input.growth.max(1.0));
        let growth = match &*node.join_type {
            "Left" | "Anti" => outer.growth,
            "Right" | "Right Anti" => inner.growth,
            _ => {
                // Unless one input is searched for the rows of the other, the selectivity falls as the data grows.
                let growth = outer_growth * inner_growth / if is_sought { 1.0 } else { self.growth };
                let growth = growth.clamp(1.0, outer_growth.max(inner_growth).max(self.growth));
                growth * outer.growth.min(1.0) * inner.growth.min(1.0)
            }
        };
        // A subquery as a join key finds one match for each row, although the planner expects hardly any.
        let selected_records =
            if node.join_keys.contains("SubPlan") { outer.rows.min(inner.rows) } else { 0.0 };
        let along_path =
            looped.filter(|_| is_sought && node.join_type == "Inner").and_then(|inner| self.path_rows(inner));
        let least_rows = along_path.map_or(selected_records, |rows| rows.min(outer.rows));
        let growth = growth.max(least_rows / node.rows.max(1.0));
        let (made, flow) =
            (node.rows * growth, NodeCost { growth, start: outer.start, ..NodeCost::default() });
        let rest = outer.rest + made * self.prices.row;
        match looped {
            None => (
                NodeCost {
                    start: flow.start + inner.run(),
                    rest: rest + outer.rows * self.prices.probe,
                    ..flow
                },
                made,
            ),
            Some(kept) if kept.kind == "Materialize" => {
                let pairs = outer.rows * inner.rows;
                (NodeCost { rest: rest + inner.run() + pairs * self.prices.row, ..flow }, pairs)
            }
            Some(_) if node.join_filter.is_empty() && matches!(&*node.join_type, "Semi" | "Anti") => {
                (NodeCost { rest: rest + outer.rows * inner.first_row(), ..flow }, made)
            }
            Some(_) => (NodeCost { rest: rest + outer.rows * inner.run(), ..flow }, outer.rows * inner.rows),
        }
    }

    fn other(&self, node: &PlanNode, inputs: &[NodeCost]) -> (NodeCost, f64) {
        let cte = self.ctes.get(&*node.cte).map(|flow| [NodeCost { start: 0.0, rest: 0.0, ..*flow }]);
        let inputs = cte.as_ref().map_or(inputs, |only| only);
        let sum = |part: fn(&NodeCost) -> f64| inputs.iter().map(part).sum::<f64>();
        let (start, rest, rows) = (sum(|flow| flow.start), sum(|flow| flow.rest), sum(|flow| flow.rows));
        let sampled = sum(|flow| flow.sampled);
        let growth = if sampled > 0.0 { rows / sampled } else { 1.0 };
        let blocking =
            |each: f64, growth| NodeCost { start: start + rest + rows * each, growth, ..NodeCost::default() };
        let flow = match (&*node.kind, &*node.strategy) {
            ("Sort", _) => {
                let flow = blocking(self.prices.row + self.prices.sort_level * (rows + 1.0).log2(), growth);
                NodeCost { start: flow.start + self.prices.sort, ..flow }
            }
            ("Hash", _) | (_, "Hashed") => blocking(self.prices.hash, growth),
            ("Aggregate", "Plain") => blocking(self.prices.row, 1.0),
            ("Limit", _) => NodeCost {
                start,
                rest: rest * node.rows / rows.max(1.0),
                growth: growth.min(1.0),
                ..NodeCost::default()
            },
            _ => NodeCost { start, rest: rest + rows * self.prices.row, growth, ..NodeCost::default() },
        };
        (flow, rows)
    }
}

/// A lower bound on a scan's cardinality. It is zero for a parameterised scan, which depends on an outer row.
fn least_rows(node: &PlanNode, source: SourceEstimate) -> f64 {
    source.matching_rows.filter(|_| !node.is_parameterised()).unwrap_or(0.0)
}

fn scan(
    prices: &NodePrices,
    node: &PlanNode,
    size: TableSize,
    inside: Option<f64>,
    least_rows: f64,
) -> (NodeCost, f64) {
    let least_growth = least_rows / node.rows.max(1.0);
    // The rows of a frequent value grow with the data, and the single row of a key does not.
    let growth_of = |rows: f64| size.growth().powf(1.0 - 1.0 / rows.max(1.0));
    let reading = prices.scanned_row + prices.scanned_byte * size.width.min(WIDEST_ROW);
    if node.kind == "Seq Scan" {
        let growth = if node.filter.is_empty() { size.growth() } else { growth_of(node.rows) };
        return (
            NodeCost { rest: size.rows * reading, growth: growth.max(least_growth), ..NodeCost::default() },
            size.rows,
        );
    }
    let is_by_id = node.index_condition.as_ref().is_some_and(|condition| condition.starts_with("(xml_id = "));
    let bitmap = node.children.iter().find(|child| child.subplan.is_none());
    let visited = match bitmap {
        Some(bitmap) => bitmap.rows,
        None if node.filter.is_empty() || is_by_id => node.rows,
        None if node.index_condition.is_none()
            && node.index.as_ref().is_some_and(|name| name.ends_with("_pkey")) =>
        {
            size.sampled
        }
        // The rows that reach the filter can only be inferred from the cost, and not if that includes a subquery.
        None if !node.children.is_empty() => node.rows * 2.0,
        None => ((node.total_cost - node.startup_cost - FIRST_PAGES) / VISITED_ROW).max(node.rows),
    };
    let visited = inside.unwrap_or(visited).min(size.sampled).max(1.0);
    let is_of_one_node =
        |condition: &str| ["(xml_parent = ", "(xml_id "].iter().any(|key| condition.contains(key));
    let (spread, growth) = match &node.index_condition {
        Some(_) if inside.is_some() => (1.0, (visited / node.rows.max(1.0)).min(1.0)),
        Some(condition) if is_of_one_node(condition) => (1.0, 1.0),
        Some(_) => (growth_of(visited), growth_of(node.rows)),
        None => (size.growth(), if node.filter.is_empty() { size.growth() } else { growth_of(node.rows) }),
    };
    let descents = bitmap.map_or(1, |bitmap| bitmap.children.len().max(1)) as f64;
    let each = prices.entry
        + if node.kind == "Index Only Scan" { 0.0 } else { prices.fetch + reading - prices.scanned_row };
    let start = prices.rescan + descents * prices.seek_level * (size.rows + 2.0).log2();
    let (visited, growth) = ((visited * spread).max(least_rows), growth.max(least_growth));
    (NodeCost { start, rest: visited * each, growth, ..NodeCost::default() }, visited)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(plan: serde_json::Value, rows: f64) -> f64 {
        cost_of_seeking(plan, rows, None)
    }

    fn cost_of_seeking(plan: serde_json::Value, rows: f64, matching_rows: Option<f64>) -> f64 {
        let sizes = [("a", TableSize { sampled: 1000.0, rows, width: 50.0 })].into();
        let sources = [("a", SourceEstimate { matching_rows, testing: 0.0 })].into();
        let production =
            Production { prices: &prices::prices(&[]), tables: sizes, sources, result_rows: 1.0 };
        price(&serde_json::from_value(plan).unwrap(), &production)
    }

    #[test]
    fn a_value_that_the_sample_lacks_has_the_rows_that_the_profile_counted() {
        let seek = |alias: &str, condition: &str| {
            serde_json::json!({
                "Node Type": "Index Scan", "Relation Name": "a", "Alias": alias, "Plan Rows": 1, "Index Cond": condition
            })
        };
        let join = |outer, inner| {
            serde_json::json!({
                "Node Type": "Nested Loop", "Join Type": "Inner", "Plan Rows": 1, "Plans": [outer, inner]
            })
        };
        let factor =
            |plan: serde_json::Value| cost_of_seeking(plan.clone(), 1e5, Some(500.0)) / cost(plan, 1e5);
        assert!(
            factor(join(
                seek("a", "((k = 'a2. at $5') AND (n > 1.5))"),
                seek("a2", "(xml_id = a.xml_parent)")
            )) > 50.0
        );
        for other in ["a2.xml_id", "\"order\".xml_id", "$1", "(InitPlan 1).col1"] {
            assert_eq!(
                factor(join(seek("a2", "(k = 'y')"), seek("a", &format!("(xml_parent = {other})")))),
                1.0
            );
        }
    }

    #[test]
    fn scans_grow_with_the_data_and_look_ups_hardly() {
        let scan = serde_json::json!({"Node Type": "Seq Scan", "Relation Name": "a", "Plan Rows": 1, "Filter": "(k = 1)"});
        let seek = serde_json::json!({"Node Type": "Index Scan", "Relation Name": "a", "Plan Rows": 1, "Index Cond": "(k = 1)"});
        assert!(cost(scan.clone(), 1e6) > 900.0 * cost(scan, 1e3));
        assert!(cost(seek.clone(), 1e6) < 2.0 * cost(seek, 1e3));
    }

    #[test]
    fn a_range_inside_an_element_is_short_whatever_the_planner_guesses() {
        let range = |condition: &str| {
            let plan = serde_json::json!({"Node Type": "Index Scan", "Relation Name": "a", "Plan Rows": 333, "Index Cond": condition});
            cost(plan, 1e3)
        };
        assert!(
            range("((xml_id >= (a2.xml_id + 1)) AND (xml_id <= a2.xml_last))") * 10.0
                < range("(xml_id > a2.xml_last)")
        );
    }

    #[test]
    fn a_branch_that_our_statistics_know_to_be_empty_costs_only_its_first_scan() {
        let seek = serde_json::json!({"Node Type": "Index Scan", "Relation Name": "a", "Alias": "a", "Plan Rows": 1, "Index Cond": "(k = 1)"});
        let scan = serde_json::json!({"Node Type": "Seq Scan", "Relation Name": "a", "Alias": "b", "Plan Rows": 1000});
        let join = serde_json::json!({"Node Type": "Nested Loop", "Join Type": "Inner", "Plan Rows": 1000, "Plans": [seek, scan]});
        assert!(cost_of_seeking(join.clone(), 1e3, Some(0.0)) * 5.0 < cost_of_seeking(join, 1e3, Some(1.0)));
    }

    #[test]
    fn a_step_along_a_path_keeps_its_rows_whatever_the_planner_guesses() {
        let scan = serde_json::json!({"Node Type": "Seq Scan", "Relation Name": "a", "Plan Rows": 1000});
        let join = |outer: &serde_json::Value, inner: &serde_json::Value| serde_json::json!({"Node Type": "Nested Loop", "Join Type": "Inner", "Plan Rows": 1, "Plans": [outer, inner]});
        let two_steps = |filter: &str| {
            let step = serde_json::json!({"Node Type": "Index Scan", "Relation Name": "a", "Plan Rows": 1, "Index Cond": "(xml_id = b.xml_parent)", "Filter": filter});
            cost(join(&join(&scan, &step), &step), 1e3)
        };
        assert!(two_steps("(xml_path = 7)") > 1.7 * two_steps("(k = 7)"));
    }

    #[test]
    fn a_semi_join_stops_at_the_first_match() {
        let scan = serde_json::json!({"Node Type": "Seq Scan", "Relation Name": "a", "Plan Rows": 1000});
        let join = |kind: &str| {
            cost(
                serde_json::json!({"Node Type": "Nested Loop", "Join Type": kind, "Plan Rows": 1000, "Plans": [scan, scan]}),
                1e3,
            )
        };
        assert!(join("Semi") * 100.0 < join("Inner"));
    }

    #[test]
    fn a_subquery_in_a_join_key_runs_for_each_row() {
        let scan = serde_json::json!({"Node Type": "Seq Scan", "Relation Name": "a", "Plan Rows": 1000});
        let seek = serde_json::json!({"Node Type": "Index Scan", "Relation Name": "a", "Plan Rows": 1, "Index Cond": "(k = 1)", "Subplan Name": "SubPlan 1"});
        let join = |keys: &str| {
            cost(
                serde_json::json!({"Node Type": "Hash Join", "Join Type": "Inner", "Plan Rows": 1, "Hash Cond": keys, "Plans": [scan, scan, seek]}),
                1e3,
            )
        };
        assert!(join("((SubPlan 1) = a.xml_id)") > 5.0 * join("(a2.xml_id = a.xml_id)"));
    }
}
