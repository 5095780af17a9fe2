//! Merging, separating, and the edit distance.

use std::collections::{BTreeMap, HashMap};

use proptest::prelude::*;
use shredwise::directory::edit_distance;

use crate::{document, seeded, structure};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Guide(BTreeMap<(bool, String), Guide>);

type Forest = Vec<((bool, String), Guide)>;

impl Guide {
    fn add(&mut self, element: roxmltree::Node) {
        let node = self.0.entry((false, element.tag_name().name().into())).or_default();
        element
            .attributes()
            .for_each(|attribute| _ = node.0.entry((true, attribute.name().into())).or_default());
        element.children().for_each(|child| node.add(child));
    }

    fn forest(self) -> Forest {
        self.0.into_iter().collect()
    }
}

fn forest(document: &str) -> Forest {
    let mut guide = Guide::default();
    guide.add(roxmltree::Document::parse(document).unwrap().root_element());
    guide.forest()
}

/// The definition: the last root of either is deleted, or the two are paired.
fn fewest_edits(from: Forest, to: Forest, known: &mut HashMap<(Forest, Forest), usize>) -> usize {
    let key = (from, to);
    if let Some(&edits) = known.get(&key) {
        return edits;
    }
    let (from, to) = &key;
    let without_last = |forest: &Forest| {
        forest.split_last().map(|((_, last), rest)| [rest.to_vec(), last.clone().forest()].concat())
    };
    let deleted = without_last(from).map(|rest| 1 + fewest_edits(rest, to.clone(), known));
    let inserted = without_last(to).map(|rest| 1 + fewest_edits(from.clone(), rest, known));
    let paired = from.split_last().zip(to.split_last()).map(|((last, rest), (other, other_rest))| {
        usize::from(last.0 != other.0)
            + fewest_edits(last.1.clone().forest(), other.1.clone().forest(), known)
            + fewest_edits(rest.to_vec(), other_rest.to_vec(), known)
    });
    let edits = [deleted, inserted, paired].into_iter().flatten().min().unwrap_or(0);
    known.insert(key, edits);
    edits
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_distance_is_that_of_the_definition(from in document(8), to in document(8)) {
        let expected = fewest_edits(forest(&from), forest(&to), &mut HashMap::new());
        prop_assert_eq!(edit_distance(&structure(&from), &structure(&to)), expected);
    }

    #[test]
    fn separating_undoes_merging(texts in [document(20), document(20), document(20)]) {
        let [a, b, c] = texts.map(|text| structure(&text));
        let all = a.merge(&b).merge(&c);
        prop_assert!(all.contains(&b));
        prop_assert_eq!(all.separate(&b), Some(c.merge(&a)));
    }
}

#[test]
fn a_structure_has_each_path_once_whatever_the_order() {
    let first = structure("<r k='1'><b/>text<a><c/></a><a/></r>");
    assert_eq!(first, structure("<r k='2'><a><c>3</c></a><b/><b/></r>"));
    assert_eq!(first.size(), 5);
}

#[test]
fn what_was_not_merged_cannot_be_separated() {
    assert_eq!(structure("<r><a/></r>").separate(&structure("<r><b/></r>")), None);
}

#[test]
fn a_wrapper_is_one_edit_however_much_it_holds() {
    let (bare, wrapped) = ("<r><a><x/><y/></a><b/></r>", "<r><w><a><x/><y/></a><b/></w></r>");
    assert_eq!(edit_distance(&structure(bare), &structure(wrapped)), 1);
}
