//! Writes the strictest XML Schema that all the profiled documents satisfy.
//!
//! Every complex type lies in the main file. An element of another namespace is declared in a companion file,
//! inside a group, because a local declaration takes the namespace of its file.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use rustc_hash::FxHashMap;

use crate::error::Notice;
use crate::profile::{Link, PathId, PathProfile, Prefixes, Profile};
use crate::schema::{Namer, attribute, is_portable};
use crate::xml::{Name, XML_NAMESPACE, XSI_NAMESPACE};

const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";
const ESCAPED_IN_URIS: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');

pub struct InferredSchema {
    /// Names and contents, the main file first. They belong in one folder.
    pub files: Vec<(String, String)>,
    /// Roots that no XML Schema of this kind can declare.
    pub warnings: Vec<Notice>,
}

impl InferredSchema {
    /// What each file starts with.
    pub const HEADER: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
        <!-- Inferred by `advise profile`, which writes over a file that starts like this. -->\n";

    pub fn new(profile: &Profile, file_name: &str) -> Self {
        let all_roots = profile[Profile::DOCUMENT].children.iter().map(|link| link.path);
        let (roots, left_out): (Vec<PathId>, Vec<PathId>) =
            all_roots.partition(|&root| is_declarable(&profile[root]));
        let target = roots.first().map_or("", |&root| &profile[root].name.namespace);
        let mut writer = Writer {
            profile,
            target,
            prefixes: Prefixes::new(profile),
            bodies: BTreeMap::from([(target, String::new())]),
            type_names: FxHashMap::default(),
            pending: Vec::new(),
            groups: FxHashMap::default(),
            namer: Namer::default(),
        };
        for &root in &roots {
            let element = format!("  <xs:element{}/>\n", writer.declaration(root));
            writer.write(&profile[root].name.namespace, &element);
        }
        let mut done = 0;
        while let Some(&path) = writer.pending.get(done) {
            let definition = writer.complex_type(path);
            writer.write(target, &definition);
            done += 1;
        }
        let warn = |what: String| Notice::new(format!("the inferred schema does not declare {what}"));
        let mut warnings: Vec<Notice> = (left_out.iter())
            .map(|&root| format!("the root <{}>, for its name, namespace or xsi:type", profile[root].name))
            .map(warn)
            .collect();
        warnings.extend(
            profile[Profile::DOCUMENT].overflowed.then(|| warn("every root: there are too many".into())),
        );
        Self { files: writer.finish(file_name), warnings }
    }
}

struct Writer<'a> {
    profile: &'a Profile,
    target: &'a str,
    prefixes: Prefixes,
    /// By namespace.
    bodies: BTreeMap<&'a str, String>,
    type_names: FxHashMap<PathId, String>,
    /// The paths whose types are named, in that order.
    pending: Vec<PathId>,
    groups: FxHashMap<(&'a str, String), String>,
    namer: Namer,
}

impl<'a> Writer<'a> {
    fn write(&mut self, namespace: &'a str, text: &str) {
        self.bodies.entry(namespace).or_default().push_str(text);
    }

    /// The prefix `xs` is taken in these files.
    fn qualified(&self, namespace: &str, local: &str) -> String {
        let name = self.prefixes.spell(&Name::new(namespace, local));
        if name.starts_with("xs:") || name.starts_with('_') && !namespace.is_empty() {
            format!("_{name}")
        } else {
            name
        }
    }

    fn finish(self, file_name: &str) -> Vec<(String, String)> {
        let stem = file_name.strip_suffix(".xsd").unwrap_or(file_name);
        let others = self.bodies.keys().copied().filter(|&namespace| namespace != self.target);
        let mut namer = Namer::default();
        let companions = others.map(|namespace| {
            let word = if namespace.is_empty() { "plain".into() } else { self.prefix(namespace) };
            (namespace, format!("{stem}.{}.xsd", namer.name(&word)))
        });
        let files: Vec<(&str, String)> =
            [(self.target, file_name.to_owned())].into_iter().chain(companions).collect();
        let named = |name: &str, namespace: &str| {
            if namespace.is_empty() { String::new() } else { attribute(name, namespace) }
        };
        let text = |(file_namespace, name): &(&str, String)| {
            let imported = if *file_namespace == self.target { &files[1..] } else { &files[..1] };
            let mut text = format!("{}<xs:schema xmlns:xs=\"{XSD_NAMESPACE}\"", InferredSchema::HEADER);
            for namespace in imported.iter().map(|(namespace, _)| namespace).chain([file_namespace]) {
                if !namespace.is_empty() {
                    text += &format!(
                        "\n   {}",
                        attribute(&format!("xmlns:{}", self.prefix(namespace)), namespace)
                    );
                }
            }
            text += &format!(
                "\n   {} elementFormDefault=\"qualified\">\n",
                named("targetNamespace", file_namespace)
            );
            for (namespace, file) in imported {
                let location =
                    attribute("schemaLocation", &utf8_percent_encode(file, ESCAPED_IN_URIS).to_string());
                text += &format!("  <xs:import{}{location}/>\n", named("namespace", namespace));
            }
            (name.clone(), format!("{text}{}</xs:schema>\n", self.bodies[file_namespace]))
        };
        files.iter().map(text).collect()
    }

    fn prefix(&self, namespace: &str) -> String {
        self.qualified(namespace, "").trim_end_matches(':').to_owned()
    }

    fn declaration(&mut self, path: PathId) -> String {
        let seen = &self.profile[path];
        let is_simple =
            seen.children.is_empty() && !seen.overflowed && declarable_attributes(seen).next().is_none();
        let type_name = if is_simple {
            format!("xs:{}", seen.text.xsd_type())
        } else {
            let name = self.type_names.entry(path).or_insert_with(|| {
                self.pending.push(path);
                self.namer.name(&seen.name.local)
            });
            let name = name.clone();
            self.qualified(self.target, &name)
        };
        let is_nillable = seen.attribute(&Name::new(XSI_NAMESPACE, "nil")).is_some();
        attribute("name", &seen.name.local)
            + &attribute("type", &type_name)
            + if is_nillable { " nillable=\"true\"" } else { "" }
    }

    fn complex_type(&mut self, path: PathId) -> String {
        let (profile, seen) = (self.profile, &self.profile[path]);
        let mut head = attribute("name", &self.type_names[&path]);
        let mut lines = Vec::new();
        if seen.overflowed || !seen.children.iter().all(|link| is_declarable(&profile[link.path])) {
            let any = r#"<xs:any processContents="skip" minOccurs="0" maxOccurs="unbounded"/>"#;
            lines = nest("xs:sequence", "", vec![any.to_owned()]);
        } else if !seen.children.is_empty() {
            lines = self.content_model(seen);
        }
        if lines.is_empty() && seen.text.widest() > 0 {
            let base = attribute("base", &format!("xs:{}", seen.text.xsd_type()));
            lines = nest("xs:simpleContent", "", nest("xs:extension", &base, self.attributes(seen)));
        } else {
            head.extend(seen.holds_text.then_some(" mixed=\"true\""));
            lines.extend(self.attributes(seen));
        }
        nest("xs:complexType", &head, lines).iter().map(|line| format!("  {line}\n")).collect()
    }

    fn content_model(&mut self, seen: &'a PathProfile) -> Vec<String> {
        let fits_all = |link: &Link| {
            let namespace = &*self.profile[link.path].name.namespace;
            link.repeats.most() == 1 && (namespace.is_empty() || namespace == self.target)
        };
        // Children in running text come in any order and number, whatever a sample shows.
        let is_prose = seen.shapes.mixed() > 0;
        let (model, is_counted) = match (is_prose, seen.is_unordered) {
            (false, false) => ("xs:sequence", true),
            (false, true) if seen.children.iter().all(fits_all) => ("xs:all", true),
            _ => ("xs:choice", false),
        };
        let bounds = if is_counted { "" } else { r#" minOccurs="0" maxOccurs="unbounded""# };
        nest(model, bounds, seen.children.iter().map(|link| self.particle(link, is_counted)).collect())
    }

    fn particle(&mut self, link: &Link, is_counted: bool) -> String {
        let declaration = self.declaration(link.path);
        let mut bounds = String::new();
        bounds.extend((is_counted && link.repeats.least() == 0).then_some(" minOccurs=\"0\""));
        bounds.extend((is_counted && link.repeats.most() > 1).then_some(" maxOccurs=\"unbounded\""));
        let Name { namespace, local } = &self.profile[link.path].name;
        if **namespace == *self.target {
            return format!("<xs:element{declaration}{bounds}/>");
        } else if namespace.is_empty() {
            return format!("<xs:element{declaration} form=\"unqualified\"{bounds}/>");
        }
        let key = (&**namespace, declaration);
        let group = self.groups.get(&key).cloned().unwrap_or_else(|| {
            let name = self.namer.name(local);
            let element = format!("<xs:sequence><xs:element{}/></xs:sequence>", key.1);
            self.write(namespace, &format!("  <xs:group name=\"{name}\">\n    {element}\n  </xs:group>\n"));
            self.groups.insert(key, name.clone());
            name
        });
        format!("<xs:group ref=\"{}\"{bounds}/>", self.qualified(namespace, &group))
    }

    fn attributes(&self, seen: &PathProfile) -> Vec<String> {
        // An attribute may be everywhere only because a DTD gives it a default, which validators do not add.
        let may_require = self.profile.survey.documents_with_doctype == 0;
        let (mut lines, mut is_open) = (Vec::new(), seen.overflowed);
        for (name, values) in declarable_attributes(seen) {
            if name.namespace.is_empty() && is_portable(&name.local) {
                let usage =
                    if may_require && values.count() == seen.count { " use=\"required\"" } else { "" };
                let name = attribute("name", &name.local);
                lines.push(format!("<xs:attribute{name} type=\"xs:{}\"{usage}/>", values.xsd_type()));
            } else {
                is_open = true;
            }
        }
        lines.extend(is_open.then(|| r#"<xs:anyAttribute processContents="skip"/>"#.to_owned()));
        lines
    }
}

/// The attributes to declare. Those in the `xsi` namespace need no declaration.
fn declarable_attributes(seen: &PathProfile) -> impl Iterator<Item = &(Name, crate::profile::Values)> {
    seen.attributes.iter().filter(|(name, _)| &*name.namespace != XSI_NAMESPACE)
}

/// A validator looks up an `xsi:type` in the schema, and ours has other type names.
fn is_declarable(seen: &PathProfile) -> bool {
    let namespace = &*seen.name.namespace;
    is_portable(&seen.name.local)
        && ![XML_NAMESPACE, XSI_NAMESPACE, XSD_NAMESPACE].contains(&namespace)
        && !namespace.contains(char::is_whitespace)
        && seen.attribute(&Name::new(XSI_NAMESPACE, "type")).is_none()
}

fn nest(element: &str, attributes: &str, lines: Vec<String>) -> Vec<String> {
    let inner = lines.into_iter().map(|line| format!("  {line}"));
    [format!("<{element}{attributes}>")].into_iter().chain(inner).chain([format!("</{element}>")]).collect()
}
