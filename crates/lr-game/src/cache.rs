//! What one search leaves for the next question about the same graph.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use ahash::AHashMap;
use lr_algorithm::Algorithm;
use lr_model::Symmetries;
use lr_network::{Graph, NetworkError, System};

/// The latest system with its reachable states, and which sizes have a table.
#[derive(Default)]
pub struct Cache {
    /// By the numbers of processes and forks. Finding that a table is too large can take seconds.
    has_table: Mutex<AHashMap<[usize; 2], bool>>,
    latest: Mutex<Option<Latest>>,
}

struct Latest {
    system: Arc<System>,
    /// Its reachable representatives under some group.
    reachable: Option<(Symmetries, Arc<Vec<u128>>)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Cache {
    /// What `find_out` says for graphs of this size. It is asked once.
    pub fn has_table(&self, graph: &Graph, find_out: impl FnOnce() -> bool) -> bool {
        *lock(&self.has_table).entry([graph.processes(), graph.forks()]).or_insert_with(find_out)
    }

    /// `algorithm` on `graph`.
    pub fn system(
        &self,
        algorithm: &Algorithm,
        graph: &Graph,
    ) -> Result<Arc<System>, NetworkError> {
        let mut latest = lock(&self.latest);
        if let Some(known) = latest.as_ref().filter(|known| known.system.graph() == graph) {
            return Ok(Arc::clone(&known.system));
        }
        let system = Arc::new(System::new(algorithm, graph)?);
        *latest = Some(Latest { system: Arc::clone(&system), reachable: None });
        Ok(system)
    }

    /// Those of another group are dropped, to make room for the search that will follow.
    pub fn reachable(
        &self,
        system: &Arc<System>,
        symmetries: &Symmetries,
    ) -> Option<Arc<Vec<u128>>> {
        let mut latest = lock(&self.latest);
        let latest = latest.as_mut().filter(|latest| Arc::ptr_eq(&latest.system, system))?;
        latest.reachable.take_if(|(group, _)| group != symmetries);
        latest.reachable.as_ref().map(|(_, states)| Arc::clone(states))
    }

    /// Keeps the reachable `states` of `system`, unless another system has taken its place.
    pub fn keep(&self, system: &Arc<System>, symmetries: &Symmetries, states: &Arc<Vec<u128>>) {
        if let Some(latest) = lock(&self.latest).as_mut().filter(|l| Arc::ptr_eq(&l.system, system))
        {
            latest.reachable = Some((symmetries.clone(), Arc::clone(states)));
        }
    }
}
