//! Cholesky factors of small matrices. Unlike faer, which picks its kernels by processor, this
//! adds in one fixed order, so that the strategies built on it give the same bits everywhere.

/// L, where A = LLᵀ. A symmetric or triangular matrix is stored as its lower triangle, row by row.
pub(crate) struct Cholesky {
    size: usize,
    lower: Vec<f64>,
}

/// Where row `i` of a lower triangle starts.
pub(crate) fn row_start(i: usize) -> usize {
    i * (i + 1) / 2
}

/// The row and column of each entry of a lower triangle, in the order stored.
pub(crate) fn triangle(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

impl Cholesky {
    /// `None` unless the matrix is positive definite.
    pub fn new(size: usize, mut lower: Vec<f64>) -> Option<Self> {
        for i in 0..size {
            let (above, row) = lower[..row_start(i + 1)].split_at_mut(row_start(i));
            substitute(above, &mut row[..i]);
            let pivot = row[i] - dot(&row[..i], &row[..i]);
            row[i] = (pivot > 0.0 && pivot.is_finite()).then(|| pivot.sqrt())?;
        }
        Some(Self { size, lower })
    }

    fn row(&self, i: usize) -> &[f64] {
        &self.lower[row_start(i)..row_start(i + 1)]
    }

    /// Lx.
    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        (0..self.size).map(|i| dot(self.row(i), &x[..=i])).collect()
    }

    /// L⁻¹x.
    pub fn forward(&self, mut x: Vec<f64>) -> Vec<f64> {
        substitute(&self.lower, &mut x);
        x
    }

    /// L⁻ᵀx.
    pub fn backward(&self, mut x: Vec<f64>) -> Vec<f64> {
        for i in (0..self.size).rev() {
            let row = self.row(i);
            x[i] /= row[i];
            let solved = x[i];
            x[..i].iter_mut().zip(row).for_each(|(x, entry)| *x -= solved * entry);
        }
        x
    }

    /// ln |A|.
    pub fn log_determinant(&self) -> f64 {
        2.0 * (0..self.size).map(|i| libm::log(self.row(i)[i])).sum::<f64>()
    }

    /// A⁻¹.
    pub fn inverse(&self) -> Vec<f64> {
        // Column j of L⁻¹, from its diagonal down.
        let column = |j: usize| {
            let mut column = Vec::with_capacity(self.size - j);
            for i in j..self.size {
                let row = self.row(i);
                column.push((f64::from(i == j) - dot(&row[j..i], &column)) / row[i]);
            }
            column
        };
        let columns: Vec<Vec<f64>> = (0..self.size).map(column).collect();
        let mut inverse = Vec::with_capacity(self.lower.len());
        for (i, own) in columns.iter().enumerate() {
            inverse.extend((0..=i).map(|j| dot(own, &columns[j][i - j..])));
        }
        inverse
    }
}

fn substitute(lower: &[f64], x: &mut [f64]) {
    for i in 0..x.len() {
        let row = &lower[row_start(i)..row_start(i + 1)];
        x[i] = (x[i] - dot(&row[..i], &x[..i])) / row[i];
    }
}

/// In four running sums, which the compiler can keep in vector registers.
#[inline]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        sums = std::array::from_fn(|lane| sums[lane] + a[lane] * b[lane]);
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + crate::linear::dot(a_rest, b_rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_matrix_of_minima_has_a_factor_of_ones_and_a_tridiagonal_inverse() {
        let minima = triangle(11).map(|(_, j)| 4.0 * (j + 1) as f64).collect();
        let factor = Cholesky::new(11, minima).unwrap();
        assert_eq!(factor.lower, [2.0; 66]);
        assert!((factor.log_determinant() - 11.0 * 4_f64.ln()).abs() < 1e-12);
        let inverse = triangle(11).map(|(i, j)| match i - j {
            0 if i == 10 => 0.25,
            0 => 0.5,
            1 => -0.25,
            _ => 0.0,
        });
        assert_eq!(factor.inverse(), inverse.collect::<Vec<_>>());
        let rising: Vec<f64> = (1..=11).map(|i| f64::from(2 * i)).collect();
        assert_eq!(factor.times(&[1.0; 11]), rising);
        assert_eq!(factor.forward(rising.clone()), [1.0; 11]);
        assert_eq!(factor.backward(rising.into_iter().rev().collect()), [1.0; 11]);
    }

    #[test]
    fn a_singular_or_undefined_matrix_has_no_factor() {
        for matrix in [[1.0, 1.0, 1.0], [1.0, f64::NAN, 1.0], [f64::INFINITY, 0.0, 1.0]] {
            assert!(Cholesky::new(2, matrix.into()).is_none());
        }
    }
}
