//! `advise tune`.

use shredwise::similarity::{Measure, Method, generated, tune};
use shredwise::workload::{Propagation, Weights, Workload};

use crate::support::{Project, assert_has};

/// The measure of a workload into which `printed` is pasted.
fn pasted(project: &Project, printed: &str) -> Measure {
    let text = format!("documents: [doc.xml]\n{printed}");
    Measure::of(&Workload::from_text(&project.path("w.yaml"), &text).unwrap().propagation).unwrap()
}

#[test]
fn the_default_weights_are_those_that_the_command_prints() {
    let project = Project::birds();
    assert_eq!(pasted(&project, &project.run(&["tune"], &[]).out), Measure::default());
    let equal = Measure::of(&Propagation { weights: Weights::Equal, ..Propagation::default() }).unwrap();
    assert_eq!(tune(&generated(0), Method::Equal, 0).threshold, equal.threshold);
}

#[test]
fn both_methods_beat_equal_weights_on_fragments_that_they_have_not_seen() {
    let (seen, unseen) = (generated(0), generated(1));
    let overall = |measure: &Measure| unseen.quality(measure).overall().unwrap();
    let equal = overall(&tune(&unseen, Method::Equal, 0));
    for tuned in [Measure::default(), tune(&seen, Method::Annealing, 0)] {
        assert!(overall(&tuned) > 2.0 * equal, "{} against {equal}", overall(&tuned));
    }
}

fn labelled(kinds: &str) -> Project {
    let document = "<r><a><x/><y/></a><b><x/><y/><z/></b><c k='1'><x/><y/></c><d k='1'><x/><y/><z/></d></r>";
    let project = Project::asking(document, &["/r"]);
    project.write("labels.yaml", format!("- workload: w.yaml\n  kinds: {kinds}"));
    project
}

#[test]
fn one_s_own_labels_are_learnt_and_the_seed_decides_the_result() {
    let project = labelled("{plain: [//a, //b], keyed: [//c, //d]}");
    for method in ["genetic", "annealing"] {
        let run = |seed: &str| {
            let options =
                ["--labels", "labels.yaml", "--test", "labels.yaml", "--method", method, "--seed", seed];
            project.run(&["tune"], &options).out
        };
        assert_has(&run("1"), &["4 labelled fragments of 2 kinds"]);
        let overall = |row: &str| {
            let printed = run("1").replace(' ', "");
            printed.lines().find(|line| line.contains(row)).unwrap().rsplit('|').next().unwrap().to_owned()
        };
        assert_eq!([overall("test|equal"), overall("test|tuned")], ["0.000", "1.000"]);
        assert_eq!(run("1"), run("1"));
        assert_ne!(pasted(&project, &run("1")), pasted(&project, &run("2")));
    }
}

#[test]
fn labels_that_teach_nothing_or_name_nothing_are_refused() {
    let cases = [
        ("{one: [//a, //b]}", "of one kind"),
        ("{one: //a, other: //b}", "no kind has two"),
        ("{one: [//a, //q], other: //b}", "labels.yaml:2:"),
    ];
    for (kinds, message) in cases {
        assert_has(&labelled(kinds).exits(2, &["tune", "--labels", "labels.yaml"], &[]).err, &[message]);
    }
}
