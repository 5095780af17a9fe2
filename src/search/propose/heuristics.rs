//! The moves that the workload and the sample suggest. IT-GP never costs any other move.

use std::collections::{BTreeMap, BTreeSet};

use super::usage::{Usage, is_converted};
use crate::mapping::moves::{Member, Move};
use crate::mapping::{Derivation, Link, Mapping, PlaceId, Places, Sieve, Spot, Storage};
use crate::schema::ValueType;

/// A repetition split inlines enough occurrences to cover this share of the parents that have the element.
const SPLIT_COVERS: f64 = 0.8;
/// The most occurrences to inline. Each one adds an alternative to every condition on the element.
const MAX_COPIES: usize = 5;
/// An element that occurs this often per parent, on average, is a list of records.
const LONG_LIST: f64 = 50.0;
/// An element is rare if less than this share of the fetched elements contain one.
const RARE: f64 = 0.02;
/// The largest element, in bytes, to store as XML text. The loader must hold such an element in memory.
pub const MAX_XML_COPY_BYTES: f64 = 1e6;
/// Data that no query names is worth moving out of a row if it makes up this share of the row.
const BULKY: f64 = 0.4;

/// Moves that are made together, because the first pays only in combination with the rest. The first must apply; any
/// of the rest that does not is skipped.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Proposal(pub Vec<Move>);

impl Proposal {
    /// The resulting mapping, and the moves that applied. `None` if the first move does not apply.
    pub fn apply(&self, places: &Places, mapping: &Mapping) -> Option<(Mapping, Vec<Move>)> {
        let (first, rest) = self.0.split_first()?;
        let (mut mapping, mut made) = (first.apply(places, mapping)?, vec![first.clone()]);
        for next in rest {
            if let Some(after) = next.apply(places, &mapping) {
                mapping = after;
                made.push(next.clone());
            }
        }
        Some((mapping, made))
    }
}

/// All that the heuristics propose for `mapping`. Some proposals may turn out not to apply.
pub fn proposals(places: &Places, usage: &Usage, mapping: &Mapping) -> BTreeSet<Proposal> {
    let mut generator = Generator { places, usage, mapping, found: usage.physical.clone() };
    let mut owners = BTreeMap::new();
    for step in &usage.steps {
        let step = generator.free(step.iter().copied());
        generator.for_step(&step);
        owners.extend(
            step.iter().map(|&place| mapping.owner(places, place)).map(|owner| (mapping[owner].table, owner)),
        );
    }
    owners.into_values().for_each(|owner| generator.for_rows(&mapping.table_mates(places, owner)));
    usage.fetched.iter().for_each(|results| generator.for_fetch(results));
    usage.computed.iter().for_each(|values| generator.for_values(values));
    generator.found
}

/// The most occurrences that a repetition split of these places inlines.
pub fn max_copies(places: &Places, group: &[PlaceId]) -> u8 {
    let most = group.iter().filter_map(|&place| places.link(place)).map(Link::most).max();
    most.filter(|_| !is_list(places, group)).unwrap_or(0).min(MAX_COPIES as u8)
}

/// Whether these places are a long list of records. Inlining the first record of such a list makes no sense.
fn is_list(places: &Places, group: &[PlaceId]) -> bool {
    let parents: f64 =
        group.iter().filter_map(|&place| places.link(place)).map(|link| link.more_than[0]).sum();
    group.iter().map(|&place| places[place].count).sum::<f64>() > LONG_LIST * parents
}

struct Generator<'a> {
    places: &'a Places,
    usage: &'a Usage,
    mapping: &'a Mapping,
    found: BTreeSet<Proposal>,
}

impl Generator<'_> {
    fn offer(&mut self, moves: impl IntoIterator<Item = Move>) {
        self.found.insert(Proposal(moves.into_iter().collect()));
    }

    /// Filters `places` down to those that a move may change: not pinned by the user, and not inside an element that
    /// is stored whole.
    fn free(&self, places: impl Iterator<Item = PlaceId>) -> Vec<PlaceId> {
        places
            .filter(|&place| !self.places[place].pins.all && self.mapping.is_live(self.places, place))
            .collect()
    }

    fn stored(&self, group: &[PlaceId], storage: Storage) -> Vec<PlaceId> {
        group.iter().copied().filter(|&place| self.mapping[place].storage == storage).collect()
    }

    fn count(&self, group: &[PlaceId]) -> f64 {
        group.iter().map(|&place| self.places[place].count).sum()
    }

    fn by_kind(&self, group: &[PlaceId]) -> Vec<Vec<PlaceId>> {
        let mut kinds: BTreeMap<_, Vec<PlaceId>> = BTreeMap::new();
        group.iter().for_each(|&place| kinds.entry(self.places.kind(place)).or_default().push(place));
        kinds.into_values().collect()
    }

    fn by_table(&self, group: &[PlaceId]) -> Vec<Vec<PlaceId>> {
        let mut tables: BTreeMap<u32, Vec<PlaceId>> = BTreeMap::new();
        self.stored(group, Storage::Table)
            .into_iter()
            .for_each(|place| tables.entry(self.mapping[place].table).or_default().push(place));
        tables.into_values().collect()
    }

    /// Proposals for one step of a query. If it reads only part of a table, split that part off. If it reads several
    /// tables, merge them.
    fn for_step(&mut self, step: &[PlaceId]) {
        let tables = self.by_table(step);
        for members in &tables {
            if self.count(members) < self.count(&self.mapping.table_mates(self.places, members[0]))
                || self.count(members) == 0.0
            {
                self.offer([Move::TypeSplit(members.clone())]);
                self.offer([Move::UnionDistribution(members.clone())]);
            }
        }
        if tables.len() > 1 {
            self.offer([Move::TypeMerge(tables.concat())]);
            self.offer([Move::UnionFactorisation(tables.concat())]);
        }
        // `*` and `//*` match too many kinds of element to try moves for each.
        for kind in self.by_kind(step).into_iter().take(12) {
            self.offer([Move::Inline(self.stored(&kind, Storage::Table))]);
            self.offer([Move::Specialise(self.stored(&kind, Storage::Nodes))]);
            self.offer([Move::RepetitionMerge(kind.clone())]);
            for copies in self.useful_copies(&kind) {
                self.offer([Move::RepetitionSplit(kind.clone(), copies)]);
                self.offer([Move::RepetitionSplit(kind.clone(), copies), Move::TypeSplit(kind.clone())]);
            }
            for &option in &self.stored(&kind, Storage::Inline) {
                let share =
                    self.places[option].count / self.places[self.mapping.owner(self.places, option)].count;
                if (0.001..0.999).contains(&share) && kind.len() <= 2 {
                    self.offer([Move::OptionDistribution(option)]);
                    self.offer([Move::OptionFactorisation(option)]);
                    self.offer((share < 0.5).then(|| Move::Outline(vec![option])));
                }
            }
        }
    }

    /// The numbers of occurrences worth inlining: one, which serves `[1]` and result columns; enough for most
    /// parents; and enough for all.
    fn useful_copies(&self, kind: &[PlaceId]) -> BTreeSet<u8> {
        let links: Vec<&Link> = kind.iter().filter_map(|&place| self.places.link(place)).collect();
        let more_than = |count: usize| links.iter().map(|link| link.more_than[count]).sum::<f64>();
        let enough = (1..=MAX_COPIES).find(|&count| more_than(count) <= more_than(0) * (1.0 - SPLIT_COVERS));
        [Some(1), enough, Some(max_copies(self.places, kind).into())]
            .into_iter()
            .flatten()
            .filter(|_| more_than(0) > 0.0 && !is_list(self.places, kind))
            .map(|count| count as u8)
            .collect()
    }

    /// Proposals that narrow a scanned row by moving out bulky data that no query names.
    fn for_rows(&mut self, heads: &[PlaceId]) {
        let (places, mapping) = (self.places, self.mapping);
        let is_in_row = |place: &PlaceId| heads.contains(&mapping.owner(places, *place));
        let in_row = self.free(heads.iter().flat_map(|&head| places.subtree(head)).filter(is_in_row));
        let in_row: BTreeSet<PlaceId> = in_row.into_iter().collect();
        let bytes = |field: &crate::mapping::Field| field.values.count * (field.values.mean_width + 1.0);
        let field_bytes = |place: PlaceId| {
            places[place].attributes.iter().chain(&places[place].text).map(bytes).sum::<f64>()
        };
        let mut cold: Vec<(Member, f64)> = Vec::new();
        for &place in
            in_row.iter().filter(|&&place| heads.contains(&place) || self.usage.reached.contains(&place))
        {
            let attributes = places[place]
                .attributes
                .iter()
                .enumerate()
                .map(|(index, field)| (Member { place, attribute: Some(index) }, bytes(field)));
            cold.extend(attributes.filter(|(member, _)| !self.usage.named.contains(member)));
            for child in places.children(place).filter(|child| {
                in_row.contains(child) && !heads.contains(child) && !self.usage.reached.contains(child)
            }) {
                cold.push((
                    Spot::element(child),
                    places
                        .subtree(child)
                        .into_iter()
                        .filter(|inner| in_row.contains(inner))
                        .map(field_bytes)
                        .sum(),
                ));
            }
        }
        let bulky = BULKY * in_row.iter().map(|&place| field_bytes(place)).sum::<f64>();
        if cold.iter().map(|(_, bytes)| bytes).sum::<f64>() > bulky {
            let members: Vec<Member> = cold.iter().map(|(member, _)| *member).collect();
            self.offer([Move::Regroup(members.clone())]);
            self.offer([Move::Ungroup(members)]);
        }
        for (member, _) in
            cold.into_iter().filter(|(member, bytes)| member.attribute.is_none() && *bytes > bulky)
        {
            self.offer([Move::Outline(vec![member.place])]);
        }
        // A wide value that only some queries read slows the scans of the others.
        for &spot in self.usage.named.iter().filter(|spot| in_row.contains(&spot.place)) {
            let field = places[spot.place].field(spot.attribute);
            if field.is_some_and(|field| bytes(field) > bulky && field.values.mean_width > 100.0) {
                self.offer([Move::Regroup(vec![spot])]);
            }
        }
    }

    /// Proposes a derived column for each value that needs a join: singly, and for all the values of one query
    /// together.
    fn for_values(&mut self, values: &[(Vec<PlaceId>, Derivation)]) {
        let mut all = Vec::new();
        for (context, derivation) in values {
            let leaves_row = |&owner: &PlaceId| {
                let mut place = owner;
                derivation.route().iter().flat_map(|route| &route.steps).any(|(name, sieve)| {
                    let child = self.places[place]
                        .links
                        .iter()
                        .map(|link| link.place)
                        .find(|&child| self.places[child].name == *name);
                    place = child.unwrap_or(place);
                    let is_copy = |child: PlaceId| {
                        // A typed column must be formatted as text for output, which a derived column avoids.
                        self.mapping[child].copies > 0
                            && self.places[child]
                                .text
                                .as_ref()
                                .is_none_or(|field| field.value_type == ValueType::Text)
                            && matches!(
                                (derivation, sieve),
                                (Derivation::First(_), Sieve::All | Sieve::Nth(1))
                            )
                    };
                    child.is_some_and(|child| {
                        self.mapping[child].storage != Storage::Inline && !is_copy(child)
                    })
                })
            };
            let context = self.free(context.iter().copied());
            let is_deep = derivation.route().is_some_and(|route| route.is_deep);
            let is_expensive = |owner: &PlaceId| {
                is_deep || leaves_row(owner) || is_converted(self.places, *owner, derivation)
            };
            all.extend(
                context.iter().any(is_expensive).then(|| Move::Derive(context.clone(), derivation.clone())),
            );
            self.offer([Move::Compute(context, derivation.clone())]);
        }
        all.iter().for_each(|one| self.offer([one.clone()]));
        self.offer(all);
    }

    /// Proposals for a query that fetches whole elements, which must read every table that can hold a part of one.
    fn for_fetch(&mut self, results: &[PlaceId]) {
        let places = self.places;
        let inside: BTreeSet<PlaceId> =
            results.iter().flat_map(|&result| places.subtree(result).into_iter().skip(1)).collect();
        let inside = self.free(inside.into_iter());
        let elements = self.count(results);
        self.offer([Move::Compute(results.to_vec(), Derivation::Xml)]);
        if results.iter().all(|&result| self.mapping[result].derived.contains(&Derivation::Xml)) {
            return;
        } else if results.iter().map(|&result| places[result].bytes).sum::<f64>()
            <= MAX_XML_COPY_BYTES * elements
        {
            self.offer([Move::Derive(results.to_vec(), Derivation::Xml)]);
        }
        let tables = self.by_table(&inside);
        let whole =
            |members: &Vec<PlaceId>| self.free(self.mapping.table_mates(places, members[0]).into_iter());
        let cold: Vec<Vec<PlaceId>> = tables
            .iter()
            .map(whole)
            .filter(|all| !all.iter().any(|&place| self.usage.reached.contains(&place)))
            .collect();
        let is_leaf = |members: &&Vec<PlaceId>| {
            members.iter().all(|&place| places.schema[places[place].type_id].is_leaf())
        };
        let rare: Vec<PlaceId> =
            cold.iter().filter(|all| self.count(all) < RARE * elements).flatten().copied().collect();
        self.offer([Move::Generalise(rare)]);
        self.offer([Move::UnionFactorisation(cold.iter().filter(is_leaf).flatten().copied().collect())]);
        self.offer([Move::UnionFactorisation(tables.iter().filter(is_leaf).flatten().copied().collect())]);
        self.offer([Move::Inline(
            self.stored(&inside, Storage::Table)
                .into_iter()
                .filter(|&p| !places[p].occurs.repeats() && !places.needs_rows(p))
                .collect(),
        )]);

        // An element that may repeat but rarely does in the sample becomes a column, and its few repeats are stored
        // elsewhere.
        let children: Vec<PlaceId> = inside
            .iter()
            .copied()
            .filter(|&place| places[place].parent.is_some_and(|parent| results.contains(&parent)))
            .collect();
        let is_single = |kind: &Vec<PlaceId>| {
            let (once, again) = kind
                .iter()
                .filter_map(|&place| places.link(place))
                .fold((0.0, 0.0), |(a, b), link| (a + link.more_than[0], b + link.more_than[1]));
            once >= RARE * elements
                && again <= RARE * once
                && kind.iter().all(|&place| places[place].occurs.repeats() && !places.needs_rows(place))
        };
        let singles: Vec<PlaceId> = self
            .by_kind(&self.stored(&children, Storage::Table))
            .into_iter()
            .filter(is_single)
            .flatten()
            .collect();
        let unnamed: Vec<PlaceId> =
            singles.iter().copied().filter(|&place| !self.usage.reached.contains(&place)).collect();
        self.offer([Move::RepetitionSplit(singles, 1)]);
        self.offer([Move::RepetitionSplit(unnamed.clone(), 1), Move::Generalise(unnamed)]);
    }
}
