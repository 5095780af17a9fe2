//! Puts pieces of SQL text together, on one line or on several.

/// A longer list or condition gets a line for each part.
const LINE: usize = 96;
/// SQLite takes 500 selects in one union, and expressions 1,000 deep. Longer lists are nested.
pub(super) const LONGEST_LIST: usize = 200;

/// Substitutes the arguments into a template. It takes one pass, so that braces in an argument are left alone.
pub(super) fn fill(template: &str, arguments: &[String]) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let hole = piece
            .split_once('}')
            .and_then(|(index, rest)| Some((arguments.get(index.parse::<usize>().ok()?)?, rest)));
        let (before, after) = hole.map_or(("{", piece), |(argument, rest)| (argument.as_str(), rest));
        text.extend([before, after]);
    }
    text
}

/// Indents every line but the first. No literal contains a raw line break, so none is changed.
pub(super) fn indent(text: &str) -> String {
    text.replace('\n', "\n  ")
}

pub(super) fn bracket(query: &str) -> String {
    if query.len() <= LINE {
        format!("({})", query.replace('\n', " "))
    } else {
        format!("(\n  {})", indent(query))
    }
}

fn fits(parts: &[String]) -> bool {
    parts.iter().map(|part| part.len() + 2).sum::<usize>() <= LINE
        && !parts.iter().any(|part| part.contains('\n'))
}

pub(super) fn list(parts: Vec<String>, separator: &str) -> String {
    if fits(&parts) || parts.len() == 1 {
        return parts.join(&format!("{separator} "));
    }
    indent(&parts.join(&format!("{separator}\n")))
}

pub(super) fn chain(mut parts: Vec<String>, operator: &str) -> String {
    while parts.len() > LONGEST_LIST {
        parts =
            parts.chunks(LONGEST_LIST).map(|part| format!("({})", chain(part.to_vec(), operator))).collect();
    }
    let gap = if fits(&parts) { " " } else { "\n  " };
    parts.iter().map(|part| indent(part)).collect::<Vec<_>>().join(&format!("{gap}{operator} "))
}

/// The template that numbers rows by as many arguments as there are directions. Any arguments before those partition them.
pub fn row_number_template(partitions: usize, descending: &[bool]) -> String {
    let key = |(index, &down): (usize, &bool)| format!("{{{index}}}{}", if down { " DESC" } else { "" });
    let keys: Vec<String> = (partitions..).zip(descending).map(key).collect();
    let groups: Vec<String> = (0..partitions).map(|index| format!("{{{index}}}")).collect();
    let partition =
        if partitions == 0 { String::new() } else { format!("PARTITION BY {} ", groups.join(", ")) };
    format!("row_number() OVER ({partition}ORDER BY {})", keys.join(", "))
}

/// The template that numbers the rows with the same first `keys` arguments, by the next `order`.
pub fn number_in_group_template(keys: usize, order: usize) -> String {
    let list = |indexes: std::ops::Range<usize>| {
        indexes.map(|index| format!("{{{index}}}")).collect::<Vec<_>>().join(", ")
    };
    format!("row_number() OVER (PARTITION BY {} ORDER BY {})", list(0..keys), list(keys..keys + order))
}
