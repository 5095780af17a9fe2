//! One report model, its views, and the folder that advising writes.

mod annotations;
mod build;
mod changes;
mod decisions;
mod evidence;
mod families;
mod figures;
mod files;
mod folder;
mod grid;
mod html;
mod json;
mod markdown;
mod measured;
mod model;
mod paths;
mod query_file;
mod revision;
mod risks;
mod space;
mod summary;
mod swap;
mod tables;
mod terminal;

pub use annotations::Annotations;
pub use changes::Change;
pub use families::Family;
pub use figures::{counted, percent};
pub use files::write;
pub use grid::{Grid, printable};
pub use json::to_json;
pub use measured::{Comparison, Measured, MeasuredDesign, MeasuredQuery, Measurements, Verification};
pub use model::{
    Alternative, Choice, Column, Decision, Effect, Estimate, Index, Input, Query, Report, Search, Table,
    Warning, Write,
};
pub use paths::{Storage, StoredPath};
pub use revision::{Declined, MigrationStep, Revision};
pub use space::SpacePoint;
