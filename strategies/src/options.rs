//! Kinds of option that several strategies take.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value as Json;

use crate::Space;

/// The option at fault and what is wrong with it.
pub(crate) type Checked = Result<(), (&'static str, String)>;

pub(crate) fn require(holds: bool, option: &'static str, rule: &str) -> Checked {
    if holds { Ok(()) } else { Err((option, format!("must be {rule}"))) }
}

pub(crate) fn require_share(value: f64, option: &'static str) -> Checked {
    require((0.0..=1.0).contains(&value), option, "from 0 to 1")
}

/// For a method whose time or memory grows steeply with the budget.
pub(crate) fn within(budget: usize, limit: usize) -> Result<(), String> {
    if budget <= limit { Ok(()) } else { Err(format!("it takes budgets up to {limit}")) }
}

/// Reads a list, or one item as a list of one.
pub(crate) fn one_or_many<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    input: D,
) -> Result<Vec<T>, D::Error> {
    let list = match Json::deserialize(input)? {
        list @ Json::Array(_) => list,
        item => Json::Array(vec![item]),
    };
    Vec::deserialize(list).map_err(serde::de::Error::custom)
}

/// A configuration given as one number for each parameter, in the parameter's own units.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Place(Vec<f64>);

impl Place {
    /// Reads a list of configurations, or one as a list of one.
    pub fn one_or_many<'de, D: Deserializer<'de>>(input: D) -> Result<Vec<Self>, D::Error> {
        let list = Json::deserialize(input)?;
        let list = if list[0].is_number() { Json::Array(vec![list]) } else { list };
        Vec::deserialize(list).map_err(serde::de::Error::custom)
    }

    pub fn check(&self, option: &str, space: &Space) -> Result<(), String> {
        if self.0.len() != space.dimensions() {
            return Err(format!(
                "`{option}` has {} values for {} parameters",
                self.0.len(),
                space.dimensions()
            ));
        }
        for ((name, domain), value) in space.names().zip(space.domains()).zip(&self.0) {
            let within = domain.bounds().is_some_and(|(low, high)| (low..=high).contains(value));
            if !within && domain.decode(domain.encode(*value)).as_f64() != Some(*value) {
                return Err(format!(
                    "`{option}` gives `{name}` the value {value}, which is not one of its own"
                ));
            }
        }
        Ok(())
    }

    pub fn point(&self, space: &Space) -> Vec<f64> {
        space.domains().zip(&self.0).map(|(domain, &value)| domain.encode(value)).collect()
    }
}
