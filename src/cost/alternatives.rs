//! The translations of one query on one layout, tried in search of the cheapest.

use super::{Statement, Statistics};
use crate::Result;
use crate::translate::{Forms, Request, Site, translate};
use crate::workload::Parameter;

/// A form that makes the statement this many times as long is no choice: nobody would read it.
const LONGEST_FORM: usize = 6;
/// Forms are tried site by site only this often, and not at all for a statement of more bytes than the second.
const MOST_TRIALS: usize = 24;
const LONGEST_TRIED: usize = 60_000;

pub struct Alternatives<'a> {
    pub statistics: &'a Statistics,
    pub request: &'a Request,
    pub parameters: &'a [Parameter],
}

/// One translation, with its cost and whatever else pricing it has found.
pub struct Alternative<T> {
    pub forms: Forms,
    pub statement: Statement,
    pub cost: f64,
    pub found: T,
}

impl Alternatives<'_> {
    /// The statement in these forms, and its sites.
    pub fn statement(&self, forms: &Forms) -> Result<(Statement, Vec<Site>)> {
        let mut translation = translate(&self.statistics.layout, self.request, forms)?;
        let sites = std::mem::take(&mut translation.sites);
        Ok((Statement::new(self.statistics, translation, self.parameters), sites))
    }

    /// Cheapest first. Beside `usual`, it tries one form everywhere, then changes the best of those site by
    /// site. Given `shortlist`, the forms that did well on a like layout, it tries only those and each probe.
    pub fn explore<T>(
        &self,
        (usual, sites): (Statement, Vec<Site>),
        shortlist: Option<&[Forms]>,
        price: impl Fn(&Statement) -> Result<(f64, T)>,
    ) -> Result<Vec<Alternative<T>>> {
        let priced = |forms: Forms, statement: Statement| {
            price(&statement).map(|(cost, found)| Alternative { forms, statement, cost, found })
        };
        let (length, mut tried) = (usual.printed.text.len(), vec![meaning(&Forms::default(), &sites)]);
        let mut all = vec![priced(Forms::default(), usual)?];
        let mut offer = |forms: Forms, all: &mut Vec<Alternative<T>>| -> Result<()> {
            if tried.contains(&meaning(&forms, &sites)) {
                return Ok(());
            }
            tried.push(meaning(&forms, &sites));
            if let Ok((statement, _)) = self.statement(&forms)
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
        for (site, form) in changes.take(if is_thorough { MOST_TRIALS } else { 0 }) {
            offer(all[0].forms.with(site, form), &mut all)?;
        }
        Ok(all)
    }
}

/// What `forms` chooses at each site. Forms that agree in this give the same SQL.
fn meaning(forms: &Forms, sites: &[Site]) -> Vec<String> {
    sites.iter().enumerate().map(|(number, site)| site.describe(forms.at(number))).collect()
}
