//! Draws bounds beside computed values and simulated means, or a distribution, as an SVG. Text stays
//! text, so no font is needed to write it.

use std::error::Error;
use std::ops::Range;

use meanwhile::{Inputs, Problem};
use plotters::prelude::*;

use super::number::rounded;
use super::terminal::printable;

const SIZE: (u32, u32) = (760, 480);
/// Plotters rounds coordinates to whole units, so a smooth line needs several of them to a pixel.
const PIXEL: u32 = 8;
/// The length of the sample of a line in the legend.
const SAMPLE: i32 = 20 * PIXEL as i32;
const FONT: &str = "sans-serif";
const BOUND_COLOUR: RGBColor = RGBColor(0, 114, 178);
const LOWER_COLOUR: RGBColor = RGBColor(0, 158, 115);
const MEAN_COLOUR: RGBColor = RGBColor(213, 94, 0);

/// An error bar reaches this many standard errors either way.
const REACH: f64 = 2.0;

/// The most characters in a label.
const LABEL_LENGTH: usize = 72;

/// The values that an axis can be scaled to.
const DRAWABLE: Range<f64> = 1e-100..1e100;

/// All that goes into a picture.
pub struct Chart {
    title: String,
    x_label: String,
    pub y_label: String,
    x_range: Range<f64>,
    /// Whether the horizontal axis has only integers.
    pub is_integral: bool,
    /// The bounds. Where there are both, the band between them is shaded.
    pub upper: Option<Curve>,
    pub lower: Option<Curve>,
    /// The values that were computed, and elsewhere those that were simulated.
    pub values: Vec<(f64, f64)>,
    pub means: Vec<Mean>,
    /// For a distribution, the extent and the height of each bar.
    pub bars: Vec<(Range<f64>, f64)>,
}

/// A bound with its entry in the legend.
pub struct Curve {
    pub label: String,
    /// Its points, with gaps between the stretches.
    pub stretches: Vec<Vec<(f64, f64)>>,
}

/// A simulated mean with its standard error.
pub struct Mean {
    pub x: f64,
    pub y: f64,
    pub error: f64,
}

impl Chart {
    /// A chart with its labels and no data.
    pub fn new(problem: &Problem, input: &str, fixed: &Inputs, x_range: Range<f64>) -> Self {
        let path = std::path::Path::new(problem.source().name());
        let mut title = path.file_name().unwrap_or(path.as_os_str()).display().to_string();
        title.extend((!fixed.is_empty()).then(|| format!(", at {fixed}")));
        title.extend(problem.assumption().map(|condition| format!(", assuming {condition}")));
        Self {
            title,
            x_label: input.to_owned(),
            y_label: problem.quantity(),
            x_range,
            is_integral: true,
            upper: None,
            lower: None,
            values: Vec::new(),
            means: Vec::new(),
            bars: Vec::new(),
        }
    }

    pub fn svg(&self) -> Result<String, Box<dyn Error>> {
        let mut svg = String::new();
        let units = (SIZE.0 * PIXEL, SIZE.1 * PIXEL);
        self.draw(&SVGBackend::with_string(&mut svg, units).into_drawing_area())?;
        // The view box keeps the units, and the picture is shown at its size in pixels.
        let size = |(width, height): (u32, u32)| format!(r#"width="{width}" height="{height}""#);
        Ok(svg.replacen(&size(units), &size(SIZE), 1))
    }

    fn draw(
        &self,
        area: &DrawingArea<SVGBackend, plotters::coord::Shift>,
    ) -> Result<(), Box<dyn Error>> {
        let Range { start, end } = self.x_range;
        let margin = (end - start) / 50.0;
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(area)
            .caption(label(&self.title), (FONT, 22 * PIXEL))
            .margin(16 * PIXEL)
            .x_label_area_size(48 * PIXEL)
            .y_label_area_size(76 * PIXEL)
            .build_cartesian_2d(start - margin..end + margin, self.y_range()?)?;
        let x_tick = |x: &f64| match (self.is_integral, (x - x.round()).abs() < 1e-6) {
            (true, true) => (x.round() as i64).to_string(),
            (true, false) => String::new(),
            (false, _) => rounded(*x),
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1).stroke_width(PIXEL))
            .axis_style(BLACK.stroke_width(PIXEL))
            .set_all_tick_mark_size(5 * PIXEL)
            .x_desc(label(&self.x_label))
            .y_desc(label(&self.y_label))
            .x_label_formatter(&x_tick)
            .y_label_formatter(&|y| rounded(*y))
            .label_style((FONT, 15 * PIXEL))
            .axis_desc_style((FONT, 17 * PIXEL))
            .draw()?;

        if let Some((upper, lower)) = self.upper.as_ref().zip(self.lower.as_ref()) {
            let outlines = upper.stretches.iter().zip(&lower.stretches).map(|(above, below)| {
                Vec::from_iter(above.iter().chain(below.iter().rev()).copied())
            });
            chart.draw_series(
                outlines.map(|outline| Polygon::new(outline, BOUND_COLOUR.mix(0.15))),
            )?;
        }
        for (curve, colour) in [(&self.upper, BOUND_COLOUR), (&self.lower, LOWER_COLOUR)] {
            let Some(Curve { label: text, stretches }) = curve else { continue };
            let line = colour.stroke_width(2 * PIXEL);
            let lone = stretches.iter().filter(|stretch| stretch.len() == 1).flatten();
            chart.draw_series(lone.map(|point| Circle::new(*point, 6 * PIXEL, line)))?;
            chart
                .draw_series(stretches.iter().map(|points| PathElement::new(&**points, line)))?
                .label(label(text))
                .legend(move |(x, y)| PathElement::new([(x, y), (x + SAMPLE, y)], line));
        }
        let dot = MEAN_COLOUR.filled().stroke_width(PIXEL);
        let bar = |&Mean { x, y, error }: &Mean| {
            ErrorBar::new_vertical(x, y - REACH * error, y, y + REACH * error, dot, 7 * PIXEL)
        };
        if !self.means.is_empty() {
            chart
                .draw_series(self.means.iter().map(bar))?
                .label(format!("simulated mean ± {REACH} standard errors"))
                .legend(move |(x, y)| Circle::new((x + SAMPLE / 2, y), 3 * PIXEL, dot));
        }
        if !self.values.is_empty() {
            chart
                .draw_series(
                    self.values.iter().map(|at| Circle::new(*at, 3 * PIXEL, BLACK.filled())),
                )?
                .label("computed value")
                .legend(|(x, y)| Circle::new((x + SAMPLE / 2, y), 3 * PIXEL, BLACK.filled()));
        }
        let column = |(extent, height): &(Range<f64>, f64)| {
            Rectangle::new([(extent.start, 0.0), (extent.end, *height)], BOUND_COLOUR.filled())
        };
        chart.draw_series(self.bars.iter().map(column))?;
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .margin(10 * PIXEL)
            .legend_area_size(SAMPLE * 3 / 2)
            .label_font((FONT, 15 * PIXEL))
            .draw()?;
        Ok(area.present()?)
    }

    /// The vertical axis, which takes in 0 and has room for the legend above the data.
    fn y_range(&self) -> Result<Range<f64>, &'static str> {
        let curves = self.upper.iter().chain(&self.lower).flat_map(|curve| &curve.stretches);
        let means = self.means.iter().flat_map(|mean| [mean.y, mean.y + REACH * mean.error]);
        let values = curves.flatten().chain(&self.values).map(|&(_, y)| y).chain(means);
        let values = values.chain(self.bars.iter().map(|(_, height)| *height));
        let (lowest, highest) = values.fold((0.0, 0.0), |(low, high), y| (y.min(low), y.max(high)));
        match highest - lowest {
            height if height >= DRAWABLE.end => Err("the values are too large to draw"),
            height if height < DRAWABLE.start => Ok(0.0..1.0),
            height => Ok(lowest * 1.05..highest + height * 0.25),
        }
    }
}

/// The text on one line, cut to a length that fits, and with nothing that XML forbids.
fn label(text: &str) -> String {
    let text = printable(text).replace(['\n', '\t', '\u{fffe}', '\u{ffff}'], " ");
    match text.char_indices().nth(LABEL_LENGTH) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text,
    }
}
