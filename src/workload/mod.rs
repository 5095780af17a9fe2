//! The user's workload file, read and checked.

mod annotations;
mod files;
mod model;
mod queries;
mod reader;
mod value;
mod yaml;

pub use files::expand_documents;
pub use model::{Annotation, Engine, Parameter, Query, Store, Value, Workload, Write, WriteKind};
