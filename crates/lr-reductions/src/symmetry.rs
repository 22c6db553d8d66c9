//! Symmetry: the group that a claim allows. `lr-network` has the argument, and the condition on
//! the steps.
//!
//! **Condition.** The group maps the target, the corridor and the events to themselves. A source never
//! restricts it, for an orbit counts if any member is a source. With a cost it turns no process, for a mirror may
//! exchange two steps that have different prices.

use lr_algorithm::Set;
use lr_network::{Group, closure, members};
use lr_query::instance::Instance;
use lr_query::{Error, if_it_fits};

/// The largest group, up to `largest`, that keeps `set`.
pub fn group_keeping(set: &Set, instance: &Instance, largest: Group) -> Result<Group, Error> {
    if set.is_anchored() {
        return Ok(Group::Trivial);
    }
    // A set that names no process speaks of each in the same words, so only turning can change it.
    // A letter that is no local state has no mirror image.
    let declared = Set::all(instance.table().letters().iter().copied().collect());
    let orbits = instance.orbits(largest);
    let set = set.clone() & declared;
    let with_images = || if_it_fits(closure(&instance.network, &set, &orbits));
    let is_kept =
        orbits.group() < Group::Full || with_images()? == Some(members(&instance.network, &set)?);
    Ok(if is_kept { orbits.group() } else { Group::Oriented })
}
