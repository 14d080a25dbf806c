// One page, whatever the session: the words take what they need, up to a limit, and the charts share the rest.

#import "page.typ": *
#import "chart.typ": chart

#let kind = "Session report"
#show: report.with(kind, data.method)

#let tile(it) = block(width: 100%, height: 45pt, inset: (x: 6pt, y: 6pt), radius: 4pt, fill: palette.page, {
  place(top, small-print(it.label))
  place(horizon, layout(space => {
    let value(size) = strongly(size: size, fill: palette.at(it.colour), it.value)
    value(13pt * calc.min(1, 0.98 * space.width / measure(value(13pt)).width))
  }))
  place(bottom, fitted(7pt, (6.8pt, 5.5pt, 4.5pt), faintly(it.note)))
})

#let notes = if data.remarks != () [
  == Notes
  #data.remarks.join(linebreak())
]

// With several warnings the right column is full, and the notes go below both.
#let words = {
  let crowded = data.warnings.len() > 1
  show heading: set block(above: 9pt, below: 6pt)
  grid(
    columns: (1fr, 1fr),
    column-gutter: 18pt,
    [== Summary
      #list(..data.summary)],
    {
      [== Warnings]
      if data.warnings == () { faintly[None.] } else { notice(list(..data.warnings)) }
      if not crowded { notes }
    },
  )
  if crowded { notes }
}

#block(height: 100%, breakable: false, grid(
  columns: 1fr,
  rows: (auto, auto, ..data.charts.map(_ => 1fr), auto, auto),
  row-gutter: 10pt,
  {
    masthead(kind)
    if data.alerts != () { notice(data.alerts.join(linebreak())) }
  },
  grid(columns: data.tiles.map(_ => 1fr), gutter: 4pt, ..data.tiles.map(tile)),
  ..data.charts.map(it => chart(it, x-label: "s", x-ticks: it == data.charts.last(), right-margin: 28pt)),
  pad(top: 3pt, grid(
    columns: (1fr, 2fr),
    column-gutter: 18pt,
    block(height: calc.max(96pt, 24pt + 9.9pt * data.rounds.rows.len()), chart(data.maxima)),
    text(size: 7.5pt, figures(
      data.rounds,
      columns: (1.1fr, 1fr, 1fr, 1fr, 1.2fr, 0.9fr, 1.3fr, 0.8fr),
      padding: if data.rounds.rows.len() > 6 { 2.2pt } else { 4pt },
      gap: 2pt,
    )),
  )),
  pad(top: 3pt, fitted(130pt, (8pt, 7pt, 6pt), words)),
))
