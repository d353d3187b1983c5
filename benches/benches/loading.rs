//! Reading diamonds as a user's own CSV file, at 1 and 10 times its rows: time and peak memory.
#![allow(missing_docs)]

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use criterion::{Criterion, SamplingMode, Throughput};
use datasets::{Layout, Loaded, Settings, Source, Store};

/// Names the file whose peak a child is to measure. A process has only one high-water mark.
const CHILD: &str = "LOADING_PEAK_OF";

fn load(path: &Path) -> Loaded {
    let mut layout = Layout::default();
    layout.target = Some("price".into());
    Store::new(Settings::default()).load(&Source::File(path.into()), &layout).expect("diamonds")
}

fn diamonds(times: usize) -> PathBuf {
    let packed = concat!(env!("CARGO_MANIFEST_DIR"), "/../datasets/bundled/diamonds.csv.gz");
    let text = Command::new("gzip").args(["-dc", packed]).output().expect("gzip").stdout;
    let (header, rows) = str::from_utf8(&text).expect("text").split_once('\n').expect("rows");
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("diamonds-{times}x.csv"));
    fs::write(&path, format!("{header}\n{}", rows.repeat(times))).expect("a scratch file");
    path
}

/// In KiB, on Linux.
fn peak_memory() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

fn main() {
    if let Some(path) = env::var_os(CHILD).map(PathBuf::from) {
        let (before, rows) = (peak_memory(), load(&path).dataset.rows());
        if let (Some(before), Some(after)) = (before, peak_memory()) {
            println!(
                "{rows} rows raise peak memory by {:.1} MiB",
                (after - before) as f64 / 1024.0
            );
        }
        return;
    }
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("load");
    group.sample_size(10).sampling_mode(SamplingMode::Flat).warm_up_time(Duration::from_millis(1));
    for times in [1, 10] {
        let path = diamonds(times);
        group.throughput(Throughput::Bytes(fs::metadata(&path).expect("the file").len()));
        group.bench_function(format!("diamonds-{times}x"), |bencher| bencher.iter(|| load(&path)));
        let this = env::current_exe().expect("this program");
        assert!(Command::new(this).env(CHILD, &path).status().expect("a child").success());
    }
    group.finish();
    criterion.final_summary();
}
