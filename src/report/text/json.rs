//! The JSON view of a report, and of anything else that a command prints as JSON.

use serde::Serialize;

use crate::{Error, Result};

/// Indented, and ended by a line break.
pub fn to_json(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string_pretty(value);
    Ok(json.map_err(|cause| Error::bug(format!("the result cannot be written as JSON: {cause}")))? + "\n")
}
