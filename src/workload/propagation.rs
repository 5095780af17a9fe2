//! Reads the key `propagate`: whether and how annotations are propagated to similar fragments.

use std::collections::BTreeMap;

use super::yaml::{Content, Node};
use crate::Result;
use crate::error::Location;
use crate::xpath::Expr;

#[derive(Debug, Clone, Default)]
pub struct Propagation {
    /// `None` means `Suggest` if the workload has queries, and `Apply` if it has none.
    pub mode: Option<Mode>,
    pub threshold: Option<f64>,
    pub strategy: PropagationStrategy,
    pub weights: Weights,
    /// A propagated annotation also gets the strategy that its source inherits from an enclosing fragment.
    pub inherits: bool,
    /// The elements for which nothing is to be proposed.
    pub rejected: Vec<(Expr, Location)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Suggest,
    Apply,
    Off,
}

/// The annotation strategies: SAS, MAS, BAS and GAS.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum PropagationStrategy {
    Single,
    Multiple,
    Basic,
    #[default]
    Global,
}

#[derive(Debug, Clone, Default)]
pub enum Weights {
    #[default]
    Tuned,
    Equal,
    /// By the matcher's name. At least one is above zero.
    Named(Vec<(String, f64, Location)>),
}

const KEYS: [&str; 6] = ["mode", "threshold", "strategy", "weights", "inherit", "reject"];

const MODES: [(&str, Mode); 3] = [("suggest", Mode::Suggest), ("apply", Mode::Apply), ("off", Mode::Off)];

const STRATEGIES: [(&str, PropagationStrategy); 4] = [
    ("sas", PropagationStrategy::Single),
    ("mas", PropagationStrategy::Multiple),
    ("bas", PropagationStrategy::Basic),
    ("gas", PropagationStrategy::Global),
];

/// Keeps the sum of the matchers' weights finite.
const MAX_WEIGHT: f64 = 1e12;

pub(super) fn read(node: &Node<'_>, namespaces: &BTreeMap<String, String>) -> Result<Propagation> {
    if !matches!(&node.content, Content::Map(_)) {
        return Ok(Propagation { mode: Some(mode(node, "`propagate`")?), ..Propagation::default() });
    }
    let fields = node.fields("`propagate`", &KEYS)?;
    let rejection =
        |node: &Node<'_>| Ok((node.node_set("an entry of `reject`", namespaces)?.1, node.location()));
    Ok(Propagation {
        mode: fields.read("mode", mode)?,
        threshold: fields.read("threshold", |node, what| number(node, what, 1.0))?,
        strategy: fields.read("strategy", |node, what| node.choice(what, &STRATEGIES))?.unwrap_or_default(),
        weights: fields.read("weights", weights)?.unwrap_or_default(),
        inherits: fields.read("inherit", Node::boolean)?.unwrap_or(false),
        rejected: fields.items("reject").iter().map(rejection).collect::<Result<_>>()?,
    })
}

fn mode(node: &Node<'_>, what: &str) -> Result<Mode> {
    // A program that rewrites YAML 1.1 turns `off` into `false`.
    if node.boolean(what).is_ok_and(|is_on| !is_on) { Ok(Mode::Off) } else { node.choice(what, &MODES) }
}

fn weights(node: &Node<'_>, what: &str) -> Result<Weights> {
    if !matches!(&node.content, Content::Map(_)) {
        let is_equal = node.choice(what, &[("tuned", false), ("equal", true)])?;
        return Ok(if is_equal { Weights::Equal } else { Weights::Tuned });
    }
    let mut named = Vec::new();
    for (key, value) in node.entries(what)? {
        named.push((key.word("a matcher")?, number(value, "a weight", MAX_WEIGHT)?, key.location()));
    }
    if named.iter().all(|(_, weight, _)| *weight == 0.0) {
        return Err(node.error("no matcher has a weight above zero").remedy("`advise tune` prints weights"));
    }
    Ok(Weights::Named(named))
}

fn number(node: &Node<'_>, what: &str, most: f64) -> Result<f64> {
    let number = node.plain_number().filter(|number| (0.0..=most).contains(number));
    number.ok_or_else(|| node.error(format!("{what} must be a number from 0 to {most}")))
}
