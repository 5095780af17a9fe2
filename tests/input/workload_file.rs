//! Reading a workload file, and finding the files that it names.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use proptest::prelude::*;
use proptest::sample::Index;
use shredwise::error::ErrorKind;
use shredwise::workload::{Store, Value, Workload, WriteKind, expand_documents};
use tempfile::TempDir;

/// The folder's own name has glob characters, which must stay literal.
fn folder(files: &[(&str, &[u8])]) -> TempDir {
    let folder = tempfile::Builder::new().prefix("data [2024] ").tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    folder
}

fn read_bytes(content: &[u8]) -> shredwise::Result<Workload> {
    let folder =
        folder(&[("a.xml", b"<a/>"), ("shop.xsd", b""), ("samples/1.xml.gz", b""), ("w.yaml", content)]);
    Workload::read(&folder.path().join("w.yaml"))
}

fn read(rest: &str) -> shredwise::Result<Workload> {
    read_bytes(format!("documents: a.xml\n{rest}").as_bytes())
}

fn manual_example() -> &'static str {
    include_str!("../../docs/workload.md").split("```").nth(1).unwrap().trim_start_matches("yaml")
}

fn relative(base: &Path, paths: Vec<PathBuf>) -> Vec<String> {
    paths.iter().map(|path| path.strip_prefix(base).unwrap().to_string_lossy().replace('\\', "/")).collect()
}

#[test]
fn the_manuals_example_reads_the_same_however_it_was_saved() {
    let windows = format!("\u{feff}{}", manual_example().replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [manual_example().as_bytes(), windows.as_bytes(), &utf16] {
        let workload = read_bytes(bytes).unwrap();
        assert_eq!(
            (&*workload.name, workload.scale, workload.space_limit),
            ("w", 200.0, Some(20_000_000_000))
        );
        let queries: Vec<_> =
            workload.queries.iter().map(|q| (&*q.name, q.weight, q.ordered, q.columns.len())).collect();
        assert_eq!(queries, [("find_order", 50.0, true, 0), ("unpaid", 1.0, false, 3), ("q3", 1.0, true, 0)]);
        assert_eq!((workload.writes[0].kind, workload.writes[0].weight), (WriteKind::Insert, 5.0));
        assert_eq!(workload.annotations[0].store, Some(Store::Outline));
        assert_eq!((workload.schemas.len(), workload.documents.len(), workload.warnings.len()), (1, 1, 0));
    }
}

#[test]
fn only_unquoted_numbers_make_a_numeric_parameter() {
    let text =
        |values: &[&str]| values.iter().map(|value| Value::Text((*value).to_owned())).collect::<Vec<_>>();
    for (values, expected) in [
        ("[1, -7.5]", vec![Value::Number(1.0), Value::Number(-7.5)]),
        ("12", vec![Value::Number(12.0)]),
        ("[\"1\"]", text(&["1"])),
        ("!!str 1", text(&["1"])),
        ("[007, 1.10, A17]", text(&["007", "1.10", "A17"])),
        ("[&a !!str 1, !tag 0x1F, !!int 1.0]", text(&["1", "0x1F", "1.0"])),
        ("[nan, inf]", text(&["nan", "inf"])),
        ("[true, 2024-02-29, '']", text(&["true", "2024-02-29", ""])),
    ] {
        let workload = read(&format!("queries: [{{xpath: '/a[. = $v]', params: {{v: {values}}}}}]")).unwrap();
        assert_eq!(workload.queries[0].parameters[0].typical, expected, "{values}");
    }
}

#[test]
fn anchors_and_merges_share_settings() {
    let queries = read("queries:\n- &first {name: q2, xpath: /a, weight: 4}\n- /b\n- {<<: *first, name: c}")
        .unwrap()
        .queries;
    let found: Vec<_> = queries.iter().map(|query| (&*query.name, &*query.text, query.weight)).collect();
    assert_eq!(found, [("q2", "/a", 4.0), ("q2_", "/b", 1.0), ("c", "/a", 4.0)]);
}

/// The scanner of `serde_yaml` follows YAML 1.1, and by itself refuses or misreads each of these.
#[test]
fn yaml_1_2_is_read() {
    for (params, expected) in [
        ("v: [?, ?a=1, ::1, >5, a:?b]", &["?", "?a=1", "::1", ">5", "a:?b"][..]),
        ("v: ['a\u{85}b', c\u{2028}d, e\u{7f}] # \u{1b}", &["a\u{85}b", "c\u{2028}d", "e\u{7f}"]),
        ("{v:[a], w:}", &["a"]),
        ("v:\n\t\n    -\ta\n\t# a comment\n    - |-\n      \tb\n\t# another", &["a", "\tb"]),
        ("v:\n     \ta", &["a"]),
        ("{'v'\n      : &x[a]}", &["a"]),
        ("v: &x:y a", &["a"]),
        ("v: [&größe a, *größe, &un.used b]", &["a", "a", "b"]),
        ("v: [&x a, *x, &x b, 'c &x *x', &y d, *x, *y]", &["a", "a", "b", "c &x *x", "d", "b", "d"]),
    ] {
        let workload = read(&format!("queries:\n- xpath: /a[. = $v]\n  params:\n    {params}\n")).unwrap();
        let expected: Vec<_> = expected.iter().map(|text| Value::Text((*text).to_owned())).collect();
        assert_eq!(workload.queries[0].parameters[0].typical, expected, "{params}");
    }
    for start in ["%YAML 1.3\n%OTHER x\n---\n", "\t"] {
        let text = format!("{start}{{documents: a.xml, queries: /a}}");
        assert_eq!(read_bytes(text.as_bytes()).unwrap().queries[0].text, "/a", "{start}");
    }
}

#[test]
fn an_unused_parameter_is_dropped_with_a_warning() {
    let workload = read("queries:\n- {xpath: /a, columns: {c: 'b[$k]'}, params: {spare: 1, k: 2}}").unwrap();
    assert_eq!(workload.queries[0].parameters.iter().map(|p| &*p.name).collect::<Vec<_>>(), ["k"]);
    assert!(workload.warnings[0].message.contains("`spare`"));
}

#[test]
fn sizes_take_decimal_and_binary_units() {
    for (size, bytes) in [("512MiB", 512 << 20), ("1.5 gb", 1_500_000_000), ("4096", 4096), ("2 K", 2000)] {
        assert_eq!(read(&format!("space_limit: {size}\nqueries: /a")).unwrap().space_limit, Some(bytes));
    }
}

/// `^` marks the place that the error must name.
#[test]
fn errors_point_into_the_file() {
    use ErrorKind::{Input, Unsupported};
    for (marked, kind, words) in [
        ("^querys: [/a]", Input, "did you mean `queries`?"),
        ("queries:\n  - xpath: /a\n    ^wieght: 2", Input, "`weight`"),
        ("queries: [/a]\n^queries: [/b]", Input, "given twice"),
        ("scale:^\u{a0}2\nqueries: /a", Input, "no-break space"),
        ("queries: /a\n^```", Input, "Markdown"),
        ("queries: ^[]", Input, "empty"),
        ("queries:\n^\t- /a", Input, "indent with spaces"),
        ("queries: ^'/a\nscale: 2", Input, "not valid YAML"),
        ("queries: [/a, ^*first]", Input, "unknown anchor"),
        ("queries: /a\nscale: ^[1, 2]", Input, "not a list"),
        ("queries: [/a, ^{}]", Input, "needs `xpath`"),
        ("queries: /a\n---\n^scale: 2", Input, "second YAML document"),
        ("queries: [&é /a, *é, {name:, xpath: &b !!str '/a[. = \"?\u{85}\"]/^'}]", Input, "a step"),
        ("queries:\n  - ^name: a\n    weight: 1", Input, "needs `xpath`"),
        ("queries:\n  - {name: Größe, xpath: /a}\n  - {name: ^größe, xpath: /a}", Input, "line 3"),
        ("queries: [{name: ^../up, xpath: /a}]", Input, "file name"),
        ("queries: [{name: ^CON, xpath: /a}]", Input, "Windows"),
        ("queries: [{xpath: /a, weight: ^0}]", Input, "above zero"),
        ("queries: /a\nscale: ^.inf", Input, "above zero"),
        ("queries: /a\nscale: ^1e300", Input, "at most 1e12"),
        ("queries: [{xpath: /a, columns: {c: concat(a^, b)}}]", Input, "put it in quotes"),
        ("queries: /a\nspace_limit: ^20 GX", Input, "a size"),
        ("queries: /a\nengine: ^postgress", Input, "`postgres`"),
        ("queries: /a\nschema: ^shopp.xsd", Input, "shop.xsd"),
        ("queries: /a\nschema: ^\"samples\\new.xsd\"", Input, "single quotes"),
        ("queries: /a\nnamespaces: {^'': 'urn:a'}", Input, "no default namespace"),
        ("queries: [{xpath: count(/a), columns: {^b: b}}]", Input, "a number"),
        ("queries: [{xpath: ^'/a[$year]', params: {yaer: 1}}]", Input, "`yaer`"),
        ("queries: [{xpath: '/a[$v]', params: {v: ^[]}}]", Input, "missing"),
        ("queries: [{xpath: /a, columns: {id: ^@id}}]", Input, "quote XPath"),
        ("queries: /a\nwrites: [{^insert: /a, delete: /a}]", Input, "exactly one"),
        ("queries: /a\nannotations: [{path: /a, type: ^money}]", Input, "no type"),
        ("queries:\n  - xpath: /größe[^x:b]", Input, "prefix `x`"),
        ("queries:\n  - xpath: '/a[b = ''é'' ^c]'", Input, "found `c`"),
        ("queries:\n  - xpath: \"/a[b = \\\"c\\\"]/^\"", Input, "a step"),
        ("queries:\n  - xpath: /a[b\n      and ^foo()]", Unsupported, "foo()"),
        ("queries:\n  - xpath: >\n      /a[b = 'é']\n        /^foo()\n", Unsupported, "foo()"),
        ("queries:\n  - xpath: |\n      'é' = a\n  - xpath: |\n      'é' = ^foo()\n", Unsupported, "foo()"),
        ("queries: [{xquery: for $a ^allowing empty in /a return $a}]", Unsupported, "`allowing`"),
        ("queries: /a\nannotations: [{path: /a, store: ^blob}]", Input, "clob"),
        ("queries: /a\nannotations: [{path: /a, numbering: ^dewy}]", Input, "dewey"),
        ("queries: /a\nannotations: [{path: /a, redundant: ^often}]", Input, "`redundant`"),
    ] {
        let error = read(&marked.replace('^', "")).unwrap_err();
        let before = marked.split('^').next().unwrap();
        let place =
            (before.matches('\n').count() + 2, before.rsplit('\n').next().unwrap().chars().count() + 1);
        let location = error.notice().location.as_ref().unwrap();
        assert_eq!(
            (error.kind(), (location.line as usize, location.column as usize)),
            (kind, place),
            "{error}"
        );
        assert!(error.to_string().contains(words) && location.excerpt.is_some(), "{error}");
    }
}

#[test]
fn a_file_with_no_content_is_an_empty_workload() {
    for text in ["", "# a comment\n", "---\n", "---\n...\n---\n~"] {
        assert!(read_bytes(text.as_bytes()).unwrap_err().to_string().contains("is empty"), "{text}");
    }
}

#[test]
fn endless_nesting_and_aliases_are_refused() {
    let aliases: String = (1..40).map(|n| format!("- &a{n} [*a{0}, *a{0}]\n", n - 1)).collect();
    for text in [
        format!("queries:\n- &a0 x\n{aliases}"),
        format!("queries:\n{}x", "- ".repeat(100_000)),
        format!("queries: {}{}", "[".repeat(100_000), "]".repeat(100_000)),
        "queries: &a [*a]".to_owned(),
    ] {
        assert!(read(&text).unwrap_err().to_string().contains("too deep"));
    }
}

#[test]
fn folders_and_globs_give_the_documents_in_order() {
    let mut zipped = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    zipped.write_all(b"<osm/>").unwrap();
    let zipped = zipped.finish().unwrap();
    let folder = folder(&[
        ("in/b.xml", b"<a/>"),
        ("in/a[1].XML", b"<a/>"),
        ("in/._b.xml", b"junk"),
        ("in/a.xsd", b"<schema/>"),
        ("in/sub/map.osm.gz", &zipped),
        ("in/sub/notes.txt", b"< 5 files"),
        ("in/sub/track.gpx", b"\xFF\xFE\n\0<\0g\0/\0>\0"),
        ("empty/notes.txt", b""),
    ]);
    let expand =
        |pattern| expand_documents(folder.path(), pattern).map(|paths| relative(folder.path(), paths));
    let all = ["in/a[1].XML", "in/b.xml", "in/sub/map.osm.gz", "in/sub/track.gpx"];
    assert_eq!(expand("in").unwrap(), all);
    assert_eq!(expand("in/*").unwrap(), all);
    assert_eq!(expand("in\\*.xml").unwrap(), ["in/b.xml"]);
    assert_eq!(expand("**/*.gpx").unwrap(), ["in/sub/track.gpx"]);
    assert_eq!(expand("in/a[1].XML").unwrap(), ["in/a[1].XML"]);
    for (pattern, words) in [("in/*.json", "no file matches"), ("empty", "no XML"), ("in/[", "not a valid")] {
        assert!(expand(pattern).unwrap_err().to_string().contains(words), "{pattern}");
    }
    let text = "documents: [in/sub/../b.xml, 'in/*.*']\nqueries: /a";
    let documents = Workload::from_text(&folder.path().join("w.yaml"), text).unwrap().documents;
    assert_eq!(relative(folder.path(), documents), ["in/sub/../b.xml", "in/a[1].XML"]);
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn mutated_text_is_read_or_refused_with_a_place(
        edits in proptest::collection::vec((any::<Index>(), 0..6usize, "[]\\[{}:,&*!|>'\"#%?é\t\n\r\u{85}1 -]{0,3}"), 1..4),
    ) {
        // The lines that name files stay whole, so that no edit makes a glob over other folders.
        let (files, rest) = manual_example().split_at(manual_example().find("namespaces").unwrap());
        let mut characters: Vec<char> = rest.chars().collect();
        for (at, removed, inserted) in edits {
            let at = at.index(characters.len() + 1);
            characters.splice(at..characters.len().min(at + removed), inserted.chars());
        }
        match read_bytes(format!("{files}{}", String::from_iter(characters)).as_bytes()) {
            Ok(workload) => prop_assert!(!workload.queries.is_empty()),
            Err(error) => prop_assert!(error.notice().location.iter().any(|at| at.line > 0), "{}", error),
        }
    }
}
