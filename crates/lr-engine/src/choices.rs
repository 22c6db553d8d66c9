//! The methods that were chosen for the latest claims, so that a choice is made once and can be told.

use std::sync::{Mutex, MutexGuard, PoisonError};

use lr_algorithm::Claim;
use lr_network::Graph;
use lr_query::Method;

const KEPT: usize = 256;

/// The newest is the first.
#[derive(Default)]
pub(crate) struct Choices(Mutex<Vec<(Graph, Claim, Method)>>);

impl Choices {
    fn all(&self) -> MutexGuard<'_, Vec<(Graph, Claim, Method)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get_or_make(
        &self,
        graph: &Graph,
        claim: &Claim,
        choose: impl FnOnce() -> Method,
    ) -> Method {
        let is_it = |(on, asked, _): &&(Graph, Claim, Method)| on == graph && asked == claim;
        let known = self.all().iter().find(is_it).map(|&(.., method)| method);
        known.unwrap_or_else(|| self.set(graph, claim, choose()))
    }

    pub(crate) fn set(&self, graph: &Graph, claim: &Claim, method: Method) -> Method {
        let mut all = self.all();
        all.insert(0, (graph.clone(), claim.clone(), method));
        all.truncate(KEPT);
        method
    }
}
