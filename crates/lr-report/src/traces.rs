//! The section that lists a shortest execution to each fault.

use crate::html::{code, escaped};
use crate::play::Trace;

pub(crate) fn section(traces: &[Trace]) -> Option<String> {
    let listings: String = traces.iter().map(listing).collect();
    (!traces.is_empty()).then(|| {
        format!(
            r#"<section id="traces"><h2>The shortest ways to the faults</h2>{listings}</section>"#
        )
    })
}

fn listing(Trace { title, place, lines }: &Trace) -> String {
    let row = |(number, [step, outcome, configuration]): (usize, &[String; 3])| {
        let [step, outcome] = [step, outcome].map(|text| escaped(text));
        format!(
            "<tr><td>{number}</td><td>{step}</td><td>{outcome}</td><td>{}</td></tr>",
            code(configuration)
        )
    };
    format!(
        r#"<h3>Against {}, on {}</h3><div class="scroll" tabindex="0"><table class="trace">
<thead><tr><th>#</th><th>step</th><th>coin</th><th>configuration</th></tr></thead><tbody>{}</tbody></table></div>"#,
        code(title),
        escaped(place),
        lines.iter().enumerate().map(row).collect::<String>()
    )
}
