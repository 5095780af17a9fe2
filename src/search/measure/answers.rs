//! A digest of a query's answer, for checking that two designs return the same results.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::Result;
use crate::store::{Item, Prepared, Store};

/// The relative tolerance for numbers: the last digits of a sum depend on the order of its rows.
const TOLERANCE: f64 = 1e-9;

/// For each result: a hash of everything except its numbers, and the numbers themselves.
pub struct Digest(Vec<(u64, Vec<f64>)>);

impl Digest {
    pub fn of(store: &mut Store, query: &Prepared, is_ordered: bool) -> Result<Self> {
        let mut results = Vec::new();
        store.run(query, &mut |items| {
            results.push(digest(items));
            Ok(())
        })?;
        Ok(Self::new(results, is_ordered))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// How the two differ, if they do.
    pub fn difference(&self, other: &Self) -> Option<String> {
        if self.len() != other.len() {
            return Some(format!("they have {} and {} results", self.len(), other.len()));
        }
        let is_near = |(a, b): (&f64, &f64)| {
            a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() / a.abs().max(b.abs()).max(1.0) <= TOLERANCE
        };
        let mut pairs = self.0.iter().zip(&other.0);
        let first = pairs.position(|(a, b)| a.0 != b.0 || !a.1.iter().zip(&b.1).all(is_near));
        first.map(|number| format!("result {} of {} differs", number + 1, self.len()))
    }

    fn new(mut results: Vec<(u64, Vec<f64>)>, is_ordered: bool) -> Self {
        if !is_ordered {
            results.sort_by(|a, b| {
                let numbers = a.1.iter().zip(&b.1).map(|(a, b)| a.total_cmp(b));
                numbers.fold(a.0.cmp(&b.0), std::cmp::Ordering::then)
            });
        }
        Self(results)
    }
}

fn digest(items: &[Item<'_>]) -> (u64, Vec<f64>) {
    let (mut hasher, mut numbers) = (DefaultHasher::new(), Vec::new());
    for item in items {
        std::mem::discriminant(item).hash(&mut hasher);
        match *item {
            Item::Missing => {}
            Item::Text(text) => text.hash(&mut hasher),
            Item::Boolean(truth) => truth.hash(&mut hasher),
            // Adding zero turns a negative zero into a positive one.
            Item::Number(number) => numbers.push(number + 0.0),
            Item::Xml(text) => hash_xml(text, &mut hasher),
        }
    }
    (hasher.finish(), numbers)
}

/// Ignores the order of attributes. XML gives it no meaning, and it differs between stored and rebuilt elements.
fn hash_xml(text: &str, hasher: &mut DefaultHasher) {
    let Ok(document) = roxmltree::Document::parse(text) else { return text.hash(hasher) };
    for node in document.descendants() {
        let mut attributes: Vec<_> = node
            .attributes()
            .map(|attribute| (attribute.namespace(), attribute.name(), attribute.value()))
            .collect();
        attributes.sort_unstable();
        let (name, instruction) = (node.tag_name(), node.pi().map(|pi| (pi.target, pi.value)));
        let path = (node.parent().map(|parent| parent.id()), node.is_comment());
        (path, name.namespace(), name.name(), attributes, node.text(), instruction).hash(hasher);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn differ(a: &[Item<'_>], b: &[Item<'_>], is_ordered: bool) -> bool {
        let [a, b] = [a, b].map(|items| Digest::new(items.chunks(1).map(digest).collect(), is_ordered));
        a.difference(&b).is_some()
    }

    #[test]
    fn only_what_a_design_is_free_to_change_is_overlooked() {
        use Item::{Missing, Number, Text, Xml};
        assert!(!differ(&[Xml("<a b='1' c='2'></a>")], &[Xml("<a c=\"2\" b=\"1\"/>")], true));
        assert!(!differ(&[Number(0.1 + 0.2), Number(f64::NAN)], &[Number(0.3), Number(f64::NAN)], true));
        assert!(!differ(&[Text("a"), Text("b")], &[Text("b"), Text("a")], false));

        assert!(differ(&[Text("a"), Text("b")], &[Text("b"), Text("a")], true));
        assert!(differ(&[Text("a"), Text("a")], &[Text("a")], false));
        assert!(differ(&[Text("")], &[Missing], true));
        assert!(differ(&[Number(1.0)], &[Number(1.00001)], true));
        assert!(differ(&[Number(f64::INFINITY)], &[Number(1.0)], true));
        assert!(differ(&[Xml("<a b='1'/>")], &[Xml("<a b='2'/>")], true));
        assert!(differ(&[Xml("<a><b/><c/></a>")], &[Xml("<a><b><c/></b></a>")], true));
        assert!(differ(&[Xml("<a>x</a>")], &[Xml("<a><!--x--></a>")], true));
    }
}
