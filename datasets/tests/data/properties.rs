//! Any table that is written out reads back, and no damage to a file causes a panic.

use datasets::{DataError, Kind, Targets};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::desk::{column, describe, encode, folder_with, layout, load, local_store};
use crate::formats::idx;

fn targets(content: &str, options: &str) -> Vec<f64> {
    let dataset = load(content, &format!("{options} task=regression")).unwrap().dataset;
    let Targets::Numbers { values, .. } = encode(&dataset).train.targets else { panic!() };
    values
}

fn grouped(cents: i64, group: &str, mark: char) -> String {
    let digits = (cents.abs() / 100).to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(|group| str::from_utf8(group).unwrap());
    let sign = if cents < 0 { "-" } else { "" };
    format!("{sign}{}{mark}{:02}", groups.collect::<Vec<_>>().join(group), cents.abs() % 100)
}

const SAMPLES: [&str; 4] = [
    "Title\nwhen;size;kind;y\n31.01.2024 6:00;1.234,5 €;\"a;b\";1\n01.02.2024;-2 €;c;0\n",
    "@relation r\n@attribute a real\n@attribute 'b c' {x,'y z'}\n@attribute d date\n\
     @attribute y {0,1}\n@data\n1,'y z',2024-01-31,0\n{0 2,3 1}\n",
    "1 1:0.5 3:2 # remark\n-1 qid:2 2:1e3\n",
    "\0\0\x08\x03\0\0\0\x02\0\0\0\x01\0\0\0\x01ab",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn numbers_survive_every_format(values in prop::collection::vec(-1e30..1e30_f64, 1..20)) {
        let rows = |row: fn(&f64) -> String| values.iter().map(row).collect::<String>();
        let arff = "@relation r\n@attribute x real\n@attribute y real\n@data\n";
        for (text, options) in [
            (format!("x,y\n{}", rows(|v| format!("1,{v:e}\n"))), "target=y"),
            (format!("{arff}{}", rows(|v| format!("1,{v}\n"))), "target=y"),
            (format!("{arff}{}", rows(|v| format!("{{1 {v}}}\n"))), "target=y"),
            (rows(|v| format!("1 2:{v}\n")), "target=x2"),
        ] {
            prop_assert_eq!(&targets(&text, options), &values);
        }
    }

    #[test]
    fn numbers_survive_every_locale(
        cents in prop::collection::vec(-99_999_999_999..99_999_999_999_i64, 1..20),
        (group, mark) in prop::sample::select(&[(",", '.'), (".", ','), (" ", ','), ("'", '.'), ("", ',')]),
        delimiter in prop::sample::select(&[',', ';', '\t']),
    ) {
        let row = |&cents: &i64| format!("a{delimiter}\"{}\"\n", grouped(cents, group, mark));
        let text = format!("x{delimiter}y\n{}", cents.iter().map(row).collect::<String>());
        let expected: Vec<f64> = cents.iter().map(|&cents| cents as f64 / 100.0).collect();
        prop_assert_eq!(targets(&text, "target=y"), expected);
    }

    #[test]
    fn words_survive_quoting(words in prop::collection::btree_set("[a-z][ ,;'\"%{}\\\\?é\n]{0,6}[a-z]", 1..8)) {
        let csv: String = words.iter().map(|w| format!("\"{}\",1\n", w.replace('"', "\"\""))).collect();
        let escape = |w: &String| format!("'{}'", w.replace('\\', "\\\\").replace('\'', "\\'").replace('\n', "\\n"));
        let levels: Vec<String> = words.iter().map(escape).collect();
        let arff = format!("@attribute x {{{}}}\n@data\n{}", levels.join(","), levels.join("\n"));
        for text in [format!("x,y\n{csv}"), arff] {
            let described = describe(text, "categorical=x");
            prop_assert_eq!(column(&described, "x").levels.clone(), Some(words.iter().cloned().collect()));
        }
    }

    #[test]
    fn dates_survive_every_spelling(
        days in -20_000..40_000_i32,
        format in prop::sample::select(&["%Y-%m-%d", "%d/%m/%Y", "%-d.%-m.%Y", "%d %B %Y", "%b %-d %Y"]),
    ) {
        let date = chrono::NaiveDate::from_epoch_days(days).unwrap().format(format);
        let described = describe(format!("x,y\n{date},1\n"), "dates=dmy");
        let x = column(&described, "x");
        prop_assert_eq!((x.kind, x.mean), (Kind::Date, Some(f64::from(days))));
    }

    #[test]
    fn idx_values_survive(values in prop::collection::vec(any::<i32>(), 1..20)) {
        let (rows, bytes) = (values.len() as u32, values.iter().flat_map(|v| v.to_be_bytes()));
        let labels = idx(0x0c, &[rows], &bytes.collect::<Vec<_>>());
        let items = idx(8, &[rows, 1], &vec![0; values.len()]);
        let folder = folder_with(&[("images", &items), ("labels", &labels)]);
        let source = datasets::Source::File(folder.path().join("images"));
        let dataset = local_store(None).load(&source, &layout("task=regression")).unwrap().dataset;
        let Targets::Numbers { values: read, .. } = encode(&dataset).train.targets else { panic!() };
        prop_assert_eq!(read, values.into_iter().map(f64::from).collect::<Vec<_>>());
    }

    #[test]
    fn a_damaged_file_is_refused_or_encodes_to_finite_numbers(
        edits in prop::collection::vec((any::<prop::sample::Index>(), "[ -@{}\\\\\n\0é]{0,2}"), 1..4),
    ) {
        for (sample, options) in SAMPLES.iter().zip(["target=y", "target=y", "", ""]) {
            let mut bytes = sample.as_bytes().to_vec();
            for (at, text) in &edits {
                let at = at.index(bytes.len());
                bytes.splice(at..=at, text.bytes());
            }
            match load(bytes, options) {
                Ok(loaded) => prop_assert!(encode(&loaded.dataset).train.inputs.iter().all(|x| x.is_finite())),
                Err(error) => prop_assert!(matches!(error, DataError::Unreadable { .. }), "{}", error),
            }
        }
    }
}
