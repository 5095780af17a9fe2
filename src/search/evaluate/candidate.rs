//! Prepares a mapping for costing: its layout, its statistics and the candidate translations of each query.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::evaluator::{CostedDesign, Costing, Evaluator, MIN_GAIN};
use super::legibility::Obscurity;
use super::memo::hash;
use super::translations::{SHORTLISTED, TranslationSet};
use crate::Result;
use crate::cost::{Alternatives, Draft, KeyedViewCost, Purpose, Statistics, WriteLoad};
use crate::mapping::{Layout, Mapping, NodePath, SchemaPathId};
use crate::search::AdvisorInput;
use crate::sql::ddl::{Index, IndexKind};
use crate::translate::{Forms, Request, translate};
use crate::workload::{Write, WriteKind};

/// An exhaustive search tries at most this many translations of one query on one layout.
pub const MAX_TRANSLATIONS: f64 = 256.0;

/// A mapping with its layout, statistics and translations, and no indexes chosen yet.
pub struct Candidate {
    pub mapping: Mapping,
    pub obscurity: Obscurity,
    pub statistics: Statistics,
    /// The indexes that the layout needs.
    pub keys: Vec<Index>,
    /// The queries that have a materialised view, by their position in the workload.
    pub views: Vec<usize>,
    pub translation_sets: Vec<Arc<TranslationSet>>,
    pub writes: Vec<WriteLoad>,
}

/// Which translations of a query are costed.
#[derive(Debug, Clone, Default, Hash)]
pub enum TranslationSearch {
    /// Those reached by changing one choice at a time.
    #[default]
    Greedy,
    /// Every combination of choices.
    All,
    /// Only the translator's default form.
    Usual,
    /// Only the given form of each query.
    Given(Vec<Forms>),
}

/// A cached translation set, with a fingerprint of all the tables that its translations read.
pub struct CachedTranslations {
    set: Arc<TranslationSet>,
    tables: u64,
}

impl Candidate {
    pub fn keyed_view(&self, query: usize) -> Option<&KeyedViewCost> {
        self.translation_sets[query].translations[0].statement.keyed_view.as_ref().map(|(view, _)| &**view)
    }

    /// The estimated size of the view of the query at this position.
    pub fn view_bytes(&self, query: usize) -> f64 {
        self.translation_sets[query].translations[0].statement.view_bytes()
    }

    /// The estimated cost of filling that view once.
    pub fn view_filling(&self, costing: &Costing, query: usize) -> f64 {
        let (translation, estimate) = &costing.queries[query];
        self.translation_sets[query].translations[*translation].statement.view_filling(estimate)
    }
}

impl Evaluator<'_> {
    /// Fails if some query cannot be written as plain SQL on this mapping. Given a `neighbour`, it tries only the
    /// forms that were cheapest there, which is enough to screen a move.
    pub fn candidate(&self, mapping: Mapping, neighbour: Option<&Candidate>) -> Result<Candidate> {
        self.prepare(mapping, &|_| neighbour, None)
    }

    /// A candidate for screening a move from `current`. `screened` is the same mapping as its own neighbour. A query
    /// keeps its translations from there if the move changes neither what it names nor the tables that it reads,
    /// or if it is too cheap to matter.
    pub fn moved(&self, mapping: Mapping, current: &Candidate, screened: &Candidate) -> Result<Candidate> {
        self.prepare(mapping, &|_| Some(current), Some(screened))
    }

    /// A candidate for tuning a move from `current`. All translations are explored, except those that fill a cheap view.
    pub fn finalist(&self, mapping: Mapping, current: &CostedDesign) -> Result<Candidate> {
        let (views, CostedDesign { candidate, costing }) = (mapping.views.clone(), current);
        let keeps_view = |query: usize| views.contains(&*self.input.workload.queries[query].name);
        let neighbour =
            |query| (keeps_view(query) && self.is_cheap_view(candidate, costing, query)).then_some(candidate);
        self.prepare(mapping, &neighbour, None)
    }

    fn prepare<'n>(
        &self,
        mapping: Mapping,
        neighbour: &dyn Fn(usize) -> Option<&'n Candidate>,
        known: Option<&Candidate>,
    ) -> Result<Candidate> {
        let (paths, workload) = (&self.input.paths, &self.input.workload);
        let statistics = Statistics::new(self.layout(&mapping), paths, self.scale).at(self.prices);
        let keys = statistics.layout.required_indexes();
        if keys.iter().any(|key| key.kind == IndexKind::Trigram) {
            self.estimator.check_trigrams()?;
        }
        let writing: f64 = workload.writes.iter().map(|write| write.weight).sum();
        let negligible = known.map_or(Vec::new(), |known| self.negligible_queries(known));
        let keeps = |known: &Candidate, number: usize| {
            let name = &*workload.queries[number].name;
            mapping.views.contains(name) == known.mapping.views.contains(name)
                && (negligible.contains(&number) || self.is_unaffected(number, known, &mapping, &statistics))
        };
        let set = |number: usize| {
            let near = neighbour(number).map(|other| &*other.translation_sets[number]);
            let query = &workload.queries[number];
            if let Some(known) = known.filter(|known| keeps(known, number)) {
                return Ok(known.translation_sets[number].clone());
            }
            let purpose = match mapping.views.contains(&*query.name) {
                true if !query.parameters.is_empty() => {
                    return self
                        .through_keyed_view(&statistics, number)
                        .map_err(|error| self.about_query(number, error));
                }
                true => Purpose::View(writing / query.weight.max(f64::MIN_POSITIVE)),
                false => self.purpose,
            };
            self.set(&statistics, &keys, (number, purpose), near)
                .map_err(|error| self.about_query(number, error))
        };
        let translation_sets = (0..workload.queries.len()).map(set).collect::<Result<_>>()?;
        let has_view = |&number: &usize| mapping.views.contains(&*workload.queries[number].name);
        let views = (0..workload.queries.len()).filter(has_view).collect();
        let load = |write: &Write| {
            let targets: Vec<SchemaPathId> =
                paths.select(&write.path).into_iter().map(|node| node.path).collect();
            WriteLoad::new(&statistics, paths, &targets, write.kind != WriteKind::Update)
        };
        let writes = workload.writes.iter().map(load).collect();
        let obscurity = Obscurity::of(paths, &mapping);
        Ok(Candidate { mapping, obscurity, statistics, keys, views, translation_sets, writes })
    }

    /// The layout of `mapping`. If a design is deployed, it keeps that design's names and path codes.
    pub fn layout(&self, mapping: &Mapping) -> Layout {
        match &self.input.deployed {
            Some(deployed) => deployed.layout(&self.input.paths, mapping),
            None => Layout::new(&self.input.paths, mapping, self.engine),
        }
    }

    /// The queries on which a move could save least, as many as together could not pay for one. Of a materialised view's
    /// cost, a move can save only the refreshes.
    fn negligible_queries(&self, candidate: &Candidate) -> Vec<usize> {
        let (mut total, mut stakes) = (0.0, Vec::new());
        for (query, (set, weight)) in candidate.translation_sets.iter().zip(&self.weights).enumerate() {
            let best = &set.translations[0];
            let has_view = candidate.views.contains(&query);
            let floor = if has_view { best.statement.floor(&candidate.statistics.prices) } else { 0.0 };
            total += weight * best.ideal_cost;
            stakes.push((weight * (best.ideal_cost - floor), query));
        }
        stakes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = MIN_GAIN * total;
        let fits = |(stake, _): &(f64, usize)| {
            left -= stake;
            left > 0.0
        };
        stakes.into_iter().take_while(fits).map(|(_, query)| query).collect()
    }

    fn is_unaffected(
        &self,
        query: usize,
        before: &Candidate,
        mapping: &Mapping,
        statistics: &Statistics,
    ) -> bool {
        let AdvisorInput { paths, requests, .. } = self.input;
        let reads = |Request { expr, columns, .. }: &Request| -> BTreeSet<SchemaPathId> {
            let named = paths.named(expr, columns.iter().map(|(_, column)| column));
            let fetched = NodePath::elements(&paths.select(expr)).into_iter().filter(|_| columns.is_empty());
            named.iter().map(|node| node.path).chain(fetched.flat_map(|path| paths.subtree(path))).collect()
        };
        let reads = &self.cache.reads.get_or_init(|| requests.iter().map(reads).collect())[query];
        let set = &before.translation_sets[query];
        reads.iter().all(|&path| mapping[path] == before.mapping[path])
            && tables_read(set, statistics) == tables_read(set, &before.statistics)
    }

    /// The cardinality of each query, estimated once on the starting layout. The true cardinality does not depend on
    /// the layout, so a search must not prefer a layout merely because it yields a lower estimate.
    fn estimate_cardinalities(&self) -> Vec<Option<f64>> {
        let statistics = &Statistics::new(self.layout(&self.input.start), &self.input.paths, self.scale);
        let size = |number: usize| {
            let draft = self.alternatives(statistics, (number, Purpose::AdHoc), None).draft(Forms::default());
            draft.ok().map(|draft| draft.statement.rows)
        };
        (0..self.input.requests.len()).map(size).collect()
    }

    pub(super) fn cardinality(&self, query: usize) -> Option<f64> {
        self.cache.cardinalities.get_or_init(|| self.estimate_cardinalities())[query]
    }

    pub fn alternatives<'s>(
        &'s self,
        statistics: &'s Statistics,
        (number, purpose): (usize, Purpose),
        rows: Option<f64>,
    ) -> Alternatives<'s> {
        let AdvisorInput { requests, workload, skews, .. } = self.input;
        let (request, parameters, skew) =
            (&requests[number], &workload.queries[number].parameters, &skews[number]);
        Alternatives { statistics, request, parameters, skew, purpose, rows }
    }

    /// The candidate translations of one query, from the cache if possible. `near` is the set for a similar layout.
    fn set(
        &self,
        statistics: &Statistics,
        keys: &[Index],
        (number, purpose): (usize, Purpose),
        near: Option<&TranslationSet>,
    ) -> Result<Arc<TranslationSet>> {
        let alternatives = self.alternatives(statistics, (number, purpose), self.cardinality(number));
        let shortlist: Option<Vec<Forms>> = match &self.translation_search {
            TranslationSearch::Given(forms) => Some(vec![forms[number].clone()]),
            TranslationSearch::Greedy => near.map(|set| {
                set.translations
                    .iter()
                    .take(SHORTLISTED)
                    .map(|translation| translation.forms.clone())
                    .collect()
            }),
            TranslationSearch::All | TranslationSearch::Usual => None,
        };
        let favourite = shortlist.as_ref().and_then(|forms| alternatives.draft(forms.first()?.clone()).ok());
        let first = favourite.map_or_else(|| alternatives.draft(Forms::default()), Ok)?;
        let kind = std::mem::discriminant(&self.translation_search);
        let key = hash((first.statement.fingerprint, number, &shortlist, kind));
        let compute = || {
            let set = match &self.translation_search {
                TranslationSearch::Greedy => {
                    TranslationSet::new(&alternatives, keys, first, shortlist.as_deref())?
                }
                TranslationSearch::Usual | TranslationSearch::Given(_) => {
                    TranslationSet::of(statistics, keys, vec![first])?
                }
                TranslationSearch::All => match every_draft(&alternatives)? {
                    Some(drafts) => TranslationSet::of(statistics, keys, drafts)?,
                    None => {
                        self.give_up();
                        TranslationSet::new(&alternatives, keys, first, None)?
                    }
                },
            };
            Ok(CachedTranslations { tables: tables_read(&set, statistics), set: Arc::new(set) })
        };
        // The key covers only the first translation. The others may read tables that have changed since.
        let is_valid = |known: &CachedTranslations| known.tables == tables_read(&known.set, statistics);
        Ok(self.cache.translation_sets.get_or_compute(key, is_valid, compute)?.set.clone())
    }
}

/// How many combinations of choices the query has.
pub fn translation_count(layout: &Layout, request: &Request) -> Result<f64> {
    let sites = translate(layout, request, &Forms::default())?.sites;
    Ok(sites.iter().map(|site| site.forms().len() as f64).product())
}

/// Every distinct translation, the default one first. `None` if there are too many.
fn every_draft(alternatives: &Alternatives<'_>) -> Result<Option<Vec<Draft>>> {
    let (layout, request) = (&alternatives.statistics.layout, alternatives.request);
    let mut drafts = vec![alternatives.draft(Forms::default())?];
    for version in 0..=layout.copies.len() {
        let mut all = vec![Forms { version, ..Forms::default() }];
        let Ok(usual) = translate(layout, request, &all[0]) else { continue };
        for (number, site) in usual.sites.iter().enumerate().filter(|(_, site)| site.forms().len() > 1) {
            let choices = site.forms();
            if (all.len() * choices.len()) as f64 > MAX_TRANSLATIONS {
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

fn tables_read(set: &TranslationSet, statistics: &Statistics) -> u64 {
    let fingerprints = set.translations.iter().flat_map(|translation| {
        let version = statistics.version(translation.statement.version);
        translation
            .statement
            .tables
            .iter()
            .map(move |name| version.table(name).map(|table| table.fingerprint))
    });
    hash(fingerprints.collect::<Vec<_>>())
}
