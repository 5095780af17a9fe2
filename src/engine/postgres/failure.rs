//! Converts the driver's errors into ours, with a remedy.

use std::error::Error as _;

use postgres::error::{Severity, SqlState};

use crate::Error;

/// A failure in an open session.
pub(super) fn failure(error: postgres::Error) -> Error {
    let message = describe(&error);
    if is_lost(&error) {
        return Error::database(format!("the connection to PostgreSQL was lost: {message}"))
            .remedy("the database is as it was; run the command again");
    }
    let failed = match error.code() {
        Some(
            &SqlState::DEPENDENT_OBJECTS_STILL_EXIST
            | &SqlState::DUPLICATE_TABLE
            | &SqlState::DUPLICATE_COLUMN,
        ) => {
            return Error::input(message)
                .remedy("drop or rename what you have added, and run the command again");
        }
        // Class 54 is "program limit exceeded".
        Some(code) if code.code().starts_with("54") => {
            Error::unsupported(format!("the statement is beyond a limit of PostgreSQL: {message}"))
        }
        _ => Error::database(format!("PostgreSQL: {message}")),
    };
    let remedy = error.as_db_error().and_then(|error| {
        error.hint().or(match *error.code() {
            SqlState::INSUFFICIENT_PRIVILEGE => {
                Some("have the privilege granted, or name a schema of the role's own with --pg-schema")
            }
            SqlState::QUERY_CANCELED | SqlState::LOCK_NOT_AVAILABLE => {
                Some("raise statement_timeout or lock_timeout in PGOPTIONS")
            }
            _ => None,
        })
    });
    remedy.into_iter().fold(failed, Error::remedy)
}

pub(super) fn is_lost(error: &postgres::Error) -> bool {
    let severity = error.as_db_error().and_then(|error| error.parsed_severity());
    error.is_closed()
        || matches!(severity, Some(Severity::Fatal | Severity::Panic))
        || error.source().is_some_and(|cause| cause.is::<std::io::Error>())
}

/// The server's message with its detail and context, or else the driver's with its cause.
pub(super) fn describe(error: &postgres::Error) -> String {
    match (error.as_db_error(), error.source()) {
        (Some(error), _) => {
            let parts = [Some(error.message()), error.detail(), error.where_()];
            parts.into_iter().flatten().map(|part| part.trim_end_matches('.')).collect::<Vec<_>>().join(". ")
        }
        (None, Some(cause)) => format!("{error}: {cause}"),
        (None, None) => error.to_string(),
    }
}
