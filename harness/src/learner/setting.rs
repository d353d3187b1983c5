//! One named setting of a model, and the values it accepts.

use std::collections::BTreeMap;

use strategies::Value;

use crate::error::unknown;

#[derive(Clone, Copy)]
pub enum Kind {
    /// A whole number within inclusive bounds.
    Whole(i64, i64),
    /// A number above zero.
    Positive,
    /// A number from zero up to, but not including, one.
    Share,
    Switch,
    OneOf(&'static [&'static str]),
}

pub struct Setting {
    pub name: &'static str,
    kind: Kind,
    /// A value, or else words for what the model does when none is given.
    pub default: &'static str,
    pub help: &'static str,
    /// Whether `name_1`, `name_2` and so on are settings too.
    pub is_numbered: bool,
}

/// `gamma_3` as `gamma` and the index 2.
pub fn split_number(name: &str) -> Option<(&str, usize)> {
    let (base, digits) = name.rsplit_once('_')?;
    let number: usize =
        digits.parse().ok().filter(|number: &usize| number.to_string() == digits)?;
    Some((base, number.checked_sub(1)?))
}

impl Setting {
    pub const fn new(
        name: &'static str,
        kind: Kind,
        default: &'static str,
        help: &'static str,
    ) -> Self {
        Self { name, kind, default, help, is_numbered: false }
    }

    pub const fn numbered(self) -> Self {
        Self { is_numbered: true, ..self }
    }

    pub fn default_value(&self) -> Option<Value> {
        self.parse(self.default).ok()
    }

    /// What it accepts, in words.
    pub fn accepts(&self) -> String {
        match self.kind {
            Kind::Whole(low, high) => format!("a whole number from {low} to {high}"),
            Kind::Positive => "a number above 0".into(),
            Kind::Share => "a number from 0 to below 1".into(),
            Kind::Switch => "true or false".into(),
            Kind::OneOf(names) => names.join(" or "),
        }
    }

    /// The value in its one canonical form, or why it will not do.
    pub fn check(&self, value: &Value) -> Result<Value, String> {
        match (self.kind, value, value.as_f64()) {
            (Kind::Whole(low, high), Value::Int(whole), _) if (low..=high).contains(whole) => {
                Ok(value.clone())
            }
            (Kind::Positive, _, Some(number)) if number > 0.0 && number.is_finite() => {
                Ok(Value::Float(number))
            }
            (Kind::Share, _, Some(number @ 0.0..1.0)) => Ok(Value::Float(number)),
            (Kind::Switch, Value::Bool(_), _) => Ok(value.clone()),
            (Kind::OneOf(names), Value::Text(text), _) if names.contains(&text.as_str()) => {
                Ok(value.clone())
            }
            (Kind::OneOf(names), Value::Text(text), _) => {
                Err(unknown(self.name, text, names.iter().copied()))
            }
            (_, Value::Text(text), _) => {
                Err(format!("`{}` must be {}, not the text {text:?}", self.name, self.accepts()))
            }
            _ => Err(format!("`{}` must be {}, not {value}", self.name, self.accepts())),
        }
    }

    /// A value as typed on the command line.
    pub fn parse(&self, text: &str) -> Result<Value, String> {
        self.check(&typed(text))
    }
}

/// What text on the command line stands for.
pub fn typed(text: &str) -> Value {
    let value = (text.parse().map(Value::Bool).ok())
        .or_else(|| text.parse().map(Value::Int).ok())
        .or_else(|| text.parse().ok().filter(|real: &f64| real.is_finite()).map(Value::Float));
    value.unwrap_or_else(|| Value::Text(text.into()))
}

/// Checked values by name. Asking for one under the wrong name or kind is a bug, and panics.
#[derive(Clone, Debug, Default)]
pub struct Settings(BTreeMap<String, Value>);

impl Settings {
    pub fn set(&mut self, name: &str, value: Value) {
        self.0.insert(name.to_owned(), value);
    }

    pub fn with<'a>(&self, values: impl Iterator<Item = (&'a str, &'a Value)>) -> Self {
        let mut settings = self.clone();
        values.for_each(|(name, value)| settings.set(name, value.clone()));
        settings
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.get(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// A number that has no default.
    pub(super) fn optional(&self, name: &str) -> Option<f64> {
        self.0.get(name)?.as_f64()
    }

    /// The values of `base_1`, `base_2` and so on, by index from 0.
    pub(super) fn numbered(&self, base: &str) -> BTreeMap<usize, f64> {
        let entry = |(name, value): (&str, &Value)| {
            Some((split_number(name).filter(|split| split.0 == base)?.1, value.as_f64()?))
        };
        self.iter().filter_map(entry).collect()
    }

    pub(super) fn number(&self, name: &str) -> f64 {
        self.0[name].as_f64().expect("a numeric setting")
    }

    pub(super) fn whole(&self, name: &str) -> usize {
        self.number(name) as usize
    }

    pub(super) fn is(&self, name: &str, text: &str) -> bool {
        self.0[name].to_string() == text
    }
}
