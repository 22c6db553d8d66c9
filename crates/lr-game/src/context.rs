//! What all the questions to one verifier share.

use std::sync::{Arc, Mutex, PoisonError};

use lr_algorithm::{Algorithm, Claim, Set, Table, sets_of};
use lr_checkpoint::file::Folder;
use lr_network::{Graph, Network};
use lr_proof::Bound;
use lr_proof::language::SyntaxError;
use lr_query::instance::Instance;
use lr_query::resources::Resources;
use lr_query::{Clock, Error, Options, Reduction, Scheduling, Solver};

use crate::cache::Cache;

/// Enough for every ring size.
const KEPT_INSTANCES: usize = 16;
/// The diagram of what is reachable comes before any estimate, so even a tiny budget allows this.
const LEAST_FOR_DIAGRAMS: u64 = 32 << 20;

const OTHER_ENGINE: &str = "The default engine, rows, checks it on single graphs";

/// An algorithm, the options and the resources, with what has been worked out about recent graphs.
pub struct Context {
    pub algorithm: Algorithm,
    pub options: Options,
    pub resources: Arc<Resources>,
    /// In a team, only the leader has it.
    pub checkpoints: Option<Folder>,
    pub searched: Arc<Cache>,
    instances: Mutex<Vec<Arc<Instance>>>,
}

impl Context {
    /// Checks the options, starts the threads and opens the checkpoint folder. It is collective.
    pub fn new(algorithm: Algorithm, options: Options) -> Result<Self, Error> {
        options.team.clone().together(|| Self::open(algorithm, options))
    }

    fn open(algorithm: Algorithm, options: Options) -> Result<Self, Error> {
        let resources = Resources::new(&options)?;
        if !matches!(options.solver, Solver::Rows | Solver::Automatic) && !options.team.is_alone() {
            return Err(Error::Invalid(format!(
                "only the engine `rows` can be divided among {} ranks; run any other as one process",
                options.team.size()
            )));
        }
        if !(2..=10).contains(&options.window) {
            return Err(Error::Invalid(format!(
                "a window has 2 to 10 processes, not {}",
                options.window
            )));
        }
        if options.scheduling == Scheduling::Uniform && options.clock != Clock::Steps {
            return Err(Error::Invalid(format!(
                "the uniform adversary needs the clock `steps`, and this one is `{}`",
                options.clock
            )));
        }
        let folder = options.checkpoint.as_deref().filter(|_| options.team.is_leader());
        let checkpoints = folder.map(Folder::open).transpose()?;
        Ok(Self {
            algorithm,
            options,
            resources: Arc::new(resources),
            checkpoints,
            searched: Arc::default(),
            instances: Mutex::default(),
        })
    }

    /// Does `work` in a context that can answer for these `sets`. If a table cannot, it has none.
    pub fn with_sets<T>(&self, sets: Vec<&Set>, work: impl FnOnce(&Self) -> T) -> T {
        let Some(algorithm) = self.algorithm.without_a_table_for(sets) else { return work(self) };
        work(&Self {
            algorithm,
            options: self.options.clone(),
            resources: Arc::clone(&self.resources),
            checkpoints: None,
            searched: Arc::clone(&self.searched),
            instances: Mutex::default(),
        })
    }

    /// The same for the sets of `claim`. The `work` gets it with its numbers worked out for `graph`, or for any.
    pub fn with_claim<T>(
        &self,
        graph: Option<&Graph>,
        claim: &Claim,
        work: impl FnOnce(&Self, &Claim) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let claim = self.at_size(graph, claim)?;
        if matches!(claim.bound, Bound::Compared(_)) && !claim.given.is_empty() {
            return Err(Error::Invalid(
                "`given` goes only with a plain arrow, or with `avoids`".into(),
            ));
        }
        self.with_sets(sets_of(&claim), |context| work(context, &claim))
    }

    /// `claim` with its numbers worked out for `graph`, or for any.
    pub fn at_size(&self, graph: Option<&Graph>, claim: &Claim) -> Result<Claim, Error> {
        claim.at_size(graph.map(|graph| self.size_on(graph))).map_err(Error::Invalid)
    }

    /// The number of processes that the algorithm has on `graph`.
    pub fn size_on(&self, graph: &Graph) -> usize {
        graph.size_for(&self.algorithm).processes
    }

    /// Whether the options leave `reduction` switched on.
    pub fn allows(&self, reduction: Reduction) -> bool {
        !self.options.without.contains(&reduction)
    }

    /// The steps for `graph`, which may be of any size.
    pub fn table(&self, graph: &Graph) -> Result<Arc<Table>, Error> {
        self.table_for("this method", graph)
    }

    /// The same, where a refusal names the `method` that needs them.
    pub fn table_for(&self, method: &str, graph: &Graph) -> Result<Arc<Table>, Error> {
        self.require_tables_for(method)?;
        self.table_if_any(graph)?.map_err(|reason| self.without_a_table(method, &reason))
    }

    /// Whether the steps on `graph` make a table that can be used under this clock.
    pub fn has_table(&self, graph: &Graph) -> bool {
        // Whichever engine is asked will report a mistake.
        let is_tabulated = || !matches!(self.table_if_any(graph), Ok(Err(_)));
        self.require_tables_for("").is_ok() && self.searched.has_table(graph, is_tabulated)
    }

    /// Fails if there is no table at any size. A table moves one process at a time, so none is for rounds.
    pub fn require_tables_for(&self, method: &str) -> Result<(), Error> {
        if self.options.clock == Clock::Rounds {
            return Err(Error::Invalid(format!(
                "{method} moves one process at a time, and cannot take rounds. {OTHER_ENGINE}"
            )));
        }
        if self.options.scheduling == Scheduling::Uniform {
            return Err(Error::Invalid(format!(
                "{method} cannot take the uniform adversary. {OTHER_ENGINE}"
            )));
        }
        let reason = self.algorithm.why_no_table();
        reason.map_or(Ok(()), |reason| Err(self.without_a_table(method, reason)))
    }

    fn table_if_any(&self, graph: &Graph) -> Result<Result<Arc<Table>, SyntaxError>, SyntaxError> {
        let mut target = graph.size_for(&self.algorithm);
        target.infers = self.allows(Reduction::Infer);
        self.algorithm.table_if_any(target)
    }

    fn without_a_table(&self, method: &str, reason: &SyntaxError) -> Error {
        let SyntaxError { line, message, .. } = reason;
        Error::Invalid(format!(
            "{method} needs a table of all steps, and {} has none: at line {line}, {message}. {OTHER_ENGINE}",
            self.algorithm.name()
        ))
    }

    /// The algorithm's table on `graph`.
    pub fn network(&self, graph: &Graph) -> Result<Network, Error> {
        Ok(Network::new(self.table(graph)?, graph.clone())?)
    }

    /// The bytes that a diagram of the reachable configurations may take.
    pub fn room_for_diagrams(&self) -> u64 {
        self.resources.room().max(LEAST_FOR_DIAGRAMS)
    }

    /// The same network with its reachable configurations, which are found on first use.
    pub fn instance(&self, graph: &Graph) -> Result<Arc<Instance>, Error> {
        let mut instances = self.instances.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = instances.iter().find(|known| known.network.graph() == graph) {
            return Ok(Arc::clone(known));
        }
        self.resources.begin("finding what is reachable", None);
        let instance = Arc::new(Instance::new(self.network(graph)?, self.room_for_diagrams())?);
        instances.insert(0, Arc::clone(&instance));
        instances.truncate(KEPT_INSTANCES);
        Ok(instance)
    }
}
