//! The schema directory never rules out a document in which the independent evaluator finds an answer.

use shredwise::directory::{DocumentSummary, Structure, may_answer};
use shredwise::xpath::Kind;

use crate::grammar::Grammar;
use crate::oracle::{Focus, Oracle, truth};
use crate::random::Random;
use crate::tree::Forest;
use crate::{documents, queries};

#[test]
fn the_directory_misses_no_document_that_answers() {
    let (mut answered, mut ruled_out) = (0, 0);
    for seed in 0..150 {
        let (mut random, mut forest) = (Random::new(seed), Forest::default());
        let grammars = [Grammar::new(&mut random), Grammar::new(&mut random)];
        let texts = [0, 0, 1].map(|at| documents::document(&mut random, &grammars[at], seed % 2 == 0));
        let roots = texts.each_ref().map(|text| forest.add(text).unwrap());
        let structures = texts.each_ref().map(|text| DocumentSummary::of_text(text).unwrap().structure);
        let merger =
            structures.iter().fold(Structure::default(), |merger, structure| merger.merge(structure));
        for _ in 0..30 {
            let query = queries::query(&mut random, &forest);
            let expr = queries::parse(&query.text);
            for ((root, structure), text) in roots.iter().zip(&structures).zip(&texts) {
                let is_match = may_answer(structure, &expr);
                assert!(!is_match || may_answer(&merger, &expr), "the merger misses {}", query.text);
                ruled_out += usize::from(!is_match);
                if matches!(expr.kind(), Kind::Nodes | Kind::Boolean)
                    && truth(&Oracle::new(&forest, &query.arguments).value(&expr, Focus::on(*root)))
                {
                    assert!(is_match, "{} misses {text}", query.text);
                    answered += 1;
                }
            }
        }
    }
    assert!(answered > 1000 && ruled_out > 1000, "{answered} answered, {ruled_out} ruled out");
}
