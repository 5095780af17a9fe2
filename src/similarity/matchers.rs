//! The matchers. Each compares one characteristic of two fragments, and gives 1 if it is the same.
//!
//! They are those of Mlýnková's thesis, chapter 5, and five that matter to storage: the root's value type,
//! whether it has attributes, and three on repeatable children.

use super::traits::{Content, Recursion, Traits};
use crate::schema::ValueType;

/// A level counts half as much as the one above, so deeper ones could not move a score.
const LEVELS: usize = 10;

pub const COUNT: usize = 60;

pub struct Matcher {
    pub name: &'static str,
    reads: Reads,
}

/// What a matcher reads of the elements of a fragment.
enum Reads {
    /// A category of the root, which is either equal or not.
    Feature(fn(&Traits) -> u32),
    /// A number that is read from the root, summed over all elements, or minimised or maximised over the inner
    /// elements.
    Root(fn(&Traits) -> u32),
    Sum(fn(&Traits) -> u32),
    Least(fn(&Traits) -> u32),
    Most(fn(&Traits) -> u32),
    /// The numbers of all elements, sorted. Zeros are left out, because a shorter list is padded with zeros.
    List(fn(&Traits) -> u32),
    /// A sum or a list for each level.
    LevelSum(fn(&Traits) -> u32),
    LevelList(fn(&Traits) -> u32),
}

/// The characteristics of a fragment, one for each matcher.
#[derive(Debug, Clone)]
pub struct Description(Vec<Value>);

#[derive(Debug, Clone)]
enum Value {
    Class(u32),
    Number(u32),
    /// Each number, greatest first, with how often it occurs.
    List(Vec<(u32, u32)>),
    Levels(Vec<Value>),
}

const fn matcher(name: &'static str, reads: Reads) -> Matcher {
    Matcher { name, reads }
}

pub static MATCHERS: [Matcher; COUNT] = {
    use Reads::{Feature, Least, LevelList, LevelSum, List, Most, Root, Sum};
    [
        matcher("root_content", Feature(|e| e.content as u32)),
        matcher("root_trivial", Feature(|e| e.is_trivial().into())),
        matcher("root_pattern", Feature(|e| e.pattern as u32)),
        matcher("root_recursion", Feature(|e| e.recursion as u32)),
        matcher("root_value_type", Feature(value_class)),
        matcher("root_has_attributes", Feature(|e| (e.element.attributes > 0).into())),
        matcher("root_has_repeated", Feature(|e| (e.repeated > 0).into())),
        matcher("root_fan_out", Root(|e| e.fan_out)),
        matcher("root_attributes", Root(|e| e.element.attributes)),
        matcher("root_simple_fan_out", Root(|e| e.simple_fan_out)),
        matcher("root_least_fan_out", Root(|e| e.least_fan_out)),
        matcher("root_most_fan_out", Root(|e| e.most_fan_out)),
        matcher("root_repeated", Root(|e| e.repeated)),
        matcher("elements", Sum(|_| 1)),
        matcher("attributes", Sum(|e| e.element.attributes)),
        matcher("mixed", Sum(|e| e.is_mixed().into())),
        matcher("empty", Sum(|e| (e.content == Content::Empty).into())),
        matcher("repeated", Sum(|e| e.repeated)),
        matcher("most_depth", Root(|e| e.most_depth)),
        matcher("mean_depth", Root(|e| e.mean_depth)),
        matcher("least_fan_out", Least(|e| e.fan_out)),
        matcher("most_fan_out", Most(|e| e.fan_out)),
        matcher("unordered", Sum(|e| e.element.constructs.unordered)),
        matcher("defaults", Sum(|e| e.element.constructs.defaults)),
        matcher("fixed", Sum(|e| e.element.constructs.fixed)),
        matcher("wildcards", Sum(|e| e.element.wildcards)),
        matcher("ids", Sum(|e| e.element.constructs.ids)),
        matcher("idrefs", Sum(|e| e.element.constructs.idrefs)),
        matcher("uniques", Sum(|e| e.element.constructs.uniques)),
        matcher("keys", Sum(|e| e.element.constructs.keys)),
        matcher("keyrefs", Sum(|e| e.element.constructs.keyrefs)),
        matcher("recursive", Sum(|e| (e.recursion != Recursion::None).into())),
        matcher("trivially_recursive", Sum(|e| (e.recursion == Recursion::Trivial).into())),
        matcher("linearly_recursive", Sum(|e| (e.recursion == Recursion::Linear).into())),
        matcher("purely_recursive", Sum(|e| (e.recursion == Recursion::Pure).into())),
        matcher("generally_recursive", Sum(|e| (e.recursion == Recursion::General).into())),
        matcher("least_depths", List(|e| e.least_depth)),
        matcher("most_depths", List(|e| e.most_depth)),
        matcher("mean_depths", List(|e| e.mean_depth)),
        matcher("unbounded_depths", List(|e| only(e.is_unbounded, e.most_depth))),
        matcher("fan_outs", List(|e| e.fan_out)),
        matcher("simple_fan_outs", List(|e| e.simple_fan_out)),
        matcher("least_fan_outs", List(|e| e.least_fan_out)),
        matcher("most_fan_outs", List(|e| e.most_fan_out)),
        matcher("mixed_depths", List(|e| only(e.is_mixed(), e.most_depth))),
        matcher("mixed_fan_outs", List(|e| only(e.is_mixed(), e.fan_out))),
        matcher("mixed_simple_fan_outs", List(|e| only(e.is_mixed(), e.simple_fan_out))),
        matcher("dna_depths", List(|e| only(e.is_dna(), e.most_depth))),
        matcher("dna_fan_outs", List(|e| only(e.is_dna(), e.fan_out))),
        matcher("dna_simple_fan_outs", List(|e| only(e.is_dna(), e.simple_fan_out))),
        matcher("relational_fan_outs", List(|e| only(e.is_relational(), e.most_fan_out))),
        matcher("relational_simple_fan_outs", List(|e| only(e.is_relational(), e.simple_fan_out))),
        matcher("level_elements", LevelSum(|_| 1)),
        matcher("level_attributes", LevelSum(|e| e.element.attributes)),
        matcher("level_texts", LevelSum(|e| e.element.text.is_some().into())),
        matcher("level_mixed", LevelSum(|e| e.is_mixed().into())),
        matcher("level_dna", LevelSum(|e| e.is_dna().into())),
        matcher("level_relational", LevelSum(|e| e.is_relational().into())),
        matcher("level_fan_outs", LevelList(|e| e.fan_out)),
        matcher("level_simple_fan_outs", LevelList(|e| e.simple_fan_out)),
    ]
};

impl Description {
    /// `levels` has the elements of the fragment level by level, starting with the root alone.
    pub fn new(levels: &[Vec<&Traits>]) -> Self {
        let (root, all) = (levels[0][0], || levels.iter().flatten().copied());
        let inner = || all().filter(|element| element.fan_out > 0);
        let by_level = |value: &dyn Fn(&[&Traits]) -> Value| {
            Value::Levels(levels.iter().take(LEVELS).map(|level| value(level)).collect())
        };
        let value = |matcher: &Matcher| match matcher.reads {
            Reads::Feature(read) => Value::Class(read(root)),
            Reads::Root(read) => Value::Number(read(root)),
            Reads::Sum(read) => Value::Number(all().map(read).sum()),
            Reads::Least(read) => Value::Number(inner().map(read).min().unwrap_or(0)),
            Reads::Most(read) => Value::Number(inner().map(read).max().unwrap_or(0)),
            Reads::List(read) => list(all().map(read)),
            Reads::LevelSum(read) => by_level(&|level| Value::Number(level.iter().copied().map(read).sum())),
            Reads::LevelList(read) => by_level(&|level| list(level.iter().copied().map(read))),
        };
        Self(MATCHERS.iter().map(value).collect())
    }

    /// Each matcher's score for the two fragments, from 0 to 1.
    pub fn scores<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = f64> + 'a {
        self.0.iter().zip(&other.0).map(|(value, other)| value.score(other))
    }
}

impl Value {
    fn score(&self, other: &Self) -> f64 {
        match (self, other) {
            (Self::Class(a), Self::Class(b)) => f64::from(a == b),
            (Self::Number(a), Self::Number(b)) => closeness(*a, *b),
            (Self::List(a), Self::List(b)) => list_score(a, b),
            (Self::Levels(a), Self::Levels(b)) => level_score(a, b),
            _ => 0.0,
        }
    }

    /// The score of a level that the other fragment lacks.
    fn score_alone(&self) -> f64 {
        match self {
            Self::Number(number) => closeness(*number, 0),
            Self::List(list) => list_score(list, &[]),
            Self::Class(_) | Self::Levels(_) => 0.0,
        }
    }
}

fn closeness(a: u32, b: u32) -> f64 {
    1.0 / (f64::from(a.abs_diff(b)) + 1.0)
}

/// The mean closeness of the members at equal ranks.
fn list_score(a: &[(u32, u32)], b: &[(u32, u32)]) -> f64 {
    const ZEROS: (u32, u32) = (0, u32::MAX);
    let length = |list: &[(u32, u32)]| list.iter().map(|(_, times)| times).sum::<u32>();
    let total = length(a).max(length(b));
    let mut lists = [a.iter().copied(), b.iter().copied()];
    let (mut runs, mut left, mut sum) = ([(0, 0); 2], total, 0.0);
    while left > 0 {
        for (run, list) in runs.iter_mut().zip(&mut lists).filter(|(run, _)| run.1 == 0) {
            *run = list.next().unwrap_or(ZEROS);
        }
        let times = runs[0].1.min(runs[1].1);
        sum += f64::from(times) * closeness(runs[0].0, runs[1].0);
        (runs[0].1, runs[1].1, left) = (runs[0].1 - times, runs[1].1 - times, left - times);
    }
    if total == 0 { 1.0 } else { sum / f64::from(total) }
}

/// The thesis halves the weight at each level. Dividing by the sum of the weights gives equal fragments a score of 1.
fn level_score(a: &[Value], b: &[Value]) -> f64 {
    let (longer, shorter) = if a.len() < b.len() { (b, a) } else { (a, b) };
    let (mut sum, mut weight) = (0.0, 1.0);
    for (level, value) in longer.iter().enumerate() {
        weight /= 2.0;
        sum += weight * shorter.get(level).map_or_else(|| value.score_alone(), |other| value.score(other));
    }
    sum / (1.0 - weight)
}

fn list(numbers: impl Iterator<Item = u32>) -> Value {
    let mut numbers: Vec<u32> = numbers.filter(|&number| number > 0).collect();
    numbers.sort_unstable();
    Value::List(numbers.chunk_by(|a, b| a == b).rev().map(|run| (run[0], run.len() as u32)).collect())
}

fn only(applies: bool, number: u32) -> u32 {
    if applies { number } else { 0 }
}

fn value_class(traits: &Traits) -> u32 {
    match traits.element.text {
        None => 0,
        Some(ValueType::Text) => 1,
        Some(ValueType::Integer | ValueType::Decimal(_) | ValueType::Double | ValueType::LongDecimal) => 2,
        Some(ValueType::Boolean) => 3,
        Some(ValueType::Date | ValueType::Timestamp | ValueType::LocalTimestamp) => 4,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_are_sorted_and_filled_up_with_zeros() {
        // 4 2 2 against 4 1 0
        let score = list([2, 4, 2].into_iter()).score(&list([1, 4].into_iter()));
        assert_eq!(score, (1.0 + 1.0 / 2.0 + 1.0 / 3.0) / 3.0);
    }

    #[test]
    fn each_level_counts_half_as_much_as_the_one_above() {
        let levels = |numbers: &[u32]| Value::Levels(numbers.iter().copied().map(Value::Number).collect());
        assert_eq!(levels(&[1, 3, 1]).score(&levels(&[1, 2])), (0.5 + 0.25 / 2.0 + 0.125 / 2.0) / 0.875);
        assert_eq!(levels(&[1, 3, 1]).score(&levels(&[1, 3, 1])), 1.0);
    }
}
