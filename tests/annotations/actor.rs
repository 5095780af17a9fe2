//! The Actor examples of Mlýnková's thesis, sections 7.2.4, 7.3.3 and 7.3.4.

use serde_json::json;

use crate::support::{Project, QUERY, assert_has};
use crate::{element, leaves, xsd};

const KEATON: &str = "<Actor><Name><FirstName>Buster</FirstName><LastName>Keaton</LastName></Name><Filmography>\
    <Movie><Title>Sherlock Jr.</Title><Year>1924</Year></Movie>\
    <Movie><Title>The General</Title><Year>1926</Year></Movie>\
    <Movie><Title>The Navigator</Title><Year>1924</Year></Movie></Filmography></Actor>";
const GISH: &str = "<Actor><Name><FirstName>Lillian</FirstName><LastName>Gish</LastName></Name><Filmography>\
    <Movie><Title>Romola</Title><Year>1924</Year></Movie>\
    <Movie><Title>The Wind</Title><Year>1928</Year></Movie></Filmography></Actor>";

const TITLES: &str = "/Actor/Filmography/Movie[Year=1924]/Title";
const HYBRID: &str = r#"usermap:SCHEMA="hybrid""#;

/// Advises and loads with these attributes on the named elements, and checks answers, export and round trip.
fn actors(annotations: &[(&str, &str)]) -> Project {
    let on =
        |name: &str| annotations.iter().find(|(target, _)| *target == name).map_or("", |(_, text)| *text);
    let fields = [element("Title", on("Title"), &[]), element("Year", r#"type="xs:int""#, &[])];
    let parts = [
        element("Name", on("Name"), &leaves(&["FirstName", "LastName"])),
        element("Filmography", on("Filmography"), &[element("Movie*", on("Movie"), &fields)]),
    ];
    let queries = format!("queries: [{{name: titles, xpath: '{TITLES}'}}]");
    let project = Project::with(&[
        ("actor.xsd", &xsd(&element("Actor", on("Actor"), &parts))),
        ("doc.xml", KEATON),
        ("gish.xml", GISH),
        ("w.yaml", &format!("schema: actor.xsd\ndocuments: [doc.xml, gish.xml]\n{queries}")),
    ])
    .loaded();
    let titles =
        json!(["<Title>Sherlock Jr.</Title>", "<Title>The Navigator</Title>", "<Title>Romola</Title>"]);
    assert_eq!(project.json(&["--name", "titles"]), titles);
    project.answers(TITLES, titles);
    project.answers("/Actor[Filmography/Movie/Year > 1926]/Name/LastName/text()", json!(["Gish"]));
    project
        .answers("//Movie[Year=1926]", json!(["<Movie><Title>The General</Title><Year>1926</Year></Movie>"]));
    project.exports("doc.xml", KEATON);
    project.exports("gish.xml", GISH);
    project.round_trips(&queries);
    project
}

fn texts(project: &Project, sql: &str) -> Vec<String> {
    let database = project.database();
    let mut statement = database.prepare(sql).unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

fn sql(project: &Project, xpath: &str) -> String {
    project.run(QUERY, &[xpath, "--sql"]).out
}

#[test]
fn a_clob_overrides_hybrid_and_outlining_influences_it() {
    let name = r#"usermap:TOCLOB="true""#;
    let project = actors(&[("Actor", HYBRID), ("Name", name), ("Title", r#"usermap:INOUT="outline""#)]);
    assert_eq!(project.tables(), ["actor(name)", "movie(year)", "title(value)"]);
    let names = texts(&project, "SELECT name FROM actor ORDER BY xml_id");
    assert_eq!(names[1], "<Name><FirstName>Lillian</FirstName><LastName>Gish</LastName></Name>");
    // Early binding: the query joins the two tables, and needs none for the actor.
    let sql = sql(&project, &format!("{TITLES}/text()"));
    assert_has(&sql, &["movie", "title"]);
    assert!(!sql.contains("actor"), "{sql}");
}

#[test]
fn a_redundant_clob_keeps_the_columns_too() {
    let name = r#"usermap:TOCLOB="true" sw:redundant="true""#;
    let project = actors(&[("Actor", HYBRID), ("Name", name), ("Title", r#"usermap:INOUT="outline""#)]);
    assert_eq!(
        project.tables(),
        ["actor(name_first_name, name_last_name)", "actor_xml(name_as_xml)", "movie(year)", "title(value)"]
    );
    assert_eq!(texts(&project, "SELECT name_last_name FROM actor ORDER BY xml_id"), ["Keaton", "Gish"]);
    assert_has(
        &texts(&project, "SELECT name_as_xml FROM actor_xml ORDER BY xml_id")[0],
        &["<FirstName>Buster<"],
    );
}

#[test]
fn interval_numbering_influences_edge() {
    let project =
        actors(&[("Actor", r#"usermap:GENERIC="edge""#), ("Filmography", r#"usermap:INTERVAL="true""#)]);
    assert_eq!(project.tables(), [""; 0]);
    let inside = "SELECT part.value FROM xml_node AS movie JOIN xml_node AS part \
        ON part.xml_id > movie.xml_id AND part.xml_id <= movie.xml_last \
        WHERE movie.name = 'Movie' AND part.value IS NOT NULL ORDER BY part.xml_id LIMIT 2";
    assert_eq!(texts(&project, inside), ["Sherlock Jr.", "1924"]);
    // Late binding: a movie is rebuilt from one range of numbers.
    assert_has(&sql(&project, "/Actor/Filmography/Movie[Year=1924]"), &["BETWEEN"]);
    let note = r#"<sw:place path="/Actor/Filmography" numbering="interval"/>"#;
    assert_has(&project.read("out/schema.annotated.xsd"), &[note]);
}

#[test]
fn edge_overrides_hybrid_and_one_query_joins_both() {
    let project = actors(&[("Actor", HYBRID), ("Movie", r#"usermap:GENERIC="edge""#)]);
    assert_eq!(project.tables(), ["actor(name_first_name, name_last_name)"]);
    assert_eq!(texts(&project, "SELECT value FROM xml_node WHERE value LIKE 'The %'").len(), 3);
    let across = "/Actor[Name/LastName='Keaton']/Filmography/Movie[Year=1924]/Title/text()";
    assert_has(&sql(&project, across), &["actor", "xml_node"]);
    project.answers(across, json!(["Sherlock Jr.", "The Navigator"]));
}

#[test]
fn with_redundant_edge_the_query_takes_the_cheaper_storage() {
    let project = actors(&[("Actor", HYBRID), ("Movie", r#"usermap:GENERIC="edge" sw:redundant="true""#)]);
    assert_eq!(project.tables(), ["actor(name_first_name, name_last_name)", "movie(title, year)"]);
    assert_eq!(texts(&project, "SELECT title FROM movie").len(), 5);
    assert_eq!(texts(&project, "SELECT value FROM xml_node_2 WHERE value LIKE 'The %'").len(), 3);
    let sql = sql(&project, &format!("{TITLES}/text()"));
    assert!(sql.contains("movie") && !sql.contains("xml_node_2"), "{sql}");
}
