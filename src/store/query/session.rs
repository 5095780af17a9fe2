//! A connection that stays open from one read transaction to the next.

use crate::Result;
use crate::engine::{Access, Interrupt, Target};
use crate::store::Store;

/// It keeps the design and the translated queries for as long as the database does not change.
pub struct Session {
    target: Target,
    interrupt: Interrupt,
    /// Suspended, so it holds no lock.
    idle: Option<Store>,
}

impl Session {
    /// It connects when it is first used.
    pub fn new(target: Target, interrupt: Interrupt) -> Self {
        Self { target, interrupt, idle: None }
    }

    /// Runs `work` in a transaction that sees the latest committed state, and the design of that state.
    ///
    /// If the design may have changed, or the connection was lost, it connects and reads the design anew. The check is
    /// made inside the transaction, so no migration can come between it and the work.
    pub fn read<T>(&mut self, work: impl FnOnce(&mut Store) -> Result<T>) -> Result<T> {
        let resumed = self.idle.take().and_then(|mut store| store.database.resume().ok()?.then_some(store));
        let mut store =
            resumed.map_or_else(|| Store::open_for(&self.target, Access::Read, &self.interrupt), Ok)?;
        let outcome = work(&mut store);
        self.idle = store.database.suspend().unwrap_or(false).then_some(store);
        outcome
    }
}
