//! The rule of Unit-Time. A tick needs all debts paid, and makes every ready process owe a step.

use lr_automaton::ProcessSet;

/// Who still owes after a step of `actor`, of those that were `owing`. The step pays the actor's debt, and
/// the debt of any process that is then not `ready` lapses.
#[inline]
pub fn debts_after_step(
    owing: ProcessSet,
    actor: usize,
    ready: impl FnOnce() -> ProcessSet,
) -> ProcessSet {
    if owing.is_empty() {
        return owing;
    }
    let unpaid = owing - ProcessSet::only(actor);
    if unpaid.is_empty() { unpaid } else { unpaid & ready() }
}
