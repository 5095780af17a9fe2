//! Explores the alternative translations of one query on one layout, to find the cheapest.

use std::sync::Arc;

use super::{KeyedViewCost, Skew, Statement, Statistics};
use crate::translate::{Forms, Request, Site, Translation, translate};
use crate::workload::Parameter;
use crate::{Error, Result};

/// A translation is discarded as unreadable if it is more than this many times as long as the first.
const LONGEST_FORM: usize = 6;
/// At most this many single choices are varied, and none for a statement longer than [`LONGEST_TRIED`] bytes.
const MAX_TRIALS: usize = 24;
const LONGEST_TRIED: usize = 60_000;
/// Screening tries no other form of a statement longer than this, because that would take most of its time.
const LONGEST_SCREENED: usize = 2500;

pub struct Alternatives<'a> {
    pub statistics: &'a Statistics,
    pub request: &'a Request,
    pub parameters: &'a [Parameter],
    pub skew: &'a Skew,
    pub purpose: Purpose,
    /// The cardinality to assume, so that translations on different layouts can be compared.
    pub rows: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    /// `advise query` runs the statement, so it may call our user-defined functions.
    AdHoc,
    /// Any SQL client must be able to run the statement.
    Workload,
    /// The statement fills a materialised view. The number is the writes per read of the view.
    View(f64),
}

/// A translation that has no price yet.
pub struct Draft {
    pub forms: Forms,
    pub statement: Statement,
    sites: Vec<Site>,
}

/// A priced translation, with any other result of the pricing function.
pub struct Alternative<T> {
    pub forms: Forms,
    pub statement: Statement,
    pub cost: f64,
    pub found: T,
}

impl Alternatives<'_> {
    pub fn draft(&self, forms: Forms) -> Result<Draft> {
        let mut translation = translate(&self.statistics.layout, self.request, &forms)?;
        let sites = std::mem::take(&mut translation.sites);
        let can_be_materialised = translation.can_be_materialised() && self.parameters.is_empty();
        let statement = self.statement(forms.version, translation);
        let statement = self.rows.into_iter().fold(statement, Statement::with_cardinality);
        let statement = match self.purpose {
            Purpose::Workload | Purpose::View(_) if !statement.is_plain => {
                return Err(Error::unsupported("it reads compressed text, which plain SQL cannot")
                    .remedy("remove `compressed` from that column in the annotated schema"));
            }
            Purpose::View(_) if !can_be_materialised => {
                return Err(Error::unsupported("no view can keep its answer"));
            }
            Purpose::View(writes) => statement.materialised(writes),
            Purpose::AdHoc | Purpose::Workload => statement,
        };
        Ok(Draft { statement, forms, sites })
    }

    /// The query as it reads its keyed view. `refresh` is what keeping that up costs for each read.
    pub fn through_view(&self, view: &Arc<KeyedViewCost>, refresh: f64) -> Draft {
        let statement = self.statement(0, Translation::nothing()).through_view(view.clone(), refresh);
        Draft { forms: Forms::default(), statement, sites: Vec::new() }
    }

    pub(super) fn statement(&self, version: usize, translation: Translation) -> Statement {
        Statement::new(self.statistics, version, translation, self.parameters, self.skew)
    }

    /// Prices the translations on the layout and on each redundant copy. Returns them cheapest first.
    pub fn explore<T>(
        &self,
        first: Draft,
        shortlist: Option<&[Forms]>,
        price: impl Fn(&Statement) -> Result<(f64, T)>,
    ) -> Result<Vec<Alternative<T>>> {
        let others =
            (0..=self.statistics.layout.copies.len()).filter(|&version| version != first.forms.version);
        let others: Vec<Draft> =
            others.filter_map(|version| self.draft(Forms { version, ..Forms::default() }).ok()).collect();
        let mut all = Vec::new();
        for draft in [first].into_iter().chain(others) {
            all.extend(self.vary(draft, shortlist, &price)?);
        }
        all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Ok(all)
    }

    /// Prices the draft and its variants, and returns them cheapest first. It tries each form at all sites at once, and
    /// then changes the best translation one choice at a time. Given a `shortlist` of forms that did well on a similar
    /// layout, it tries only those and each semi-join strategy.
    fn vary<T>(
        &self,
        Draft { forms, statement, sites }: Draft,
        shortlist: Option<&[Forms]>,
        price: impl Fn(&Statement) -> Result<(f64, T)>,
    ) -> Result<Vec<Alternative<T>>> {
        let priced = |forms: Forms, statement: Statement| {
            price(&statement).map(|(cost, found)| Alternative { forms, statement, cost, found })
        };
        let version = forms.version;
        let (length, mut tried) = (statement.printed.text.len(), vec![choices(&forms, &sites)]);
        let mut all = vec![priced(forms, statement)?];
        if shortlist.is_some() && length > LONGEST_SCREENED {
            return Ok(all);
        }
        let mut offer = |forms: Forms, all: &mut Vec<Alternative<T>>| -> Result<()> {
            if tried.contains(&choices(&forms, &sites)) {
                return Ok(());
            }
            tried.push(choices(&forms, &sites));
            if let Ok(Draft { forms, statement, .. }) = self.draft(Forms { version, ..forms })
                && statement.printed.text.len() <= LONGEST_FORM * length
                && all.iter().all(|known| known.statement.fingerprint != statement.fingerprint)
            {
                all.push(priced(forms, statement)?);
                all.sort_by(|a, b| a.cost.total_cmp(&b.cost));
            }
            Ok(())
        };
        let is_thorough = shortlist.is_none() && length <= LONGEST_TRIED;
        let everywhere =
            Site { has_semi_join: true, has_range: is_thorough, has_or: is_thorough, ..Site::default() };
        let uniform = everywhere.forms().into_iter().map(|usual| Forms { usual, ..Forms::default() });
        for forms in uniform.chain(shortlist.into_iter().flatten().cloned()) {
            offer(forms, &mut all)?;
        }
        let changes = sites.iter().enumerate().filter(|(_, site)| site.forms().len() > 1);
        let changes =
            changes.flat_map(|(number, site)| site.forms().into_iter().map(move |form| (number, form)));
        let mut trials = if is_thorough { MAX_TRIALS } else { 0 };
        for (site, form) in changes {
            if trials > 0 && sites[site].differences(all[0].forms.at(site), form) == 1 {
                trials -= 1;
                offer(all[0].forms.with(site, form), &mut all)?;
            }
        }
        Ok(all)
    }
}

/// The choice that `forms` makes at each site. Forms with equal choices give the same SQL.
fn choices(forms: &Forms, sites: &[Site]) -> Vec<String> {
    sites.iter().enumerate().map(|(number, site)| site.describe(forms.at(number))).collect()
}
