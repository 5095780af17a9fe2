//! Prices a plan that PostgreSQL made for the sample, in nanoseconds at the size of production.
//!
//! Scans grow with the data and look-ups do not, so the plan's total cost cannot be scaled as a whole. Instead, the
//! planner's cardinality for each node is scaled separately, and charged by the kind of node. A search for a value
//! returns at least as many rows as our statistics predict. Parallel workers and planning time are ignored.

use std::collections::BTreeMap;

use super::plan::PlanNode;
use crate::engine::postgres::prices::{
    ENTRY, FETCH, HASH, NODE, OPERATION, PROBE, RESCAN, ROW, SCANNED_BYTE, SCANNED_ROW, SEEK_LEVEL, SORT,
    SORT_LEVEL, WIDEST_ROW,
};
use crate::engine::{Production, TableSize};

/// At most this many operations of a filter are charged. The rest are for rare rows, or are short-circuited.
const MAX_OPERATIONS: usize = 8;
/// The rows of a table inside one element, for when the number of such elements is unknown.
const INSIDE: f64 = 10.0;
/// In the planner's default units: the first pages of an index scan, and each further row.
const FIRST_PAGES: f64 = 8.0;
const VISITED_ROW: f64 = 0.04;

/// The cost of `plan`. Our estimate of the result's cardinality determines how often the subqueries in its columns run,
/// because the planner cannot estimate `contains()` or id ranges.
pub fn price(plan: &PlanNode, production: &Production<'_>) -> f64 {
    let Production { tables: sizes, matching_rows: sought, result_rows: rows } = production;
    let growth = sizes.values().map(|size| size.growth()).fold(1.0, f64::max);
    let priced = |results| Pricer { sizes, sought, growth, results, ctes: BTreeMap::new() }.node(plan);
    let flow = priced(rows.max(1.0) / priced(1.0).rows.max(1.0));
    flow.once + flow.run()
}

struct Pricer<'a> {
    sizes: &'a BTreeMap<&'a str, TableSize>,
    sought: &'a BTreeMap<&'a str, f64>,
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
    /// `rows` divided by the node's cardinality on the sample.
    growth: f64,
}

impl NodeCost {
    fn run(self) -> f64 {
        self.start + self.rest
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
        let size = node.table.as_deref().and_then(|name| self.sizes.get(name));
        let (mut flow, tested) = match (size, &inputs[..]) {
            (Some(&size), _) => scan(node, size, self.inside(node, size), self.least_rows(node)),
            (None, &[outer, inner]) if !node.join_type.is_empty() => self.join(node, outer, inner),
            _ => self.other(node, &inputs),
        };
        flow.rows = node.rows * flow.growth;
        flow.once += NODE + inputs.iter().map(|input| input.once).sum::<f64>();
        let tests = [&*node.filter, &node.join_filter].concat();
        flow.rest += tested * OPERATION * tests.matches('(').count().min(MAX_OPERATIONS) as f64;
        for (name, is_initial, inner) in subplans {
            let inner = NodeCost { start: inner.start + RESCAN, ..inner };
            flow.once += inner.once;
            if name.starts_with("CTE ") || tests.contains(&format!("hashed {name})")) {
                flow.once += inner.run() + inner.rows * HASH;
            } else if is_initial {
                flow.start += inner.run();
            } else if node.join_keys.contains(&format!("{name})")) {
                // A key is computed for the probe, and again for the match.
                flow.rest += inner.run() * flow.rows * 2.0;
            } else if tests.contains(&format!("{name})")) {
                // A subquery is tested last, on the rows that the other conditions have kept.
                flow.rest +=
                    inner.run() * if tests.contains(" AND ") { (tested * flow.rows).sqrt() } else { tested };
            } else {
                flow.rest += inner.run() * flow.rows * self.results;
            }
        }
        flow
    }

    /// A lower bound on a scan's cardinality. It is zero for a parameterised scan, which depends on an outer row.
    fn least_rows(&self, node: &PlanNode) -> f64 {
        self.sought.get(&*node.alias).copied().filter(|_| !node.is_parameterised()).unwrap_or(0.0)
    }

    /// For a scan of the id range inside an element, its cardinality on the sample. The planner assumes a fixed share
    /// of the table, but in fact the table's rows are divided among the elements.
    fn inside(&self, node: &PlanNode, size: TableSize) -> Option<f64> {
        let condition = node.index_condition.as_ref()?;
        let (_, start) = condition.split_once("(xml_id >").filter(|_| condition.contains("(xml_id <"))?;
        let alias = start.split_once('.')?.0.rsplit(['(', ' ']).next()?.trim_matches('"');
        let table = |name: &str| self.sizes.get(name);
        let owners = table(alias).or_else(|| table(alias.trim_end_matches(|c: char| c.is_ascii_digit())));
        Some(owners.map_or(INSIDE, |owners| size.sampled / owners.sampled.max(1.0)))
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
        let growth = match &*node.join_type {
            "Left" | "Anti" => outer.growth,
            "Right" | "Right Anti" => inner.growth,
            _ if is_sought => outer.growth * inner.growth,
            // Both inputs grow, but the join's selectivity falls as the data grows.
            _ => outer.growth * inner.growth / self.growth,
        };
        let growth = growth.clamp(1.0, outer.growth.max(inner.growth).max(self.growth));
        // A subquery as a join key finds one match for each row, although the planner expects hardly any.
        let selected_records =
            if node.join_keys.contains("SubPlan") { outer.rows.min(inner.rows) } else { 0.0 };
        let growth = growth.max(selected_records / node.rows.max(1.0));
        let (made, flow) =
            (node.rows * growth, NodeCost { growth, start: outer.start, ..NodeCost::default() });
        let rest = outer.rest + made * ROW;
        match looped {
            None => {
                (NodeCost { start: flow.start + inner.run(), rest: rest + outer.rows * PROBE, ..flow }, made)
            }
            Some(kept) if kept.kind == "Materialize" => {
                let pairs = outer.rows * inner.rows;
                (NodeCost { rest: rest + inner.run() + pairs * ROW, ..flow }, pairs)
            }
            Some(_) => (NodeCost { rest: rest + outer.rows * inner.run(), ..flow }, outer.rows * inner.rows),
        }
    }

    fn other(&self, node: &PlanNode, inputs: &[NodeCost]) -> (NodeCost, f64) {
        let cte = self.ctes.get(&*node.cte).map(|flow| [NodeCost { start: 0.0, rest: 0.0, ..*flow }]);
        let inputs = cte.as_ref().map_or(inputs, |only| only);
        let sum = |part: fn(&NodeCost) -> f64| inputs.iter().map(part).sum::<f64>();
        let (start, rest, rows) = (sum(|flow| flow.start), sum(|flow| flow.rest), sum(|flow| flow.rows));
        let growth = (rows / sum(|flow| flow.rows / flow.growth).max(1.0)).max(1.0);
        let blocking =
            |each: f64, growth| NodeCost { start: start + rest + rows * each, growth, ..NodeCost::default() };
        let flow = match (&*node.kind, &*node.strategy) {
            ("Sort", _) => {
                let flow = blocking(ROW + SORT_LEVEL * (rows + 1.0).log2(), growth);
                NodeCost { start: flow.start + SORT, ..flow }
            }
            ("Hash", _) | (_, "Hashed") => blocking(HASH, growth),
            ("Aggregate", "Plain") => blocking(ROW, 1.0),
            ("Limit", _) => {
                NodeCost { start, rest: rest * node.rows / rows.max(1.0), growth: 1.0, once: 0.0, rows }
            }
            _ => NodeCost { start, rest: rest + rows * ROW, growth, ..NodeCost::default() },
        };
        (flow, rows)
    }
}

fn scan(node: &PlanNode, size: TableSize, inside: Option<f64>, least_rows: f64) -> (NodeCost, f64) {
    let least_growth = least_rows / node.rows.max(1.0);
    // The rows of a frequent value grow with the data, and the single row of a key does not.
    let growth_of = |rows: f64| size.growth().powf(1.0 - 1.0 / rows.max(1.0));
    let reading = SCANNED_ROW + SCANNED_BYTE * size.width.min(WIDEST_ROW);
    if node.kind == "Seq Scan" {
        let growth = if node.filter.is_empty() { size.growth() } else { growth_of(node.rows) };
        return (
            NodeCost { rest: size.rows * reading, growth: growth.max(least_growth), ..NodeCost::default() },
            size.rows,
        );
    }
    let bitmap = node.children.iter().find(|child| child.subplan.is_none());
    let visited = match bitmap {
        Some(bitmap) => bitmap.rows,
        None if node.filter.is_empty() => node.rows,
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
        Some(condition) if is_of_one_node(condition) => (1.0, 1.0),
        Some(_) => (growth_of(visited), growth_of(node.rows)),
        None => (size.growth(), if node.filter.is_empty() { size.growth() } else { growth_of(node.rows) }),
    };
    let descents = bitmap.map_or(1, |bitmap| bitmap.children.len().max(1)) as f64;
    let each = ENTRY + if node.kind == "Index Only Scan" { 0.0 } else { FETCH + reading - SCANNED_ROW };
    let start = RESCAN + descents * SEEK_LEVEL * (size.rows + 2.0).log2();
    let (visited, growth) = ((visited * spread).max(least_rows), growth.max(least_growth));
    (NodeCost { start, rest: visited * each, growth, ..NodeCost::default() }, visited)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cost(plan: serde_json::Value, rows: f64) -> f64 {
        cost_of_seeking(plan, rows, 0.0)
    }

    fn cost_of_seeking(plan: serde_json::Value, rows: f64, sought: f64) -> f64 {
        let sizes = [("a", TableSize { sampled: 1000.0, rows, width: 50.0 })].into();
        let production =
            Production { tables: sizes, matching_rows: [("a", sought)].into(), result_rows: 1.0 };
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
        let factor = |plan: serde_json::Value| cost_of_seeking(plan.clone(), 1e5, 500.0) / cost(plan, 1e5);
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
