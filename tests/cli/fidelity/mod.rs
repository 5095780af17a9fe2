//! Nothing is lost: not white space that is data, not a valid document, and not a document that was not named.

mod namesakes;
mod values;
mod white_space;
mod xsd;

use crate::support::Project;

const XS: &str = r#"xmlns:xs="http://www.w3.org/2001/XMLSchema""#;

fn xsd(body: &str) -> String {
    format!("<xs:schema {XS}>\n{body}\n</xs:schema>")
}

impl Project {
    /// The export of `name`, less its XML declaration and its last line break.
    #[track_caller]
    fn exported(&self, name: &str) -> String {
        self.run(&["export", "--db", "data.db", "--out", "export"], &[]);
        self.read(&format!("export/{name}")).split_once('\n').unwrap().1.trim_end().to_owned()
    }
}
