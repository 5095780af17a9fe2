//! Writes a mapping as the notes of an annotated schema, and reads it back.

use std::collections::{BTreeMap, BTreeSet};

use super::pins::share_named_tables;
use super::views;
use crate::error::{Location, Notice, nearest};
use crate::mapping::{
    ColumnContent, Decision, Derivation, Field, Layout, Link, Mapping, Namer, NodePath, Numbering, Role,
    SchemaPathId, SchemaPaths, Scheme, Storage,
};
use crate::schema::{Note, ValueType};
use crate::{Error, Result};

const STORAGES: [(Storage, &str); 3] =
    [(Storage::Inline, "inline"), (Storage::Table, "outline"), (Storage::Nodes, "edge")];

/// Each setting, with the values that it takes. Only the first [`ATTRIBUTE_KEYS`] apply to attributes.
const KEYS: [(&str, &str); 16] = [
    ("column", "a name, where there is text"),
    ("type", "text, integer, decimal, decimal(2), boolean, date or timestamp"),
    ("aside", "true or false"),
    ("trigrams", "true or false"),
    ("compressed", "true or false"),
    ("store", "outline, edge or inline; but a root, or an element that contains itself, cannot be inlined"),
    ("inline-first", "a number up to 8, on an element that repeats and does not contain itself"),
    ("table", "a name"),
    ("strategy", "the name of a fixed strategy"),
    ("copies", "names of fixed strategies"),
    ("as-text", "true or false"),
    ("text-column", "a name"),
    ("numbering", "interval or dewey"),
    ("distribute-by", "the path of an optional element that is inlined in it"),
    ("derive-1", "`.`, a path down from the element, or the count, sum, min or max of one"),
    ("search-1", "the path of a derived column that gets a trigram index"),
];
const ATTRIBUTE_KEYS: usize = 5;

/// The notes that record every decision of `mapping`, whose layout is `layout`.
pub fn write_notes(paths: &SchemaPaths, mapping: &Mapping, layout: &Layout) -> Vec<Note> {
    let heads = layout.slots.iter().filter(|slot| slot.is_head() && slot.role == Role::Element);
    let tables: BTreeMap<SchemaPathId, &str> =
        heads.map(|slot| (slot.schema_path, &*layout[slot.binding.relation].name)).collect();
    let note = |node: NodePath, settings: Vec<(&str, Option<String>)>| Note {
        path: note_path(paths, node),
        settings: settings.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect(),
    };
    let of_field = |field: Option<&Field>, scheme: Option<Scheme>, in_side_table: bool| {
        let field = field.filter(|field| field.pinned || scheme.is_none_or(Scheme::is_typed));
        let (column, value_type) =
            (field.and_then(|field| field.column.clone()), field.map(|field| field.value_type.to_string()));
        vec![("column", column), ("type", value_type), ("aside", in_side_table.then(|| "true".into()))]
    };
    let mut notes = Vec::new();
    for id in paths.elements() {
        let (path, decision) = (&paths[id], &mapping[id]);
        if !mapping.is_live(paths, id) {
            // Inside general storage, all that can differ is the numbering.
            let is_new = path.parent.is_some_and(|parent| mapping[parent].numbering != decision.numbering);
            let numbering = decision.numbering.filter(|_| is_new && !is_in_text(paths, mapping, id));
            notes.extend(numbering.map(|numbering| {
                note(NodePath::element(id), vec![("numbering", Some(numbering.to_string()))])
            }));
            continue;
        }
        let mut settings = vec![
            (
                "store",
                STORAGES
                    .iter()
                    .find(|(storage, _)| *storage == decision.storage)
                    .map(|(_, word)| word.to_string()),
            ),
            ("strategy", decision.scheme.map(|scheme| scheme.to_string())),
            ("as-text", decision.packed.then(|| "true".into())),
            ("text-column", path.pins.column.clone()),
            ("numbering", decision.numbering.map(|numbering| numbering.to_string())),
            ("copies", Some(names(&decision.duplicates)).filter(|names| !names.is_empty())),
            ("inline-first", (decision.copies > 0).then(|| decision.copies.to_string())),
            ("table", tables.get(&id).map(|name| name.to_string())),
            ("distribute-by", decision.distribute_by.map(|option| paths.exact_path(option))),
        ];
        let has_columns = decision.has_slot() && !decision.packed;
        settings.extend(of_field(
            path.text.as_ref().filter(|_| has_columns),
            decision.scheme,
            decision.in_side_table,
        ));
        let mut element_note = note(NodePath::element(id), settings);
        element_note.settings.extend(
            (1..)
                .zip(&decision.derived)
                .map(|(number, derivation)| (format!("derive-{number}"), derivation.to_string())),
        );
        element_note.settings.extend(physical_settings(decision, &ColumnContent::Text));
        let searched = decision.trigrams.iter().filter_map(|content| {
            if let ColumnContent::Derived(derivation) = content { Some(derivation) } else { None }
        });
        element_note.settings.extend(
            (1..)
                .zip(searched)
                .map(|(number, derivation)| (format!("search-{number}"), derivation.to_string())),
        );
        notes.push(element_note);
        for (index, field) in path.attributes.iter().enumerate().filter(|_| has_columns) {
            let settings = of_field(Some(field), decision.scheme, decision.side_attributes.contains(&index));
            let mut attribute_note = note(NodePath { path: id, attribute: Some(index) }, settings);
            attribute_note
                .settings
                .extend(physical_settings(decision, &ColumnContent::Attribute(field.name.clone())));
            notes.push(attribute_note);
        }
    }
    notes.extend(views::write(mapping));
    notes
}

/// Applies the decisions in `notes` and pins them. Returns warnings about those that have no effect. `locate` finds the
/// location of the note about a path.
pub fn read_notes(
    notes: &[Note],
    locate: &dyn Fn(&str) -> Option<Location>,
    paths: &mut SchemaPaths,
    mapping: &mut Mapping,
) -> Result<Vec<Notice>> {
    if notes.is_empty() {
        return Ok(Vec::new());
    }
    let of_path = |path: SchemaPathId| {
        (0..paths[path].attributes.len())
            .map(Some)
            .chain([None])
            .map(move |attribute| NodePath { path, attribute })
    };
    let nodes: BTreeMap<String, NodePath> =
        paths.elements().flat_map(of_path).map(|node| (note_path(paths, node), node)).collect();
    let mut unknown_paths = Vec::new();
    paths[SchemaPaths::DOCUMENT].pins.noted = true;
    for note in notes.iter().filter(|note| views::query_of(note).is_none()) {
        let Some(&node) = nodes.get(&note.path) else {
            unknown_paths.push(&note.path);
            continue;
        };
        for (key, value) in &note.settings {
            set(paths, mapping, &nodes, node, key, value).ok_or_else(|| {
                let message = format!("the annotated schema cannot have {key}=\"{value}\" for {}", note.path);
                locate(&note.path)
                    .into_iter()
                    .fold(Error::input(message), Error::at)
                    .remedy(remedy(key, value, node))
            })?;
        }
        let pins = &mut paths[node.path].pins;
        pins.noted |= node.attribute.is_none();
        pins.all |= pins.noted;
    }
    // Under an untyped strategy, a value gets a separate column only if the user has named or typed it.
    for note in
        notes.iter().filter(|note| note.settings.iter().any(|(key, _)| key == "type" || key == "column"))
    {
        let node =
            nodes.get(&note.path).filter(|node| !mapping[node.path].scheme.is_none_or(Scheme::is_typed));
        node.and_then(|node| paths[node.path].field_mut(node.attribute))
            .into_iter()
            .for_each(|field| field.pinned = true);
    }
    for id in paths.elements().filter(|&id| !paths[id].pins.noted) {
        if let Some(parent) = paths[id].parent.filter(|_| !mapping.is_live(paths, id)) {
            mapping[id].numbering = mapping[parent].numbering;
        }
    }
    share_named_tables(paths, mapping);
    let warning = |first: &&String| {
        Notice::new(format!(
            "{} decisions in the annotated schema are about paths that are not in use, such as {first}",
            unknown_paths.len()
        ))
        .remedy("correct the paths, or give the documents that the schema was annotated for")
    };
    let located = |notice: Notice, path: &str| Notice { location: locate(path), ..notice };
    let mut warnings: Vec<Notice> =
        unknown_paths.first().map(|first| located(warning(first), first)).into_iter().collect();
    // One edit can disable all the notes of a fragment, so each reason is given only once.
    let mut told = BTreeSet::new();
    for note in notes {
        let reason = nodes.get(&note.path).and_then(|&node| ineffective(note, node, paths, mapping));
        if let Some(reason) = reason.filter(|&reason| told.insert(reason)) {
            let notice = Notice::new(format!("a decision about {} has no effect: {reason}", note.path));
            warnings.push(located(notice.remedy("remove it"), &note.path));
        }
    }
    Ok(warnings)
}

/// If some setting of `note` has no effect, the reason.
fn ineffective(note: &Note, node: NodePath, paths: &SchemaPaths, mapping: &Mapping) -> Option<&'static str> {
    let (path, decision) = (&paths[node.path], &mapping[node.path]);
    let value = |wanted: &str| note.settings.iter().find(|(key, _)| key == wanted).map(|(_, value)| value);
    let is_mixed = node.attribute.is_none() && !paths.schema[path.type_id].is_leaf();
    let is_outside = |option: SchemaPathId| paths.lineage(option).skip(1).all(|above| above != node.path);
    let is_numbered = value("numbering").is_some() && !is_in_text(paths, mapping, node.path);
    let reasons = [
        (!mapping.is_live(paths, node.path) && !is_numbered, "an element around it is stored whole"),
        (
            value("table").is_some() && decision.storage != Storage::Table,
            "only an outlined element has a table",
        ),
        (value("text-column").is_some() && !decision.packed, "`text-column` needs as-text=\"true\""),
        (decision.packed && !decision.has_slot(), "XML text needs a store of `inline` or `outline`"),
        (
            is_mixed && value("type").is_some_and(|name| name.parse() != Ok(ValueType::Text)),
            "it can hold elements, so its column is text",
        ),
        (decision.distribute_by.is_some_and(is_outside), "`distribute-by` must name an element inside it"),
    ];
    reasons.into_iter().find_map(|(applies, reason)| applies.then_some(reason))
}

fn is_in_text(paths: &SchemaPaths, mapping: &Mapping, path: SchemaPathId) -> bool {
    paths.lineage(path).skip(1).any(|above| mapping[above].packed)
}

fn remedy(key: &str, value: &str, node: NodePath) -> String {
    let known = || KEYS.iter().take(if node.attribute.is_some() { ATTRIBUTE_KEYS } else { KEYS.len() });
    let is_it = |(name, _): &&(&str, &str)| {
        *name == key || name.strip_suffix('1').is_some_and(|stem| key.starts_with(stem))
    };
    let names: Vec<&str> = known().map(|(name, _)| *name).collect();
    let objection = Namer::objection(value).filter(|_| ["table", "column", "text-column"].contains(&key));
    match (known().find(is_it), nearest(key, names.iter().copied())) {
        (Some((_, takes)), _) => objection.unwrap_or_else(|| format!("`{key}` takes {takes}")),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => format!("use one of: {}", names.join(", ")),
    }
}

/// Applies one setting. `None` if it is unknown or impossible.
fn set(
    paths: &mut SchemaPaths,
    mapping: &mut Mapping,
    nodes: &BTreeMap<String, NodePath>,
    node: NodePath,
    key: &str,
    value: &str,
) -> Option<()> {
    let (id, name) = (node.path, Namer::objection(value).is_none().then(|| value.to_owned()));
    let (can_inline, repeats) = (!paths.needs_rows(id), paths[id].occurs.repeats());
    let is_leaf = node.attribute.is_some() || paths.schema[paths[id].type_id].is_leaf();
    match (key, node.attribute) {
        ("store", None) => match STORAGES.iter().find(|(_, word)| *word == value)?.0 {
            Storage::Inline if !can_inline => return None,
            // The element has started to repeat since the note was written, so inline its first occurrence.
            Storage::Inline if repeats => mapping[id].copies = 1,
            storage => mapping[id].storage = storage,
        },
        ("inline-first", None) => {
            mapping[id].copies = value
                .parse()
                .ok()
                .filter(|&copies| can_inline && repeats && usize::from(copies) <= Link::COUNTED)?;
        }
        (_, None) if key.starts_with("derive-") => {
            mapping[id].derived.insert(Derivation::parse(value)?);
        }
        (_, None) if key.starts_with("search-") => {
            let derivation = Derivation::parse(value)?;
            mapping[id].trigrams.insert(ColumnContent::Derived(derivation));
        }
        ("trigrams" | "compressed", attribute) => {
            let content = attribute.map_or(ColumnContent::Text, |index| {
                ColumnContent::Attribute(paths[id].attributes[index].name.clone())
            });
            let Decision { trigrams, compressed, .. } = &mut mapping[id];
            (if key == "trigrams" { trigrams } else { compressed })
                .extend(value.parse::<bool>().ok()?.then_some(content));
        }
        ("strategy", None) => mapping[id].scheme = Some(Scheme::named(value)?),
        ("as-text", None) => mapping[id].packed = value.parse().ok()?,
        ("text-column", None) => paths[id].pins.column = Some(name?),
        ("numbering", None) => {
            mapping[id].numbering = Some(Numbering::NAMES.iter().find(|named| named.0 == value)?.1)
        }
        ("copies", None) => {
            mapping[id].duplicates = value.split_whitespace().map(Scheme::named).collect::<Option<_>>()?
        }
        ("table", None) => paths[id].pins.table = Some(name?),
        ("distribute-by", None) => mapping[id].distribute_by = Some(nodes.get(value)?.path),
        ("aside", None) => mapping[id].in_side_table = value.parse().ok()?,
        ("aside", Some(index)) => {
            mapping[id].side_attributes.extend(value.parse::<bool>().ok()?.then_some(index))
        }
        ("column", attribute) => {
            let field = paths[id].field_mut(attribute)?;
            (field.column, field.used) = (Some(name?), true);
        }
        ("type", attribute) => {
            let value_type = value.parse().ok()?;
            paths[id]
                .field_mut(attribute)
                .filter(|_| is_leaf)
                .into_iter()
                .for_each(|field| field.set_type(value_type));
        }
        _ => return None,
    }
    Some(())
}

fn physical_settings(decision: &Decision, content: &ColumnContent) -> impl Iterator<Item = (String, String)> {
    let all = [
        ("trigrams", decision.trigrams.contains(content)),
        ("compressed", decision.compressed.contains(content)),
    ];
    all.into_iter().filter(|(_, applies)| *applies).map(|(key, _)| (key.into(), "true".into()))
}

fn names(schemes: &[Scheme]) -> String {
    schemes.iter().map(Scheme::to_string).collect::<Vec<_>>().join(" ")
}

pub(super) fn note_path(paths: &SchemaPaths, node: NodePath) -> String {
    let name = node.attribute.map(|index| &paths[node.path].attributes[index].name);
    let step = name.map(|name| format!("/@{}", name.in_xpath()));
    paths.exact_path(node.path) + &step.unwrap_or_default()
}
