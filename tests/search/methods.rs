//! What every search keeps to, and what sets each apart.

use std::sync::Mutex;
use std::sync::atomic::Ordering;
use std::time::Duration;

use shredwise::error::{ErrorKind, Notice};
use shredwise::mapping::Storage;
use shredwise::search::{Advice, Options, Progress, Strategy, advise};
use shredwise::translate::Forms;
use shredwise::workload::Workload;

use crate::{moves, records, tables, try_advice};

/// Small enough for brute force. Hybrid inlining looks up the first subject in a second table.
fn shelf() -> String {
    records("shelf", 400, |n| {
        let second = if n.is_multiple_of(9) { "<subject>maps</subject>" } else { "" };
        format!("<book id='b{n}'><subject>s{}</subject>{second}</book>", n % 90)
    })
}

const SHELF: &str = "documents: [d.xml]\nscale: 50\nqueries:
  - {name: list, xpath: '//book[@id > $id]', params: {id: [5]}, columns: {first: 'subject[1]'}}
  - {name: about, xpath: '//book[subject = $subject]/@id', params: {subject: [s7]}, weight: 300}
  - {name: all, xpath: '//book[$all = 1]', params: {all: [1]}, columns: {first: 'subject[1]'}}\n";

fn wide() -> String {
    records("rows", 60, |n| {
        format!("<row>{}</row>", (0..30).map(|k| format!("<f{k}>{n}</f{k}>")).collect::<String>())
    })
}

const WIDE: &str =
    "documents: [d.xml]\nqueries: [{name: q, xpath: '//row[f3 = $v]/f4/text()', params: {v: [7]}}]";

fn options(strategy: Strategy) -> Options {
    let mut options = Options::default();
    options.strategy = strategy;
    options
}

fn by(strategy: Strategy, xml: &str, workload: &str) -> Advice {
    try_advice(&[("d.xml", xml)], workload, &options(strategy)).unwrap()
}

fn watched(xml: &str, workload: &str, options: &Options, progress: &dyn Progress) -> Advice {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("d.xml"), xml).unwrap();
    std::fs::write(folder.path().join("w.yaml"), workload).unwrap();
    advise(Workload::read(&folder.path().join("w.yaml")).unwrap(), options, progress).unwrap()
}

#[test]
fn no_search_beats_brute_force() {
    let costs = Strategy::SEARCHES.map(|strategy| (strategy, by(strategy, &shelf(), SHELF)));
    let best = &costs.iter().find(|(strategy, _)| *strategy == Strategy::ItBt).unwrap().1;
    assert!(!best.cut_short && best.chosen.cost < best.baseline.cost * 0.9);
    for (strategy, advice) in &costs {
        assert!(best.chosen.cost <= advice.chosen.cost * 1.003, "{strategy}: {}", advice.chosen.cost);
    }
}

#[test]
fn pruning_costs_fewer_mappings_and_loses_little() {
    let [pruned, greedy] = [Strategy::ItGp, Strategy::ItGr].map(|strategy| by(strategy, &shelf(), SHELF));
    assert!(pruned.candidates < greedy.candidates);
    assert!(pruned.chosen.cost <= greedy.chosen.cost * 1.05);
}

/// With no index to be had, the few marked parcels are best kept apart. With one, that table is idle.
#[test]
fn a_naive_search_takes_a_move_that_an_index_makes_needless() {
    let xml = records("parcels", 1500, |n| {
        let mark = if n.is_multiple_of(50) { format!("<mark>m{n}</mark>") } else { String::new() };
        format!("<parcel>{mark}<to>{n} {}</to></parcel>", "Long Lane ".repeat(8))
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: q, xpath: 'count(//mark[. = $m])', params: {m: [m50]}}]";
    assert!(moves(&by(Strategy::ItGr, &xml, workload)).is_empty());
    for strategy in [Strategy::NvGr, Strategy::NvBt, Strategy::Greedy, Strategy::HillClimb, Strategy::Genetic]
    {
        let advice = by(strategy, &xml, workload);
        assert!(advice.chosen.tables.len() > advice.baseline.tables.len(), "{strategy}");
        assert_eq!(moves(&advice).last(), Some(&"index search"), "{strategy}");
    }
}

/// No transformation of the schema counts a record's children ahead of time.
#[test]
fn the_rival_searches_can_derive_a_column_as_it_gp_does() {
    let xml = records("map", 300, |n| format!("<way>{}</way>", "<nd/>".repeat(10 + n % 9)));
    let workload = "documents: [d.xml]\nqueries: [{name: q, xpath: '//way[count(nd) > $n]', params: {n: [3]}, columns: {points: count(nd)}}]";
    for strategy in [Strategy::ItGp, Strategy::Greedy, Strategy::HillClimb, Strategy::Genetic] {
        let advice = by(strategy, &xml, workload);
        assert_eq!(advice.chosen.queries[0].translation.query.tables(), ["way"], "{strategy}");
    }
}

#[test]
fn chaudhuri_keeps_the_usual_translation() {
    let workload = "documents: [d.xml]\nscale: 50\nstored_answers: false\nqueries:
  - {name: q, xpath: '//book[@id = $id][subject = $s]/@id', params: {id: [b9], s: [maps]}}
annotations: [{path: //subject, store: outline, final: true}]";
    let forms = |strategy| by(strategy, &shelf(), workload).chosen.queries[0].forms.clone();
    assert_ne!(forms(Strategy::ItGp), Forms::default());
    assert_eq!(forms(Strategy::Chaudhuri), Forms::default());
}

#[test]
fn significance_keeps_as_text_what_is_irregular_and_never_asked_for() {
    let xml = records("herbs", 200, |n| {
        let notes = if n % 2 == 0 { "<notes><p>Dry <em>well</em>.</p><p>Keep.</p></notes>" } else { "" };
        format!("<herb><name>h{n}</name>{notes}</herb>")
    });
    let asking = |xpath: &str| {
        let advice = by(
            Strategy::Significance,
            &xml,
            &format!("documents: [d.xml]\nqueries: [{{name: q, xpath: '{xpath}'}}]"),
        );
        assert!(!advice.chosen.queries[0].translation.unpacks);
        let packed = advice.chosen.layout.slots.iter().filter(|slot| slot.packed.is_some());
        packed.map(|slot| slot.path.to_string()).collect::<Vec<_>>()
    };
    assert_eq!(asking("count(//name[. = \"h7\"])"), ["/herbs/herb/notes"]);
    assert!(asking("count(//em)").is_empty());
}

#[test]
fn no_search_overrules_a_pin() {
    let workload = format!(
        "{SHELF}annotations: [{{path: //subject, store: outline, table: topic}}, {{path: //book, final: true}}]"
    );
    for strategy in Strategy::SEARCHES {
        let advice = by(strategy, &shelf(), &workload);
        let (paths, mapping) = (&advice.input.paths, &advice.chosen.mapping);
        let path = |name: &str| paths.elements().find(|&path| *paths[path].name.local == *name).unwrap();
        let subject = &mapping[path("subject")];
        assert_eq!((subject.storage, subject.copies), (Storage::Table, 0), "{strategy}");
        assert_eq!(mapping[path("book")], advice.input.start[path("book")], "{strategy}");
        assert!(tables(&advice).contains(&"topic") && tables(&advice).contains(&"book"), "{strategy}");
    }
}

#[test]
fn the_seed_and_not_the_threads_decides() {
    let xml = records("rows", 200, |n| {
        let fields = (0..6).filter(|k| n % (k + 2) == 0).map(|k| format!("<f{k}>{}</f{k}>", "x".repeat(30)));
        format!("<row>{}</row>", fields.collect::<String>())
    });
    let workload = "documents: [d.xml]\nscale: 50\nqueries: [{name: a, xpath: 'count(//f4[. = $v])', params: {v: [y]}}, {name: b, xpath: 'count(//f5[. = $v])', params: {v: [y]}}]";
    for strategy in [Strategy::Genetic, Strategy::HillClimb] {
        let run = |threads: usize, seed: u64| {
            let (pool, mut options) =
                (rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap(), options(strategy));
            options.seed = seed;
            let advice = pool.install(|| try_advice(&[("d.xml", &xml)], workload, &options).unwrap());
            assert!(!advice.steps.is_empty());
            let steps: Vec<String> = advice.steps.iter().map(|step| step.description.clone()).collect();
            (advice.design().schema_sql(), advice.design().indexes_sql(), steps, advice.candidates)
        };
        let first = run(1, 1);
        assert_eq!(first, run(5, 1), "{strategy}");
        assert!((2..6).any(|seed| run(2, seed) != first), "{strategy}");
    }
}

/// Interrupts the search when it has costed this many mappings.
struct Interrupter<'a>(&'a Options, Mutex<usize>, Mutex<Vec<String>>);

impl Progress for Interrupter<'_> {
    fn costed(&self) {
        let mut left = self.1.lock().unwrap();
        *left = left.saturating_sub(1);
        self.0.stop.fetch_or(*left == 0, Ordering::Relaxed);
    }

    fn warn(&self, notice: &Notice) {
        self.2.lock().unwrap().push(notice.message.clone());
    }
}

#[test]
fn an_interrupted_search_gives_no_worse_than_the_baseline() {
    for strategy in Strategy::SEARCHES.into_iter().filter(|&strategy| strategy != Strategy::Significance) {
        let options = options(strategy);
        let advice =
            watched(&shelf(), SHELF, &options, &Interrupter(&options, Mutex::new(1), Mutex::default()));
        let has_nothing_to_try = advice.candidates == 0;
        assert!(advice.cut_short || has_nothing_to_try, "{strategy}");
        assert!(
            advice.chosen.cost <= advice.baseline.cost * 1.001 || strategy == Strategy::Chaudhuri,
            "{strategy}"
        );
    }
}

#[test]
fn an_interrupted_search_keeps_what_it_has_found() {
    let options = options(Strategy::ItBt);
    let advice = watched(&shelf(), SHELF, &options, &Interrupter(&options, Mutex::new(33), Mutex::default()));
    assert!(advice.cut_short && advice.chosen.cost < advice.baseline.cost * 0.9);
}

#[test]
fn brute_force_says_when_it_cannot_finish() {
    for strategy in [Strategy::ItBt, Strategy::NvBt] {
        let mut options = options(strategy);
        let error = try_advice(&[("d.xml", &wide())], WIDE, &options).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.to_string().contains("at least 10^9 mappings"), "{error}");
        assert!(error.notice().remedy.as_ref().unwrap().contains("--time-limit"));

        options.time_limit = Some(Duration::from_secs(3600));
        let listener = Interrupter(&options, Mutex::new(40), Mutex::default());
        assert!(watched(&wide(), WIDE, &options, &listener).cut_short);
        assert!(listener.2.lock().unwrap()[0].contains("cannot finish"));
    }
}

#[test]
fn final_annotations_make_a_schema_small_enough() {
    let advice = by(
        Strategy::ItBt,
        &wide().replace("<rows>", "<rows><by>me</by>"),
        &format!("{WIDE}\nannotations: [{{path: //row/*, final: true}}]"),
    );
    assert!(!advice.cut_short && advice.candidates > 1);
}
