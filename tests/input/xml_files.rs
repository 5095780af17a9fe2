//! Files as people save them, and the other files that they name.

use std::cell::Cell;
use std::io::Write;
use std::sync::Arc;

use crate::xml_support::{Folder, Trace, assert_refused, trace};
use shredwise::xml::{read_document, read_document_with_progress, read_text};

const DTD: &str = "<!ATTLIST a b CDATA 'default'>";
const DEFAULTED: &str = r#"<a b="default"></>"#;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn declared(encoding: &str, text: &[u8]) -> Vec<u8> {
    [format!("\r\n<?xml version='1.0' encoding='{encoding}'?><a>").as_bytes(), text, b"</a>"].concat()
}

fn catalog(entries: &str) -> String {
    format!(
        "<!DOCTYPE catalog SYSTEM 'http://example.org/catalog.dtd'>\
         <catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>"
    )
}

#[test]
fn the_bytes_outrank_the_declaration() {
    let folder = Folder::new();
    let text = "<?xml version='1.0' encoding='ISO-8859-1'?><a>é𝄞</a>";
    let marked = format!("\u{FEFF}{text}");
    let mut files = vec![marked.clone().into_bytes(), declared("UTF-16", "é𝄞".as_bytes())];
    for text in [text, &marked] {
        files.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
        files.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_le_bytes).collect());
        files.push(text.chars().map(u32::from).flat_map(u32::to_be_bytes).collect());
    }
    for file in files {
        assert_eq!(folder.trace(file).unwrap(), r#"<a>"é𝄞"</>"#);
    }
}

#[test]
fn a_second_byte_order_mark_is_text_only_in_an_entity() {
    let folder = Folder::new();
    let document = "\u{FEFF}\u{FEFF}<!DOCTYPE a [<!ENTITY e SYSTEM 'e.xml'>]><a>&e;</a>";
    for (entity, text) in [
        ("\u{FEFF}x", "x"),
        ("\u{FEFF}\u{FEFF}x", "\u{FEFF}x"),
        ("\u{FEFF}\u{FEFF}<?xml encoding='UTF-8'?>x", "x"),
    ] {
        folder.write("data/e.xml", entity);
        assert_eq!(folder.trace(document).unwrap(), format!("<a>{text:?}</>"));
    }
}

#[test]
fn code_pages_mean_what_they_name() {
    for (encoding, bytes, text) in [
        ("ISO-8859-1", &b"\xE9\x80"[..], "é\u{80}"),
        ("windows-1252", b"\xE9\x80", "é€"),
        ("ISO-8859-9", b"\xF0\x80", "ğ\u{80}"),
        ("latin-1", b"\xE9", "é"),
        ("KOI8-R", b"\xC4\xC1", "да"),
        ("Shift_JIS", b"\x93\xFA\x96\x7B", "日本"),
    ] {
        assert_eq!(Folder::new().trace(declared(encoding, bytes)).unwrap(), format!("<a>{text:?}</>"));
    }
}

#[test]
fn bytes_that_cannot_be_decoded_are_refused() {
    let folder = Folder::new();
    assert_refused(
        folder.trace(b"<a>\ncaf\xE9</a>"),
        ":2:4: the byte 0xE9 is not valid in the encoding UTF-8",
    );
    assert_refused(folder.trace(b"<a/>\xC3"), "is not valid in the encoding UTF-8");
    assert_refused(folder.trace(declared("windows-1252", b"\x81")), "the byte 0x81");
    assert_refused(folder.trace(declared("runic", b"")), "the encoding runic");
    assert_refused(folder.trace(b"PK\x03\x04"), "compressed with zip");
    assert_refused(read_text(&folder.write("w.yaml", b"a: 1\nb: \xE9\n")), "w.yaml:2:4: the byte 0xE9");
}

#[test]
fn gzip_is_known_by_its_bytes_and_may_have_several_members() {
    let folder = Folder::new();
    let zipped = [gzip(b"<a>one "), gzip(b"two</a>")].concat();
    let (path, consumed, mut events) = (folder.write("a.xml", &zipped), Cell::new(0), Trace::default());
    let progress = |bytes| consumed.set(consumed.get() + bytes);
    let source = read_document_with_progress(&path, &folder.resolver(), &mut events, &progress).unwrap();
    assert_eq!(events.0, r#"<a>"one two"</>"#);
    assert_eq!((source.bytes, consumed.get()), (14, zipped.len() as u64));
    assert_refused(folder.trace(&zipped[..zipped.len() - 4]), "cut short");
}

#[test]
fn small_files_are_decoded_like_documents() {
    let folder = Folder::new();
    let wide: Vec<u8> = "\u{FEFF}\r\na: é\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read_text(&folder.write("w.yaml", gzip(&wide))).unwrap(), "\na: é\n");
    let schema = read_text(&folder.write("s.xsd", declared("latin1", b"\xE9"))).unwrap();
    assert_eq!(schema, "<?xml version='1.0' encoding='latin1'?><a>é</a>");
}

#[test]
fn a_dtd_is_found_by_path_or_by_file_name() {
    let folder = Folder::new();
    folder.write("schemas/my a.dtd", DTD);
    let url = format!("file://{}", folder.write("data/sub/b.dtd", DTD).display());
    for system_id in [
        "../schemas/my%20a.dtd",
        r"C:\gone\my a.dtd",
        "https://example.org/my%20a.dtd?v=1",
        r"sub\b.dtd",
        &url,
    ] {
        assert_eq!(folder.trace(format!("<!DOCTYPE a SYSTEM '{system_id}'><a/>")).unwrap(), DEFAULTED);
    }
    for place in ["document.xml:1:1: cannot find `c.dtd`", "data/c.dtd", "schemas/c.dtd", "catalog.xml"] {
        assert_refused(folder.trace("<!DOCTYPE a SYSTEM 'c.dtd'><a/>"), place);
    }
}

#[test]
fn a_file_name_does_not_lead_back_to_the_file_that_gives_it() {
    let folder = Folder::new();
    let base = folder.write("schemas/common.xsd", "");
    assert_refused(folder.resolver().locate("http://example.org/old/common.xsd", None, &base), "cannot find");
}

#[test]
fn catalogs_lead_to_files_elsewhere() {
    let folder = Folder::new();
    folder.write("far/real.dtd", "<!ENTITY % module SYSTEM 'real.mod'>%module;");
    folder.write("far/real.mod", DTD);
    folder.write(
        "far/more.xml",
        catalog("<public publicId='-//A//EN' uri='real.dtd'/><nextCatalog catalog='more.xml'/>"),
    );
    for entry in [
        "<system systemId='http://example.org/v1/real.dtd' uri='../far/real.dtd'/>",
        "<uri name='http://example.org/v1/real.dtd' uri='../far/real.dtd'/>",
        "<group xml:base='../far/'><public publicId='-//A//EN' uri='real.dtd'/></group>",
        "<rewriteSystem systemIdStartString='http://example.org/v1/' rewritePrefix='../far/'/>",
        "<systemSuffix systemIdSuffix='/real.dtd' uri='../far/real.dtd'/>",
        "<delegatePublic publicIdStartString='-//A' catalog='../far/more.xml'/>",
        "<nextCatalog catalog='../far/more.xml'/>",
    ] {
        folder.write("schemas/catalog.xml", catalog(entry));
        let document = "<!DOCTYPE a PUBLIC '-//A//EN' 'http://example.org/v1/real.dtd'><a/>";
        assert_eq!(folder.trace(document).unwrap(), DEFAULTED, "{entry}");
        assert_refused(
            folder.trace("<!DOCTYPE a SYSTEM 'http://example.org/v1/../far/real.mod'><a/>"),
            "cannot find",
        );
    }
}

#[test]
fn external_entities_have_their_own_encoding_and_places() {
    let folder = Folder::new();
    let document = "<!DOCTYPE a [<!ENTITY part SYSTEM 'parts/one.xml'>]><a>x&part;&part;</a>";
    folder.write("data/parts/one.xml", b"<?xml encoding='latin1'?>\xE9<b/>z");
    assert_eq!(folder.trace(document).unwrap(), r#"<a>"xé"<b></>"zé"<b></>"z"</>"#);
    folder.write("data/parts/one.xml", "\n<b></c>");
    assert_refused(folder.trace(document), "one.xml:2:4: expected the end tag");
    assert_refused(trace(document), "not in a file");
}

#[test]
fn a_document_cannot_read_outside_its_folders() {
    let folder = Folder::new();
    let outside = folder.write("data-private/note.txt", "private");
    folder.write("data/document.xml", "");
    let mut names = vec!["../data-private/note.txt".to_owned(), format!("file://{}", outside.display())];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, folder.path("data/link.txt")).unwrap();
        names.push("link.txt".into());
    }
    for name in names {
        for document in [
            format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{name}'>]><a>&e;</a>"),
            format!("<!DOCTYPE a [<!ENTITY % e SYSTEM '{name}'>%e;]><a/>"),
            format!("<!DOCTYPE a SYSTEM '{name}'><a/>"),
        ] {
            assert_refused(folder.trace(document), "is outside the folders");
        }
    }
}

#[test]
fn documents_share_a_dtd_unless_their_internal_subsets_differ() {
    let folder = Folder::new();
    folder.write("schemas/a.dtd", DTD);
    let resolver = folder.resolver();
    let read = |name: &str, subset: &str| {
        let path = folder.write(name, format!("<!DOCTYPE a SYSTEM 'a.dtd' {subset}><a/>"));
        let mut events = Trace::default();
        (read_document(&path, &resolver.clone(), &mut events).unwrap().dtd.unwrap(), events.0)
    };
    assert!(Arc::ptr_eq(&read("one/a.xml", "").0, &read("two/a.xml", "").0));
    assert_eq!(read("one/b.xml", "[<!ATTLIST a b CDATA 'own'>]").1, r#"<a b="own"></>"#);
    assert_eq!(read("one/c.xml", "").1, DEFAULTED);
}
