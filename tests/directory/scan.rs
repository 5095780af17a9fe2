//! Under any additions and removals, the tree gives what a scan of every document gives.

use std::collections::{BTreeMap, BTreeSet};

use proptest::prelude::*;
use shredwise::directory::{Directory, Document, DocumentSummary, may_answer};
use shredwise::engine::{Access, DirectoryFile};
use shredwise::xpath::parse;

use crate::{document, seeded, structure};

/// A key, with the document to put there or with none to remove it.
type Change = (u8, Option<String>);

fn changes(share_of_additions: f64) -> impl Strategy<Value = Vec<Change>> {
    prop::collection::vec((0..100u8, prop::option::weighted(share_of_additions, document(12))), 60..120)
}

/// Whether the document has a node on a path of names, of which `""` stands for `//`.
fn has_path(node: roxmltree::Node, steps: &[&str]) -> bool {
    match steps {
        [] => true,
        ["", rest @ ..] => node.descendants().any(|inner| has_path(inner, rest)),
        [last] if last.starts_with('@') => node.has_attribute(&last[1..]),
        [name, rest @ ..] => {
            node.children().any(|child| (*name == "*" || child.has_tag_name(*name)) && has_path(child, rest))
        }
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn matching_equals_an_exhaustive_scan(
        rounds in [changes(0.95), changes(0.9), changes(0.5), changes(0.1), changes(0.01), changes(0.8)],
        paths in prop::collection::vec("(//?[a-d*]){1,3}(//?@[xy])?", 8),
        twigs in prop::collection::vec("//?[a-d]\\[(\\.//)?[a-d] (and|or) @[xy]\\](/\\.\\.)?(//?[a-d])?", 4),
    ) {
        let folder = tempfile::tempdir().unwrap();
        // Opening checks that the tree is balanced, and that each node is within its bounds.
        let open = |access| Directory::open(DirectoryFile::open(&folder.path().join("index"), access).unwrap()).unwrap();
        let (mut held, mut tallest) = (BTreeMap::<String, String>::new(), 0);
        for round in rounds.into_iter().chain([(0..100).map(|key| (key, None)).collect()]) {
            let mut directory = open(Access::Write);
            for (key, text) in round {
                let key = key.to_string();
                if let Some(text) = text {
                    let document = Document { key: key.clone(), name: key.clone() };
                    let replaced = directory.add(&document, &DocumentSummary::of_text(&text).unwrap()).unwrap();
                    prop_assert_eq!(replaced, held.insert(key, text).is_some());
                } else {
                    prop_assert_eq!(directory.remove(&key).unwrap(), held.remove(&key).is_some());
                }
            }
            directory.save().unwrap();

            let mut directory = open(Access::Read);
            for text in paths.iter().chain(&twigs) {
                let query = parse(text, &BTreeMap::new()).unwrap();
                let answers = |document: &str| match paths.contains(text) {
                    true => {
                        let steps: Vec<&str> = text.split('/').skip(1).collect();
                        has_path(roxmltree::Document::parse(document).unwrap().root(), &steps)
                    }
                    false => may_answer(&structure(document), &query),
                };
                let expected: Vec<&String> = held.iter().filter(|(_, document)| answers(document)).map(|(key, _)| key).collect();
                let found = directory.matches(&query).unwrap().documents;
                prop_assert_eq!(found.iter().map(|document| &document.key).collect::<Vec<_>>(), expected, "{}", text);
            }
            let contents = directory.contents(&mut |document| document.key.clone()).unwrap();
            let structures: BTreeSet<_> = held.values().map(|text| structure(text)).collect();
            prop_assert_eq!((contents.documents, contents.structures), (held.len(), structures.len()));
            tallest = tallest.max(contents.levels);
        }
        prop_assert!(tallest >= 4, "no split reached the root twice");
    }
}
