//! How many schemas a query examines in a directory of 10,000 documents: `cargo bench --bench directory`.
//!
//! The collection is generated from a seed. Each format has a root and names of its own, and draws its other
//! names from a stock that all share. Its structures differ in which optional parts they have.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use shredwise::Result;
use shredwise::directory::{Directory, Document, DocumentSummary, Structure, may_answer};
use shredwise::engine::{Access, DirectoryFile};
use shredwise::report::Grid;
use shredwise::xpath::parse;

const DOCUMENTS: usize = 10_000;
const FORMATS: usize = 60;
const VARIANTS: usize = 12;
const SECTIONS: usize = 10;
const FIELDS: usize = 6;
const SHARED_NAMES: usize = 40;

/// A query is selective if at most this share of the structures match it.
const SELECTIVE: f64 = 0.02;

/// What the selective queries of each kind may examine on average, as a share of the structures.
const TARGET: f64 = 0.1;

struct Draws(u64);

impl Draws {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % limit
    }
}

/// The names of the fields of each section.
type Format = Vec<Vec<String>>;

fn main() -> Result<()> {
    let mut draws = Draws(1);
    let formats: Vec<Format> = (0..FORMATS).map(|number| format(number, &mut draws)).collect();
    let variants: Vec<String> =
        (0..FORMATS * VARIANTS).map(|at| variant(at % FORMATS, &formats[at % FORMATS], &mut draws)).collect();

    let folder = tempfile::tempdir().map_err(|cause| shredwise::Error::system(cause.to_string()))?;
    let open = |access| Directory::open(DirectoryFile::open(&folder.path().join("index"), access)?);
    let (started, mut directory) = (Instant::now(), open(Access::Write)?);
    let mut documents_by_structure: BTreeMap<Structure, BTreeSet<String>> = BTreeMap::new();
    for number in 0..DOCUMENTS {
        let (key, summary) =
            (number.to_string(), DocumentSummary::of_text(&variants[draws.below(variants.len())])?);
        directory.add(&Document { key: key.clone(), name: key.clone() }, &summary)?;
        documents_by_structure.entry(summary.structure).or_default().insert(key);
    }
    directory.save()?;
    let structures = documents_by_structure.len() as f64;
    println!(
        "{DOCUMENTS} documents of {structures} structures, added in random order in {:.1?}\n",
        started.elapsed()
    );

    let headings = ["Queries", "Selective", "Matching", "Examined", "Share", "At most", "Time"];
    let (mut grid, mut is_met) = (Grid::new(&headings, 1..headings.len()), true);
    for (kind, queries) in queries(&formats, &mut draws) {
        let (mut counts, mut matching, mut seconds) = (Vec::new(), 0, 0.0);
        for text in &queries {
            let (query, started) = (parse(text, &BTreeMap::new())?, Instant::now());
            let matches = open(Access::Read)?.matches(&query)?;
            let elapsed = started.elapsed();
            let scanned: Vec<_> =
                documents_by_structure.iter().filter(|(own, _)| may_answer(own, &query)).collect();
            let expected: BTreeSet<&String> = scanned.iter().flat_map(|(_, keys)| *keys).collect();
            assert!(matches.documents.iter().map(|document| &document.key).eq(expected), "{text}");
            if !scanned.is_empty() && scanned.len() as f64 <= SELECTIVE * structures {
                counts.push(matches.examined);
                matching += scanned.len();
                seconds += elapsed.as_secs_f64();
            }
        }
        let mean = |total: f64| total / counts.len() as f64;
        let examined = mean(counts.iter().sum::<usize>() as f64);
        is_met &= examined < TARGET * structures;
        grid.push([
            kind.to_owned(),
            format!("{} of {}", counts.len(), queries.len()),
            format!("{:.1}", mean(matching as f64)),
            format!("{examined:.1}"),
            format!("{:.1}%", 100.0 * examined / structures),
            format!("{:.1}%", 100.0 * counts.iter().copied().max().unwrap_or(0) as f64 / structures),
            format!("{:.1} ms", 1000.0 * mean(seconds)),
        ]);
    }
    println!("{}", grid.to_terminal());
    assert!(is_met, "some kind of query examines more than a tenth of the schemas");
    Ok(())
}

fn format(number: usize, draws: &mut Draws) -> Format {
    let mut name = |section: usize, field: usize| match draws.below(2) {
        0 => format!("shared{}", draws.below(SHARED_NAMES)),
        _ => format!("own{number}_{section}_{field}"),
    };
    (0..SECTIONS).map(|section| (0..FIELDS).map(|field| name(section, field)).collect()).collect()
}

/// The first half of the sections, and of their fields, are always there.
fn variant(number: usize, format: &Format, draws: &mut Draws) -> String {
    let mut text = format!("<format{number} id='1'>");
    for (section, fields) in format.iter().enumerate() {
        if section < SECTIONS / 2 || draws.below(2) == 0 {
            let present =
                fields.iter().enumerate().filter(|(field, _)| *field < FIELDS / 2 || draws.below(2) == 0);
            let content: String = present.map(|(_, name)| format!("<{name}>1</{name}>")).collect();
            text += &format!("<section{section}>{content}</section{section}>");
        }
    }
    text + &format!("</format{number}>")
}

fn queries(formats: &[Format], draws: &mut Draws) -> BTreeMap<&'static str, Vec<String>> {
    let mut queries: BTreeMap<_, Vec<String>> = BTreeMap::new();
    for (number, format) in formats.iter().enumerate().flat_map(|format| [format; 2]) {
        let section = draws.below(SECTIONS);
        let [one, other] = [0; 2].map(|_| &format[section][draws.below(FIELDS)]);
        for (kind, text) in [
            ("/format", format!("/format{number}")),
            ("/format/section/field", format!("/format{number}/section{section}/{one}")),
            ("//field", format!("//{one}")),
            ("//section[field = 1]/field", format!("//section{section}[{one} = 1]/{other}")),
        ] {
            queries.entry(kind).or_default().push(text);
        }
    }
    queries
}
