//! The results for a page: those that were saved, and those that are computed for it.

use lr_algorithm::{Claim, Set};
use lr_engine::Estimate;
use lr_proof::Deadline;
use lr_proof::language::Script;
use lr_report::Record;
use serde_json::{Value, json};

use crate::claims::{self, Named};
use crate::failure::Failure;
use crate::records;
use crate::sites::Site;
use crate::subject::Subject;
use crate::workshop::{Job, Workshop};

pub(super) struct Question {
    /// For a script, its checks.
    pub(super) claims: Vec<Named>,
    /// Whether a deadlock is to be looked for as well.
    pub(super) has_deadlock: bool,
    pub(super) script: Option<Script<Set>>,
    pub(super) sites: Vec<Site>,
    /// Then a saved value counts whatever bound was claimed for it.
    pub(super) is_the_paper: bool,
}

impl Question {
    /// Adds each of the algorithm's invariants that is false on some site.
    pub(super) fn add_false_invariants(
        &mut self,
        workshop: &Workshop,
        subject: &Subject,
    ) -> Result<(), Failure> {
        for invariant in claims::invariants(&subject.algorithm) {
            if workshop.first_violation(&self.sites, &invariant.claim)?.is_some() {
                self.claims.push(invariant);
            }
        }
        Ok(())
    }

    /// Drops the rings that would take long.
    pub(super) fn keep_quick(&mut self, workshop: &Workshop) {
        let jobs =
            |site: &Site| self.claims.iter().map(|named| job(workshop, site, named)).collect();
        workshop.keep_quick(&mut self.sites, jobs);
    }
}

fn job<'a>(workshop: &'a Workshop, site: &Site, named: &'a Named) -> Job<'a> {
    workshop.job(site, &named.title(), &named.claim)
}

struct Computed {
    site: Site,
    claim: Claim,
    record: Value,
}

pub(super) struct Results {
    saved: Vec<Record>,
    computed: Vec<Computed>,
    deadlocks: Vec<Value>,
    /// The sets that a script defines.
    definitions: Vec<(String, String)>,
}

impl Results {
    pub(super) fn new(saved: Vec<Record>) -> Self {
        Self { saved, computed: Vec::new(), deadlocks: Vec::new(), definitions: Vec::new() }
    }

    /// Answers what is not saved, and adds a curve for the headline. A curve is a setting of the
    /// verifier, so `open` gives a workshop with or without them. Only one can be open at a time.
    pub(super) fn compute(
        &mut self,
        question: &Question,
        open: impl Fn(bool) -> Result<Workshop, Failure>,
    ) -> Result<(), Failure> {
        let claims = |site| question.claims.iter().map(move |named| (site, named));
        let mut work: Vec<_> = question.sites.iter().flat_map(claims).collect();
        let is_script = question.script.is_some();
        work.retain(|(site, named)| {
            is_script || !self.has_saved(site, &named.claim, question.is_the_paper)
        });
        // The likely headline gets its curve at once, so that it is not solved twice.
        let is_likely = |named: &Named| question.claims.len() == 1 || named.title() == "main";
        let with =
            |curve: bool| work.iter().filter(move |job| curve == (!is_script && is_likely(job.1)));

        let mut cost = Estimate::default();
        for curve in [true, false] {
            let workshop = open(curve)?;
            let jobs: Vec<_> =
                with(curve).map(|(site, named)| job(&workshop, site, named)).collect();
            cost = cost.then(workshop.cost(&jobs)?);
            if !curve {
                workshop.announce(cost);
            }
        }
        if let Some(script) = &question.script {
            self.definitions = script.definitions().to_vec();
            let workshop = open(false)?;
            question.sites.iter().try_for_each(|site| self.prove(&workshop, site, script))?;
        } else {
            for curve in [false, true] {
                let workshop = open(curve)?;
                for (site, named) in with(curve) {
                    let site = (*site).clone();
                    let claim = named.claim.clone();
                    let record = check(&workshop, &site, named.name.as_deref(), &claim)?;
                    self.computed.push(Computed { site, claim, record });
                }
            }
            self.computed.sort_by_key(|result| {
                question.claims.iter().position(|named| named.claim == result.claim)
            });
        }
        if question.has_deadlock {
            let workshop = open(false)?;
            for (site, graph) in question.sites.iter().filter_map(|s| Some((s, s.scope.graph()?))) {
                let trace = workshop
                    .meter
                    .during(site.tag(), || workshop.verifier.trace_to_deadlock(graph))
                    .0?;
                self.deadlocks.push(records::deadlock(site, trace.as_ref()));
            }
        }
        self.add_curves(&open(true)?)
    }

    /// All of them, the saved ones first.
    pub(super) fn records(&self, subject: &Subject) -> Result<Vec<Record>, Failure> {
        self.read(|record| {
            (record["algorithm"], record["clock"]) =
                (json!(subject.title), json!(subject.clock.to_string()));
            record["adversary"] = json!(subject.adversary());
            if !subject.constants.is_empty() {
                record["constants"] = records::constants(&subject.constants);
            }
        })
    }

    pub(super) fn definitions(&self) -> &[(String, String)] {
        &self.definitions
    }

    /// The computed claim that reads as `text`. It may use sets that only a script defines.
    pub(super) fn claim(&self, text: &str) -> Option<&Claim> {
        self.computed.iter().map(|result| &result.claim).find(|claim| claim.to_string() == text)
    }

    fn read(&self, complete: impl Fn(&mut Value)) -> Result<Vec<Record>, Failure> {
        let mut computed: Vec<_> =
            self.computed.iter().map(|result| result.record.clone()).collect();
        computed.extend(self.deadlocks.iter().cloned());
        computed.iter_mut().for_each(complete);
        let computed =
            lr_report::read(&Value::from(computed).to_string()).map_err(Failure::bad_input)?;
        Ok([self.saved.clone(), computed].concat())
    }

    fn has_saved(&self, site: &Site, claim: &Claim, with_any_bound: bool) -> bool {
        let claim = claim.to_string();
        let graph = site.graph_name();
        self.saved.iter().filter(|record| record.graph() == graph).any(|record| {
            record.claim() == claim || with_any_bound && record.answers(site.size(), &claim)
        })
    }

    fn prove(
        &mut self,
        workshop: &Workshop,
        site: &Site,
        script: &Script<Set>,
    ) -> Result<(), Failure> {
        let checker = workshop.verifier.checker(site.scope.clone());
        let prove = || {
            script.run(&checker, |step, result| {
                checker.require_no_fault()?;
                let answer = checker.take_answer().filter(|_| step.is_check());
                let record = records::step(site, step, result, answer.as_ref());
                let claim = result.ok().or(step.stated.as_ref()).cloned();
                self.computed.extend(claim.map(|claim| Computed {
                    site: site.clone(),
                    claim,
                    record,
                }));
                Ok::<_, Failure>(())
            })
        };
        workshop.meter.during(site.tag(), prove).0.map(drop)
    }

    /// A step that was derived gets its true value as well. It keeps its verdict, which rests on the proof.
    fn add_curves(&mut self, workshop: &Workshop) -> Result<(), Failure> {
        let records = self.read(|_| {})?;
        let headline = lr_report::headline(&records).map(Record::claim);
        for Computed { site, claim, record } in &mut self.computed {
            let deadline = claim
                .at_size(site.size())
                .ok()
                .and_then(|claim| claim.bound.comparison()?.deadline());
            let has_a_curve = matches!(deadline, Some(Deadline::Time(1..) | Deadline::Asked));
            let is_wanted = Some(claim.to_string().as_str()) == headline && claim.given.is_empty();
            if !is_wanted || !has_a_curve || !record["curve"].is_null() {
                continue;
            }
            // The page is whole without a curve that does not fit.
            if workshop.cost(&[workshop.job(site, "curve", claim)]).is_ok() {
                let found = check(workshop, site, None, claim)?;
                record["curve"] = found["curve"].clone();
                if record["lower"].is_null() && found["verdict"] == record["verdict"] {
                    (record["lower"], record["upper"]) =
                        (found["lower"].clone(), found["upper"].clone());
                }
            }
        }
        Ok(())
    }
}

fn check(
    workshop: &Workshop,
    site: &Site,
    name: Option<&str>,
    claim: &Claim,
) -> Result<Value, Failure> {
    let task = format!("{} {}", site.tag(), name.map_or_else(|| claim.to_string(), str::to_owned));
    let answer = workshop.meter.during(task, || workshop.verifier.check(&site.scope, claim)).0?;
    Ok(records::answer(site, name, claim, &answer))
}
