//! The `.lab` file.

use ahash::AHashMap;

use super::section::Section;
use crate::draft::Draft;
use crate::error::FormatError;
use crate::text::{self, quoted};

/// Reads `0="init" 1="goal"` and then `5: 0 1`, or Storm's `#DECLARATION` block and then `5 init goal`.
pub(super) fn read(section: Section, draft: &mut Draft) -> Result<(), FormatError> {
    let is_storm = section.lines().any(|(_, line)| line.starts_with("#DECLARATION"));
    let (last_line, names) =
        if is_storm { storm_declarations(section)? } else { prism_declarations(section)? };
    names.values().for_each(|name| _ = draft.labelled(name));
    for (number, line) in section.content().filter(|&(number, _)| number > last_line) {
        let mut fields = line
            .split(|c: char| c.is_whitespace() || c == ':' && !is_storm)
            .filter(|field| !field.is_empty());
        let mut read = || {
            let state =
                draft.existing(text::index(fields.next().unwrap_or_default(), "a state")?)?;
            fields.try_for_each(|key| {
                let undeclared = || format!("the label {} is not declared", quoted(key));
                draft.labelled(names.get(key).ok_or_else(undeclared)?).push(state as usize);
                Ok(())
            })
        };
        read().map_err(section.on_line(number))?;
    }
    Ok(())
}

/// The line on which the declarations end, and the name that each key stands for.
type Declarations<'t> = (usize, AHashMap<&'t str, &'t str>);

fn storm_declarations(section: Section<'_>) -> Result<Declarations<'_>, FormatError> {
    let words = section
        .lines()
        .flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
    let mut names = AHashMap::new();
    for (number, word) in words.skip_while(|(_, word)| *word != "#DECLARATION").skip(1) {
        if word == "#END" {
            return Ok((number, names));
        }
        names.insert(word, word);
    }
    Err(section.error("there is no #END after #DECLARATION"))
}

fn prism_declarations(section: Section<'_>) -> Result<Declarations<'_>, FormatError> {
    let (number, line) =
        section.content().next().ok_or_else(|| section.error("the file is empty"))?;
    let mut names = AHashMap::new();
    let mut rest = line;
    while !rest.trim().is_empty() {
        let declaration = rest.split_once('"').and_then(|(key, rest)| {
            Some((key.trim().strip_suffix('=')?.trim(), rest.split_once('"')?))
        });
        let (key, (name, after)) = declaration.ok_or_else(|| {
            section.on_line(number)(format!("expected `0=\"init\"`, found {}", quoted(rest)))
        })?;
        if names.insert(key, name).is_some() {
            return Err(section.on_line(number)(format!("two labels have the number {key}")));
        }
        rest = after;
    }
    Ok((number, names))
}
