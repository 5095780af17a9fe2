//! `query`: the answer, the SQL, or how the one comes from the other.

use std::collections::BTreeMap;

use shredwise::error::Notice;
use shredwise::report::{Choice, printable};
use shredwise::store::{Design, Prepared, Store};
use shredwise::translate::{Forms, UNPACKED, diagnose};
use shredwise::workload::LogEntry;
use shredwise::{Error, Result};

use super::arguments::{Format, Query};
use super::console::{Console, unprintable};
use super::formats::printer;

pub fn query(arguments: Query, console: &mut Console) -> Result<()> {
    let mut store = Store::open(&arguments.database.target()?)?;
    let query = prepare(&mut store, &arguments)?;
    let namesake = store.design().queries.iter().find(|named| Some(&named.name) == arguments.xpath.as_ref());
    let values = query.arguments.iter().map(|(name, value)| (name.clone(), vec![value.clone()])).collect();
    for warning in diagnose(&store.design().layout, &query.request, &values, query.translation.is_empty) {
        console.warn(&match namesake {
            Some(named) => warning.remedy(format!("for the workload's query, write --name {}", named.name)),
            None => warning,
        });
    }
    if arguments.sql && query.translation.unpacks {
        let message =
            format!("this statement reads {UNPACKED}, which only `advise query` can make of the XML text");
        console.warn(&Notice::new(message).remedy("run the query without --sql"));
    }
    if arguments.explain {
        return console.print(&explanation(&query, &store.explain(&query)?));
    } else if arguments.sql {
        return console.print(&format!("{};\n", query.statement.text));
    }
    if let Some(log) = &arguments.log {
        asked(store.design(), &arguments, &query).append_to(log)?;
    }
    let query = if matches!(arguments.format, Format::Xml) { store.with_markup(query)? } else { query };
    let mut printer = printer(arguments.format, &query.translation.answer, console).map_err(unprintable)?;
    store.run(&query, &mut |items| printer.row(items).map_err(unprintable))?;
    printer.finish().map_err(unprintable)
}

fn prepare(store: &mut Store, arguments: &Query) -> Result<Prepared> {
    let (mut given, namespaces) =
        (each_once(&arguments.param, "--param")?, each_once(&arguments.ns, "--ns")?);
    let Some(name) = &arguments.name else {
        return store.prepare_xpath(arguments.xpath.as_deref().unwrap_or_default(), &namespaces, &given);
    };
    if arguments.sql || arguments.explain {
        let named = store.design().queries.iter().filter(|query| query.name == *name);
        for parameter in named.flat_map(|query| &query.parameters) {
            let typical = parameter.typical.first().map(ToString::to_string);
            given.entry(parameter.name.clone()).or_insert(typical.unwrap_or_default());
        }
    }
    store.prepare_named(name, &given)
}

fn asked(design: &Design, arguments: &Query, query: &Prepared) -> LogEntry {
    let named = design.queries.iter().find(|named| Some(&named.name) == arguments.name.as_ref());
    let mut namespaces = design.namespaces.clone();
    namespaces.extend(arguments.ns.iter().filter(|_| named.is_none()).cloned());
    LogEntry {
        query: named.map(|named| &named.xpath).or(arguments.xpath.as_ref()).cloned().unwrap_or_default(),
        name: arguments.name.clone(),
        params: query.arguments.clone(),
        columns: named.map(|named| named.columns.clone()).unwrap_or_default(),
        namespaces,
        unordered: !query.request.ordered,
    }
}

fn each_once(pairs: &[(String, String)], option: &str) -> Result<BTreeMap<String, String>> {
    let mut values = BTreeMap::new();
    for (name, value) in pairs {
        if values.insert(name.clone(), value.clone()).is_some() {
            return Err(Error::input(format!("{option} gives {name} twice")).remedy("give it one value"));
        }
    }
    Ok(values)
}

fn explanation(query: &Prepared, plan: &str) -> String {
    let choices = Choice::all(&query.translation, &query.forms);
    let choices = choices.iter().map(|choice| format!("{}: {}", choice.site, choice.form));
    let cost = |(forms, nanoseconds): &(Forms, f64)| {
        let choices: Vec<String> =
            Choice::all(&query.translation, forms).into_iter().map(|choice| choice.form).collect();
        format!(
            "about {:.0} µs: {}",
            nanoseconds / 1e3,
            if choices.is_empty() { "the only form".into() } else { choices.join("; ") }
        )
    };
    let sections: [(&str, Vec<String>); 5] = [
        ("Choices", choices.collect()),
        ("Costs", query.costs.iter().map(cost).collect()),
        ("Rewrites", query.translation.rules.iter().map(ToString::to_string).collect()),
        ("SQL", format!("{};", query.statement.text).lines().map(String::from).collect()),
        ("Plan", plan.lines().map(String::from).collect()),
    ];
    let section = |(heading, lines): (&str, Vec<String>)| {
        let body: String = lines.iter().map(|line| format!("  {}\n", printable(line))).collect();
        format!("{heading}\n{}", if body.is_empty() { "  none\n" } else { &body })
    };
    sections.map(section).join("\n")
}
