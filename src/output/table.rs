//! The one model of a table, and how a terminal, the fab notes and a page set it.

use crate::base::markup::{Markup, markup};

/// The width of plain text, in characters.
const LINE_WIDTH: usize = 100;

/// Cells of plain text under a title. One without headings is a list of labels, each with what is said of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub title: String,
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

fn cells(row: impl IntoIterator<Item = impl ToString>) -> Vec<String> {
    row.into_iter().map(|cell| cell.to_string()).collect()
}

impl Table {
    pub fn new(
        title: impl Into<String>,
        headings: impl IntoIterator<Item = impl ToString>,
    ) -> Self {
        Self {
            title: title.into(),
            headings: cells(headings),
            rows: Vec::new(),
        }
    }

    pub fn labelled(title: impl Into<String>) -> Self {
        Self::new(title, [""; 0])
    }

    pub fn push(&mut self, row: &[&dyn std::fmt::Display]) {
        self.rows.push(cells(row));
    }

    pub fn add(&mut self, label: impl ToString, text: impl ToString) {
        self.rows.push(vec![label.to_string(), text.to_string()]);
    }

    pub fn extend(&mut self, rows: impl IntoIterator<Item = (impl ToString, impl ToString)>) {
        rows.into_iter()
            .for_each(|(label, text)| self.add(label, text));
    }

    /// Indented, left-aligned columns under the title, and a blank line. What is said of a label is folded.
    pub fn text(&self) -> String {
        let rows = Vec::from_iter(
            [&self.headings]
                .into_iter()
                .chain(&self.rows)
                .filter(|row| !row.is_empty()),
        );
        let width = |column: usize| {
            rows.iter()
                .map(|row| row[column].chars().count())
                .max()
                .unwrap_or(0)
        };
        let widths = Vec::from_iter((0..rows.first().map_or(0, |row| row.len())).map(width));
        let line = |row: &&Vec<String>| {
            let mut row = row.to_vec();
            if self.headings.is_empty() {
                let indent = format!("\n{:1$}", "", widths[0] + 4);
                row[1] = folded(&row[1], LINE_WIDTH.saturating_sub(indent.len())).join(&indent);
            }
            let cells = row
                .iter()
                .zip(&widths)
                .map(|(cell, width)| format!("  {cell:width$}"));
            String::from_iter(cells).trim_end().to_owned() + "\n"
        };
        let title = if self.title.is_empty() { "" } else { "\n" };
        format!(
            "{}{title}{}\n",
            self.title,
            String::from_iter(rows.iter().map(line))
        )
    }

    pub fn html(&self) -> Markup {
        let rows = self
            .rows
            .iter()
            .map(|row| Vec::from_iter(row.iter().map(|cell| set(cell))));
        let fact =
            |row: Vec<Markup>| markup!("<div><dt>{}</dt><dd>{}</dd></div>\n", row[0], row[1]);
        let body = match self.headings.is_empty() {
            true => markup!("<dl>\n{}</dl>\n", Markup::from_iter(rows.map(fact))),
            false => grid(&self.headings, rows),
        };
        if self.title.is_empty() {
            body
        } else {
            block(&self.title, body)
        }
    }
}

/// A table of any markup. Each row's first cell names it.
pub(super) fn grid(headings: &[String], rows: impl Iterator<Item = Vec<Markup>>) -> Markup {
    let headings = headings
        .iter()
        .map(|heading| markup!("<th scope=\"col\">{}</th>", heading));
    let row = |cells: Vec<Markup>| {
        let others = cells[1..].iter().map(|cell| markup!("<td>{}</td>", cell));
        markup!(
            "<tr><th scope=\"row\">{}</th>{}</tr>\n",
            cells[0],
            Markup::from_iter(others)
        )
    };
    markup!(
        "<div class=\"table\"><table>\n<thead><tr>{}</tr></thead>\n<tbody>\n{}</tbody></table></div>\n",
        Markup::from_iter(headings),
        Markup::from_iter(rows.map(row))
    )
}

/// `body` under a lesser heading, which stays with it in print.
pub(super) fn block(title: &str, body: Markup) -> Markup {
    markup!(
        "<div class=\"block\">\n<h3>{}</h3>\n{}</div>\n",
        title,
        body
    )
}

/// The CSS class of a verdict's word. Colour only repeats what the word says.
pub(super) fn class(word: &str) -> Option<&'static str> {
    match word {
        "pass" => Some("good"),
        "marginal" | "unverified" => Some("warning"),
        "fail" | "FAIL" => Some("bad"),
        _ => None,
    }
}

/// A cell on a page: a verdict as a tag, and one of the paper's symbols with its subscript.
pub(super) fn set(cell: &str) -> Markup {
    match (class(cell), cell.split_once('_')) {
        (Some(class), _) => markup!(
            "<span class=\"tag {}\">{}</span>",
            class,
            cell.to_lowercase()
        ),
        (_, Some((base, index)))
            if cell.len() < 10
                && !base.ends_with(|c: char| c.is_ascii_digit())
                && (base.len() == 1 || base.contains(' ')) =>
        {
            markup!("<var>{}<sub>{}</sub></var>", base, index)
        }
        _ if cell.len() == 1 && cell.starts_with(char::is_alphabetic) => {
            markup!("<var>{}</var>", cell)
        }
        // A lone figure can be copied into other tools.
        _ if cell.split(' ').count() == 2 => Markup::plain(&typeset(cell).replace('\u{a0}', " ")),
        _ => Markup::plain(&typeset(cell)),
    }
}

/// `text` with the signs that a page has, and with units kept beside their numbers.
pub(super) fn typeset(text: &str) -> String {
    let mut set = String::new();
    for word in text.replace("+/- ", "±").split(' ') {
        let is_unit =
            ["um", "dB", "GHz", "%"].contains(&word.trim_end_matches([',', ';', '.', ')', ':']));
        let follows_number = is_unit && set.ends_with(|c: char| c.is_ascii_digit());
        let is_negative =
            word.starts_with('-') && word[1..].starts_with(|c: char| c.is_ascii_digit());
        set += &match word {
            _ if follows_number => format!("\u{a0}{}", word.replace("um", "µm")),
            _ if is_negative => format!(" −{}", &word[1..]),
            _ => format!(" {word}"),
        };
    }
    set.split_off(1)
}

/// `text` with a capital first letter.
pub(super) fn sentence(text: &str) -> String {
    let (first, rest) = text.split_at_checked(1).unwrap_or(("", text));
    first.to_ascii_uppercase() + rest
}

/// `text` in lines of at most `limit` characters, but for a longer word.
pub(super) fn folded(text: &str, limit: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < limit => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// Sentences as a list, folded for a terminal.
pub(super) fn bullets(items: &[String]) -> String {
    let bullet = |item: &String| format!("  - {}\n", folded(item, LINE_WIDTH - 4).join("\n    "));
    items.iter().map(bullet).collect()
}

/// With a sign, unless it rounds to zero.
pub(super) fn signed(value: Option<f64>, decimals: usize) -> String {
    match value {
        None => "-".to_owned(),
        Some(value) if value.abs() < 0.5 * 0.1_f64.powi(decimals as i32) => {
            format!("{:.decimals$}", 0.0)
        }
        Some(value) => format!("{value:+.decimals$}"),
    }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
