//! A thread-safe memo table. Most moves affect few queries, so most results can be reused from one mapping to the
//! next.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxHashMap, FxHasher};

use crate::Result;

/// Evicting an entry never changes a result, only the time taken.
pub struct Memo<K, V> {
    known: Mutex<FxHashMap<K, Arc<V>>>,
    capacity: usize,
}

impl<K: Hash + Eq + Clone, V> Memo<K, V> {
    /// The table is emptied whenever it reaches `capacity` entries.
    pub fn new(capacity: usize) -> Self {
        Self { known: Mutex::default(), capacity }
    }

    /// The value for `key`, computed anew unless the stored one `is_valid`. The lock is not held while computing, so
    /// two threads may both compute the same value.
    pub fn get_or_compute(
        &self,
        key: K,
        is_valid: impl FnOnce(&V) -> bool,
        compute: impl FnOnce() -> Result<V>,
    ) -> Result<Arc<V>> {
        let known = self.lock().get(&key).cloned();
        if let Some(known) = known.filter(|known| is_valid(known)) {
            return Ok(known);
        }
        let (value, mut known) = (Arc::new(compute()?), self.lock());
        if known.len() >= self.capacity {
            known.clear();
        }
        known.insert(key, value.clone());
        Ok(value)
    }

    /// An independent copy.
    pub fn fork(&self) -> Self {
        Self { known: Mutex::new(self.lock().clone()), capacity: self.capacity }
    }

    fn lock(&self) -> MutexGuard<'_, FxHashMap<K, Arc<V>>> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn hash(value: impl Hash) -> u64 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    hasher.finish()
}
