//! Plots as inline SVG, which stretch to the page while their text and strokes keep their size.
//!
//! Each entry of the legend carries its numbers, and the page's script shows those under the pointer.

use super::axis::{Axis, Scale};
use crate::base::markup::{Markup, markup};
use crate::base::sorting::Sorting;
use crate::base::units::push_fixed;

/// The side of the square in which curves are drawn, at whole coordinates.
const SIDE: f64 = 4000.0;
/// The most points of one series that are drawn.
const MOST_POINTS: usize = 401;
/// The most bars of a histogram.
const MOST_BARS: usize = 40;
/// As shares of a plot's width and height: half the room that a mark's label needs, and all that a level's does.
const MARK_ROOM: f64 = 0.07;
const LEVEL_ROOM: f64 = 0.08;

/// One of the page's colours, which readers with colour blindness can tell apart.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Color {
    Blue,
    Orange,
    Green,
    Purple,
}

/// How a series is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Solid,
    Dashed,
    Band,
    Bars { width: f64 },
}

struct Series {
    name: String,
    color: Color,
    shape: Shape,
    /// x, and the lowest and highest y. A line's are the same.
    points: Vec<[f64; 3]>,
}

/// A plot in the making. Series rise in x, and points that are not finite are left out.
pub(crate) struct Plot {
    title: String,
    x: Axis,
    y: Axis,
    series: Vec<Series>,
    levels: Vec<(String, f64)>,
    marks: Vec<(String, f64)>,
}

/// At most [`MOST_POINTS`] of `items`, evenly spread, with the first and the last.
pub(crate) fn thinned<T: Copy>(items: &[T]) -> Vec<T> {
    if items.len() <= MOST_POINTS {
        return items.to_vec();
    }
    (0..MOST_POINTS)
        .map(|i| items[i * (items.len() - 1) / (MOST_POINTS - 1)])
        .collect()
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series: Vec::new(),
            levels: Vec::new(),
            marks: Vec::new(),
        }
    }

    fn with(
        mut self,
        name: &str,
        color: Color,
        shape: Shape,
        points: impl Iterator<Item = [f64; 3]>,
    ) -> Self {
        let points: Vec<_> = points
            .filter(|point| point.iter().all(|it| it.is_finite()))
            .collect();
        if !points.is_empty() {
            self.series.push(Series {
                name: name.to_owned(),
                color,
                shape,
                // Room for those that trace a resonance.
                points: if points.len() > 2 * MOST_POINTS {
                    thinned(&points)
                } else {
                    points
                },
            });
        }
        self
    }

    pub fn line(
        self,
        name: &str,
        color: Color,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(
            name,
            color,
            Shape::Solid,
            points.into_iter().map(|(x, y)| [x, y, y]),
        )
    }

    pub fn dashed(
        self,
        name: &str,
        color: Color,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(
            name,
            color,
            Shape::Dashed,
            points.into_iter().map(|(x, y)| [x, y, y]),
        )
    }

    /// The area between two curves, from `[x, low, high]`.
    pub fn band(
        self,
        name: &str,
        color: Color,
        points: impl IntoIterator<Item = [f64; 3]>,
    ) -> Self {
        self.with(name, color, Shape::Band, points.into_iter())
    }

    /// Bars of `width` from zero, from each one's middle and height.
    pub fn bars(
        self,
        name: &str,
        color: Color,
        width: f64,
        bars: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.with(
            name,
            color,
            Shape::Bars { width },
            bars.into_iter().map(|(x, y)| [x, 0.0, y]),
        )
    }

    /// How many of `samples` fall in each of some equal bins.
    pub fn histogram(self, name: &str, color: Color, samples: &[f64]) -> Self {
        let samples = samples.iter().copied().filter(|it| it.is_finite());
        let scale = self.x.fit(samples.clone());
        let count = samples.clone().count().isqrt().min(MOST_BARS);
        let mut bins = vec![0.0; count];
        for sample in samples {
            bins[((scale.share(sample) * count as f64) as usize).min(count - 1)] += 1.0;
        }
        let width = (scale.high - scale.low) / count as f64;
        let middles = (0..count).map(|i| scale.low + (i as f64 + 0.5) * width);
        self.bars(name, color, width, middles.zip(bins))
    }

    /// A level line, such as a limit. The y axis grows to hold it.
    pub fn level(mut self, label: &str, y: f64) -> Self {
        self.levels.push((label.to_owned(), y));
        self
    }

    /// An upright line, such as a band's edge or a histogram's limit. The x axis grows to hold it.
    pub fn mark(mut self, label: &str, x: f64) -> Self {
        self.marks.push((label.to_owned(), x));
        self
    }

    pub fn markup(&self) -> Markup {
        let reach = self.series.iter().flat_map(|series| {
            let half = if let Shape::Bars { width } = series.shape {
                width / 2.0
            } else {
                0.0
            };
            series
                .points
                .iter()
                .flat_map(move |[x, ..]| [x - half, x + half])
        });
        let reach = reach.chain(self.marks.iter().map(|it| it.1));
        // A mark's label stays clear of the frame's corners, and of the numbers there.
        let tight = self.x.fit(reach.clone());
        let room = MARK_ROOM * (tight.high - tight.low);
        let labelled = self.marks.iter().filter(|it| !it.0.is_empty());
        let x = self
            .x
            .fit(reach.chain(labelled.flat_map(|it| [it.1 - room, it.1 + room])));
        let heights = self
            .series
            .iter()
            .flat_map(|it| &it.points)
            .flat_map(|it| [it[1], it[2]]);
        let y = self
            .y
            .fit(heights.chain(self.levels.iter().map(|it| it.1)))
            .rounded();
        let titled = |axis: &Axis| match axis.unit {
            "" => axis.label.to_owned(),
            unit => format!("{} ({unit})", axis.label),
        };
        markup!(
            include_str!("../../../templates/report.plot.html"),
            title = self.title,
            low = x.low,
            high = x.high,
            x_unit = self.x.unit,
            y_unit = self.y.unit,
            x_title = titled(&self.x),
            y_title = titled(&self.y),
            side = SIDE,
            legend = Markup::from_iter(self.series.iter().map(|it| self.entry(it))),
            grid = grid(x, y),
            curves = Markup::from_iter(self.series.iter().map(|it| it.curve(x, y))),
            limits = self.limits(x, y),
        )
    }

    fn entry(&self, series: &Series) -> Markup {
        let column = |index: usize, decimals: usize| {
            let mut text = String::new();
            for point in &series.points {
                push_fixed(&mut text, point[index], decimals);
                text.push(' ');
            }
            text.pop();
            Markup::trusted(text)
        };
        let low = match series.shape {
            Shape::Band => markup!(" data-low=\"{}\"", column(1, self.y.decimals)),
            _ => Markup::default(),
        };
        markup!(
            "<li data-x=\"{}\" data-y=\"{}\"{}><i class=\"{}\"></i><span>{}</span> <output></output></li>\n",
            column(0, self.x.decimals),
            column(2, self.y.decimals),
            low,
            series.class(),
            series.name
        )
    }

    fn limits(&self, x: Scale, y: Scale) -> Markup {
        let levels = spaced(&self.levels, y, LEVEL_ROOM).into_iter().map(|(label, share)| {
            markup!(
                "<line x2=\"100%\" y1=\"{0:.2}%\" y2=\"{0:.2}%\"/><text x=\"100%\" y=\"{0:.2}%\" dx=\"-4\" dy=\"-4\" text-anchor=\"end\">{1}</text>\n",
                100.0 * (1.0 - share),
                label
            )
        });
        let marks = spaced(&self.marks, x, 2.0 * MARK_ROOM).into_iter().map(|(label, share)| {
            markup!(
                "<line y2=\"100%\" x1=\"{0:.2}%\" x2=\"{0:.2}%\"/><text x=\"{0:.2}%\" y=\"-5\" text-anchor=\"middle\">{1}</text>\n",
                100.0 * share,
                label
            )
        });
        levels.chain(marks).collect()
    }
}

/// Each line's label and share of `scale`. Lines that are nearer than `room` share the label of the last.
fn spaced(lines: &[(String, f64)], scale: Scale, room: f64) -> Vec<(String, f64)> {
    let mut lines = Vec::from_iter(
        lines
            .iter()
            .map(|(label, value)| (label.clone(), scale.share(*value))),
    );
    lines.order_by(|it| it.1);
    for next in 1..lines.len() {
        if lines[next].1 - lines[next - 1].1 < room {
            let earlier = std::mem::take(&mut lines[next - 1].0);
            if earlier != lines[next].0 {
                lines[next].0 = format!("{earlier}, {}", lines[next].0);
            }
        }
    }
    lines
}

fn grid(x: Scale, y: Scale) -> Markup {
    let upright = x.ticks().map(|(share, label)| {
        markup!(
            "<line y2=\"100%\" x1=\"{0:.2}%\" x2=\"{0:.2}%\"/><text x=\"{0:.2}%\" y=\"100%\" dy=\"16\" text-anchor=\"middle\">{1}</text>\n",
            100.0 * share,
            label
        )
    });
    let level = y.ticks().map(|(share, label)| {
        markup!(
            "<line x2=\"100%\" y1=\"{0:.2}%\" y2=\"{0:.2}%\"/><text x=\"-6\" y=\"{0:.2}%\" dy=\"4\" text-anchor=\"end\">{1}</text>\n",
            100.0 * (1.0 - share),
            label
        )
    });
    upright.chain(level).collect()
}

impl Series {
    fn class(&self) -> String {
        let shape = match self.shape {
            Shape::Solid => "solid",
            Shape::Dashed => "dashed",
            Shape::Band => "band",
            Shape::Bars { .. } => "bars",
        };
        format!(
            "{shape} {}",
            ["blue", "orange", "green", "purple"][self.color as usize]
        )
    }

    fn curve(&self, across: Scale, up: Scale) -> Markup {
        let mut path = String::new();
        let mut to = |x: f64, y: f64| {
            for (lead, share) in [(' ', across.share(x)), (',', 1.0 - up.share(y))] {
                path.push(lead);
                push_fixed(&mut path, share * SIDE, 0);
            }
        };
        for &[x, low, high] in &self.points {
            if let Shape::Bars { width } = self.shape {
                for (side, y) in [(-0.46, low), (-0.46, high), (0.46, high), (0.46, low)] {
                    to(x + side * width, y);
                }
            } else {
                to(x, high);
            }
        }
        if self.shape == Shape::Band {
            self.points.iter().rev().for_each(|&[x, low, _]| to(x, low));
        }
        markup!(
            "<path class=\"{}\" d=\"M{}\"/>\n",
            self.class(),
            Markup::trusted(path)
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plot() -> Plot {
        Plot::new("<t>", Axis::new("x", "", 1), Axis::new("y", "", 0))
    }

    #[test]
    fn a_histogram_counts_every_finite_sample() {
        let html = plot()
            .histogram("n", Color::Blue, &[0.0, 0.5, 1.0, 4.0, f64::NAN])
            .markup()
            .into_string();
        assert!(html.contains(r#"data-x="1.0 3.0" data-y="3 1""#), "{html}");
        assert!(
            html.contains("M 80,4000 80,0 1920,0 1920,4000 2080,4000 2080,2667"),
            "{html}"
        );
    }

    #[test]
    fn a_band_goes_out_along_its_top_and_back_along_its_bottom() {
        let html = plot()
            .band("<n>", Color::Green, [[0.0, 0.0, 2.0], [1.0, 1.0, 4.0]])
            .markup()
            .into_string();
        assert!(html.contains("M 0,2000 4000,0 4000,3000 0,4000"), "{html}");
        assert!(!html.contains("<n>") && !html.contains("<t>"));
    }

    #[test]
    fn labels_keep_clear_of_the_corners_and_of_each_other() {
        let histogram = || plot().histogram("n", Color::Blue, &[1.0, 2.0, 9.0, 10.0]);
        let html = histogram().mark("limit", 0.0).markup().into_string();
        assert!(html.contains(r#"<text x="6.54%" y="-5""#), "{html}");
        let html = histogram().mark("limit", 5.0).mark("limit", 5.2).markup();
        assert_eq!(html.into_string().matches(">limit<").count(), 1);
        let html = histogram().level("S11", 1.0).level("S41", 1.01).markup();
        assert!(html.into_string().contains(">S11, S41<"));
    }

    #[test]
    fn empty_and_flat_data_give_numbers() {
        for samples in [&[][..], &[f64::INFINITY], &[2.0; 9]] {
            let html = plot()
                .histogram("n", Color::Blue, samples)
                .markup()
                .into_string();
            assert!(!html.contains("NaN") && !html.contains("inf"), "{html}");
        }
    }
}
