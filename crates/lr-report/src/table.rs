//! The table of all results.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::claim::Parts;
use crate::html::{code, escaped};
use crate::record::{Record, Site};

/// The latest result at each site, for one claim or one step of a script, and one setting of the constants.
#[derive(Default)]
struct Row<'a> {
    name: &'a str,
    rule: &'a str,
    setting: String,
    cells: BTreeMap<Site<'a>, &'a Record>,
}

pub(crate) fn table(records: &[Record]) -> String {
    let rows = rows(records);
    let sites = records.iter().map(Record::site).collect::<BTreeSet<_>>();
    let has_names = rows.iter().any(|row| !row.name.is_empty());
    let has_rules = rows.iter().any(|row| !row.rule.is_empty());
    let has_settings = rows.iter().any(|row| row.setting != rows[0].setting);
    let titles = (has_names.then(|| "name".into()).into_iter())
        .chain(["claim".into()])
        .chain(has_settings.then(|| "with".into()))
        .chain(sites.iter().map(Site::to_string))
        .chain(has_rules.then(|| "by".into()));
    let head: String =
        titles.map(|title| format!(r#"<th scope="col">{}</th>"#, escaped(&title))).collect();
    let line = |row: &Row| {
        let claim = row.claim();
        // On paper and on a phone the cells of a row wrap, so each carries its title.
        let titled =
            |title: &str, html: &str| format!(r#"<td data-title="{}">{html}</td>"#, escaped(title));
        let value = |site| row.cells.get(site).map_or(String::new(), |record| cell(record, &claim));
        let cells = (has_names.then(|| format!("<td>{}</td>", escaped(row.name))).into_iter())
            .chain([format!(r#"<th scope="row">{}</th>"#, code(&claim))])
            .chain(has_settings.then(|| titled("with", &escaped(&row.setting))))
            .chain(sites.iter().map(|site| titled(&site.to_string(), &value(site))))
            .chain(has_rules.then(|| titled("by", &escaped(row.rule))));
        format!("<tr>{}</tr>", cells.collect::<String>())
    };
    format!(
        r#"<section id="values"><h2>All values</h2><div class="scroll" tabindex="0" role="region" aria-label="All values">
<table><tr>{head}</tr>{}</table></div><p class="note"><code>U -[t, p]-> V</code> says that from any state of U, whatever the
adversary does, V is reached within time t with probability at least p. A cell has the true worst value, and the claim holds
unless it is marked.</p></section>"#,
        rows.iter().map(line).collect::<String>()
    )
}

/// A step of a script goes by its name, since a `?` in it may give another claim on each graph.
fn rows(records: &[Record]) -> Vec<Row<'_>> {
    let mut rows = Vec::new();
    let mut places = HashMap::new();
    // The rows of one claim stand together, where its first result does.
    let mut groups = HashMap::new();
    for record in records {
        let step = record.by.as_ref().and(record.name.as_deref());
        let ends = Parts::of(&record.claim).map(|parts| (parts.source, parts.target));
        let key = step.zip(ends).ok_or(&record.claim);
        let group = *groups.entry(key).or_insert(rows.len());
        let place = *places.entry((key, record.setting())).or_insert_with(|| {
            rows.push((group, Row { setting: record.setting(), ..Row::default() }));
            rows.len() - 1
        });
        let row = &mut rows[place].1;
        row.name = record.name.as_deref().unwrap_or(row.name);
        row.rule = record.by.as_deref().unwrap_or(row.rule);
        row.cells.insert(record.site(), record);
    }
    rows.sort_by_key(|(group, _)| *group);
    rows.into_iter().map(|(_, row)| row).collect()
}

impl Row<'_> {
    /// The claim, with `?` for the numbers in which its results differ.
    fn claim(&self) -> String {
        let mut claims = self.cells.values().map(|record| record.claim.as_str());
        let first = claims.next().unwrap_or_default();
        let Some(mut common) = Parts::of(first) else { return first.into() };
        for other in claims.filter_map(Parts::of) {
            common.time = if other.time == common.time { common.time } else { "?" };
            common.bound = if other.bound == common.bound { common.bound } else { "?" };
        }
        format!("{} -[{}]-> {}", common.source, common.inside(), common.target)
    }
}

fn cell(record: &Record, claim_of_row: &str) -> String {
    let asks_time = Parts::of(claim_of_row).is_some_and(|parts| parts.time == "?");
    let parts = Parts::of(&record.claim).filter(|_| record.claim != claim_of_row);
    let time = record.time.filter(|_| asks_time).map(|time| format!("time {time}"));
    let value = match parts {
        Some(parts) if asks_time || record.lower.is_none() => Some(parts.in_short()),
        _ => time.or_else(|| record.value()),
    };
    match (value, record.standing()) {
        (Some(value), "holds") => escaped(&value),
        (None, "holds") => "holds".into(),
        (value, verdict) => {
            format!("{} <em>{}</em>", escaped(&value.unwrap_or_default()), escaped(verdict))
        }
    }
}
