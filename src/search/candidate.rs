//! From a mapping to what can be costed: its layout, its statistics and the translations of each query.

use std::sync::Arc;

use super::Study;
use super::evaluator::Evaluator;
use super::memory::hash;
use super::menu::{Menu, SHORTLISTED};
use crate::cost::{Alternatives, Draft, Purpose, Statistics, WriteLoad};
use crate::mapping::{Layout, Mapping, PlaceId, abridge};
use crate::sql::ddl::{Index, IndexKind};
use crate::translate::{Forms, Request, translate};
use crate::workload::{Write, WriteKind};
use crate::{Error, Result};

/// An exhaustive search tries at most this many translations of one query on one layout.
pub(super) const MOST_TRANSLATIONS: f64 = 256.0;

/// A mapping with its layout, statistics and translations, and no indexes chosen yet.
pub(super) struct Candidate {
    pub mapping: Mapping,
    pub statistics: Statistics,
    /// The indexes and views that the mapping itself has.
    pub keys: Vec<Index>,
    pub menus: Vec<Arc<Menu>>,
    pub writes: Vec<WriteLoad>,
}

/// Which translations of a query are costed.
#[derive(Debug, Clone, Default, Hash)]
pub(super) enum Translations {
    /// Those that changing one choice at a time leads to.
    #[default]
    Greedy,
    /// Every combination of choices.
    All,
    /// The translator's usual form, with no choice.
    Usual,
    /// One for each query.
    Given(Vec<Forms>),
}

/// A menu, with the fingerprint of each table that any of its dishes reads.
pub(super) struct Served {
    menu: Arc<Menu>,
    tables: u64,
}

impl Evaluator<'_> {
    /// Fails if some query cannot be plain SQL on this mapping. Given a `neighbour`, only the forms that do
    /// well there are tried, which is enough to screen a move.
    pub fn candidate(&self, mapping: Mapping, neighbour: Option<&Candidate>) -> Result<Candidate> {
        let (places, workload) = (&self.study.places, &self.study.workload);
        let statistics = Statistics::new(self.layout(&mapping), places, self.scale);
        let mut keys = statistics.layout.own_indexes();
        if keys.iter().any(|key| key.kind == IndexKind::Trigram) && !self.oracle.has_trigrams() {
            return Err(Error::unsupported(
                "the design has a trigram index, and the role cannot install pg_trgm",
            )
            .remedy("have the database's owner run CREATE EXTENSION pg_trgm"));
        }
        let writing: f64 = workload.writes.iter().map(|write| write.weight).sum();
        let menu = |number: usize| {
            let near = neighbour.map(|other| &*other.menus[number]);
            let query = &workload.queries[number];
            let purpose = match mapping.views.contains(&*query.name) {
                true => Purpose::View(writing / query.weight.max(f64::MIN_POSITIVE)),
                false => self.purpose,
            };
            self.menu(&statistics, &keys, (number, purpose), near)
                .map_err(|error| self.about_query(number, error))
        };
        let menus = (0..workload.queries.len()).map(menu).collect::<Result<_>>()?;
        let kept = workload
            .queries
            .iter()
            .zip(&self.study.requests)
            .filter(|(own, _)| mapping.views.contains(&*own.name));
        keys.extend(kept.map(|(query, request)| {
            let Request { expr, columns, ordered, .. } = request;
            let columns: Vec<String> =
                columns.iter().map(|(heading, expr)| format!("{heading}={expr}")).collect();
            let meaning = abridge(&format!("{expr} {} {ordered}", columns.join(" "))).into();
            let kind = IndexKind::View { query: query.name.as_str().into(), meaning };
            Index { kind, ..Index::on(&statistics.layout[Layout::DOCUMENTS].name, Vec::new()) }
        }));
        let load = |write: &Write| {
            let targets: Vec<PlaceId> =
                places.select(&write.path).into_iter().map(|spot| spot.place).collect();
            WriteLoad::new(&statistics, places, &targets, write.kind != WriteKind::Update)
        };
        let writes = workload.writes.iter().map(load).collect();
        Ok(Candidate { mapping, statistics, keys, menus, writes })
    }

    pub fn layout(&self, mapping: &Mapping) -> Layout {
        match &self.study.deployed {
            Some(deployed) => deployed.layout(&self.study.places, mapping),
            None => Layout::new(&self.study.places, mapping, self.dialect),
        }
    }

    /// The rows of each query, as estimated on the starting layout. They are the same on any other, and a search must not
    /// gain by one on which they are merely guessed to be fewer.
    fn answer_sizes(&self) -> Vec<Option<f64>> {
        let statistics = &Statistics::new(self.layout(&self.study.start), &self.study.places, self.scale);
        let size = |number: usize| {
            let draft = self.alternatives(statistics, (number, Purpose::AdHoc), None).draft(Forms::default());
            draft.ok().map(|draft| draft.statement.rows)
        };
        (0..self.study.requests.len()).map(size).collect()
    }

    fn alternatives<'s>(
        &'s self,
        statistics: &'s Statistics,
        (number, purpose): (usize, Purpose),
        rows: Option<f64>,
    ) -> Alternatives<'s> {
        let Study { requests, workload, skews, .. } = self.study;
        let (request, parameters, skew) =
            (&requests[number], &workload.queries[number].parameters, &skews[number]);
        Alternatives { statistics, request, parameters, skew, purpose, rows }
    }

    fn menu(
        &self,
        statistics: &Statistics,
        keys: &[Index],
        (number, purpose): (usize, Purpose),
        near: Option<&Menu>,
    ) -> Result<Arc<Menu>> {
        let rows = self.learnt.answers.get_or_init(|| self.answer_sizes())[number];
        let alternatives = self.alternatives(statistics, (number, purpose), rows);
        let shortlist: Option<Vec<Forms>> = match &self.translations {
            Translations::Given(forms) => Some(vec![forms[number].clone()]),
            Translations::Greedy => {
                near.map(|menu| menu.dishes.iter().take(SHORTLISTED).map(|dish| dish.forms.clone()).collect())
            }
            Translations::All | Translations::Usual => None,
        };
        let likeliest = shortlist.as_ref().and_then(|forms| alternatives.draft(forms.first()?.clone()).ok());
        let first = likeliest.map_or_else(|| alternatives.draft(Forms::default()), Ok)?;
        let kind = std::mem::discriminant(&self.translations);
        let key = hash((first.statement.fingerprint, number, &shortlist, kind));
        let serve = || {
            let menu = match &self.translations {
                Translations::Greedy => Menu::new(&alternatives, keys, first, shortlist.as_deref())?,
                Translations::Usual | Translations::Given(_) => Menu::of(statistics, keys, vec![first])?,
                Translations::All => match every_draft(&alternatives)? {
                    Some(drafts) => Menu::of(statistics, keys, drafts)?,
                    None => {
                        self.give_up();
                        Menu::new(&alternatives, keys, first, None)?
                    }
                },
            };
            Ok(Served { tables: tables_read(&menu, statistics), menu: Arc::new(menu) })
        };
        // The key tells of the first translation alone, and the others may read tables that have changed.
        let holds = |known: &Served| known.tables == tables_read(&known.menu, statistics);
        Ok(self.learnt.menus.recall(key, holds, serve)?.menu.clone())
    }
}

/// How many combinations of choices the query has.
pub(super) fn translation_count(layout: &Layout, request: &Request) -> Result<f64> {
    let sites = translate(layout, request, &Forms::default())?.sites;
    Ok(sites.iter().map(|site| site.forms().len() as f64).product())
}

/// Each distinct statement, the usual one first. `None` if there are too many.
fn every_draft(alternatives: &Alternatives<'_>) -> Result<Option<Vec<Draft>>> {
    let (layout, request) = (&alternatives.statistics.layout, alternatives.request);
    let mut drafts = vec![alternatives.draft(Forms::default())?];
    for version in 0..=layout.copies.len() {
        let mut all = vec![Forms { version, ..Forms::default() }];
        let Ok(usual) = translate(layout, request, &all[0]) else { continue };
        for (number, site) in usual.sites.iter().enumerate().filter(|(_, site)| site.forms().len() > 1) {
            let choices = site.forms();
            if (all.len() * choices.len()) as f64 > MOST_TRANSLATIONS {
                return Ok(None);
            }
            all = all.iter().flat_map(|forms| choices.iter().map(|&form| forms.with(number, form))).collect();
        }
        let others = all.into_iter().skip(usize::from(version == 0));
        for draft in others.filter_map(|forms| alternatives.draft(forms).ok()) {
            if drafts.iter().all(|known| known.statement.fingerprint != draft.statement.fingerprint) {
                drafts.push(draft);
            }
        }
    }
    Ok(Some(drafts))
}

fn tables_read(menu: &Menu, statistics: &Statistics) -> u64 {
    let fingerprints = menu.dishes.iter().flat_map(|dish| {
        let version = statistics.version(dish.statement.version);
        dish.statement.tables.iter().map(move |name| version.table(name).map(|table| table.fingerprint))
    });
    hash(fingerprints.collect::<Vec<_>>())
}
