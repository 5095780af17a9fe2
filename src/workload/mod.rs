//! Reads and checks the workload file.
//!
//! A YAML file goes in. A [`Workload`] comes out: the schema and document files, the parsed queries with their
//! weights and parameters, and the annotations. Every error points into the file.
//! Read `model.rs` first, then `reader.rs`.

mod annotations;
mod constants;
mod files;
mod labels;
mod log;
mod model;
mod propagation;
mod queries;
mod reader;
mod scheme;
mod sql_log;
mod value;
mod yaml;

pub use files::{expand_documents, expand_paths, folder_of, total_bytes};
pub use labels::{Label, Labels};
pub use log::LogEntry;
pub use model::{Annotation, Parameter, Query, Store, Workload, Write, WriteKind};
pub use propagation::{Mode, Propagation, PropagationStrategy, Weights};
pub use scheme::{Numbering, Scheme};

pub use crate::engine::{ParameterType, Value};
