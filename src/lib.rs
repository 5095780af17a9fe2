//! Shredwise recommends a relational design for XML, and loads, queries and exports the data.
//!
//! [`Advisor`] turns a workload file into [`Advice`], and [`Database`] puts a folder of advice to use. They do the
//! main jobs of the command `advise`, and read and write the same files.
//!
//! ```
//! use shredwise::{Advisor, Database, Value};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! std::fs::write("birds.xml", "<birds><bird grams='9'>Wren</bird><bird grams='310'>Rook</bird></birds>")?;
//! std::fs::write("birds.yaml", "
//! documents: birds.xml
//! queries:
//!   - name: heavier
//!     xpath: //bird[@grams > $grams]/text()
//!     params: {grams: [100]}
//! ")?;
//!
//! Advisor::new("birds.yaml").advise()?.write("design")?;
//!
//! let database = Database::load("birds.db", "design", &[])?;
//! assert_eq!(database.query_named("heavier", &[("grams", "50")])?, [[Value::Text("Rook".into())]]);
//! assert_eq!(database.query("count(//bird)", &[])?, [[Value::Number(2.0)]]);
//! # Ok(())
//! # }
//! ```
//!
//! What these pages show keeps working in later releases. The hidden modules are the command's workings: they are
//! public for it and for the tests, and change without notice.

mod api;
pub mod error;
mod wording;

#[doc(hidden)]
pub mod annotate;
#[doc(hidden)]
pub mod cost;
#[doc(hidden)]
pub mod directory;
#[doc(hidden)]
pub mod engine;
#[doc(hidden)]
pub mod mapping;
#[doc(hidden)]
pub mod profile;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod schema;
#[doc(hidden)]
pub mod search;
#[doc(hidden)]
pub mod shred;
#[doc(hidden)]
pub mod similarity;
#[doc(hidden)]
pub mod sql;
#[doc(hidden)]
pub mod store;
#[doc(hidden)]
pub mod translate;
#[doc(hidden)]
pub mod workload;
#[doc(hidden)]
pub mod xml;
#[doc(hidden)]
pub mod xpath;

#[doc(hidden)]
pub use api::in_parallel;
pub use api::{Advice, Advisor, Database, Value};
pub use error::{Error, Result};
