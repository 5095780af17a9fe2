//! Evaluates XPath on the schema paths, to find those that an expression can select.

use std::collections::BTreeSet;

use crate::mapping::{PlaceId, Places};
use crate::xml::Name;
use crate::xpath::{Axis, Clause, Expr, NodeTest, Start, Step};

/// The schema path of an element or, with an index, of one of its attributes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Spot {
    pub place: PlaceId,
    pub attribute: Option<usize>,
}

pub type Spots = BTreeSet<Spot>;

/// One step of an XPath expression, and the paths that it can reach.
pub struct Visit<'v> {
    pub step: &'v Step,
    pub spots: &'v Spots,
}

impl Spot {
    pub fn element(place: PlaceId) -> Self {
        Self { place, attribute: None }
    }

    /// Where a query starts.
    pub fn document() -> Spots {
        Spots::from([Self::element(Places::DOCUMENT)])
    }

    /// Those of `spots` that are elements.
    pub fn elements(spots: &Spots) -> Vec<PlaceId> {
        let is_element = |spot: &&Self| spot.attribute.is_none() && spot.place != Places::DOCUMENT;
        spots.iter().filter(is_element).map(|spot| spot.place).collect()
    }
}

impl Visit<'_> {
    /// Whether the step reads nodes. The `//` between two steps does not.
    pub fn reads(&self) -> bool {
        !matches!(self.step, Step::Axis { axis: Axis::DescendantOrSelf, test: NodeTest::Node, .. })
    }
}

impl Places {
    /// The paths of the nodes that `expr` can select from the document. Predicates are ignored.
    pub fn select(&self, expr: &Expr) -> Spots {
        self.trace(expr, &Spot::document(), &mut |_| {})
    }

    /// The paths that the steps of a query and of its result columns read.
    pub fn named<'e>(&self, query: &Expr, columns: impl IntoIterator<Item = &'e Expr>) -> Spots {
        let mut named = Spots::new();
        let mut visit = |visit: Visit<'_>| named.extend(visit.spots.iter().filter(|_| visit.reads()));
        let results = self.trace(query, &Spot::document(), &mut visit);
        columns.into_iter().for_each(|column| _ = self.trace(column, &results, &mut visit));
        named
    }

    /// Like [`Self::select`], but from `context`. It calls `visit` for every step, including those in predicates and
    /// arguments.
    pub fn trace(&self, expr: &Expr, context: &Spots, visit: &mut dyn FnMut(Visit<'_>)) -> Spots {
        self.follow(expr, context, &mut Vec::new(), visit)
    }

    /// `bound` has the places of the `for` variables so far, whose names are unique.
    fn follow<'e>(
        &self,
        expr: &'e Expr,
        context: &Spots,
        bound: &mut Vec<(&'e str, Spots)>,
        visit: &mut dyn FnMut(Visit<'_>),
    ) -> Spots {
        let path = match expr {
            Expr::Path(path) => path,
            Expr::Union(_) | Expr::Sequence(_) | Expr::Element(_) => {
                let mut spots = Spots::new();
                expr.for_each_child(&mut |part| spots.extend(self.follow(part, context, bound, visit)));
                return spots;
            }
            Expr::If(parts) => {
                let [_, then, otherwise] =
                    parts.each_ref().map(|part| self.follow(part, context, bound, visit));
                return &then | &otherwise;
            }
            Expr::Bound(name) => {
                return bound
                    .iter()
                    .rfind(|(known, _)| known == name)
                    .map(|(_, spots)| spots.clone())
                    .unwrap_or_default();
            }
            Expr::Flwor(flwor) => {
                for clause in &flwor.clauses {
                    let (Clause::For(_, part) | Clause::Where(part)) = clause;
                    let spots = self.follow(part, context, bound, visit);
                    if let Clause::For(name, _) = clause {
                        bound.push((name, spots));
                    }
                }
                flwor.order.iter().for_each(|key| _ = self.follow(&key.value, context, bound, visit));
                return self.follow(&flwor.result, context, bound, visit);
            }
            other => {
                other.for_each_child(&mut |part| _ = self.follow(part, context, bound, visit));
                return Spots::new();
            }
        };
        let (mut spots, predicates) = match &path.start {
            Start::Root => (Spot::document(), &[][..]),
            Start::Context => (context.clone(), &[][..]),
            Start::Filter(nodes, predicates) => (self.follow(nodes, context, bound, visit), &predicates[..]),
        };
        predicates.iter().for_each(|predicate| _ = self.follow(predicate, &spots, bound, visit));
        for step in &path.steps {
            spots = match step {
                Step::Group { nodes, .. } => self.follow(nodes, &spots, bound, visit),
                Step::Axis { axis, test, .. } => spots
                    .iter()
                    .flat_map(|&spot| self.along(spot, *axis))
                    .filter(|&spot| self.passes(spot, test))
                    .collect(),
            };
            visit(Visit { step, spots: &spots });
            step.predicates().iter().for_each(|predicate| _ = self.follow(predicate, &spots, bound, visit));
        }
        spots
    }

    fn along(&self, spot: Spot, axis: Axis) -> Vec<Spot> {
        let Spot { place, attribute } = spot;
        let children = |place: PlaceId| self[place].links.iter().map(|link| link.place);
        let above = || self.lineage(place).skip(usize::from(attribute.is_none()));
        let found: Vec<PlaceId> = match (axis, attribute) {
            (Axis::Itself, _) | (Axis::DescendantOrSelf, Some(_)) => return vec![spot],
            (Axis::Attribute, None) => {
                return (0..self[place].attributes.len())
                    .map(|index| Spot { place, attribute: Some(index) })
                    .collect();
            }
            (Axis::Parent, _) => above().take(1).collect(),
            (Axis::Ancestor, _) => above().collect(),
            (Axis::AncestorOrSelf, _) => return above().map(Spot::element).chain([spot]).collect(),
            (Axis::Following | Axis::Preceding, _) => self.elements().collect(),
            (_, Some(_)) => Vec::new(),
            (Axis::Child, None) => children(place).collect(),
            (Axis::Descendant, None) => self.subtree(place).into_iter().flat_map(children).collect(),
            (Axis::DescendantOrSelf, None) => self.subtree(place),
            (Axis::FollowingSibling | Axis::PrecedingSibling, None) => {
                above().take(1).flat_map(children).collect()
            }
        };
        found.into_iter().map(Spot::element).collect()
    }

    fn passes(&self, spot: Spot, test: &NodeTest) -> bool {
        let place = &self[spot.place];
        let name: &Name = spot.attribute.map_or(&place.name, |index| &place.attributes[index].name);
        match test {
            NodeTest::Name(wanted) => wanted == name,
            NodeTest::AnyName => spot.place != Self::DOCUMENT,
            NodeTest::Namespace(namespace) => *namespace == name.namespace,
            NodeTest::Node => true,
            NodeTest::Text | NodeTest::Comment | NodeTest::Instruction(_) => false,
        }
    }
}
