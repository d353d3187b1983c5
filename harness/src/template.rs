//! One argument of a command, with `{name}` where a parameter's value goes.

use crate::error::unknown;

#[derive(Clone, Debug)]
enum Piece {
    Text(String),
    Placeholder(String),
}

#[derive(Clone, Debug)]
pub struct Template(Vec<Piece>);

/// Braces around anything else, as in JSON or an awk program, are only text.
fn looks_like_a_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c))
}

impl Template {
    /// `{{name}}` is the text `{name}`. A placeholder that is none of `names` is refused, since a
    /// misspelt one would give every trial the same value.
    pub fn parse(word: &str, names: &[&str]) -> Result<Self, String> {
        let (mut pieces, mut rest) = (Vec::new(), word);
        while let Some((before, after)) = rest.split_once('{') {
            pieces.push(Piece::Text(before.into()));
            let is_name =
                |(name, _): &(&str, &str)| names.contains(name) || looks_like_a_name(name);
            let doubled = after.strip_prefix('{').and_then(|inner| inner.split_once("}}"));
            let (piece, later) =
                match (doubled.filter(is_name), after.split_once('}').filter(is_name)) {
                    (Some((name, later)), _) => (Piece::Text(format!("{{{name}}}")), later),
                    (_, Some((name, later))) if names.contains(&name) => {
                        (Piece::Placeholder(name.into()), later)
                    }
                    (_, Some((name, _))) => {
                        let message = unknown("placeholder", name, names.iter().copied());
                        return Err(format!(
                            "{message}\n  write {{{{{name}}}}} for the text {{{name}}}"
                        ));
                    }
                    (None, None) => (Piece::Text("{".into()), after),
                };
            pieces.push(piece);
            rest = later;
        }
        pieces.push(Piece::Text(rest.into()));
        Ok(Self(pieces))
    }

    pub fn fill(&self, value: impl Fn(&str) -> String) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Placeholder(name) => value(name),
        };
        self.0.iter().map(text).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(word: &str) -> Result<String, String> {
        let value = |name: &str| if name == "a" { "{b c}".into() } else { "7".into() };
        Template::parse(word, &["a", "b c"]).map(|template| template.fill(value))
    }

    #[test]
    fn values_are_filled_in_once_and_other_braces_stay() {
        for (word, expected) in [
            ("--x={a},{b c}", "--x={b c},7"),
            ("{{a}} {{other}}", "{a} {other}"),
            (r#"{"n": {"m": {b c}}}"#, r#"{"n": {"m": 7}}"#),
            ("BEGIN {print $1} {} {0} {", "BEGIN {print $1} {} {0} {"),
        ] {
            assert_eq!(filled(word).as_deref(), Ok(expected));
        }
        assert!(filled("{aa}").unwrap_err().contains("did you mean `a`"));
    }
}
