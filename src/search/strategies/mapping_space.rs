//! The space of all mappings that moves can reach from a start. It is a list of choices, and a mapping is one answer
//! to each.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use crate::mapping::moves::Move;
use crate::mapping::{Derivation, Mapping, NodePath, SchemaPathId, SchemaPaths, Storage};
use crate::search::AdvisorInput;
use crate::search::evaluate::hash;
use crate::search::propose::{Usage, can_share_table, derivable, max_copies};

pub struct MappingSpace<'a> {
    paths: &'a SchemaPaths,
    start: Mapping,
    /// Each choice comes after those that determine whether it arises.
    choices: Vec<Choice>,
    /// The schema paths that each step of the workload reads together.
    steps: BTreeSet<Vec<SchemaPathId>>,
}

enum Choice {
    /// Inline, table or general storage, and how many occurrences are inlined.
    Storage(SchemaPathId),
    SideTable(NodePath),
    Derived(SchemaPathId, Derivation),
    /// Whether the schema path has a separate table, or shares that of an earlier path.
    Table(SchemaPathId),
    /// Whether this optional element divides the table that it is in.
    Divides(SchemaPathId),
    /// A trigram index, a materialised view or compression, as the move that adds or removes it.
    Physical(Move),
}

impl<'a> MappingSpace<'a> {
    pub fn new(input: &'a AdvisorInput, start: Mapping) -> Self {
        let (paths, usage) = (&input.paths, Usage::new(input));
        let free = || paths.elements().filter(|&path| !paths[path].pins.all);
        let nodes = |path: SchemaPathId| {
            (0..paths[path].attributes.len())
                .map(Some)
                .chain([None])
                .map(move |attribute| NodePath { path, attribute })
        };
        let derived: BTreeSet<(SchemaPathId, Derivation)> = (derivable(paths, &usage).into_iter())
            .flat_map(|(context, derivation)| context.into_iter().map(move |path| (path, derivation.clone())))
            .collect();
        let physical = usage.physical.iter().flat_map(|proposal| proposal.0.iter().cloned());
        let physical: BTreeSet<Move> =
            physical.filter(|change| !matches!(change, Move::Derive(..))).collect();
        let choices = (free().map(Choice::Storage))
            .chain(free().flat_map(nodes).map(Choice::SideTable))
            .chain(derived.into_iter().map(|(path, derivation)| Choice::Derived(path, derivation)))
            .chain(free().map(Choice::Table))
            .chain(free().map(Choice::Divides))
            .chain(physical.into_iter().map(Choice::Physical));
        Self { paths, start, choices: choices.collect(), steps: usage.steps }
    }

    /// A lower bound on the number of mappings, as a power of ten. It counts only choices that are independent of the
    /// others.
    pub fn magnitude(&self) -> f64 {
        let options = |choice: &Choice| match choice {
            Choice::Storage(path) => {
                self.alternatives(choice, &self.start).iter().filter(|other| other[*path].has_slot()).count()
            }
            Choice::SideTable(NodePath { attribute: Some(_), .. }) | Choice::Derived(..) => {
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
        for path in self.paths.elements() {
            let has_rows = mapping[path].storage == Storage::Table && mapping.is_live(self.paths, path);
            plain[path].table =
                if has_rows { *numbers.entry(mapping[path].table).or_insert(path.0) } else { 0 };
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
                change.apply(self.paths, done.as_ref().unwrap_or(mapping)).or(done)
            };
            found.extend(
                moves.iter().fold(None, make).filter(|after| after != mapping && !found.contains(after)),
            );
        }
        found
    }

    /// One list of moves for each answer to the choice. Some of the moves may not apply.
    fn move_lists(&self, choice: &Choice, mapping: &Mapping) -> Vec<Vec<Move>> {
        let paths = self.paths;
        let has_rows =
            |path: SchemaPathId| mapping[path].storage == Storage::Table && mapping.is_live(paths, path);
        match *choice {
            Choice::Storage(path) => {
                let one = || vec![path];
                let storages = [
                    vec![Move::Outline(one()), Move::Specialise(one())],
                    vec![Move::Specialise(one()), Move::Inline(one())],
                    vec![Move::Outline(one()), Move::Generalise(one())],
                ];
                let most = if paths[path].occurs.repeats() { max_copies(paths, &[path]) } else { 0 };
                let split = |storage: &Vec<Move>, copies| {
                    [&storage[..], &[Move::RepetitionSplit(one(), copies)]].concat()
                };
                storages.iter().flat_map(|storage| (0..=most).map(|copies| split(storage, copies))).collect()
            }
            Choice::SideTable(node) if mapping[node.path].has_slot() => {
                vec![vec![Move::VerticalPartition(vec![node])], vec![Move::VerticalMerge(vec![node])]]
            }
            Choice::Derived(path, ref derivation) => {
                vec![
                    vec![Move::Derive(vec![path], derivation.clone())],
                    vec![Move::Compute(vec![path], derivation.clone())],
                ]
            }
            Choice::Table(path) if has_rows(path) => {
                let alone = [Move::TypeSplit(vec![path]), Move::UnionDistribution(vec![path])];
                let join = |other| {
                    [
                        &alone[..],
                        &[Move::TypeMerge(vec![other, path]), Move::UnionFactorisation(vec![other, path])],
                    ]
                    .concat()
                };
                let earlier = paths.elements().take_while(|&other| other < path);
                let joins = earlier.filter(|&other| has_rows(other) && self.may_share(other, path)).map(join);
                joins.chain([alone.to_vec()]).collect()
            }
            Choice::Divides(option) if mapping[option].storage == Storage::Inline => {
                vec![vec![Move::OptionDistribution(option)], vec![Move::OptionFactorisation(option)]]
            }
            Choice::Physical(ref change) => vec![vec![change.clone()]],
            Choice::SideTable(_) | Choice::Table(_) | Choice::Divides(_) => Vec::new(),
        }
    }

    /// Whether two schema paths may share a table: if the schema allows it, or the heuristics might propose it for
    /// leaves or for schema paths that one step reads.
    fn may_share(&self, a: SchemaPathId, b: SchemaPathId) -> bool {
        let is_leaf = |path: SchemaPathId| self.paths.schema[self.paths[path].type_id].is_leaf();
        can_share_table(self.paths, a, b)
            || (is_leaf(a) && is_leaf(b))
            || self.steps.iter().any(|step| step.contains(&a) && step.contains(&b))
    }
}
