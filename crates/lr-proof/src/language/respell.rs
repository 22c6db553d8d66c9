//! Text as it is copied from a paper, turned into the plain spelling: LaTeX, mathematical letters,
//! fractions of one character, and quotes round the whole.
//!
//! This is tried only on a text that does not parse as it stands, so it changes the meaning of none.

use unicode_normalization::UnicodeNormalization;

/// The most bytes in the argument of a LaTeX command, which also bounds their nesting.
const MAX_ARGUMENT: usize = 200;

const FONTS: [&str; 10] = [
    "mathcal", "mathscr", "mathit", "mathrm", "mathsf", "mathtt", "text", "textit", "textsc",
    "texttt",
];

/// A text in the plain spelling, with the same line ends as the original.
pub(super) struct Respelt {
    pub(super) text: String,
    /// For each byte of `text`, and for its end, the place in the original.
    origins: Vec<usize>,
}

impl Respelt {
    pub(super) fn new(original: &str) -> Self {
        let mut text = String::new();
        let mut origins = Vec::new();
        let mut rest = original;
        while !rest.is_empty() {
            let at = original.len() - rest.len();
            let piece = latex(&mut rest, &text).unwrap_or_else(|| unicode(&mut rest, &text));
            text += &piece;
            origins.resize(text.len(), at);
        }
        origins.push(original.len());
        Self { text, origins }
    }

    pub(super) fn origin(&self, at: usize) -> usize {
        self.origins[at]
    }
}

/// Takes a piece of LaTeX from `rest`, if one is next. `before` is the plain text so far.
fn latex(rest: &mut &str, before: &str) -> Option<String> {
    let mut after = rest.get(1..)?;
    let piece = match rest.as_bytes()[0] {
        b'\\' => command(&mut after)?,
        b'^' => format!("^{}", argument(&mut after, '{', '}')?),
        // On its own, `_` is any local state.
        b'_' if before.ends_with(char::is_alphanumeric) => {
            format!("_{}", argument(&mut after, '{', '}')?)
        }
        _ => return None,
    };
    *rest = after;
    Some(piece)
}

/// Takes what follows a backslash.
fn command(rest: &mut &str) -> Option<String> {
    let letters = rest.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(rest.len());
    let name;
    (name, *rest) = rest.split_at_checked(letters.max(1))?;
    let mut braced = || argument(rest, '{', '}');
    Some(match name {
        "cup" | "vee" | "lor" => "|".into(),
        "cap" | "wedge" | "land" => "&".into(),
        "neg" | "lnot" => "!".into(),
        "setminus" => "\\".into(),
        "leftarrow" => "<".into(),
        "rightarrow" | "to" => ">".into(),
        "," | ";" | "quad" | "qquad" => " ".into(),
        "{" | "}" | "#" | "%" | "_" => name.into(),
        "overleftarrow" => braced()? + "<",
        "overrightarrow" => braced()? + ">",
        "frac" | "tfrac" | "dfrac" => format!(" {}/{}", braced()?, braced()?),
        "xrightarrow" => arrow(rest)?,
        font if FONTS.contains(&font) => braced()?,
        _ => return None,
    })
}

/// Takes `[probability]{time}`. A subscript is the probability too, or it names the adversaries.
fn arrow(rest: &mut &str) -> Option<String> {
    let mut probability = argument(rest, '[', ']');
    let time = argument(rest, '{', '}')?;
    if let Some(after) = rest.strip_prefix('_') {
        *rest = after;
        match argument(rest, '{', '}')? {
            schema if schema.replace([' ', '-'], "") == "UnitTime" => {}
            subscript if probability.is_none() => probability = Some(subscript),
            _ => return None,
        }
    }
    Some(format!("-[{time}, {}]->", probability.as_deref().unwrap_or("1")))
}

/// Takes a bracketed argument that ends on the same line, and gives it in the plain spelling.
fn argument(rest: &mut &str, open: char, close: char) -> Option<String> {
    let inside = rest.trim_start_matches(' ').strip_prefix(open)?;
    let near = |&(at, c): &(usize, char)| at < MAX_ARGUMENT && !matches!(c, '\n' | '\r');
    let mut depth = 1;
    let (end, _) = inside.char_indices().take_while(near).find(|&(_, c)| {
        depth += i32::from(c == open) - i32::from(c == close);
        depth == 0
    })?;
    *rest = &inside[end + 1..];
    Some(Respelt::new(&inside[..end]).text)
}

/// Takes one character, or a run of raised ones, from `rest`, which is not empty.
fn unicode(rest: &mut &str, before: &str) -> String {
    let raised = rest.find(|c| !"⁰¹²³⁴⁵⁶⁷⁸⁹⁻".contains(c)).unwrap_or(rest.len());
    let taken;
    (taken, *rest) = rest.split_at(raised.max(rest.ceil_char_boundary(1)));
    let plain = taken.nfkc().collect::<String>().replace('−', "-").replace(['⁄', '∕'], "/");
    match taken {
        _ if raised > 0 => format!("^{plain}"),
        "$" | "\"" | "`" | "‘" | "’" | "‚" | "“" | "”" | "„" | "«" | "»" => {
            " ".into()
        }
        // Inside a name this is a prime.
        "'" if before.is_empty() || rest.is_empty() => " ".into(),
        "⟶" | "⇒" => "->".into(),
        "∖" => "\\".into(),
        "\u{20d6}" => "<".into(),
        "\u{20d7}" => ">".into(),
        // The space keeps `1½` from becoming eleven halves.
        _ if plain.len() > 1 && plain.contains('/') => format!(" {plain} "),
        _ if plain.is_ascii() => plain,
        _ => taken.into(),
    }
}
