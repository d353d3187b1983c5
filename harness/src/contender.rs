//! A strategy with its options, under its label.

use std::sync::Arc;

use strategies::{Finish, Search, Space, Strategy};

use crate::external::{self, External};
use crate::journal::StrategyInfo;
use crate::roster::{Member, Options};

#[derive(Clone)]
pub struct Contender {
    pub info: StrategyInfo,
    driver: Driver,
}

#[derive(Clone)]
enum Driver {
    Function(Arc<dyn Strategy>),
    Program(External),
}

impl Contender {
    pub fn new(name: &str, version: u32, strategy: Arc<dyn Strategy>, options: Options) -> Self {
        let info = StrategyInfo::new(name, version, options, strategy.depends_on_budget());
        Self { info, driver: Driver::Function(strategy) }
    }

    /// With its defaults, labelled by its name.
    pub fn plain(member: &Member) -> Self {
        Self::new(member.name, member.version, member.plain.clone(), member.defaults.clone())
    }

    pub fn external(external: External) -> Self {
        let (options, per_budget) = (external.options(), external.depends_on_budget);
        let info = StrategyInfo::new(external::NAME, external::PROTOCOL, options, per_budget);
        Self { info, driver: Driver::Program(external) }
    }

    pub fn label(&self) -> &str {
        &self.info.label
    }

    pub fn program(&self) -> Option<&crate::program::Program> {
        match &self.driver {
            Driver::Function(_) => None,
            Driver::Program(external) => Some(&external.program),
        }
    }

    pub fn applies_to(&self, space: &Space, budget: usize) -> Result<(), String> {
        match &self.driver {
            Driver::Function(strategy) => strategy.applies_to(space, budget),
            Driver::Program(_) => Ok(()),
        }
    }

    pub fn estimated_seconds(&self, space: &Space, budget: usize) -> f64 {
        match &self.driver {
            Driver::Function(strategy) => strategy.estimated_seconds(space, budget),
            Driver::Program(_) => 0.0,
        }
    }

    /// What ended the run, or what a program did wrong.
    pub fn run(&self, search: &mut Search) -> Result<Finish, String> {
        match &self.driver {
            Driver::Function(strategy) => Ok(search.run(&**strategy)),
            Driver::Program(external) => external.run(search),
        }
    }
}
