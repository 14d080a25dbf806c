#import "page.typ": *
#import "chart.typ": chart

#let kind = "Progress report"
#show: report.with(kind)[
  EMG amplitudes change with electrode placement from day to day. A band spans a session's trusted rounds.
  No change shown here is claimed to be significant. Excluded sessions are on no chart.
]

#let goal(it) = block(breakable: false, {
  [#strongly(it.label) #h(2pt) #faintly(it.aim) #h(1fr) #box[#it.course#if it.met { strongly(fill: palette.accent)[, met] }]]
  block(above: 4pt, width: 100%, height: 3.5pt, radius: 2pt, fill: palette.line, block(
    width: it.share * 100%, height: 100%, radius: 2pt, fill: palette.accent,
  ))
})

#masthead(kind)
#v(5pt)

#grid(
  columns: (3fr, 2fr),
  column-gutter: 22pt,
  {
    [#strongly[Goals]]
    v(2pt)
    if data.goals == () { faintly[No goal is set.] } else { stack(spacing: 9pt, ..data.goals.map(goal)) }
  },
  if data.adherence != none { block(height: 100pt, chart(data.adherence)) },
)

#for (number, side) in data.sides.enumerate() {
  block(above: 18pt, breakable: false, {
    heading[#side.title #h(4pt) #small-print(weight: 400, side.axis)]
    v(3pt)
    grid(
      columns: (1fr, 1fr),
      rows: if number == 0 and side.charts.len() <= 6 { 145pt } else { 105pt },
      column-gutter: 22pt,
      row-gutter: 13pt,
      ..side.charts.map(chart),
    )
  })
  for note in side.notes { block(above: 7pt, small-print(note)) }
}

#set text(size: 7.5pt)

#if data.sessions.rows != () [
  = Sessions
  #figures(data.sessions, columns: (auto,) * 11 + (1fr,), text-columns: (0, 2, 11), gap: 10pt)
]

#if data.runs.rows != () [
  = CPM runs
  #figures(data.runs, text-columns: (0, 2, 3, 7))
]
