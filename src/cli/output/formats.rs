//! An answer as a table, XML, JSON or CSV.

use std::borrow::Cow;
use std::io::{Result, Write};

use clap::ValueEnum;
use shredwise::report::{Grid, counted};
use shredwise::xml::{escape_attribute, escape_text};
use shredwise::{Column, Shape, Value};

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    /// Aligned for reading; the only one that holds the whole answer in memory
    #[default]
    Table,
    /// One document, whose root is <results>
    Xml,
    /// One array, or one number
    Json,
    /// With headings; a cell that a spreadsheet would run gets a leading '
    Csv,
}

/// Prints the rows of one answer as they come.
pub trait Printer {
    fn row(&mut self, values: &[Value]) -> Result<()>;
    fn finish(&mut self) -> Result<()>;
}

pub fn printer<'a>(
    format: Format,
    shape: &'a Shape,
    output: &'a mut dyn Write,
) -> Result<Box<dyn Printer + 'a>> {
    let columns = match shape {
        Shape::Table(columns) => &columns[..],
        _ => &[],
    };
    let headings: Vec<&str> = match columns {
        [] => vec!["value"],
        _ => columns.iter().map(|column| column.name.as_str()).collect(),
    };
    let is_number = *shape == Shape::Number;
    Ok(match format {
        Format::Table | Format::Json if is_number => Box::new(Number { output, format, is_empty: true }),
        Format::Table => {
            let numeric = (0..columns.len()).filter(|&index| columns[index].is_number);
            Box::new(Table { output, grid: Grid::new(&headings, numeric) })
        }
        Format::Json => Box::new(Json { output, columns, is_empty: true }),
        Format::Xml => {
            output.write_all(b"<results>\n")?;
            Box::new(Xml { output, columns })
        }
        Format::Csv => {
            let mut writer = csv::Writer::from_writer(output);
            writer
                .write_record(headings.iter().map(|&heading| escape_formula(heading.into()).into_owned()))?;
            Box::new(Csv(writer))
        }
    })
}

/// A top-level aggregate, by itself on a line.
struct Number<'a> {
    output: &'a mut dyn Write,
    format: Format,
    is_empty: bool,
}

struct Table<'a> {
    output: &'a mut dyn Write,
    grid: Grid,
}

struct Json<'a> {
    output: &'a mut dyn Write,
    columns: &'a [Column],
    is_empty: bool,
}

struct Xml<'a> {
    output: &'a mut dyn Write,
    columns: &'a [Column],
}

struct Csv<'a>(csv::Writer<&'a mut dyn Write>);

impl Printer for Number<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        self.is_empty = false;
        values.iter().try_for_each(|value| match self.format {
            Format::Json => write_json(self.output, value),
            _ => self.output.write_all(text(value).as_bytes()),
        })
    }

    fn finish(&mut self) -> Result<()> {
        if self.is_empty {
            self.row(&[Value::Missing])?;
        }
        writeln!(self.output)
    }
}

impl Printer for Table<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        self.grid.push(values.iter().map(|value| text(value).into_owned()));
        Ok(())
    }

    fn finish(&mut self) -> Result<()> {
        writeln!(self.output, "{}({})", self.grid.to_terminal(), counted(self.grid.rows.len() as u64, "row"))
    }
}

impl Printer for Json<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        self.output.write_all(if std::mem::take(&mut self.is_empty) { b"[\n  " } else { b",\n  " })?;
        if self.columns.is_empty() {
            return values.iter().try_for_each(|value| write_json(self.output, value));
        }
        for (index, (column, value)) in self.columns.iter().zip(values).enumerate() {
            self.output.write_all(if index == 0 { b"{" } else { b", " })?;
            serde_json::to_writer(&mut *self.output, &column.name)?;
            self.output.write_all(b": ")?;
            write_json(self.output, value)?;
        }
        self.output.write_all(b"}")
    }

    fn finish(&mut self) -> Result<()> {
        self.output.write_all(if self.is_empty { b"[]\n" } else { b"\n]\n" })
    }
}

impl Printer for Xml<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        if self.columns.is_empty() {
            return values.iter().try_for_each(|value| match value {
                Value::Xml(element) => writeln!(self.output, "{element}"),
                _ => writeln!(self.output, "<value>{}</value>", escape_text(&text(value))),
            });
        }
        self.output.write_all(b"<row>")?;
        for (column, value) in self.columns.iter().zip(values).filter(|(_, value)| **value != Value::Missing)
        {
            write!(
                self.output,
                "<column name=\"{}\">{}</column>",
                escape_attribute(&column.name),
                escape_text(&text(value))
            )?;
        }
        self.output.write_all(b"</row>\n")
    }

    fn finish(&mut self) -> Result<()> {
        self.output.write_all(b"</results>\n")
    }
}

impl Printer for Csv<'_> {
    fn row(&mut self, values: &[Value]) -> Result<()> {
        values.iter().try_for_each(|value| self.0.write_field(escape_formula(text(value)).as_bytes()))?;
        Ok(self.0.write_record(None::<&[u8]>)?)
    }

    fn finish(&mut self) -> Result<()> {
        self.0.flush()
    }
}

/// The value as XPath's `string()` spells it. Text is not copied.
fn text(value: &Value) -> Cow<'_, str> {
    value.as_str().map_or_else(|| value.to_string().into(), Cow::Borrowed)
}

fn write_json(output: &mut dyn Write, value: &Value) -> Result<()> {
    match value {
        Value::Missing => output.write_all(b"null"),
        Value::Number(number) if number.is_nan() => output.write_all(b"null"),
        Value::Number(number) if number.is_finite() => write!(output, "{value}"),
        Value::Boolean(truth) => write!(output, "{truth}"),
        _ => Ok(serde_json::to_writer(output, &text(value))?),
    }
}

/// Puts an apostrophe before what a spreadsheet would take for a formula.
fn escape_formula(cell: Cow<'_, str>) -> Cow<'_, str> {
    /// Spreadsheets in East Asian locales take the full-width signs too.
    const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    let content = cell.trim();
    let is_number = || content.parse::<f64>().is_ok_and(f64::is_finite);
    if content.starts_with(FORMULA_SIGNS) && !is_number() { format!("'{cell}").into() } else { cell }
}
