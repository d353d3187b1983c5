//! The data sets known by name.

use std::path::Path;

use datasets::{
    CATALOGUE, DataError, Dataset, Entry, Fold, Layout, Mark, Source, Split, Targets, Whereabouts,
};

use crate::desk::{assert_noted, column, data_folder, folder_with, given, layout, local_store};

fn shape(name: &str, folder: Option<&Path>) -> (usize, usize, Option<usize>) {
    let dataset = Entry::named(name).unwrap().load(folder).unwrap();
    (dataset.rows(), dataset.inputs(), dataset.classes())
}

#[test]
fn bundled_sets_have_their_published_shapes() {
    let expected = [
        ("diamonds", (53_940, 26, None)),
        ("digits", (1797, 64, Some(10))),
        ("breast_cancer", (569, 30, Some(2))),
        ("wine", (178, 13, Some(3))),
        ("mfeat-fac", (2000, 216, Some(10))),
        ("mfeat-fou", (2000, 76, Some(10))),
        ("mfeat-kar", (2000, 64, Some(10))),
        ("mfeat-mor", (2000, 6, Some(10))),
        ("mfeat-pix", (2000, 240, Some(10))),
        ("mfeat-zer", (2000, 47, Some(10))),
        ("mfeat-eo4", (2000, 427, Some(2))),
        ("mfeat-sl4", (2000, 427, Some(2))),
        ("mfeat-eo6", (2000, 649, Some(2))),
        ("mfeat-sl6", (2000, 649, Some(2))),
    ];
    let bundled = CATALOGUE.iter().filter(|entry| entry.is_bundled());
    assert_eq!(
        bundled.map(|entry| (entry.name, shape(entry.name, None))).collect::<Vec<_>>(),
        expected
    );
}

#[test]
fn the_halves_of_diamonds_have_their_known_mean_prices() {
    let diamonds = Entry::named("diamonds").unwrap().load(None).unwrap();
    let means = [0..26_970, 26_970..53_940].map(|rows| {
        match Fold::encode(&diamonds, &Split { train: rows.collect(), score: vec![] }).train.targets
        {
            Targets::Numbers { mean, .. } => mean.round(),
            Targets::Classes { .. } => panic!(),
        }
    });
    assert_eq!(means, [6147.0, 1719.0]);
}

/// The labels of some rows, and the number of inputs in each view.
fn labels_and_views(dataset: &Dataset, rows: Vec<u32>) -> (Vec<u32>, Vec<usize>) {
    let fold = Fold::encode(dataset, &Split { train: rows, score: vec![] });
    let Targets::Classes { labels, .. } = fold.train.targets else { panic!() };
    (labels, fold.views.iter().map(Vec::len).collect())
}

#[test]
fn the_mfeat_tasks_join_their_views_and_halve_the_digits() {
    // The rows are sorted by digit, 200 of each.
    let task = |name| {
        labels_and_views(
            &Entry::named(name).unwrap().load(None).unwrap(),
            (0..2000).step_by(200).collect(),
        )
    };
    assert_eq!(task("mfeat-eo4"), (vec![0, 1, 0, 1, 0, 1, 0, 1, 0, 1], vec![76, 64, 240, 47]));
    assert_eq!(
        task("mfeat-sl6"),
        (vec![0, 0, 0, 0, 0, 1, 1, 1, 1, 1], vec![76, 64, 240, 47, 216, 6])
    );
}

#[test]
fn the_data_folder_comes_before_the_binary_and_damage_there_is_an_error() {
    let folder = folder_with(&[
        ("wine/wine.csv", b"x,class\n1,a\n2,b\n"),
        ("digits/digits.csv.gz", b"\x1f\x8bcut"),
    ]);
    assert_eq!(shape("wine", Some(folder.path())), (2, 1, Some(2)));
    let load = |name| Entry::named(name).unwrap().load(Some(folder.path()));
    assert!(matches!(load("digits"), Err(DataError::Unreadable { .. })));
    assert!(matches!(load("mnist"), Err(DataError::Unavailable { .. })));
}

#[test]
fn idx_files_are_read_with_their_split_and_checked_against_their_headers() {
    let images = |count: u8, sent: usize| {
        [&[0, 0, 8, 3, 0, 0, 0, count, 0, 0, 0, 28, 0, 0, 0, 28][..], &vec![51; sent * 784]]
            .concat()
    };
    let labels = |labels: &[u8]| [&[0, 0, 8, 1, 0, 0, 0, labels.len() as u8], labels].concat();
    let mnist = Entry::named("mnist").unwrap();
    let load = |train_images: &[u8], train_labels: &[u8]| {
        let contents = [train_images, train_labels, &images(1, 1), &labels(&[9])];
        let files: Vec<_> = mnist.files.iter().copied().zip(contents).collect();
        mnist.load(Some(folder_with(&files).path()))
    };
    let dataset = load(&images(2, 2), &labels(&[3, 7])).unwrap();
    let fold = Fold::encode(&dataset, &given(&dataset, 0, Some(1)));
    assert_eq!(fold.train.inputs, ndarray::Array2::from_elem((1, 784), 0.2));
    assert_eq!(fold.train.targets, Targets::Classes { labels: vec![3], classes: 10 });
    assert_eq!(fold.score.targets, Targets::Classes { labels: vec![9], classes: 10 });
    for (images, labels, expected) in [
        (images(200, 2), labels(&[3, 7]), "header promises 156800"),
        (images(2, 2), labels(&[3]), "1 labels for 2 images"),
        (images(2, 2), labels(&[3, 10]), "no digit"),
        (b"<html>".to_vec(), labels(&[3]), "not an IDX file"),
    ] {
        let message = load(&images, &labels).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn checksums_stay_as_journals_have_recorded_them() {
    for (name, checksum) in [
        ("diamonds", "c5f1bd5e63ac0d2d"),
        ("digits", "6259c9649f697f71"),
        ("wine", "3f35edd936c99fef"),
        ("mfeat-sl4", "43a28a0c77262d54"),
    ] {
        assert!(Entry::named(name).unwrap().load(None).unwrap().checksum().starts_with(checksum));
    }
}

#[test]
fn regenerated_sets_have_the_moments_of_their_definitions_and_are_marked() {
    let a = 20_f64.sqrt().recip();
    for (name, classes) in [
        ("regenerated-twonorm", [(-2.0 * a, 1.0), (2.0 * a, 1.0)]),
        ("regenerated-ringnorm", [(0.0, 2.0), (a, 1.0)]),
    ] {
        let source = Source::parse(name, Path::new("")).unwrap();
        let store = local_store(None);
        let loaded = store.load(&source, &Layout::default()).unwrap();
        assert_eq!(loaded.mark, Some(Mark::Regenerated));
        assert_noted(&loaded.notices, "not the published sample");
        let split = given(&loaded.dataset, 99, None);
        assert_eq!((split.train.len(), split.score.len()), (400, 7000));
        let (labels, _) = labels_and_views(&loaded.dataset, (0..7400).collect());
        // Predicting a feature gives its moments in the original units.
        let feature = store.load(&source, &layout("target=x7")).unwrap().dataset;
        for (class, expected) in (0..).zip(classes) {
            let train: Vec<u32> = (0..7400).filter(|&row| labels[row as usize] == class).collect();
            assert!(train.len().abs_diff(3700) < 130);
            let targets = Fold::encode(&feature, &Split { train, score: vec![] }).train.targets;
            let Targets::Numbers { mean, deviation, .. } = targets else { panic!() };
            let tolerance = 3.5 * expected.1 / 3700_f64.sqrt();
            assert!((mean - expected.0).abs() < tolerance, "{name}: {mean}");
            assert!((deviation - expected.1).abs() < tolerance, "{name}: {deviation}");
        }
    }
}

#[test]
fn every_set_says_where_it_is_or_how_to_get_it() {
    let folder = folder_with(&[("sensory/sensory.csv", b"")]);
    let store = local_store(Some(folder.path()));
    let whereabouts = |name| store.whereabouts(Entry::named(name).unwrap());
    assert_eq!(
        ["sensory", "wine", "regenerated-twonorm", "mnist"].map(whereabouts),
        [
            Whereabouts::DataFolder,
            Whereabouts::Binary,
            Whereabouts::Regenerated,
            Whereabouts::Downloadable
        ]
    );
    for (name, script) in [("b3", "convert_b3.py"), ("raetsch-heart", "convert_raetsch.py")] {
        let error = store.fetch(&Source::parse(name, Path::new("")).unwrap()).unwrap_err();
        assert!(matches!(&error, DataError::Unavailable { remedy, .. } if remedy.contains(script)));
        assert!(Path::new(env!("CARGO_MANIFEST_DIR")).join("../scripts").join(script).is_file());
    }
    for entry in CATALOGUE {
        assert!(![entry.source, entry.licence, entry.citation].contains(&""), "{}", entry.name);
        assert_eq!(entry.mark == Some(Mark::StandIn), entry.name.starts_with("standin-"));
        assert!(
            !matches!(store.whereabouts(entry), Whereabouts::Manual(how) if how.starts_with(';'))
        );
    }
    assert_eq!(CATALOGUE.iter().filter(|entry| entry.name.starts_with("raetsch-")).count(), 13);
}

#[test]
fn a_catalogue_set_takes_a_choice_of_columns_but_no_file_options() {
    let (store, wine) = (local_store(None), Source::parse("wine", Path::new("")).unwrap());
    let described = store.describe(&wine, &layout("target=x1 ignore=x2")).unwrap();
    assert_eq!((described.target.as_deref(), described.columns.len()), (Some("x1"), 13));
    // UCI gives the mean alcohol content as 13.0.
    assert!((column(&described, "x1").mean.unwrap() - 13.0).abs() < 0.01);
    assert!(matches!(store.load(&wine, &layout("decimal=comma")), Err(DataError::Source(_))));
}

#[test]
fn a_source_is_a_name_an_openml_id_or_a_path() {
    let parse = |text| Source::parse(text, Path::new("base"));
    assert_eq!(parse("OpenML:61").unwrap(), Source::OpenMl(61));
    assert_eq!(parse("openml:kr-vs-kp").unwrap(), Source::OpenMlName("kr-vs-kp".into()));
    assert_eq!(parse("openml-task:59").unwrap(), Source::OpenMlTask(59));
    assert_eq!(parse("sales.csv").unwrap(), Source::File("base/sales.csv".into()));
    for (text, expected) in [
        ("diamond", "did you mean `diamonds`?"),
        ("openml:-3", "needs an id or a name"),
        ("openml-task:iris", "needs a task's id"),
        ("https://127.0.0.1/a.csv", "web address"),
    ] {
        assert!(parse(text).unwrap_err().to_string().contains(expected), "{text}");
    }
}

#[test]
#[ignore = "needs the full data folder in HARNESS_DATA_DIR"]
fn the_data_folders_sets_have_their_published_shapes_and_splits() {
    let folder = data_folder();
    let load = |name| Entry::named(name).unwrap().load(Some(&folder)).unwrap();
    for entry in CATALOGUE.iter().filter(|entry| entry.is_bundled()) {
        assert_eq!(
            load(entry.name).checksum(),
            entry.load(None).unwrap().checksum(),
            "{}",
            entry.name
        );
    }
    for (name, expected) in [
        ("house_16H", (22_784, 16, None)),
        ("sensory", (576, 36, None)),
        ("house_sales", (21_613, 20 + 70, None)),
        ("Brazilian_houses", (10_692, 8 + 5 + 35 + 2 + 2, None)),
        ("australian", (690, 14, Some(2))),
        ("b3", (157, 13, Some(4))),
        ("internet_ads", (3279, 1558, Some(2))),
        ("standin-diabetis", (768, 8, Some(2))),
        ("standin-heart", (270, 13, Some(2))),
        ("standin-ringnorm", (7400, 20, Some(2))),
        ("standin-thyroid", (215, 5, Some(3))),
        ("standin-twonorm", (7400, 20, Some(2))),
    ] {
        assert_eq!(shape(name, Some(&folder)), expected, "{name}");
    }
    for (name, expected) in
        [("standin-flare-solar", (1066, 11, Some(6))), ("standin-splice", (3190, 60, Some(3)))]
    {
        let dataset = load(name);
        assert_eq!((dataset.rows(), dataset.features(), dataset.classes()), expected, "{name}");
    }
    assert_eq!(labels_and_views(&load("internet_ads"), vec![0]).1, [457, 495, 472, 111, 19]);
    let all = || (0..10_992).collect();
    let (small_or_large, views) = labels_and_views(&load("pendigits-sl"), all());
    assert_eq!(views, [16, 16, 64, 256]);
    // The file's classes are 1 to 10, where 10 is the digit 0.
    for (code, is_large) in
        labels_and_views(&load("pendigits-dyn"), all()).0.into_iter().zip(small_or_large)
    {
        assert_eq!(is_large == 1, (4..=8).contains(&code));
    }
    for (name, last, train, test) in [
        ("pendigits-eo", 0, 7494, 3498),
        ("mnist", 0, 60_000, 10_000),
        ("pendigits-dyn", 0, 7494, 3498),
        ("pendigits-sta4", 0, 7494, 3498),
        ("pendigits-sta8", 0, 7494, 3498),
        ("pendigits-sta16", 0, 7494, 3498),
        ("raetsch-banana", 9, 400, 4900),
        ("raetsch-breast-cancer", 9, 200, 77),
        ("raetsch-german", 9, 700, 300),
        ("raetsch-image", 8, 1300, 1010),
        ("raetsch-titanic", 9, 150, 2051),
        ("raetsch-waveform", 9, 400, 4600),
    ] {
        let split = given(&load(name), last, None);
        assert_eq!((split.train.len(), split.score.len()), (train, test), "{name}");
    }
}
