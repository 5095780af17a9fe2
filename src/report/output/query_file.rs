//! `queries/NAME.sql`: comments that say what the statement is, then the statement.

use crate::mapping::Layout;
use crate::sql::comment;
use crate::translate::{Answer, Fetch, RowShape, Translation, ValueKind};
use crate::workload::Query;

pub(super) fn query_file(query: &Query, translation: &Translation, layout: &Layout) -> String {
    let source =
        if query.sql.is_some() { "the workload's own SQL, on the element views" } else { &query.text };
    let mut lines = vec![format!("{}: {source}", query.name)];
    lines.extend(query.columns.iter().map(|(heading, xpath, _)| format!("Column {heading}: {xpath}")));
    if translation.unpacks {
        let parameters: String =
            query.parameters.iter().map(|parameter| format!(" --param {}=VALUE", parameter.name)).collect();
        lines.push("Plain SQL cannot answer this query, which looks inside elements that are stored as XML text. Run:".into());
        lines.push(format!("  advise query --db DATABASE --name {}{parameters}", query.name));
        return comment(&lines.join("\n"));
    }
    let printed = translation.print(layout.dialect());
    let declared: Vec<&str> = query.parameters.iter().map(|parameter| &*parameter.name).collect();
    let placeholders = layout.dialect().placeholders(&declared, &printed.parameters).into_iter();
    let named = |name: &str| query.parameters.iter().find(|parameter| parameter.name == name);
    let spelled = placeholders.filter_map(|(spelling, name)| Some((spelling, named(name)?)));
    lines.extend(spelled.map(|(spelling, parameter)| {
        let kind = if parameter.is_numeric() { "a number" } else { "text" };
        let sign = if query.sql.is_some() { ':' } else { '$' };
        format!("Parameter {spelling} is {sign}{}; bind it as {kind}.", parameter.name)
    }));
    if let Answer::List(ValueKind::Xml) = translation.answer {
        lines.push("Each row is one selected element, as XML text.".into());
    }
    if let Answer::Nodes(fetch) = &translation.answer {
        lines.extend(how_to_read(fetch, layout));
    }
    format!("{}{};\n", comment(&lines.join("\n")), printed.text)
}

fn how_to_read(fetch: &Fetch, layout: &Layout) -> Vec<String> {
    let preface = match fetch.pieces.is_empty() {
        true => [
            "The rows are the content of the selected nodes; `advise query` turns them back into XML.",
            "They come by `result`, one for each node, and then in document order (`xml_id`, `xml_rank`).",
        ],
        false => [
            "The rows are the answer's items, also those inside constructed elements; `advise query` makes the XML.",
            "They come by `result`, one for each item. A stored element's content follows it, in document order.",
        ],
    };
    let preface = preface.into_iter().chain(["`shape` says what the columns after these four hold:"]);
    let pieces = fetch.pieces.iter().enumerate().map(|(number, piece)| match piece.within {
        Some((outer, _)) => format!("Piece {number}, inside piece {outer}: {}", piece.text),
        None => format!("Piece {number}: {}", piece.text),
    });
    let shapes = fetch.shapes.iter().enumerate().map(|(number, shape)| match shape {
        RowShape::Value => format!("  {number}: the text of a result that is no element"),
        RowShape::Xml(_) => format!("  {number}: the whole result, as XML text"),
        RowShape::Item => format!("  {number}: an item, with `xml_id` -1 ({})", Fetch::ITEM.join(", ")),
        RowShape::Inherited => format!("  {number}: a prefix and a namespace that the result inherits"),
        RowShape::Row { relation, columns, result } => {
            let relation = &layout[*relation];
            let names: Vec<&str> = columns.iter().map(|&column| &*relation[column].name).collect();
            let role = if result.is_empty() { "inside the result" } else { "the result" };
            format!("  {number}: {role}, from {} ({})", relation.name, names.join(", "))
        }
    });
    preface.map(String::from).chain(shapes).chain(pieces).collect()
}
