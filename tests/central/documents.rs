//! Random documents for a grammar.
//!
//! White space that stands alone between children is written only where every reading of the rule calls it
//! indentation: in element content, and not under a wildcard.

use crate::grammar::{Content, Element, FOREIGN, Grammar, Language, Name, TARGET, Values, XML};
use crate::random::Random;

const PREFIXES: [&str; 4] = ["", "p", "q", "r"];

/// An `odd` document has more repeats, and values in unusual spellings.
pub fn document(random: &mut Random, grammar: &Grammar, odd: bool) -> String {
    let (budget, indents) = (8 + random.below(30), random.percent(40));
    let mut writer =
        Writer { random, grammar, odd, indents, budget, ids: 0, scope: Vec::new(), text: String::new() };
    writer.aside(15);
    writer.element(&grammar.elements[0], 0, false);
    writer.aside(15);
    writer.text
}

struct Writer<'a> {
    random: &'a mut Random,
    grammar: &'a Grammar,
    odd: bool,
    indents: bool,
    /// When so many elements are written, only what is required follows.
    budget: usize,
    ids: usize,
    /// Prefix and namespace, outermost first.
    scope: Vec<(&'static str, &'static str)>,
    text: String,
}

impl Writer<'_> {
    fn element(&mut self, element: &Element, depth: usize, is_wild: bool) {
        // At any depth under a lax wildcard, an element with the root's name would have to be valid as the root.
        if is_wild && self.grammar.language == Language::Xsd && element.name == self.grammar.elements[0].name
        {
            return;
        }
        self.budget = self.budget.saturating_sub(1);
        let (grammar, outer) = (self.grammar, self.scope.len());
        let tag = self.start_tag(element);
        match &element.content {
            Content::Empty => {}
            Content::Value(values) => self.split_value(*values),
            Content::Sequence(particles) => {
                let mut children = Vec::new();
                for particle in particles {
                    let most =
                        if matches!(particle.occurs, "*" | "+") { 3 + 2 * usize::from(self.odd) } else { 1 };
                    let least = usize::from(
                        matches!(particle.occurs, "" | "+") || (depth == 0 && self.random.percent(70)),
                    );
                    let count = self.count(most, depth).max(least);
                    children.extend((0..count).map(|_| self.random.pick(&particle.choices)));
                }
                // The schema graph does not check order, so it has to keep any.
                if self.random.percent(10) {
                    self.random.shuffle(&mut children);
                }
                let has_namesake_with_text = grammar.language == Language::Inferred
                    && grammar.elements.iter().any(|other| {
                        matches!(other.content, Content::Any)
                            || (other.name == element.name && !matches!(other.content, Content::Sequence(_)))
                    });
                let gap = if self.indents && !is_wild && !has_namesake_with_text { "\n " } else { "" };
                for &child in &children {
                    self.text += gap;
                    self.aside(5);
                    self.element(&grammar.elements[child], depth + 1, is_wild);
                    self.text += gap;
                }
                self.aside(4);
            }
            Content::Mixed(choices) => self.mixed(depth, &mut |writer| {
                let child = writer.random.pick(choices);
                writer.element(&grammar.elements[child], depth + 1, is_wild)
            }),
            Content::Any => self.mixed(depth, &mut |writer| writer.wild_child(depth + 1)),
        }
        self.text += &format!("</{tag}>");
        self.scope.truncate(outer);
    }

    fn wild_child(&mut self, depth: usize) {
        let grammar = self.grammar;
        let declared = &grammar.elements[1 + self.random.below(grammar.elements.len() - 1)];
        let name = Name {
            namespace: self.random.pick(&["", TARGET, FOREIGN]),
            local: self.random.pick(&["a", "w"]),
        };
        let free = Element { name, content: Content::Any, attributes: Vec::new() };
        let child =
            if grammar.language == Language::Dtd || self.random.percent(30) { declared } else { &free };
        self.element(child, depth, true);
    }

    fn count(&mut self, most: usize, depth: usize) -> usize {
        if self.budget == 0 || depth > 5 { 0 } else { self.random.below(most + 2).min(most) }
    }

    fn mixed(&mut self, depth: usize, child: &mut dyn FnMut(&mut Self)) {
        let mut has_words = false;
        for remaining in (0..=self.count(3, depth).saturating_sub(self.random.below(2))).rev() {
            if self.random.percent(55) {
                self.text += if has_words && self.random.percent(30) {
                    " "
                } else {
                    self.random.pick(&["x", "to be ", "7", " y"])
                };
                has_words = true;
            }
            self.aside(8);
            if remaining > 0 {
                child(self);
            }
        }
    }

    fn split_value(&mut self, values: Values) {
        let value = self.value(values);
        let cut = value.char_indices().nth(self.random.below(3)).map_or(value.len(), |(at, _)| at);
        self.text += &escape(&value[..cut]);
        if value.is_empty() || !value.trim().is_empty() {
            self.aside(6);
        }
        let rest = &value[cut..];
        let is_section = self.random.percent(5) && !rest.is_empty() && !rest.contains('\r');
        self.text += &if is_section { format!("<![CDATA[{rest}]]>") } else { escape(rest) };
    }

    fn aside(&mut self, chance: usize) {
        while self.random.percent(chance) {
            self.text +=
                self.random.pick(&["<!--note-->", "<!--7-->", "<!---->", "<?a x?>", "<?go?>", "<?go 2?>"]);
        }
    }

    fn value(&mut self, values: Values) -> String {
        let (usual, odd): (&[&str], &[&str]) = match values {
            Values::Words => (
                &["x", "y", "to be", "X", "7", "Été", "i1 i2", "x'y"],
                &["", " ", " x  y ", "a<b&\"c", "1e2", "x\ny\t\r", "%_", "ßİ𝄞", "NaN", "-", "2.0", "{0}"],
            ),
            Values::Integer => (
                &["1", "2", "3", "7", "10", "-4", "0"],
                &["007", " 4 ", "", "+7", "-0", "1.50", "x", "9007199254740993"],
            ),
            Values::Price => (&["1.50", "2.00", "0.25", "-7.10"], &["1.5", "2", ".50", "", " 2.00", "-0.00"]),
            Values::Decimal => (&["1.5", "2", "0.125", "10.1"], &["1.50", "2.", "0.00001", "", "1e1"]),
            Values::Boolean => (&["true", "false"], &["1", "0", " true ", ""]),
            Values::Date => (&["2024-02-29", "1999-12-31"], &["2024-02-29Z", "2024", ""]),
            Values::Language => (&["en", "en-GB", "de"], &["EN", ""]),
            Values::Id => {
                self.ids += 1;
                return format!("i{}", self.ids);
            }
        };
        let is_odd = self.random.percent(if self.odd { 35 } else { 2 });
        self.random.pick(if is_odd { odd } else { usual }).into()
    }

    /// Gives the element's name as written.
    fn start_tag(&mut self, element: &Element) -> String {
        let (outer, has_namespaces) = (self.scope.len(), self.grammar.language != Language::Dtd);
        if has_namespaces && self.random.percent(8) {
            self.scope.push((self.random.pick(&PREFIXES[1..]), self.random.pick(&[TARGET, FOREIGN])));
        }
        let mut values = Vec::new();
        for attribute in &element.attributes {
            if attribute.required || self.random.percent(60) {
                values.push((attribute.name, self.value(attribute.values)));
            }
        }
        if has_namespaces && matches!(element.content, Content::Any) && self.random.percent(40) {
            let name =
                Name { namespace: self.random.pick(&["", FOREIGN]), local: self.random.pick(&["u", "w"]) };
            values.push((name, self.value(Values::Integer)));
        }
        self.random.shuffle(&mut values);
        let mut taken: Vec<&str> = self.scope[outer..].iter().map(|(prefix, _)| *prefix).collect();
        let tag = self.written(element.name, false, &mut taken);
        self.text += &format!("<{tag}");
        for (name, value) in values {
            let name = self.written(name, true, &mut taken);
            self.text += &format!(" {name}=\"{}\"", escape(&value));
        }
        for (prefix, namespace) in &self.scope[outer..] {
            self.text +=
                &format!(" xmlns{}{prefix}=\"{namespace}\"", if prefix.is_empty() { "" } else { ":" });
        }
        self.text.push('>');
        tag
    }

    /// The prefixes in `taken` must keep their meaning in this tag.
    fn written(&mut self, name: Name, is_attribute: bool, taken: &mut Vec<&'static str>) -> String {
        let meaning =
            |prefix: &str| self.scope.iter().rfind(|(known, _)| *known == prefix).map_or("", |found| found.1);
        let usable = match (name.namespace, is_attribute) {
            (XML, _) => return format!("xml:{}", name.local),
            ("", true) => return name.local.into(),
            ("", false) => &PREFIXES[..1],
            _ => &PREFIXES[usize::from(is_attribute)..],
        };
        let bound: Vec<&str> =
            usable.iter().copied().filter(|prefix| meaning(prefix) == name.namespace).collect();
        let prefix = self.random.any(&bound).unwrap_or_else(|| {
            let free: Vec<&str> = usable.iter().copied().filter(|prefix| !taken.contains(prefix)).collect();
            let prefix = self.random.any(&free).unwrap_or("s");
            self.scope.push((prefix, name.namespace));
            prefix
        });
        taken.push(prefix);
        if prefix.is_empty() { name.local.into() } else { format!("{prefix}:{}", name.local) }
    }
}

fn escape(text: &str) -> String {
    let escaped = |c: char| if "<&\"\t\n\r".contains(c) { format!("&#{};", u32::from(c)) } else { c.into() };
    text.chars().map(escaped).collect()
}
