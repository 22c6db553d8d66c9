//! `lr export`.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lr_formats::Model;

use crate::args::{Common, Solving};
use crate::draft::Draft;
use crate::failure::Failure;
use crate::sites::{OneSite, ring_size};
use crate::subject::Subject;
use crate::workshop::Workshop;
use crate::{claims, progress};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// PRISM source, with its properties in a .props file beside it
    Prism,
    /// Storm's explicit text format
    Drn,
    /// The unified Markov binary format, with gzip
    Umb,
}

#[derive(Args)]
pub(crate) struct Export {
    /// The ring's size
    #[arg(short = 'n', value_name = "N", value_parser = ring_size, required_unless_present = "graph")]
    size: Option<usize>,
    #[command(flatten)]
    site: OneSite,
    /// The format [default: the file's extension]
    #[arg(long)]
    format: Option<Format>,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// For DRN and UMB: begin with a choice among this set's configurations
    #[arg(long, value_name = "SET")]
    from: Option<String>,
    /// For DRN and UMB: stop in this set
    #[arg(long, value_name = "SET")]
    until: Option<String>,
    #[command(flatten)]
    common: Common,
}

pub(crate) fn run(args: Export) -> Result<(), Failure> {
    let subject = args.common.subject()?;
    run_for(&args, &subject).map_err(|failure| subject.placed(failure))
}

fn run_for(args: &Export, subject: &Subject) -> Result<(), Failure> {
    let by_extension = || Format::from_str(args.output.extension()?.to_str()?, true).ok();
    let format = args
        .format
        .or_else(by_extension)
        .ok_or(Failure::bad_input("give --format prism, drn or umb"))?;
    let (site, graph) = args.site.load(args.size.unwrap_or_default(), &subject.algorithm)?;
    subject.require_steps_for(&[site])?;
    let set = |text: &Option<String>| {
        text.as_ref().map(|text| claims::set(&subject.algorithm, text)).transpose()
    };
    let from = set(&args.from)?;
    let until = set(&args.until)?;
    let workshop = Workshop::open(subject, &args.common, &Solving::default(), false)?;
    let draft = Draft::new(&args.output)?;
    if format == Format::Prism {
        let beside = args.output.with_extension("props");
        if from.is_some() || until.is_some() || beside == args.output {
            return Err(Failure::bad_input(
                "PRISM source takes no --from or --until, and its name must not end in .props",
            ));
        }
        let (model, properties) = workshop.verifier.prism_source(&graph)?;
        if !draft.is_file() {
            // Nothing can stand beside a stream, so the properties go into it as comments.
            let comments: String = properties.lines().map(|line| format!("// {line}\n")).collect();
            return draft.write(|stream| write!(stream, "{model}\n{comments}"));
        }
        // Nobody asked for this file by name, so it replaces only one like itself.
        let is_ours = |old: Vec<u8>| old.is_empty() || old.starts_with(b"// Each property is ");
        if beside.is_file() && !std::fs::read(&beside).is_ok_and(is_ours) {
            return Err(Failure::bad_input(format!(
                "the properties would replace {}, which lr did not write",
                beside.display()
            )));
        }
        if same_file::is_same_file(&beside, &args.output).unwrap_or(false) {
            return Err(Failure::bad_input(format!(
                "{} and {} are one file, and the export needs two",
                args.output.display(),
                beside.display()
            )));
        }
        Draft::new(&beside)?.write(|file| file.write_all(properties.as_bytes()))?;
        draft.write(|file| file.write_all(model.as_bytes()))?;
        progress::note(&format!("wrote {} and {}", args.output.display(), beside.display()));
        return Ok(());
    }
    let export = workshop.verifier.export(
        &graph,
        from.as_ref().map(|set| set.set()),
        until.as_ref().map(|set| set.set()),
    )?;
    let mut model = Model::new(export.mdp, vec![0]);
    model.labels.extend(export.labels);
    model.rewards.insert("time".into(), export.durations);
    model.rewards.extend(export.costs);
    draft.write(|file| {
        if format == Format::Drn {
            lr_formats::write_drn(&model, file)
        } else {
            lr_formats::write_umb(&model, file)
        }
    })?;
    progress::note(&format!(
        "wrote {}, with {} states",
        args.output.display(),
        model.mdp.state_count()
    ));
    Ok(())
}
