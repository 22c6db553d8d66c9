//! The values of one policy, roughly, for chains that fill in too much to be eliminated.
//!
//! This is van der Vorst's BiCGSTAB, applied to the fixed point of a Gauss-Seidel sweep. On a grid it
//! needs about the square root of the sweeps that iteration would. It may also break down, and
//! promises nothing.

use super::block::Block;
use super::elimination::evaluate;

/// The factor by which one call shrinks the residual.
const REDUCTION: f64 = 1e-3;

/// Brings `values` closer to the solution of the equations that `policy` picks. Gives up when its
/// budget of `sweeps` is spent.
pub(super) fn refine(
    block: &Block<f64>,
    policy: &[usize],
    constants: &[f64],
    values: &mut [f64],
    sweeps: &mut usize,
) -> Option<()> {
    let sweep = |vector: &mut [f64], has_constants: bool| {
        for (unknown, &equation) in policy.iter().enumerate() {
            let constant = if has_constants { constants[equation] } else { 0.0 };
            vector[unknown] = evaluate(&constant, block.terms(equation), vector);
        }
    };
    // The operator is `x - sweep(x)`, without the constants.
    let apply = |vector: &[f64], image: &mut [f64]| {
        image.copy_from_slice(vector);
        sweep(image, false);
        image.iter_mut().zip(vector).for_each(|(image, entry)| *image = entry - *image);
    };
    let mut residual = values.to_vec();
    sweep(&mut residual, true);
    add(&mut residual, -1.0, values);

    let shadow = residual.clone();
    let mut direction = residual.clone();
    let mut along = residual.clone();
    let mut across = residual.clone();
    let mut rho = dot(&shadow, &residual);
    let enough = REDUCTION * REDUCTION * rho;
    while dot(&residual, &residual) > enough {
        *sweeps = sweeps.checked_sub(2)?;
        apply(&direction, &mut along);
        let alpha = rho / dot(&shadow, &along);
        add(values, alpha, &direction);
        add(&mut residual, -alpha, &along);

        apply(&residual, &mut across);
        let omega = dot(&across, &residual) / dot(&across, &across).max(f64::MIN_POSITIVE);
        add(values, omega, &residual);
        add(&mut residual, -omega, &across);

        let rho_before = std::mem::replace(&mut rho, dot(&shadow, &residual));
        let beta = rho / rho_before * alpha / omega;
        for ((direction, residual), along) in direction.iter_mut().zip(&residual).zip(&along) {
            *direction = residual + beta * (*direction - omega * along);
        }
    }
    Some(())
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}

/// Eight sums side by side, which the compiler may not make of one.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(sums).sum()
}
