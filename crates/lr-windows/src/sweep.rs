//! One round of the row solver, on a column of 64-bit upper bounds.

use lr_mdp::rows::{Fixed, Graph, Kernel, Round, Table};
use lr_network::Config;
use lr_query::Error;
use lr_team::Team;
use rayon::prelude::*;

/// Plays the round in full precision, and returns its rows.
pub(crate) fn wide<'g>(
    graph: &'g Graph<Config>,
    kernel: Kernel,
    column: &mut [u64],
    round: Round,
    progress: &dyn Fn(usize),
) -> Result<Table<'g, Config, u64>, Error> {
    let mut table = Table::new(graph, kernel)?;
    table.try_play(column, round, progress)?;
    Ok(table)
}

/// Plays it on the 31 bits from the top of the largest value, which halves the rows and suits the
/// vector kernels. A round commutes with scaling, and rounding up keeps every value a bound.
pub(crate) fn narrow(
    team: &Team,
    graph: &Graph<Config>,
    kernel: Kernel,
    column: &mut [u64],
    round: Round,
    progress: &dyn Fn(usize),
) -> Result<(), Error> {
    let largest = team.max(column.par_iter().copied().max().unwrap_or(0))?;
    let unit = largest.div_ceil(u32::ONE.into()).next_power_of_two();
    let mut scaled: Vec<_> = column.par_iter().map(|value| value.div_ceil(unit) as u32).collect();
    Table::new(graph, kernel)?.try_play(&mut scaled, round, progress)?;
    column.par_iter_mut().zip(scaled).for_each(|(value, new)| *value = u64::from(new) * unit);
    Ok(())
}
