//! Finds the shapes that each element may have, from the roots down.
//!
//! The type of an element is only queued where the element is met, so recursion and deep nesting of
//! elements cost no stack. Bases and groups are followed at once, to a bounded depth.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::components::{Components, Item, Space, Unit, units};
use super::marking::Marking;
use super::missing::{Missing, left_out};
use super::particles::derivation;
use super::shape::{ANYTHING, Member, NIL, Shape, ShapeId, UNDECLARED, distinct, widen};
use super::simple::{ANY_TYPE, BUILT_IN, Simple, Type, built_in_names};
use super::{Files, Source, XSD_NAMESPACE, facts, merge};
use crate::error::Notice;
use crate::schema::{Declared, Occurs, Schema, Target, TypedRoot, Wildcard};
use crate::xml::{Name, XSI_NAMESPACE};
use crate::{Error, Result};

pub struct Compiled {
    pub schema: Schema,
    pub declared: Declared,
    pub warnings: Vec<Notice>,
    /// Two files define one name differently, and one of the definitions was passed over.
    pub has_conflicts: bool,
    /// Something refers to a component that no file defines.
    pub lacks_components: bool,
    /// The error for one that every likely root needs.
    pub needed: Option<Error>,
    /// The types that `xsi:type` may give to a root.
    pub type_names: Vec<Name>,
    /// The roots of the documents that only their type makes valid.
    pub typed_roots: Vec<TypedRoot>,
}

/// `typed_roots` are those of the documents. Each that only its type makes valid becomes a root of that type.
pub fn compile(files: &Files, typed_roots: &BTreeSet<TypedRoot>) -> Result<Compiled> {
    let documents = files.sources.iter().map(Source::parse).collect::<Result<Vec<_>>>()?;
    let units = units(files, &documents);
    let components = Components::new(files, &units)?;
    let generated = units.iter().find(|unit| unit.source.generated && files.given == [unit.file]);
    let marking = Marking::find(files, &documents)?;
    let missing = Missing::find(&components, &units);
    let type_names = if generated.is_some() { Vec::new() } else { type_names(&components, &missing) };
    let mut compiler = Compiler::new(&components, &marking, &missing, &units, generated.is_some());
    let document = match generated {
        Some(unit) => compiler.stated_document(Item { node: unit.root, unit })?,
        None => compiler.document(files)?,
    };
    let is_undeclared = |root: &&TypedRoot| components.get(Space::Element, root.name.clone()).is_none();
    let typed_roots: Vec<_> =
        typed_roots.iter().filter(|_| generated.is_none()).filter(is_undeclared).cloned().collect();
    compiler.add_typed_roots(document, &typed_roots, Item { node: units[0].root, unit: &units[0] })?;
    let unused = |error: &Error| error.clone().context("an unused import is missing").notice().clone();
    let mut warnings = components.conflicts.clone();
    warnings.extend(files.unsupplied().map(unused));
    let absent = |error: &Error| error.clone().context("going on without an include").notice().clone();
    warnings.extend(files.missing_includes.iter().map(|(_, error)| absent(error)));
    warnings.extend(missing.warnings());
    warnings.extend(units.iter().find_map(passed_over));
    let (schema, by_type) = merge::into_schema(&compiler.shapes, &[document]);
    warnings.extend(marking.warnings);
    Ok(Compiled {
        declared: Declared { marks: marking.marks, schema: schema.clone(), by_type },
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
        *space == Space::Type && !item.is("abstract") && missing.needed_by(*item).is_none()
    });
    let built_in = built_in_names().map(|name| Name::new(XSD_NAMESPACE, name));
    usable.map(|(_, name, _)| name.clone()).chain(built_in).collect()
}

/// The likely roots are in the namespaces of the given files. If there is none, a missing include may have them.
fn needed_by_roots<'e, 'a>(
    files: &'e Files,
    components: &Components<'a>,
    missing: &'e Missing<'a>,
) -> Option<&'e Error> {
    let is_given =
        |item: &Item| files.given.iter().any(|&file| files.sources[file].namespace == item.unit.namespace);
    let elements =
        components.all.iter().filter(|(space, ..)| *space == Space::Element).map(|(.., item)| *item);
    let elements: Vec<Item> = elements.filter(|item| is_given(item) && !item.is("abstract")).collect();
    let include = files.missing_includes.first().filter(|_| elements.is_empty());
    missing.needed_by_all(&elements).or(include.map(|(_, error)| error))
}

/// Real schemas nest groups and derivations some ten deep; this many fit the stack of any thread.
pub const DEEPEST: usize = 200;
/// Children and attributes copied from groups and bases. UBL takes some twenty thousand.
const MOST_WORK: usize = 20_000_000;

pub struct Compiler<'a> {
    pub components: &'a Components<'a>,
    pub marking: &'a Marking,
    pub missing: &'a Missing<'a>,
    /// The schema was generated from a graph, so nothing is added for `xsi:` attributes and wildcards.
    pub exact: bool,
    pub definitions: FxHashMap<Item<'a>, Rc<Shape>>,
    pub simple_types: FxHashMap<Item<'a>, Simple<'a>>,
    /// The global elements that some content model names.
    pub referenced: FxHashSet<Item<'a>>,
    derived: FxHashMap<Type<'a>, Vec<Type<'a>>>,
    substitutes: FxHashMap<Item<'a>, Vec<Item<'a>>>,
    open_contents: FxHashMap<usize, Item<'a>>,
    families: FxHashMap<Type<'a>, Rc<[ShapeId]>>,
    ids: FxHashMap<Type<'a>, ShapeId>,
    shapes: Vec<Shape>,
    /// Types whose shapes are yet to be filled in, each with an element that has it.
    queue: Vec<(ShapeId, Type<'a>, Item<'a>)>,
    open: Vec<Item<'a>>,
    work: usize,
}

impl<'a> Compiler<'a> {
    /// The shapes that an element of this declaration may have.
    pub fn shapes_of(&mut self, element: Item<'a>) -> Result<Rc<[ShapeId]>> {
        let mut shapes = self.declared_type(element).and_then(|declared| self.family(declared, element))?;
        let missing = self.missing;
        let alternatives = element.children().filter(|child| child.kind() == "alternative");
        for alternative in alternatives.filter(|&alternative| missing.needed_by(alternative).is_none()) {
            let family = self.family(self.type_of(alternative, "type")?.unwrap_or(ANY_TYPE), element)?;
            shapes = distinct(shapes.iter().chain(family.iter()).copied());
        }
        let is_nillable = if self.exact {
            facts::fact(element, "nillable") == Some("true")
        } else {
            element.is("nillable")
        };
        if is_nillable {
            shapes = shapes.iter().copied().chain([NIL]).collect();
        }
        self.charge(element, shapes.len() / 16)?;
        Ok(shapes)
    }

    /// The elements that may stand where `head` is referred to.
    pub fn substitutes(&mut self, head: Item<'a>) -> Result<Vec<Item<'a>>> {
        let mut all = reach(head, |item| Ok(self.substitutes.get(&item).cloned().unwrap_or_default()))?;
        self.charge(head, all.len())?;
        all.retain(|member| !member.is("abstract"));
        Ok(all)
    }

    pub fn default_open_content(&self, item: Item<'a>) -> Option<Item<'a>> {
        self.open_contents.get(&item.unit.file).copied()
    }

    /// Works on the definition `item`, which must not be under way already.
    pub fn inside<T>(&mut self, item: Item<'a>, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.open.contains(&item) {
            let name = item.value("name").unwrap_or(item.kind());
            return Err(item.error(format!("`{name}` is defined in terms of itself")));
        }
        if self.open.len() == DEEPEST {
            return Err(item.error(format!("groups and base types are nested more than {DEEPEST} deep")));
        }
        self.open.push(item);
        let result = work(self);
        self.open.pop();
        result
    }

    pub fn combine(
        &mut self,
        at: Item<'a>,
        parts: &[Rc<Shape>],
        how: fn(&[&Shape]) -> Shape,
    ) -> Result<Shape> {
        self.charge(at, parts.iter().map(|part| part.size()).sum())?;
        Ok(how(&parts.iter().map(Rc::as_ref).collect::<Vec<_>>()))
    }

    pub fn charge(&mut self, at: Item<'a>, work: usize) -> Result<()> {
        self.work += work;
        if self.work > MOST_WORK {
            let message =
                format!("the schema's groups and derivations expand to over {MOST_WORK} declarations");
            return Err(Error::unsupported(message).at(at.location()).remedy("give the part that you use"));
        }
        Ok(())
    }

    fn new(
        components: &'a Components<'a>,
        marking: &'a Marking,
        missing: &'a Missing<'a>,
        units: &'a [Unit<'a>],
        exact: bool,
    ) -> Self {
        let open_content = |unit: &'a Unit| {
            Some((unit.file, Item { node: unit.root, unit }.child(&["defaultOpenContent"])?))
        };
        Self {
            components,
            marking,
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
            shapes: Shape::fixed(),
            queue: Vec::new(),
            open: Vec::new(),
            work: 0,
        }
    }

    /// The shape whose children are the global elements.
    fn document(&mut self, files: &Files) -> Result<ShapeId> {
        self.index()?;
        let (mut roots, mut document) = (Vec::new(), Shape::default());
        // Any root that is not declared may be so in a missing include.
        document
            .declarations
            .extend(files.missing_includes.first().map(|(_, error)| left_out(Target::Itself, error)));
        for (space, name, item) in &self.components.all {
            if let Some(error) = self.missing.needed_by(*item) {
                let root = (*space == Space::Element).then(|| left_out(Target::Child(name.clone()), error));
                document.declarations.extend(root);
                continue;
            }
            match (space, item.kind()) {
                (Space::Element, _) if !item.is("abstract") => {
                    roots.push((*item, Member::new(name.clone(), self.shapes_of(*item)?, Occurs::Optional)));
                }
                (Space::Element | Space::Attribute, _) => {}
                // A fault in a definition that no element uses is a fault all the same.
                (_, "simpleType") => drop(self.simple(Type::Defined(*item))?),
                _ => drop(self.shape(*item)?),
            }
        }
        self.drain()?;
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
        self.shapes.push(document);
        Ok(self.shapes.len() - 1)
    }

    /// Adds to the shape `document` the roots that it does not declare, each with the types that documents give it.
    fn add_typed_roots(&mut self, document: ShapeId, roots: &[TypedRoot], schema: Item<'a>) -> Result<()> {
        for TypedRoot { name, type_name } in roots {
            let Ok(stated) = self.type_called(type_name.clone(), schema) else { continue };
            let definition = if let Type::Defined(item) = stated { item } else { schema };
            if let Some(error) = self.missing.needed_by(definition) {
                self.shapes[document].declarations.push(left_out(Target::Child(name.clone()), error));
                continue;
            }
            let family = self.family(stated, definition)?;
            let children = &mut self.shapes[document].children;
            match children.iter_mut().find(|root| root.name == *name) {
                Some(root) => root.shapes = distinct(root.shapes.iter().chain(&*family).copied()),
                None => children.push(Member::new(name.clone(), family, Occurs::Optional)),
            }
        }
        self.drain()
    }

    /// The shape that `sw:document` names.
    fn stated_document(&mut self, schema: Item<'a>) -> Result<ShapeId> {
        let document = self.named_type(facts::fact(schema, "document").unwrap_or(""), schema)?;
        let id = self.id(document, schema);
        self.drain()?;
        let mut shape = std::mem::take(&mut self.shapes[id]);
        for (.., item) in self.components.all.iter().filter(|(space, ..)| *space == Space::Element) {
            self.declare_root(*item, &mut shape)?;
        }
        self.shapes[id] = shape;
        Ok(id)
    }

    fn declare_root(&mut self, element: Item<'a>, document: &mut Shape) -> Result<()> {
        let (target, declared) = (Target::Child(element.global_name()?), self.declared_type(element)?);
        document.declarations.extend(self.declaration(target.clone(), &[element], Some(declared)));
        document.declarations.extend(self.schema_declaration(target, element));
        Ok(())
    }

    /// Notes which types derive from each type, and which elements substitute for each element.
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
            if space == Space::Element {
                for written in item.value("substitutionGroup").unwrap_or("").split_whitespace() {
                    if let Some(head) = components.get(Space::Element, item.resolve(written)?) {
                        self.substitutes.entry(head).or_default().push(item);
                    }
                }
            } else if space == Space::Type && self.missing.needed_by(item).is_none() {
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

    /// An element with no type of its own has that of the head of its substitution group.
    pub fn declared_type(&mut self, element: Item<'a>) -> Result<Type<'a>> {
        if let Some(own) = self.type_of(element, "type")? {
            return Ok(own);
        }
        let Some(written) =
            element.value("substitutionGroup").and_then(|heads| heads.split_whitespace().next())
        else {
            return Ok(ANY_TYPE);
        };
        let head = self.components.find(Space::Element, element.resolve(written)?, element)?;
        self.inside(element, |compiler| compiler.declared_type(head))
    }

    /// The shapes of `declared` and of the complex types that `xsi:type` may put in its place.
    fn family(&mut self, declared: Type<'a>, element: Item<'a>) -> Result<Rc<[ShapeId]>> {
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
        reach(ancestor, |current| {
            let mut next = self.derived.get(&current).cloned().unwrap_or_default();
            if current.complex().is_none() {
                next.extend(self.simple(current)?.members.iter());
            }
            self.charge(element, next.len())?;
            Ok(next)
        })
    }

    fn id(&mut self, of: Type<'a>, element: Item<'a>) -> ShapeId {
        *self.ids.entry(of).or_insert_with(|| {
            self.queue.push((self.shapes.len(), of, element));
            self.shapes.push(Shape::default());
            self.shapes.len() - 1
        })
    }

    fn drain(&mut self) -> Result<()> {
        let instance = Wildcard::Only(vec![XSI_NAMESPACE.to_owned()]);
        while let Some((id, of, element)) = self.queue.pop() {
            let mut shape = match of.complex() {
                Some(item) => self.complex_shape(item)?,
                None => self.simple_shape(of, element)?,
            };
            widen(&mut shape.any_attribute, (!self.exact).then_some(&instance));
            self.shapes[id] = shape;
        }
        Ok(())
    }

    fn complex_shape(&mut self, item: Item<'a>) -> Result<Shape> {
        let mut shape = Shape::clone(&*self.shape(item)?);
        if self.exact {
            self.apply_facts(item, &mut shape)?;
        } else if let Some(any) = &shape.any_child {
            for child in shape.children.iter_mut().filter(|child| any.admits(&child.name)) {
                let global = self.components.get(Space::Element, child.name.clone());
                match global.filter(|&global| !shape.unchecked && self.missing.needed_by(global).is_none()) {
                    Some(global) => child.also_matches(&self.shapes_of(global)?),
                    None => child.also_matches(&[UNDECLARED]),
                }
            }
        }
        Ok(shape)
    }

    /// `xsi:type` may give an element of a simple type the attributes of any type that extends it. A wildcard
    /// admits them: by name, every `xs:string` element would list every such attribute in the schema.
    fn simple_shape(&mut self, of: Type<'a>, element: Item<'a>) -> Result<Shape> {
        let mut shape = Shape::text(self.simple(of)?.value_type);
        let mut namespaces = Vec::new();
        for item in self.descendants(of, element)?.into_iter().filter_map(Type::complex) {
            let extension = self.shape(item)?;
            self.charge(element, extension.size())?;
            widen(&mut shape.any_attribute, extension.any_attribute.as_ref());
            namespaces
                .extend(extension.attributes.iter().map(|attribute| attribute.name.namespace.to_string()));
        }
        namespaces.sort_unstable();
        namespaces.dedup();
        widen(&mut shape.any_attribute, (!namespaces.is_empty()).then_some(&Wildcard::Only(namespaces)));
        Ok(shape)
    }
}

/// `start` and all that `next` leads to, each once, nearest first.
fn reach<T: Copy + Eq + Hash>(start: T, mut next: impl FnMut(T) -> Result<Vec<T>>) -> Result<Vec<T>> {
    let mut found = vec![start];
    let mut seen = FxHashSet::default();
    let mut done = 0;
    while let Some(&current) = found.get(done) {
        found.extend(next(current)?.into_iter().filter(|&other| other != start && seen.insert(other)));
        done += 1;
    }
    Ok(found)
}

/// A note on the first XSD 1.1 construct of a file, if it has any.
fn passed_over<'a>(unit: &'a Unit<'a>) -> Option<Notice> {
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
