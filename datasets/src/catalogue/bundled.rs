//! The files in the binary.

macro_rules! bundled {
    ($($folder:literal / $name:literal),*) => {
        &[$((
            concat!($folder, "/", $name, ".csv.gz"),
            include_bytes!(concat!("../../bundled/", $name, ".csv.gz")),
        )),*]
    };
}

/// By the path that each would have in a data folder.
pub(super) static BUNDLED: &[(&str, &[u8])] = bundled![
    "diamonds" / "diamonds",
    "digits" / "digits",
    "breast_cancer" / "breast_cancer",
    "wine" / "wine",
    "mfeat" / "mfeat-fac",
    "mfeat" / "mfeat-fou",
    "mfeat" / "mfeat-kar",
    "mfeat" / "mfeat-mor",
    "mfeat" / "mfeat-pix",
    "mfeat" / "mfeat-zer"
];
