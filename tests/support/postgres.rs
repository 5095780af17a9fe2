//! A throwaway PostgreSQL on loopback, started from the installed binaries.
//!
//! Include it with `#[path = "../support/postgres.rs"] mod server;`, and start a test with
//! `let Some(database) = server::database() else { return };`.

#![allow(dead_code, reason = "each test binary uses a part")]

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::os::unix::fs::{MetadataExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{env, fs};

use shredwise::engine::PostgresTarget;

pub struct Cluster {
    /// Holds the data, the socket, and any certificates.
    pub folder: PathBuf,
    pub port: u16,
    /// Stops and removes the cluster when its input closes, which it does however this process ends.
    keeper: Child,
}

/// A fresh database, owned by an ordinary role of the same name.
pub struct Database<'a> {
    pub cluster: &'a Cluster,
    pub name: String,
}

/// The certificate that a server shows. Each is for `localhost`.
#[derive(Clone, Copy)]
pub enum Certificate {
    /// Signed by `authority.crt`.
    Signed,
    /// Signed by itself, with a common name alone. It is `server.crt`.
    SelfSigned,
    /// Signed by `authority.crt`, with no extensions.
    Bare,
}

/// Reads ports until the server starts on one, and then waits for the end of its input.
const KEEPER: &str = r#"
trap '' PIPE HUP INT TERM
"$1/initdb" -D data -U postgres -E UTF8 --locale=C --no-sync -A trust >>log 2>&1
cp hba data/pg_hba.conf; cat settings >>data/postgresql.conf
while read -r port; do
  if (trap - PIPE HUP INT TERM; "$1/pg_ctl" start -w -D data -l log -o "-p $port") </dev/null >>log 2>&1
  then echo up; else echo down; fi
done
"$1/pg_ctl" stop -D data -m immediate
cd / && rm -rf "$2"
"#;

/// A role logs in as the group that it has joined says. The superuser comes only through the private socket.
const ACCESS: &str = "
local all +by_password scram-sha-256
local all all trust
host all postgres 127.0.0.1/32 reject
host all +by_password 127.0.0.1/32 scram-sha-256
hostnossl all +only_tls 127.0.0.1/32 reject
hostssl all +never_tls 127.0.0.1/32 reject
";

/// A fresh database in the cluster that this process shares, or `None` if the test must be skipped.
pub fn database() -> Option<Database<'static>> {
    static SHARED: OnceLock<Option<Cluster>> = OnceLock::new();
    binaries()?;
    SHARED.get_or_init(|| Cluster::start(None)).as_ref().map(Cluster::database)
}

impl Cluster {
    /// A cluster of one's own, which speaks TLS if it has a certificate.
    pub fn start(certificate: Option<Certificate>) -> Option<Self> {
        let binaries = binaries()?;
        if certificate.is_some() && Command::new("openssl").arg("version").output().is_err() {
            return skip("the openssl command is not installed");
        }
        let temporary = tempfile::Builder::new().prefix("shredwise-pg").tempdir().unwrap();
        let folder = temporary.path().to_owned();
        fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700)).unwrap();
        let place = folder.display();
        let mut settings =
            format!("listen_addresses = '127.0.0.1'\nunix_socket_directories = '{place}'\nfsync = off\n");
        let mut access = ACCESS.to_owned();
        if let Some(certificate) = certificate {
            make_certificates(&folder, certificate);
            settings += "ssl = on\nssl_cert_file = '../server.crt'\nssl_key_file = '../server.key'\n";
            settings += "ssl_ca_file = '../authority.crt'\n";
            access += "hostssl all +by_certificate 127.0.0.1/32 cert\n";
        }
        fs::write(folder.join("settings"), settings).unwrap();
        fs::write(folder.join("hba"), access + "host all all 127.0.0.1/32 trust\n").unwrap();

        let mut command = Command::new("sh");
        command.args(["-c", KEEPER, "sh"]).args([&binaries, &folder]).current_dir(&folder).process_group(0);
        command.env_clear().env("PATH", "/usr/bin:/bin").env("LC_ALL", "C");
        if folder.metadata().unwrap().uid() == 0 {
            let [user, group] = ["-u", "-g"]
                .map(|flag| run(Command::new("id").args([flag, "postgres"])).trim().parse().unwrap());
            for path in
                fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path()).chain([folder.clone()])
            {
                chown(path, Some(user), Some(group)).unwrap();
            }
            command.uid(user).gid(group);
        }
        let keeper =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut cluster = Self { folder: temporary.keep(), port: 0, keeper };
        let mut answers = BufReader::new(cluster.keeper.stdout.take().unwrap()).lines();
        // Another process may take a free port before the server does.
        let is_up = (0..5).any(|_| {
            cluster.port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
            writeln!(cluster.keeper.stdin.as_ref().unwrap(), "{}", cluster.port).unwrap();
            answers.next().unwrap().unwrap() == "up"
        });
        assert!(is_up, "PostgreSQL did not start: {:?}", fs::read_to_string(folder.join("log")));
        for group in ["by_password", "by_certificate", "only_tls", "never_tls"] {
            cluster.administer(&format!("CREATE ROLE {group}"));
        }
        Some(cluster)
    }

    pub fn database(&self) -> Database<'_> {
        self.database_with("")
    }

    /// One that sorts and changes case as Turkish does, if the server has ICU, and has odd settings.
    pub fn unusual_database(&self) -> Database<'_> {
        let has_icu = "SELECT FROM pg_collation WHERE collprovider = 'i' AND current_setting('server_version_num')::int >= 150000";
        let has_icu = self.superuser().execute(has_icu, &[]).unwrap() > 0;
        let database = self.database_with(if has_icu { "LOCALE_PROVIDER icu ICU_LOCALE 'tr'" } else { "" });
        for setting in
            ["DateStyle = 'German, DMY'", "TimeZone = 'Pacific/Apia'", "standard_conforming_strings = off"]
        {
            self.administer(&format!("ALTER DATABASE {} SET {setting}", database.name));
        }
        database
    }

    /// `options` end the `CREATE DATABASE`.
    pub fn database_with(&self, options: &str) -> Database<'_> {
        static COUNT: AtomicUsize = AtomicUsize::new(0);
        let name = format!("test{}", COUNT.fetch_add(1, Ordering::Relaxed));
        self.administer(&format!("CREATE ROLE {name} LOGIN"));
        self.administer(&format!("CREATE DATABASE {name} OWNER {name} TEMPLATE template0 {options}"));
        Database { cluster: self, name }
    }

    pub fn superuser(&self) -> postgres::Client {
        let mut config = postgres::Config::new();
        config.host_path(&self.folder).port(self.port).user("postgres").connect(postgres::NoTls).unwrap()
    }

    pub fn administer(&self, sql: &str) {
        self.superuser().batch_execute(sql).unwrap();
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        // Waiting closes the keeper's input first.
        _ = self.keeper.wait();
    }
}

impl Database<'_> {
    pub fn url(&self) -> String {
        format!("postgres://{0}@127.0.0.1:{1}/{0}", self.name, self.cluster.port)
    }

    /// Whatever the variables of this process say.
    pub fn target(&self) -> PostgresTarget {
        PostgresTarget::parse_with(&self.url(), &|_| None).unwrap()
    }

    /// Puts the role in `only_tls`, `never_tls` or another group of [`ACCESS`].
    pub fn join(&self, group: &str) {
        self.cluster.administer(&format!("GRANT {group} TO {}", self.name));
    }

    pub fn require_password(&self, password: &str) {
        self.cluster.administer(&format!(
            "ALTER ROLE {} PASSWORD '{}'",
            self.name,
            password.replace('\'', "''")
        ));
        self.join("by_password");
    }

    /// Makes `client.crt` and `client.key` in the cluster's folder.
    pub fn require_certificate(&self) {
        sign(&self.cluster.folder, "client", &self.name, "");
        self.join("by_certificate");
    }
}

/// The folder of the server's programs, and of its clients.
pub fn binaries() -> Option<PathBuf> {
    let mut packaged: Vec<_> = glob::glob("/usr/lib/postgresql/*/bin").unwrap().flatten().collect();
    packaged.sort_by_key(|folder| folder.parent()?.file_name()?.to_str()?.parse::<u32>().ok());
    let path = env::var_os("PATH").unwrap_or_default();
    let is_whole = |folder: &PathBuf| ["initdb", "pg_ctl"].iter().all(|name| folder.join(name).is_file());
    let found = packaged.into_iter().rev().chain(env::split_paths(&path)).find(is_whole);
    found.or_else(|| skip("no PostgreSQL server is installed"))
}

fn skip<T>(reason: &str) -> Option<T> {
    assert!(
        env::var_os("SHREDWISE_REQUIRE_POSTGRES").is_none(),
        "SHREDWISE_REQUIRE_POSTGRES is set: {reason}"
    );
    // The harness would hide what `eprintln!` says in a test that passes.
    _ = writeln!(
        std::io::stderr(),
        "skipped {}: {reason}",
        std::thread::current().name().unwrap_or("a test")
    );
    None
}

const NEW_KEY: &str = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes";

/// Also makes `stranger.crt`, an authority that has signed nothing.
fn make_certificates(folder: &Path, server: Certificate) {
    let self_sign = |file: &str, name: &str| {
        openssl(folder, &format!("req -x509 {NEW_KEY} -subj /CN={name} -keyout {file}.key -out {file}.crt"));
    };
    self_sign("authority", "authority");
    self_sign("stranger", "stranger");
    match server {
        Certificate::SelfSigned => self_sign("server", "localhost"),
        Certificate::Bare => sign(folder, "server", "localhost", ""),
        Certificate::Signed => {
            fs::write(folder.join("extensions"), "subjectAltName = DNS:localhost").unwrap();
            sign(folder, "server", "common.invalid", "-extfile extensions");
        }
    }
}

fn sign(folder: &Path, file: &str, name: &str, options: &str) {
    openssl(folder, &format!("req {NEW_KEY} -subj /CN={name} -keyout {file}.key -out {file}.csr"));
    let authority = "-CA authority.crt -CAkey authority.key -CAcreateserial";
    openssl(folder, &format!("x509 -req -in {file}.csr {authority} -out {file}.crt {options}"));
}

fn openssl(folder: &Path, arguments: &str) {
    run(Command::new("openssl").args(arguments.split_whitespace()).current_dir(folder));
}

fn run(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}
