//! libpq's connection parameters, gathered from a URL and the environment.
//!
//! No error here quotes the URL: in one that is malformed, any part may be a piece of the password.

use std::collections::BTreeMap;
use std::str::FromStr;

use percent_encoding::percent_decode_str;

use crate::error::nearest;
use crate::{Error, Result};

pub(super) struct Settings(BTreeMap<&'static str, String>);

/// Each parameter, and the variable that stands in for it.
const SUPPORTED: [(&str, Option<&str>); 24] = [
    ("host", Some("PGHOST")),
    ("hostaddr", Some("PGHOSTADDR")),
    ("port", Some("PGPORT")),
    ("dbname", Some("PGDATABASE")),
    ("user", Some("PGUSER")),
    ("password", Some("PGPASSWORD")),
    ("passfile", Some("PGPASSFILE")),
    ("connect_timeout", Some("PGCONNECT_TIMEOUT")),
    ("application_name", Some("PGAPPNAME")),
    ("fallback_application_name", None),
    ("options", Some("PGOPTIONS")),
    ("client_encoding", None),
    ("sslmode", Some("PGSSLMODE")),
    ("sslrootcert", Some("PGSSLROOTCERT")),
    ("sslcert", Some("PGSSLCERT")),
    ("sslkey", Some("PGSSLKEY")),
    ("channel_binding", Some("PGCHANNELBINDING")),
    ("gssencmode", Some("PGGSSENCMODE")),
    ("target_session_attrs", Some("PGTARGETSESSIONATTRS")),
    ("keepalives", None),
    ("keepalives_idle", None),
    ("keepalives_interval", None),
    ("keepalives_count", None),
    ("tcp_user_timeout", None),
];

/// To ignore one of these would reach another server, or trust it more, than the user meant.
const REFUSED: [(&str, Option<&str>); 7] = [
    ("service", Some("PGSERVICE")),
    ("sslcrl", Some("PGSSLCRL")),
    ("sslcrldir", Some("PGSSLCRLDIR")),
    ("sslpassword", None),
    ("ssl_min_protocol_version", Some("PGSSLMINPROTOCOLVERSION")),
    ("requirepeer", Some("PGREQUIREPEER")),
    ("require_auth", Some("PGREQUIREAUTH")),
];

impl Settings {
    pub fn gather(url: &str, environment: &dyn Fn(&str) -> Option<String>) -> Result<Self> {
        let mut settings = Self(BTreeMap::new());
        settings.read_url(url)?;
        for (key, variable) in SUPPORTED.into_iter().chain(REFUSED) {
            if let Some(value) = variable.and_then(environment) {
                settings.0.entry(key).or_insert(value);
            }
        }
        match REFUSED.iter().find(|(key, _)| settings.text(key).is_some()) {
            Some((key, _)) => {
                Err(Error::unsupported(format!("{} is not supported", label(key)))
                    .remedy("connect without it"))
            }
            None => Ok(settings),
        }
    }

    /// An empty value hides the variable, and then asks for the default.
    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str).filter(|value| !value.is_empty())
    }

    pub fn list(&self, key: &str) -> Vec<&str> {
        self.text(key).map_or(Vec::new(), |text| text.split(',').collect())
    }

    pub fn number<T: FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: &str| text.trim().parse().map_err(|_| invalid(key, "give a whole number"));
        self.text(key).map(parse).transpose()
    }

    pub fn choice<T: Copy>(&self, key: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(text) = self.text(key) else { return Ok(None) };
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        match choices.iter().find(|(name, _)| *name == text) {
            Some((_, choice)) => Ok(Some(*choice)),
            None => Err(invalid(key, &format!("give one of {}", names.join(", ")))),
        }
    }

    fn read_url(&mut self, url: &str) -> Result<()> {
        let rest = url
            .strip_prefix("postgres://")
            .or_else(|| url.strip_prefix("postgresql://"))
            .ok_or_else(|| malformed("does not start with postgres:// or postgresql://"))?;
        let (credentials, rest) = split_credentials(rest);
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (servers, database) = rest.split_once('/').unwrap_or((rest, ""));
        if database.contains('@') {
            return Err(malformed("has an @ after a /"));
        }
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(split_port).collect::<Result<_>>()?;
        let (host, port) = (hosts.join(","), ports.join(","));
        for (key, value) in
            [("user", user), ("password", password), ("host", &host), ("port", &port), ("dbname", database)]
        {
            if !value.is_empty() {
                self.0.insert(key, decode(value)?);
            }
        }
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair.split_once('=').ok_or_else(|| malformed("has a parameter with no ="))?;
            // libpq takes JDBC's spelling too.
            let (key, value) = if pair == "ssl=true" { ("sslmode", "require") } else { (key, value) };
            let key = decode(key)?;
            let known = keys().find(|known| *known == key).ok_or_else(|| {
                let error = malformed("has an unknown parameter");
                match nearest(&key, keys()) {
                    Some(known) => error.remedy(format!("did you mean {known}?")),
                    None => error,
                }
            })?;
            self.0.insert(known, decode(value)?);
        }
        Ok(())
    }
}

pub(super) fn invalid(key: &str, remedy: &str) -> Error {
    Error::input(format!("{} has a value that is not valid", label(key))).remedy(remedy)
}

fn label(key: &str) -> String {
    match SUPPORTED.into_iter().chain(REFUSED).find(|(known, _)| *known == key) {
        Some((_, Some(variable))) => format!("the connection parameter {key} (or {variable})"),
        _ => format!("the connection parameter {key}"),
    }
}

fn keys() -> impl Iterator<Item = &'static str> {
    SUPPORTED.into_iter().chain(REFUSED).map(|(key, _)| key)
}

/// A password may hold a bare `@` or `?`, so only a `?` with a parameter after it ends the search.
fn split_credentials(text: &str) -> (&str, &str) {
    let starts_query =
        |rest: &str| rest.split_once('=').is_some_and(|(word, _)| keys().any(|key| key == word));
    let end = text
        .match_indices(['/', '?'])
        .find(|&(at, mark)| mark == "/" || starts_query(&text[at + 1..]))
        .map_or(text.len(), |(at, _)| at);
    text[..end].rfind('@').map_or(("", text), |at| (&text[..at], &text[at + 1..]))
}

fn split_port(server: &str) -> Result<(&str, &str)> {
    let Some(bracketed) = server.strip_prefix('[') else {
        return Ok(server.split_once(':').unwrap_or((server, "")));
    };
    bracketed
        .split_once("]:")
        .or_else(|| Some((bracketed.strip_suffix(']')?, "")))
        .filter(|(address, _)| !address.is_empty())
        .ok_or_else(|| malformed("has a malformed IPv6 address"))
}

fn decode(text: &str) -> Result<String> {
    let is_escape =
        |rest: &str| rest.get(..2).is_some_and(|pair| pair.bytes().all(|b| b.is_ascii_hexdigit()));
    match percent_decode_str(text).decode_utf8() {
        Ok(decoded) if text.split('%').skip(1).all(is_escape) && !decoded.contains('\0') => {
            Ok(decoded.into())
        }
        _ => Err(malformed("has a percent-escape that is not valid")),
    }
}

fn malformed(fault: &str) -> Error {
    Error::input(format!("the database URL {fault}")).remedy(
        "write postgres://USER:PASSWORD@HOST:PORT/DATABASE?NAME=VALUE, with %25, %26, %2F and %40 for a \
         %, &, / and @ within a part",
    )
}
