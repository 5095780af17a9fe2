//! Copies the user's XSD files. Only their schema locations, encoding and mapping decisions are changed, and
//! inline annotations get a prefix if they lack one.

use std::ops::Range;

use roxmltree::Node;

use super::names::{Namer, attribute};
use super::notes::{Note, annotation, blocks};
use super::{DECLARATION, MAIN_FILE};
use crate::Result;
use crate::schema::inline_annotation::Vocabulary;
use crate::schema::xsd::{Files, MAPPING_NAMESPACE, Source, XSD_NAMESPACE};

pub fn copy(files: &Files, notes: &[Note]) -> Result<Vec<(String, String)>> {
    let links = || files.sources.iter().flat_map(|source| &source.links);
    let is_linked = |file: usize| links().any(|link| link.target == Some(file));
    // xmllint reads a main file twice if a companion leads back to it by another spelling of its path.
    let has_driver = !matches!(files.given[..], [only] if !is_linked(only));
    let mut namer = Namer::default();
    let path = |(index, source): (usize, &Source)| match !has_driver && files.given == [index] {
        true => MAIN_FILE.to_owned(),
        false => namer.file(&source.path.file_stem().unwrap_or_default().to_string_lossy()),
    };
    let paths: Vec<_> = files.sources.iter().enumerate().map(path).collect();
    let mut output = Vec::new();
    if has_driver {
        output = drivers(files, &paths, &mut namer, notes)?;
    }
    for (index, (source, path)) in files.sources.iter().zip(&paths).enumerate() {
        if index != Files::XML || is_linked(Files::XML) {
            output.push((path.clone(), rewrite(source, &paths, (path == MAIN_FILE).then_some(notes))?));
        }
    }
    output.sort_by_key(|(path, _)| path != MAIN_FILE);
    Ok(output)
}

/// Writes a driver: a main file that includes or imports the given files. Validators read one import for each
/// namespace, so files that share a namespace are included by a further file.
fn drivers(
    files: &Files,
    paths: &[String],
    namer: &mut Namer,
    notes: &[Note],
) -> Result<Vec<(String, String)>> {
    let schema = |attributes: String, body: String| {
        format!("{DECLARATION}\n<xs:schema xmlns:xs=\"{XSD_NAMESPACE}\"{attributes}>{body}\n</xs:schema>\n")
    };
    let include = |location: &str| format!("\n  <xs:include{}/>", attribute("schemaLocation", location));
    let mut by_namespace: Vec<(&str, Vec<&str>)> = Vec::new();
    for &file in &files.given {
        let namespace = &files.sources[file].namespace;
        match by_namespace.iter_mut().find(|(known, _)| known == namespace) {
            Some((_, members)) => members.push(&paths[file]),
            None => by_namespace.push((namespace, vec![&paths[file]])),
        }
    }
    let mut output = Vec::new();
    let mut body = annotation("xs:", notes)?;
    for (namespace, members) in by_namespace {
        if namespace.is_empty() {
            body.extend(members.into_iter().map(include));
            continue;
        }
        let mut location = members[0].to_owned();
        if members.len() > 1 {
            location = namer.file("namespace");
            let includes = members.iter().map(|member| include(&file_name(member))).collect();
            output.push((location.clone(), schema(attribute("targetNamespace", namespace), includes)));
        }
        body += &format!(
            "\n  <xs:import{}{}/>",
            attribute("namespace", namespace),
            attribute("schemaLocation", &location)
        );
    }
    let given: Vec<_> = files.given.iter().map(|&file| &*paths[file]).collect();
    let attributes = attribute("xmlns:sw", MAPPING_NAMESPACE) + &attribute("sw:schemas", &given.join(" "));
    output.push((MAIN_FILE.to_owned(), schema(attributes, body)));
    Ok(output)
}

/// `notes` are given for the main file alone.
fn rewrite(source: &Source, paths: &[String], notes: Option<&[Note]>) -> Result<String> {
    let (text, document) = (&*source.text, source.parse()?);
    let root = document.root_element();
    let with_space_before = |range: Range<usize>| text[..range.start].trim_end().len()..range.end;
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();

    let declaration = text.split_inclusive("?>").next().filter(|first| first.starts_with("<?xml"));
    if let Some(old) =
        declaration.filter(|old| old.contains("encoding") && !old.to_lowercase().contains("utf-8"))
    {
        edits.push((0..old.len(), DECLARATION.to_owned()));
    }
    if let Some(notes) = notes {
        let name = tag_name(text, root);
        let block = annotation(name.strip_suffix("schema").unwrap_or(""), notes)?;
        let end = start_tag_end(text, root);
        edits.push(match text[..end].ends_with('/') {
            true => (end - 1..end + 1, format!(">{block}\n</{name}>")),
            false => (end..end + 1, format!(">{block}")),
        });
    }
    for block in blocks(root) {
        let is_alone = |node: &Node| node.prev_sibling_element().or(node.next_sibling_element()).is_none();
        let wrappers = block.ancestors().take(2).take_while(is_alone).count();
        edits.push((
            with_space_before(block.ancestors().nth(wrappers).unwrap_or(block).range()),
            String::new(),
        ));
    }
    for link in &source.links {
        let Some(node) = document.get_node(link.node) else { continue };
        let path = link.target.map(|target| &paths[target]);
        let location = path.map(|path| if notes.is_some() { path.clone() } else { file_name(path) });
        match (node.attribute_node("schemaLocation"), location) {
            (Some(old), Some(new)) => edits.push((old.range_value(), new)),
            (_, None) if link.is_include => edits.push((with_space_before(node.range()), String::new())),
            (Some(old), None) => edits.push((with_space_before(old.range()), String::new())),
            (None, Some(new)) => {
                let at = node.range().start + 1 + tag_name(text, node).len();
                edits.push((at..at, attribute("schemaLocation", &new)));
            }
            (None, None) => {}
        }
    }

    edits.extend(root.descendants().flat_map(qualify));

    edits.sort_by_key(|(range, _)| range.start);
    let (mut output, mut done) = (String::new(), 0);
    for (range, replacement) in edits {
        // An element that an entity repeats is edited once.
        let Some(kept) = text.get(done..range.start) else { continue };
        output.extend([kept, &replacement]);
        done = range.end;
    }
    Ok(output + text.get(done..).unwrap_or(""))
}

/// Puts unqualified inline annotations in a namespace, since XML Schema allows foreign attributes only there.
fn qualify(node: Node) -> Vec<(Range<usize>, String)> {
    let (mut edits, mut bound) = (Vec::new(), Vec::new());
    let is_xsd = node.tag_name().namespace() == Some(XSD_NAMESPACE);
    for found in node.attributes().filter(|found| is_xsd && found.namespace().is_none()) {
        let Some(vocabulary) = Vocabulary::of_name(found.name()) else { continue };
        let mut prefix = vocabulary.name().to_lowercase();
        let namespace = format!("urn:shredwise:{prefix}");
        while node.lookup_namespace_uri(Some(&prefix)).is_some() {
            prefix.push('_');
        }
        let binding = if bound.contains(&vocabulary) {
            String::new()
        } else {
            format!("xmlns:{prefix}=\"{namespace}\" ")
        };
        bound.push(vocabulary);
        edits.push((found.range().start..found.range().start, format!("{binding}{prefix}:")));
    }
    edits
}

fn file_name(path: &str) -> String {
    path.rsplit('/').next().unwrap_or(path).to_owned()
}

/// The element's qualified name, as written.
fn tag_name<'a>(text: &'a str, element: Node) -> &'a str {
    text[element.range().start + 1..].split([' ', '\t', '\r', '\n', '/', '>']).next().unwrap_or("")
}

/// The offset of the `>` of the start tag.
fn start_tag_end(text: &str, element: Node) -> usize {
    let mut quote = None;
    let is_end = |&at: &usize| {
        match (quote, text.as_bytes()[at]) {
            (None, b'>') => return true,
            (None, mark @ (b'"' | b'\'')) => quote = Some(mark),
            (Some(open), mark) if open == mark => quote = None,
            _ => {}
        }
        false
    };
    element.range().find(is_end).unwrap_or(element.range().start)
}
