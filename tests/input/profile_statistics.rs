//! The figures and the sample that one pass over the documents gives.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use shredwise::profile::{PathId, PathProfile, Profile, Values};
use shredwise::schema::{Schema, ValueType};
use shredwise::xml::{MAX_DEPTH, Name, Resolver};
use tempfile::TempDir;

fn save(documents: &[impl AsRef<str>]) -> (TempDir, Vec<PathBuf>) {
    let folder = tempfile::tempdir().unwrap();
    let paths: Vec<_> = (0..documents.len()).map(|n| folder.path().join(format!("{n}.xml"))).collect();
    paths.iter().zip(documents).for_each(|(path, text)| std::fs::write(path, text.as_ref()).unwrap());
    (folder, paths)
}

fn gather_files(paths: &[PathBuf]) -> shredwise::Result<Profile> {
    Profile::gather(paths, &Schema::default(), &Resolver::new(Vec::new()), 7, &|_| {})
}

fn gather(documents: &[impl AsRef<str>]) -> Profile {
    gather_files(&save(documents).1).unwrap()
}

fn at<'a>(profile: &'a Profile, path: &str) -> &'a PathProfile {
    let step = |parent, name| profile.child(parent, &Name::plain(name)).unwrap().path;
    &profile[path.split('/').fold(Profile::DOCUMENT, step)]
}

fn values_of(values: impl IntoIterator<Item = impl std::fmt::Display>) -> Values {
    let items: String = values.into_iter().map(|value| format!("<v>{value}</v>")).collect();
    at(&gather(&[format!("<r>{items}</r>")]), "r/v").text.clone()
}

fn replayed(profile: &Profile) -> Vec<String> {
    let mut documents = Vec::new();
    let mut keep = |text: &str| {
        documents.push(text.to_owned());
        Ok(())
    };
    profile.sample.replay(&mut keep).unwrap();
    documents
}

fn orders(numbers: std::ops::Range<usize>) -> String {
    let order =
        |n| format!("<order n=\"{n}\"><sku>s{}</sku><note>{}</note></order>", n % 1000, "x".repeat(150));
    format!("<feed><head>h</head><day>{}</day><foot>f</foot></feed>", numbers.map(order).collect::<String>())
}

#[test]
fn counts_and_repetitions_are_exact() {
    let documents =
        ["<r><b k='1'><a/><a/><a/></b><b/></r>".to_owned(), format!("<r><b>{}</b></r>", "<a/>".repeat(40))];
    let ((_folder, paths), heard) = (save(&documents), AtomicU64::new(0));
    let progress = |bytes| _ = heard.fetch_add(bytes, Ordering::Relaxed);
    let profile =
        Profile::gather(&paths, &Schema::default(), &Resolver::new(Vec::new()), 7, &progress).unwrap();
    let bytes = documents.concat().len() as u64;
    assert_eq!((profile.documents, profile.bytes, heard.into_inner()), (2, bytes, bytes));
    let (b, repeats) = (at(&profile, "r/b"), &at(&profile, "r/b").children[0].repeats);
    assert_eq!((b.count, b.attributes[0].1.count(), repeats.total(), repeats.most()), (3.0, 1.0, 43.0, 40));
    assert_eq!(
        [0, 1, 3, 4, 16, 40, 41].map(|k| repeats.parents_with_at_least(k)),
        [3.0, 2.0, 2.0, 1.0, 1.0, 1.0, 0.0]
    );
}

#[test]
fn text_is_the_whole_string_value() {
    let long = "é".repeat(5000);
    let profile = gather(&[format!("<r>\n<t>H<s>2</s>O<!--c--></t>\n<u><s>{long}</s>!</u><e/></r>")]);
    assert_eq!(at(&profile, "r/t").text.sample(), ["H2O"]);
    assert_eq!(["r", "r/t", "r/t/s"].map(|path| at(&profile, path).loose_nodes), [0.0, 3.0, 0.0]);
    assert_eq!(["r", "r/t", "r/e"].map(|path| at(&profile, path).holds_text), [false, true, false]);
    assert_eq!(["r", "r/e"].map(|path| at(&profile, path).text.count()), [0.0, 1.0]);
    let cut = &at(&profile, "r/u").text;
    assert_eq!((cut.widest(), &*cut.sample()[0]), (10_001, &long[..512]));
}

#[test]
fn the_usual_order_is_pieced_together_from_parts() {
    let profile = gather(&[
        "<r><p y='' z=''><c/><d/></p><p x='' y=''><a/><b/></p><p><b/><c/></p><p><b/><c/></p><p><c/><b/></p></r>",
    ]);
    let p = at(&profile, "r/p");
    assert_eq!(p.children.iter().map(|link| &*profile[link.path].name.local).collect::<String>(), "abcd");
    assert_eq!(p.attributes.iter().map(|(name, _)| &*name.local).collect::<String>(), "xyz");
}

#[test]
fn recursion_folds_at_any_depth() {
    let depth = MAX_DEPTH - 1;
    let document =
        format!("{}{}", "<part><name>0123456789</name>".repeat(depth), "<name/></part>".repeat(depth));
    let profile = gather(&[&document]);
    let inner = at(&profile, "part/part");
    assert_eq!((profile.paths.len(), inner.count), (5, depth as f64 - 1.0));
    assert_eq!(profile.path_text(inner.children[1].path), "/part/part");
    assert_eq!(
        (inner.children[0].repeats.most(), inner.children[0].repeats.parents_with_at_least(2)),
        (2, inner.count)
    );
    assert!(replayed(&profile) == [document.replace("<name/>", "<name></name>")]);
}

#[test]
fn sketches_find_distinct_and_frequent_values_and_merge() {
    let skewed = |from: usize| values_of((from..from + 40_000).map(|n| if n % 10 == 0 { 0 } else { n }));
    let mut values = skewed(0);
    values.merge(&skewed(20_000));
    assert!((values.distinct() / 54_001.0 - 1.0).abs() < 0.05, "{}", values.distinct());
    assert_eq!(values.frequent(), [("0", 8000.0)]);
    let late = values.sample().iter().filter(|text| text.parse::<usize>().unwrap() >= 30_000).count();
    assert!(values.sample().len() == 128 && (35..80).contains(&late), "{late}");
    let few = values_of(["b", "a", "b", "ccc"]);
    assert_eq!((few.distinct(), few.mean_width()), (3.0, 1.5));
    assert_eq!(few.frequent(), [("b", 2.0), ("a", 1.0), ("ccc", 1.0)]);
}

#[test]
fn the_best_type_spells_most_values_exactly() {
    use ValueType::{Boolean, Date, Decimal, Integer, Text, Timestamp};
    for (values, declared, best) in [
        ("1 2 3 4 5 6 7 8 -9 n/a", None, Integer),
        ("1 2 3 4 n/a", None, Text),
        ("00501 10001 02134", None, Text),
        ("1.50 2.25", None, Decimal(Some(2))),
        ("1.5 2.25 3 4.50", None, Decimal(None)),
        ("true false", None, Boolean),
        ("2024-02-29", None, Date),
        ("2024-02-29T10:00:00Z", None, Timestamp),
        ("1 2", Some(Text), Text),
        ("x", Some(Date), Date),
        ("1.50 2.00", Some(Decimal(None)), Decimal(Some(2))),
        ("1 2.5", Some(Decimal(Some(2))), Decimal(None)),
        ("12345678901234567890", Some(Integer), ValueType::LongDecimal),
        ("12345678901234567890", None, Text),
        ("1234567890123456789", None, Integer),
        ("0.5 0.12345678901234567891", Some(Decimal(None)), ValueType::LongDecimal),
        ("0.12345678901234567891", Some(ValueType::Double), Decimal(None)),
        ("2024-02-29T10:00:00", None, ValueType::LocalTimestamp),
        ("2024-02-29T10:00:00Z 2024-02-29T10:00:00", Some(Timestamp), ValueType::LocalTimestamp),
    ] {
        assert_eq!(values_of(values.split(' ')).best_type(declared), best, "{values}");
    }
    assert_eq!(
        [None, Some(Decimal(Some(2)))].map(|declared| Values::default().best_type(declared)),
        [Text, Decimal(Some(2))]
    );
    let late_words = (0..20_000).map(|n| if n < 15_000 { n.to_string() } else { format!("w{n}") });
    assert_eq!(values_of(late_words).best_type(None), Text);
}

#[test]
fn small_documents_are_sampled_whole() {
    let documents = [
        "<p:r xmlns:p=\"urn:p\" p:k=\"&lt;&#10;&quot;\">a&amp;b<!--c--><?d e?><f xmlns=\"urn:f\"></f></p:r>",
        "<s></s>",
    ];
    let profile = gather(&documents);
    assert_eq!((replayed(&profile), profile.sample.fraction()), (documents.map(String::from).to_vec(), 1.0));
}

#[test]
fn a_large_document_is_reduced_to_uniform_records_in_their_context() {
    let profile = gather(&[orders(0..80_000)]);
    let [text] = &replayed(&profile)[..] else { panic!("one document goes in") };
    assert!((2 << 20..=4 << 20).contains(&text.len()), "{}", text.len());
    assert!(
        text.starts_with("<feed><head>h</head><day><order") && text.ends_with("</day><foot>f</foot></feed>")
    );
    let document = roxmltree::Document::parse(text).unwrap();
    let records: Vec<_> = document.descendants().filter(|node| node.has_tag_name("order")).collect();
    assert!(records.iter().all(|record| record.children().count() == 2));
    let numbers: Vec<usize> =
        records.iter().map(|record| record.attribute("n").unwrap().parse().unwrap()).collect();
    let early = numbers.iter().filter(|&&n| n < 20_000).count() as f64 / numbers.len() as f64;
    assert!(numbers.is_sorted() && (early - 0.25).abs() < 0.02, "{early}");
    assert!((profile.sample.fraction() - numbers.len() as f64 / 80_000.0).abs() < 0.001);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let (_folder, paths) = save(&(0..24).map(|n| orders(n * 2500..(n + 1) * 2500)).collect::<Vec<_>>());
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| gather_files(&paths))
    };
    let (one, many) = (with(1).unwrap(), with(5).unwrap());
    assert!(format!("{one:?}") == format!("{many:?}"));
    assert_eq!((one[PathId(0)].count, at(&one, "feed/day/order").count), (24.0, 60_000.0));
    assert!(replayed(&one).iter().all(|text| roxmltree::Document::parse(text).is_ok()));
    for broken in [9, 22] {
        std::fs::write(&paths[broken], orders(0..2500).replace("</feed>", "")).unwrap();
    }
    assert_eq!(with(5).unwrap_err().notice().location.as_ref().unwrap().file, paths[9]);
}
