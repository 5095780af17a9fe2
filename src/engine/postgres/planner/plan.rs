//! What `EXPLAIN (FORMAT JSON)` says of a plan.

use serde::Deserialize;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub struct PlanNode {
    #[serde(rename = "Node Type")]
    pub kind: String,
    /// For one run of the node.
    #[serde(rename = "Plan Rows")]
    pub rows: f64,
    #[serde(rename = "Startup Cost")]
    pub startup_cost: f64,
    #[serde(rename = "Total Cost")]
    pub total_cost: f64,
    #[serde(rename = "Relation Name")]
    pub table: Option<String>,
    #[serde(rename = "Alias")]
    pub alias: String,
    #[serde(rename = "Index Name")]
    pub index: Option<String>,
    #[serde(rename = "Index Cond", alias = "Recheck Cond")]
    pub index_condition: Option<String>,
    #[serde(rename = "Filter")]
    pub filter: String,
    #[serde(rename = "Join Filter")]
    pub join_filter: String,
    #[serde(rename = "Hash Cond", alias = "Merge Cond")]
    pub join_keys: String,
    #[serde(rename = "Join Type")]
    pub join_type: String,
    /// Of an aggregate.
    #[serde(rename = "Strategy")]
    pub strategy: String,
    #[serde(rename = "CTE Name")]
    pub cte: String,
    /// Set where the node is a subquery or a CTE of its parent, and not an input.
    #[serde(rename = "Subplan Name")]
    pub subplan: Option<String>,
    #[serde(rename = "Parent Relationship")]
    pub relationship: String,
    #[serde(rename = "Plans")]
    pub children: Vec<PlanNode>,
}

impl PlanNode {
    /// `None` if the plan is nested too deeply to read.
    pub(super) fn parse(json: &str) -> Option<Self> {
        #[derive(Deserialize)]
        struct Explained {
            #[serde(rename = "Plan")]
            plan: PlanNode,
        }
        serde_json::from_str::<[Explained; 1]>(json).ok().map(|[only]| only.plan)
    }

    /// Whether a scan's conditions use a value from outside the scanned row. Only such a value is printed with a
    /// qualifier or as a parameter.
    pub fn is_parameterised(&self) -> bool {
        let conditions = self.index_condition.iter().chain([&self.filter]);
        let is_name = |after_dot: &str| !after_dot.starts_with(|first: char| first.is_ascii_digit());
        let mut unquoted = conditions.flat_map(|text| text.split('\'').step_by(2));
        unquoted.any(|text| text.contains('$') || text.split('.').skip(1).any(is_name))
    }

    /// It and all the nodes under it.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|node| waiting.extend(&node.children)))
    }
}

/// Reads `Seq Scan on table`, or `Seq Scan on table alias`, in a plan's text.
pub fn scan(line: &str) -> Option<(&str, Option<&str>)> {
    let source = line.split_once("Seq Scan on ")?.1;
    Some((source.rsplit(' ').next()?.trim_matches('"'), None))
}
