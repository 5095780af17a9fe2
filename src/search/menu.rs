//! The translations of one query that are worth keeping on a layout, each with the indexes that it wants.

use crate::Result;
use crate::cost::{Model, Oracle, Statement, Statistics, index_candidates};
use crate::sql::ddl::Index;
use crate::translate::{Form, Forms, Request, Site, translate};
use crate::workload::Parameter;

/// Beyond the best few, a translation wins under no set of indexes that the search would pick.
const KEPT: usize = 3;
/// So many of them are tried first on the layouts that are one move away.
pub(super) const SHORTLISTED: usize = 2;
/// A form that makes the statement this many times as long is no choice: nobody would read it.
const LONGEST_FORM: usize = 6;
/// Forms are tried site by site only this often.
const MOST_TRIALS: usize = 24;

pub(super) struct Menu {
    /// The cheapest with its indexes comes first.
    pub dishes: Vec<Dish>,
}

pub(super) struct Dish {
    pub forms: Forms,
    pub statement: Statement,
    /// By the built-in model: with the key indexes alone, and with `wanted` too.
    pub bare: f64,
    pub ideal: f64,
    /// Each with what the statement would lose without it.
    pub wanted: Vec<(Index, f64)>,
    /// Narrower indexes that would do in their place.
    pub lean: Vec<Index>,
}

/// What a menu is made from.
pub(super) struct Order<'a> {
    pub statistics: &'a Statistics,
    pub keys: &'a [Index],
    pub request: &'a Request,
    pub parameters: &'a [Parameter],
    /// Whether to try other forms than the usual one.
    pub chooses_forms: bool,
}

impl Order<'_> {
    /// The statement in these forms, and its sites.
    pub fn statement(&self, forms: &Forms) -> Result<(Statement, Vec<Site>)> {
        let mut translation = translate(&self.statistics.layout, self.request, forms)?;
        let sites = std::mem::take(&mut translation.sites);
        Ok((Statement::new(self.statistics, translation, self.parameters), sites))
    }

    /// Tries one form everywhere, then changes the best of those site by site. Given `shortlist`, the forms
    /// that did well on a like layout, it tries only those and each probe.
    pub fn menu(&self, usual: Statement, sites: &[Site], shortlist: Option<&[Forms]>) -> Result<Menu> {
        let longest = LONGEST_FORM * usual.printed.text.len();
        let mut dishes = vec![self.dish(Forms::default(), usual)?];
        let mut tried = vec![meaning(&Forms::default(), sites)];
        let mut offer = |forms: Forms, dishes: &mut Vec<Dish>| -> Result<()> {
            if tried.contains(&meaning(&forms, sites)) {
                return Ok(());
            }
            tried.push(meaning(&forms, sites));
            if let Ok((statement, _)) = self.statement(&forms)
                && statement.printed.text.len() <= longest
                && dishes.iter().all(|dish| dish.statement.fingerprint != statement.fingerprint)
            {
                dishes.push(self.dish(forms, statement)?);
                dishes.sort_by(|a, b| a.ideal.total_cmp(&b.ideal));
            }
            Ok(())
        };
        let everywhere = Site {
            has_probe: true,
            has_route: shortlist.is_none(),
            has_or: shortlist.is_none(),
            ..Site::default()
        };
        let uniform = everywhere.forms().into_iter().map(|usual| Forms { usual, ..Forms::default() });
        for forms in uniform.chain(shortlist.into_iter().flatten().cloned()).filter(|_| self.chooses_forms) {
            offer(forms, &mut dishes)?;
        }
        let choices: Vec<(usize, Vec<Form>)> =
            sites.iter().map(Site::forms).enumerate().filter(|(_, forms)| forms.len() > 1).collect();
        if self.chooses_forms && shortlist.is_none() && choices.len() > 1 {
            for (site, form) in choices
                .iter()
                .flat_map(|(site, forms)| forms.iter().map(move |&form| (*site, form)))
                .take(MOST_TRIALS)
            {
                offer(dishes[0].forms.with(site, form), &mut dishes)?;
            }
        }
        let plainest = (0..dishes.len()).min_by(|&a, &b| dishes[a].bare.total_cmp(&dishes[b].bare));
        let kept = if shortlist.is_some() { SHORTLISTED } else { KEPT };
        let mut dishes: Vec<Dish> = (0..)
            .zip(dishes)
            .filter(|(rank, _)| *rank < kept || Some(*rank) == plainest)
            .map(|(_, dish)| dish)
            .collect();
        dishes.iter_mut().try_for_each(|dish| self.weigh(dish))?;
        Ok(Menu { dishes })
    }

    fn dish(&self, forms: Forms, statement: Statement) -> Result<Dish> {
        let candidates: Vec<Index> = index_candidates(self.statistics, &statement)
            .into_iter()
            .filter(|index| !self.keys.contains(index))
            .collect();
        let ideal =
            Model.estimate(self.statistics, &self.with_keys(&statement, candidates.iter()), &statement)?;
        let wanted: Vec<(Index, f64)> = ideal
            .indexes
            .into_iter()
            .filter(|index| !self.keys.contains(index))
            .map(|index| (index, 0.0))
            .collect();
        let is_lean = |index: &Index| {
            let is_start_of = |(full, _): &(Index, f64)| {
                full.table == index.table
                    && full != index
                    && full.columns.starts_with(&index.columns)
                    && index.only.iter().all(|only| full.only.contains(only))
            };
            wanted.iter().any(is_start_of)
        };
        let lean = candidates.into_iter().filter(is_lean).collect();
        let bare =
            Model.estimate(self.statistics, &self.with_keys(&statement, [].iter()), &statement)?.nanoseconds;
        Ok(Dish { forms, statement, bare, ideal: ideal.nanoseconds.min(bare), wanted, lean })
    }

    fn weigh(&self, dish: &mut Dish) -> Result<()> {
        for without in 0..dish.wanted.len() {
            let others = dish
                .wanted
                .iter()
                .enumerate()
                .filter(|(number, _)| *number != without)
                .map(|(_, (index, _))| index);
            let cost =
                Model.estimate(self.statistics, &self.with_keys(&dish.statement, others), &dish.statement)?;
            dish.wanted[without].1 = (cost.nanoseconds - dish.ideal).max(0.0);
        }
        Ok(())
    }

    fn with_keys<'i>(&'i self, statement: &Statement, more: impl Iterator<Item = &'i Index>) -> Vec<Index> {
        self.keys.iter().filter(|key| statement.tables.contains(&key.table)).chain(more).cloned().collect()
    }
}

/// What `forms` chooses at each site. Forms that agree in this give the same SQL.
fn meaning(forms: &Forms, sites: &[Site]) -> Vec<String> {
    sites.iter().enumerate().map(|(number, site)| site.describe(forms.at(number))).collect()
}
