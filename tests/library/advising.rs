//! A workload in memory, and following and ending a search.

use shredwise::error::ErrorKind;
use shredwise::{Advisor, Cancellation, Parameter, Query, Stage, Workload, WorkloadQuery};

use crate::site::{Site, recorder};

#[test]
fn a_workload_in_memory_gets_the_advice_of_its_file() {
    let site = Site::sqlite();
    let file = "
        documents: [birds.xml, nest.xml]
        namespaces: {b: 'urn:birds'}
        whitespace: keep
        scale: 5000
        space_limit: 2GB
        queries:
          - {name: heavy, xpath: '//bird[grams > $g]', params: {g: [9.5, 100]}, columns: {n: name}, weight: 7}
          - {name: calls, xquery: 'for $b in //bird[@id = $id] return $b/call', params: {id: ['007']}}
          - {name: any, xpath: //b:egg, ordered: false}
        writes: [{insert: //bird}]";
    let heavy = WorkloadQuery::new("heavy", "//bird[grams > $g]").param("g", [9.5, 100.0]);
    let workload = Workload::new("w")
        .documents(site.path("birds.xml"))
        .documents(site.write("nest.xml", "<nest xmlns='urn:birds'><egg/></nest>"))
        .namespace("b", "urn:birds")
        .keep_whitespace()
        .scale(5000.0)
        .space_limit(2_000_000_000)
        .query(heavy.column("n", "name").weight(7.0))
        .query(WorkloadQuery::new("calls", "for $b in //bird[@id = $id] return $b/call").param("id", ["007"]))
        .query(WorkloadQuery::new("any", "//b:egg").ordered(false))
        .yaml("\n    writes:\n      - insert: //bird");
    let [from_file, from_memory] =
        [Advisor::new(site.write("w.yaml", file)), Advisor::for_workload(workload)]
            .map(|advisor| advisor.strategy("hybrid+indexes").advise().unwrap().report_json().unwrap());
    assert_eq!(from_file, from_memory);
}

#[test]
fn any_text_stays_text_in_a_workload() {
    let site = Site::sqlite();
    let texts = ["007", "null", "", " a: [b] #c ", "'\"\\\n\t", "\u{7f}\u{85}\u{a0}\u{2028}\u{feff}🐦"];
    let query = |(n, text): (usize, &str)| {
        WorkloadQuery::new(format!("q{n}"), "//bird[name = $v]").param("v", [text])
    };
    let workload = texts.into_iter().enumerate().map(query).fold(site.workload(), Workload::query);
    let design = Advisor::for_workload(workload).strategy("hybrid").advise().unwrap().design().unwrap();
    for (n, text) in texts.into_iter().enumerate() {
        let sql = design.sql(&Query::named(format!("q{n}"))).unwrap();
        assert_eq!(sql.parameters, [("v".into(), Parameter::from(text))]);
    }
}

#[test]
fn a_workload_in_memory_is_checked_as_a_file_is() {
    let site = Site::sqlite();
    let with = |query| site.workload().query(query);
    for (workload, words) in [
        (with(WorkloadQuery::new("cut", "//bird[")), "end of the query"),
        (with(WorkloadQuery::new("by_id", "//bird")), "already named"),
        (with(WorkloadQuery::new("../up", "//bird")), "file name"),
        (with(WorkloadQuery::new("q", "//bird[@id = $id]")), "no typical values"),
        (with(WorkloadQuery::new("q", "//bird[@id = $id]").param("id", [f64::NAN])), "NaN"),
        (with(WorkloadQuery::new("q", "//bird").weight(f64::INFINITY)), "weight"),
        (site.workload().scale(f64::NAN), "scale"),
        (site.workload().scale(2.0).yaml("scale: 3"), "scale"),
        (site.workload().documents("absent.xml"), "absent.xml"),
        (Workload::new("a/b"), "name of a workload"),
    ] {
        let error = Advisor::for_workload(workload).advise().unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_comparison_reports_each_stage() {
    for site in Site::of_each_engine() {
        let (record, reports) = recorder();
        let advisor = Advisor::for_workload(site.workload()).db(&site.target).on_progress(record);
        let comparison = advisor.compare(["it-gp", "edge"]).unwrap();
        assert!(comparison.to_string().contains("edge") && comparison.to_json().unwrap().contains("it-gp"));
        let stages: Vec<Stage> = reports.lock().unwrap().iter().map(|report| report.stage.clone()).collect();
        assert_eq!((stages.first(), stages.last()), (Some(&Stage::Reading), Some(&Stage::Measuring)));
        let is_round =
            |stage: &Stage| matches!(stage, Stage::Searching { strategy: Some(name), .. } if name == "it-gp");
        assert!(stages.iter().any(is_round), "{stages:?}");
    }
}

#[test]
fn advice_is_cancelled_in_any_stage_or_stopped_with_a_design() {
    let site = Site::sqlite();
    // An advisor that sets the flag in a stage, and fails the test if it goes on to another.
    let setting = |flag: &Cancellation, is_time: fn(&Stage) -> bool| {
        let flag = flag.clone();
        Advisor::for_workload(site.workload().scale(1000.0)).on_progress(move |progress| {
            assert!(is_time(&progress.stage) || !flag.is_cancelled(), "{progress:?}");
            if is_time(&progress.stage) {
                flag.cancel();
            }
        })
    };
    let is_searching: fn(&Stage) -> bool = |stage| matches!(stage, Stage::Searching { .. });
    for is_time in
        [|stage: &Stage| *stage == Stage::Reading, is_searching, |stage: &Stage| *stage == Stage::Measuring]
    {
        let flag = Cancellation::new();
        let advisor = setting(&flag, is_time).verify(true).cancellation(flag);
        assert_eq!(advisor.advise().unwrap_err().kind(), ErrorKind::Cancelled);
    }
    let flag = Cancellation::new();
    let report = setting(&flag, is_searching).stop_early(flag).advise().unwrap().report_json().unwrap();
    assert!(report.contains(r#""cut_short": true"#), "{report}");
}
