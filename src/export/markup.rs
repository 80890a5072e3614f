//! HTML and SVG in which text stays text.

use std::fmt::{self, Display, Formatter, Write};

use crate::text::is_control;

/// A piece of HTML or SVG. Make it with [`markup!`], which escapes whatever is not markup already.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Markup(pub(super) String);

/// As `format!`, to [`Markup`]. Text arguments are escaped, for elements and quoted attributes.
///
/// The template passes through `concat!`, so it cannot capture a variable and miss the escaping.
macro_rules! markup {
    ($template:expr $(, $name:ident = $value:expr)+ $(,)?) => {
        $crate::export::markup::Markup::trusted(format!(
            concat!($template) $(, $name = $crate::export::markup::Escaped(&$value))+
        ))
    };
    ($template:expr $(, $value:expr)* $(,)?) => {
        $crate::export::markup::Markup::trusted(format!(
            concat!($template) $(, $crate::export::markup::Escaped(&$value))*
        ))
    };
}
pub(crate) use markup;

impl Markup {
    pub fn plain(text: &str) -> Self {
        markup!("{}", text)
    }

    /// `source` as it is. It must hold no unescaped text of a user's.
    pub fn trusted(source: impl Into<String>) -> Self {
        Self(source.into())
    }

    pub fn into_string(self) -> String {
        self.0
    }
}

impl std::ops::AddAssign for Markup {
    fn add_assign(&mut self, more: Self) {
        self.0 += &more.0;
    }
}

impl FromIterator<Markup> for Markup {
    fn from_iter<I: IntoIterator<Item = Self>>(pieces: I) -> Self {
        Self(pieces.into_iter().map(|piece| piece.0).collect())
    }
}

/// What [`markup!`] takes as an argument.
pub(crate) trait Content {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result;
}

impl Content for str {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\u{fffe}' | '\u{ffff}' => f.write_char('\u{fffd}'),
            c if is_control(c) => f.write_char('\u{fffd}'),
            c => f.write_char(c),
        })
    }
}

impl Content for String {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.as_str().write(f)
    }
}

impl Content for Markup {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Content for f64 {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.fmt(f)
    }
}

impl Content for usize {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.fmt(f)
    }
}

impl<T: Content + ?Sized> Content for &T {
    fn write(&self, f: &mut Formatter<'_>) -> fmt::Result {
        (**self).write(f)
    }
}

/// An argument of [`markup!`].
pub(crate) struct Escaped<'a, T: ?Sized>(pub &'a T);

impl<T: Content + ?Sized> Display for Escaped<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.write(f)
    }
}

/// Appends `value` with `decimals` places, several times faster than `{:.n}`. Zero has no sign.
pub(super) fn push_fixed(text: &mut String, value: f64, decimals: usize) {
    let scaled = (value * 10_f64.powi(decimals as i32)).round();
    if !scaled.is_finite() || scaled.abs() > 1e15 || decimals > 15 {
        return text.push_str(&format!("{value:.decimals$}"));
    }
    if scaled < 0.0 {
        text.push('-');
    }
    let (mut rest, mut digits, mut count) = (scaled.abs() as u64, [0; 16], 0);
    while rest > 0 || count <= decimals {
        digits[count] = (rest % 10) as u8;
        (rest, count) = (rest / 10, count + 1);
    }
    for place in (0..count).rev() {
        if place + 1 == decimals {
            text.push('.');
        }
        text.push(char::from(b'0' + digits[place]));
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn fixed_numbers_read_as_the_standard_librarys() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let value = (random.f64() - 0.5) * 10_f64.powi(random.i32(-4..5));
            let (decimals, mut text) = (random.usize(0..6), String::new());
            super::push_fixed(&mut text, value, decimals);
            let is_zero = text.parse() == Ok(0.0);
            assert_eq!(
                text,
                format!("{:.decimals$}", if is_zero { value.abs() } else { value })
            );
        }
    }

    #[test]
    fn text_is_escaped_once_and_markup_never() {
        let inner = markup!("<i>{}</i>", "<b>&\"'\u{1b}");
        assert_eq!(
            markup!("<p>{inner} {x:.1}</p>", inner = inner, x = 0.26).into_string(),
            "<p><i>&lt;b&gt;&amp;&quot;&#39;\u{fffd}</i> 0.3</p>"
        );
    }
}
