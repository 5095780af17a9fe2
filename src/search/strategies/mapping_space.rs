//! The space of all mappings that moves can reach from a start. It is a list of choices, and a mapping is one answer
//! to each.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Mapping, PlaceId, Places, Spot, Storage};
use crate::search::AdvisorInput;
use crate::search::evaluate::hash;
use crate::search::propose::{Usage, can_share_table, derivable, max_copies};

pub struct MappingSpace<'a> {
    places: &'a Places,
    start: Mapping,
    /// Each choice comes after those that determine whether it arises.
    choices: Vec<Choice>,
    /// The places that each step of the workload reads together.
    steps: BTreeSet<Vec<PlaceId>>,
}

enum Choice {
    /// Inline, table or general storage, and how many occurrences are inlined.
    Storage(PlaceId),
    Aside(Spot),
    Derived(PlaceId, Derivation),
    /// Whether the place has a separate table, or shares that of an earlier place.
    Table(PlaceId),
    /// Whether this optional element divides the table that it is in.
    Divides(PlaceId),
    /// A trigram index, a materialised view or compression, as the move that adds or removes it.
    Physical(Move),
}

impl<'a> MappingSpace<'a> {
    pub fn new(input: &'a AdvisorInput, start: Mapping) -> Self {
        let (places, usage) = (&input.places, Usage::new(input));
        let free = || places.elements().filter(|&place| !places[place].pins.all);
        let spots = |place: PlaceId| {
            (0..places[place].attributes.len())
                .map(Some)
                .chain([None])
                .map(move |attribute| Spot { place, attribute })
        };
        let derived: BTreeSet<(PlaceId, Derivation)> = (derivable(places, &usage).into_iter())
            .flat_map(|(context, derivation)| {
                context.into_iter().map(move |place| (place, derivation.clone()))
            })
            .collect();
        let physical = usage.physical.iter().flat_map(|proposal| proposal.0.iter().cloned());
        let physical: BTreeSet<Move> =
            physical.filter(|change| !matches!(change, Move::Derive(..))).collect();
        let choices = (free().map(Choice::Storage))
            .chain(free().flat_map(spots).map(Choice::Aside))
            .chain(derived.into_iter().map(|(place, derivation)| Choice::Derived(place, derivation)))
            .chain(free().map(Choice::Table))
            .chain(free().map(Choice::Divides))
            .chain(physical.into_iter().map(Choice::Physical));
        Self { places, start, choices: choices.collect(), steps: usage.steps }
    }

    /// A lower bound on the number of mappings, as a power of ten. It counts only choices that are independent of the
    /// others.
    pub fn magnitude(&self) -> f64 {
        let options = |choice: &Choice| match choice {
            Choice::Storage(place) => {
                self.alternatives(choice, &self.start).iter().filter(|other| other[*place].has_slot()).count()
            }
            Choice::Aside(Spot { attribute: Some(_), .. }) | Choice::Derived(..) => {
                self.alternatives(choice, &self.start).len()
            }
            _ => 0,
        };
        self.choices.iter().map(|choice| (options(choice) as f64 + 1.0).log10()).sum()
    }

    /// Calls `visit` with each mapping that differs from the start in at most `most` choices, and with the number of
    /// differences. A mapping may be visited more than once, and then has the same [`Self::identity`].
    pub fn walk<B>(
        &self,
        most: usize,
        visit: &mut dyn FnMut(&Mapping, usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        self.walk_from(&self.start, 0, (0, most), visit)
    }

    /// Equal for mappings that differ only in how they number their tables.
    pub fn identity(&self, mapping: &Mapping) -> u64 {
        let (mut plain, mut numbers) = (mapping.clone(), FxHashMap::default());
        for place in self.places.elements() {
            let has_rows = mapping[place].storage == Storage::Table && mapping.is_live(self.places, place);
            plain[place].table =
                if has_rows { *numbers.entry(mapping[place].table).or_insert(place.0) } else { 0 };
        }
        hash(plain)
    }

    fn walk_from<B>(
        &self,
        mapping: &Mapping,
        next: usize,
        (changes, most): (usize, usize),
        visit: &mut dyn FnMut(&Mapping, usize) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        visit(mapping, changes)?;
        for (number, choice) in self.choices.iter().enumerate().skip(next).take_while(|_| changes < most) {
            for other in self.alternatives(choice, mapping) {
                self.walk_from(&other, number + 1, (changes + 1, most), visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// The mappings that answer the choice differently. They are built by moves, so none overrides the user's pins.
    fn alternatives(&self, choice: &Choice, mapping: &Mapping) -> Vec<Mapping> {
        let mut found: Vec<Mapping> = Vec::new();
        for moves in self.move_lists(choice, mapping) {
            let make = |done: Option<Mapping>, change: &Move| {
                change.apply(self.places, done.as_ref().unwrap_or(mapping)).or(done)
            };
            found.extend(
                moves.iter().fold(None, make).filter(|after| after != mapping && !found.contains(after)),
            );
        }
        found
    }

    /// One list of moves for each answer to the choice. Some of the moves may not apply.
    fn move_lists(&self, choice: &Choice, mapping: &Mapping) -> Vec<Vec<Move>> {
        let places = self.places;
        let has_rows =
            |place: PlaceId| mapping[place].storage == Storage::Table && mapping.is_live(places, place);
        match *choice {
            Choice::Storage(place) => {
                let one = || vec![place];
                let storages = [
                    vec![Move::Outline(one()), Move::Specialise(one())],
                    vec![Move::Specialise(one()), Move::Inline(one())],
                    vec![Move::Outline(one()), Move::Generalise(one())],
                ];
                let most = if places[place].occurs.repeats() { max_copies(places, &[place]) } else { 0 };
                let split = |storage: &Vec<Move>, copies| {
                    [&storage[..], &[Move::RepetitionSplit(one(), copies)]].concat()
                };
                storages.iter().flat_map(|storage| (0..=most).map(|copies| split(storage, copies))).collect()
            }
            Choice::Aside(spot) if mapping[spot.place].has_slot() => {
                vec![vec![Move::Regroup(vec![spot])], vec![Move::Ungroup(vec![spot])]]
            }
            Choice::Derived(place, ref derivation) => {
                vec![
                    vec![Move::Derive(vec![place], derivation.clone())],
                    vec![Move::Compute(vec![place], derivation.clone())],
                ]
            }
            Choice::Table(place) if has_rows(place) => {
                let alone = [Move::TypeSplit(vec![place]), Move::UnionDistribution(vec![place])];
                let join = |other| {
                    [
                        &alone[..],
                        &[Move::TypeMerge(vec![other, place]), Move::UnionFactorisation(vec![other, place])],
                    ]
                    .concat()
                };
                let earlier = places.elements().take_while(|&other| other < place);
                let joins =
                    earlier.filter(|&other| has_rows(other) && self.may_share(other, place)).map(join);
                joins.chain([alone.to_vec()]).collect()
            }
            Choice::Divides(option) if mapping[option].storage == Storage::Inline => {
                vec![vec![Move::OptionDistribution(option)], vec![Move::OptionFactorisation(option)]]
            }
            Choice::Physical(ref change) => vec![vec![change.clone()]],
            Choice::Aside(_) | Choice::Table(_) | Choice::Divides(_) => Vec::new(),
        }
    }

    /// Whether two places may share a table: if the schema allows it, or the heuristics might propose it for leaves
    /// or for places that one step reads.
    fn may_share(&self, a: PlaceId, b: PlaceId) -> bool {
        let is_leaf = |place: PlaceId| self.places.schema[self.places[place].type_id].is_leaf();
        can_share_table(self.places, a, b)
            || (is_leaf(a) && is_leaf(b))
            || self.steps.iter().any(|step| step.contains(&a) && step.contains(&b))
    }
}
