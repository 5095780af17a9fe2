//! The connections that stay open between queries.
//!
//! Each has a thread of its own, because translating needs a large stack and the engines push their rows. The thread
//! sends what it finds through a short queue, so it waits whenever the caller does.

use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{JoinHandle, ThreadId};
use std::time::{Duration, Instant};

use super::Cancellation;
use super::threads::{POLL_INTERVAL, panicked, spawn};
use crate::engine::{Interrupt, Target};
use crate::store::{Session, Store};
use crate::{Error, Result};

/// Any number may be in use at once. Those beyond this many are closed when their query ends.
const MOST_IDLE: usize = 8;
/// Items on their way to the caller.
const QUEUE: usize = 4;
/// An abandoned query may take this long to end by itself. Stopping it costs the connection.
const GRACE: Duration = Duration::from_millis(20);
/// How long to wait for a stopped query to let go of the database. One that cannot be interrupted ends in the background.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct Pool {
    pub target: Target,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    idle: Vec<Connection>,
    /// The thread of each unfinished stream.
    readers: Vec<ThreadId>,
}

/// What one transaction sends to its caller. It must stay on the thread that started it.
pub(super) struct Stream<T> {
    pool: Arc<Pool>,
    cancellation: Cancellation,
    /// `None` once the transaction has ended.
    running: Option<(Connection, Receiver<Message<T>>)>,
}

enum Message<T> {
    Item(T),
    /// The transaction has ended, and its locks are free.
    End(Result<()>),
}

/// Dropping it lets its thread close the connection and end.
struct Connection {
    jobs: Sender<Job>,
    interrupt: Interrupt,
    thread: JoinHandle<()>,
}

type Job = Box<dyn FnOnce(&mut Session) + Send>;

impl Pool {
    pub fn new(target: Target) -> Arc<Self> {
        Arc::new(Self { target, state: Mutex::default() })
    }

    /// Runs `work` in a read transaction, and waits for its result.
    pub fn read<T: Send + 'static>(
        self: &Arc<Self>,
        cancellation: &Cancellation,
        work: impl FnOnce(&mut Store) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let mut stream = self.stream(cancellation, |store, send| send(work(store)?))?;
        let result = stream.next()?;
        stream.next()?;
        result.ok_or_else(|| Error::bug("a read gave no result"))
    }

    /// Starts `work` in a read transaction. The function that it is given sends an item, and fails if nobody wants it.
    pub fn stream<T: Send + 'static>(
        self: &Arc<Self>,
        cancellation: &Cancellation,
        work: impl FnOnce(&mut Store, &dyn Fn(T) -> Result<()>) -> Result<()> + Send + 'static,
    ) -> Result<Stream<T>> {
        cancellation.check()?;
        let idle = self.state().idle.pop();
        let connection = idle.map_or_else(|| Connection::start(self.target.clone()), Ok)?;
        let (sender, receiver): (SyncSender<Message<T>>, _) = mpsc::sync_channel(QUEUE);
        let job = move |session: &mut Session| {
            let send = |item| sender.send(Message::Item(item)).map_err(|_| Error::cancelled());
            _ = sender.send(Message::End(session.read(|store| work(store, &send))));
        };
        connection.jobs.send(Box::new(job)).map_err(|_| panicked())?;
        self.state().readers.push(std::thread::current().id());
        Ok(Stream {
            pool: self.clone(),
            cancellation: cancellation.clone(),
            running: Some((connection, receiver)),
        })
    }

    /// A change may have to wait for the readers, so a thread that is one of them would wait for itself.
    pub fn check_not_reading(&self) -> Result<()> {
        if self.state().readers.contains(&std::thread::current().id()) {
            return Err(Error::input(
                "this thread is still reading rows, and a change could wait for them for ever",
            )
            .remedy("collect or drop the rows first"));
        }
        Ok(())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        std::mem::take(&mut self.state().idle).into_iter().for_each(Connection::close);
    }
}

impl<T> Stream<T> {
    /// Waits for the next item. After an error there is none.
    pub fn next(&mut self) -> Result<Option<T>> {
        loop {
            self.check_cancellation()?;
            let Some((_, receiver)) = &self.running else { return Ok(None) };
            match receiver.recv_timeout(POLL_INTERVAL) {
                Ok(Message::Item(item)) => return Ok(Some(item)),
                Ok(Message::End(outcome)) => {
                    self.release();
                    return outcome.map(|()| None);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    self.abort();
                    return Err(panicked());
                }
            }
        }
    }

    /// Stops the transaction and fails, if it is running and the caller has cancelled it.
    pub fn check_cancellation(&mut self) -> Result<()> {
        if self.running.is_some() { self.cancellation.check().inspect_err(|_| self.abort()) } else { Ok(()) }
    }

    /// Gives the connection back, after its transaction has ended.
    fn release(&mut self) {
        let Some(connection) = self.take_connection() else { return };
        let mut state = self.pool.state();
        if state.idle.len() < MOST_IDLE {
            state.idle.push(connection);
        } else {
            drop(state);
            connection.close();
        }
    }

    fn abort(&mut self) {
        self.take_connection().into_iter().for_each(Connection::abort);
    }

    fn take_connection(&mut self) -> Option<Connection> {
        let (connection, _) = self.running.take()?;
        let readers = &mut self.pool.state().readers;
        if let Some(index) = readers.iter().position(|&reader| reader == std::thread::current().id()) {
            readers.swap_remove(index);
        }
        Some(connection)
    }
}

impl<T> Drop for Stream<T> {
    fn drop(&mut self) {
        let deadline = Instant::now() + GRACE;
        while let Some((_, receiver)) = &self.running {
            let left = deadline.checked_duration_since(Instant::now());
            match left.and_then(|left| receiver.recv_timeout(left).ok()) {
                Some(Message::Item(_)) => {}
                Some(Message::End(_)) => self.release(),
                None => self.abort(),
            }
        }
    }
}

impl Connection {
    /// It connects when it gets its first job.
    fn start(target: Target) -> Result<Self> {
        let ((jobs, queue), interrupt) = (mpsc::channel::<Job>(), Interrupt::default());
        let shared = interrupt.clone();
        let thread = spawn(move || {
            let mut session = Session::new(target, shared);
            queue.into_iter().for_each(|job| job(&mut session));
        })?;
        Ok(Self { jobs, interrupt, thread })
    }

    /// Closes an idle connection.
    fn close(self) {
        drop(self.jobs);
        _ = self.thread.join();
    }

    /// Stops a busy connection's statement, and closes it.
    fn abort(self) {
        drop(self.jobs);
        let (started, mut pause) = (Instant::now(), Duration::from_millis(1));
        while !self.thread.is_finished() && started.elapsed() < PATIENCE {
            self.interrupt.fire();
            std::thread::sleep(pause);
            pause = POLL_INTERVAL.min(pause * 2);
        }
    }
}
