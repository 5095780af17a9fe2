//! Measuring designs where connections are few.

use std::net::{Shutdown, TcpListener, TcpStream};

use crate::site::{CODES, Site, parcels, succeeds};

/// Listens on loopback, and as a full pooler does, keeps each client waiting until the one before has left.
fn pool_of_one(server: u16) -> u16 {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = listener.local_addr().unwrap().port();
    let relay = |mut from: &TcpStream, mut to: &TcpStream| {
        _ = to.set_nodelay(true);
        _ = std::io::copy(&mut from, &mut to);
        _ = to.shutdown(Shutdown::Write);
    };
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let server = TcpStream::connect(("127.0.0.1", server)).unwrap();
            std::thread::scope(|scope| {
                scope.spawn(|| relay(&client, &server));
                relay(&server, &client);
            });
        }
    });
    port
}

fn measures(site: &Site, db: &str) {
    site.write("0.xml", &parcels(0..20));
    site.write("w.yaml", &format!("documents: [0.xml]\nqueries: ['{CODES}']"));
    succeeds(site.spawn_on(
        db,
        &["--workload", "w.yaml", "--out", "out", "--strategy", "edge", "--verify"],
        &[],
    ));
    let report: serde_json::Value = serde_json::from_str(&site.read("out/report.json")).unwrap();
    assert_eq!(report["verification"]["designs"].as_array().unwrap().len(), 2);
    let compare = ["compare", "--workload", "w.yaml", "--strategies", "hybrid+indexes,edge"];
    assert!(succeeds(site.spawn_on(db, &compare, &[])).contains("edge"));
}

#[test]
fn one_connection_of_a_pooler_is_enough() {
    let Some(site) = Site::postgres() else { return };
    let port = site.server.as_ref().unwrap().cluster.port;
    measures(&site, &site.db.replace(&format!(":{port}/"), &format!(":{}/", pool_of_one(port))));
}

#[test]
fn a_role_with_a_limit_of_one_connection_can_measure() {
    let Some(site) = Site::postgres() else { return };
    let database = site.server.as_ref().unwrap();
    database.cluster.administer(&format!("ALTER ROLE {} CONNECTION LIMIT 1", database.name));
    measures(&site, &site.db);
}
