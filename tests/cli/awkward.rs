//! XML as people really have it. Each kind is advised, loaded, asked and exported.

use serde_json::{Value, json};

use crate::support::{LOAD, Project, assert_has};

/// The queries are the workload too, so the design is shaped by them.
#[track_caller]
fn check(settings: Value, files: &[(&str, &str)], later: &[&str], cases: &[(&str, Value)]) {
    let project = Project::with(files);
    let mut workload = json!({"documents": ["doc.xml"], "scale": 10_000});
    workload["queries"] = cases.iter().map(|(xpath, _)| *xpath).collect();
    workload.as_object_mut().unwrap().extend(settings.as_object().unwrap().clone());
    project.write("w.yaml", workload.to_string());
    let project = project.loaded();
    later.iter().for_each(|name| _ = project.run(LOAD, &[name]));
    for (index, (xpath, expected)) in cases.iter().enumerate() {
        assert_eq!(project.json(&["--name", &format!("q{}", index + 1)]), *expected, "{xpath}");
    }
    files
        .iter()
        .filter(|(name, _)| name.ends_with(".xml"))
        .for_each(|(name, text)| project.exports(name, text));
}

#[test]
fn names_that_collide_in_sql_stay_apart() {
    let long = "AVeryLongElementNameThatGoesOnWellPastTheSixtyThreeBytesOfAnIdentifier";
    let record = |n: u8| {
        format!(
            "<select from='a{n}' xml_id='b{n}'><from>c{n}</from><FROM>d{n}</FROM><a-b>e{n}</a-b><a.b>f{n}</a.b>\
             <{long}A>g{n}</{long}A><{long}B>h{n}</{long}B><высота>{n}</высота><rowid>i{n}</rowid>\
             <sqlite_stat1>j{n}</sqlite_stat1><sqlite_stat1/><xml_design>k{n}</xml_design><xml_design/></select>"
        )
    };
    let cases = [
        ("//select[FROM = 'd2']/from/text()", json!(["c2"])),
        ("//select[высота = 1]/@from | //select[1]/from/text()", json!(["a1", "c1"])),
        ("//select[a.b = 'f1']/a-b/text()", json!(["e1"])),
        (&*format!("//{long}B/text()"), json!(["h1", "h2"])),
        ("//select[rowid = 'i2']/@xml_id", json!(["b2"])),
        ("//sqlite_stat1/text() | //xml_design/text()", json!(["j1", "k1", "j2", "k2"])),
    ];
    check(json!({}), &[("doc.xml", &format!("<table>{}{}</table>", record(1), record(2)))], &[], &cases);
}

#[test]
fn numbers_keep_their_spelling_and_compare_as_xpath_says() {
    let odd = ["042", "42", " 42 ", "42.00", "-0", "n/a", "", "123456789012345678901234567890"];
    let values = (100..300).map(|number| number.to_string()).chain(odd.map(String::from));
    let readings: String = values.map(|value| format!("<reading value='{value}'/>")).collect();
    let cases = [
        ("//reading[@value = 42]/@value", json!(["042", "42", " 42 ", "42.00"])),
        ("//reading[@value = '42']/@value", json!(["42"])),
        ("//reading[@value < 1 or @value > 299]/@value", json!(["-0", "123456789012345678901234567890"])),
        ("count(//reading[@value != 42])", json!(204)),
        ("//reading[1 div @value < 0]/@value", json!(["-0"])),
    ];
    check(json!({}), &[("doc.xml", &format!("<meter>{readings}</meter>"))], &[], &cases);
}

#[test]
fn text_survives_markup_comments_entities_and_cdata() {
    let document = "<?xml version='1.0'?><!DOCTYPE recipes [<!ENTITY salt '<b>sea</b> salt'>]><!--before--><recipes>\
        <step>Add &salt;, <i>then</i> stir.</step><step>  two  spaces  </step>\
        <step>be<!--unseen-->at<?timer 5?> well</step><step hint='a&#10;b'><![CDATA[<hot> & ]]>quick&#13;</step>\
        </recipes><?after all?>";
    let cases = [
        ("//step[. = 'Add sea salt, then stir.']/b", json!(["<b>sea</b>"])),
        ("//step[. = 'beat well']/text()", json!(["be", "at", " well"])),
        ("//step[starts-with(., '  two')]/text()", json!(["  two  spaces  "])),
        ("//step[contains(., '> & q')]/@hint", json!(["a\nb"])),
    ];
    check(json!({}), &[("doc.xml", document)], &[], &cases);
}

#[test]
fn order_holds_in_a_repeating_choice_and_in_all() {
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="tune"><complexType>
        <choice maxOccurs="unbounded"><element name="rest" type="int"/><element name="note"><complexType><all>
          <element name="pitch" type="string"/><element name="beats" type="decimal" minOccurs="0" nillable="true"/>
        </all><attribute name="pitch"/></complexType></element></choice></complexType></element></schema>"#;
    let document = r#"<tune xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><rest>1</rest>
        <note pitch="high"><pitch>C</pitch><beats>0.50</beats></note><rest>2</rest>
        <note><beats>1</beats><pitch>D</pitch></note><note><pitch/><beats i:nil="true"/></note>
        <rest>4</rest><note><pitch>E</pitch></note></tune>"#;
    let cases = [
        ("//rest/text() | //pitch/text()", json!(["1", "C", "2", "D", "4", "E"])),
        ("//note/*[1]/text()", json!(["C", "1", "E"])),
        ("/tune/*[3]/text()", json!(["2"])),
        ("//note[not(beats)]/pitch/text()", json!(["E"])),
        ("count(//note[beats = ''][pitch = ''])", json!(1)),
        ("//note/@pitch", json!(["high"])),
    ];
    check(json!({"schema": "tune.xsd"}), &[("tune.xsd", schema), ("doc.xml", document)], &[], &cases);
}

#[test]
fn every_encoding_gives_the_same_characters() {
    let river = |encoding: &str, name: &str| {
        format!("<?xml version='1.0' encoding='{encoding}'?>\r\n<river>{name}</river>")
    };
    let utf16 =
        |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<u8>>();
    let project = Project::with(&[]);
    project.write("1.xml", utf16(&river("UTF-16", "Wisła")));
    project.write("2.xml", encoding_rs::WINDOWS_1252.encode(&river("windows-1252", "Rhône €")).0);
    project.write("3.xml", encoding_rs::SHIFT_JIS.encode(&river("Shift_JIS", "信濃川")).0);
    project.write("4.xml", format!("\u{feff}\r\n{}", river("UTF-8", "Волга")));
    project.write("w.yaml", utf16("documents: ['*.xml']\r\nqueries: ['/river[. = \"Wisła\"]']\r\n"));
    let project = project.loaded();
    project.answers("/river/text()", json!(["Wisła", "Rhône €", "信濃川", "Волга"]));
    assert_eq!(project.json(&["--name", "q1"]), json!(["<river>Wisła</river>"]));
    project.exports("3.xml", "<river>信濃川</river>");
}

#[test]
fn a_payload_under_a_wildcard_is_kept_and_queried() {
    let schema = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:post" elementFormDefault="qualified">
        <import namespace="http://www.w3.org/XML/1998/namespace"/><element name="parcel"><complexType>
        <sequence><any processContents="lax" maxOccurs="unbounded"/></sequence><attribute ref="xml:lang"/>
        </complexType></element></schema>"#;
    let document = r#"<parcel xmlns="urn:post" xml:lang="cy"><t:tea xmlns:t="urn:tea" grams="50"><t:kind>green</t:kind></t:tea>
        <tea xmlns="urn:tea" grams="80"><kind>black</kind><tin xmlns=""/></tea></parcel>"#;
    let later = r#"<p:parcel xmlns:p="urn:post"><cup><kind xmlns="urn:tea">white</kind></cup></p:parcel>"#;
    let cases = [
        ("//t:tea[@grams > 60]/t:kind/text()", json!(["black"])),
        ("//t:kind/text()", json!(["green", "black", "white"])),
        ("count(/p:parcel/*)", json!(3)),
        ("/p:parcel/@xml:lang", json!(["cy"])),
    ];
    let settings = json!({"schema": "post.xsd", "namespaces": {"p": "urn:post", "t": "urn:tea"}});
    check(
        settings,
        &[("post.xsd", schema), ("doc.xml", document), ("later.xml", later)],
        &["later.xml"],
        &cases,
    );
}

#[test]
fn a_valid_document_loads_whatever_the_sample_showed() {
    let schema =
        "<!ELEMENT walks (walk*)> <!ELEMENT walk (stop+, km, (map | tip)?)> <!ELEMENT stop (#PCDATA)>
        <!ELEMENT km (#PCDATA)> <!ELEMENT map EMPTY> <!ELEMENT tip (#PCDATA | stop)*>";
    let walks: String =
        (1..=30).map(|n| format!("<walk><stop>Gate {n}</stop><km>{n}</km><map/></walk>")).collect();
    let stops: String = (1..=40).map(|n| format!("<stop>Cairn {n}</stop>")).collect();
    let tip = format!("<tip>{} <stop>Inn</stop>.</tip>", "far ".repeat(5000));
    let later = format!(
        "<walks><walk>{stops}<km>about 50</km>{tip}</walk><walk><stop/><km>30.50</km></walk></walks>"
    );
    let cases = [
        ("//walk[stop = 'Cairn 33']/km/text()", json!(["about 50"])),
        ("//walk[km > 29]/km/text()", json!(["30", "30.50"])),
        ("//walk/stop[2]/text()", json!(["Cairn 2"])),
        ("//tip/stop", json!(["<stop>Inn</stop>"])),
    ];
    let files =
        [("walks.dtd", schema), ("doc.xml", &format!("<walks>{walks}</walks>")), ("later.xml", &later)];
    check(json!({"schema": "walks.dtd"}), &files, &["later.xml"], &cases);
}

#[test]
fn new_structure_is_refused_whole_with_file_line_and_remedy() {
    let project =
        Project::asking("<tides><tide><at>6</at></tide><tide><at>18</at></tide></tides>", &["//at"]).loaded();
    for (novelty, name) in
        [("<tide><at>7</at><wind/></tide>", "wind"), ("<tide spring='yes'><at>7</at></tide>", "spring")]
    {
        project.write("later.xml", format!("<tides>\n<tide><at>5</at></tide>\n{novelty}\n</tides>"));
        assert_has(&project.exits(2, LOAD, &["later.xml"]).err, &["later.xml:3", name, "help:"]);
        project.answers("//at/text()", json!(["6", "18"]));
    }
}

#[test]
fn more_fields_than_sqlite_has_columns() {
    let record =
        |n: usize| (0..2500).map(|field| format!("<f{field}>{}</f{field}>", field * n)).collect::<String>();
    let document = format!("<survey><form>{}</form><form>{}</form></survey>", record(1), record(2));
    let cases = [
        ("//form[f2499 = 4998]/f1/text()", json!(["2"])),
        ("//form[f3 = 3]/f2400/text()", json!(["2400"])),
        ("//form[2]", json!([format!("<form>{}</form>", record(2))])),
    ];
    check(json!({"scale": 1}), &[("doc.xml", &document)], &[], &cases);
}

#[test]
fn recursion_500_deep() {
    let opening: String = (1..=500).map(|depth| format!("<box depth='{depth}'>")).collect();
    let document = format!("{opening}<gift>ring</gift>{}", "</box>".repeat(500));
    let cases = [
        ("count(//box)", json!(500)),
        ("//box[gift]/@depth", json!(["500"])),
        ("//box[@depth = 250]//gift/text()", json!(["ring"])),
        ("//box[@depth = 499]/box", json!([r#"<box depth="500"><gift>ring</gift></box>"#])),
    ];
    check(json!({"scale": 1}), &[("doc.xml", &document)], &[], &cases);
}
