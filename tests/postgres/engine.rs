//! The connection: logging in, TLS, types and transactions.

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::os::unix::fs::PermissionsExt;
use std::process::{Command, Stdio};

use shredwise::engine::{Access, Arguments, Postgres, PostgresTarget};
use shredwise::error::ErrorKind;
use shredwise::sql::Datum::{Integer, Null, Number, Text};
use shredwise::sql::ddl::{ColumnDefinition, Table};
use shredwise::sql::{Batch, ColumnType, Datum, Printed};
use shredwise::workload::Value;
use shredwise::{Error, Result};

use crate::server::{self, Certificate, Cluster};
use crate::support::eventually;

fn statement(sql: &str, parameters: &[&str]) -> Printed {
    Printed { text: sql.into(), parameters: parameters.iter().map(|&name| name.into()).collect() }
}

/// Rows on lines, and cells between bars.
fn ask(session: &mut Postgres, sql: &str) -> String {
    let mut lines = Vec::new();
    let show = |datum: &Datum<'_>| datum.as_text().map_or_else(|| format!("{datum:?}"), String::from);
    let mut each = |row: &[Datum<'_>]| {
        lines.push(row.iter().map(show).collect::<Vec<_>>().join("|"));
        Ok(())
    };
    session.query(&statement(sql, &[]), &Arguments::new(), &mut each).unwrap();
    lines.join("\n")
}

fn connect(url: &str, variables: &[(&str, &str)]) -> Result<Postgres> {
    let lookup = |name: &str| variables.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into());
    Postgres::open(&PostgresTarget::parse_with(url, &lookup)?, Access::Read)
}

#[track_caller]
fn fails<T>(result: Result<T>, words: &str) -> Error {
    let error = result.err().expect("an error");
    assert!(error.to_string().contains(words), "{error}");
    error
}

/// The columns are named `a`, `b` and so on.
fn table(name: &str, types: &[ColumnType]) -> Table {
    let columns = ('a'..).zip(types).map(|(name, &kind)| ColumnDefinition::new(&name.to_string(), kind));
    Table { name: name.into(), about: String::new(), columns: columns.collect(), key_length: 1 }
}

fn insert(session: &mut Postgres, numbers: std::ops::Range<i64>) -> Result<()> {
    let mut batch = Batch::default();
    numbers.for_each(|number| batch.push(0, [Integer(number)]));
    session.insert(&[table("t", &[ColumnType::Integer])], &batch)
}

#[test]
fn variables_sockets_and_later_hosts_are_used() {
    let Some(database) = server::database() else { return };
    let (name, port) = (&*database.name, database.cluster.port.to_string());
    let folder = database.cluster.folder.to_str().unwrap();
    let variables = [("PGHOST", folder), ("PGPORT", &port), ("PGUSER", name), ("PGSSLMODE", "require")];
    let mut session =
        connect("postgresql://?application_name=a%20b&options=-c%20work_mem%3D7MB", &variables).unwrap();
    let sql = "SELECT current_database(), inet_server_port(), current_setting('application_name'),
                      current_setting('work_mem')";
    assert_eq!(ask(&mut session, sql), format!("{name}|Null|a b|7MB"));

    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let silent = listener.local_addr().unwrap();
    fails(connect(&format!("postgres://{silent}?connect_timeout=1"), &[]), "connect_timeout");
    let url = format!("postgres://{name}@{}%2Fnone,{silent},127.0.0.1:{port}", folder.replace('/', "%2F"));
    assert_eq!(ask(&mut connect(&url, &[("PGCONNECT_TIMEOUT", "3")]).unwrap(), "SELECT user"), name);
    fails(connect(&(database.url() + "x"), &[]), "createdb");
    fails(connect(&(database.url() + "?sslmode=require"), &[]), "does not support TLS");
}

#[test]
fn passwords_come_from_the_url_a_variable_or_a_private_file() {
    let Some(database) = server::database() else { return };
    database.require_password(r"zq:\@/é");
    let url = database.url();
    fails(connect(&url, &[]), "asks for a password");
    connect(&url.replace('@', ":zq%3A%5C%40%2F%C3%A9@"), &[("PGPASSWORD", "other")]).unwrap();
    connect(&url, &[("PGPASSWORD", r"zq:\@/é")]).unwrap();
    let error = fails(connect(&url.replace('@', ":zq@"), &[]), "password authentication failed");
    assert!(error.kind() == ErrorKind::Database && !format!("{error:?}").contains("zq"));

    let home = tempfile::tempdir().unwrap();
    let file = home.path().join(".pgpass");
    fs::write(&file, "*:1:*:*:no\r\n127.0.0.1:*:*:*:zq\\:\\\\@/é\r\n*:*:*:*:no").unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o600)).unwrap();
    connect(&url, &[("HOME", home.path().to_str().unwrap())]).unwrap();
    connect(&url, &[("PGPASSFILE", file.to_str().unwrap())]).unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o640)).unwrap();
    fails(connect(&url, &[("PGPASSFILE", file.to_str().unwrap())]), "chmod 600");
}

/// Whether the session is encrypted. In `query`, `~` is the cluster's folder.
fn secure(database: &server::Database<'_>, query: &str) -> Result<bool> {
    let folder = database.cluster.folder.to_str().unwrap();
    let url = format!("{}?hostaddr=127.0.0.1&host=localhost&{}", database.url(), query.replace('~', folder));
    let sql = "SELECT ssl::text FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
    Ok(ask(&mut connect(&url, &[])?, sql) == "true")
}

#[test]
fn each_sslmode_checks_what_it_promises() {
    let Some(cluster) = Cluster::start(Some(Certificate::Signed)) else { return };
    let database = cluster.database();
    let secure_by = |mode: &str| secure(&database, &format!("sslmode={mode}"));
    let modes = ["disable", "allow", "prefer", "require"];
    assert_eq!(modes.map(|mode| secure_by(mode).unwrap()), [false, false, true, true]);
    assert!(secure_by("verify-full&sslrootcert=~/authority.crt").unwrap());
    assert!(secure_by("verify-ca&sslrootcert=~/authority.crt&host=other.invalid").unwrap());
    for host in ["other.invalid", "common.invalid", "127.0.0.1"] {
        fails(secure_by(&format!("verify-full&sslrootcert=~/authority.crt&host={host}")), "not valid for");
    }
    for mode in ["require", "verify-ca", "verify-full"] {
        fails(secure_by(&format!("{mode}&sslrootcert=~/stranger.crt")), "UnknownIssuer");
    }
    fails(secure_by("verify-ca"), "root.crt does not exist");
    fails(secure(&database, "sslrootcert=system"), "UnknownIssuer");
    let url = database.url() + "?hostaddr=127.0.0.1&host=localhost&sslrootcert=system";
    connect(&url, &[("SSL_CERT_FILE", cluster.folder.join("authority.crt").to_str().unwrap())]).unwrap();

    for (group, mode, is_secure) in [("only_tls", "allow", true), ("never_tls", "prefer", false)] {
        let database = cluster.database();
        database.join(group);
        assert_eq!(secure(&database, &format!("sslmode={mode}")).unwrap(), is_secure);
    }
    let bound = cluster.database();
    bound.require_password("zq");
    assert!(secure(&bound, "password=zq&channel_binding=require").unwrap());

    database.require_certificate();
    fails(secure_by("require"), "client certificate");
    assert!(secure_by("require&sslcert=~/client.crt&sslkey=~/client.key").unwrap());
    fs::set_permissions(cluster.folder.join("client.key"), PermissionsExt::from_mode(0o644)).unwrap();
    fails(secure_by("require&sslcert=~/client.crt&sslkey=~/client.key"), "chmod 600");
}

#[test]
fn home_made_certificates_serve() {
    let Some(cluster) = Cluster::start(Some(Certificate::SelfSigned)) else { return };
    let database = cluster.database();
    assert!(secure(&database, "sslmode=verify-full&sslrootcert=~/server.crt").unwrap());
    fails(
        secure(&database, "sslmode=verify-full&sslrootcert=~/server.crt&host=other.invalid"),
        "not valid for",
    );
    fails(secure(&database, "sslmode=verify-ca&sslrootcert=~/stranger.crt"), "certificate");
    let cluster = Cluster::start(Some(Certificate::Bare)).unwrap();
    assert!(secure(&cluster.database(), "sslmode=require").unwrap());
}

#[test]
fn answers_do_not_depend_on_the_roles_settings() {
    let Some(database) = server::database() else { return };
    let options = "-c DateStyle=German -c TimeZone=Asia/Tokyo -c extra_float_digits=-9 -c jit=on \
                   -c standard_conforming_strings=off -c client_encoding=LATIN1 -c search_path=none,public";
    let sql = r"SELECT to_timestamp(0)::text, (0.1::float8 + 0.2)::text, '\n', length('é'),
                       current_setting('jit'), current_setting('search_path')";
    let mut session = connect(&database.url(), &[("PGOPTIONS", options)]).unwrap();
    for _ in 0..2 {
        assert_eq!(
            ask(&mut session, sql),
            r"1970-01-01 00:00:00+00|0.30000000000000004|\n|Integer(1)|off|public"
        );
        session.commit().unwrap();
    }
    fails(connect(&database.url(), &[("PGOPTIONS", "-c search_path=none")]), "--pg-schema");
    for encoding in ["LATIN1", "SQL_ASCII"] {
        fails(connect(&database.cluster.database_with(&format!("ENCODING {encoding}")).url(), &[]), encoding);
    }
}

#[test]
fn every_type_survives_copy() {
    use ColumnType as Type;
    let Some(database) = server::database() else { return };
    let mut session = Postgres::open(&database.target(), Access::Write).unwrap();
    let sql = r#"CREATE TABLE "a ""b" (a text, b bigint, c boolean, d date, e timestamptz, f jsonb);
                 CREATE TABLE n (a bigint, b numeric, c numeric)"#;
    session.execute(sql).unwrap();
    let tables = [
        table("a \"b", &[Type::Text, Type::Integer, Type::Boolean, Type::Date, Type::Timestamp, Type::Json]),
        table("n", &[Type::Integer, Type::Decimal(Some(2)), Type::Decimal(None)]),
    ];
    let mut batch = Batch::default();
    batch.push(0, [Text("é\\\t𝄞"), Integer(-7), Integer(1), Integer(-1), Integer(1), Text("[1,2]")]);
    batch.push(0, [Text(""), Number(1.5), Integer(0), Null, Null, Null]);
    let mut numbers = vec![10.1, -0.0, 12345.678, -0.00001, 1e4, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    numbers.extend([f64::MAX, 5e-324]);
    numbers.extend((1..2000u64).map(|seed| f64::from_bits(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))));
    (0..)
        .zip(&numbers)
        .for_each(|(id, &number)| batch.push(1, [Integer(id), Number(number), Number(number)]));
    session.insert(&tables, &batch).unwrap();

    assert_eq!(
        ask(&mut session, r#"SELECT *, d::text, e::text FROM "a ""b" ORDER BY b"#),
        "é\\\t𝄞|Integer(-7)|Integer(1)|Integer(-1)|Integer(1)|[1, 2]|1969-12-31|1970-01-01 00:00:00.000001+00\n\
         |Null|Integer(0)|Null|Null|Null|Null|Null"
    );
    assert_eq!(
        ask(&mut session, "SELECT b::text, c::text FROM n WHERE a < 6 ORDER BY a"),
        "10.10|10.1\n0.00|0\n12345.678|12345.678\n-0.00001|-0.00001\n10000.00|10000\nInfinity|Infinity"
    );
    let expected: Vec<_> =
        numbers.iter().map(|number| format!("{0:?}|{0:?}", Number(number + 0.0))).collect();
    assert_eq!(ask(&mut session, "SELECT b, c::float8 FROM n ORDER BY a"), expected.join("\n"));
    assert_eq!(ask(&mut session, "SELECT 1::int2, 0.5::float4, 'a', NULL"), "Integer(1)|Number(0.5)|a|Null");
}

#[test]
fn parameters_take_the_type_that_the_statement_gives_them() {
    let Some(database) = server::database() else { return };
    let mut session = connect(&database.url(), &[]).unwrap();
    let sql = statement("SELECT $1::text, $2::float8, $3::numeric, $4::text", &["z", "y", "x", "w"]);
    let values =
        [Value::Text("'; é".into()), Value::Number(0.1), Value::Number(f64::INFINITY), Value::Number(7.0)];
    let arguments = ["z", "y", "x", "w"].map(String::from).into_iter().zip(values).collect();
    let mut seen = String::new();
    let mut each = |row: &[Datum<'_>]| {
        seen = format!("{row:?}");
        Ok(())
    };
    session.query(&sql, &arguments, &mut each).unwrap();
    assert_eq!(seen, r#"[Text("'; é"), Number(0.1), Number(inf), Text("7")]"#);
    assert!(session.explain(&sql, &arguments).unwrap().starts_with("Result  (cost="));
    fails(session.explain(&sql, &Arguments::new()), "$z has no value");
}

#[test]
fn rows_stream_both_ways() {
    let Some(database) = server::database() else { return };
    let mut session = Postgres::open(&database.target(), Access::Write).unwrap();
    session.execute("CREATE TABLE t (a bigint CHECK (a > 0))").unwrap();
    (0..40).for_each(|step| insert(&mut session, step * 10_000 + 1..step * 10_000 + 10_001).unwrap());
    assert_eq!(
        ask(&mut session, "SELECT count(DISTINCT a), count(*) FROM t"),
        "Integer(400000)|Integer(400000)"
    );
    // Rows that were held without bound would never reach the check.
    fails(insert(&mut session, 0..400_000), "Failing row contains (0)");
    fails(session.commit(), "aborted");

    let mut session = connect(&database.url(), &[]).unwrap();
    assert!(!session.has("t").unwrap());
    let endless = statement("SELECT generate_series(1, 1000000000000)", &[]);
    fails(session.query(&endless, &Arguments::new(), &mut |_| Err(Error::input("enough"))), "enough");
}

#[test]
fn a_second_writer_waits_and_a_reader_sees_one_state() {
    let Some(database) = server::database() else { return };
    let target = database.target().with_schema("My \"data\", too").unwrap();
    let mut first = Postgres::open(&target, Access::Write).unwrap();
    first.execute("CREATE TABLE t (a bigint PRIMARY KEY)").unwrap();
    insert(&mut first, 0..5).unwrap();
    assert!(!Postgres::open(&database.target(), Access::Write).unwrap().has("t").unwrap());
    let url = database.url() + "?options=-cdefault_transaction_isolation%3Dserializable";
    let strict = PostgresTarget::parse_with(&url, &|_| None);
    let strict = strict.unwrap().with_schema("My \"data\", too").unwrap();
    let second = std::thread::spawn(move || Postgres::open(&strict, Access::Write).unwrap());
    let sql = "SELECT FROM pg_stat_activity WHERE datname = $1 AND wait_event = 'advisory'";
    eventually(|| database.cluster.superuser().execute(sql, &[&database.name]).unwrap() == 1);
    first.commit().unwrap();

    let (mut second, mut reader) = (second.join().unwrap(), Postgres::open(&target, Access::Read).unwrap());
    assert!(second.has("t").unwrap() && second.has("t_pkey").unwrap() && !second.has("T").unwrap());
    insert(&mut second, 5..8).unwrap();
    second.commit().unwrap();
    assert_eq!(ask(&mut second, "SELECT count(*) FROM t"), "Integer(8)");
    assert_eq!(ask(&mut reader, "SELECT count(*) FROM t"), "Integer(5)");
    fails(reader.execute("DELETE FROM t"), "read-only");
    assert!(!connect(&database.url(), &[]).unwrap().has("t").unwrap());
}

#[test]
fn scratch_leaves_nothing_and_touches_nothing() {
    let Some(database) = server::database() else { return };
    let mut owner = Postgres::open(&database.target(), Access::Write).unwrap();
    owner.execute("CREATE TABLE t (a bigint); INSERT INTO t VALUES (1)").unwrap();
    owner.commit().unwrap();
    let census =
        "SELECT (SELECT count(*) FROM pg_class), (SELECT count(*) FROM pg_namespace), count(*) FROM t";
    let before = ask(&mut owner, census);

    let mut scratch = Postgres::scratch(&database.target()).unwrap();
    assert!(!scratch.has("t").unwrap());
    scratch.execute("CREATE TABLE t (a bigint PRIMARY KEY)").unwrap();
    scratch.freeze(true);
    for numbers in [0..5000, 5000..10_000] {
        insert(&mut scratch, numbers).unwrap();
        assert!(scratch.has("t").unwrap());
    }
    scratch.analyze(&[table("t", &[])]).unwrap();
    scratch.commit().unwrap();
    let sql =
        "SELECT relpersistence, reltuples, relallvisible = relpages FROM pg_class WHERE oid = 't'::regclass";
    assert_eq!(ask(&mut scratch, sql), "t|Number(10000.0)|Integer(1)");
    let plan = scratch.explain(&statement("SELECT a FROM t WHERE a < 9", &[]), &Arguments::new()).unwrap();
    assert!(plan.starts_with("Index Only Scan"), "{plan}");
    assert_eq!(ask(&mut connect(&database.url(), &[]).unwrap(), census), before);
    drop(scratch);
    assert_eq!(ask(&mut connect(&database.url(), &[]).unwrap(), census), before);
}

#[test]
fn a_lost_connection_is_named_and_changes_nothing() {
    let Some(database) = server::database() else { return };
    let terminate = || {
        let sql = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE usename = $1";
        database.cluster.superuser().execute(sql, &[&database.name]).unwrap();
    };
    let mut session = Postgres::open(&database.target(), Access::Write).unwrap();
    session.execute("CREATE TABLE t (a bigint)").unwrap();
    insert(&mut session, 0..400_000).unwrap();
    terminate();
    assert_eq!(fails(insert(&mut session, 0..400_000), "was lost").kind(), ErrorKind::Database);
    fails(session.commit(), "was lost");

    let mut session = connect(&database.url(), &[]).unwrap();
    assert!(!session.has("t").unwrap());
    let mut each = |row: &[Datum<'_>]| {
        (row[0] == Integer(1)).then(terminate);
        Ok(())
    };
    let endless = statement("SELECT generate_series(1, 1000000000000)", &[]);
    fails(session.query(&endless, &Arguments::new(), &mut each), "was lost");
}

#[test]
fn a_killed_test_leaves_no_cluster() {
    const AS_VICTIM: &str = "SHREDWISE_AWAIT_KILL";
    let Some(database) = server::database() else { return };
    if std::env::var_os(AS_VICTIM).is_some() {
        println!("\ncluster {}", database.cluster.folder.display());
        return drop(std::io::stdin().lines().next());
    }
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "engine::a_killed_test_leaves_no_cluster", "--nocapture"]).env(AS_VICTIM, "1");
    let mut victim = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(victim.stdout.take().unwrap()).lines();
    let folder = lines.find_map(|line| line.unwrap().strip_prefix("cluster ").map(String::from)).unwrap();
    let record = fs::read_to_string(format!("{folder}/data/postmaster.pid")).unwrap();
    let status = format!("/proc/{}/cwd", record.lines().next().unwrap());
    victim.kill().unwrap();
    victim.wait().unwrap();
    eventually(|| !fs::exists(&folder).unwrap() && fs::read_link(&status).is_err());
}
