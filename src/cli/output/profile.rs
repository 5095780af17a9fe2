//! A profile for the terminal.

use indicatif::{DecimalBytes, HumanCount};
use shredwise::profile::{
    Distribution, FanIn, Finding, Level, Overview, PathOverview, SchemaOverview, Shape, Spread,
    ValuesOverview,
};
use shredwise::report::{Grid, counted, percent};

/// Rows of the structure, and of any other list. The JSON has them all.
const MOST_PATHS: usize = 1000;
const MOST_ROWS: usize = 30;

/// Characters of one typical value, and of all in a cell.
const VALUE_WIDTH: usize = 24;
const VALUES_WIDTH: usize = 44;

/// Deeper levels are not indented further.
const DEEPEST_INDENT: usize = 24;

pub fn to_terminal(overview: &Overview<'_>) -> String {
    let mut text = format!(
        "{} ({}): {}, {}, {}.\n{} of {}, {} deep.\n",
        counted(overview.documents, "document"),
        DecimalBytes(overview.bytes),
        counted(overview.elements, "element"),
        counted(overview.attributes, "attribute"),
        counted(overview.text_nodes, "text node"),
        counted(overview.paths as u64, "path"),
        counted(overview.names as u64, "name"),
        counted(overview.depth as u64, "level"),
    );
    if overview.is_partial {
        text += "There are too many names to tell all apart: some paths are left out, and not counted.\n";
    }
    let mut namespaces = Grid::new(&["Prefix", "Namespace"], []);
    overview.namespaces.iter().for_each(|(prefix, uri)| namespaces.push([prefix.clone(), uri.clone()]));
    text += &section("Families", families(overview), MOST_ROWS);
    text += &section("Namespaces", namespaces, MOST_ROWS);
    text += &section("Structure", structure(overview), MOST_PATHS);
    text += &section("Per document", per_document(overview), MOST_ROWS);
    text += &section("Levels", levels(overview), MOST_ROWS);
    text += &section("Content, recursion and patterns", shapes(overview), MOST_ROWS);
    text += &section("Measures", measures(overview), MOST_ROWS);
    text + &overview.schema.as_ref().map_or("\nThe documents have no schema.\n".into(), schema)
}

fn section(heading: &str, mut grid: Grid, most: usize) -> String {
    let cut = grid.rows.drain(most.min(grid.rows.len())..).count();
    let rest = if cut > 0 {
        format!("{} more; --format json has them all.\n", figure(cut as u64))
    } else {
        String::new()
    };
    if grid.rows.is_empty() { String::new() } else { format!("\n{heading}\n\n{}{rest}", grid.to_terminal()) }
}

fn families(overview: &Overview<'_>) -> Grid {
    let mut grid = Grid::new(&["Root", "Documents", "Size", "Paths", "Example"], 1..4);
    for family in overview.families.iter().filter(|_| overview.families.len() > 1) {
        let size = DecimalBytes(family.bytes).to_string();
        grid.push([
            family.root.clone(),
            figure(family.documents),
            size,
            figure(family.paths as u64),
            family.example.clone(),
        ]);
    }
    grid
}

fn structure(overview: &Overview<'_>) -> Grid {
    let headings =
        ["Path", "Count", "Per parent", "Present", "Type", "Distinct", "Typical values, or pattern"];
    let mut grid = Grid::new(&headings, [1, 2, 3, 5]);
    let indented = |level: usize, name: &str| format!("{}{name}", "  ".repeat(level.min(DEEPEST_INDENT)));
    for path in &overview.structure {
        let PathOverview { least, most, .. } = path;
        let range = if least == most {
            figure((*most).into())
        } else {
            format!("{least}..{}", figure((*most).into()))
        };
        let start =
            [indented(path.level, &path.name), figure(path.count), range, percent(path.share_of_parents)];
        let text = path.content.as_ref().and_then(|content| content.text.as_ref());
        let mut end = text.map_or_else(|| [String::new(), String::new(), remark(path)], values);
        if path.content.as_ref().is_some_and(|content| content.shapes.mixed() > 0) {
            end[0] = "mixed".into();
        }
        grid.push(start.into_iter().chain(end));
        let Some(content) = &path.content else { continue };
        // With the elements that recursion folds onto the path.
        let elements: u64 = Shape::CONTENTS.iter().map(|&shape| content.shapes[shape]).sum();
        for attribute in &content.attributes {
            let name = indented(path.level + 1, &format!("@{}", attribute.name.as_deref().unwrap_or("")));
            let start = [
                name,
                figure(attribute.count),
                String::new(),
                percent(attribute.count as f64 / elements as f64),
            ];
            grid.push(start.into_iter().chain(values(attribute)));
        }
    }
    grid
}

/// The recursion and the pattern that most of its elements show.
fn remark(path: &PathOverview<'_>) -> String {
    let Some(content) = &path.content else {
        return format!("(as the {} above)", path.name);
    };
    let telling = Shape::ALL.into_iter().filter(|shape| !Shape::CONTENTS.contains(shape));
    let usual = telling.filter(|&shape| 2 * content.shapes[shape] > path.count);
    usual.map(|shape| format!("({})", shape.name())).collect::<Vec<_>>().join(" ")
}

fn values(values: &ValuesOverview<'_>) -> [String; 3] {
    let mut shown = String::new();
    for value in &values.typical {
        let words = value.split_whitespace().collect::<Vec<_>>().join(" ");
        let mut short: String = words.chars().take(VALUE_WIDTH).collect();
        short.extend((short.len() < words.len()).then_some('…'));
        if shown.chars().count() + short.chars().count() > VALUES_WIDTH {
            break;
        }
        shown += &format!("{}{short}", if shown.is_empty() { "" } else { "; " });
    }
    [values.value_type.clone(), figure(values.distinct), shown]
}

fn per_document(overview: &Overview<'_>) -> Grid {
    let mut grid = Grid::new(&["", "Least", "Median", "Mean", "95%", "Most", "Documents with any"], 1..7);
    let mut push = |name: &str, counts: &Distribution| {
        let [least, median, high] = [0.0, 0.5, 0.95].map(|share| figure(counts.quantile(share)));
        let share = percent(counts.positive() as f64 / overview.documents as f64);
        grid.push([name.into(), least, median, mean(&counts.spread), high, figure(counts.spread.max), share]);
    };
    let each = &overview.survey.per_document;
    push("Bytes", &each.bytes);
    push("Bytes of text", &each.text_bytes);
    push("Elements", &each.elements);
    push("Attributes", &each.attributes);
    push("Empty elements", &each.empty_elements);
    push("Mixed elements", &each.mixed_elements);
    push("Recursive elements", &each.recursive_elements);
    push("Names", &each.names);
    push("Paths", &each.paths);
    push("Depth", &each.depth);
    grid
}

fn levels(overview: &Overview<'_>) -> Grid {
    let headings =
        ["Level", "Elements", "Attributes", "Text nodes", "Mixed", "Children", "Fan-out", "Simple fan-out"];
    let mut grid = Grid::new(&headings, 0..headings.len());
    let both = |spread: &Spread| format!("{} (to {})", mean(spread), figure(spread.max));
    for (number, level) in (0..).zip(&overview.survey.levels) {
        let counts = [number, level.elements, level.attributes, level.text_nodes, level.mixed].map(figure);
        grid.push(
            counts.into_iter().chain([&level.children, &level.fan_out, &level.simple_fan_out].map(both)),
        );
    }
    grid
}

fn shapes(overview: &Overview<'_>) -> Grid {
    let (survey, declared) = (overview.survey, overview.schema.as_ref().map(|schema| &schema.declared));
    let headings = ["", "Elements", "Share", "With children", "Documents with any", "Types in the schema"];
    let mut grid =
        Grid::new(&headings[..5 + usize::from(declared.is_some())], 1..5 + usize::from(declared.is_some()));
    let share = |elements: u64| percent(elements as f64 / overview.elements as f64);
    for shape in Shape::ALL {
        let involved = match shape {
            Shape::Relational => share(survey.relational.elements_involved),
            Shape::ShallowRelational => share(survey.shallow_relational.elements_involved),
            Shape::Dna => share(survey.dna.elements_involved),
            _ => String::new(),
        };
        let documents = percent(survey.documents_with_shape[shape] as f64 / overview.documents as f64);
        let row = [
            shape.name().into(),
            figure(survey.shapes[shape]),
            share(survey.shapes[shape]),
            involved,
            documents,
        ];
        grid.push(row.into_iter().chain(declared.map(|declared| figure(declared.shapes[shape]))));
    }
    grid
}

fn measures(overview: &Overview<'_>) -> Grid {
    let survey = overview.survey;
    let Level { fan_out, simple_fan_out, attribute_fan_out, .. } = survey.whole();
    spreads(&[
        ("Fan-out", fan_out),
        ("Simple fan-out", simple_fan_out),
        ("Attribute fan-out", attribute_fan_out),
        (&fan_in(&overview.fan_in), overview.fan_in.spread),
        ("Depth of mixed content", survey.mixed_depth),
        ("Distance to the closest recurrence", survey.closest_recursion),
        ("Distance to the furthest recurrence", survey.furthest_recursion),
        ("Relational: repetition", survey.relational.repetition),
        ("Relational: fan-out", survey.relational.fan_out),
        ("Shallow relational: repetition", survey.shallow_relational.repetition),
        ("DNA: width", survey.dna.width),
        ("DNA: depth", survey.dna.depth),
    ])
}

fn schema(SchemaOverview { language, declared, findings }: &SchemaOverview) -> String {
    let paths = declared.paths.map_or("endless paths".into(), |paths| counted(paths as u64, "path"));
    let heading = format!(
        "The {language} has {} for these roots, {} of unbounded fan-out: {paths} of {}, {} deep{}.",
        counted(declared.types as u64, "type"),
        figure(declared.unbounded_fan_out as u64),
        counted(declared.names as u64, "name"),
        counted(declared.depth, "level"),
        if declared.paths.is_none() { " without recursion" } else { "" },
    );
    let measures = spreads(&[
        ("Fan-out", declared.fan_out),
        ("Simple fan-out", declared.simple_fan_out),
        ("Minimum fan-out", declared.minimum_fan_out),
        ("Attribute fan-out", declared.attribute_fan_out),
        (&fan_in(&declared.fan_in), declared.fan_in.spread),
    ]);
    let (mut breaches, mut slack) =
        (Grid::new(&["Breach", "Example"], []), Grid::new(&["Path", "Slack"], []));
    for Finding { message, example, .. } in &findings.breaches {
        breaches.push([message.clone(), example.iter().map(|file| file.display().to_string()).collect()]);
    }
    findings.slack.iter().for_each(|finding| slack.push([finding.path.clone(), finding.message.clone()]));
    let verdict = if breaches.rows.is_empty() { "\nNo breach of the schema was found.\n" } else { "" };
    section(&heading, measures, MOST_ROWS)
        + &section("Where the data breaks the schema", breaches, MOST_ROWS)
        + verdict
        + &section("Where the schema is wider than the data", slack, MOST_ROWS)
}

fn spreads(rows: &[(&str, Spread)]) -> Grid {
    let mut grid = Grid::new(&["", "Mean", "Most"], [1, 2]);
    for (name, spread) in rows.iter().filter(|(_, spread)| spread.count > 0) {
        grid.push([(*name).to_owned(), mean(spread), figure(spread.max)]);
    }
    grid
}

fn fan_in(fan_in: &FanIn) -> String {
    fan_in.hubs.first().map_or("Fan-in".into(), |hub| format!("Fan-in (most for {})", hub.name))
}

fn figure(count: u64) -> String {
    HumanCount(count).to_string()
}

fn mean(spread: &Spread) -> String {
    if spread.mean() < 100.0 { format!("{:.1}", spread.mean()) } else { figure(spread.mean().round() as u64) }
}
