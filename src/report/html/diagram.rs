//! Lays out the tables, or the element views, as a tree that grows to the right, each beside the first of its parents.
//!
//! A large design goes on several sheets, each of which fits a page. A table whose children do not fit is repeated
//! further on, with the rest of them.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use textwrap::core::display_width;

use crate::report::text::figures::{counted, size};
use crate::report::{Column, ElementView, ElementViewColumn, Table};

/// The width of a box. All lengths are in pixels.
pub(super) const WIDTH: u32 = 224;
const GUTTER: u32 = 40;
/// The distance from a box to the vertical line that leads to its first parent, and to that for its other parents.
const LANES: (u32, u32) = (26, 12);
const GAP: u32 = 10;
const LINE: u32 = 16;
const PADDING: u32 = 8;
const SHEET_HEIGHT: u32 = 1200;
const LAYERS: u32 = 4;
/// This many characters of the fixed-width font fit on a line.
const CHARACTERS: usize = 28;
/// Columns are shown only if the design has at most this many tables, and at most [`COLUMNS_SHOWN`] per table.
const DETAILED: usize = 14;
const COLUMNS_SHOWN: usize = 6;
/// If a sheet has more lines to other parents than this, none is drawn, because the eye could not follow them.
const CROSS_LINKS: usize = 24;

/// The kind of a table that stands for an element view.
const VIEW: &str = "view";

#[derive(Default)]
pub(super) struct Sheet<'a> {
    pub width: u32,
    pub height: u32,
    pub boxes: Vec<TableBox<'a>>,
    /// SVG paths. `links` lead to the parent beside each box, and `cross_links` to its other parents.
    pub links: Vec<String>,
    pub cross_links: Vec<String>,
}

pub(super) struct TableBox<'a> {
    pub table: &'a Table,
    pub x: u32,
    pub y: u32,
    pub height: u32,
    /// If the table was drawn before, the number of the continuation that this box starts. `sequel` is the number of
    /// the continuation that has its remaining children.
    pub continues: Option<usize>,
    pub sequel: Option<usize>,
    /// For each line of text: its vertical position in the box, its CSS class and the text.
    pub lines: Vec<(u32, &'static str, String)>,
    parent: Option<&'a Table>,
}

struct Drawing<'a> {
    tables: &'a [Table],
    /// For each table, the children that are yet to be drawn.
    children: Vec<VecDeque<usize>>,
    /// The roots of the trees still to draw, each with its continuation number if it was drawn before.
    pending: VecDeque<(usize, Option<usize>)>,
    sequels: usize,
}

pub(super) fn sheets(tables: &[Table]) -> Vec<Sheet<'_>> {
    let (mut drawing, mut sheets) = (Drawing::new(tables), Vec::new());
    while !drawing.pending.is_empty() {
        let mut sheet = Sheet::default();
        // A tree needs room for more than its root.
        while sheet.height + 4 * LINE < SHEET_HEIGHT
            && let Some((root, continues)) = drawing.pending.pop_front()
        {
            // A table without children fits under the previous root, beside that root's descendants.
            let last = sheet.boxes.last().filter(|_| drawing.children[root].is_empty());
            let top = last.map_or(sheet.height, |last| last.y + last.height + GAP);
            sheet.height = drawing.place(&mut sheet, (root, None), (0, top), continues).max(sheet.height);
        }
        sheet.cross_link();
        sheets.push(sheet);
    }
    sheets
}

/// The element views as tables, to be drawn in the same way.
pub(super) fn as_tables(views: &[ElementView]) -> Vec<Table> {
    let column = |column: &ElementViewColumn| Column {
        name: column.name.clone(),
        value_type: column.value_type.clone(),
        not_null: false,
        in_primary_key: false,
        references: None,
        paths: vec![column.path.clone()],
    };
    let table = |view: &ElementView| Table {
        name: view.name.clone(),
        kind: VIEW,
        about: format!("every <{}>", view.element),
        estimated_rows: view.estimated_rows,
        estimated_bytes: 0,
        parents: view.parents.clone(),
        users: Vec::new(),
        columns: view.columns.iter().map(column).collect(),
    };
    views.iter().map(table).collect()
}

impl<'a> Drawing<'a> {
    /// Each table is drawn under its parent nearest to a root. Among equally near ones, the one with most rows wins.
    fn new(tables: &'a [Table]) -> Self {
        let mut below: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (number, table) in tables.iter().enumerate() {
            table.parents.iter().for_each(|parent| below.entry(parent).or_default().push(number));
        }
        let (mut children, mut pending) = (vec![VecDeque::new(); tables.len()], VecDeque::new());
        let mut is_met = vec![false; tables.len()];
        let mut roots: Vec<usize> = (0..tables.len()).collect();
        roots.sort_by_key(|&number| !tables[number].parents.is_empty());
        for root in roots {
            let mut layer = Vec::from_iter((!std::mem::replace(&mut is_met[root], true)).then_some(root));
            pending.extend(layer.iter().map(|&root| (root, None)));
            while !layer.is_empty() {
                layer.sort_by_key(|&number| std::cmp::Reverse(tables[number].estimated_rows));
                for parent in std::mem::take(&mut layer) {
                    let all = below.get(&*tables[parent].name).into_iter().flatten().copied();
                    children[parent] =
                        all.filter(|&child| !std::mem::replace(&mut is_met[child], true)).collect();
                    layer.extend(&children[parent]);
                }
            }
        }
        Self { tables, children, pending, sequels: 0 }
    }

    /// Draws a table and as many descendants as fit. Returns the vertical position for the next table.
    fn place(
        &mut self,
        sheet: &mut Sheet<'a>,
        (number, parent): (usize, Option<&'a Table>),
        (layer, y): (u32, u32),
        continues: Option<usize>,
    ) -> u32 {
        let (table, x, mut next) = (&self.tables[number], layer * (WIDTH + GUTTER), y);
        while layer + 1 < LAYERS
            && next < SHEET_HEIGHT
            && let Some(child) = self.children[number].pop_front()
        {
            let (from, middle) = (y + LINE, x + WIDTH + GUTTER - LANES.0);
            sheet.links.push(format!("M{} {from}H{middle}V{}h{}", x + WIDTH, next + LINE, LANES.0));
            next = self.place(sheet, (child, Some(table)), (layer + 1, next), None);
        }
        let mut lines = vec![("name", table.name.clone())];
        match continues {
            Some(number) => lines.push(("note", format!("continuation {number}"))),
            None => lines.extend(self.contents(table, parent)),
        }
        let sequel = (!self.children[number].is_empty()).then_some(self.sequels + 1);
        if let Some(sequel) = sequel {
            lines.push(("sequel", format!("→ continuation {sequel}")));
            self.pending.push_back((number, Some(sequel)));
            self.sequels = sequel;
        }
        let height = lines.len() as u32 * LINE + PADDING;
        let lines =
            lines.into_iter().zip(1..).map(|((class, text), line)| (line * LINE, class, fitted(&text)));
        sheet.boxes.push(TableBox { table, x, y, height, continues, sequel, lines: lines.collect(), parent });
        sheet.width = sheet.width.max(x + WIDTH);
        next.max(y + height + GAP)
    }

    fn contents(&self, table: &Table, parent: Option<&Table>) -> Vec<(&'static str, String)> {
        let rows = counted(table.estimated_rows, "row");
        let figures =
            if table.kind == VIEW { rows } else { format!("{rows}, {}", size(table.estimated_bytes)) };
        let mut lines = vec![("note", figures)];
        lines.extend((table.kind == "copy").then(|| ("note", "a redundant copy".into())));
        let others: Vec<_> = further_parents(table, parent).collect();
        match others[..] {
            [] if table.kind == "nodes" && parent.is_none() => lines.push(("note", "under any table".into())),
            [] => {}
            [other] if *other == table.name => lines.push(("note", "also under itself".into())),
            [other] => lines.push(("note", format!("also under {other}"))),
            _ => lines.push(("note", format!("also under {} others", others.len()))),
        }
        if self.tables.len() <= DETAILED {
            let values: Vec<_> = table.columns.iter().filter(|column| !column.paths.is_empty()).collect();
            let shown = if values.len() > COLUMNS_SHOWN { COLUMNS_SHOWN - 1 } else { values.len() };
            lines.extend(values[..shown].iter().map(|column| ("field", column.name.clone())));
            lines.extend(
                (shown < values.len()).then(|| ("note", format!("and {} more", values.len() - shown))),
            );
        }
        lines
    }
}

impl Sheet<'_> {
    /// Links boxes to their other parents, but only between neighbouring layers, where no line passes behind a box.
    fn cross_link(&mut self) {
        for child in self.boxes.iter().filter(|drawn| drawn.continues.is_none()) {
            let is_parent = |drawn: &&TableBox<'_>| {
                further_parents(child.table, child.parent).any(|name| *name == drawn.table.name)
            };
            for parent in
                self.boxes.iter().filter(|drawn| drawn.x + WIDTH + GUTTER == child.x).filter(is_parent)
            {
                let (from, to, lane) = (parent.y + 2 * LINE, child.y + 2 * LINE, child.x - LANES.1);
                self.cross_links.push(format!("M{} {from}H{lane}V{to}H{}", parent.x + WIDTH, child.x));
            }
        }
        if self.cross_links.len() > CROSS_LINKS {
            self.cross_links.clear();
        }
    }
}

fn further_parents<'a>(table: &'a Table, first: Option<&'a Table>) -> impl Iterator<Item = &'a String> {
    table.parents.iter().filter(move |name| first.is_none_or(|first| first.name != **name))
}

/// Shortens a name to fit a box. The middle is cut, because long names tend to differ at their ends.
fn fitted(text: &str) -> String {
    if display_width(text) <= CHARACTERS {
        return text.into();
    }
    let fits = |part: &&str| display_width(part) < CHARACTERS / 2;
    let cuts = || text.char_indices().map(|(at, _)| at);
    let start = cuts().map(|at| &text[..at]).take_while(fits).last();
    let end = cuts().rev().map(|at| &text[at..]).take_while(fits).last();
    format!("{}…{}", start.unwrap_or_default(), end.unwrap_or_default())
}
