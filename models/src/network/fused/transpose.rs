//! Transposing weights, for the backward pass.

/// Writes the transpose of `rows × columns` values. Each side comes with its stride.
pub(super) fn transpose(
    (from, from_stride): (&[f32], usize),
    (rows, columns): (usize, usize),
    (to, to_stride): (&mut [f32], usize),
) {
    // Four rows at a time make each store a small vector.
    for row in (0..rows / 4).map(|four| 4 * four) {
        let [a, b, c, d] = [0, 1, 2, 3].map(|r| &from[(row + r) * from_stride..][..columns]);
        for column in 0..columns {
            let four = [a[column], b[column], c[column], d[column]];
            to[column * to_stride + row..][..4].copy_from_slice(&four);
        }
    }
    for row in rows / 4 * 4..rows {
        for (column, &value) in from[row * from_stride..][..columns].iter().enumerate() {
            to[column * to_stride + row] = value;
        }
    }
}
