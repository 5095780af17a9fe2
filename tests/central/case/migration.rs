//! A database goes through random designs, loads, widenings, replacements and removals. After each, its answers and exports
//! are those of its documents, and its definitions are those of a new database with its design. The user's own views on
//! the element views, and their grants, stay as they are throughout.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use shredwise::engine::{Access, Target};
use shredwise::mapping::{ElementViews, Layout, Mapping, SchemaPathId, SchemaPaths};
use shredwise::search::AdvisorInput;
use shredwise::sql::quote;
use shredwise::store::{Design, LoadOptions, MigrateOptions, Migration, Store, load, migrate, remove};
use shredwise::workload::Workload;

use super::mutation::{mutate, unindent};
use super::{Case, Outcome, check_export, element_views, keyed, structures};
use crate::grammar::Grammar;
use crate::random::Random;
use crate::tree::Forest;
use crate::{annotations, documents, moves, queries, server};

const ROUNDS: usize = 5;
const QUERIES: usize = 6;
const NAMED_QUERIES: usize = 4;

type Fallible<T = ()> = Result<T, String>;
/// Gives an empty database of this name, with a folder that it may use.
type Engine<'a> = &'a (dyn Fn(&Path, &str) -> Target + Sync);

#[test]
fn migrating_changes_no_answer_and_no_export_on_sqlite() {
    check(&|folder, name| Target::Sqlite(folder.join(name)), 24);
}

#[test]
fn migrating_changes_no_answer_and_no_export_on_postgres() {
    let Some(cluster) = server::Cluster::start(None) else { return };
    let database = cluster.unusual_database();
    // Cases that run at once would each try to install it.
    let mut client = postgres::Client::connect(&database.url(), postgres::NoTls).unwrap();
    client.batch_execute("CREATE EXTENSION pg_trgm").unwrap();
    let target = Target::Postgres(Box::new(database.target()));
    let schema = |folder: &Path, name: &str| format!("{}{name}", folder.file_name().unwrap().display());
    check(&|folder, name| target.clone().with_schema(&schema(folder, name)).unwrap(), 6);
}

fn check(engine: Engine<'_>, usual_cases: u64) {
    let setting =
        |name: &str, usual: u64| std::env::var(name).map_or(usual, |text| text.parse().expect(name));
    let (first, cases) = (setting("CENTRAL_SEED", 0), setting("CENTRAL_CASES", usual_cases));
    let run = |seed| {
        let (folder, mut outcome) = (tempfile::tempdir().unwrap(), Outcome::default());
        let case = Case { random: Random::new(seed), folder: folder.path(), outcome: &mut outcome };
        let target = engine(folder.path(), "case");
        let fault = Life {
            case,
            engine,
            target,
            texts: Vec::new(),
            named: Vec::new(),
            has_keyed_views: seed % 3 == 2,
            written: 0,
            views: Arc::default(),
            mine: Vec::new(),
        }
        .run()
        .err();
        outcome.faults.extend(fault);
        outcome
            .faults
            .iter()
            .take(1)
            .for_each(|fault| eprintln!("seed {seed}: {}", fault.lines().next().unwrap()));
        (seed, outcome)
    };
    let outcomes: Vec<_> = (first..first + cases).into_par_iter().map(run).collect();
    let failed = outcomes.iter().filter(|(_, outcome)| !outcome.faults.is_empty());
    if let Some((seed, Outcome { setting, faults, .. })) =
        failed.min_by_key(|(_, outcome)| outcome.setting.len())
    {
        panic!("With CENTRAL_SEED={seed} CENTRAL_CASES=1:\n{setting}\n\n{}", faults[0]);
    }
    let mut tally: BTreeMap<&str, usize> = BTreeMap::new();
    outcomes
        .iter()
        .flat_map(|(_, entry)| &entry.tally)
        .for_each(|(what, count)| *tally.entry(what).or_default() += count);
    println!("{tally:?}");
    let wanted = [
        "by script",
        "by the tool",
        "widened",
        "replaced",
        "removed",
        "answered",
        "by a view",
        "by a keyed view",
    ];
    for what in wanted.iter().filter(|_| cases >= usual_cases) {
        assert!(tally.get(what).is_some_and(|&count| count > 0), "never {what}: {tally:?}");
    }
}

struct Life<'a> {
    case: Case<'a>,
    engine: Engine<'a>,
    target: Target,
    /// The documents that the database must hold, in load order.
    texts: Vec<(PathBuf, String)>,
    /// The workload, which drifts from one design to the next.
    named: Vec<queries::Query>,
    /// No script can fill those, so only some cases have them.
    has_keyed_views: bool,
    written: usize,
    /// The element views of the latest sample.
    views: Arc<ElementViews>,
    /// For each of the user's views: its name, the element view that it reads, and the user's SQL.
    mine: Vec<[String; 3]>,
}

impl Life<'_> {
    fn run(&mut self) -> Fallible {
        let grammar = Grammar::new(&mut self.case.random);
        let sample: Vec<_> =
            (0..1 + self.case.random.below(2)).map(|_| self.document(&grammar, false)).collect();
        let (mut paths, mut mapping) = self.input(&grammar, &sample)?;
        self.texts = sample.clone();
        let mut design = self.design(&mut paths, &mut mapping, 12)?;
        let first = design.clone();
        self.load(&design, sample.clone(), false)?;
        self.add_views_of_mine()?;
        for round in 0..ROUNDS {
            if self.case.random.percent(25) {
                let odd = (0..2).map(|_| self.document(&grammar, true)).collect();
                self.load(&design, odd, true)?;
                self.check(&paths)?;
            }
            if self.case.random.percent(25) {
                let [(file, _), (_, text)] =
                    [(); 2].map(|()| self.texts[self.case.random.below(self.texts.len())].clone());
                // A widening since its first load may have made its indentation data.
                let text = unindent(&text);
                std::fs::write(&file, &text).unwrap();
                self.load(&design, vec![(file, text)], true)?;
                self.case.count("replaced");
                self.check(&paths)?;
            }
            let is_resampled = self.case.random.percent(20);
            if is_resampled {
                let mut sample = self.texts.clone();
                sample.retain(|_| self.case.random.percent(70));
                sample.push(self.texts[0].clone());
                (paths, mapping) = self.input(&grammar, &sample)?;
            }
            let moves = self.case.random.pick(&[0, 1, 2, 4, 12]);
            let is_last = round + 1 == ROUNDS;
            design = if is_last { first.clone() } else { self.design(&mut paths, &mut mapping, moves)? };
            self.migrate(&design, is_resampled || is_last)?;
            if self.texts.len() > 1 && self.case.random.percent(20) {
                let (file, _) = self.texts.remove(self.case.random.below(self.texts.len()));
                remove(&self.target, &[file], &Default::default()).map_err(describe)?;
                self.case.count("removed");
            }
            self.check(&paths)?;
            self.check_definitions(round)?;
        }
        Ok(())
    }

    fn document(&mut self, grammar: &Grammar, is_mutated: bool) -> (PathBuf, String) {
        let mut text = documents::document(&mut self.case.random, grammar, is_mutated);
        if is_mutated {
            text = mutate(&mut self.case.random, &text);
        }
        self.written += 1;
        (self.case.write(&format!("{}.xml", self.written), &text), text)
    }

    fn input(&mut self, grammar: &Grammar, sample: &[(PathBuf, String)]) -> Fallible<(SchemaPaths, Mapping)> {
        let names: Vec<_> = sample.iter().map(|(file, _)| file.file_name().unwrap()).collect();
        let mut workload = format!("queries: ['/*']\ndocuments: {names:?}\n");
        if let Some((name, text)) = grammar.file() {
            self.case.write(name, &text);
            workload += &format!("schema: {name}\n");
        }
        let workload = Workload::from_text(&self.case.write("workload.yaml", &workload), &workload);
        let input = workload.and_then(|workload| AdvisorInput::new(workload, 0, &())).map_err(describe)?;
        self.views = input.element_views.clone();
        let annotated = annotations::annotate(&mut self.case.random, &input);
        self.case.outcome.setting += &format!("{:?}\n", annotated.choices);
        Ok((annotated.paths, annotated.mapping))
    }

    /// After some moves and renames, with random indexes.
    fn design(&mut self, paths: &mut SchemaPaths, mapping: &mut Mapping, count: usize) -> Fallible<Design> {
        let forest = self.forest()?;
        let random = &mut self.case.random;
        for _ in 0..count {
            // These kinds move, derive, index and compress columns, which plain SQL can often do or undo.
            let kind = if random.percent(50) {
                random.pick(&[10, 11, 14, 15, 16, 17, 18, 19])
            } else {
                random.below(moves::KINDS)
            };
            moves::make(random, kind, paths, mapping);
        }
        if random.percent(40) {
            let mut all: Vec<SchemaPathId> = paths.elements().collect();
            random.shuffle(&mut all);
            for (number, path) in all.into_iter().enumerate() {
                let path = &mut paths[path];
                path.pins.table = (number < 4).then(|| format!("T {number}"));
                for field in path.attributes.iter_mut().chain(&mut path.text).filter(|field| !field.pinned) {
                    field.column = random.pick(&[None, None, Some("a"), Some("b's")]).map(String::from);
                }
            }
        }
        let layout = Layout::new(paths, mapping, self.target.engine());
        self.case.outcome.setting += &format!("--- design\n{}\n", moves::tables(&layout).join("\n"));
        self.named.retain(|_| random.percent(85));
        while self.named.len() < NAMED_QUERIES {
            let make = if self.has_keyed_views && random.percent(70) {
                keyed::query
            } else {
                structures::plain_query
            };
            self.named.push(make(random, &forest));
        }
        let design = Design {
            element_views: Some(self.views.clone()),
            ..structures::design(random, layout, &self.named)
        };
        self.case.outcome.setting += &format!("{:?}\n{:?}\n", self.named, design.physical);
        design.to_json().and_then(|json| Design::from_json(&json)).map_err(describe)
    }

    fn load(&mut self, design: &Design, texts: Vec<(PathBuf, String)>, evolve: bool) -> Fallible {
        let mut options = LoadOptions::default();
        (options.evolve, options.replace) = (evolve, true);
        let files: Vec<PathBuf> = texts.iter().map(|(file, _)| file.clone()).collect();
        let (_, loaded) = load(&self.target, design, &files, options).map_err(describe)?;
        self.case.outcome.setting += &format!("--- loaded {:?}\n", loaded.widenings);
        if !loaded.widenings.is_empty() {
            self.case.count("widened");
        }
        self.texts.retain(|(file, _)| !files.contains(file));
        self.texts.extend(texts);
        Ok(())
    }

    /// `evolve`: the design is of a sample that lacks some of the documents.
    fn migrate(&mut self, design: &Design, evolve: bool) -> Fallible {
        let old = Store::open(&self.target).map_err(describe)?.design().clone();
        let plan = Migration::between(&old, design).map_err(describe)?;
        if plan.is_plain() && self.case.random.percent(60) {
            self.case.outcome.setting += &format!("--- script\n{}\n", summary(&plan));
            self.case.count("by script");
            let sql = plan.sql();
            let has_view = !design.physical.views.is_empty();
            return match &self.target {
                // The bundled library lacks the mathematical functions of a stock one.
                Target::Sqlite(_) if has_view => {
                    let database = self.target.open(Access::Write);
                    database
                        .and_then(|mut database| database.execute(&format!("ROLLBACK; {sql}")))
                        .map_err(describe)
                }
                Target::Sqlite(path) => {
                    rusqlite::Connection::open(path).unwrap().execute_batch(&sql).map_err(describe)
                }
                server => server
                    .open(Access::Write)
                    .and_then(|mut database| database.execute(&sql))
                    .map_err(describe),
            };
        }
        let mut options = MigrateOptions::default();
        (options.evolve, options.dry_run) = (evolve, true);
        let planned = migrate(&self.target, design, options).map_err(describe)?.plan;
        self.case.outcome.setting += &format!("--- migration\n{}\n", summary(&planned));
        self.case.count("by the tool");
        options.dry_run = false;
        let done = migrate(&self.target, design, options).map_err(describe)?.plan;
        (summary(&done) == summary(&planned))
            .then_some(())
            .ok_or(format!("it did not keep to its plan:\n{}", summary(&done)))
    }

    /// A view on top of each element view, and on a server a grant on both.
    fn add_views_of_mine(&mut self) -> Fallible {
        let mut database = self.target.open(Access::Write).map_err(describe)?;
        for (number, view) in self.views.views.iter().enumerate() {
            let columns = view.columns.iter().map(|column| format!(", {}", quote(&column.name)));
            let (mine, theirs) = (format!("mine_{number}"), quote(&view.name).into_owned());
            let sql =
                format!("SELECT xml_id, xml_parent, xml_path{} FROM {theirs}", columns.collect::<String>());
            database.execute(&format!("CREATE VIEW {mine} AS {sql}")).map_err(describe)?;
            if matches!(self.target, Target::Postgres(_)) {
                database.execute(&format!("GRANT SELECT ON {mine}, {theirs} TO PUBLIC")).map_err(describe)?;
            }
            self.mine.push([mine, theirs, sql]);
        }
        database.commit().map_err(describe)
    }

    fn check_views_of_mine(&self) -> Fallible {
        let database = &mut *self.target.open(Access::Read).map_err(describe)?;
        for [mine, theirs, sql] in &self.mine {
            let through_view = element_views::rows(database, &format!("SELECT * FROM {mine} ORDER BY 1"))?;
            if through_view != element_views::rows(database, &format!("{sql} ORDER BY 1"))? {
                return Err(format!("{mine} no longer reads {theirs}"));
            }
            let is_granted = |view| format!("has_table_privilege('public', '{view}', 'SELECT')");
            if matches!(self.target, Target::Postgres(_))
                && database
                    .number(&format!("SELECT {} AND {}", is_granted(mine), is_granted(theirs)))
                    .map_err(describe)?
                    != 1
            {
                return Err(format!("{mine} or {theirs} has lost its grant"));
            }
        }
        Ok(())
    }

    fn forest(&self) -> Fallible<Forest> {
        let mut forest = Forest::default();
        self.texts.iter().try_for_each(|(file, text)| forest.add_file(file, text)).map(|()| forest)
    }

    fn check(&mut self, paths: &SchemaPaths) -> Fallible {
        let (mut store, mut forest) = (Store::open(&self.target).map_err(describe)?, self.forest()?);
        forest.declare_numbers(&store.design().layout.schema);
        check_export(&mut store, &forest)?;
        element_views::check(&self.target, &forest, 0)?;
        self.check_views_of_mine()?;
        structures::check_trigrams(&self.target, store.design())?;
        structures::check_views(&mut store, &forest)?.into_iter().for_each(|kind| self.case.count(kind));
        let mut asked: Vec<_> =
            (0..QUERIES).map(|_| queries::query(&mut self.case.random, &forest)).collect();
        let layout = &store.design().layout;
        if layout.schema == paths.schema
            && layout.slots.iter().all(|slot| (slot.schema_path.0 as usize) < paths.count())
        {
            asked.extend(crate::derived::queries(paths, layout));
            asked.extend(crate::derived::searches(&mut self.case.random, paths, layout));
        }
        asked.into_iter().for_each(|query| self.case.ask(&mut store, &forest, query, ""));
        self.case.outcome.faults.pop().map_or(Ok(()), Err)
    }

    fn check_definitions(&mut self, round: usize) -> Fallible {
        let design = Store::open(&self.target).map_err(describe)?.design().clone();
        let fresh = (self.engine)(self.case.folder, &format!("fresh{round}"));
        load(&fresh, &design, &[], LoadOptions::default()).map_err(describe)?;
        let definitions = |target| structures::definitions(target, &design).map_err(describe);
        let (mut found, wanted) = (definitions(&self.target)?, definitions(&fresh)?);
        found.retain(|line| !line.starts_with("[Text(\"mine_"));
        let odd: Vec<_> = found.iter().filter(|line| !wanted.contains(line)).collect();
        let missing: Vec<_> = wanted.iter().filter(|line| !found.contains(line)).collect();
        (found == wanted)
            .then_some(())
            .ok_or(format!("the definitions differ: it has {odd:?} and lacks {missing:?}"))
    }
}

fn summary(plan: &Migration) -> String {
    plan.steps.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

fn describe(error: impl std::fmt::Display) -> String {
    error.to_string()
}
