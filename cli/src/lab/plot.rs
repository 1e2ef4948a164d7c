//! The result of an experiment, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

const PANEL: (u32, u32) = (520, 400);

/// The palette of Okabe and Ito, which suits colour-blind readers, and five more.
const COLOURS: [RGBColor; 12] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(130, 130, 130),
    RGBColor(90, 50, 140),
    RGBColor(120, 70, 20),
    RGBColor(170, 200, 0),
    RGBColor(170, 0, 50),
];

pub(super) struct Plot {
    title: String,
    axes: [&'static str; 2],
    logarithmic: [bool; 2],
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Plot {
    pub(super) fn new(title: impl Into<String>, axes: [&'static str; 2]) -> Self {
        Self { title: title.into(), axes, logarithmic: [false; 2], series: Vec::new() }
    }

    /// Says of the horizontal and the vertical axis whether it is logarithmic.
    pub(super) fn logarithmic(self, logarithmic: [bool; 2]) -> Self {
        Self { logarithmic, ..self }
    }

    /// Adds a point to the line of this name.
    pub(super) fn add(&mut self, name: &str, x: f64, y: f64) {
        let scale = |axis: usize, at: f64| if self.logarithmic[axis] { at.log10() } else { at };
        let point = (scale(0, x), scale(1, y));
        match self.series.iter_mut().find(|(known, _)| known == name) {
            _ if !(point.0 + point.1).is_finite() => {}
            Some((_, points)) => points.push(point),
            None => self.series.push((name.into(), vec![point])),
        }
    }

    /// The range of one coordinate, with a margin.
    fn range(&self, coordinate: fn(&(f64, f64)) -> f64) -> Range<f64> {
        let all = || self.series.iter().flat_map(|(_, points)| points).map(coordinate);
        let (low, high) = all().reduce(f64::min).zip(all().reduce(f64::max)).unwrap_or((0.0, 1.0));
        let margin = if high > low { (high - low) / 20.0 } else { 0.5 };
        low - margin..high + margin
    }

    fn draw(&self, area: &DrawingArea<SVGBackend<'_>, plotters::coord::Shift>) -> Result<()> {
        let (area, legend) = area.split_vertically(PANEL.1);
        let mut chart = ChartBuilder::on(&area)
            .caption(&self.title, ("sans-serif", 19))
            .margin(12)
            .x_label_area_size(42)
            .y_label_area_size(62)
            .build_cartesian_2d(self.range(|point| point.0), self.range(|point| point.1))?;
        let label = |axis: usize, at: f64| match self.logarithmic[axis] {
            true => {
                format!("{:.1$}", 10f64.powf(at), usize::from(at < 1.0) + usize::from(at < 0.0))
            }
            false => ((at * 1e4).round() / 1e4 + 0.0).to_string(),
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 15))
            .x_desc(self.axes[0])
            .y_desc(self.axes[1])
            .x_labels(if self.logarithmic[0] { 6 } else { 11 })
            .x_label_formatter(&|&x| label(0, x))
            .y_label_formatter(&|&y| label(1, y))
            .draw()?;
        for (index, ((name, points), colour)) in
            (0..).zip(self.series.iter().zip(COLOURS.iter().cycle()))
        {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            let marked = points.iter().filter(|_| points.len() < 40);
            chart.draw_series(marked.map(|&point| Circle::new(point, 4, colour.filled())))?;
            // Colours alone do not tell a dozen lone points apart.
            let mut name = name.clone();
            if let [point] = points[..] {
                let beside = if index % 2 == 0 { (6, -12) } else { (-16, 5) };
                let number = Text::new((index + 1).to_string(), beside, ("sans-serif", 14));
                chart.draw_series([EmptyElement::at(point) + number])?;
                name = format!("{}. {name}", index + 1);
            }
            let (x, y) = (50 + 235 * (index % 2), 10 + 20 * (index / 2));
            legend.draw(&Circle::new((x, y), 5, colour.filled()))?;
            legend.draw(&Text::new(name, (x + 12, y - 5), ("sans-serif", 15)))?;
        }
        Ok(())
    }
}

/// The plots side by side.
pub(super) fn svg(plots: &[Plot]) -> Result<String> {
    let lines = plots.iter().map(|plot| plot.series.len().div_ceil(2) as u32).max().unwrap_or(0);
    let (mut text, size) =
        (String::new(), (PANEL.0 * plots.len() as u32, PANEL.1 + 20 * lines + 8));
    {
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        plots
            .iter()
            .zip(root.split_evenly((1, plots.len())))
            .try_for_each(|(plot, area)| plot.draw(&area))?;
        root.present()?;
    }
    Ok(text)
}
