//! The names and comments in `schema.sql`, and the aliases in queries.

use crate::support::{ADVISE, LOAD, Project, QUERY, assert_has};

const LONG: &str = "<doc><entry><substanceAdministration><consumable><manufacturedProduct><manufacturedMaterial>\
    <code code='c135'/></manufacturedMaterial></manufacturedProduct></consumable></substanceAdministration></entry>\
    <entry/><note>n</note><note>o</note></doc>";

fn hybrid(documents: &[(&str, &str)]) -> Project {
    let project = Project::with(documents);
    project.write("w.yaml", "documents: ['*.xml']\nqueries: ['count(//*)']\n");
    project.run(ADVISE, &["--strategy", "hybrid"]);
    project
}

#[test]
fn a_shortened_flag_still_says_has() {
    let schema = hybrid(&[("d.xml", LONG)]).read("out/schema.sql");
    assert_has(&schema, &["has_substance_administration_manufactured_material_code BOOLEAN"]);
    assert!(schema.lines().filter(|line| line.contains("boolean(")).all(|line| line.starts_with("  has_")));
}

#[test]
fn context_settles_a_clash() {
    let schema = hybrid(&[
        ("a.xml", "<build xmlns='urn:build'><parent><project id='1'/><project id='2'/></parent></build>"),
        (
            "b.xml",
            "<project xmlns:l='http://www.w3.org/1999/xlink' l:href='x' href='y'><name>n</name></project>",
        ),
        ("c.xml", "<project xmlns='http://maven.apache.org/POM/4.0.0'><size>1</size></project>"),
    ])
    .read("out/schema.sql");
    let tables = ["TABLE parent_project (", "TABLE project (", "TABLE project_pom ("];
    assert_has(&schema, &[&tables[..], &["  href TEXT", "  href_xlink TEXT"]].concat());
    assert!(!schema.contains("_2"), "{schema}");
}

#[test]
fn a_second_use_of_a_table_is_named_for_its_role() {
    let tags = "<tag k='size' v='1'/><tag k='owner' v='2'/>";
    let part = |inner: &str| format!("<part id='1'>{tags}{inner}</part>");
    let project =
        hybrid(&[("d.xml", &format!("<all>{}</all>", part(&part(&part("").repeat(2)).repeat(2)).repeat(2)))]);
    project.run(LOAD, &[]);
    for (query, alias) in [
        ("//part[@id = 1]/parent::part/@id", "part AS parent_part"),
        ("//part[@id = 1]/part/@id", "part AS child_part"),
        ("//part[@id = 1]//part/@id", "part AS descendant_part"),
        ("//part[@id = 1]/following-sibling::part/@id", "part AS later_part"),
        ("//part[tag[@k = 'size']/@v = 1][tag[@k = 'owner']/@v = 2]/@id", "tag AS owner_tag"),
    ] {
        assert_has(&project.run(QUERY, &[query, "--sql"]).out, &[alias]);
    }
}

#[test]
fn the_ddl_names_every_code_that_the_rows_have() {
    let document = "<r><!--c--><a><i>1</i><i>2</i></a><b><i>3</i><i>4</i></b></r>";
    let project = hybrid(&[("d.xml", document)]);
    project.run(LOAD, &[]);
    let (schema, database) = (project.read("out/schema.sql"), project.database());
    let code = |sql: &str| database.query_row(sql, [], |row| row.get::<_, i64>(0)).unwrap();
    let table = schema.split_once("CREATE TABLE i (").unwrap().1.split_once(");").unwrap().0;
    for (value, path) in [(1, "/r/a/i"), (3, "/r/b/i")] {
        let code = code(&format!("SELECT xml_path FROM i WHERE value = {value}"));
        assert_has(table, &[&format!("-- {code} = {path}\n")]);
    }
    assert_has(&schema, &[&format!("\n-- {} = /r\n", code("SELECT xml_path FROM xml_node"))]);
}

/// Earlier releases shortened names in another way, which the edited design stands for.
#[test]
fn a_deployed_design_keeps_names_that_would_be_chosen_otherwise_today() {
    let (today, earlier) = ("substance_administration_manufactured_material_code_code", "material_code_code");
    for annotations in ["[]", "[{path: //note, store: edge, redundant: true}]"] {
        let project = Project::with(&[("d.xml", LONG)]);
        let queries = "[{name: q, xpath: '//entry//code/@code'}]";
        project
            .write("w.yaml", format!("documents: [d.xml]\nqueries: {queries}\nannotations: {annotations}\n"));
        project.run(ADVISE, &["--strategy", "hybrid"]);
        let design = project.read("out/design.json");
        assert_has(&design, &[today]);
        project.write("out/design.json", design.replace(today, earlier));
        let again = ["--workload", "w.yaml", "--baseline", "out", "--out", "new", "--check"];
        assert_has(&project.run(&again, &["--strategy", "hybrid"]).out, &["Keep the deployed design"]);
        assert_has(&project.read("new/queries/q.sql"), &[&format!(".{earlier}")]);
    }
}
