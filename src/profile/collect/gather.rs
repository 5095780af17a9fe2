//! One parallel pass over the documents.
//!
//! Files are cut into batches by their sizes alone, each batch has its own random draws, and batches are
//! merged in order. So the number of threads cannot change the result.

use std::path::PathBuf;

use rayon::prelude::*;

use super::collector::Collector;
use super::tree::Tree;
use crate::Result;
use crate::profile::random::Random;
use crate::profile::{Profile, Sample, Survey, WatchedValues};
use crate::schema::Schema;
use crate::xml::{self, Resolver};

/// Small files are read in runs of this many bytes, so that merging costs little beside reading.
const BATCH_BYTES: u64 = 2 << 20;

/// Each batch fills its sketches anew, so a large input gets larger batches and not more of them.
const MAX_BATCHES: u64 = 128;

/// Opening a file costs about as much as reading this many bytes.
const FILE_COST: u64 = 2 << 10;

/// More batches in flight even out their sizes, and take more memory.
const BATCHES_PER_THREAD: usize = 4;

impl Profile {
    /// Reads each document once. `progress` is given what the XML reader reports.
    ///
    /// The schema need not admit the documents: it only tells recursion from a mere repeat of a name.
    /// An error is that of the first faulty document.
    pub fn gather(
        documents: &[PathBuf],
        schema: &Schema,
        resolver: &Resolver,
        seed: u64,
        progress: &(dyn Fn(u64) + Sync),
    ) -> Result<Profile> {
        Self::gather_watching(documents, schema, resolver, seed, &WatchedValues::default(), progress, &|| {
            Ok(())
        })
    }

    pub fn gather_watching(
        documents: &[PathBuf],
        schema: &Schema,
        resolver: &Resolver,
        seed: u64,
        watched: &WatchedValues,
        progress: &(dyn Fn(u64) + Sync),
        check_cancelled: &(dyn Fn() -> Result<()> + Sync),
    ) -> Result<Profile> {
        // Reading the file will say why it has no size.
        let sizes: Vec<u64> =
            documents.iter().map(|path| path.metadata().map_or(0, |file| file.len())).collect();
        let empty_sample = Sample::for_input(sizes.iter().sum());
        let read = |&(start, files): &(usize, &[PathBuf])| {
            let mut collector =
                Collector::new(schema, empty_sample.clone(), Random::new(seed, start as u64), watched);
            for file in files {
                collector.begin_document(file);
                let sink = &mut xml::CheckedSink::new(&mut collector, check_cancelled);
                let source = xml::read_document_with_progress(file, resolver, sink, progress)?;
                collector.end_document(source.bytes);
            }
            Ok(collector.finish())
        };
        let (mut tree, mut sample, mut survey) = (Tree::new(schema), Sample::default(), Survey::default());
        for wave in batches(documents, &sizes).chunks(BATCHES_PER_THREAD * rayon::current_num_threads()) {
            for batch in wave.par_iter().with_max_len(1).map(read).collect::<Vec<Result<_>>>() {
                let (batch_tree, batch_sample, batch_survey) = batch?;
                tree.merge(batch_tree);
                sample.append(batch_sample);
                survey.merge(batch_survey);
            }
        }
        let ((paths, families), bytes) = (tree.finish(), survey.per_document.bytes.spread.total);
        Ok(Profile {
            paths,
            documents: documents.len() as u64,
            bytes,
            sample,
            survey,
            families,
            assumed: false,
        })
    }
}

/// Divides the files into batches, each with the index of its first file.
fn batches<'a>(documents: &'a [PathBuf], sizes: &[u64]) -> Vec<(usize, &'a [PathBuf])> {
    let least = BATCH_BYTES.max(sizes.iter().map(|size| size + FILE_COST).sum::<u64>() / MAX_BATCHES);
    let (mut batches, mut start, mut bytes) = (Vec::new(), 0, 0);
    for (at, size) in sizes.iter().enumerate() {
        bytes += size + FILE_COST;
        if bytes >= least || at + 1 == sizes.len() {
            batches.push((start, &documents[start..=at]));
            (start, bytes) = (at + 1, 0);
        }
    }
    batches
}
