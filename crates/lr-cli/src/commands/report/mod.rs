//! `lr report`.

mod play;
mod positions;
mod results;
mod saved;

use std::io::Write;
use std::path::PathBuf;

use clap::Args;
use lr_engine::Clock;
use lr_report::Record;

use self::results::{Question, Results};
use crate::args::{Common, Solving};
use crate::claims::{self, Named};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::sites::{Site, Sites};
use crate::subject::Subject;
use crate::workshop::Workshop;
use crate::{progress, scripts};

#[derive(Args)]
pub(crate) struct Report {
    /// Claims such as 'G -[5, 3/4]-> P', names, or deadlock [default: the algorithm's own]
    #[arg(value_name = "CLAIM")]
    claims: Vec<String>,
    /// A proof script to show instead, or one that is built in: paper, lemmas or sharp
    #[arg(long, value_name = "FILE", conflicts_with = "claims")]
    script: Option<PathBuf>,
    #[command(flatten)]
    sites: Sites,
    /// The page to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Saved output of `lr --json`. What it holds is not computed again, and alone it is the whole page
    #[arg(long, value_name = "FILE")]
    from: Vec<PathBuf>,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Report) -> Result<(), Failure> {
    let settings = saved::load(&args.from, &args.common)?;
    let questions = settings.iter().map(|(subject, _)| args.question(subject));
    let questions = questions.collect::<Result<Vec<_>, _>>()?;
    let draft = Draft::new(&args.output)?;
    let mut parts = Vec::new();
    for ((subject, saved), question) in settings.into_iter().zip(questions) {
        let results =
            compute(&args, question, saved, &subject).map_err(|failure| subject.placed(failure))?;
        parts.push(Part { records: results.records(&subject)?, subject, results });
    }
    let records: Vec<_> = parts.iter().flat_map(|part| part.records.clone()).collect();
    let headline = lr_report::headline(&records);
    let has_the_headline = |part: &&Part| {
        headline.zip(part.records.first()).is_some_and(|(a, b)| a.constants().eq(b.constants()))
    };
    let Part { subject, results, records: of_the_play } =
        parts.iter().find(has_the_headline).unwrap_or(&parts[0]);
    let plain = Workshop::open(subject, &args.common, &Solving::default(), false)?;
    let play = play::of_headline(&plain, subject, of_the_play, results)
        .map_err(|failure| subject.placed(failure))?;
    let page = lr_report::render(&records, Some(&play));
    draft.write(|file| file.write_all(page.as_bytes()))?;
    progress::note(&format!("wrote {}", args.output.display()));
    Ok(())
}

/// The results for one setting of the constants.
struct Part {
    subject: Subject,
    results: Results,
    records: Vec<Record>,
}

fn compute(
    args: &Report,
    question: Option<Question>,
    saved: Vec<Record>,
    subject: &Subject,
) -> Result<Results, Failure> {
    let open = |curve| Workshop::open(subject, &args.common, &args.solving, curve);
    let mut results = Results::new(saved);
    let Some(mut question) = question else { return Ok(results) };
    if args.sites.is_default() && subject.philosophers.is_none() {
        question.keep_quick(&open(false)?);
    }
    subject.require_steps_for(&question.sites)?;
    // The page of any other algorithm has its invariants already.
    if args.is_of_own_claims() && subject.philosophers.is_some() {
        question.add_false_invariants(&open(false)?, subject)?;
    }
    results.compute(&question, open)?;
    Ok(results)
}

impl Report {
    fn is_of_own_claims(&self) -> bool {
        self.script.is_none() && self.claims.is_empty()
    }

    /// What is to be computed, if anything.
    fn question(&self, subject: &Subject) -> Result<Option<Question>, Failure> {
        let is_chosen = !self.is_of_own_claims();
        if !self.from.is_empty() && self.sites.is_default() && !is_chosen {
            return Ok(None);
        }
        let script = self.script.as_ref().map(|path| scripts::load(subject, path)).transpose()?;
        let read = |text: &str| claims::claim(&subject.algorithm, text);
        let is_deadlock = |text: &&String| claims::is_deadlock(&subject.algorithm, text);
        let mut claims = match &script {
            Some(script) => scripts::checks(subject, script)?,
            None if is_chosen => self
                .claims
                .iter()
                .filter(|text| !is_deadlock(text))
                .map(|text| read(text))
                .collect::<Result<_, _>>()?,
            None => claims::to_verify(subject)?,
        };
        let mut sites = self.sites.load(&subject.algorithm)?;
        let is_the_paper =
            !is_chosen && subject.philosophers.is_some() && subject.clock == Clock::UnitTime;
        if is_the_paper {
            claims.push(Named { name: Some("expected".into()), ..read("T -[expected ?]-> C")? });
            if !sites.iter().any(Site::is_named) && !sites.contains(&Site::ALL_RINGS) {
                sites.push(Site::ALL_RINGS);
            }
        }
        let has_deadlock = self.claims.iter().any(|text| is_deadlock(&text));
        if has_deadlock && sites.contains(&Site::ALL_RINGS) {
            return Err(Failure::bad_input(
                "a deadlock is looked for on single graphs, not with -n all",
            ));
        }
        Ok(Some(Question { claims, has_deadlock, script, sites, is_the_paper }))
    }
}
