//! Finds the flat types that each element may have, from the roots down.
//!
//! The type of an element is only queued where the element is met, so recursion and deep nesting of
//! elements cost no stack. Bases and groups are followed at once, to a bounded depth.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::annotations::AnnotationIndex;
use super::components::{Components, Item, SymbolSpace, Unit, units};
use super::flat_type::{ANYTHING, FlatChild, FlatType, FlatTypeId, NIL, UNDECLARED, distinct, widen};
use super::missing::{Missing, left_out};
use super::particles::derivation;
use super::simple::{ANY_TYPE, BUILT_IN, Simple, Type, built_in_names};
use super::{Files, Source, XSD_NAMESPACE, corrections, merge};
use crate::error::Notice;
use crate::schema::{Declared, Occurs, Schema, Target, TypedRoot, Wildcard};
use crate::xml::{Name, XSI_NAMESPACE};
use crate::{Error, Result};

pub struct Compiled {
    pub schema: Schema,
    pub declared: Declared,
    pub warnings: Vec<Notice>,
    /// Two files define one name differently, and one of the definitions was ignored.
    pub has_conflicts: bool,
    /// Something refers to a component that no file defines.
    pub lacks_components: bool,
    /// The error for a missing component that every likely root needs.
    pub needed: Option<Error>,
    /// The types that `xsi:type` may give to a root.
    pub type_names: Vec<Name>,
    /// The roots of the documents that only their type makes valid.
    pub typed_roots: Vec<TypedRoot>,
}

/// Compiles `files`. Each of the documents' `typed_roots` that has no global declaration is added as a root.
pub fn compile(files: &Files, typed_roots: &BTreeSet<TypedRoot>) -> Result<Compiled> {
    let documents = files.sources.iter().map(Source::parse).collect::<Result<Vec<_>>>()?;
    let units = units(files, &documents);
    let components = Components::new(files, &units)?;
    let generated = units.iter().find(|unit| unit.source.generated && files.given == [unit.file]);
    let annotations = AnnotationIndex::find(files, &documents)?;
    let missing = Missing::find(&components, &units);
    let type_names = if generated.is_some() { Vec::new() } else { type_names(&components, &missing) };
    let mut compiler = Compiler::new(&components, &annotations, &missing, &units, generated.is_some());
    let document = match generated {
        Some(unit) => compiler.stated_document(Item { node: unit.root, unit })?,
        None => compiler.document(files)?,
    };
    let is_undeclared = |root: &&TypedRoot| components.get(SymbolSpace::Element, root.name.clone()).is_none();
    let typed_roots: Vec<_> =
        typed_roots.iter().filter(|_| generated.is_none()).filter(is_undeclared).cloned().collect();
    compiler.add_typed_roots(document, &typed_roots, Item { node: units[0].root, unit: &units[0] })?;
    let unused = |error: &Error| error.clone().context("an unused import is missing").notice().clone();
    let mut warnings = components.conflicts.clone();
    warnings.extend(files.unsupplied().map(unused));
    let absent = |error: &Error| error.clone().context("going on without an include").notice().clone();
    warnings.extend(files.missing_includes.iter().map(|(_, error)| absent(error)));
    warnings.extend(missing.warnings());
    warnings.extend(units.iter().find_map(xsd_1_1_warning));
    let (schema, by_type) = merge::into_schema(&compiler.flat_types, &[document]);
    warnings.extend(annotations.warnings);
    Ok(Compiled {
        declared: Declared { annotations: annotations.annotations, schema: schema.clone(), by_type },
        schema,
        warnings,
        has_conflicts: !components.conflicts.is_empty(),
        lacks_components: !missing.is_empty(),
        needed: needed_by_roots(files, &components, &missing).cloned(),
        type_names,
        typed_roots,
    })
}

fn type_names<'a>(components: &Components<'a>, missing: &Missing<'a>) -> Vec<Name> {
    let usable = components.all.iter().filter(|(space, _, item)| {
        *space == SymbolSpace::Type && !item.is("abstract") && missing.needed_by(*item).is_none()
    });
    let built_in = built_in_names().map(|name| Name::new(XSD_NAMESPACE, name));
    usable.map(|(_, name, _)| name.clone()).chain(built_in).collect()
}

/// The error for a missing component that every likely root needs. The likely roots are the global elements in
/// the namespaces of the given files. If there are none, a missing include is blamed.
fn needed_by_roots<'e, 'a>(
    files: &'e Files,
    components: &Components<'a>,
    missing: &'e Missing<'a>,
) -> Option<&'e Error> {
    let is_given =
        |item: &Item| files.given.iter().any(|&file| files.sources[file].namespace == item.unit.namespace);
    let elements =
        components.all.iter().filter(|(space, ..)| *space == SymbolSpace::Element).map(|(.., item)| *item);
    let elements: Vec<Item> = elements.filter(|item| is_given(item) && !item.is("abstract")).collect();
    let include = files.missing_includes.first().filter(|_| elements.is_empty());
    missing.needed_by_all(&elements).or(include.map(|(_, error)| error))
}

/// Real schemas nest groups and derivations some ten deep; this many fit the stack of any thread.
pub const MAX_DERIVATION_DEPTH: usize = 200;
/// The limit on children and attributes copied from groups and bases. UBL takes some twenty thousand.
const MAX_WORK: usize = 20_000_000;

pub struct Compiler<'a> {
    pub components: &'a Components<'a>,
    pub annotations: &'a AnnotationIndex,
    pub missing: &'a Missing<'a>,
    /// The schema was generated from a graph, so nothing is added for `xsi:` attributes and wildcards.
    pub exact: bool,
    pub definitions: FxHashMap<Item<'a>, Rc<FlatType>>,
    pub simple_types: FxHashMap<Item<'a>, Simple<'a>>,
    /// The global elements that some content model names.
    pub referenced: FxHashSet<Item<'a>>,
    derived: FxHashMap<Type<'a>, Vec<Type<'a>>>,
    substitutes: FxHashMap<Item<'a>, Vec<Item<'a>>>,
    open_contents: FxHashMap<usize, Item<'a>>,
    families: FxHashMap<Type<'a>, Rc<[FlatTypeId]>>,
    ids: FxHashMap<Type<'a>, FlatTypeId>,
    flat_types: Vec<FlatType>,
    /// Types that are not yet flattened, each with an element that has it.
    queue: Vec<(FlatTypeId, Type<'a>, Item<'a>)>,
    open: Vec<Item<'a>>,
    work: usize,
}

impl<'a> Compiler<'a> {
    /// The flat types that an element of this declaration may have.
    pub fn flat_types_of(&mut self, element: Item<'a>) -> Result<Rc<[FlatTypeId]>> {
        let mut flat_types =
            self.declared_type(element).and_then(|declared| self.family(declared, element))?;
        let missing = self.missing;
        let alternatives = element.children().filter(|child| child.kind() == "alternative");
        for alternative in alternatives.filter(|&alternative| missing.needed_by(alternative).is_none()) {
            let family = self.family(self.type_of(alternative, "type")?.unwrap_or(ANY_TYPE), element)?;
            flat_types = distinct(flat_types.iter().chain(family.iter()).copied());
        }
        let is_nillable = if self.exact {
            corrections::value(element, "nillable") == Some("true")
        } else {
            element.is("nillable")
        };
        if is_nillable {
            flat_types = flat_types.iter().copied().chain([NIL]).collect();
        }
        self.charge(element, flat_types.len() / 16)?;
        Ok(flat_types)
    }

    /// The substitution group of `head`, without its abstract members.
    pub fn substitutes(&mut self, head: Item<'a>) -> Result<Vec<Item<'a>>> {
        let mut all =
            breadth_first(head, |item| Ok(self.substitutes.get(&item).cloned().unwrap_or_default()))?;
        self.charge(head, all.len())?;
        all.retain(|member| !member.is("abstract"));
        Ok(all)
    }

    pub fn default_open_content(&self, item: Item<'a>) -> Option<Item<'a>> {
        self.open_contents.get(&item.unit.file).copied()
    }

    /// Runs `work` on the definition `item`, and refuses a circular or too deeply nested definition.
    pub fn inside<T>(&mut self, item: Item<'a>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.open.contains(&item) {
            let name = item.value("name").unwrap_or(item.kind());
            return Err(item.error(format!("`{name}` is defined in terms of itself")));
        }
        if self.open.len() == MAX_DERIVATION_DEPTH {
            return Err(
                item.error(format!("groups and base types are nested more than {MAX_DERIVATION_DEPTH} deep"))
            );
        }
        self.open.push(item);
        let result = work(self);
        self.open.pop();
        result
    }

    pub fn combine(
        &mut self,
        at: Item<'a>,
        parts: &[Rc<FlatType>],
        how: fn(&[&FlatType]) -> FlatType,
    ) -> Result<FlatType> {
        self.charge(at, parts.iter().map(|part| part.size()).sum())?;
        Ok(how(&parts.iter().map(Rc::as_ref).collect::<Vec<_>>()))
    }

    pub fn charge(&mut self, at: Item<'a>, work: usize) -> Result<()> {
        self.work += work;
        if self.work > MAX_WORK {
            let message =
                format!("the schema's groups and derivations expand to over {MAX_WORK} declarations");
            return Err(Error::unsupported(message).at(at.location()).remedy("give the part that you use"));
        }
        Ok(())
    }

    fn new(
        components: &'a Components<'a>,
        annotations: &'a AnnotationIndex,
        missing: &'a Missing<'a>,
        units: &'a [Unit<'a>],
        exact: bool,
    ) -> Self {
        let open_content = |unit: &'a Unit| {
            Some((unit.file, Item { node: unit.root, unit }.child(&["defaultOpenContent"])?))
        };
        Self {
            components,
            annotations,
            missing,
            exact,
            definitions: FxHashMap::default(),
            simple_types: FxHashMap::default(),
            referenced: FxHashSet::default(),
            derived: FxHashMap::default(),
            substitutes: FxHashMap::default(),
            open_contents: units.iter().filter_map(open_content).collect(),
            families: FxHashMap::default(),
            ids: [(ANY_TYPE, ANYTHING)].into_iter().collect(),
            flat_types: FlatType::fixed(),
            queue: Vec::new(),
            open: Vec::new(),
            work: 0,
        }
    }

    /// Builds the document type, whose children are the global elements.
    fn document(&mut self, files: &Files) -> Result<FlatTypeId> {
        self.index()?;
        let (mut roots, mut document) = (Vec::new(), FlatType::default());
        // Any root that is not declared may be so in a missing include.
        document
            .declarations
            .extend(files.missing_includes.first().map(|(_, error)| left_out(Target::Itself, error)));
        for (space, name, item) in &self.components.all {
            if let Some(error) = self.missing.needed_by(*item) {
                let root =
                    (*space == SymbolSpace::Element).then(|| left_out(Target::Child(name.clone()), error));
                document.declarations.extend(root);
                continue;
            }
            match (space, item.kind()) {
                (SymbolSpace::Element, _) if !item.is("abstract") => {
                    roots.push((
                        *item,
                        FlatChild::new(name.clone(), self.flat_types_of(*item)?, Occurs::Optional),
                    ));
                }
                (SymbolSpace::Element | SymbolSpace::Attribute, _) => {}
                // Unused definitions are compiled too, so that their errors are reported.
                (_, "simpleType") => drop(self.simple(Type::Defined(*item))?),
                _ => drop(self.flatten(*item)?),
            }
        }
        self.flatten_queued()?;
        roots.sort_by_cached_key(|(item, _)| {
            let given = files.given.iter().position(|&file| file == item.unit.file);
            let nested = self.referenced.contains(item) || item.value("substitutionGroup").is_some();
            let foreign =
                files.given.iter().all(|&file| files.sources[file].namespace != item.unit.namespace);
            (given.is_none(), foreign, nested, given)
        });
        for (item, root) in roots {
            self.declare_root(item, &mut document)?;
            document.children.push(root);
        }
        self.flat_types.push(document);
        Ok(self.flat_types.len() - 1)
    }

    /// Adds to `document` the roots that it does not declare, each with the types that documents give it.
    fn add_typed_roots(&mut self, document: FlatTypeId, roots: &[TypedRoot], schema: Item<'a>) -> Result<()> {
        for TypedRoot { name, type_name } in roots {
            let Ok(stated) = self.type_called(type_name.clone(), schema) else { continue };
            let definition = if let Type::Defined(item) = stated { item } else { schema };
            if let Some(error) = self.missing.needed_by(definition) {
                self.flat_types[document].declarations.push(left_out(Target::Child(name.clone()), error));
                continue;
            }
            let family = self.family(stated, definition)?;
            let children = &mut self.flat_types[document].children;
            match children.iter_mut().find(|root| root.name == *name) {
                Some(root) => root.flat_types = distinct(root.flat_types.iter().chain(&*family).copied()),
                None => children.push(FlatChild::new(name.clone(), family, Occurs::Optional)),
            }
        }
        self.flatten_queued()
    }

    /// The document type of a generated schema, which `sw:document` names.
    fn stated_document(&mut self, schema: Item<'a>) -> Result<FlatTypeId> {
        let document = self.named_type(corrections::value(schema, "document").unwrap_or(""), schema)?;
        let id = self.id(document, schema);
        self.flatten_queued()?;
        let mut flat = std::mem::take(&mut self.flat_types[id]);
        for (.., item) in self.components.all.iter().filter(|(space, ..)| *space == SymbolSpace::Element) {
            self.declare_root(*item, &mut flat)?;
        }
        self.flat_types[id] = flat;
        Ok(id)
    }

    fn declare_root(&mut self, element: Item<'a>, document: &mut FlatType) -> Result<()> {
        let (target, declared) = (Target::Child(element.global_name()?), self.declared_type(element)?);
        document.declarations.extend(self.declaration(target.clone(), &[element], Some(declared)));
        document.declarations.extend(self.schema_declaration(target, element));
        Ok(())
    }

    /// Records which types derive from each type, and which elements substitute for each element.
    fn index(&mut self) -> Result<()> {
        for (base, derived) in BUILT_IN {
            self.derived
                .entry(Type::BuiltIn(base))
                .or_default()
                .extend(derived.iter().map(|name| Type::BuiltIn(name)));
        }
        let components = self.components;
        let named: FxHashSet<_> = components.all.iter().map(|(.., item)| *item).collect();
        for &(space, _, item) in &components.all {
            if space == SymbolSpace::Element {
                for written in item.value("substitutionGroup").unwrap_or("").split_whitespace() {
                    if let Some(head) = components.get(SymbolSpace::Element, item.resolve(written)?) {
                        self.substitutes.entry(head).or_default().push(item);
                    }
                }
            } else if space == SymbolSpace::Type && self.missing.needed_by(item).is_none() {
                // Anonymous and redefined bases have no name for `xsi:type` to give, so they are stepped over.
                let mut definition = item;
                let base = loop {
                    match derivation(definition).map(|derivation| self.base(derivation)).transpose()? {
                        Some(Type::Defined(base)) if !named.contains(&base) => definition = base,
                        None if definition.kind() == "simpleType" => break Type::BuiltIn("anySimpleType"),
                        base => break base.unwrap_or(ANY_TYPE),
                    }
                };
                self.derived.entry(base).or_default().push(Type::Defined(item));
            }
        }
        Ok(())
    }

    /// The type of an element. If it states none, that is the type of the head of its substitution group.
    pub fn declared_type(&mut self, element: Item<'a>) -> Result<Type<'a>> {
        if let Some(stated) = self.type_of(element, "type")? {
            return Ok(stated);
        }
        let Some(written) =
            element.value("substitutionGroup").and_then(|heads| heads.split_whitespace().next())
        else {
            return Ok(ANY_TYPE);
        };
        let head = self.components.find(SymbolSpace::Element, element.resolve(written)?, element)?;
        self.inside(element, |compiler| compiler.declared_type(head))
    }

    /// The flat types of `declared` and of the complex types that `xsi:type` may put in its place.
    fn family(&mut self, declared: Type<'a>, element: Item<'a>) -> Result<Rc<[FlatTypeId]>> {
        if let Some(known) = self.families.get(&declared) {
            return Ok(known.clone());
        }
        let mut types =
            if declared.complex().is_some() { self.descendants(declared, element)? } else { vec![] };
        types.retain(|member| member.complex().is_some_and(|item| !item.is("abstract")));
        if types.is_empty() {
            types.push(declared);
        }
        let family: Rc<[_]> = types.into_iter().map(|member| self.id(member, element)).collect();
        self.families.insert(declared, family.clone());
        Ok(family)
    }

    fn descendants(&mut self, ancestor: Type<'a>, element: Item<'a>) -> Result<Vec<Type<'a>>> {
        breadth_first(ancestor, |current| {
            let mut next = self.derived.get(&current).cloned().unwrap_or_default();
            if current.complex().is_none() {
                next.extend(self.simple(current)?.members.iter());
            }
            self.charge(element, next.len())?;
            Ok(next)
        })
    }

    fn id(&mut self, of: Type<'a>, element: Item<'a>) -> FlatTypeId {
        *self.ids.entry(of).or_insert_with(|| {
            self.queue.push((self.flat_types.len(), of, element));
            self.flat_types.push(FlatType::default());
            self.flat_types.len() - 1
        })
    }

    fn flatten_queued(&mut self) -> Result<()> {
        let instance = Wildcard::Only(vec![XSI_NAMESPACE.to_owned()]);
        while let Some((id, of, element)) = self.queue.pop() {
            let mut flat = match of.complex() {
                Some(item) => self.flatten_complex(item)?,
                None => self.flatten_simple(of, element)?,
            };
            widen(&mut flat.any_attribute, (!self.exact).then_some(&instance));
            self.flat_types[id] = flat;
        }
        Ok(())
    }

    fn flatten_complex(&mut self, item: Item<'a>) -> Result<FlatType> {
        let mut flat = FlatType::clone(&*self.flatten(item)?);
        if self.exact {
            self.apply_corrections(item, &mut flat)?;
        } else if let Some(any) = &flat.any_child {
            for child in flat.children.iter_mut().filter(|child| any.admits(&child.name)) {
                let global = self.components.get(SymbolSpace::Element, child.name.clone());
                match global.filter(|&global| !flat.unchecked && self.missing.needed_by(global).is_none()) {
                    Some(global) => child.also_matches(&self.flat_types_of(global)?),
                    None => child.also_matches(&[UNDECLARED]),
                }
            }
        }
        Ok(flat)
    }

    /// `xsi:type` may give an element of a simple type the attributes of any type that extends it. A wildcard
    /// admits them: by name, every `xs:string` element would list every such attribute in the schema.
    fn flatten_simple(&mut self, of: Type<'a>, element: Item<'a>) -> Result<FlatType> {
        let mut flat = FlatType::text(self.simple(of)?.value_type);
        let mut namespaces = Vec::new();
        for item in self.descendants(of, element)?.into_iter().filter_map(Type::complex) {
            let extension = self.flatten(item)?;
            self.charge(element, extension.size())?;
            widen(&mut flat.any_attribute, extension.any_attribute.as_ref());
            namespaces
                .extend(extension.attributes.iter().map(|attribute| attribute.name.namespace.to_string()));
        }
        namespaces.sort_unstable();
        namespaces.dedup();
        widen(&mut flat.any_attribute, (!namespaces.is_empty()).then_some(&Wildcard::Only(namespaces)));
        Ok(flat)
    }
}

/// Breadth-first search: `start`, and each item that `next` leads to.
fn breadth_first<T: Copy + Eq + Hash>(start: T, mut next: impl FnMut(T) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let mut found = vec![start];
    let mut seen = FxHashSet::default();
    let mut done = 0;
    while let Some(&current) = found.get(done) {
        found.extend(next(current)?.into_iter().filter(|&other| other != start && seen.insert(other)));
        done += 1;
    }
    Ok(found)
}

/// A warning about the first XSD 1.1 construct of a file, if it has any.
fn xsd_1_1_warning<'a>(unit: &'a Unit<'a>) -> Option<Notice> {
    let node = unit.root.descendants().find(|node| {
        let name = node.tag_name();
        matches!(name.name(), "assert" | "assertion" | "alternative" | "openContent" | "defaultOpenContent")
            && name.namespace() == Some(XSD_NAMESPACE)
    })?;
    let item = Item { node, unit };
    let message = format!(
        "the conditions of XSD 1.1, such as this `{}`, are passed over; every valid document is still admitted",
        item.kind()
    );
    Some(Notice::new(message).at(item.location()))
}
