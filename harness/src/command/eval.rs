//! `harness eval`.

use anyhow::bail;
use models::Stage;
use strategies::{Space, Value};

use crate::cli::EvalArgs;
use crate::device;
use crate::error::{BadInput, find, unknown};
use crate::evaluator::{DataStore, Evaluator, Refusal};
use crate::learner::typed;
use crate::program::end_with_the_harness;
use crate::roster::Roster;
use crate::suite::{Benchmark, Scale, Subject, Suite};
use crate::text::print;

pub fn execute(args: &EvalArgs, roster: &Roster) -> anyhow::Result<()> {
    let suite = Suite::load(&args.suite, args.trial.scale, args.trial.seed, roster)?;
    let benchmark =
        find("benchmark", &args.benchmark, &suite.benchmarks, |b| &b.name).map_err(BadInput)?;
    let values = read_values(benchmark, &args.values).map_err(BadInput)?;
    let mut store = DataStore::new(&args.trial.data)?;
    let (engine, _) = device::open(args.trial.device)?;
    let evaluator =
        Evaluator::new(benchmark, &mut store, &engine).map_err(|refusal| match refusal {
            Refusal::Unavailable(reason) => BadInput(reason),
            Refusal::Bad(error) => error,
        })?;
    match &benchmark.subject {
        Subject::Function { shift: true, .. } => {
            eprintln!("note: this benchmark moves its optimum for each --repeat")
        }
        Subject::Training(_) if benchmark.scale == Scale::Quick => {
            eprintln!("note: this is the quick scale; --scale paper has the declared sizes");
        }
        _ => {}
    }

    let named = values.iter().map(|(name, value)| (name.as_str(), value));
    evaluator.check(named.clone()).map_err(BadInput)?;
    end_with_the_harness("stopped")?;
    let answer = evaluator.evaluate(&engine, args.repeat, Stage::Validation, named)?;
    if let Some(cause) = answer.outcome.failure() {
        bail!("the trial failed: {cause}");
    }
    let shown: Vec<String> = values.iter().map(|(name, value)| format!("{name}={value}")).collect();
    let (replicates, error) = (answer.outcome.replicates(), answer.outcome.error());
    print(&format!(
        "settings: {}\nreplicates: {replicates:?}\nseconds: {:.3}\n{error:?}\n",
        shown.join(" "),
        answer.seconds
    ))
}

/// Every setting of the model, or every coordinate of the function in order.
fn read_values(
    benchmark: &Benchmark,
    arguments: &[String],
) -> Result<Vec<(String, Value)>, String> {
    let given = assignments(arguments)?;
    match &benchmark.subject {
        Subject::Training(training) => {
            let mut settings = training.settings.clone();
            for (key, text) in given {
                settings.set(key, training.learner.setting(key)?.parse(text)?);
            }
            Ok(settings.iter().map(|(name, value)| (name.to_owned(), value.clone())).collect())
        }
        Subject::Script(script) => {
            let mut settings = script.fixed.clone();
            let names = || benchmark.space.names().chain(script.fixed.iter().map(|(name, _)| name));
            for (key, text) in given {
                if names().all(|name| name != key) {
                    return Err(unknown("parameter", key, names()));
                }
                settings
                    .set(key, admitted(&benchmark.space, key, text).unwrap_or_else(|| typed(text)));
            }
            match names().find(|name| settings.get(name).is_none()) {
                Some(name) => Err(format!("`{name}` needs a value, as in {name}=0.5")),
                None => {
                    Ok(settings.iter().map(|(name, value)| (name.into(), value.clone())).collect())
                }
            }
        }
        Subject::Function { .. } => {
            let names = || benchmark.space.names();
            if let Some((key, _)) = given.iter().find(|(key, _)| names().all(|name| name != *key)) {
                return Err(unknown("coordinate", key, names()));
            }
            let coordinate = |name: &str| {
                let text = given.iter().find(|(key, _)| *key == name).map(|(_, text)| text);
                let number = text
                    .and_then(|text| text.parse::<f64>().ok())
                    .filter(|number| number.is_finite());
                number
                    .map(|number| (name.to_owned(), Value::Float(number)))
                    .ok_or_else(|| format!("`{name}` needs a number, as in {name}=0.5"))
            };
            names().map(coordinate).collect()
        }
    }
}

/// Arguments of the form KEY=VALUE.
pub fn assignments(arguments: &[String]) -> Result<Vec<(&str, &str)>, String> {
    let mut given: Vec<(&str, &str)> = Vec::new();
    for argument in arguments {
        let (key, text) = argument
            .split_once('=')
            .ok_or_else(|| format!("{argument:?} is not of the form KEY=VALUE"))?;
        if given.iter().any(|(earlier, _)| *earlier == key) {
            return Err(format!("`{key}` is given twice"));
        }
        given.push((key, text));
    }
    Ok(given)
}

/// The value of a searched parameter as a suite would have it: 1 is 1.0 on a real axis, and "1"
/// among choices of text.
pub fn admitted(space: &Space, name: &str, text: &str) -> Option<Value> {
    let (_, domain) = space.names().zip(space.domains()).find(|(searched, _)| *searched == name)?;
    domain.admit(&typed(text)).or_else(|| domain.admit(&Value::Text(text.into())))
}
