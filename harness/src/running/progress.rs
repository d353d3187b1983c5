//! Progress on stderr: bars on a terminal, plain lines elsewhere.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use crate::plan::Run;
use crate::text::duration;

const BETWEEN_FRAMES: Duration = Duration::from_millis(100);
const BETWEEN_LINES: Duration = Duration::from_secs(10);

/// One benchmark's trials.
#[derive(Default)]
pub struct Counter {
    model: &'static str,
    seconds_per_trial: f64,
    /// Falls as runs end with budget left.
    planned: AtomicUsize,
    resumed: AtomicUsize,
    answered: AtomicUsize,
}

impl Counter {
    /// Trials that a journal had. They say nothing about the pace.
    pub fn resumed(&self, trials: usize) {
        self.resumed.fetch_add(trials, Relaxed);
    }

    pub fn answered(&self, trials: usize) {
        self.answered.fetch_add(trials, Relaxed);
    }

    pub fn unspent(&self, trials: usize) {
        self.planned.fetch_sub(trials, Relaxed);
    }
}

/// Trials, and their work in estimated seconds.
#[derive(Default)]
struct Tally {
    done: usize,
    planned: usize,
    work_resumed: f64,
    work_answered: f64,
    work_planned: f64,
}

impl Tally {
    fn of<'a>(counters: impl Iterator<Item = &'a Counter>) -> Self {
        let mut tally = Self::default();
        for counter in counters {
            let [planned, resumed, answered] =
                [&counter.planned, &counter.resumed, &counter.answered].map(|n| n.load(Relaxed));
            tally.done += resumed + answered;
            tally.planned += planned;
            tally.work_resumed += resumed as f64 * counter.seconds_per_trial;
            tally.work_answered += answered as f64 * counter.seconds_per_trial;
            tally.work_planned += planned as f64 * counter.seconds_per_trial;
        }
        tally
    }

    fn percent(&self) -> u64 {
        (100.0 * (self.work_resumed + self.work_answered) / self.work_planned).round() as u64
    }

    fn trials(&self) -> String {
        format!("{}/{} trials", self.done, self.planned)
    }

    /// The work left, at the pace so far, once there has been enough of it to tell.
    fn outlook(&self, elapsed: f64) -> String {
        let left = (self.work_planned - self.work_resumed - self.work_answered).max(0.0);
        if self.work_answered < (left / 100.0).clamp(f64::MIN_POSITIVE, 30.0) {
            return format!("{} so far", duration(elapsed));
        }
        format!(
            "{} so far, about {} left",
            duration(elapsed),
            duration(left * elapsed / self.work_answered)
        )
    }
}

pub struct Progress(BTreeMap<String, Counter>);

impl Progress {
    pub fn new(runs: &[Run]) -> Self {
        let mut counters = BTreeMap::new();
        for Run { planned, budget, .. } in runs {
            let (model, seconds_per_trial) = (planned.benchmark.model(), planned.seconds_per_trial);
            let counter = counters.entry(planned.info.name.clone());
            let counter =
                counter.or_insert(Counter { model, seconds_per_trial, ..Counter::default() });
            *counter.planned.get_mut() += budget;
        }
        Self(counters)
    }

    pub fn of(&self, run: Run) -> &Counter {
        &self.0[&run.planned.info.name]
    }

    pub fn shown_during<T>(&self, work: impl FnOnce() -> T) -> T {
        let (working, ended) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                self.show(|pause| ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout))
            });
            let _working = working;
            work()
        })
    }

    /// `still_working_after` sleeps for as long as it is told, or until the work ends.
    fn show(&self, still_working_after: impl Fn(Duration) -> bool) {
        let (screen, start) = (MultiProgress::new(), Instant::now());
        if screen.is_hidden() {
            while still_working_after(BETWEEN_LINES) {
                let all = Tally::of(self.0.values());
                eprintln!(
                    "{:>3} %  {}, {}",
                    all.percent(),
                    all.trials(),
                    all.outlook(start.elapsed().as_secs_f64())
                );
            }
            return;
        }
        let style =
            ProgressStyle::with_template("{prefix:>8} {bar:28.cyan/blue} {pos:>3} %  {wide_msg}");
        let style = style.expect("a valid template").progress_chars("━╸─");
        let bar = |name: &'static str| {
            screen.add(ProgressBar::new(100).with_style(style.clone()).with_prefix(name))
        };
        let mut bars = BTreeMap::new();
        for counter in self.0.values() {
            bars.entry(counter.model).or_insert_with(|| bar(counter.model));
        }
        let total = bar("all");
        while still_working_after(BETWEEN_FRAMES) {
            for (&model, bar) in &bars {
                let tally = Tally::of(self.0.values().filter(|counter| counter.model == model));
                bar.set_position(tally.percent());
                bar.set_message(tally.trials());
            }
            let all = Tally::of(self.0.values());
            total.set_position(all.percent());
            total.set_message(all.outlook(start.elapsed().as_secs_f64()));
        }
        bars.values().chain([&total]).for_each(ProgressBar::finish_and_clear);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_weighs_trials_by_their_work_and_ignores_resumed_ones() {
        let counters = [1.0, 10.0].map(|seconds_per_trial| Counter {
            seconds_per_trial,
            planned: 100.into(),
            ..Counter::default()
        });
        counters[1].resumed(80);
        assert_eq!(Tally::of(counters.iter()).outlook(3.0), "3 s so far");
        counters[1].unspent(10);
        counters[0].answered(50);
        assert_eq!(Tally::of(counters.iter()).outlook(25.0), "25 s so far, about 1 min 15 s left");
    }
}
