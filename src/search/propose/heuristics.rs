//! The moves that the workload and the sample suggest. IT-GP never costs any other move.

use std::collections::{BTreeMap, BTreeSet};

use super::singles::singles;
use super::usage::{Usage, is_converted};
use crate::mapping::moves::{Member, Move, are_alike};
use crate::mapping::{
    Derivation, Link, Mapping, NodePath, SchemaPathId, SchemaPaths, StepPredicate, Storage,
};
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
    /// The resulting mapping, and the moves that applied. `None` if the first move does not apply, or if it would put
    /// elements that are not alike into one table.
    pub fn apply(&self, paths: &SchemaPaths, mapping: &Mapping) -> Option<(Mapping, Vec<Move>)> {
        let (first, rest) = self.0.split_first()?;
        let (mut mapping, mut made) = (first.apply(paths, mapping)?, vec![first.clone()]);
        if let Move::UnionFactorisation(group) = first
            && !are_alike(paths, &mapping.paths_in_table(paths, group[0]))
        {
            return None;
        }
        for next in rest {
            if let Some(after) = next.apply(paths, &mapping) {
                mapping = after;
                made.push(next.clone());
            }
        }
        Some((mapping, made))
    }

    /// Whether it merges elements of different names, divides the rows or the columns of one element, or hides
    /// text from plain SQL.
    pub fn obscures(&self) -> bool {
        use Move::{Compress, OptionDistribution, Outline, TypeSplit, UnionFactorisation, VerticalPartition};
        self.0.iter().any(|step| {
            matches!(
                step,
                Compress(..)
                    | UnionFactorisation(_)
                    | OptionDistribution(_)
                    | TypeSplit(_)
                    | VerticalPartition(_)
                    | Outline(_)
            )
        })
    }
}

/// All that the heuristics propose for `mapping`. Some proposals may turn out not to apply.
pub fn proposals(paths: &SchemaPaths, usage: &Usage, mapping: &Mapping) -> BTreeSet<Proposal> {
    let mut generator = Generator { paths, usage, mapping, found: usage.physical.clone() };
    let mut owners = BTreeMap::new();
    for step in &usage.steps {
        let step = generator.free(step.iter().copied());
        generator.for_step(&step);
        owners.extend(
            step.iter().map(|&path| mapping.owner(paths, path)).map(|owner| (mapping[owner].table, owner)),
        );
    }
    owners.into_values().for_each(|owner| generator.for_rows(&mapping.paths_in_table(paths, owner)));
    usage.fetched.iter().for_each(|results| generator.for_fetch(results));
    usage.computed.iter().for_each(|values| generator.for_values(values));
    usage.viewed.iter().for_each(|views| generator.for_views(views));
    generator.for_singles();
    generator.found
}

/// The most occurrences that a repetition split of these schema paths inlines.
pub fn max_copies(paths: &SchemaPaths, group: &[SchemaPathId]) -> u8 {
    let most = group.iter().filter_map(|&path| paths.link(path)).map(Link::most).max();
    most.filter(|_| !is_list(paths, group)).unwrap_or(0).min(MAX_COPIES as u8)
}

/// Whether these schema paths are a long list of records. Inlining the first record of such a list makes no sense.
fn is_list(paths: &SchemaPaths, group: &[SchemaPathId]) -> bool {
    let parents: f64 = group.iter().filter_map(|&path| paths.link(path)).map(|link| link.more_than[0]).sum();
    group.iter().map(|&path| paths[path].count).sum::<f64>() > LONG_LIST * parents
}

struct Generator<'a> {
    paths: &'a SchemaPaths,
    usage: &'a Usage,
    mapping: &'a Mapping,
    found: BTreeSet<Proposal>,
}

impl Generator<'_> {
    fn offer(&mut self, moves: impl IntoIterator<Item = Move>) {
        self.found.insert(Proposal(moves.into_iter().collect()));
    }

    /// One table for each element view of a statement, so that the keys of its joins are plain columns. A join gains
    /// only if both of its sides have that.
    fn for_views(&mut self, views: &[Vec<SchemaPathId>]) {
        let (mut mapping, mut moves) = (self.mapping.clone(), Vec::new());
        for group in views.iter().flat_map(|view| self.by_kind(&self.free(view.iter().copied()))) {
            let outlined = Move::Outline(self.stored(&group, Storage::Inline));
            let has_inlined = !self.stored(&group, Storage::Inline).is_empty();
            for change in has_inlined.then_some(outlined).into_iter().chain([Move::TypeMerge(group)]) {
                if let Some(after) = change.apply(self.paths, &mapping) {
                    mapping = after;
                    moves.push(change);
                }
            }
        }
        if !moves.is_empty() {
            self.offer(moves);
        }
    }

    /// Keeps the `candidates` that a move may change: those that are not pinned by the user, and not inside an element
    /// that is in general storage or XML text.
    fn free(&self, candidates: impl Iterator<Item = SchemaPathId>) -> Vec<SchemaPathId> {
        candidates
            .filter(|&path| !self.paths[path].pins.all && self.mapping.is_live(self.paths, path))
            .collect()
    }

    fn stored(&self, group: &[SchemaPathId], storage: Storage) -> Vec<SchemaPathId> {
        group.iter().copied().filter(|&path| self.mapping[path].storage == storage).collect()
    }

    fn count(&self, group: &[SchemaPathId]) -> f64 {
        group.iter().map(|&path| self.paths[path].count).sum()
    }

    fn by_kind(&self, group: &[SchemaPathId]) -> Vec<Vec<SchemaPathId>> {
        let mut kinds: BTreeMap<_, Vec<SchemaPathId>> = BTreeMap::new();
        group.iter().for_each(|&path| kinds.entry(self.paths.kind(path)).or_default().push(path));
        kinds.into_values().collect()
    }

    fn by_table(&self, group: &[SchemaPathId]) -> Vec<Vec<SchemaPathId>> {
        let mut tables: BTreeMap<u32, Vec<SchemaPathId>> = BTreeMap::new();
        self.stored(group, Storage::Table)
            .into_iter()
            .for_each(|path| tables.entry(self.mapping[path].table).or_default().push(path));
        tables.into_values().collect()
    }

    /// Proposes one table for each set of `tables` whose elements are alike.
    fn offer_merges<'t>(&mut self, tables: impl Iterator<Item = &'t Vec<SchemaPathId>>) {
        let mut sets: Vec<Vec<SchemaPathId>> = Vec::new();
        for members in tables {
            let table = self.mapping.paths_in_table(self.paths, members[0]);
            match sets.iter_mut().find(|set| are_alike(self.paths, &[&set[..], &table[..]].concat())) {
                Some(set) => set.extend(table),
                None => sets.push(table),
            }
        }
        sets.into_iter().for_each(|set| self.offer([Move::UnionFactorisation(set)]));
    }

    /// Proposals for one step of a query. If it reads only part of a table, split that part off. If it reads several
    /// tables, merge them.
    fn for_step(&mut self, step: &[SchemaPathId]) {
        let tables = self.by_table(step);
        for members in &tables {
            if self.count(members) < self.count(&self.mapping.paths_in_table(self.paths, members[0]))
                || self.count(members) == 0.0
            {
                self.offer([Move::TypeSplit(members.clone())]);
                self.offer([Move::UnionDistribution(members.clone())]);
            }
        }
        if tables.len() > 1 {
            self.offer([Move::TypeMerge(tables.concat())]);
            self.offer_merges(tables.iter());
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
                    self.paths[option].count / self.paths[self.mapping.owner(self.paths, option)].count;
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
    fn useful_copies(&self, kind: &[SchemaPathId]) -> BTreeSet<u8> {
        let links: Vec<&Link> = kind.iter().filter_map(|&path| self.paths.link(path)).collect();
        let more_than = |count: usize| links.iter().map(|link| link.more_than[count]).sum::<f64>();
        let enough = (1..=MAX_COPIES).find(|&count| more_than(count) <= more_than(0) * (1.0 - SPLIT_COVERS));
        [Some(1), enough, Some(max_copies(self.paths, kind).into())]
            .into_iter()
            .flatten()
            .filter(|_| more_than(0) > 0.0 && !is_list(self.paths, kind))
            .map(|count| count as u8)
            .collect()
    }

    /// Proposals that narrow a scanned row by moving out bulky data that no query names.
    fn for_rows(&mut self, heads: &[SchemaPathId]) {
        let (paths, mapping) = (self.paths, self.mapping);
        let is_in_row = |path: &SchemaPathId| heads.contains(&mapping.owner(paths, *path));
        let in_row = self.free(heads.iter().flat_map(|&head| paths.subtree(head)).filter(is_in_row));
        let in_row: BTreeSet<SchemaPathId> = in_row.into_iter().collect();
        let bytes = |field: &crate::mapping::Field| field.values.count * (field.values.mean_width + 1.0);
        let field_bytes = |path: SchemaPathId| {
            paths[path].attributes.iter().chain(&paths[path].text).map(bytes).sum::<f64>()
        };
        let mut cold: Vec<(Member, f64)> = Vec::new();
        for &path in
            in_row.iter().filter(|&&path| heads.contains(&path) || self.usage.reached.contains(&path))
        {
            let attributes = paths[path]
                .attributes
                .iter()
                .enumerate()
                .map(|(index, field)| (Member { path, attribute: Some(index) }, bytes(field)));
            cold.extend(attributes.filter(|(member, _)| !self.usage.named.contains(member)));
            for child in paths.children(path).filter(|child| {
                in_row.contains(child) && !heads.contains(child) && !self.usage.reached.contains(child)
            }) {
                cold.push((
                    NodePath::element(child),
                    paths
                        .subtree(child)
                        .into_iter()
                        .filter(|inner| in_row.contains(inner))
                        .map(field_bytes)
                        .sum(),
                ));
            }
        }
        let bulky = BULKY * in_row.iter().map(|&path| field_bytes(path)).sum::<f64>();
        if cold.iter().map(|(_, bytes)| bytes).sum::<f64>() > bulky {
            let members: Vec<Member> = cold.iter().map(|(member, _)| *member).collect();
            self.offer([Move::VerticalPartition(members.clone())]);
            self.offer([Move::VerticalMerge(members)]);
        }
        for (member, _) in
            cold.into_iter().filter(|(member, bytes)| member.attribute.is_none() && *bytes > bulky)
        {
            self.offer([Move::Outline(vec![member.path])]);
        }
        // A wide value that only some queries read slows the scans of the others.
        for &node in self.usage.named.iter().filter(|node| in_row.contains(&node.path)) {
            let field = paths[node.path].field(node.attribute);
            if field.is_some_and(|field| bytes(field) > bulky && field.values.mean_width > 100.0) {
                self.offer([Move::VerticalPartition(vec![node])]);
            }
        }
    }

    /// Proposes a derived column for each value that needs a join: singly, and for all the values of one query
    /// together.
    fn for_values(&mut self, values: &[(Vec<SchemaPathId>, Derivation)]) {
        let mut all = Vec::new();
        for (context, derivation) in values {
            let leaves_row = |&owner: &SchemaPathId| {
                let mut path = owner;
                derivation.route().iter().flat_map(|route| &route.steps).any(|(name, predicate)| {
                    let child = self.paths[path]
                        .links
                        .iter()
                        .map(|link| link.path)
                        .find(|&child| self.paths[child].name == *name);
                    path = child.unwrap_or(path);
                    let is_copy = |child: SchemaPathId| {
                        // A typed column must be formatted as text for output, which a derived column avoids.
                        self.mapping[child].copies > 0
                            && self.paths[child]
                                .text
                                .as_ref()
                                .is_none_or(|field| field.value_type == ValueType::Text)
                            && matches!(
                                (derivation, predicate),
                                (Derivation::First(_), StepPredicate::All | StepPredicate::Nth(1))
                            )
                    };
                    child.is_some_and(|child| {
                        self.mapping[child].storage != Storage::Inline && !is_copy(child)
                    })
                })
            };
            let context = self.free(context.iter().copied());
            let is_deep = derivation.route().is_some_and(|route| route.is_deep);
            let is_expensive = |owner: &SchemaPathId| {
                is_deep || leaves_row(owner) || is_converted(self.paths, *owner, derivation)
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
    fn for_fetch(&mut self, results: &[SchemaPathId]) {
        let paths = self.paths;
        let inside: BTreeSet<SchemaPathId> =
            results.iter().flat_map(|&result| paths.subtree(result).into_iter().skip(1)).collect();
        let inside = self.free(inside.into_iter());
        let elements = self.count(results);
        self.offer([Move::Compute(results.to_vec(), Derivation::Xml)]);
        if results.iter().all(|&result| self.mapping[result].derived.contains(&Derivation::Xml)) {
            return;
        } else if results.iter().map(|&result| paths[result].bytes).sum::<f64>()
            <= MAX_XML_COPY_BYTES * elements
        {
            self.offer([Move::Derive(results.to_vec(), Derivation::Xml)]);
        }
        let tables = self.by_table(&inside);
        let whole = |members: &Vec<SchemaPathId>| {
            self.free(self.mapping.paths_in_table(paths, members[0]).into_iter())
        };
        let cold: Vec<Vec<SchemaPathId>> = tables
            .iter()
            .map(whole)
            .filter(|all| !all.iter().any(|&path| self.usage.reached.contains(&path)))
            .collect();
        let is_leaf = |members: &&Vec<SchemaPathId>| {
            members.iter().all(|&path| paths.schema[paths[path].type_id].is_leaf())
        };
        let rare: Vec<SchemaPathId> =
            cold.iter().filter(|all| self.count(all) < RARE * elements).flatten().copied().collect();
        self.offer([Move::Generalise(rare)]);
        self.offer_merges(cold.iter().filter(is_leaf));
        self.offer_merges(tables.iter().filter(is_leaf));
        self.offer([Move::Inline(
            self.stored(&inside, Storage::Table)
                .into_iter()
                .filter(|&p| !paths[p].occurs.repeats() && !paths.needs_rows(p))
                .collect(),
        )]);
    }

    /// Proposes columns for the single-valued elements that the workload reads: all at once, and only those that it
    /// fetches without naming them.
    fn for_singles(&mut self) {
        let (paths, touched) = (self.paths, self.usage.touched(self.paths));
        let (mut all, mut unnamed) = (Vec::new(), Vec::new());
        for single in singles(paths) {
            let is_named = single.paths.iter().any(|path| self.usage.reached.contains(path));
            let is_open = |&path: &SchemaPathId| {
                self.mapping[path].storage == Storage::Table && self.mapping.is_live(paths, path)
            };
            // A query would have to look for what is inside it in two places, and in four at the next such level.
            let is_passed =
                |&path: &SchemaPathId| paths.children(path).any(|child| self.usage.reached.contains(&child));
            if single.paths.iter().any(|path| touched.contains(path))
                && single.paths.iter().all(is_open)
                && single.paths.iter().any(|&path| self.mapping[path].copies == 0)
                && !single.paths.iter().any(is_passed)
            {
                all.extend(single.moves(is_named));
                unnamed.extend(if is_named { Vec::new() } else { single.moves(false) });
            }
        }
        self.offer(joined(all));
        self.offer(joined(unnamed));
    }
}

/// One repetition split and one generalisation in place of many.
fn joined(moves: Vec<Move>) -> [Move; 2] {
    let (general, split): (Vec<_>, Vec<_>) = moves.iter().partition(|one| matches!(one, Move::Generalise(_)));
    let paths = |moves: Vec<&Move>| moves.into_iter().flat_map(Move::paths).collect();
    [Move::RepetitionSplit(paths(split), 1), Move::Generalise(paths(general))]
}
