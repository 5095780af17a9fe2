//! The user's workload file, read and checked.

mod model;

pub use model::{Annotation, Engine, Parameter, Query, Store, Value, Workload, Write, WriteKind};
