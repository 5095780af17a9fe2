//! Random schemas, and their text as a DTD or an XSD.

use crate::random::Random;

pub const TARGET: &str = "urn:one";
pub const FOREIGN: &str = "urn:two";
pub const XML: &str = "http://www.w3.org/XML/1998/namespace";

/// Some are keywords of SQL or XPath, alike but for case, or the names of our own columns.
const NAMES: [&str; 14] =
    ["a", "b", "c", "d", "e", "order", "A", "value", "x-y", "é", "div", "xml_id", "f", "text"];
const ATTRIBUTES: [&str; 6] = ["k", "n", "a", "value", "group", "x.y"];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Language {
    Dtd,
    Xsd,
    /// The schema guides the documents and is not shown.
    Inferred,
}

/// The first element is the root. A child that is not a later element is optional, so documents end.
pub struct Grammar {
    pub language: Language,
    pub elements: Vec<Element>,
    target: &'static str,
}

pub struct Element {
    pub name: Name,
    pub content: Content,
    pub attributes: Vec<Attribute>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Name {
    pub namespace: &'static str,
    pub local: &'static str,
}

pub enum Content {
    Empty,
    Value(Values),
    Sequence(Vec<Particle>),
    Mixed(Vec<usize>),
    Any,
}

/// A choice of elements, with the DTD's sign for how often.
pub struct Particle {
    pub choices: Vec<usize>,
    pub occurs: &'static str,
}

pub struct Attribute {
    pub name: Name,
    pub values: Values,
    pub required: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Values {
    Words,
    Integer,
    Price,
    Decimal,
    Boolean,
    Date,
    Language,
    Id,
}

impl Grammar {
    pub fn new(random: &mut Random) -> Self {
        let language = random.pick(&[Language::Dtd, Language::Xsd, Language::Inferred]);
        let target = if language != Language::Dtd && random.percent(50) { TARGET } else { "" };
        let mut locals = NAMES;
        random.shuffle(&mut locals);
        let count = 4 + random.below(7);
        let name = |index: usize| {
            let reused = language != Language::Dtd && random.percent(25);
            let namespace = if index == 0 || random.percent(75) { target } else { "" };
            Name { namespace, local: locals[if reused { random.below(index + 1) } else { index }] }
        };
        let names: Vec<Name> = (0..count).map(name).collect();
        let recursion = random.pick(&[0, 0, 15, 30]);
        let element = |index: usize| Element {
            name: names[index],
            content: content(random, &names, index, recursion),
            attributes: attributes(random, language, target),
        };
        Self { language, elements: (0..count).map(element).collect(), target }
    }

    /// Whether the schema alone shows which element is the root. A DTD does so if nothing contains it.
    pub fn tells_root(&self) -> bool {
        let holds_root = |element: &Element| match &element.content {
            Content::Sequence(particles) => particles.iter().any(|particle| particle.choices.contains(&0)),
            Content::Mixed(choices) => choices.contains(&0),
            _ => false,
        };
        self.language == Language::Xsd
            || (self.language == Language::Dtd && !self.elements.iter().any(holds_root))
    }

    /// The name and text of the schema's file.
    pub fn file(&self) -> Option<(&'static str, String)> {
        match self.language {
            Language::Dtd => {
                Some(("schema.dtd", self.elements.iter().map(|e| self.declaration(e)).collect()))
            }
            Language::Xsd => Some(("schema.xsd", self.xsd())),
            Language::Inferred => None,
        }
    }

    fn declaration(&self, element: &Element) -> String {
        let names = |choices: &[usize]| -> String {
            choices.iter().map(|&child| self.elements[child].name.local).collect::<Vec<_>>().join("|")
        };
        let model = match &element.content {
            Content::Empty => "EMPTY".into(),
            Content::Any => "ANY".into(),
            Content::Value(_) => "(#PCDATA)".into(),
            Content::Mixed(choices) => format!("(#PCDATA|{})*", names(choices)),
            Content::Sequence(particles) => {
                let parts: Vec<_> =
                    particles.iter().map(|p| format!("({}){}", names(&p.choices), p.occurs)).collect();
                format!("({})", parts.join(","))
            }
        };
        let mut text = format!("<!ELEMENT {} {model}>\n", element.name.local);
        for Attribute { name, values, required } in &element.attributes {
            let prefix = if name.namespace == XML { "xml:" } else { "" };
            let kind = if *values == Values::Id { "ID" } else { "CDATA" };
            let default = if *required { "#REQUIRED" } else { "#IMPLIED" };
            text += &format!("<!ATTLIST {} {prefix}{} {kind} {default}>\n", element.name.local, name.local);
        }
        text
    }

    fn xsd(&self) -> String {
        let target = match self.target {
            "" => String::new(),
            target => format!(" xmlns='{target}' targetNamespace='{target}'"),
        };
        let types: String =
            self.elements.iter().enumerate().map(|(at, e)| self.complex_type(at, e)).collect();
        format!(
            "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'{target}>\n<xs:import namespace='{XML}'/>\n\
             <xs:element name='{}' type='t0'/>\n{types}</xs:schema>\n",
            self.elements[0].name.local
        )
    }

    fn complex_type(&self, index: usize, element: &Element) -> String {
        let form = |name: &Name| if name.namespace.is_empty() { "" } else { " form='qualified'" };
        let choice = |choices: &[usize], occurs: &str| {
            let child = |&child: &usize| {
                let name = &self.elements[child].name;
                format!("<xs:element name='{}' type='t{child}'{}/>", name.local, form(name))
            };
            let least = if matches!(occurs, "?" | "*") { " minOccurs='0'" } else { "" };
            let most = if matches!(occurs, "+" | "*") { " maxOccurs='unbounded'" } else { "" };
            format!("<xs:choice{least}{most}>{}</xs:choice>", choices.iter().map(child).collect::<String>())
        };
        let attribute = |Attribute { name, values, required }: &Attribute| {
            let usage = if *required { " use='required'" } else { "" };
            match name.namespace {
                XML => format!("<xs:attribute ref='xml:lang'{usage}/>"),
                _ => format!(
                    "<xs:attribute name='{}' type='{}'{}{usage}/>",
                    name.local,
                    values.xsd(),
                    form(name)
                ),
            }
        };
        let attributes: String = element.attributes.iter().map(attribute).collect();
        let body = match &element.content {
            Content::Empty => attributes,
            Content::Value(values) => format!(
                "<xs:simpleContent><xs:extension base='{}'>{attributes}</xs:extension></xs:simpleContent>",
                values.xsd()
            ),
            Content::Mixed(choices) => choice(choices, "*") + &attributes,
            Content::Sequence(particles) => {
                let parts: String = particles.iter().map(|p| choice(&p.choices, p.occurs)).collect();
                format!("<xs:sequence>{parts}</xs:sequence>{attributes}")
            }
            Content::Any => format!(
                "<xs:sequence><xs:any processContents='lax' minOccurs='0' maxOccurs='unbounded'/></xs:sequence>\
                 {attributes}<xs:anyAttribute processContents='skip'/>"
            ),
        };
        let mixed = matches!(element.content, Content::Mixed(_) | Content::Any);
        format!("<xs:complexType name='t{index}' mixed='{mixed}'>{body}</xs:complexType>\n")
    }
}

impl Values {
    fn random(random: &mut Random) -> Self {
        use Values::*;
        random.pick(&[Words, Words, Words, Integer, Integer, Integer, Price, Decimal, Boolean, Date])
    }

    fn xsd(self) -> &'static str {
        match self {
            Self::Words | Self::Language | Self::Id => "xs:string",
            Self::Integer => "xs:integer",
            Self::Price | Self::Decimal => "xs:decimal",
            Self::Boolean => "xs:boolean",
            Self::Date => "xs:date",
        }
    }
}

fn content(random: &mut Random, names: &[Name], index: usize, recursion: usize) -> Content {
    let later = names.len() - index - 1;
    if index > 0 && (later == 0 || random.percent(100 * index / names.len())) {
        return match random.below(12) {
            0 | 1 => Content::Empty,
            2 => Content::Any,
            _ => Content::Value(Values::random(random)),
        };
    }
    // Within one content model a name has one type.
    let mut used: Vec<usize> = Vec::new();
    let mut choices = |random: &mut Random, count: usize| {
        let mut found = Vec::new();
        for _ in 0..count {
            let child = if random.percent(recursion) {
                random.below(index + 1)
            } else {
                index + 1 + random.below(later)
            };
            let child = used.iter().copied().find(|&known| names[known] == names[child]).unwrap_or(child);
            if !found.contains(&child) && (!used.contains(&child) || random.percent(20)) {
                found.push(child);
                used.push(child);
            }
        }
        found
    };
    if index > 0 && random.percent(20) {
        return Content::Mixed(choices(random, 3));
    }
    let particle = |_| {
        let count = random.pick(&[1, 1, 1, 2, 3]);
        let choices = choices(random, count);
        let recurs = choices.iter().any(|&child| child <= index);
        let occurs = random.pick(if recurs { &["?", "*"][..] } else { &["", "", "?", "?", "*", "+"] });
        (!choices.is_empty()).then_some(Particle { choices, occurs })
    };
    Content::Sequence((0..2 + index % 3).filter_map(particle).collect())
}

fn attributes(random: &mut Random, language: Language, target: &'static str) -> Vec<Attribute> {
    let mut found = Vec::new();
    for local in ATTRIBUTES {
        if random.percent(14) {
            let name = Name { namespace: if random.percent(25) { target } else { "" }, local };
            found.push(Attribute { name, values: Values::random(random), required: random.percent(40) });
        }
    }
    if random.percent(12) {
        found.push(Attribute {
            name: Name { namespace: XML, local: "lang" },
            values: Values::Language,
            required: false,
        });
    }
    if language == Language::Dtd && random.percent(30) {
        found.push(Attribute {
            name: Name { namespace: "", local: "id" },
            values: Values::Id,
            required: random.percent(50),
        });
    }
    found
}
