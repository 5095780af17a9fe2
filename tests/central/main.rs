//! The central property: for any schema, documents, moves, forms and query, the answer equals that of an
//! independent XPath and XQuery evaluator, and so do the element views. The export equals the input.
//!
//! `CENTRAL_CASES` sets the number of cases, and `CENTRAL_SEED` the seed of the first.

mod annotations;
mod answers;
mod case;
mod collection;
mod derived;
mod directory;
mod documents;
mod flwor;
mod grammar;
mod library;
mod moves;
mod oracle;
mod queries;
#[path = "../support/random.rs"]
mod random;
mod rules;
mod sequences;
#[path = "../support/postgres.rs"]
mod server;
mod tree;
mod xquery;

use std::collections::BTreeMap;
use std::path::Path;

use rayon::prelude::*;
use shredwise::engine::Target;

const CASES: u64 = 140;
/// A case takes longer on a server.
const POSTGRES_CASES: u64 = 30;

#[test]
fn answers_and_exports_are_right_on_sqlite() {
    check(&|folder| Target::Sqlite(folder.join("case.db")), CASES);
}

/// In a database whose collation, dates and time zone are not the usual ones.
#[test]
fn answers_and_exports_are_right_on_postgres() {
    let Some(cluster) = server::Cluster::start(None) else { return };
    let database = cluster.unusual_database();
    // Cases that run at once would each try to install it.
    let mut client = postgres::Client::connect(&database.url(), postgres::NoTls).unwrap();
    client.batch_execute("CREATE EXTENSION pg_trgm").unwrap();
    let schema = |folder: &Path| folder.file_name().unwrap().to_string_lossy().into_owned();
    let target = Target::Postgres(Box::new(database.target()));
    check(&|folder| target.clone().with_schema(&schema(folder)).unwrap(), POSTGRES_CASES);
}

#[test]
fn dates_are_right_on_sqlite() {
    xquery::dates::check(&Target::Scratch, 300);
}

#[test]
fn dates_are_right_on_postgres() {
    let Some(cluster) = server::Cluster::start(None) else { return };
    let database = cluster.unusual_database();
    xquery::dates::check(&Target::Postgres(Box::new(database.target())), 150);
}

fn check(engine: case::Engine<'_>, usual_cases: u64) {
    let setting =
        |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().expect(name));
    let (first, cases) = (setting("CENTRAL_SEED", 0), setting("CENTRAL_CASES", usual_cases));
    let run = |seed| {
        let outcome = case::run(seed, engine);
        for fault in &outcome.faults {
            let brief: Vec<&str> = fault.lines().take(4).collect();
            eprintln!("seed {seed}: {}", brief.join("\n    "));
        }
        (seed, outcome)
    };
    let outcomes: Vec<_> = (first..first + cases).into_par_iter().map(run).collect();

    let faults =
        || outcomes.iter().flat_map(|(seed, o)| o.faults.iter().map(move |fault| (seed, &o.setting, fault)));
    if let Some((seed, setting, fault)) =
        faults().min_by_key(|(_, setting, fault)| setting.len() + fault.len())
    {
        let count = faults().count();
        panic!(
            "{count} faults. The shortest, with CENTRAL_SEED={seed} CENTRAL_CASES=1:\n{setting}\n\n{fault}"
        );
    }

    let mut tally: BTreeMap<&str, usize> = BTreeMap::new();
    for (what, count) in outcomes.iter().flat_map(|(_, outcome)| &outcome.tally) {
        *tally.entry(what).or_default() += count;
    }
    println!("{tally:?}");
    if cases >= CASES {
        let is_frequent =
            |(what, count): &(&&str, &usize)| what.starts_with("move") && **count as u64 >= cases / 20;
        assert_eq!(
            tally.iter().filter(is_frequent).count(),
            moves::KINDS,
            "a kind of move is rare: {tally:?}"
        );
        let kinds = tally.keys().filter(|what| what.starts_with("annotation")).count();
        assert_eq!(
            kinds,
            shredwise::mapping::Scheme::NAMES.len() + 4,
            "a kind of annotation is missing: {tally:?}"
        );
        assert!(["on a copy", "unpacked", "by trigrams"].iter().all(|what| tally[what] > 20), "{tally:?}");
        assert!(tally["element views"] as u64 > cases, "too few element views have rows: {tally:?}");
        assert!(tally["by a keyed view"] as u64 > cases, "too few keyed views: {tally:?}");
        assert!(tally["answered"] > 2 * (tally["empty"] + tally["open"]), "too few queries have an answer");
        assert!(tally["xquery answered"] > tally["xquery empty"] + tally["xquery open"], "too few in XQuery");
        for kind in ["path", "flwor", "join", "group"] {
            let count = |what: &str| tally.get(&*format!("collection {kind} {what}")).copied().unwrap_or(0);
            assert!(count("answered") as u64 > cases / 3, "too few over the collection: {tally:?}");
            assert!(20 * count("too large") < count("answered"), "too many are refused: {tally:?}");
        }
        let refused = tally.get("xquery too large").copied().unwrap_or(0);
        assert!(100 * refused < tally["xquery answered"], "too much XQuery is refused as too large");
    }
}
