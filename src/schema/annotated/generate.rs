//! Generates an XSD for a schema graph that came from a DTD or was inferred.
//!
//! Each type of the graph is one named complex type in the main file. Where validation has to be looser
//! than the graph, `sw:` attributes hold what the graph says, and what XML Schema cannot declare at all is
//! listed in `sw:child` and `sw:attribute` elements and admitted by a wildcard.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::names::{Namer, attribute, is_portable};
use super::notes::{Note, annotation};
use super::{DECLARATION, MAIN_FILE};
use crate::Result;
use crate::schema::xsd::{MAPPING_NAMESPACE, XSD_NAMESPACE};
use crate::schema::{AttributeUse, Child, Content, ElementType, Schema, TypeId};
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE};

pub fn generate(schema: &Schema, notes: &[Note]) -> Result<Vec<(String, String)>> {
    // No wildcard can stand in for a root, so the likeliest is declared even if some validators refuse its name.
    let all_roots = &schema[Schema::DOCUMENT].children;
    let is_declarable = |root: &&Child| is_portable(&root.name.local) || root.name == all_roots[0].name;
    let roots = || all_roots.iter().filter(is_declarable).filter(|root| is_target(&root.name.namespace));
    // In the namespace of XML Schema, the names of our types could collide with the built-in ones.
    let target = roots().map(|root| &*root.name.namespace).find(|&uri| uri != XSD_NAMESPACE).unwrap_or("");
    let (order, type_names) = name_types(schema);
    let mut writer = Writer {
        schema,
        type_names,
        files: vec![(target, String::new())],
        groups: FxHashMap::default(),
        group_names: Namer::default(),
    };
    for root in roots() {
        let element = format!("\n  <xs:element{}/>", writer.declaration(root));
        let file = writer.file(&root.name.namespace);
        writer.files[file].1 += &element;
    }
    for id in order {
        let definition = writer.complex_type(id);
        writer.files[0].1 += &definition;
    }
    writer.finish(notes)
}

struct Writer<'a> {
    schema: &'a Schema,
    type_names: FxHashMap<TypeId, String>,
    /// The namespace and body of each file, the main one first.
    files: Vec<(&'a str, String)>,
    /// The name of the group that holds a declaration in a companion file.
    groups: FxHashMap<(usize, String), String>,
    group_names: Namer,
}

impl<'a> Writer<'a> {
    fn finish(self, notes: &[Note]) -> Result<Vec<(String, String)>> {
        let namespace = |name, uri: &str| if uri.is_empty() { String::new() } else { attribute(name, uri) };
        let target = self.files[0].0;
        let file = |uri: &str, attributes: &str, body: &str| {
            format!(
                "{DECLARATION}\n<xs:schema xmlns:xs=\"{XSD_NAMESPACE}\" xmlns:sw=\"{MAPPING_NAMESPACE}\"{}{}\
                 {attributes} elementFormDefault=\"qualified\">{body}\n</xs:schema>\n",
                namespace("xmlns:t", target),
                namespace("targetNamespace", uri),
            )
        };
        let mut attributes = attribute("sw:document", &self.type_name(Schema::DOCUMENT));
        let mut head = annotation("xs:", notes)?;
        let mut output = Vec::new();
        let mut namer = Namer::default();
        for (index, (uri, body)) in self.files.iter().enumerate().skip(1) {
            let path = namer.file(
                uri.rsplit(['/', ':']).find(|word| word.contains(char::is_alphabetic)).unwrap_or("plain"),
            );
            if !uri.is_empty() {
                attributes += &attribute(&format!("xmlns:n{index}"), uri);
            }
            head += &format!(
                "\n  <xs:import{}{}/>",
                namespace("namespace", uri),
                attribute("schemaLocation", &path)
            );
            output.push((
                path,
                file(uri, "", &format!("\n  <xs:import{}/>{body}", namespace("namespace", target))),
            ));
        }
        output.insert(0, (MAIN_FILE.to_owned(), file(target, &attributes, &(head + &self.files[0].1))));
        Ok(output)
    }

    fn complex_type(&mut self, id: TypeId) -> String {
        let element = &self.schema[id];
        let mut head = attribute("name", &self.type_names[&id]);
        if let Content::Text(value_type) = element.content {
            head += " mixed=\"true\"";
            head.extend(value_type.map(|value_type| attribute("sw:value", &value_type.to_string())));
        }
        head.extend(element.inferred.then_some(" sw:inferred=\"true\""));
        head.extend((element.is_indented && !element.inferred).then_some(" sw:indented=\"true\""));
        head.extend(element.any_child.as_ref().map(|any| correction("anyChild", any)));
        head.extend(element.any_attribute.as_ref().map(|any| correction("anyAttribute", any)));

        let (mut listed, mut lines) = (Vec::new(), Vec::new());
        let is_checkable = |child: &Child| {
            is_portable(&child.name.local)
                && is_target(&child.name.namespace)
                && !overrides_type(&self.schema[child.type_id])
        };
        if id != Schema::DOCUMENT && element.any_child.is_none() && element.children.iter().all(is_checkable)
        {
            lines = self.content_model(element);
        } else {
            listed.extend(element.children.iter().map(|child| {
                let (name, type_name) = (listed_name(&child.name), self.type_name(child.type_id));
                let (type_name, occurs) =
                    (attribute("type", &type_name), correction("occurs", &child.occurs));
                format!("<sw:child{name}{type_name}{occurs}{}/>", nil_correction(child))
            }));
            let any = r#"<xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>"#;
            lines.push(format!("<xs:sequence>{any}</xs:sequence>"));
        }
        let mut is_open = element.any_attribute.is_some();
        for (position, declared) in element.attributes.iter().enumerate() {
            let AttributeUse { name, required, .. } = declared;
            let corrections = attribute_corrections(declared);
            let stated = if *required { " sw:required=\"true\"" } else { "" };
            if name.namespace.is_empty() && is_portable(&name.local) && &*name.local != "xmlns" {
                // In a sample, an attribute may seem to be everywhere only because a DTD gives it a default.
                let usage = if *required && !element.inferred { " use=\"required\"" } else { stated };
                lines.push(format!("<xs:attribute{}{usage}{corrections}/>", attribute("name", &name.local)));
            } else {
                listed.push(format!(
                    "<sw:attribute{}{stated}{corrections} sw:position=\"{position}\"/>",
                    listed_name(name)
                ));
                is_open |= &*name.namespace != XSI_NAMESPACE;
            }
        }
        lines.extend(is_open.then(|| r#"<xs:anyAttribute processContents="skip"/>"#.to_owned()));
        if !listed.is_empty() {
            lines.splice(0..0, nest("<xs:annotation><xs:appinfo>", listed, "</xs:appinfo></xs:annotation>"));
        }
        if lines.is_empty() {
            return format!("\n  <xs:complexType{head}/>");
        }
        format!("\n  <xs:complexType{head}>\n    {}\n  </xs:complexType>", lines.join("\n    "))
    }

    /// The graph knows no order, so several children are an `all` or a repeated `choice`.
    fn content_model(&mut self, element: &'a ElementType) -> Vec<String> {
        let children = &element.children;
        if children.is_empty() {
            // Empty content would refuse white space; an empty sequence within a sequence does not.
            let nothing = "<xs:sequence><xs:sequence/></xs:sequence>";
            return (!element.holds_text()).then(|| nothing.to_owned()).into_iter().collect();
        }
        let is_local =
            |child: &Child| child.name.namespace.is_empty() || *child.name.namespace == *self.files[0].0;
        let fits_all = children.iter().all(|child| is_local(child) && !child.occurs.repeats());
        let (open, close, is_exact) = match children.len() {
            1 => ("<xs:sequence>", "</xs:sequence>", true),
            _ if fits_all => ("<xs:all>", "</xs:all>", true),
            _ => (r#"<xs:choice minOccurs="0" maxOccurs="unbounded">"#, "</xs:choice>", false),
        };
        nest(open, children.iter().map(|child| self.particle(child, is_exact)).collect(), close)
    }

    fn particle(&mut self, child: &'a Child, is_exact: bool) -> String {
        let mut declaration = self.declaration(child);
        let mut bounds = String::new();
        if is_exact {
            bounds.extend((!child.occurs.is_required()).then_some(" minOccurs=\"0\""));
            bounds.extend(child.occurs.repeats().then_some(" maxOccurs=\"unbounded\""));
        } else {
            declaration += &correction("occurs", &child.occurs);
        }
        let namespace = &*child.name.namespace;
        if namespace == self.files[0].0 {
            return format!("<xs:element{declaration}{bounds}/>");
        } else if namespace.is_empty() {
            return format!("<xs:element{declaration} form=\"unqualified\"{bounds}/>");
        }
        // A local element lies in the namespace of its file; a group carries it to another.
        let file = self.file(namespace);
        let group = self.groups.entry((file, declaration)).or_insert_with_key(|(_, declaration)| {
            let name = self.group_names.name(&child.name.local);
            self.files[file].1 += &format!(
                "\n  <xs:group name=\"{name}\">\n    <xs:sequence><xs:element{declaration}/></xs:sequence>\n  </xs:group>"
            );
            name
        });
        format!("<xs:group ref=\"n{file}:{group}\"{bounds}/>")
    }

    fn declaration(&self, child: &Child) -> String {
        let is_nillable = self.schema[child.type_id].admits_attribute(&Name::new(XSI_NAMESPACE, "nil"));
        let nillable = if is_nillable { " nillable=\"true\"" } else { "" };
        attribute("name", &child.name.local)
            + &attribute("type", &self.type_name(child.type_id))
            + nillable
            + nil_correction(child)
    }

    fn type_name(&self, id: TypeId) -> String {
        format!("{}{}", if self.files[0].0.is_empty() { "" } else { "t:" }, self.type_names[&id])
    }

    fn file(&mut self, namespace: &'a str) -> usize {
        self.files.iter().position(|(uri, _)| *uri == namespace).unwrap_or_else(|| {
            self.files.push((namespace, String::new()));
            self.files.len() - 1
        })
    }
}

/// The types that the roots lead to, each named after the first element that has it.
fn name_types(schema: &Schema) -> (Vec<TypeId>, FxHashMap<TypeId, String>) {
    let mut namer = Namer::default();
    let mut names = FxHashMap::default();
    names.insert(Schema::DOCUMENT, namer.name("_document"));
    let mut order = vec![Schema::DOCUMENT];
    let mut done = 0;
    while let Some(&id) = order.get(done) {
        for child in &schema[id].children {
            names.entry(child.type_id).or_insert_with(|| {
                order.push(child.type_id);
                namer.name(&child.name.local)
            });
        }
        done += 1;
    }
    order.rotate_left(1);
    (order, names)
}

/// Whether a schema can have this target namespace.
fn is_target(namespace: &str) -> bool {
    ![XML_NAMESPACE, XSI_NAMESPACE].contains(&namespace) && !namespace.contains(char::is_whitespace)
}

/// A validator obeys `xsi:type` and `xsi:nil` wherever it looks, and the graph does not know their values.
fn overrides_type(element: &ElementType) -> bool {
    ["type", "nil"].iter().any(|local| element.admits_attribute(&Name::new(XSI_NAMESPACE, local)))
}

fn listed_name(name: &Name) -> String {
    let namespace = (!name.namespace.is_empty()).then(|| attribute("namespace", &name.namespace));
    attribute("name", &name.local) + &namespace.unwrap_or_default()
}

fn attribute_corrections(declared: &AttributeUse) -> String {
    let value = declared.value_type.map(|value_type| attribute("sw:value", &value_type.to_string()));
    value.unwrap_or_default() + if declared.is_id { " sw:id=\"true\"" } else { "" }
}

/// An `sw:` attribute, with its value spelled as in `design.json`.
fn correction(name: &str, value: &impl Serialize) -> String {
    let json = serde_json::json!(value);
    attribute(&format!("sw:{name}"), &json.as_str().map_or_else(|| json.to_string(), str::to_owned))
}

fn nest(open: &str, lines: Vec<String>, close: &str) -> Vec<String> {
    let inner = lines.into_iter().map(|line| format!("  {line}"));
    [open.to_owned()].into_iter().chain(inner).chain([close.to_owned()]).collect()
}

/// `nillable` itself is written wherever a document may have `xsi:nil`, so that the document stays valid.
fn nil_correction(child: &Child) -> &'static str {
    if child.nillable { " sw:nillable=\"true\"" } else { "" }
}
