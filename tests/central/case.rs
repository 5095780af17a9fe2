//! One seed: a schema, documents, a design, and queries on it.

mod element_views;
mod keyed;
mod migration;
mod mutation;
mod structures;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use shredwise::engine::Target;
use shredwise::mapping::Layout;
use shredwise::search::AdvisorInput;
use shredwise::store::{Design, LoadOptions, Store, load};
use shredwise::translate::{Form, Forms, SemiJoin};
use shredwise::workload::Workload;

use crate::grammar::{Grammar, Language};
use crate::random::Random;
use crate::tree::Forest;
use crate::{annotations, answers, collection, documents, flwor, moves, queries};

const QUERIES: usize = 25;
/// This percentage of the cases also has keyed views, for so many queries.
const WITH_KEYED_VIEWS: usize = 40;
const KEYED_QUERIES: usize = 8;
const XQUERIES: usize = 10;
const COLLECTION_QUERIES: usize = 7;
const TOO_LARGE: [&str; 2] = ["too many CTEs", "than one statement can hold"];

/// Gives an empty database that outlasts its connection, with a folder that it may use.
pub type Engine<'a> = &'a (dyn Fn(&Path) -> Target + Sync);

#[derive(Default)]
pub struct Outcome {
    /// The schema, documents and moves.
    pub setting: String,
    pub faults: Vec<String>,
    /// How often each thing that the test is meant to cover came up.
    pub tally: BTreeMap<String, usize>,
}

struct Case<'a> {
    random: Random,
    folder: &'a Path,
    outcome: &'a mut Outcome,
}

pub fn run(seed: u64, engine: Engine<'_>) -> Outcome {
    let (folder, mut outcome) = (tempfile::tempdir().unwrap(), Outcome::default());
    let mut case = Case { random: Random::new(seed), folder: folder.path(), outcome: &mut outcome };
    let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case.run(engine, seed % 5 == 4)));
    outcome.faults.extend(result.unwrap_or(Err("a panic".into())).err());
    outcome
}

impl Case<'_> {
    fn run(&mut self, engine: Engine<'_>, keeps_whitespace: bool) -> Result<(), String> {
        let grammar = Grammar::new(&mut self.random);
        // With no sample the statistics are assumed.
        let shown = if grammar.tells_root() && self.random.percent(8) { 0 } else { 1 + self.random.below(2) };
        let texts: Vec<String> = (0..shown.max(1) + self.random.below(3))
            .map(|index| {
                let is_odd = index >= shown || self.random.percent(15);
                documents::document(&mut self.random, &grammar, is_odd)
            })
            .collect();
        let files: Vec<PathBuf> =
            texts.iter().enumerate().map(|(at, text)| self.write(&format!("{at}.xml"), text)).collect();

        let mut workload = "queries: ['/*']\n".to_owned();
        if let Some((name, text)) = grammar.file() {
            self.write(name, &text);
            workload += &format!("schema: {name}\n");
        }
        if shown > 0 {
            workload += &format!("documents: '[0-{}].xml'\n", shown - 1);
        }
        if keeps_whitespace {
            workload += "whitespace: keep\n";
        }
        let workload = Workload::from_text(&self.write("workload.yaml", &workload), &workload);
        let input = workload
            .and_then(|workload| AdvisorInput::new(workload, 0, &()))
            .map_err(|error| error.to_string())?;

        let cut = self.random.below(files.len());
        let target = match engine(self.folder) {
            Target::Sqlite(_) if cut == 0 => Target::Scratch,
            other => other,
        };
        let design = self.design(&input, &target)?;
        let mut options = LoadOptions::default();
        options.skip_invalid = true;
        let (mut store, mut refused) = (None, Vec::new());
        for part in [&files[..cut], &files[cut..]].into_iter().filter(|part| !part.is_empty()) {
            drop(store.take());
            let (opened, loaded) =
                load(&target, &design, part, options).map_err(|error| error.to_string())?;
            refused.extend(loaded.skipped);
            store = Some(opened);
        }
        let (mut store, mut forest) = (store.unwrap(), Forest { keeps_whitespace, ..Forest::default() });
        forest.declare_numbers(&input.paths.schema);
        for (index, (file, text)) in files.iter().zip(&texts).enumerate() {
            match refused.iter().find(|(skipped, _)| skipped == file) {
                None => forest.add_file(file, text)?,
                // An inferred schema promises nothing about documents that it has not seen.
                Some((_, error))
                    if grammar.language == Language::Inferred
                        && index >= shown
                        && error.to_string().contains("no place") => {}
                Some((_, error)) => return Err(format!("{index}.xml is refused: {error}")),
            }
        }
        check_export(&mut store, &forest)?;
        // Only its own connection can read a scratch database.
        if target != Target::Scratch {
            let whole = element_views::check(&target, &forest, shown)?;
            *self.outcome.tally.entry("element views".into()).or_default() += whole;
        }
        let random: Vec<_> = (0..QUERIES).map(|_| queries::query(&mut self.random, &forest)).collect();
        let searches = crate::derived::searches(&mut self.random, &input.paths, &design.layout);
        for query in
            random.into_iter().chain(searches).chain(crate::derived::queries(&input.paths, &design.layout))
        {
            self.ask(&mut store, &forest, query, "");
        }
        for _ in 0..XQUERIES {
            let query = flwor::query(&mut self.random, &forest);
            self.ask(&mut store, &forest, query, "xquery ");
        }
        for _ in 0..COLLECTION_QUERIES {
            let (query, kind) = collection::query(&mut self.random, &forest);
            self.ask(&mut store, &forest, query, &format!("collection {kind} "));
        }
        if !self.random.percent(WITH_KEYED_VIEWS) {
            return Ok(());
        }
        drop(store);
        let loaded = files.into_iter().filter(|file| refused.iter().all(|(skipped, _)| skipped != file));
        let folder = tempfile::tempdir().unwrap();
        self.ask_keyed_views(design.layout, &engine(folder.path()), &loaded.collect::<Vec<_>>(), &forest)
    }

    /// Loads the files one by one into a database that has keyed views.
    fn ask_keyed_views(
        &mut self,
        layout: Layout,
        target: &Target,
        files: &[PathBuf],
        forest: &Forest,
    ) -> Result<(), String> {
        let queries: Vec<_> = (0..KEYED_QUERIES).map(|_| keyed::query(&mut self.random, forest)).collect();
        self.outcome.setting += &format!("\n{queries:#?}");
        let design = structures::design(&mut self.random, layout, &queries);
        for file in files.chunks(1) {
            load(target, &design, file, LoadOptions::default()).map_err(|error| error.to_string())?;
        }
        let mut store = Store::open(target).map_err(|error| error.to_string())?;
        structures::check_views(&mut store, forest)?.into_iter().for_each(|kind| self.count(kind));
        Ok(())
    }

    fn write(&mut self, name: &str, text: &str) -> PathBuf {
        self.outcome.setting += &format!("--- {name}\n{text}\n");
        std::fs::write(self.folder.join(name), text).unwrap();
        self.folder.join(name)
    }

    fn count(&mut self, what: &str) {
        *self.outcome.tally.entry(what.into()).or_default() += 1;
    }

    fn design(&mut self, input: &AdvisorInput, target: &Target) -> Result<Design, String> {
        let annotations::Annotated { paths, mut mapping, choices } =
            annotations::annotate(&mut self.random, input);
        let paths = &paths;
        for (kind, text) in choices {
            self.outcome.setting += &format!("{text}\n");
            self.count(&format!("annotation {kind}"));
        }
        for _ in 0..self.random.pick(&[0, 8, 20, 36, 56]) {
            // A move of an even kind mostly adds to the design, and one of an odd kind takes back.
            let kind = self.random.below(moves::KINDS) & if self.random.percent(40) { !1 } else { !0 };
            match moves::make(&mut self.random, kind, paths, &mut mapping) {
                Some(Ok(made)) => {
                    self.outcome.setting += &format!("{made:?}: {}\n", made.describe(paths));
                    self.count(&format!("move {}", format!("{made:?}").split('(').next().unwrap()));
                }
                Some(Err(fault)) => self.outcome.faults.push(fault),
                None => {}
            }
        }
        let layout = Layout::new(paths, &mapping, target.engine());
        self.outcome.setting += &moves::tables(&layout).join("\n");
        self.outcome.faults.extend(moves::check_notes(paths, &mapping, &layout).err());
        let design = Design { element_views: Some(input.element_views.clone()), ..Design::bare(layout) };
        let design = design.to_json().and_then(|json| Design::from_json(&json));
        let mut design = design.map_err(|error| error.to_string())?;
        // The SQL for `doc()` depends on the number of documents in the sample.
        if self.random.percent(50) {
            design.layout.slots.iter_mut().for_each(|slot| slot.count = 100.0);
        }
        Ok(design)
    }

    fn ask(&mut self, store: &mut Store, forest: &Forest, query: queries::Query, label: &str) {
        let Some(expected) = answers::expected(forest, &query) else {
            return self.count(&format!("{label}open"));
        };
        self.count(&format!("{label}{}", if expected.rows.is_empty() { "empty" } else { "answered" }));
        let version = self.random.below(store.design().layout.versions().count());
        *self.outcome.tally.entry("on a copy".into()).or_default() += usize::from(version > 0);
        let random = &mut self.random;
        let mut form = || Form {
            semi_join: random.pick(&[SemiJoin::In, SemiJoin::Exists, SemiJoin::Join]),
            by_range: random.percent(50),
            as_union: random.percent(50),
            from_rows: random.percent(20),
            by_scan: random.percent(10),
            from_below: random.percent(30),
            sorts_late: random.percent(30),
            by_column: random.percent(50),
        };
        let forms = Forms {
            usual: form(),
            exceptions: [(1, form()), (3, form())].into(),
            version,
            marks_markup: false,
        };
        let (fault, sql) =
            match store.prepare_request(answers::request(&query), forms.clone(), query.arguments.clone()) {
                Ok(prepared) => {
                    *self.outcome.tally.entry("unpacked".into()).or_default() +=
                        usize::from(prepared.translation.unpacks);
                    *self.outcome.tally.entry("by trigrams".into()).or_default() += usize::from(
                        ["MATCH", "LIKE"].iter().any(|word| prepared.statement.text.contains(word)),
                    );
                    (answers::check(store, &prepared, &expected).err(), prepared.statement.text)
                }
                Err(error) => (Some(error.to_string()), String::new()),
            };
        // Nested wide loops multiply the SQL, and are then refused.
        if !label.is_empty()
            && fault.as_ref().is_some_and(|fault| TOO_LARGE.iter().any(|words| fault.contains(words)))
        {
            return self.count(&format!("{label}too large"));
        }
        self.outcome.faults.extend(fault.map(|fault| format!("{query:?}\n{fault}\n{forms:?}\n{sql}")));
    }
}

fn check_export(store: &mut Store, forest: &Forest) -> Result<(), String> {
    let mut texts = Vec::new();
    let mut close = |bytes: Vec<u8>| {
        texts.push(String::from_utf8(bytes).unwrap());
        Ok(())
    };
    store.each_document(&mut |_| Ok(Vec::new()), &mut close).map_err(|error| format!("export: {error}"))?;
    let mut exported = Forest { keeps_whitespace: forest.keeps_whitespace, ..Forest::default() };
    texts.iter().try_for_each(|text| exported.add(text).map(drop))?;
    let all = |forest: &Forest| -> Vec<String> {
        forest.documents.iter().map(|&root| forest.canonical(root, true)).collect()
    };
    if all(&exported) == all(forest) {
        Ok(())
    } else {
        Err(format!("the export differs:\n{}", texts.concat()))
    }
}
