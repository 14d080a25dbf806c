// Draws a `Chart` of charts.py. It fills the block that holds it.

#import "page.typ": faintly, palette, small-print, strongly

#let at(x, y) = (x * 100%, (1 - y) * 100%)

#let mark(it) = {
  let colour = palette.at(it.colour)
  let points = it.points.map(point => at(..point))
  let path = curve.with(curve.move(points.first()), ..points.slice(1).map(curve.line))
  if it.kind in ("dots", "rings") {
    let look = if it.kind == "dots" { (fill: colour) } else { (stroke: 0.7pt + colour) }
    for (x, y) in points { place(dx: x - 1.5pt, dy: y - 1.5pt, circle(radius: 1.5pt, ..look)) }
  } else if it.kind == "area" {
    place(path(fill: colour, stroke: (paint: colour, thickness: 0.2pt, join: "round")))
  } else if it.kind == "band" {
    place(path(fill: colour.transparentize(if it.colour == "muted" { 94% } else { 80% })))
  } else if it.kind == "dashes" {
    place(path(stroke: (paint: colour, thickness: 0.6pt, dash: (2.5pt, 2pt))))
  } else {
    place(path(stroke: (paint: colour, thickness: 0.95pt, join: "round", cap: "round")))
  }
}

#let tick-label(side, dx, dy, label) = place(
  dx: dx, dy: dy - 5pt, box(width: 60pt, height: 10pt, align(side + horizon, small-print(label))),
)

#let chart(it, x-label: none, x-ticks: true, right-margin: 0pt) = grid(
  columns: 1fr,
  rows: (13pt, 1fr, if x-ticks { 11pt } else { 0pt }),
  {
    [#strongly(it.title) #h(2pt) #small-print(it.unit) #h(1fr)]
    for (colour, label) in it.legend {
      box[#h(7pt) #box(circle(radius: 2.3pt, fill: palette.at(colour))) #small-print(label)]
    }
    h(right-margin)
  },
  pad(left: 26pt, right: right-margin, layout(space => block(width: 100%, height: space.height, {
    // A low chart keeps only as many ticks as have room.
    let roomy(ticks) = ticks.chunks(calc.ceil(ticks.len() * 7pt / calc.max(space.height, 7pt))).map(array.first)
    for (y, label) in roomy(it.y.ticks) {
      place(line(start: at(0, y), end: at(1, y), stroke: 0.4pt + palette.line))
      tick-label(right, -64pt, at(0, y).last(), label)
    }
    if it.right != none {
      for (y, label) in roomy(it.right.ticks) { tick-label(left, 100% + 4pt, at(0, y).last(), label) }
    }
    for (x, label) in it.x.ticks {
      place(dx: x * 100%, dy: 100%, line(angle: 90deg, length: 2pt, stroke: 0.4pt + palette.line-strong))
      if x-ticks { tick-label(center, x * 100% - 30pt, 100% + 7.5pt, label) }
    }
    if x-ticks and x-label != none { tick-label(left, 100% + 12pt, 100% + 7.5pt, x-label) }
    it.marks.map(mark).join()
    for (x, y, label) in it.labels { tick-label(center, x * 100% - 30pt, at(x, y).last() + 7pt, label) }
  }))),
)
