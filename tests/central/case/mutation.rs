//! Documents that break their grammar.

use roxmltree::{Document, Node};

use crate::random::Random;

/// `text` with parts removed, repeated and added. It has no indentation, which widening may turn into data.
pub fn mutate(random: &mut Random, text: &str) -> String {
    let mut text = unindent(text);
    for _ in 0..random.below(5) {
        let changed = change(random, &text);
        // A part that becomes the root may use the prefixes of its ancestors.
        if Document::parse(&changed).is_ok() {
            text = changed;
        }
    }
    unindent(&text)
}

fn change(random: &mut Random, text: &str) -> String {
    let document = Document::parse(text).unwrap();
    let elements: Vec<Node> = document.descendants().filter(Node::is_element).collect();
    let element = random.pick(&elements);
    let (range, whole) = (element.range(), &text[element.range()]);
    let name = whole[1..].split([' ', '>', '/', '\n']).next().unwrap();
    let splice =
        |range: std::ops::Range<usize>, new: &str| [&text[..range.start], new, &text[range.end..]].concat();
    let append = |content: &str| match whole.strip_suffix("/>") {
        Some(start) => splice(range.clone(), &format!("{start}>{content}</{name}>")),
        None => {
            let end = range.start + whole.rfind("</").unwrap();
            splice(end..end, content)
        }
    };
    let after_name = range.start + 1 + name.len();
    match (random.below(12), element.attributes().next()) {
        (0..3, _) => splice(range.clone(), ""),
        (3 | 4, _) => splice(range.clone(), &whole.repeat(2)),
        (5, _) => append(random.pick(&["<novel/>", "<novel n='1'>7<novel>x</novel></novel>"])),
        (6, _) => append("stray"),
        (7, _) => append(&text[random.pick(&elements).range()]),
        (8, _) => whole.into(),
        (9 | 10, Some(attribute)) => splice(attribute.range(), ""),
        _ => splice(after_name..after_name, " novel='2'"),
    }
}

pub fn unindent(text: &str) -> String {
    let document = Document::parse(text).unwrap();
    let is_blank = |node: Node| !node.is_text() || node.text().unwrap().trim().is_empty();
    let is_gap = |node: &Node| {
        node.is_text() && node.has_siblings() && node.parent().unwrap().children().all(is_blank)
    };
    let mut text = text.to_owned();
    for gap in document.descendants().filter(is_gap).collect::<Vec<_>>().iter().rev() {
        let end_tag = || document.input_text()[..gap.parent().unwrap().range().end].rfind("</").unwrap();
        let end = gap.next_sibling().map_or_else(end_tag, |next| next.range().start);
        text.replace_range(
            gap.prev_sibling().map_or(gap.range().start, |before| before.range().end)..end,
            "",
        );
    }
    text
}
