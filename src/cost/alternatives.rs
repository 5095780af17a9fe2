//! The translations of one query on one layout, tried in search of the cheapest.

use super::{Skew, Statement, Statistics};
use crate::translate::{Forms, Request, Site, translate};
use crate::workload::Parameter;
use crate::{Error, Result};

/// A form that makes the statement this many times as long is no choice: nobody would read it.
const LONGEST_FORM: usize = 6;
/// Forms are tried site by site only this often, and not at all for a statement of more bytes than the second.
const MOST_TRIALS: usize = 24;
const LONGEST_TRIED: usize = 60_000;
/// Trying other forms of a longer statement would take most of the time that screening has.
const LONGEST_SCREENED: usize = 2500;

pub struct Alternatives<'a> {
    pub statistics: &'a Statistics,
    pub request: &'a Request,
    pub parameters: &'a [Parameter],
    pub skew: &'a Skew,
    pub purpose: Purpose,
    /// The rows of the answer, where translations on several layouts are to be compared.
    pub rows: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Purpose {
    /// `advise query` runs it, with functions of its own at hand.
    AdHoc,
    /// A stock client must be able to run it.
    Workload,
    /// It fills a view, and so many writes come for each reading of that.
    View(f64),
}

/// A translation that has no price yet.
pub struct Draft {
    pub forms: Forms,
    pub statement: Statement,
    sites: Vec<Site>,
}

/// One translation, with its cost and whatever else pricing it has found.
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
        let can_be_kept = translation.can_be_kept() && self.parameters.is_empty();
        let statement =
            Statement::new(self.statistics, forms.version, translation, self.parameters, self.skew);
        let statement = self.rows.into_iter().fold(statement, Statement::yielding);
        let statement = match self.purpose {
            Purpose::Workload | Purpose::View(_) if !statement.is_plain => {
                return Err(Error::unsupported("it reads compressed text, which plain SQL cannot")
                    .remedy("remove `compressed` from that column in the annotated schema"));
            }
            Purpose::View(_) if !can_be_kept => {
                return Err(Error::unsupported("no view can keep its answer"));
            }
            Purpose::View(writes) => statement.kept(writes),
            Purpose::AdHoc | Purpose::Workload => statement,
        };
        Ok(Draft { statement, forms, sites })
    }

    /// Cheapest first, on the layout and on each of its copies.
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

    /// Cheapest first. Beside the draft, it tries one form everywhere, then changes the best of those, one choice at a time.
    /// Given `shortlist`, the forms that did well on a like layout, it tries only those and each probe.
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
        let (length, mut tried) = (statement.printed.text.len(), vec![meaning(&forms, &sites)]);
        let mut all = vec![priced(forms, statement)?];
        if shortlist.is_some() && length > LONGEST_SCREENED {
            return Ok(all);
        }
        let mut offer = |forms: Forms, all: &mut Vec<Alternative<T>>| -> Result<()> {
            if tried.contains(&meaning(&forms, &sites)) {
                return Ok(());
            }
            tried.push(meaning(&forms, &sites));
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
            Site { has_probe: true, has_route: is_thorough, has_or: is_thorough, ..Site::default() };
        let uniform = everywhere.forms().into_iter().map(|usual| Forms { usual, ..Forms::default() });
        for forms in uniform.chain(shortlist.into_iter().flatten().cloned()) {
            offer(forms, &mut all)?;
        }
        let changes = sites.iter().enumerate().filter(|(_, site)| site.forms().len() > 1);
        let changes =
            changes.flat_map(|(number, site)| site.forms().into_iter().map(move |form| (number, form)));
        let mut trials = if is_thorough { MOST_TRIALS } else { 0 };
        for (site, form) in changes {
            if trials > 0 && sites[site].differences(all[0].forms.at(site), form) == 1 {
                trials -= 1;
                offer(all[0].forms.with(site, form), &mut all)?;
            }
        }
        Ok(all)
    }
}

/// What `forms` chooses at each site. Forms that agree in this give the same SQL.
fn meaning(forms: &Forms, sites: &[Site]) -> Vec<String> {
    sites.iter().enumerate().map(|(number, site)| site.describe(forms.at(number))).collect()
}
