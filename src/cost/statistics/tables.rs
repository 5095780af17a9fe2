//! The statistics of a layout's tables, derived from the profile and scaled to production.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHasher};

use super::StoredStatistics;
use super::strata::{ColumnStatistics, Stratum};
use crate::cost::constants::{PAGE, PAGE_OVERHEAD, ROW_OVERHEAD, compressed};
use crate::engine::{Prices, Storage, TableSketch};
use crate::mapping::{ColumnId, Layout, NodeKind, Part, RelationId, SchemaPaths, Table, ValueSummary};
use crate::sql::ColumnType;
use crate::sql::ddl::{Index, Restriction};

pub struct Statistics {
    pub layout: Layout,
    pub scale: f64,
    pub prices: Prices,
    /// In the order of [`Layout::tables`].
    pub tables: Vec<TableStatistics>,
    /// The statistics of the layout's redundant copies.
    copies: Vec<Statistics>,
    by_name: FxHashMap<Arc<str>, usize>,
    /// The bytes of a node id.
    id_width: f64,
    index_sizes: Mutex<FxHashMap<Index, (f64, f64)>>,
}

pub struct TableStatistics {
    pub relation: RelationId,
    pub table: Table,
    pub rows: f64,
    /// The bytes of a row.
    pub width: f64,
    /// The share of the rows that are really stored. The others are inside XML text, and count only for queries that
    /// unpack it.
    stored: f64,
    storage: &'static Storage,
    /// Tables with equal fingerprints cost the same, even in different layouts.
    pub fingerprint: u64,
    pub(in crate::cost) strata: Vec<Stratum>,
    columns: FxHashMap<Arc<str>, ColumnId>,
}

impl Statistics {
    pub fn new(layout: Layout, paths: &SchemaPaths, scale: f64) -> Self {
        let stored = StoredStatistics::new(&layout, paths);
        Self::from_stored(layout, &stored, scale)
    }

    /// Scales the stored statistics, which must fit `layout`.
    pub fn from_stored(mut layout: Layout, stored: &StoredStatistics, scale: f64) -> Self {
        stored.restore_counts(&mut layout);
        let nodes = layout.slots.iter().map(|slot| slot.count).sum::<f64>() * scale;
        let id_width = ((nodes + 2.0).log2() / 8.0 + 0.1).ceil();
        let copy =
            |(copy, stored): (&Layout, &StoredStatistics)| Self::from_stored(copy.clone(), stored, scale);
        let mut statistics = Self {
            copies: layout.copies.iter().zip(&stored.copies).map(copy).collect(),
            prices: layout.engine.prices(&[]),
            layout,
            scale,
            tables: Vec::new(),
            by_name: FxHashMap::default(),
            id_width,
            index_sizes: Mutex::default(),
        };
        statistics.tables = statistics
            .layout
            .tables()
            .map(|(id, table)| statistics.derive(id, table, &stored.strata[id.0 as usize]))
            .collect();
        statistics.by_name = statistics
            .tables
            .iter()
            .enumerate()
            .map(|(index, table)| (table.table.name.clone(), index))
            .collect();
        statistics
    }

    /// The same with other prices than the engine's built-in ones.
    pub fn at(mut self, prices: Prices) -> Self {
        self.copies.iter_mut().for_each(|copy| copy.prices = prices);
        Self { prices, ..self }
    }

    pub fn table(&self, name: &str) -> Option<&TableStatistics> {
        self.by_name.get(name).map(|&index| &self.tables[index])
    }

    /// The statistics of a [`Layout::version`].
    pub fn version(&self, number: usize) -> &Self {
        number.checked_sub(1).and_then(|index| self.copies.get(index)).unwrap_or(self)
    }

    /// In the order of [`Layout::stored_tables`].
    pub fn stored_tables(&self) -> impl Iterator<Item = &TableStatistics> {
        self.layout
            .stored_tables()
            .filter_map(|stored| self.with_table(&stored.table.name).table(&stored.table.name))
    }

    /// The statistics that have `table`: these, or else those of the first redundant copy with it.
    pub(in crate::cost) fn with_table(&self, table: &str) -> &Self {
        [self]
            .into_iter()
            .chain(&self.copies)
            .find(|version| version.by_name.contains_key(table))
            .unwrap_or(self)
    }

    /// Whether the layout has the table and the columns of `index`.
    pub fn can_have(&self, index: &Index) -> bool {
        let mut names = index.columns.iter().chain(index.only.iter().map(Restriction::column));
        self.with_table(&index.table)
            .table(&index.table)
            .is_some_and(|table| names.all(|name| table.column(name).is_some()))
    }

    pub fn table_bytes(&self) -> f64 {
        self.stored_tables().map(TableStatistics::bytes).sum()
    }

    pub fn index_bytes(&self, index: &Index) -> f64 {
        self.with_table(&index.table).local_index_bytes(index)
    }

    fn local_index_bytes(&self, index: &Index) -> f64 {
        let storage = self.prices.storage;
        if !index.is_ordered() {
            return PAGE + storage.trigrams * self.indexed_text(index);
        }
        let (entries, width) = self.index_size(index);
        let entries = entries * self.table(&index.table).map_or(1.0, |table| table.stored);
        let overhead = self.table(&index.table).map_or(0.0, |stored| {
            let definition = || self.layout.definition(stored.relation, &stored.table);
            let text_entry =
                storage.text_entry.filter(|_| !self.layout.dialect().is_b_tree(index, &definition()));
            text_entry.unwrap_or_else(|| (storage.entry)(width, stored.widest(&index.columns)))
        });
        let deduplicated =
            storage.duplicate_entry.and_then(|bytes| Some((self.integer_keys(index)?.min(entries), bytes)));
        let (keys, duplicate) = deduplicated.unwrap_or((entries, 0.0));
        storage.empty_index + keys * (width * PAGE_OVERHEAD + overhead) + (entries - keys) * duplicate
    }

    /// The number of distinct keys of an index on one column of integers.
    fn integer_keys(&self, index: &Index) -> Option<f64> {
        let (table, [name]) = (self.table(&index.table)?, &index.columns[..]) else { return None };
        let column = table.column(name)?;
        let is_integer = self.layout[table.relation].column_type(column) == ColumnType::Integer;
        (is_integer && index.expression().is_none()).then(|| self.distinct_in(table, column, index))
    }

    /// The bytes in the columns of an index.
    pub(in crate::cost) fn indexed_text(&self, index: &Index) -> f64 {
        let Some(table) = self.table(&index.table) else { return 0.0 };
        let columns = || index.columns.iter().filter_map(|name| table.column(name));
        table
            .strata
            .iter()
            .map(|stratum| {
                stratum.rows * columns().map(|column| self.cell_width(stratum, column)).sum::<f64>()
            })
            .sum()
    }

    /// The number of entries in an index, and the bytes per entry.
    pub(in crate::cost) fn index_size(&self, index: &Index) -> (f64, f64) {
        let mut known = self.index_sizes.lock().unwrap_or_else(PoisonError::into_inner);
        known.get(index).copied().unwrap_or_else(|| {
            let size = self
                .table(&index.table)
                .map_or((0.0, 0.0), |table| (self.entries(table, index), self.entry_width(table, index)));
            known.insert(index.clone(), size);
            size
        })
    }

    /// The mean bytes of a column's values, NULLs aside.
    pub(in crate::cost) fn value_width(&self, table: &str, column: &str) -> f64 {
        let Some(table) = self.table(table) else { return 0.0 };
        let Some(column) = table.column(column) else { return 0.0 };
        let (mut values, mut bytes) = (0.0, 0.0);
        for stratum in &table.strata {
            let ColumnStatistics { non_null, width, .. } = stratum.columns[column.index()];
            values += stratum.rows * non_null;
            bytes += stratum.rows * non_null * width;
        }
        bytes / values.max(f64::MIN_POSITIVE)
    }

    /// How many rows an index has.
    pub fn entries(&self, table: &TableStatistics, index: &Index) -> f64 {
        table.strata.iter().map(|stratum| stratum.rows * self.indexed_share(table, stratum, index)).sum()
    }

    fn entry_width(&self, table: &TableStatistics, index: &Index) -> f64 {
        let (mut rows, mut bytes) = (0.0, 0.0);
        for stratum in &table.strata {
            let entries = stratum.rows * self.indexed_share(table, stratum, index);
            let width = |name: &Arc<str>| match table.column(name) {
                Some(column) if index.only.contains(&Restriction::NotNull(name.clone())) => {
                    stratum.columns[column.index()].width
                }
                column => column.map_or(0.0, |column| self.cell_width(stratum, column)),
            };
            rows += entries;
            bytes += entries * index.columns.iter().map(|name| 1.0 + width(name)).sum::<f64>();
        }
        ROW_OVERHEAD + 1.0 + self.id_width + bytes / rows.max(1.0)
    }

    /// The statistics that an engine's planner needs for a table and for those of `indexes` that are on it.
    pub fn sketch(&self, table: &TableStatistics, indexes: &[Index]) -> TableSketch {
        let figures = |index: &Index| {
            let (entries, mut combinations) = (self.entries(table, index), 1.0);
            let per_value = index.columns.iter().map(|name| {
                combinations *=
                    table.column(name).map_or(1.0, |column| self.distinct_in(table, column, index));
                entries / combinations
            });
            [entries].into_iter().chain(per_value).collect()
        };
        let on_table = indexes.iter().filter(|index| index.table == table.table.name);
        let definition = self.layout.definition(table.relation, &table.table);
        TableSketch {
            table: definition,
            rows: table.rows,
            indexes: on_table.map(|index| (index.clone(), figures(index))).collect(),
        }
    }

    /// The number of distinct values in production. It grows in proportion to the data for a key, hardly at all for a
    /// category, and in between for other columns.
    pub(in crate::cost) fn distinct(&self, values: &ValueSummary) -> f64 {
        values.distinct * self.scale.powf((values.distinct / values.count.max(1.0)).min(1.0))
    }

    /// The share of a column's values that equal `text`.
    pub(in crate::cost) fn frequency(&self, values: &ValueSummary, text: &str) -> f64 {
        // In a scaled sample, a value that occurs once or twice is taken to be no more frequent than an unseen one.
        let is_common = |count: &&f64| **count > 2.0 || self.scale <= 1.0;
        let of_rest = || {
            let common = || values.frequent.values().filter(is_common);
            let (share, known) = (common().sum::<f64>() / values.count.max(1.0), common().count() as f64);
            ((1.0 - share) / (self.distinct(values) - known).max(1.0))
                .max(1.0 / (values.count * self.scale).max(1.0))
        };
        values.frequent.get(text).filter(is_common).map_or_else(of_rest, |count| count / values.count)
    }

    fn distinct_in(&self, table: &TableStatistics, column: ColumnId, index: &Index) -> f64 {
        let strata = table
            .strata
            .iter()
            .map(|stratum| (stratum, self.indexed_share(table, stratum, index)))
            .filter(|(_, share)| *share > 0.0);
        let distinct = |(stratum, share): (&Stratum, f64)| match (column, &stratum.columns[column.index()]) {
            (ColumnId::ID | ColumnId::LAST, _) => stratum.rows * share,
            (ColumnId::PARENT, _) => stratum.parents.min(stratum.rows * share),
            (_, content) => content
                .values
                .as_ref()
                .map_or(1.0, |values| self.distinct(values).min(stratum.rows * share * content.non_null)),
        };
        strata.map(distinct).sum::<f64>().max(1.0)
    }

    fn indexed_share(&self, table: &TableStatistics, stratum: &Stratum, index: &Index) -> f64 {
        let share = |only: &Restriction| {
            let Some(column) = table.column(only.column()) else { return 0.0 };
            let content = &stratum.columns[column.index()];
            let frequency = |text: &str| {
                content.values.as_ref().map_or(0.0, |values| content.non_null * self.frequency(values, text))
            };
            match only {
                Restriction::NotNull(_) => content.non_null,
                Restriction::Null(_) => 1.0 - content.non_null,
                Restriction::Integer(_, code) if column == ColumnId::PATH => {
                    f64::from(self.layout[stratum.slot].code == *code)
                }
                Restriction::Integer(_, number) => frequency(&number.to_string()),
                Restriction::Text(_, text) => {
                    stratum.label(column).map_or_else(|| frequency(text), |label| f64::from(*label == **text))
                }
            }
        };
        index.only.iter().map(share).product()
    }

    fn cell_width(&self, stratum: &Stratum, column: ColumnId) -> f64 {
        match column {
            ColumnId::LAST if self.layout.relation_of(stratum.slot).is_leaf => 0.0,
            ColumnId::ID | ColumnId::PARENT | ColumnId::LAST => self.id_width,
            ColumnId::PATH => 1.0,
            _ => {
                let ColumnStatistics { non_null, width, .. } = stratum.columns[column.index()];
                let is_compressed =
                    stratum.label.is_none() && self.layout.relation_of(stratum.slot)[column].is_compressed;
                non_null * if is_compressed { compressed(width) } else { width }
            }
        }
    }

    fn derive(&self, id: RelationId, table: &Table, of_relation: &[Stratum]) -> TableStatistics {
        let (layout, relation) = (&self.layout, &self.layout[id]);
        let mut strata = of_relation.to_vec();
        if id == Layout::NODES {
            strata.retain(|stratum| relation.tables[stratum.node_table(layout)].name == table.name);
        } else if table.part == Part::Texts {
            let data_columns = || table.columns.iter().filter(|&&column| column >= ColumnId::FIRST_DATA);
            strata.retain(|stratum| {
                data_columns().any(|column| stratum.columns[column.index()].non_null > 0.0)
            });
        }
        for stratum in &mut strata {
            if let Part::With(position) | Part::Without(position) = table.part {
                let divider = layout
                    .descendants(stratum.slot)
                    .map(|slot| &layout[slot])
                    .find(|s| s.head == stratum.slot && s.binding.position == Some(position));
                let with = divider.map_or(0.0, |slot| (slot.count / stratum.rows).min(1.0));
                let share = if table.part == Part::With(position) { with } else { 1.0 - with };
                let is_exclusive = |column: &&ColumnId| {
                    relation.main_tables().any(|(_, other)| !other.columns.contains(column))
                };
                for content in table.columns.iter().filter(is_exclusive).map(|column| column.index()) {
                    stratum.columns[content].non_null =
                        (stratum.columns[content].non_null / share.max(1e-9)).min(1.0);
                }
                stratum.rows *= share;
            }
            stratum.rows *= self.scale;
            stratum.parents = (stratum.parents * self.scale).min(stratum.rows);
        }
        strata.retain(|stratum| stratum.rows > 0.0);
        let rows: f64 = strata.iter().map(|stratum| stratum.rows).sum();
        let bytes = |stratum: &Stratum| {
            stratum.rows
                * table.columns.iter().map(|&column| 1.0 + self.cell_width(stratum, column)).sum::<f64>()
        };
        let width = ROW_OVERHEAD + strata.iter().map(bytes).sum::<f64>() / rows.max(1.0);
        let columns: FxHashMap<_, _> =
            table.columns.iter().map(|&column| (relation[column].name.clone(), column)).collect();

        let is_packed = |stratum: &&Stratum| id == Layout::NODES && layout.is_packed(stratum.slot);
        let packed: f64 = strata.iter().filter(is_packed).map(|stratum| stratum.rows).sum();

        let mut hasher = FxHasher::default();
        (&table.name, width.to_bits()).hash(&mut hasher);
        table
            .columns
            .iter()
            .for_each(|&column| (&relation[column].name, relation[column].value_type).hash(&mut hasher));
        for stratum in &strata {
            (
                layout[stratum.slot].code,
                stratum.owner.map(|owner| layout[owner].code),
                stratum.rows.to_bits(),
            )
                .hash(&mut hasher);
        }
        TableStatistics {
            relation: id,
            table: table.clone(),
            rows,
            width,
            stored: 1.0 - packed / rows.max(1e-9),
            storage: self.prices.storage,
            fingerprint: hasher.finish(),
            strata,
            columns,
        }
    }
}

impl TableStatistics {
    pub fn stored_rows(&self) -> f64 {
        self.rows * self.stored
    }

    pub fn bytes(&self) -> f64 {
        let row = self.width * PAGE_OVERHEAD + (self.storage.row)(self.width);
        self.storage.empty_table + self.stored_rows() * row
    }

    /// The bytes of the longest value in each of these columns, added up.
    fn widest(&self, columns: &[Arc<str>]) -> f64 {
        let of_cell =
            |cell: &ColumnStatistics| cell.values.as_ref().map_or(cell.width, |values| values.widest as f64);
        let of_column = |column: ColumnId| {
            self.strata.iter().map(|stratum| of_cell(&stratum.columns[column.index()])).fold(0.0, f64::max)
        };
        columns.iter().filter_map(|name| self.column(name)).map(of_column).sum()
    }

    pub(in crate::cost) fn column(&self, name: &str) -> Option<ColumnId> {
        self.columns.get(name).copied()
    }
}

impl Stratum {
    /// The position of the node table that holds its rows.
    fn node_table(&self, layout: &Layout) -> usize {
        let Some((NodeKind::Attribute, name)) = &self.label else { return 0 };
        layout[self.slot]
            .attribute_rows
            .iter()
            .find(|attribute| attribute.name.local == *name)
            .map_or(0, |attribute| attribute.table)
    }

    /// The constant value of the kind or the name column, in a stratum of the node table.
    pub(in crate::cost) fn label(&self, column: ColumnId) -> Option<&str> {
        match (&self.label, column) {
            (Some((kind, _)), ColumnId::KIND) => Some(kind.name()),
            (Some((_, name)), ColumnId::NAME) => Some(name),
            _ => None,
        }
    }
}
