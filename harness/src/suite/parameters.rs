//! A benchmark's `fixed` and `space` tables.

use strategies::{Domain, Space, TestFunction, Value};

use super::node::{LABEL, Node, Parsed, Table, is_label, overlay};
use crate::learner::{Learner, Settings};

pub struct Parameters<'a> {
    /// The `space` table, or the benchmark if it has none.
    at: Node<'a>,
    fixed: Vec<Node<'a>>,
    searched: Vec<Node<'a>>,
}

impl<'a> Parameters<'a> {
    /// `quick` changes single parameters, and may fix a searched one or search a fixed one.
    pub fn read(declared: &Table<'a>, quick: Option<&Table<'a>>) -> Parsed<Self> {
        let at = declared.get("space").unwrap_or(declared.node);
        let mut all = Self { at, fixed: Vec::new(), searched: Vec::new() };
        for table in [declared].into_iter().chain(quick) {
            let entries = |key| {
                Ok(table.optional(key, Node::table)?.map_or(Vec::new(), |table| table.entries))
            };
            let (fixed, searched) = (entries("fixed")?, entries("space")?);
            let among =
                |nodes: &[Node], node: &Node| nodes.iter().any(|other| other.key == node.key);
            if let Some(both) = searched.iter().find(|node| among(&fixed, node)) {
                return Err(both.error(both_fixed_and_searched(both.key)));
            }
            if searched.len() > Space::MAX_DIMENSIONS {
                return Err(at.error(strategies::SpaceError::Dimensions(searched.len())));
            }
            all.fixed.retain(|node| !among(&searched, node));
            all.searched.retain(|node| !among(&fixed, node));
            overlay(&mut all.fixed, &fixed);
            overlay(&mut all.searched, &searched);
        }
        Ok(all)
    }

    pub fn of_learner(&self, learner: &Learner) -> Parsed<(Settings, Space)> {
        for node in self.fixed.iter().chain(&self.searched) {
            learner.setting(node.key).map_err(|message| node.error(message))?;
        }
        let check = |name: &str, value: &Value| learner.setting(name)?.check(value);
        let (settings, space) = self.checked(learner.defaults(), check)?;
        let space = match (learner.probe)(&settings) {
            Some((name, value)) if space.names().all(|searched| searched != name) => {
                space.with_probe(name, Value::Text(value.into()))
            }
            _ => space,
        };
        Ok((settings, space))
    }

    /// A program takes any names and values that an argument can hold.
    pub fn of_script(&self) -> Parsed<(Settings, Space)> {
        self.checked(Settings::default(), |name, value| match value {
            Value::Text(text) if text.contains('\0') => {
                Err(format!("`{name}` holds a NUL character"))
            }
            _ => Ok(value.clone()),
        })
    }

    fn checked(
        &self,
        mut settings: Settings,
        check: impl Fn(&str, &Value) -> Result<Value, String>,
    ) -> Parsed<(Settings, Space)> {
        for node in &self.fixed {
            let value = check(node.key, &node.value()?).map_err(|message| node.error(message))?;
            settings.set(node.key, value);
        }
        if self.searched.is_empty() {
            return Err(self.at.error(
                "there is nothing to search; add a [benchmark.space] with at least one setting",
            ));
        }
        let space = self.space(|name, value| {
            if self.fixed.iter().any(|fixed| fixed.key == name) {
                return Err(both_fixed_and_searched(name));
            }
            check(name, value).map(drop)
        })?;
        Ok((settings, space))
    }

    /// The function's usual domain, named x1, x2, …, unless a space is given.
    pub fn of_function(&self, function: &TestFunction, dimensions: Option<usize>) -> Parsed<Space> {
        if self.searched.is_empty() {
            let usual = 2.clamp(*function.dimensions.start(), *function.dimensions.end());
            let parameter = |axis: usize| {
                let (low, high) = function.bounds(axis);
                Ok((format!("x{}", axis + 1), Domain::float(low, high)?))
            };
            let parameters =
                (0..dimensions.unwrap_or(usual)).map(parameter).collect::<Result<_, _>>();
            return parameters.and_then(Space::new).map_err(|error| self.at.error(error));
        }
        let space = self.space(|name, value| match value.as_f64() {
            Some(_) => Ok(()),
            None => Err(format!("`{name}` is a coordinate, so it must be a number, not `{value}`")),
        })?;
        let (given, allowed) =
            (space.dimensions(), dimensions.map_or(function.dimensions.clone(), |d| d..=d));
        if !allowed.contains(&given) {
            let needed = given.clamp(*allowed.start(), *allowed.end());
            return Err(self.at.error(format!(
                "the space needs {needed} parameters for this {}, not {given}",
                function.name
            )));
        }
        Ok(space)
    }

    fn space(&self, check: impl Fn(&str, &Value) -> Result<(), String>) -> Parsed<Space> {
        let mut parameters = Vec::new();
        for node in &self.searched {
            if !is_label(node.key) {
                return Err(node.error(format!("a parameter needs {LABEL}")));
            }
            let (domain, count) = domain(node)?;
            let numbered =
                |count| (1..=count).map(|number| format!("{}_{number}", node.key)).collect();
            for name in count.map_or(vec![node.key.to_owned()], numbered) {
                domain
                    .extremes()
                    .iter()
                    .try_for_each(|value| check(&name, value))
                    .map_err(|message| node.error(message))?;
                parameters.push((name, domain.clone()));
            }
        }
        Space::new(parameters).map_err(|error| self.at.error(error))
    }
}

fn both_fixed_and_searched(name: &str) -> String {
    format!("`{name}` is both fixed and searched; keep one")
}

/// The domain, and the number of parameters that share it if they are numbered.
fn domain(node: &Node) -> Parsed<(Domain, Option<usize>)> {
    let malformed =
        || node.must_be("one of int, float, log, log_int or choice, as in { log = [1e-5, 0.1] }");
    let mut table = node.table().map_err(|_| malformed())?;
    table.allow(&["int", "float", "log", "log_int", "choice", "count"])?;
    let count = table.optional("count", |count| count.count(1..=Space::MAX_DIMENSIONS))?;
    table.entries.retain(|entry| entry.key != "count");
    let [kind] = table.entries[..] else { return Err(malformed()) };
    let domain = match (kind.key, &kind.list()?[..]) {
        ("choice", values) => {
            Domain::choice(values.iter().map(Node::value).collect::<Parsed<_>>()?)
        }
        ("int", [low, high]) => Domain::int(low.integer()?, high.integer()?),
        ("log_int", [low, high]) => Domain::log_int(low.integer()?, high.integer()?),
        ("float", [low, high]) => Domain::float(low.number()?, high.number()?),
        ("log", [low, high]) => Domain::log(low.number()?, high.number()?),
        _ => return Err(kind.error(format!("`{}` needs two bounds, as in [low, high]", node.key))),
    };
    Ok((domain.map_err(|error| kind.error(format!("`{}` {error}", node.key)))?, count))
}
