//! Where a PostgreSQL database is, and how to reach it.

use std::fmt;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use postgres::config::{ChannelBinding, TargetSessionAttrs};

use super::settings::{Settings, invalid};
use super::tls::Tls;
use crate::sql::MAX_NAME_BYTES;
use crate::{Error, Result};

/// A URL, completed from the environment. Neither `Display` nor `Debug` shows its password.
#[derive(Clone, PartialEq, Eq)]
pub struct PostgresTarget {
    /// In the order in which they are tried.
    pub(super) servers: Vec<Server>,
    pub(super) user: String,
    pub(super) database: String,
    pub(super) schema: Option<String>,
    pub(super) password: Option<String>,
    pub(super) password_file: Option<PathBuf>,
    pub(super) application_name: String,
    pub(super) options: Option<String>,
    pub(super) connect_timeout: Option<Duration>,
    pub(super) user_timeout: Option<Duration>,
    pub(super) keepalive: Option<Keepalive>,
    pub(super) tls: Tls,
    pub(super) channel_binding: ChannelBinding,
    pub(super) session_kind: TargetSessionAttrs,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Server {
    /// A name, an address, or the folder of a socket.
    pub host: String,
    /// Where to go, in place of looking `host` up.
    pub address: Option<IpAddr>,
    pub port: u16,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Keepalive {
    pub idle: Duration,
    pub interval: Duration,
    pub count: u32,
}

const DEFAULT_PORT: u16 = 5432;
/// Finds a dead peer in two minutes, where the system's own default takes two hours.
const KEEPALIVE: Keepalive =
    Keepalive { idle: Duration::from_secs(60), interval: Duration::from_secs(10), count: 6 };

impl PostgresTarget {
    /// Reads a `postgres://` or `postgresql://` URL. The `PG*` variables give what it leaves out.
    pub fn parse(url: &str) -> Result<Self> {
        Self::parse_with(url, &|name| match name {
            "HOME" => std::env::home_dir()?.into_os_string().into_string().ok(),
            _ => std::env::var(name).ok(),
        })
    }

    /// As [`Self::parse`], with every variable, `HOME` too, looked up in `environment`.
    pub fn parse_with(url: &str, environment: &dyn Fn(&str) -> Option<String>) -> Result<Self> {
        let settings = Settings::gather(url, environment)?;
        let text = |key| settings.text(key).map(String::from);
        let positive = |key| -> Result<Option<u32>> {
            Ok(settings.number::<i32>(key)?.filter(|&number| number > 0).map(i32::unsigned_abs))
        };
        let seconds = |key| positive(key).map(|count| count.map(|count| Duration::from_secs(count.into())));
        let user = text("user").or_else(|| whoami::username().ok()).ok_or_else(|| {
            Error::input("the database URL names no user").remedy("name one there, or in PGUSER")
        })?;
        let home = environment("HOME").filter(|home| !home.is_empty()).map(PathBuf::from);
        let keepalive = Keepalive {
            idle: seconds("keepalives_idle")?.unwrap_or(KEEPALIVE.idle),
            interval: seconds("keepalives_interval")?.unwrap_or(KEEPALIVE.interval),
            count: positive("keepalives_count")?.unwrap_or(KEEPALIVE.count),
        };
        // There is no GSSAPI here, which only `require` would miss.
        settings.choice("gssencmode", &[("disable", ()), ("prefer", ())])?;
        let bindings = [
            ("disable", ChannelBinding::Disable),
            ("prefer", ChannelBinding::Prefer),
            ("require", ChannelBinding::Require),
        ];
        let kinds = [
            ("any", TargetSessionAttrs::Any),
            ("read-write", TargetSessionAttrs::ReadWrite),
            ("read-only", TargetSessionAttrs::ReadOnly),
        ];
        Ok(Self {
            servers: servers(&settings)?,
            database: text("dbname").unwrap_or_else(|| user.clone()),
            user,
            schema: None,
            password: text("password"),
            password_file: text("passfile")
                .map(PathBuf::from)
                .or_else(|| Some(home.as_ref()?.join(".pgpass"))),
            application_name: text("application_name")
                .or_else(|| text("fallback_application_name"))
                .unwrap_or_else(|| "shredwise".into()),
            options: text("options"),
            connect_timeout: seconds("connect_timeout")?,
            user_timeout: positive("tcp_user_timeout")?.map(|count| Duration::from_millis(count.into())),
            keepalive: (settings.number::<i32>("keepalives")? != Some(0)).then_some(keepalive),
            tls: Tls::new(&settings, home.as_deref(), environment("SSL_CERT_FILE"))?,
            channel_binding: settings.choice("channel_binding", &bindings)?.unwrap_or(ChannelBinding::Prefer),
            session_kind: settings.choice("target_session_attrs", &kinds)?.unwrap_or(TargetSessionAttrs::Any),
        })
    }

    /// Keeps the tables in this schema, and not in the first of the role's search path.
    pub fn with_schema(self, name: &str) -> Result<Self> {
        check_schema(name)?;
        Ok(Self { schema: Some(name.into()), ..self })
    }

    /// Keeps the tables among the session's temporary ones, and never commits them.
    pub fn for_trial(&self) -> Self {
        Self { schema: Some(super::session::TEMPORARY.into()), ..self.clone() }
    }
}

impl Server {
    pub fn is_socket(&self) -> bool {
        self.address.is_none() && self.host.starts_with('/')
    }

    /// The host that a line of the password file must name.
    pub fn password_host(&self) -> &str {
        if self.host == default_host() { "localhost" } else { &self.host }
    }
}

/// The server would cut a long name short, and reads `pg_temp` and `$user` as other schemas.
pub(super) fn check_schema(name: &str) -> Result<()> {
    let is_special = name.starts_with("pg_") || name == "$user";
    if is_special || name.is_empty() || name.len() > MAX_NAME_BYTES || name.contains('\0') {
        return Err(Error::input(format!("tables cannot be kept in a schema named {name:?}")).remedy(
            format!("give --pg-schema a name of 1 to {MAX_NAME_BYTES} bytes that does not start with pg_"),
        ));
    }
    Ok(())
}

/// libpq has this compiled in: Linux distributions choose the first, and PostgreSQL's own builds the second.
fn default_host() -> &'static str {
    let folders = ["/var/run/postgresql", "/tmp"];
    folders.into_iter().find(|folder| cfg!(unix) && Path::new(folder).is_dir()).unwrap_or("localhost")
}

fn servers(settings: &Settings) -> Result<Vec<Server>> {
    let [hosts, addresses, ports] = ["host", "hostaddr", "port"].map(|key| settings.list(key));
    let count = hosts.len().max(addresses.len()).max(1);
    if !hosts.is_empty() && !addresses.is_empty() && hosts.len() != addresses.len() {
        return Err(invalid("hostaddr", "give one address for each host"));
    }
    if ports.len() > 1 && ports.len() != count {
        return Err(invalid("port", "give one port, or one for each host"));
    }
    let server = |index: usize| {
        let [host, address, port] =
            [hosts.get(index), addresses.get(index), ports.get(index).or(ports.first())]
                .map(|item| item.copied().filter(|item| !item.is_empty()));
        let port = port.map_or(Some(DEFAULT_PORT), |port| port.trim().parse().ok().filter(|&port| port > 0));
        Ok(Server {
            host: host.or(address).unwrap_or_else(|| default_host()).into(),
            address: address
                .map(|address| address.parse().map_err(|_| invalid("hostaddr", "give a numeric address")))
                .transpose()?,
            port: port.ok_or_else(|| invalid("port", "give a number from 1 to 65535"))?,
        })
    };
    (0..count).map(server).collect()
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.host {
            host if host.contains(':') => write!(f, "[{host}]:{}", self.port),
            host => write!(f, "{host}:{}", self.port),
        }
    }
}

impl fmt::Display for PostgresTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let servers: Vec<_> =
            self.servers.iter().map(|server| server.to_string().replace('/', "%2F")).collect();
        write!(f, "postgres://{}@{}/{}", self.user, servers.join(","), self.database)?;
        self.schema.iter().try_for_each(|schema| write!(f, " (schema {schema})"))
    }
}

impl fmt::Debug for PostgresTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PostgresTarget").field(&format_args!("{self}")).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::ErrorKind;

    fn parse(url: &str, variables: &[(&str, &str)]) -> Result<PostgresTarget> {
        let lookup = |name: &str| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into());
        PostgresTarget::parse_with(url, &lookup)
    }

    #[test]
    fn urls_resolve_as_in_libpq() {
        let variables = [("PGHOST", "h"), ("PGPORT", "7"), ("PGUSER", "u"), ("PGDATABASE", "d")];
        for (url, resolved) in [
            ("postgresql://", "u@h:7/d"),
            ("postgres://a%20b@x/c%2Fd", "a b@x:7/c/d"),
            ("postgres://:9", "u@h:9/d"),
            ("postgres://x:1,[::1]:2,y", "u@x:1,[::1]:2,y:5432/d"),
            ("postgres://x/a?host=y,z&dbname=b", "u@y:7,z:7/b"),
            ("postgres://%2Fa%2Fb?dbname=", "u@%2Fa%2Fb:7/u"),
            ("postgres://x?user=a@b", "a@b@x:7/d"),
        ] {
            assert_eq!(parse(url, &variables).unwrap().to_string(), format!("postgres://{resolved}"));
        }
    }

    #[test]
    fn defaults_are_the_local_socket_and_the_account() {
        let target = parse("postgres://", &[("HOME", "/h")]).unwrap();
        let [server] = &target.servers[..] else { panic!("{target}") };
        assert!(["/var/run/postgresql", "/tmp"].contains(&&*server.host) && server.is_socket());
        assert_eq!((server.port, server.password_host()), (5432, "localhost"));
        assert_eq!([&target.user, &target.database], [&whoami::username().unwrap(); 2]);
        assert_eq!((target.password_file, target.keepalive), (Some("/h/.pgpass".into()), Some(KEEPALIVE)));
        assert_eq!(parse("postgres://?keepalives=0", &[]).unwrap().keepalive, None);
    }

    #[test]
    fn a_password_is_read_whole_and_never_shown() {
        for (url, password) in [
            ("postgres://u:zq%2Fzq@h", "zq/zq"),
            ("postgres://u:zq@zq:zq?zq#@h/d", "zq@zq:zq?zq#"),
            ("postgres://h:1?password=zq@zq", "zq@zq"),
        ] {
            let target = parse(url, &[("PGUSER", "u")]).unwrap();
            assert_eq!(target.password.as_deref(), Some(password));
            assert!(!format!("{target} {target:?}").contains("zq"), "{target}");
        }
        for url in [
            "postgre://u:zq@h",
            "postgres://u:zq",
            "postgres://u:1/zq@h/d",
            "postgres://u:1/a?zq@h/d",
            "postgres://u:zq%zq@h",
            "postgres://u:zq%00@h",
            "postgres://u:zq@[::1",
            "postgres://h?password=a&zq=zq",
            "postgres://h?sslmode=zq",
            "postgres://h?port=1,2&password=zq",
            "postgres://h?sslrootcert=system&sslmode=require&password=zq",
        ] {
            let error = parse(url, &[]).unwrap_err();
            assert!(error.kind() == ErrorKind::Input && error.notice().remedy.is_some(), "{url}");
            assert!(!format!("{error} {error:?}").contains("zq"), "{error}");
        }
    }

    #[test]
    fn what_cannot_be_honoured_is_refused() {
        assert_eq!(parse("postgres://", &[("PGSERVICE", "a")]).unwrap_err().kind(), ErrorKind::Unsupported);
        for name in ["", "pg_temp", "$user", &"é".repeat(32)] {
            assert!(parse("postgres://", &[]).unwrap().with_schema(name).is_err(), "{name}");
        }
    }
}
