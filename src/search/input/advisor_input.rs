//! The advisor's input: the workload, its schema, the profile of the sample, and the user's annotations.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use super::sql_queries;
use crate::annotate::Decisions;
use crate::cost::{Skew, Statistics};
use crate::engine::Engine;
use crate::error::Notice;
use crate::mapping::{ElementViews, Layout, Mapping, SchemaPaths, Scheme, WorkloadNames};
use crate::profile::{self, Profile};
use crate::schema::{Note, Schema};
use crate::search::Progress;
use crate::search::revision::{Deployed, PreviousAdvice};
use crate::select::OperandValue;
use crate::translate::Request;
use crate::workload::{Query, Value, Workload, folder_of, total_bytes};
use crate::xml::{Name, Resolver};
use crate::{Error, Result, annotate, schema, store, xpath};

/// Without a `space_limit`, a design may take this many times the XML's size, and at least [`MIN_SPACE`] bytes.
const SPACE_PER_BYTE: f64 = 3.0;
const MIN_SPACE: f64 = 16e6;
/// Small elements make tables that are large for their XML. So the default is also at least this many times the size of
/// the starting design, which leaves room for indexes.
const SPACE_PER_STARTING_BYTE: f64 = 1.5;

#[derive(Clone)]
pub struct AdvisorInput {
    pub workload: Workload,
    /// The schema as it was read. `paths` holds the version that was widened to fit the sample.
    pub schema: schema::LoadedSchema,
    pub schema_folders: Vec<PathBuf>,
    pub profile: Profile,
    pub paths: SchemaPaths,
    /// The mapping from which searches start: hybrid inlining with the user's decisions.
    pub start: Mapping,
    pub decisions: Decisions,
    /// The views that the design has, whatever its tables. They include those of a deployed design.
    pub element_views: Arc<ElementViews>,
    /// One for each query of the workload.
    pub requests: Vec<Request>,
    pub(in crate::search) skews: Vec<Skew>,
    pub warnings: Vec<Notice>,
    pub(in crate::search) deployed: Option<Deployed>,
    /// The schema comes from a DTD, which does not say which elements can be roots.
    has_dtd_roots: bool,
    /// The size of the starting design with its required indexes. Zero until the engine is known.
    starting_bytes: f64,
}

impl AdvisorInput {
    /// Reads the schema and, once, the documents.
    pub fn new(workload: Workload, seed: u64, progress: &dyn Progress) -> Result<Self> {
        Self::after(None, workload, seed, progress)
    }

    /// Like [`Self::new`], but takes over the schema and the columns of a deployed design, if there is one.
    pub(in crate::search) fn after(
        previous: Option<PreviousAdvice>,
        mut workload: Workload,
        seed: u64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let folder = |file: &PathBuf| folder_of(file).to_owned();
        let schema_folders: Vec<PathBuf> =
            workload.schemas.iter().map(folder).collect::<BTreeSet<_>>().into_iter().collect();
        let resolver = Resolver::new(schema_folders.clone());
        let loaded = schema::load(&workload.schemas, &workload.documents, &resolver)?;
        let mut warnings: Vec<Notice> = workload.warnings.iter().chain(&loaded.warnings).cloned().collect();

        let workload_names = workload_names(&workload, &loaded.notes);
        let (any_root, notes): (Vec<Note>, Vec<Note>) =
            loaded.notes.iter().cloned().partition(|note| *note == dtd_roots());
        let has_dtd_roots = loaded.origin == schema::Origin::Dtd || !any_root.is_empty();

        let mut schema = previous
            .as_ref()
            .map_or_else(|| loaded.schema.clone(), |previous| previous.schema(&loaded.schema));
        schema.keeps_whitespace |= workload.keeps_whitespace;
        let was_root = |name: &Name| previous.as_ref().is_some_and(|previous| previous.has_root(name));
        let profile = if workload.documents.is_empty() {
            let notice = Notice::new(format!(
                "there are no documents, so the statistics are assumed: {}",
                profile::ASSUMPTIONS
            ));
            warnings.push(notice.remedy("name some real ones under `documents`"));
            if has_dtd_roots {
                schema.narrow_roots(|name| was_root(name) || workload_names.is_root(name));
            }
            Profile::assume(&schema)
        } else {
            progress.reading(total_bytes(&workload.documents));
            let (watched, read) = (sought_values(&workload), |bytes| progress.read(bytes));
            let check = || progress.check_cancelled();
            Profile::gather_watching(&workload.documents, &schema, &resolver, seed, &watched, &read, &check)?
        };
        profile::check_components(&loaded.declared, &profile)?;
        warnings.extend(profile::fit(&mut schema, &profile));

        if has_dtd_roots && !profile.assumed {
            let sampled = &profile[Profile::DOCUMENT].children;
            schema.narrow_roots(|name| {
                was_root(name) || sampled.iter().any(|root| profile[root.path].name == *name)
            });
        }
        if let Err(clash) = store::document_names(&workload.documents) {
            warnings.push(Notice {
                message: format!("the documents cannot be loaded together: {}", clash.notice().message),
                ..clash.notice().clone()
            });
        }

        let mut paths = match &previous {
            Some(previous) => previous.unfold(schema, &profile, &workload_names, &workload),
            None => SchemaPaths::unfold(schema, &profile, &workload_names),
        };
        let mut start = Mapping::hybrid(&paths);
        let decisions = Decisions::pin(&workload, (&loaded, &notes), &mut paths, &mut start, &mut warnings)?;
        let element_views = element_views(&paths, &profile, previous.as_ref(), &decisions)?.into();
        let complete = |query| sql_queries::complete(query, (&paths, &element_views), &mut warnings);
        let requests = workload.queries.iter_mut().map(complete).collect::<Result<_>>()?;
        let skews =
            workload.queries.iter().map(|query| Skew::new(&paths, &query.expr, &query.parameters)).collect();
        let input = Self {
            skews,
            workload,
            schema: loaded,
            schema_folders,
            profile,
            paths,
            start,
            decisions,
            element_views,
            requests,
            warnings,
            deployed: None,
            has_dtd_roots,
            starting_bytes: 0.0,
        };
        Ok(Self { deployed: previous.map(|previous| Deployed::new(previous, &input)), ..input })
    }

    /// This input without the user's decisions. `None` if there are none.
    pub(in crate::search) fn unconstrained(&self) -> Option<Self> {
        let paths = self.decisions.free.clone()?;
        Some(Self { start: Mapping::hybrid(&paths), paths, decisions: Decisions::default(), ..self.clone() })
    }

    /// The mapping of a fixed strategy, applied to every schema path that the user has not decided.
    pub fn fixed(&self, scheme: Scheme) -> Mapping {
        let mut mapping = self.start.clone();
        if scheme != Scheme::Hybrid {
            mapping.impose_on_rest(&self.paths, scheme);
        }
        mapping
    }

    /// The files of the XSD that records the decisions of `mapping`, by their paths in the output folder.
    pub fn annotated_schema(&self, mapping: &Mapping, layout: &Layout) -> Result<Vec<(String, String)>> {
        let (mut schema, mut notes) =
            (Schema::clone(&self.paths.schema), annotate::write_notes(&self.paths, mapping, layout));
        // The annotated schema must accept every document that the original does, so restore the roots that the
        // design dropped.
        let declared = &self.schema.schema[Schema::DOCUMENT].children;
        let dropped: Vec<_> = declared
            .iter()
            .filter(|root| schema[Schema::DOCUMENT].child(&root.name).is_none())
            .cloned()
            .collect();
        schema[Schema::DOCUMENT].children.extend(dropped);
        notes.extend(self.has_dtd_roots.then(dtd_roots));
        self.schema.annotated_xsd(&schema, &notes)
    }

    /// The size of the XML in production, in bytes.
    pub fn xml_bytes(&self) -> f64 {
        self.profile.bytes as f64 * self.workload.scale
    }

    /// The space limit in bytes: the user's, or else the default.
    pub fn space_limit(&self) -> f64 {
        let default = (self.xml_bytes() * SPACE_PER_BYTE).max(self.starting_bytes * SPACE_PER_STARTING_BYTE);
        self.workload.space_limit.map_or(default.max(MIN_SPACE), |bytes| bytes as f64)
    }

    /// What the space limit leaves beside the starting design.
    pub fn spare_bytes(&self) -> f64 {
        self.space_limit() - self.starting_bytes
    }

    /// Measures the starting design on an engine, for the default space limit.
    pub(in crate::search) fn on(self, engine: Engine) -> Self {
        let statistics =
            Statistics::new(Layout::new(&self.paths, &self.start, engine), &self.paths, self.workload.scale);
        let indexes =
            statistics.layout.parent_indexes().into_iter().map(|index| statistics.index_bytes(&index));
        Self { starting_bytes: statistics.table_bytes() + indexes.sum::<f64>(), ..self }
    }
}

/// The views of the deployed design, followed by any that only this input has. A deployed table keeps its name, but
/// an annotation may not give a table that of a view.
fn element_views(
    paths: &SchemaPaths,
    profile: &Profile,
    previous: Option<&PreviousAdvice>,
    decisions: &Decisions,
) -> Result<ElementViews> {
    let mut views = ElementViews::new(paths, profile);
    if let Some(PreviousAdvice { design, .. }) = previous {
        let tables = design.layout.stored_tables().map(|stored| &stored.table.name);
        views = design.element_views.clone().unwrap_or_default().extended(&views, tables);
    }
    let given = paths.elements().filter_map(|path| paths[path].pins.table.as_ref());
    let Some((name, view)) = given.filter_map(|name| Some((name, views.named(name)?))).next() else {
        return Ok(views);
    };
    let error = Error::input(format!(
        "a table cannot be named {name}, which is the view of <{}>",
        view.element.local
    ))
    .remedy("choose a name that does not begin with v_");
    let mut annotations = decisions.resolved.iter().map(|resolved| &resolved.annotation);
    Err(match annotations.find(|annotation| annotation.table.as_ref() == Some(name)) {
        Some(annotation) => error.at(annotation.location.clone()),
        None => error,
    })
}

/// The constants of the queries and the typical values of their parameters, the heaviest query's first.
fn sought_values(workload: &Workload) -> profile::WatchedValues {
    let mut queries: Vec<&Query> = workload.queries.iter().collect();
    queries.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let mut values = Vec::new();
    for query in queries {
        values.extend(query.parameters.iter().flat_map(|parameter| &parameter.typical).map(Value::to_string));
        for operand in query.sql.iter().flat_map(|select| select.operands()) {
            if let OperandValue::Text(text) | OperandValue::Numeral(text) = operand.value {
                values.push(text);
            }
        }
        query.expr.walk(&mut |part| match part {
            xpath::Expr::Literal(text) => values.push(text.clone()),
            xpath::Expr::Number(number) => values.push(number.to_string()),
            _ => {}
        });
    }
    values.into_iter().collect()
}

/// The note that marks an annotated schema as derived from a DTD.
fn dtd_roots() -> Note {
    Note { path: "/".into(), settings: vec![("roots".into(), "outermost".into())] }
}

/// The names in the queries, annotations and notes. They get schema paths even if the sample lacks them.
fn workload_names(workload: &Workload, notes: &[Note]) -> WorkloadNames {
    let mut workload_names = WorkloadNames::default();
    let queries = workload.queries.iter();
    let asked = queries
        .flat_map(|query| [&query.expr].into_iter().chain(query.columns.iter().map(|(.., expr)| expr)));
    asked
        .chain(workload.annotations.iter().map(|annotation| &annotation.path))
        .for_each(|expr| workload_names.add(expr));
    // Keep the paths that have notes, even if the workload that used them has changed since.
    let noted = notes.iter().filter_map(|note| xpath::parse(&note.path, &workload.namespaces).ok());
    noted.for_each(|path| workload_names.add_noted(&path));
    workload_names
}
