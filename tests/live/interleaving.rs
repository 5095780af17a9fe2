//! Loads, removals and migrations in a seeded random order, while every kind of reader reads without pause.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use crate::random::Random;
use crate::site::{CODES, OUTLINED, RENAMED, RETYPED, Site, codes, parcels};

const DESIGNS: [(&str, &str); 4] =
    [("old", ""), ("new", OUTLINED), ("renamed", RENAMED), ("retyped", RETYPED)];
/// Each kind of change comes this often.
const ROUNDS: usize = 2;

/// Right on every design, although migrations refill both of its tables.
const JOIN: &str = "SELECT 'P' || n FROM parcel
    WHERE EXISTS (SELECT 1 FROM stop WHERE stop.xml_parent = parcel.xml_id) ORDER BY xml_id";

const OF_VIEWS: &str =
    "SELECT code FROM v_parcel WHERE xml_id IN (SELECT xml_parent FROM v_stop) ORDER BY xml_id";

#[derive(Clone, Copy)]
enum Change {
    Load,
    Evolve,
    Replace,
    Remove,
    Migrate,
}

/// The commands to run, and the answer before the first and after each.
struct History {
    commands: Vec<Vec<String>>,
    answers: Vec<Vec<String>>,
    started: AtomicUsize,
    finished: AtomicUsize,
    is_over: AtomicBool,
}

impl History {
    fn new(site: &Site, seed: u64) -> Self {
        use Change::*;
        let mut random = Random::new(seed);
        let mut changes = [Load, Evolve, Replace, Remove, Migrate, Migrate, Migrate].repeat(ROUNDS);
        random.shuffle(&mut changes);
        let (mut design, mut documents) = (0, vec![("0.xml".to_owned(), 0..20)]);
        let answer =
            |documents: &[(String, Range<usize>)]| codes(documents.iter().flat_map(|(_, all)| all.clone()));
        let (mut commands, mut answers) = (Vec::new(), vec![answer(&documents)]);
        for (step, change) in (1..).zip(changes) {
            let numbers = step * 100..step * 100 + 1 + random.below(60);
            let gone = (matches!(change, Replace | Remove) && !documents.is_empty())
                .then(|| documents.remove(random.below(documents.len())).0);
            let command = match (change, gone) {
                (Remove, Some(name)) => format!("remove {name}"),
                (Migrate, _) => {
                    design = (design + 1 + random.below(DESIGNS.len() - 1)) % DESIGNS.len();
                    format!("migrate --design {}", DESIGNS[design].0)
                }
                (_, gone) => {
                    let (name, mut text) = (gone.unwrap_or(format!("{step}.xml")), parcels(numbers.clone()));
                    if matches!(change, Evolve) {
                        text = text.replacen("</parcel>", "</parcel><parcel n='0'><fragile/></parcel>", 1);
                    }
                    std::fs::create_dir(site.path(&step.to_string())).unwrap();
                    site.write(&format!("{step}/{name}"), &text);
                    documents.push((name.clone(), numbers));
                    let option = if matches!(change, Evolve) { "--evolve" } else { "--replace" };
                    format!("load --design {} {option} {step}/{name}", DESIGNS[design].0)
                }
            };
            commands.push(command.split(' ').map(String::from).collect());
            answers.push(answer(&documents));
        }
        Self { commands, answers, started: 0.into(), finished: 0.into(), is_over: false.into() }
    }

    fn write(&self, site: &Site) {
        for command in &self.commands {
            self.started.fetch_add(1, SeqCst);
            site.run(&command.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
            self.finished.fetch_add(1, SeqCst);
        }
    }

    /// Each answer must be one that was current while it was read. A reader may give none only during a change.
    fn read(&self, reader: &str, mut read: impl FnMut() -> Option<Vec<String>>) {
        loop {
            let (is_last, first) = (self.is_over.load(SeqCst), self.finished.load(SeqCst));
            let (answer, last) = (read(), self.started.load(SeqCst));
            let is_right = match &answer {
                Some(answer) => self.answers[first..=last].contains(answer),
                None => first < last,
            };
            assert!(is_right, "{reader} found {answer:?} during {:?}", &self.commands[first..last]);
            if is_last {
                return;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

/// `begin` starts a transaction and gives the name of the design. `dump` gives the answer of a restored copy.
fn interleave(site: &Site, begin: [&str; 2], dump: impl FnMut() -> Option<Vec<String>> + Send) {
    let seed = std::env::var("LIVE_SEED").map_or(1, |seed| seed.parse().unwrap());
    DESIGNS[2..].iter().for_each(|(name, annotations)| site.design(name, annotations));
    let history = History::new(site, seed);
    std::thread::scope(|scope| {
        scope.spawn(|| history.read("advise query", || Some(site.ask(&[CODES]))));
        scope.spawn(|| history.read("a single statement", || Some(site.sql(JOIN))));
        scope.spawn(|| history.read("the element views", || Some(site.sql(OF_VIEWS))));
        scope.spawn(|| history.read("a dump", dump));
        scope.spawn(|| {
            history.read("queries/codes.sql", || {
                let mut client = site.client();
                client.execute(begin[0]);
                let design = client.rows(begin[1]).remove(0);
                Some(client.rows(&site.read(&format!("{design}/queries/codes.sql"))))
            });
        });
        let written = scope.spawn(|| history.write(site)).join();
        history.is_over.store(true, SeqCst);
        written.unwrap();
    });
}

#[test]
fn on_sqlite_every_reader_finds_the_old_state_or_the_new() {
    let (site, copy) = (Site::sqlite().loaded(OUTLINED), Site::sqlite());
    interleave(&site, ["BEGIN", "SELECT design ->> 'name' FROM xml_design"], || {
        _ = std::fs::remove_file(&copy.db);
        site.client().execute(&format!("VACUUM INTO '{}'", copy.db));
        Some(copy.ask(&[CODES]))
    });
}

#[test]
fn on_postgresql_every_reader_finds_the_old_state_or_the_new() {
    let (Some(site), Some(copy)) = (Site::postgres(), Site::postgres()) else { return };
    let site = site.loaded(OUTLINED);
    let begin = "BEGIN ISOLATION LEVEL REPEATABLE READ; LOCK xml_design IN ACCESS SHARE MODE";
    interleave(&site, [begin, "SELECT design::json ->> 'name' FROM xml_design"], || {
        let dumped = site.start_dump().wait_with_output().unwrap();
        assert!(!String::from_utf8_lossy(&dumped.stderr).contains("deadlock"));
        dumped.status.success().then(|| {
            site.restore_into(&copy);
            copy.ask(&[CODES])
        })
    });
}
