//! A benchmark's `strategies` list.

use serde_json::{Value as Json, json};

use super::node::{Node, Parsed, Table};
use super::program;
use crate::contender::Contender;
use crate::error::{find, unknown};
use crate::external::{self, External};
use crate::roster::{Member, Options, Roster};

const COMMON_KEYS: [&str; 2] = ["name", "label"];
const EXTERNAL_KEYS: &[&str] = &["depends_on_budget"];

pub fn parse(list: &Node, roster: &Roster) -> Parsed<Vec<Contender>> {
    let mut contenders: Vec<Contender> = Vec::new();
    for node in list.filled_list()? {
        let contender = contender(&node, roster)?;
        if contenders.iter().any(|other| other.label().eq_ignore_ascii_case(contender.label())) {
            return Err(node.error(format!(
                "two strategies are labelled `{}`; give one another `label`",
                contender.label()
            )));
        }
        contenders.push(contender);
    }
    Ok(contenders)
}

fn contender(node: &Node, roster: &Roster) -> Parsed<Contender> {
    let Ok(table) = node.table() else { return Ok(Contender::plain(member(node, roster)?)) };
    let external_keys = [&COMMON_KEYS, program::KEYS, EXTERNAL_KEYS].concat();
    if table.get("name").is_none() {
        let every_option = roster.0.iter().flat_map(Member::option_names);
        table.allow(&external_keys.iter().copied().chain(every_option).collect::<Vec<_>>())?;
    }
    let name = table.require("name")?;
    let mut contender = if name.text()? == external::NAME {
        table.allow(&external_keys)?;
        let depends_on_budget = table.optional("depends_on_budget", Node::switch)?.unwrap_or(true);
        Contender::external(External { program: program::parse(&table)?, depends_on_budget })
    } else {
        configured(&table, member(&name, roster)?)?
    };
    contender.info.label = table.optional("label", Node::label)?.unwrap_or(contender.info.label);
    Ok(contender)
}

fn member<'a>(name: &Node, roster: &'a Roster) -> Parsed<&'a Member> {
    let text = name.text()?;
    roster.named(text).ok_or_else(|| match text {
        external::NAME => name.error("write it as { name = \"external\", command = [\"…\"] }"),
        _ => name.error(unknown("strategy", text, roster.names().chain([external::NAME]))),
    })
}

fn configured(table: &Table, member: &Member) -> Parsed<Contender> {
    table.allow(&COMMON_KEYS.into_iter().chain(member.option_names()).collect::<Vec<_>>())?;
    let mut options = Options::new();
    for option in member.option_names() {
        let Some(given) = table.get(option) else { continue };
        let choices = member.doc(option).map_or(&[][..], |doc| doc.choices);
        options.insert(option.into(), option_value(&given, choices)?);
    }
    let (strategy, options) = (member.configure(&options))
        .map_err(|(option, message)| table.get(&option).unwrap_or(table.node).error(message))?;
    Ok(Contender::new(member.name, member.version, strategy, options))
}

/// A value, or lists of them to any depth.
fn option_value(node: &Node, choices: &[&str]) -> Parsed<Json> {
    if let Ok(items) = node.list() {
        return items.iter().map(|item| option_value(item, choices)).collect();
    }
    if !choices.is_empty() {
        find(node.key, node.text()?, choices, |choice| choice).map_err(|m| node.error(m))?;
    }
    Ok(json!(node.value()?))
}
