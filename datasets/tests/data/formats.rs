//! ARFF, LIBSVM and IDX.

use datasets::{Kind, Source, Targets, Task};
use ndarray::array;

use crate::desk::{
    assert_refused, column, describe, encode, folder_with, gzip, layout, load, local_store,
};

const HEADER: &str = "% a comment\n@RELATION 'a b'\n\n@Attribute 'the size' REAL % in cm\n\
    @attribute kind{ tea , 'it\\'s, hot',\"50%\", unused}\n@ATTRIBUTE\ty\t{no,yes}\n@DATA\n";

#[test]
fn dense_and_sparse_arff_read_as_the_same_csv_does() {
    let csv = "the size,kind,y\n1.5,\"it's, hot\",yes\n0,tea,no\n,50%,no\n4,,yes\n";
    let expected = describe(csv, "target=y").columns;
    for rows in [
        "1.5, 'it\\'s, hot' ,yes\n% between\n0,tea,no % after\n\n?,50%,\"no\"\n4,?,yes",
        "{0 1.5, 1 \"it's, hot\", 2 yes}\n{}\n{0 ?,1 '50%'}\n{ 0 4 , 1 ? , 2 yes }\n",
    ] {
        let arff = format!("{HEADER}{rows}").replace('\n', "\r\n");
        assert_eq!(describe(&arff, "target=y").columns, expected);
        let checksum = |text| load(text, "target=y").unwrap().dataset.checksum();
        assert_eq!(checksum(arff.as_str()), checksum(csv));
    }
}

#[test]
fn arff_has_strings_dates_quoted_question_marks_and_numeric_targets() {
    let arff = "@relation r\n@attribute s string\n@attribute d date \"dd/MM/yyyy HH:mm\"\n\
        @attribute q {'?',a}\n@attribute y integer\n@data\n\
        'x\\ty','02/01/1970 12:00','?',0\n?,?,a,1\n";
    let described = describe(arff, "target=y");
    assert_eq!(column(&described, "s").levels.as_deref().unwrap(), ["x\ty"]);
    assert_eq!(
        (column(&described, "d").kind, column(&described, "d").mean),
        (Kind::Date, Some(1.5))
    );
    assert_eq!(column(&described, "q").levels.as_deref().unwrap(), ["?", "a"]);
    assert_eq!(described.task, Some(Task::Regression));
}

#[test]
fn faulty_arff_is_refused_with_its_line() {
    for (rows, expected) in [
        ("", "no rows"),
        ("1,tea", "line 8: it has 2 values for 3 attributes"),
        ("1,tea,no,4", "line 8: expected the row to end after 3 values"),
        ("1,coffee,no", "\"coffee\" in \"kind\" is not one of its declared levels"),
        ("one,tea,no", "\"one\" in \"the size\" is not a number"),
        ("1,'tea,no", "never closed"),
        ("1,tea,no,{2}", "a weight"),
        ("{2 yes, 0 1}", "must rise"),
        ("{3 1}", "stay below 3"),
        ("{0 1", "expected a comma or `}`"),
    ] {
        assert_refused(format!("{HEADER}{rows}"), "target=y", expected);
    }
    assert_refused("@relation r\n@attribute a real\n", "", "no `@data`");
    assert_refused("@relation r\n@attribute a relational\n", "", "line 2: the attribute \"a\"");
    assert_refused("@relation r\n@attribute a {b,c\n", "", "expected a comma or `}`");
}

#[test]
fn libsvm_reads_as_the_same_csv_does() {
    let csv = load("a,b,c,y\n0,0,0,-1\n1.5,0,3,1\n0,-2,0,1\n", "target=y").unwrap().dataset;
    for text in [
        "-1\n+1 1:1.5 3:3\n1 2:-2\n",
        "# from 0\n-1 \r\n1.0\tqid:4 2:3  0:1.5 # a remark\n\n1 1:-2e0",
    ] {
        let loaded = load(text, "").unwrap();
        assert_eq!((loaded.target.as_str(), loaded.dataset.checksum()), ("label", csv.checksum()));
    }
    for (text, expected) in [
        ("1 1:1\n0 2:x\n", "line 2: \"2:x\" is not of the form"),
        ("1 1:1 1:2\n", "the index 1 twice"),
        ("1,2 1:1\n", "one label"),
        ("1 1:1\n2:1 3:1\n", "one label"),
    ] {
        assert_refused(text, "", expected);
    }
}

pub fn idx(code: u8, sizes: &[u32], content: &[u8]) -> Vec<u8> {
    let sizes = sizes.iter().flat_map(|size| size.to_be_bytes());
    let header = [0, 0, code, (sizes.clone().count() / 4) as u8].into_iter().chain(sizes);
    header.chain(content.iter().copied()).collect()
}

#[test]
fn idx_images_find_their_labels_by_name_or_by_the_option() {
    let images = idx(8, &[2, 2, 2], &[0, 51, 102, 255, 255, 0, 0, 0]);
    let floats = [1.5_f32, -2.0].map(f32::to_be_bytes).concat();
    let folder = folder_with(&[
        ("my-images-idx3-ubyte", &images),
        ("my-labels-idx1-ubyte.gz", &gzip(&idx(8, &[2], &[17, 3]))),
        ("shorts", &idx(0x0b, &[2, 1], &[0xff, 0xfe, 1, 0])),
        ("floats", &idx(0x0d, &[2], &floats)),
    ]);
    let (store, file) = (local_store(None), |name| Source::File(folder.path().join(name)));
    let dataset = store.load(&file("my-images-idx3-ubyte"), &layout("")).unwrap().dataset;
    assert_eq!(dataset.image_side(), Some(2));
    let train = encode(&dataset).train;
    assert_eq!(train.inputs, array![[0.0, 0.2, 0.4, 1.0], [1.0, 0.0, 0.0, 0.0]]);
    assert_eq!(train.targets, Targets::Classes { labels: vec![1, 0], classes: 2 });

    let described = store.describe(&file("shorts"), &layout("labels=floats")).unwrap();
    let means: Vec<_> = described.columns.iter().map(|column| column.mean).collect();
    assert_eq!((means, described.task), (vec![Some(127.0), Some(-0.25)], Some(Task::Regression)));
    assert_refused(&images, "", "name the IDX file that does in `labels`");
    assert_refused(idx(8, &[2], &[1, 2]), "", "holds labels only");
}
