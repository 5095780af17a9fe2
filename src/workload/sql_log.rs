//! The SQL statements of a log, or of an export of `pg_stat_statements`, as weighted queries.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::log::{LogEntry, ValueCounts, shorten};
use super::{Parameter, Query, Value};
use crate::error::Location;
use crate::select::{Operand, OperandValue, Select};
use crate::wording::numbered;
use crate::{Error, Result};

/// The statements that differ only in their constants and parameter values, by their canonical form.
#[derive(Default)]
pub(super) struct Statements(BTreeMap<String, Template>);

struct Template {
    first: Select,
    name: Option<String>,
    location: Location,
    count: f64,
    /// Each constant or use of a parameter, with the values that it had.
    operands: Vec<(Operand, ValueCounts)>,
}

impl Statements {
    pub fn count(&mut self, entry: &LogEntry, times: f64, location: &Location) -> Result<()> {
        let select = Select::parse_with_any_parameters(&entry.query)?;
        // A named query has declared its parameters, so its constants stay.
        let may_vary =
            |operand: &Operand| entry.name.is_none() || matches!(operand.value, OperandValue::Parameter(_));
        let operands: Vec<Operand> = select.operands().into_iter().filter(may_vary).collect();
        let value = |operand: &Operand| match &operand.value {
            OperandValue::Text(text) => Some(Value::Text(text.clone())),
            OperandValue::Numeral(numeral) => Value::from_numeral(numeral),
            OperandValue::Parameter(name) => entry.params.get(name).cloned(),
        };
        let values: Vec<Option<Value>> = operands.iter().map(value).collect();
        let blanked = select.replaced(operands.iter().map(|operand| (operand.span.clone(), " :_".into())));
        let is_number = |value: &Option<Value>| value.as_ref().map(|value| value.parameter_type().is_number);
        let types: Vec<_> = values.iter().map(is_number).collect();
        let key = format!("{} {types:?}", Select::parse(&blanked)?.canonical_form());
        let template = self.0.entry(key).or_insert_with(|| Template {
            operands: operands.into_iter().map(|operand| (operand, ValueCounts::default())).collect(),
            first: select,
            name: entry.name.clone(),
            location: location.clone(),
            count: 0.0,
        });
        template.count += times;
        for ((_, counts), value) in template.operands.iter_mut().zip(values) {
            value.into_iter().for_each(|value| counts.add(value));
        }
        Ok(())
    }

    /// Reads a CSV file with the columns `query` and `calls`. Statements that name no element view are passed over,
    /// since the export has all that the server ran. `skip` hears of those that cannot be read.
    pub fn read_export(
        &mut self,
        (text, delimiter): (impl Read, u8),
        file: &Path,
        skip: &mut dyn FnMut(Error, Location),
    ) -> Result<()> {
        let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).flexible(true).from_reader(text);
        let broken =
            |cause: csv::Error| Error::input(format!("this is not CSV: {cause}")).at(Location::file(file));
        let headings = reader.headers().map_err(broken)?.clone();
        for record in reader.records() {
            let record = record.map_err(broken)?;
            let cell =
                |wanted: &str| record.get(headings.iter().position(|heading| is_heading(heading, wanted))?);
            let location =
                Location { line: record.position().map_or(0, csv::Position::line), ..Location::file(file) };
            let Some(query) = cell("query").filter(|query| names_a_view(query)) else { continue };
            let calls = cell("calls").and_then(|calls| calls.trim().parse::<f64>().ok());
            let calls = calls.filter(|calls| (1.0..=u64::MAX as f64).contains(calls));
            let calls = calls.ok_or_else(|| Error::input("`calls` is not a count"));
            let entry = LogEntry { query: query.into(), ..LogEntry::default() };
            if let Err(error) = calls.and_then(|calls| self.count(&entry, calls, &location)) {
                skip(error, location);
            }
        }
        Ok(())
    }

    pub fn queries(&self) -> impl Iterator<Item = Result<Query>> {
        self.0.values().map(Template::query)
    }
}

/// If a log begins with the headings of an export of `pg_stat_statements`, what separates them.
pub(super) fn export_delimiter(start: &[u8]) -> Option<u8> {
    let line = String::from_utf8_lossy(start.split(|byte| b"\r\n".contains(byte)).next()?);
    let has =
        |delimiter: u8, wanted| line.split(char::from(delimiter)).any(|heading| is_heading(heading, wanted));
    b",;\t".iter().copied().find(|&delimiter| has(delimiter, "query") && has(delimiter, "calls"))
}

fn is_heading(cell: &str, name: &str) -> bool {
    cell.trim_matches(['"', ' ', '\u{FEFF}']).eq_ignore_ascii_case(name)
}

fn names_a_view(statement: &str) -> bool {
    let mut words = statement.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.any(|word| word.starts_with("v_") || word.starts_with("V_"))
}

impl Template {
    /// A parameter of which the log has no value has no typical one yet.
    fn query(&self) -> Result<Query> {
        let (mut parameters, mut replaced) = (Vec::<Parameter>::new(), Vec::new());
        let mut given: BTreeMap<&str, String> = BTreeMap::new();
        let is_word = |name: &str| {
            name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || c == '_')
        };
        for (operand, counts) in &self.operands {
            let own = if let OperandValue::Parameter(name) = &operand.value { name } else { "" };
            let name = given.get(own).filter(|_| !own.is_empty()).cloned().unwrap_or_else(|| {
                let stem = [own].into_iter().chain(operand.column.as_deref()).find(|name| is_word(name));
                let name = numbered(stem.unwrap_or("value"), "_", |name| {
                    parameters.iter().all(|known| known.name != name)
                });
                parameters.push(Parameter { name: name.clone(), typical: counts.typical() });
                name
            });
            let runs_on = self.first.text[..operand.span.start].ends_with(|c: char| c.is_alphanumeric());
            replaced.push((operand.span.clone(), format!("{}:{name}", if runs_on { " " } else { "" })));
            given.insert(own, name);
        }
        let select = Select::parse(&self.first.replaced(replaced))?;
        let mut words = select.text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let subject = shorten(words.find_map(|word| word.strip_prefix("v_")).unwrap_or("rows"));
        let name = match (&self.name, parameters.first()) {
            (Some(name), _) if super::queries::file_name_remedy(name).is_none() => name.clone(),
            (_, Some(parameter)) => format!("{subject}_by_{}", shorten(&parameter.name)),
            (_, None) => format!("all_{subject}"),
        };
        let query = Query::of_sql(Arc::new(select), self.location.clone());
        Ok(Query { name, parameters, weight: self.count, ..query })
    }
}
