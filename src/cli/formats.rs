//! An answer as a table, XML, JSON or CSV.

use std::borrow::Cow;
use std::io::{Result, Write};

use shredwise::report::{Grid, counted};
use shredwise::store::Item;
use shredwise::translate::{Answer, ValueKind};
use shredwise::xml::{escape_attribute, escape_text};

use super::arguments::Format;

/// Takes the results of one answer, one by one.
pub trait Printer {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()>;
    fn finish(&mut self) -> Result<()>;
}

pub fn printer<'a>(
    format: Format,
    answer: &'a Answer,
    output: &'a mut dyn Write,
) -> Result<Box<dyn Printer + 'a>> {
    let columns = match answer {
        Answer::Table(columns) => &columns[..],
        _ => &[],
    };
    let headings: Vec<&str> = match columns {
        [] => vec!["value"],
        _ => columns.iter().map(|(heading, _)| heading.as_str()).collect(),
    };
    let is_number = matches!(answer, Answer::Number);
    Ok(match format {
        Format::Table | Format::Json if is_number => Box::new(Number { output, format }),
        Format::Table => {
            let figures = (0..columns.len()).filter(|&index| columns[index].1 == ValueKind::Number);
            Box::new(Table { output, grid: Grid::new(&headings, figures) })
        }
        Format::Json => Box::new(Json { output, columns, is_empty: true }),
        Format::Xml => {
            output.write_all(b"<results>\n")?;
            Box::new(Xml { output, columns })
        }
        Format::Csv => {
            let mut writer = csv::Writer::from_writer(output);
            writer.write_record(headings.iter().map(|&heading| defused(heading.into()).into_owned()))?;
            Box::new(Csv(writer))
        }
    })
}

/// A top-level aggregate, by itself on a line.
struct Number<'a> {
    output: &'a mut dyn Write,
    format: Format,
}

struct Table<'a> {
    output: &'a mut dyn Write,
    grid: Grid,
}

struct Json<'a> {
    output: &'a mut dyn Write,
    columns: &'a [(String, ValueKind)],
    is_empty: bool,
}

struct Xml<'a> {
    output: &'a mut dyn Write,
    columns: &'a [(String, ValueKind)],
}

struct Csv<'a>(csv::Writer<&'a mut dyn Write>);

impl Printer for Number<'_> {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()> {
        items.iter().try_for_each(|&item| match self.format {
            Format::Json => write_json(self.output, item),
            _ => self.output.write_all(text(item).as_bytes()),
        })
    }

    fn finish(&mut self) -> Result<()> {
        writeln!(self.output)
    }
}

impl Printer for Table<'_> {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()> {
        self.grid.push(items.iter().map(|&item| text(item).into_owned()));
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        writeln!(self.output, "{}({})", self.grid.to_terminal(), counted(self.grid.rows.len() as u64, "row"))
    }
}

impl Printer for Json<'_> {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()> {
        self.output.write_all(if std::mem::take(&mut self.is_empty) { b"[\n  " } else { b",\n  " })?;
        if self.columns.is_empty() {
            return items.iter().try_for_each(|&item| write_json(self.output, item));
        }
        for (index, ((heading, _), &item)) in self.columns.iter().zip(items).enumerate() {
            self.output.write_all(if index == 0 { b"{" } else { b", " })?;
            write_json(self.output, Item::Text(heading))?;
            self.output.write_all(b": ")?;
            write_json(self.output, item)?;
        }
        self.output.write_all(b"}")
    }

    fn finish(&mut self) -> Result<()> {
        self.output.write_all(if self.is_empty { b"[]\n" } else { b"\n]\n" })
    }
}

impl Printer for Xml<'_> {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()> {
        if self.columns.is_empty() {
            return items.iter().try_for_each(|&item| match item {
                Item::Xml(element) => writeln!(self.output, "{element}"),
                _ => writeln!(self.output, "<value>{}</value>", escape_text(&text(item))),
            });
        }
        self.output.write_all(b"<row>")?;
        for ((heading, _), &item) in
            self.columns.iter().zip(items).filter(|(_, item)| **item != Item::Missing)
        {
            write!(
                self.output,
                "<column name=\"{}\">{}</column>",
                escape_attribute(heading),
                escape_text(&text(item))
            )?;
        }
        self.output.write_all(b"</row>\n")
    }

    fn finish(&mut self) -> Result<()> {
        self.output.write_all(b"</results>\n")
    }
}

impl Printer for Csv<'_> {
    fn row(&mut self, items: &[Item<'_>]) -> Result<()> {
        items.iter().try_for_each(|&item| self.0.write_field(defused(text(item)).as_bytes()))?;
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    fn finish(&mut self) -> Result<()> {
        self.0.flush()
    }
}

/// The item as XPath's `string()` spells it.
fn text(item: Item<'_>) -> Cow<'_, str> {
    match item {
        Item::Missing => "".into(),
        Item::Text(text) | Item::Xml(text) => text.into(),
        Item::Boolean(truth) => truth.to_string().into(),
        Item::Number(f64::INFINITY) => "Infinity".into(),
        Item::Number(f64::NEG_INFINITY) => "-Infinity".into(),
        // Adding zero turns a negative zero into the plain one.
        Item::Number(number) => (number + 0.0).to_string().into(),
    }
}

fn write_json(output: &mut dyn Write, item: Item<'_>) -> Result<()> {
    match item {
        Item::Missing => output.write_all(b"null"),
        Item::Number(number) if number.is_nan() => output.write_all(b"null"),
        Item::Number(number) if number.is_finite() => output.write_all(text(item).as_bytes()),
        Item::Boolean(_) => output.write_all(text(item).as_bytes()),
        _ => Ok(serde_json::to_writer(output, &text(item))?),
    }
}

/// Puts an apostrophe before what a spreadsheet would take for a formula.
fn defused(cell: Cow<'_, str>) -> Cow<'_, str> {
    /// Spreadsheets in East Asian locales take the full-width signs too.
    const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let content = cell.trim();
    let is_number = content.parse::<f64>().is_ok_and(f64::is_finite);
    if content.starts_with(FORMULA_SIGNS) && !is_number { format!("'{cell}").into() } else { cell }
}
