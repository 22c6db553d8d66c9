//! `lr completions` and `lr man`.

use std::io;

use clap::Command;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::failure::Failure;
use crate::output::Output;

pub(crate) fn completions(shell: Shell, mut lr: Command, out: &mut Output) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut lr, "lr", &mut script);
    out.raw(&script)
}

pub(crate) fn man(lr: Command, out: &mut Output) -> Result<(), Failure> {
    out.raw(&page(lr).map_err(Failure::out_of_resources)?)
}

/// One page, with a section for each command.
fn page(lr: Command) -> io::Result<Vec<u8>> {
    let mut lr = lr.disable_help_subcommand(true);
    lr.build();
    let top = Man::new(lr.clone());
    let mut page = Vec::new();
    for section in [
        Man::render_title,
        Man::render_name_section,
        Man::render_synopsis_section,
        Man::render_options_section,
        Man::render_extra_section,
    ] {
        section(&top, &mut page)?;
    }
    for command in lr.get_subcommands() {
        let manual = Man::new(command.clone());
        let mut text = Vec::new();
        for section in [
            Man::render_description_section,
            Man::render_synopsis_section,
            Man::render_options_section,
            Man::render_extra_section,
        ] {
            section(&manual, &mut text)?;
        }
        page.extend(format!(".SH \"LR {}\"\n", command.get_name().to_uppercase()).bytes());
        page.extend(String::from_utf8_lossy(&text).replace(".SH ", ".SS ").bytes());
    }
    Ok(String::from_utf8_lossy(&page).replace(" EXTRA\n", " EXAMPLES\n").into_bytes())
}
