//! The families of a mixed collection, each with its tables and the queries that can match it.

use std::collections::BTreeSet;

use serde::Serialize;

use crate::report::Grid;
use crate::report::text::figures::size;
use crate::search::{Advice, Membership};

/// A row names this many tables, and counts the rest.
const TABLES_SHOWN: usize = 4;

#[derive(Debug, Clone, Serialize)]
pub struct Family {
    pub root: String,
    pub namespace: String,
    /// The number of its documents in the sample.
    pub documents: u64,
    pub sample_bytes: u64,
    /// The file name of one of its documents.
    pub example: String,
    /// The tables that hold only this family's elements. The next field has those that it shares with other families.
    pub own_tables: Vec<String>,
    pub shared_tables: Vec<String>,
    pub queries: Vec<String>,
}

impl Family {
    /// Empty if the documents are all of one family.
    pub(in crate::report) fn all(Advice { input, chosen, .. }: &Advice) -> Vec<Self> {
        let (profile, layout) = (&input.profile, &chosen.layout);
        if profile.families.len() < 2 {
            return Vec::new();
        }
        let membership = Membership::new(input);
        let holders = |heads: &[crate::mapping::SlotId]| -> BTreeSet<usize> {
            heads.iter().flat_map(|&head| membership.of_path(layout[head].schema_path)).copied().collect()
        };
        let tables: Vec<_> =
            layout.tables().map(|(id, table)| (&table.name, holders(&layout[id].heads))).collect();
        let queries = input.workload.queries.iter();
        let queries: Vec<_> =
            queries.map(|query| (&query.name, membership.of_query(&input.paths, &query.expr))).collect();
        let describe = |(number, family): (usize, &crate::profile::Family)| {
            let tables = |is_shared: bool| {
                let content =
                    tables.iter().filter(|(_, all)| all.contains(&number) && (all.len() > 1) == is_shared);
                content.map(|(name, _)| name.to_string()).collect()
            };
            let root = &profile[family.root()].name;
            Self {
                root: root.local.to_string(),
                namespace: root.namespace.to_string(),
                documents: family.documents,
                sample_bytes: family.bytes,
                example: family.example.file_name().unwrap_or_default().to_string_lossy().into_owned(),
                own_tables: tables(false),
                shared_tables: tables(true),
                queries: queries
                    .iter()
                    .filter(|(_, all)| all.contains(&number))
                    .map(|(name, _)| (*name).clone())
                    .collect(),
            }
        };
        profile.families.iter().enumerate().map(describe).collect()
    }

    pub(in crate::report) fn grid(families: &[Self]) -> Grid {
        let mut grid =
            Grid::new(&["Family", "Documents", "Size", "Own tables", "Shared tables", "Queries"], [1, 2]);
        let some_of = |tables: &[String]| {
            let more = (tables.len() > TABLES_SHOWN).then(|| format!("{} more", tables.len() - TABLES_SHOWN));
            tables.iter().take(TABLES_SHOWN).cloned().chain(more).collect::<Vec<_>>().join(", ")
        };
        for family in families {
            grid.push([
                format!("{}, as in {}", family.root, family.example),
                family.documents.to_string(),
                size(family.sample_bytes),
                some_of(&family.own_tables),
                some_of(&family.shared_tables),
                family.queries.join(", "),
            ]);
        }
        grid
    }
}
