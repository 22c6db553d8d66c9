//! The line that sums up many verdicts.

use crate::text;

/// From the one that matters most.
const VERDICTS: [&str; 5] = ["refuted", "invalid", "undecided", "vacuous", "holds"];

/// How many results had each verdict, and which was the first.
#[derive(Default)]
pub(crate) struct Tally([Option<(usize, String)>; VERDICTS.len()]);

impl Tally {
    pub(crate) fn add(&mut self, verdict: &str, which: String) {
        if let Some(place) = VERDICTS.iter().position(|&known| known == verdict) {
            self.0[place].get_or_insert((0, which)).0 += 1;
        }
    }

    /// Such as `6 claims: 1 refuted (main at n = 3), 5 hold`.
    pub(crate) fn line(&self, noun: &str) -> String {
        let present =
            || VERDICTS.iter().zip(&self.0).filter_map(|(v, count)| Some((*v, count.as_ref()?)));
        let total = present().map(|(_, (count, _))| count).sum();
        let part =
            |(place, (verdict, (count, first))): (usize, (&str, &(usize, String)))| match verdict {
                "holds" if *count == 1 => "1 holds".to_owned(),
                "holds" if *count == total => "all hold".to_owned(),
                "holds" => format!("{count} hold"),
                _ if place > 0 => format!("{count} {verdict}"),
                _ if *count == 1 => format!("1 {verdict} ({first})"),
                _ => format!("{count} {verdict} (first {first})"),
            };
        let parts: Vec<_> = present().enumerate().map(part).collect();
        format!("{}: {}", text::counted(total, noun), parts.join(", "))
    }
}
