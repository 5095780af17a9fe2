//! What an evaluator has learnt. Most moves change few queries, so it is kept by the statement and the tables that
//! it is about.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHasher};

use crate::Result;

/// Forgetting changes no result, only the time that it takes.
pub(super) struct Memory<K, V> {
    known: Mutex<FxHashMap<K, Arc<V>>>,
    capacity: usize,
}

impl<K: Hash + Eq + Clone, V> Memory<K, V> {
    /// It forgets all whenever it holds `capacity` values.
    pub fn new(capacity: usize) -> Self {
        Self { known: Mutex::default(), capacity }
    }

    /// The value for `key`, if there is one that still `holds`. The lock is not held while computing, so two threads
    /// may both compute what is then the same.
    pub fn recall(
        &self,
        key: K,
        holds: impl FnOnce(&V) -> bool,
        compute: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        let known = self.lock().get(&key).cloned();
        if let Some(known) = known.filter(|known| holds(known)) {
            return Ok(known);
        }
        let (value, mut known) = (Arc::new(compute()?), self.lock());
        if known.len() >= self.capacity {
            known.clear();
        }
        known.insert(key, value.clone());
        Ok(value)
    }

    /// One that knows the same now, and learns by itself.
    pub fn fork(&self) -> Self {
        Self { known: Mutex::new(self.lock().clone()), capacity: self.capacity }
    }

    fn lock(&self) -> MutexGuard<'_, FxHashMap<K, Arc<V>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(super) fn hash(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
