//! What the schema tests share: a folder of files, and the checks of a schema against documents.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use shredwise::Result;
use shredwise::schema::{Content, LoadedSchema, Note, Occurs, Schema, TypeId, load};
use shredwise::xml::{Name, Resolver, is_white_space};

pub const XS: &str = r#"xmlns:xs="http://www.w3.org/2001/XMLSchema""#;
pub const XSI: &str = r#"xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance""#;

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Writes a schema whose target namespace, if any, is also its default one.
    pub fn xsd(&self, name: &str, namespace: &str, body: &str) -> PathBuf {
        let target =
            format!(r#" targetNamespace="{namespace}" xmlns="{namespace}" elementFormDefault="qualified""#);
        let target = if namespace.is_empty() { "" } else { &target };
        self.write(name, format!("<xs:schema {XS}{target}>\n{body}\n</xs:schema>"))
    }

    /// Writes the annotated XSD, and gives its main file.
    pub fn annotated(&self, loaded: &LoadedSchema, schema: &Schema, notes: &[Note]) -> PathBuf {
        let files = loaded.annotated_xsd(schema, notes).unwrap();
        assert_eq!(files[0].0, "schema.annotated.xsd");
        let paths: Vec<_> = files.iter().map(|(name, content)| self.write(name, content)).collect();
        paths[0].clone()
    }
}

pub fn read(schemas: &[&PathBuf]) -> Result<LoadedSchema> {
    let schemas: Vec<_> = schemas.iter().map(|&path| path.clone()).collect();
    load(&schemas, &[], &Resolver::default())
}

/// The type at a path of local names, such as `order/item`.
pub fn type_at(schema: &Schema, path: &str) -> TypeId {
    path.split_terminator('/').fold(Schema::DOCUMENT, |parent, local| {
        let child = schema[parent].children.iter().find(|child| &*child.name.local == local);
        child.unwrap_or_else(|| panic!("no {local} in {path}")).type_id
    })
}

/// A type in one line, such as `a b? c* @d:integer? text:date`.
pub fn show(schema: &Schema, path: &str) -> String {
    let element = &schema[type_at(schema, path)];
    let mut words = Vec::new();
    for child in &element.children {
        let mark = match child.occurs {
            Occurs::Once => "",
            Occurs::Optional => "?",
            Occurs::OneOrMore => "+",
            Occurs::Any => "*",
        };
        words.push(format!("{}{mark}", child.name.local));
    }
    words.extend(element.any_child.as_ref().map(|_| "ANY".to_owned()));
    for attribute in &element.attributes {
        let value_type = attribute.value_type.map(|known| format!(":{known}")).unwrap_or_default();
        words.push(format!(
            "@{}{value_type}{}",
            attribute.name.local,
            if attribute.required { "" } else { "?" }
        ));
    }
    match element.content {
        Content::Elements => {}
        Content::Text(None) => words.push("text".into()),
        Content::Text(Some(value_type)) => words.push(format!("text:{value_type}")),
    }
    words.join(" ")
}

/// Why `schema` does not admit `document`, if it does not.
pub fn refusal(schema: &Schema, document: &str) -> Option<String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(document, options).unwrap();
    let name = |namespace: Option<&str>, local| Name::new(namespace.unwrap_or(""), local);
    let mut pending = vec![(document.root(), Schema::DOCUMENT)];
    while let Some((node, id)) = pending.pop() {
        let element = &schema[id];
        let refuse = |what: &dyn std::fmt::Display| Some(format!("{what} in {:?}", node.tag_name()));
        let mut counts = HashMap::new();
        for child in node.children() {
            if child.is_text() && !element.holds_text() && !is_white_space(child.text().unwrap()) {
                return refuse(&"text");
            } else if child.is_element() {
                let name = name(child.tag_name().namespace(), child.tag_name().name());
                if !element.admits_child(&name) {
                    return refuse(&name);
                }
                pending.extend(element.child(&name).map(|known| (child, known.type_id)));
                *counts.entry(name).or_insert(0) += 1;
            }
        }
        for child in &element.children {
            let count = counts.get(&child.name).copied().unwrap_or(0);
            if (count == 0 && child.occurs.is_required()) || (count > 1 && !child.occurs.repeats()) {
                return refuse(&format!("{count} of {}", child.name));
            }
        }
        let present: Vec<_> = node.attributes().map(|found| name(found.namespace(), found.name())).collect();
        let absent =
            element.attributes.iter().filter(|known| known.required && !present.contains(&known.name));
        let unknown = present.iter().filter(|name| !element.admits_attribute(name));
        if let Some(name) = unknown.chain(absent.map(|known| &known.name)).next() {
            return refuse(&format!("@{name}"));
        }
    }
    None
}

/// The reachable types, numbered in the order that they are reached.
pub fn renumbered(schema: &Schema) -> Schema {
    let mut numbers = HashMap::from([(Schema::DOCUMENT, Schema::DOCUMENT)]);
    let mut result = Schema::new(vec![schema[Schema::DOCUMENT].clone()]);
    let mut done = 0;
    while done < result.types.len() {
        for position in 0..result.types[done].children.len() {
            let old = result.types[done].children[position].type_id;
            let new = *numbers.entry(old).or_insert_with(|| result.add(schema[old].clone()));
            result.types[done].children[position].type_id = new;
        }
        done += 1;
    }
    result
}

/// Asserts that xmllint finds `documents` valid. Where it is not installed, says so and checks nothing.
pub fn assert_valid(xsd: &Path, documents: &[impl AsRef<str>]) {
    let folder = Folder::new();
    let write = |(index, text): (usize, &str)| folder.write(&format!("{index}.xml"), text);
    let paths: Vec<_> = documents.iter().map(AsRef::as_ref).enumerate().map(write).collect();
    match Command::new("xmllint").args(["--noout", "--nonet", "--schema"]).arg(xsd).args(paths).output() {
        Ok(output) => assert!(
            output.status.success(),
            "{}\n{}",
            String::from_utf8_lossy(&output.stderr),
            std::fs::read_to_string(xsd).unwrap_or_default()
        ),
        Err(_) => eprintln!("skipped: validation needs xmllint"),
    }
}

/// Reads `xsd` and checks that the valid `documents` are admitted, by it and by its annotated form alike.
pub fn checked(xsd: &PathBuf, documents: &[&str]) -> Schema {
    let loaded = read(&[xsd]).unwrap();
    let output = Folder::new();
    let annotated = output.annotated(&loaded, &loaded.schema, &[]);
    assert_eq!(read(&[&annotated]).unwrap().schema, loaded.schema);
    for document in documents {
        assert_eq!(refusal(&loaded.schema, document), None, "{document}");
    }
    if !documents.is_empty() {
        assert_valid(&annotated, documents);
    }
    loaded.schema
}
