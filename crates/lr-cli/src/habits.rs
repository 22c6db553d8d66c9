//! Hints for command lines that a shell or a word processor has already mangled.

/// Why `arguments` were probably refused, where the refusal itself would not say.
pub(crate) fn hint(arguments: &[String]) -> Option<&'static str> {
    let any = |test: fn(&str) -> bool| arguments.iter().any(|argument| test(argument));
    let is_unclosed = |argument: &str| {
        argument.starts_with(['‘', '“', '„']) && !argument.ends_with(['’', '”', '“'])
    };
    if any(is_unclosed) {
        Some("a shell knows only straight quotes: write 'T -[13, 1/8]-> C', not ‘T -[13, 1/8]-> C’")
    } else if any(|argument| argument.starts_with(['–', '—', '−'])) {
        Some("an option begins with plain hyphens, as in -n or --exact, and not with a dash")
    } else if any(|argument| argument.starts_with("-[") || argument.starts_with("--[")) {
        Some(
            "put each claim in quotes, as in 'T -[13, 1/8]-> C', or the shell takes > for a redirection",
        )
    } else if any(|argument| argument.ends_with(',')) {
        Some("write a list without spaces, as in -n 2,3,5")
    } else if any(|argument| argument.ends_with(".lra"))
        && !any(|argument| argument.starts_with("--algorithm") || argument == "algorithm")
    {
        Some("give an algorithm's file after --algorithm")
    } else if arguments.windows(3).any(|three| {
        three[0] == "--graph"
            && three[2].find('-').is_some_and(|at| at > 0)
            && !three[2].contains('>')
    }) {
        Some("put the whole graph in quotes, as in --graph 'a-b b-c'")
    } else if arguments.first().is_some_and(|command| command == "verify")
        && any(|a| a.contains("->"))
    {
        Some("`lr verify` checks the algorithm's own claims, and `lr check` takes your own")
    } else {
        None
    }
}
