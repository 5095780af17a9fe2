//! `load --evolve`.

use serde_json::json;

use crate::migrating::OUTLINED;
use crate::support::{BIRDS, LOAD, Project, QUERY, assert_has};

const LATER: &str = r#"<birds><bird id="4" ringed="yes"><name>Kite</name><name>Glede</name><nest><egg n="1"/></nest></bird>a flock</birds>"#;

fn with_schema(name: &str, schema: &str, sample: &str) -> Project {
    let workload = format!("schema: {name}\ndocuments: [doc.xml]\nqueries: ['/*']\n");
    Project::with(&[(name, schema), ("doc.xml", sample), ("w.yaml", &workload)]).loaded_as_hybrid()
}

impl Project {
    /// `text` is refused, with `--evolve` as the remedy, and then loads with it and comes back.
    #[track_caller]
    fn evolves(&self, name: &str, text: &str, changes: &[&str]) {
        self.write(name, text);
        assert_has(&self.exits(2, LOAD, &[name]).err, &["--evolve"]);
        assert_has(&self.run(LOAD, &["--evolve", name]).err, changes);
        self.exports(name, text);
    }
}

#[test]
fn new_structure_widens_the_design_which_then_loads_and_migrates_as_before() {
    let project = Project::birds().loaded();
    let changes = [
        "/birds/bird may have the new attribute ringed.",
        "/birds/bird may have more than one <name>.",
        "/birds/bird may have the new element <nest>.",
        "/birds may hold text.",
    ];
    project.evolves("later.xml", LATER, &changes);
    project.evolves("root.xml", "<nests><nest/></nests>", &["A document may have the root <nests>."]);
    project.write("again.xml", LATER);
    assert!(!project.run(LOAD, &["again.xml"]).err.contains("Widened"));
    project.design("new", OUTLINED);
    for folder in ["out", "new", "out"] {
        project.migrate(0, folder, &[]);
        project.answers("//bird[name = 'Glede'][@ringed]//egg/@n", json!(["1", "1"]));
        project.exports("doc.xml", BIRDS);
        project.exports("later.xml", LATER);
    }
}

#[test]
fn a_widening_names_the_sql_files_that_it_outdates() {
    let workload = "documents: [doc.xml]\nqueries:
  - {name: names, xpath: '/r/a[@k = $k]/name/text()', params: {k: [x]}}
  - {name: keys, xpath: '/r/a[@k = $k]/@k', params: {k: [x]}}";
    let sample = "<r><a k='x'><name>one</name></a><a k='y'><name>two</name></a></r>";
    let project = Project::with(&[("doc.xml", sample), ("w.yaml", workload)]).loaded_as_hybrid();
    project.write("harmless.xml", "<r version='2'><a k='z'><name>three</name></a></r>");
    let printed = project.run(LOAD, &["--evolve", "harmless.xml"]).err;
    assert!(printed.contains("Widened") && !printed.contains("queries/"), "{printed}");

    project.write("later.xml", "<r><a k='x'><name>four</name><name>five</name></a></r>");
    let printed = project.run(LOAD, &["--evolve", "later.xml"]).err;
    assert_has(&printed, &["wrong answers: queries/names.sql\n", "--sql"]);
    let rows = |sql: &str| {
        let database = project.database();
        database.prepare(sql).unwrap().query_map(["x"], |_| Ok(())).unwrap().count()
    };
    assert_eq!(rows(&project.read("out/queries/names.sql")), 2);
    assert_eq!(rows(&project.run(QUERY, &["--name", "names", "--sql"]).out), 3);
}

#[test]
fn a_required_part_becomes_optional_and_the_old_rows_still_have_it() {
    let dtd = "<!ELEMENT a (b*)> <!ELEMENT b (c, d, e)> <!ELEMENT c (#PCDATA)> <!ELEMENT d EMPTY> <!ELEMENT e EMPTY>
        <!ATTLIST e k CDATA #REQUIRED>";
    let project = with_schema("s.dtd", dtd, "<a><b><c>x</c><d/><e k='y'/></b></a>");
    let changes = ["/a/b may lack <c>.", "/a/b may lack <d>.", "/a/b/e may lack the attribute k."];
    project.evolves("later.xml", "<a><b><e/></b></a>", &changes);
    project.evolves("empty.xml", "<a><b/></a>", &["/a/b may lack <e>."]);
    for (query, count) in [("count(//c)", 1), ("count(//d)", 1), ("count(//e)", 2), ("count(//@k)", 1)] {
        project.answers(query, json!(count));
    }
}

#[test]
fn an_inner_element_of_a_dtd_may_be_a_root() {
    let dtd = "<!ELEMENT a (b*)> <!ELEMENT b (c*)> <!ELEMENT c (#PCDATA)>";
    let project = with_schema("s.dtd", dtd, "<a><b><c>x</c></b></a>");
    project.evolves("later.xml", "<b>\n <c>y</c>\n <c>z</c>\n</b>", &["the root <b>"]);
    project.answers("//b/c/text()", json!(["x", "y", "z"]));
}

#[test]
fn text_may_follow_an_indented_child() {
    let xsd = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><complexType>
        <sequence><any processContents="lax"/></sequence></complexType></element></schema>"#;
    let project = with_schema("s.xsd", xsd, "<r><p>\n <b/>\n</p></r>");
    project.evolves("later.xml", "<r><p>\n <b/> and more</p></r>", &["text after an indented child"]);
    project.answers("//p/text()", json!(["\n ", " and more"]));
    project.design("new", "{path: //b, store: edge}");
    project.migrate(0, "new", &[]);
    project.answers("//p/text()", json!(["\n ", " and more"]));
}

#[test]
fn a_namesake_under_a_wildcard_may_break_the_declaration() {
    let xsd = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
        <xs:element name="box"><xs:complexType><xs:sequence>
          <xs:any processContents="skip" maxOccurs="unbounded"/></xs:sequence></xs:complexType></xs:element>
        <xs:element name="n" type="xs:integer"/></xs:schema>"#;
    let project = with_schema("s.xsd", xsd, "<box><n>1</n></box>");
    project.evolves("later.xml", "<box><n unit='m'>2<half>5</half></n></box>", &["<half>"]);
    project.answers("sum(//n)", json!(26));
}

#[test]
fn a_load_that_fails_or_skips_widens_nothing_for_what_it_leaves_out() {
    let project = Project::birds().loaded();
    project.write("later.xml", LATER);
    project.write("cut.xml", "<birds><flock>");
    let before = project.bytes();
    project.exits(2, LOAD, &["--evolve", "later.xml", "cut.xml"]);
    project.exits(2, LOAD, &["--evolve", "later.xml", "doc.xml"]);
    assert!(project.bytes() == before);
    let said = project.run(LOAD, &["--evolve", "--skip-invalid", "cut.xml", "later.xml"]).err;
    assert!(said.contains("<nest>") && !said.contains("new element <flock>"), "{said}");
}

#[test]
fn names_that_are_data_end_in_a_wildcard() {
    let project = Project::birds().loaded();
    let text =
        format!("<birds>{}</birds>", (0..3000).map(|n| format!("<n{n} a{n}='{n}'/>")).collect::<String>());
    project.evolves("later.xml", &text, &["/birds may have any other element."]);
    project.answers("//n2999/@a2999 | //n1/@a1", json!(["1", "2999"]));
}
