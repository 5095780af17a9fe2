//! Annotations in schemas and workloads, their propagation, and the annotated schema.

mod actor;
mod attributes;
mod propagation;
mod recommendation;
mod similarity;
#[allow(dead_code, reason = "the command's own tests use the rest")]
#[path = "../cli/support.rs"]
mod support;
mod tuning;

use support::{ADVISE, Project};

/// A schema of `body`, with the prefixes of all systems of annotation.
fn xsd(body: &str) -> String {
    format!(
        r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:usermap="urn:usermap" xmlns:xc="urn:xcachedb" xmlns:shrex="http://www.cse.ogi.edu/shrex" xmlns:old="http://www.cse.ogi.edu/xs" xmlns:sw="urn:shredwise:mapping">
{body}
</xs:schema>
"#
    )
}

/// An element with these children, of which `name*` repeats. `more` is its further attributes.
fn element(name: &str, more: &str, children: &[String]) -> String {
    let repeats = if name.ends_with('*') { r#" minOccurs="0" maxOccurs="unbounded""# } else { "" };
    let start = format!(r#"<xs:element name="{}"{repeats} {more}"#, name.trim_end_matches('*'));
    match children {
        [] if more.contains(" type=") || more.starts_with("type=") => format!("{start}/>\n"),
        [] => format!("{start} type=\"xs:string\"/>\n"),
        _ => format!(
            "{start}><xs:complexType><xs:sequence>\n{}</xs:sequence></xs:complexType></xs:element>\n",
            children.concat()
        ),
    }
}

fn leaves(names: &[&str]) -> Vec<String> {
    names.iter().map(|name| element(name, "", &[])).collect()
}

impl Project {
    /// The tables of the advice that hold elements, each with its columns of values.
    fn tables(&self) -> Vec<String> {
        let text = |value: &serde_json::Value| value["name"].as_str().unwrap().to_owned();
        let describe = |table: &serde_json::Value| {
            let columns = table["columns"].as_array().unwrap().iter().map(text);
            let values: Vec<String> = columns.filter(|name| !name.starts_with("xml_")).collect();
            format!("{}({})", text(table), values.join(", "))
        };
        let report = self.report();
        let mut tables: Vec<String> = report["tables"].as_array().unwrap().iter().map(describe).collect();
        tables.retain(|table| !table.starts_with("xml_"));
        tables.sort();
        tables
    }

    /// The annotated schema is valid, and gives the same tables with `workload` and no warning about itself.
    #[track_caller]
    fn round_trips(&self, workload: &str) {
        self.write(
            "again.yaml",
            format!("schema: out/schema.annotated.xsd\ndocuments: [doc.xml]\n{workload}"),
        );
        let printed = self.run(&["--workload", "again.yaml", "--out", "again"], &[]);
        assert_eq!(self.read("again/schema.sql"), self.read("out/schema.sql"));
        assert!(!printed.err.contains("decision"), "{}", printed.err);
        let mut xmllint = std::process::Command::new("xmllint");
        xmllint
            .args(["--noout", "--schema"])
            .args([self.path("out/schema.annotated.xsd"), self.path("doc.xml")]);
        match xmllint.output() {
            Ok(output) => assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr)),
            Err(_) => eprintln!("skipped: validation needs xmllint"),
        }
    }

    /// The messages of a run that ends with `status`, each on one line however the terminal wraps it.
    #[track_caller]
    fn messages(&self, status: i32) -> String {
        let printed = self.exits(status, ADVISE, &[]).err.replace('│', " ");
        printed.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// `file:line:column` of the first `text` in the file.
    fn location(&self, file: &str, text: &str) -> String {
        let content = self.read(file);
        let before = &content[..content.find(text).unwrap()];
        format!("{file}:{}:{}", before.split('\n').count(), before.rsplit('\n').next().unwrap().len() + 1)
    }
}
