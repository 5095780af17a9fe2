//! A database goes through random designs, loads, widenings and removals. After each, its answers and exports
//! are those of its documents, and its definitions are those of a new database with its design.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use shredwise::engine::{Access, Arguments, Target};
use shredwise::mapping::{Layout, Mapping, PlaceId, Places};
use shredwise::search::Study;
use shredwise::sql::ddl::Index;
use shredwise::sql::ddl::IndexKind::{Plain, Trigram};
use shredwise::sql::{ColumnType, Dialect, Printed};
use shredwise::store::{Design, LoadOptions, MigrateOptions, Migration, Store, load, migrate, remove};
use shredwise::workload::Workload;

use super::mutation::mutate;
use super::{Case, Outcome, check_export};
use crate::grammar::Grammar;
use crate::random::Random;
use crate::tree::Forest;
use crate::{annotations, documents, moves, queries, server};

const ROUNDS: usize = 5;
const QUERIES: usize = 6;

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
        let fault = Life { case, engine, target, texts: Vec::new(), written: 0 }.run().err();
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
        .flat_map(|(_, own)| &own.tally)
        .for_each(|(what, count)| *tally.entry(what).or_default() += count);
    println!("{tally:?}");
    for what in
        ["by script", "by the tool", "widened", "removed", "answered"].iter().filter(|_| cases >= usual_cases)
    {
        assert!(tally.get(what).is_some_and(|&count| count > 0), "never {what}: {tally:?}");
    }
}

struct Life<'a> {
    case: Case<'a>,
    engine: Engine<'a>,
    target: Target,
    /// The documents that the database must hold, in load order.
    texts: Vec<(PathBuf, String)>,
    written: usize,
}

impl Life<'_> {
    fn run(&mut self) -> Fallible {
        let grammar = Grammar::new(&mut self.case.random);
        let sample: Vec<_> =
            (0..1 + self.case.random.below(2)).map(|_| self.document(&grammar, false)).collect();
        let (mut places, mut mapping) = self.study(&grammar, &sample)?;
        let mut design = self.design(&mut places, &mut mapping, 12)?;
        let first = design.clone();
        self.load(&design, sample.clone(), false)?;
        for round in 0..ROUNDS {
            if self.case.random.percent(25) {
                let odd = (0..2).map(|_| self.document(&grammar, true)).collect();
                self.load(&design, odd, true)?;
                self.check(&places)?;
            }
            let is_resampled = self.case.random.percent(20);
            if is_resampled {
                let mut sample = self.texts.clone();
                sample.retain(|_| self.case.random.percent(70));
                sample.push(self.texts[0].clone());
                (places, mapping) = self.study(&grammar, &sample)?;
            }
            let moves = self.case.random.pick(&[0, 1, 2, 4, 12]);
            let is_last = round + 1 == ROUNDS;
            design = if is_last { first.clone() } else { self.design(&mut places, &mut mapping, moves)? };
            self.migrate(&design, is_resampled || is_last)?;
            if self.texts.len() > 1 && self.case.random.percent(20) {
                let (file, _) = self.texts.remove(self.case.random.below(self.texts.len()));
                remove(&self.target, &[file]).map_err(describe)?;
                self.case.count("removed");
            }
            self.check(&places)?;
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

    fn study(&mut self, grammar: &Grammar, sample: &[(PathBuf, String)]) -> Fallible<(Places, Mapping)> {
        let names: Vec<_> = sample.iter().map(|(file, _)| file.file_name().unwrap()).collect();
        let mut workload = format!("queries: ['/*']\ndocuments: {names:?}\n");
        if let Some((name, text)) = grammar.file() {
            self.case.write(name, &text);
            workload += &format!("schema: {name}\n");
        }
        let workload = Workload::from_text(&self.case.write("workload.yaml", &workload), &workload);
        let study = workload.and_then(|workload| Study::new(workload, 0, &())).map_err(describe)?;
        let annotated = annotations::annotate(&mut self.case.random, &study);
        self.case.outcome.setting += &format!("{:?}\n", annotated.choices);
        Ok((annotated.places, annotated.mapping))
    }

    /// After some moves and renames, with random indexes.
    fn design(&mut self, places: &mut Places, mapping: &mut Mapping, count: usize) -> Fallible<Design> {
        let random = &mut self.case.random;
        for _ in 0..count {
            // The last kinds move columns and derive them, which plain SQL can often do or undo.
            let kind =
                if random.percent(40) { random.pick(&[10, 11, 14, 15]) } else { random.below(moves::KINDS) };
            moves::make(random, kind, places, mapping);
        }
        if random.percent(40) {
            let mut all: Vec<PlaceId> = places.elements().collect();
            random.shuffle(&mut all);
            for (number, place) in all.into_iter().enumerate() {
                let place = &mut places[place];
                place.pins.table = (number < 4).then(|| format!("T {number}"));
                for field in place.attributes.iter_mut().chain(&mut place.text).filter(|field| !field.pinned)
                {
                    field.column = random.pick(&[None, None, Some("a"), Some("b's")]).map(String::from);
                }
            }
        }
        let layout = Layout::new(places, mapping, self.target.dialect());
        let mut indexes = layout.own_indexes();
        for table in layout.definitions() {
            let column = &table.columns[random.below(table.columns.len())];
            let is_wanted = random.percent(30) && column.column_type != ColumnType::Json;
            let is_text = column.column_type == ColumnType::Text && table.key_length == 1;
            let kind = if is_text && layout.dialect == Dialect::Sqlite {
                random.pick(&[Plain, Trigram])
            } else {
                Plain
            };
            indexes.extend(
                is_wanted.then(|| Index { kind, ..Index::on(&table.name, vec![column.name.clone()]) }),
            );
        }
        self.case.outcome.setting += &format!("--- design\n{}\n", moves::tables(&layout).join("\n"));
        let design = Design { indexes: layout.name_indexes(indexes), ..Design::bare(layout) };
        design.to_json().and_then(|json| Design::from_json(&json)).map_err(describe)
    }

    fn load(&mut self, design: &Design, texts: Vec<(PathBuf, String)>, evolve: bool) -> Fallible {
        let mut options = LoadOptions::default();
        options.evolve = evolve;
        let files: Vec<PathBuf> = texts.iter().map(|(file, _)| file.clone()).collect();
        let (_, loaded) = load(&self.target, design, &files, options).map_err(describe)?;
        self.case.outcome.setting += &format!("--- loaded {:?}\n", loaded.widenings);
        if !loaded.widenings.is_empty() {
            self.case.count("widened");
        }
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
            return match &self.target {
                Target::Sqlite(path) => {
                    rusqlite::Connection::open(path).unwrap().execute_batch(&sql).map_err(describe)
                }
                server => server.open(Access::Write).and_then(|mut own| own.execute(&sql)).map_err(describe),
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

    fn check(&mut self, places: &Places) -> Fallible {
        let (mut store, mut forest) = (Store::open(&self.target).map_err(describe)?, Forest::default());
        self.texts.iter().try_for_each(|(_, text)| forest.add(text).map(drop))?;
        check_export(&mut store, &forest)?;
        let mut asked: Vec<_> =
            (0..QUERIES).map(|_| queries::query(&mut self.case.random, &forest)).collect();
        let layout = &store.design().layout;
        if layout.schema == places.schema
            && layout.slots.iter().all(|slot| (slot.place.0 as usize) < places.count())
        {
            asked.extend(crate::derived::queries(places, layout));
        }
        asked.into_iter().for_each(|query| self.case.ask(&mut store, &forest, query, ""));
        self.case.outcome.faults.pop().map_or(Ok(()), Err)
    }

    fn check_definitions(&mut self, round: usize) -> Fallible {
        let design = Store::open(&self.target).map_err(describe)?.design().clone();
        let fresh = (self.engine)(self.case.folder, &format!("fresh{round}"));
        load(&fresh, &design, &[], LoadOptions::default()).map_err(describe)?;
        let (found, wanted) = (definitions(&self.target)?, definitions(&fresh)?);
        let odd: Vec<_> = found.iter().filter(|own| !wanted.contains(own)).collect();
        let missing: Vec<_> = wanted.iter().filter(|own| !found.contains(own)).collect();
        (found == wanted)
            .then_some(())
            .ok_or(format!("the definitions differ: it has {odd:?} and lacks {missing:?}"))
    }
}

fn summary(plan: &Migration) -> String {
    plan.steps.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

/// Every column, foreign key and index.
fn definitions(target: &Target) -> Fallible<Vec<String>> {
    let text = match target.dialect() {
        Dialect::Sqlite => {
            "SELECT own.name, it.name, it.type, it.\"notnull\" || it.pk FROM sqlite_schema own, pragma_table_info(own.name) it
             UNION ALL SELECT own.name, it.\"from\", it.\"table\", '' FROM sqlite_schema own, pragma_foreign_key_list(own.name) it
             UNION ALL SELECT tbl_name, name, sql, '' FROM sqlite_schema WHERE type <> 'table' AND sql IS NOT NULL"
        }
        Dialect::Postgres => {
            "SELECT table_name::text, column_name::text, data_type || is_nullable
               FROM information_schema.columns WHERE table_schema = current_schema()
             UNION ALL SELECT conrelid::regclass::text, '', pg_get_constraintdef(oid)
               FROM pg_constraint WHERE connamespace = quote_ident(current_schema())::regnamespace AND contype <> 'n'
             UNION ALL SELECT tablename, indexname, split_part(indexdef, ' USING ', 2)
               FROM pg_indexes WHERE schemaname = current_schema() AND indexname LIKE 'idx%'"
        }
    };
    let (statement, mut rows) = (Printed { text: text.into(), parameters: Vec::new() }, Vec::new());
    let mut database = target.open(Access::Read).map_err(describe)?;
    let mut keep = |row: &[shredwise::sql::Datum<'_>]| {
        rows.push(format!("{row:?}"));
        Ok(())
    };
    database.query(&statement, &Arguments::new(), &mut keep).map_err(describe)?;
    rows.sort();
    Ok(rows)
}

fn describe(error: impl std::fmt::Display) -> String {
    error.to_string()
}
