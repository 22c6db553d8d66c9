//! Text that stays text.

/// `text` as HTML text or as the value of an attribute.
pub(crate) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// A claim, a set or a state.
pub(crate) fn code(text: &str) -> String {
    format!("<code>{}</code>", escaped(text))
}
