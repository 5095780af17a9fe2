//! Reading: documents, DTDs, schemas, queries, workloads, and the profile.

mod profile_fit;
mod profile_infer;
mod profile_statistics;
mod profile_survey;
#[path = "../support/random.rs"]
mod random;
mod schema_annotated;
mod schema_load;
mod schema_support;
mod schema_xsd;
mod workload_file;
mod xml_dtd;
mod xml_files;
mod xml_properties;
mod xml_reader;
mod xml_support;
mod xpath_syntax;

use proptest::prelude::ProptestConfig;
use proptest::test_runner::RngSeed;

fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}
