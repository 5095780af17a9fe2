//! The code map in the docs is the code's.

use crate::examples::repository;
use crate::support::snapshot;

#[test]
fn a_folder_imports_only_from_the_rows_above_its_own() {
    let map = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let rows: Vec<&str> =
        map.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next()).collect();
    let row_of =
        |folder: &str| rows.iter().position(|row| row.split('`').any(|name| name == format!("{folder}/")));
    let mut imports = 0;
    for (file, text) in snapshot(&repository("src")) {
        let Some((folder, _)) = file.split_once('/') else { continue };
        let importer = row_of(folder).unwrap_or_else(|| panic!("the code map lacks {folder}/"));
        for path in text.split("crate::").skip(1) {
            let group = path.strip_prefix('{').and_then(|group| group.split('}').next());
            let starts: Vec<&str> =
                group.map_or(vec![path], |group| group.split(',').map(str::trim).collect());
            for start in starts.iter().filter_map(|start| start.split(|c: char| !c.is_alphabetic()).next()) {
                assert!(
                    start == folder || row_of(start).is_none_or(|row| row < importer),
                    "{file} imports {start}"
                );
                imports += usize::from(row_of(start).is_some());
            }
        }
    }
    assert!(imports > 100, "the imports were not found");
}

#[test]
fn only_the_folder_of_engines_asks_which_engine_it_has() {
    let sources = snapshot(&repository("src"));
    let names_an_engine =
        |text: &str| ["Sqlite", "Postgres"].iter().any(|name| text.replace("PostgreSQL", "").contains(name));
    let (inside, outside): (Vec<_>, Vec<_>) = sources
        .iter()
        .filter(|(_, text)| names_an_engine(text))
        .map(|(file, _)| file)
        .partition(|file| file.starts_with("engine/"));
    assert!(!inside.is_empty() && outside.is_empty(), "{outside:?}");
}
