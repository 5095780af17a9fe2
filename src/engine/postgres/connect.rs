//! Tries each server of a target in turn, with and without TLS as its `sslmode` says.

use std::sync::mpsc;
use std::time::Duration;

use postgres::config::SslMode;
use postgres::error::SqlState;
use postgres::{Client, Config};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::failure::describe;
use super::target::Server;
use super::{PostgresTarget, password_file};
use crate::{Error, Result};

/// How often, and with what pause, a server with no free connection is tried again. A session that we have just closed
/// may still count against its limit.
const RETRIES_WHEN_FULL: usize = 10;
const PAUSE: Duration = Duration::from_millis(100);

/// A client, and the means to reach its server again to cancel a statement.
pub(super) type Connection = (Client, MakeRustlsConnect);

/// Why one attempt failed, which decides what is tried next.
enum Refusal {
    /// The next server may answer.
    Unreachable(String),
    /// The same server may accept the other choice about TLS.
    Transport(Error),
    /// No other attempt would fare better.
    Final(Error),
}

pub(super) fn connect(target: &PostgresTarget) -> Result<Connection> {
    let (mut reasons, mut telling) = (Vec::new(), None);
    'servers: for server in &target.servers {
        let password = password(target, server);
        let mut config = configure(target, server);
        if let Ok(Some(password)) = &password {
            config.password(password);
        }
        for &mode in if server.is_socket() { &[SslMode::Disable] } else { target.tls.attempts() } {
            config.ssl_mode(mode);
            let connector = target.tls.connector(mode).map_err(Refusal::Transport);
            match connector.and_then(|connector| attempt(config.clone(), connector, target.connect_timeout)) {
                Ok(connection) => return Ok(connection),
                Err(Refusal::Unreachable(reason)) => {
                    reasons.push(format!("{server}: {reason}"));
                    break;
                }
                Err(Refusal::Transport(error)) => {
                    reasons.push(format!("{server}: {}", error.notice().message));
                    telling = Some(error);
                }
                Err(Refusal::Final(error)) => {
                    reasons.push(format!("{server}: {}", error.notice().message));
                    reasons.extend(password.err().map(|ignored| ignored.to_string()));
                    telling = Some(error);
                    break 'servers;
                }
            }
        }
    }
    reasons.dedup();
    let telling = telling.unwrap_or_else(|| {
        Error::database("").remedy("check the host and port, and that the server is running")
    });
    let error = Error::new(telling.kind(), format!("cannot connect to {target}: {}", reasons.join("; ")));
    Err(telling.notice().remedy.iter().fold(error, Error::remedy))
}

fn password(target: &PostgresTarget, server: &Server) -> Result<Option<String>> {
    match (&target.password, &target.password_file) {
        (None, Some(path)) => {
            let port = server.port.to_string();
            let found = password_file::look_up(
                path,
                [server.password_host(), &port, &target.database, &target.user],
            )?;
            Ok(found.filter(|password| !password.is_empty()))
        }
        (given, _) => Ok(given.clone()),
    }
}

fn configure(target: &PostgresTarget, server: &Server) -> Config {
    let mut config = Config::new();
    config
        .host(&server.host)
        .port(server.port)
        .user(&target.user)
        .dbname(&target.database)
        .application_name(&target.application_name)
        .channel_binding(target.channel_binding)
        .target_session_attrs(target.session_kind)
        .keepalives(target.keepalive.is_some());
    if let Some(address) = server.address {
        config.hostaddr(address);
    }
    if let Some(options) = &target.options {
        config.options(options);
    }
    if let Some(timeout) = target.connect_timeout {
        config.connect_timeout(timeout);
    }
    if let Some(timeout) = target.user_timeout {
        config.tcp_user_timeout(timeout);
    }
    if let Some(keepalive) = target.keepalive {
        config
            .keepalives_idle(keepalive.idle)
            .keepalives_interval(keepalive.interval)
            .keepalives_retries(keepalive.count);
    }
    config
}

/// Connects on a separate thread, because the driver's timeout covers the socket and not the handshake after it.
fn attempt(
    config: Config,
    connector: MakeRustlsConnect,
    timeout: Option<Duration>,
) -> Result<Connection, Refusal> {
    let (sender, receiver) = mpsc::channel();
    let connect = move || {
        let mut outcome = config.connect(connector.clone());
        for _ in 0..RETRIES_WHEN_FULL {
            if outcome.as_ref().is_err_and(|error| error.code() == Some(&SqlState::TOO_MANY_CONNECTIONS)) {
                std::thread::sleep(PAUSE);
                outcome = config.connect(connector.clone());
            }
        }
        _ = sender.send(outcome.map(|client| (client, connector)));
    };
    std::thread::Builder::new()
        .spawn(connect)
        .map_err(|cause| Refusal::Final(Error::system(format!("cannot start a thread: {cause}"))))?;
    match receiver.recv_timeout(timeout.unwrap_or(Duration::MAX)) {
        Ok(outcome) => outcome.map_err(|error| refusal(&error)),
        Err(_) => Err(Refusal::Unreachable("no answer within connect_timeout".into())),
    }
}

fn refusal(error: &postgres::Error) -> Refusal {
    const PASSWORD: &str = "give the role's password in .pgpass, PGPASSWORD or the URL";
    let reason = describe(error);
    let with = |remedy| Error::database(&reason).remedy(remedy);
    // The driver distinguishes these failures only by their messages.
    let stage = error.to_string();
    match error.code() {
        Some(&SqlState::INVALID_PASSWORD) => Refusal::Final(with(PASSWORD)),
        Some(&SqlState::INVALID_AUTHORIZATION_SPECIFICATION) => {
            Refusal::Transport(with("check the user and sslmode against the server's pg_hba.conf"))
        }
        Some(&SqlState::INVALID_CATALOG_NAME) => {
            Refusal::Final(with("name another database, or run createdb"))
        }
        Some(&SqlState::CANNOT_CONNECT_NOW) => Refusal::Unreachable(reason),
        Some(_) => Refusal::Final(with("check the connection's parameters, and the server's log")),
        None if reason.contains("password missing") => {
            Refusal::Final(Error::database("the server asks for a password").remedy(PASSWORD))
        }
        None if stage.contains("TLS") => Refusal::Transport(with(
            "check sslmode, that sslrootcert holds the server's authority, and that the host is the one \
             in the server's certificate",
        )),
        None if stage.contains("authentication") => {
            Refusal::Final(with("log in by password or certificate, and check channel_binding"))
        }
        None => Refusal::Unreachable(reason),
    }
}
