//! What the tests of the XML layer share.

// Each test file uses a part of it.

use std::path::PathBuf;

use shredwise::Result;
use shredwise::xml::{Event, QualifiedName, Resolver, Sink, read_document, read_str};

/// Events as text: `<name attribute="value">`, `</>`, and text in quotes.
#[derive(Default)]
pub struct Trace(pub String);

impl Sink for Trace {
    fn event(&mut self, event: Event<'_>) -> Result<()> {
        self.0 += &match event {
            Event::Doctype(_) => String::new(),
            Event::Start(tag) => {
                let declarations = tag
                    .declarations
                    .iter()
                    .map(|each| format!(" xmlns:{}={:?}", each.prefix, each.namespace));
                let attributes =
                    tag.attributes.iter().map(|each| format!(" {}={:?}", show(&each.name), each.value));
                format!("<{}{}>", show(tag.name), declarations.chain(attributes).collect::<String>())
            }
            Event::End => "</>".into(),
            Event::Text(text) => format!("{text:?}"),
            Event::Comment(text) => format!("<!--{text}-->"),
            Event::Instruction { target, data } => format!("<?{target}|{data}?>"),
        };
        Ok(())
    }
}

pub fn trace(text: &str) -> Result<String> {
    let mut trace = Trace::default();
    read_str(text, &mut trace).map(|()| trace.0)
}

/// A temporary folder. Its resolver takes the subfolder `schemas` as the schemas' folder.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn resolver(&self) -> Resolver {
        Resolver::new(vec![self.path("schemas")])
    }

    /// Writes `data/document.xml`, and reads it.
    pub fn trace(&self, content: impl AsRef<[u8]>) -> Result<String> {
        let mut trace = Trace::default();
        read_document(&self.write("data/document.xml", content), &self.resolver(), &mut trace)
            .map(|_| trace.0)
    }
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &str) {
    let error = outcome.err().unwrap_or_else(|| panic!("accepted, though {words:?} was expected"));
    assert_eq!(error.kind(), shredwise::error::ErrorKind::Input);
    assert!(error.to_string().contains(words), "{words:?} is not in: {error}");
}

fn show(name: &QualifiedName) -> String {
    if name.prefix.is_empty() { name.name.to_string() } else { format!("{}:{}", name.prefix, name.name) }
}
