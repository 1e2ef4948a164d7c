//! The result of an experiment, as SVG.

use std::ops::Range;

use anyhow::Result;
use plotters::prelude::*;

const PANEL: (u32, u32) = (520, 400);

/// The palette of Okabe and Ito, which suits colour-blind readers, and four more.
const COLOURS: [RGBColor; 11] = [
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
];

pub(super) struct Plot {
    title: String,
    axes: [&'static str; 2],
    logarithmic: bool,
    series: Vec<(String, Vec<(f64, f64)>)>,
}

impl Plot {
    pub(super) fn new(title: impl Into<String>, axes: [&'static str; 2]) -> Self {
        Self { title: title.into(), axes, logarithmic: false, series: Vec::new() }
    }

    /// Makes the vertical axis logarithmic.
    pub(super) fn logarithmic(self) -> Self {
        Self { logarithmic: true, ..self }
    }

    /// Adds a point to the line of this name.
    pub(super) fn add(&mut self, name: &str, x: f64, y: f64) {
        let point = (x, if self.logarithmic { y.log10() } else { y });
        match self.series.iter_mut().find(|(known, _)| known == name) {
            _ if !point.1.is_finite() => {}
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
        let short = |&number: &f64| ((number * 1e4).round() / 1e4 + 0.0).to_string();
        let power = |&log: &f64| format!("{:.1$}", 10f64.powf(log), usize::from(log < 1.0));
        chart
            .configure_mesh()
            .max_light_lines(0)
            .label_style(("sans-serif", 15))
            .x_desc(self.axes[0])
            .y_desc(self.axes[1])
            .x_label_formatter(&short)
            .y_label_formatter(if self.logarithmic { &power } else { &short })
            .draw()?;
        for (index, ((name, points), colour)) in
            (0..).zip(self.series.iter().zip(COLOURS.iter().cycle()))
        {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            let marked = points.iter().filter(|_| points.len() < 40);
            chart.draw_series(marked.map(|&point| Circle::new(point, 4, colour.filled())))?;
            let (x, y) = (80 + 220 * (index % 2), 10 + 20 * (index / 2));
            legend.draw(&Circle::new((x, y), 5, colour.filled()))?;
            legend.draw(&Text::new(&**name, (x + 12, y - 5), ("sans-serif", 15)))?;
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
