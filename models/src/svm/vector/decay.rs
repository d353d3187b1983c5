//! An RBF from inner products: squared distances, and a vectorised exponential.

use std::f64::consts::{LN_2, LOG2_E};

use pulp::bytemuck::cast_slice_mut;
use pulp::{Simd, WithSimd};

/// Powers of two below this count as zero, before they or their products turn subnormal and slow.
const LOWEST_POWER: f64 = -432.0;

/// Adding this to a small number rounds it to an integer, and leaves that integer plus the
/// exponent's bias in the lowest bits.
const ROUNDER: f64 = ((3_u64 << 51) + 1023) as f64;

/// Taylor's coefficients of 2ʳ. For |r| ≤ ½ the rest is below 1e-11 of the sum.
const TAYLOR: [f64; 10] = {
    let (mut coefficients, mut k) = ([1.0; 10], 1);
    while k < coefficients.len() {
        coefficients[k] = coefficients[k - 1] * LN_2 / k as f64;
        k += 1;
    }
    coefficients
};

/// ‖x − z‖² for one x and many z.
pub struct Distances<'a> {
    /// ‖x‖².
    pub norm: f64,
    /// Each ‖z‖².
    pub norms: &'a [f64],
    /// Each ⟨x, z⟩.
    pub products: &'a [f64],
    pub out: &'a mut [f32],
}

impl WithSimd for Distances<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for ((out, other), product) in self.out.iter_mut().zip(self.norms).zip(self.products) {
            *out = ((self.norm + other - 2.0 * product) as f32).clamp(0.0, f32::MAX);
        }
    }
}

/// weight·exp(−γ·distance) for each distance.
pub struct Decay<'a> {
    pub weight: f64,
    pub gamma: f64,
    pub distances: &'a [f32],
    /// Whether it is added to `out`, rather than written over it.
    pub adds: bool,
    pub out: &'a mut [f64],
}

impl WithSimd for Decay<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let weight = simd.splat_f64s(self.weight);
        // An infinite rate would make NaN of a distance of zero.
        let rate = simd.splat_f64s((-self.gamma * LOG2_E).max(f64::MIN));
        let distances = self.distances.chunks_exact(S::F64_LANES);
        for (out, distances) in S::as_mut_simd_f64s(self.out).0.iter_mut().zip(distances) {
            let mut wide = [rate];
            for (wide, &distance) in cast_slice_mut::<_, f64>(&mut wide).iter_mut().zip(distances) {
                *wide = distance.into();
            }
            let value = simd.mul_f64s(weight, exp2(simd, simd.mul_f64s(rate, wide[0])));
            *out = if self.adds { simd.add_f64s(*out, value) } else { value };
        }
    }
}

/// 2ˣ for x ≤ 0, as 2ᵏ·2ʳ with k the nearest integer.
#[inline(always)]
fn exp2<S: Simd>(simd: S, x: S::f64s) -> S::f64s {
    let rounded = simd.add_f64s(x, simd.splat_f64s(ROUNDER));
    let r = simd.sub_f64s(x, simd.sub_f64s(rounded, simd.splat_f64s(ROUNDER)));
    // Estrin's scheme, whose chains are shorter than Horner's.
    let r2 = simd.mul_f64s(r, r);
    let r4 = simd.mul_f64s(r2, r2);
    let upper = simd.add_f64s(cubic(simd, 4, r, r2), simd.mul_f64s(r4, linear(simd, 8, r)));
    let fraction = simd.add_f64s(cubic(simd, 0, r, r2), simd.mul_f64s(r4, upper));
    let whole = simd.mul_u64s(simd.transmute_u64s_f64s(rounded), simd.splat_u64s(1 << 52));
    simd.select_f64s(
        simd.less_than_f64s(x, simd.splat_f64s(LOWEST_POWER)),
        simd.splat_f64s(0.0),
        simd.mul_f64s(fraction, simd.transmute_f64s_u64s(whole)),
    )
}

/// The polynomial of the four coefficients from `first` on.
#[inline(always)]
fn cubic<S: Simd>(simd: S, first: usize, r: S::f64s, r2: S::f64s) -> S::f64s {
    simd.add_f64s(linear(simd, first, r), simd.mul_f64s(r2, linear(simd, first + 2, r)))
}

#[inline(always)]
fn linear<S: Simd>(simd: S, first: usize, r: S::f64s) -> S::f64s {
    let slope = simd.mul_f64s(simd.splat_f64s(TAYLOR[first + 1]), r);
    simd.add_f64s(simd.splat_f64s(TAYLOR[first]), slope)
}

#[cfg(test)]
mod tests {
    use pulp::Arch;

    use super::*;
    use crate::network::fused::instruction_sets;
    use crate::svm::vector::noise;

    #[test]
    fn distances_are_never_negative_or_infinite_on_any_instruction_set() {
        for ((name, arch), len) in
            instruction_sets().into_iter().flat_map(|set| [(set, 8), (set, 88)])
        {
            let (mut norms, products, mut out) = (noise(len, 0), noise(len, 1), vec![9.0; len]);
            norms[3] = 1e200;
            arch.dispatch(Distances {
                norm: 1.0,
                norms: &norms,
                products: &products,
                out: &mut out,
            });
            let plain = |k: usize| (1.0 + norms[k] - 2.0 * products[k]).max(0.0) as f32;
            assert!((0..len).all(|k| out[k] == if k == 3 { f32::MAX } else { plain(k) }), "{name}");
        }
    }

    #[test]
    fn every_instruction_set_gives_the_same_bits_and_follows_libm() {
        let gammas = [0.0, 1e-300, 1e-9, 0.03, 1.0, 77.0, 1e4, 1e20, f64::MAX];
        for (len, gamma) in [8, 24, 1016].into_iter().flat_map(|len| gammas.map(|g| (len, g))) {
            let mut distances: Vec<_> =
                noise(len, 0).iter().map(|x| 4.0 * x.abs() as f32).collect();
            (distances[2], distances[5]) = (f32::MAX, 0.0);
            let decay = |arch: Arch, adds: bool| {
                let (mut out, distances) = (vec![3.0; len], &distances[..]);
                arch.dispatch(Decay { weight: 2.0, gamma, distances, adds, out: &mut out });
                out
            };
            let plain = decay(Arch::Scalar, false);
            for (&value, &distance) in plain.iter().zip(&distances) {
                let x = gamma * f64::from(distance);
                let expected = 2.0 * libm::exp(-x);
                // Near 1, the kernel's information is in its distance from 1.
                let allowed = expected * (1e-15 + 1e-10 * x).min(1e-11) + 1e-129;
                assert!((value - expected).abs() <= allowed, "{gamma}: {value}, {expected}");
                assert!(!value.is_subnormal() && (x > 0.0 || value == expected));
            }
            let added: Vec<f64> = plain.iter().map(|value| 3.0 + value).collect();
            for (name, arch) in instruction_sets() {
                assert_eq!((&decay(arch, false), &decay(arch, true)), (&plain, &added), "{name}");
            }
        }
    }
}
