//! Converts the annotating attributes of an XSD into annotations of the schema paths that their declarations apply to.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::discriminant;

use super::ResolvedAnnotation;
use super::declarations::declarations;
use crate::error::Notice;
use crate::mapping::{Namer, NodePath, Numbering, SchemaPaths, Scheme};
use crate::schema::{Declared, Directive, InlineAnnotation, ValueType, Vocabulary};
use crate::workload::{Annotation, Store};
use crate::xpath::{Expr, Path, Start};

/// Returns the annotations, and a warning for each attribute that cannot be fully honoured.
pub fn resolve_marks(declared: &[Declared], paths: &SchemaPaths) -> (Vec<ResolvedAnnotation>, Vec<Notice>) {
    let mut reader = Reader { paths, resolved: Vec::new(), warnings: Vec::new() };
    for part in declared.iter().filter(|part| !part.annotations.is_empty()) {
        let mut unused: BTreeSet<usize> = (0..part.annotations.len()).collect();
        let mut by_node: BTreeMap<NodePath, BTreeSet<usize>> = BTreeMap::new();
        for (node, declaration) in declarations(part, paths) {
            declaration.annotations.iter().flatten().for_each(|mark| _ = unused.remove(mark));
            by_node.entry(node).or_default().extend(in_force(&declaration.annotations, &part.annotations));
        }
        for (node, marks) in by_node {
            reader.read(node, &marks.into_iter().map(|mark| &part.annotations[mark]).collect::<Vec<_>>());
        }
        for mark in unused {
            let remedy = "put it on a declaration that the documents or the queries use";
            reader.warn(&part.annotations[mark], "has no effect: it is on no path that is in use", remedy);
        }
    }
    (reader.resolved, reader.warnings)
}

/// The marks that apply. `levels` has those of the reference, the declaration and the types, nearest first, and a
/// nearer mark hides a farther one about the same setting.
fn in_force(levels: &[Vec<usize>], marks: &[InlineAnnotation]) -> Vec<usize> {
    let mut kept: Vec<usize> = Vec::new();
    for level in levels {
        let is_open = |&mark: &usize| {
            !kept.iter().any(|&nearer| hides(&marks[nearer].directive, &marks[mark].directive))
        };
        let open: Vec<usize> = level.iter().copied().filter(is_open).collect();
        kept.extend(open);
    }
    kept
}

fn hides(nearer: &Directive, farther: &Directive) -> bool {
    use Directive::{AlsoStore, Column, Name, NotStore, Redundant, Store, Table};
    let is_inout = |word: &str| matches!(word, "inline" | "outline");
    match (nearer, farther) {
        (NotStore(refused), Store(word) | AlsoStore(word)) => refused == word,
        (Store("inline"), Table(_)) | (Table(_), Store("inline")) => true,
        (Store(near), Store(far)) => is_inout(near) == is_inout(far),
        (Store(near), AlsoStore(far)) | (AlsoStore(near), Store(far)) => near == far,
        (Store(near), Redundant(_)) => !is_inout(near),
        (Name(_), Table(_) | Column(_)) | (Table(_) | Column(_), Name(_)) => true,
        (NotStore(_), _) => false,
        _ => discriminant(nearer) == discriminant(farther),
    }
}

struct Reader<'a> {
    paths: &'a SchemaPaths,
    resolved: Vec<ResolvedAnnotation>,
    warnings: Vec<Notice>,
}

impl Reader<'_> {
    /// Each mark becomes a separate annotation, so that an error can point at its attribute.
    fn read(&mut self, node: NodePath, marks: &[&InlineAnnotation]) {
        let has = |meaning: Directive| marks.iter().any(|mark| mark.directive == meaning);
        let (is_redundant, path) = (has(Directive::Redundant(true)), &self.paths[node.path]);
        let is_text = has(Directive::Store("clob")) && !is_redundant && node.attribute.is_none();
        let has_table = node.attribute.is_none()
            && !has(Directive::Store("inline"))
            && (has(Directive::Store("outline"))
                || path.occurs.repeats()
                || self.paths.needs_rows(node.path));
        let has_column = is_text || node.attribute.is_some() || path.text.is_some();
        let first = self.resolved.len();
        for mark in marks {
            let mut annotation = blank(mark);
            // UserMap forbids `INOUT` on XML text. In XCacheDB and ShreX it says where the text is stored.
            let is_placing_text =
                is_text && matches!(mark.vocabulary, Vocabulary::XCacheDb | Vocabulary::ShreX);
            match &mark.directive {
                Directive::NotStore(_)
                | Directive::Numbering(None)
                | Directive::Final(false)
                | Directive::Redundant(_) => {
                    continue;
                }
                // On an attribute, a CLOB is simply a text column.
                Directive::Store("clob") if node.attribute.is_some() => {
                    annotation.value_type = Some(ValueType::Text)
                }
                Directive::Store("inline") if is_placing_text && !path.occurs.repeats() => continue,
                Directive::Store("outline") if is_placing_text => {
                    let is_named = |mark: &&InlineAnnotation| {
                        matches!(mark.directive, Directive::Table(_) | Directive::Name(_))
                    };
                    if marks.iter().any(is_named) {
                        continue;
                    }
                    annotation.table = Some(Namer::default().name([vec![&*path.name.local]]).to_string());
                }
                Directive::Store(word) | Directive::AlsoStore(word) => {
                    let store = store(word);
                    let is_second = is_redundant || matches!(mark.directive, Directive::AlsoStore(_));
                    (annotation.store, annotation.redundant) =
                        (store, is_second && matches!(store, Some(Store::Fixed(_))));
                }
                Directive::Numbering(Some(word)) => {
                    annotation.numbering =
                        Numbering::NAMES.iter().find(|(name, _)| name == word).map(|named| named.1);
                }
                Directive::Table(name) => annotation.table = Some(name.clone()),
                Directive::Name(name) if has_table => annotation.table = Some(name.clone()),
                Directive::Name(_) | Directive::Column(_) | Directive::Type(..) if !has_column => {
                    let what = format!("has no effect: {} has no column of its own", path.display);
                    self.warn(mark, &what, "annotate its children, or give it a table and name that");
                    continue;
                }
                Directive::Name(name) | Directive::Column(name) => annotation.column = Some(name.clone()),
                Directive::Type(ValueType::Text, _) if is_text => continue,
                Directive::Type(value_type, is_sized) => {
                    annotation.value_type = Some(*value_type);
                    if *is_sized {
                        let remedy = "add a constraint to the table if you need one";
                        self.warn(
                            mark,
                            "gives the type but no limit: a column holds every valid value",
                            remedy,
                        );
                    }
                }
                Directive::Final(true) => annotation.is_final = true,
            }
            let is_about_element = annotation.is_inline() == Some(false)
                || annotation.numbering.is_some()
                || matches!(annotation.store, Some(Store::Fixed(_)));
            if node.attribute.is_some() && is_about_element {
                let what = "has no effect on an attribute, which is always stored with its element";
                self.warn(mark, what, "annotate the element");
            } else {
                self.resolved.push(ResolvedAnnotation { node, annotation });
            }
        }
        let has_no_effect =
            is_redundant && !self.resolved[first..].iter().any(|resolved| resolved.annotation.redundant);
        for mark in marks.iter().filter(|mark| has_no_effect && mark.directive == Directive::Redundant(true))
        {
            self.warn(
                mark,
                "has no effect: nothing here asks for a second storage",
                "add a strategy or `clob`",
            );
        }
    }

    /// Warns once per attribute, however many schema paths it applies to.
    fn warn(&mut self, mark: &InlineAnnotation, what: &str, remedy: &str) {
        if self.warnings.iter().all(|known| known.location.as_ref() != Some(&mark.location)) {
            let notice = Notice::new(format!("{} {what}", mark.text));
            self.warnings.push(notice.at(mark.location.clone()).remedy(remedy));
        }
    }
}

fn store(word: &str) -> Option<Store> {
    match word {
        "inline" => Some(Store::Inline),
        "outline" => Some(Store::Outline),
        _ => Scheme::named(word).map(Store::Fixed),
    }
}

/// An annotation without settings. Its XPath is never evaluated, because its target is already known.
fn blank(mark: &InlineAnnotation) -> Annotation {
    Annotation {
        text: mark.text.clone(),
        path: Expr::Path(Path { start: Start::Context, steps: Vec::new() }),
        store: None,
        redundant: false,
        numbering: None,
        table: None,
        column: None,
        value_type: None,
        is_final: false,
        location: mark.location.clone(),
    }
}
