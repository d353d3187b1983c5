//! The trainable models by name, and how named settings become their typed ones.

mod forest;
mod networks;
mod setting;
mod svm;

use models::{Family, Model};

pub use self::setting::{Setting, Settings, split_number, typed};

/// Every model that trains on a data set.
pub static LEARNERS: &[Learner] = &[networks::MLP, networks::CNN, svm::SVM, forest::FOREST];

pub struct Learner {
    pub name: &'static str,
    pub summary: &'static str,
    pub family: Family,
    pub settings: &'static [Setting],
    /// Takes a checked value for every setting that has a default.
    pub build: fn(&Settings) -> Model,
    /// The settings that have no effect, given the others.
    pub ignored: fn(&Settings) -> &'static [&'static str],
    /// The setting and value that give a simpler relative, which strategies may probe.
    pub probe: fn(&Settings) -> Option<(&'static str, &'static str)>,
}

impl Learner {
    pub fn setting(&self, name: &str) -> Result<&'static Setting, String> {
        let numbered = |(base, _)| {
            self.settings.iter().find(|setting| setting.is_numbered && setting.name == base)
        };
        if let Some(setting) = split_number(name).and_then(numbered) {
            return Ok(setting);
        }
        crate::error::find(&format!("{} setting", self.name), name, self.settings, |setting| {
            setting.name
        })
    }

    pub fn defaults(&self) -> Settings {
        let mut settings = Settings::default();
        for setting in self.settings {
            if let Some(value) = setting.default_value() {
                settings.set(setting.name, value);
            }
        }
        settings
    }
}

#[cfg(test)]
mod tests {
    use models::{Convolutions, Forest, Network, Svm};
    use strategies::Value;

    use super::*;

    #[test]
    fn the_documented_defaults_are_the_models_own() {
        let mut cnn = Network::default();
        (cnn.convolutions, cnn.layers) = (Some(Convolutions::default()), 1);
        let expected = [
            Model::Network(Network::default()),
            Model::Network(cnn),
            Model::Svm(Svm::default()),
            Model::Forest(Forest::default()),
        ];
        assert_eq!(LEARNERS.iter().map(|l| (l.build)(&l.defaults())).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn every_setting_reaches_the_model() {
        for learner in LEARNERS {
            for setting in learner.settings {
                let others = ["7", "0.25", "false", "sgd", "linear", "linfa"];
                let other: Value = others.iter().find_map(|text| setting.parse(text).ok()).unwrap();
                let mut settings = learner.defaults();
                settings.set(setting.name, other);
                assert_ne!(
                    (learner.build)(&settings),
                    (learner.build)(&learner.defaults()),
                    "{}",
                    setting.name
                );
            }
        }
    }
}
