// What both reports share: the palette, the page, the patient's heading and tables.

#let data = json(bytes(sys.inputs.data))

// The dashboard's light theme.
#let palette = (
  ink: rgb("#142120"),
  muted: rgb("#526160"),
  line: rgb("#dde3e3"),
  line-strong: rgb("#82908f"),
  page: rgb("#f3f5f5"),
  accent: rgb("#0b6e5c"),
  vl: rgb("#0072b2"),
  vl-ink: rgb("#00639b"),
  vm: rgb("#e69f00"),
  vm-ink: rgb("#875800"),
  delta: rgb("#9256a8"),
  angle: rgb("#526160"),
  caution: rgb("#635200"),
  caution-soft: rgb("#fbf5cd"),
)

#let strongly = text.with(weight: 600)
#let faintly = text.with(fill: palette.muted)
#let small-print = text.with(size: 6.8pt, fill: palette.muted)

#let logo = box(width: 13pt, height: 13pt, radius: 3.6pt, fill: palette.accent, baseline: 3pt, place(curve(
  stroke: (paint: white, thickness: 1.1pt, cap: "round", join: "round"),
  curve.move((17.5%, 37.5%)),
  ..((31%, 37.5%), (50%, 75%), (69%, 25%), (74%, 37.5%), (82.5%, 37.5%)).map(curve.line),
)))

// Sets `body` at the largest of `sizes` at which it is no taller than `height`, or else at the last.
#let fitted(height, sizes, body) = layout(space => {
  let fits(size) = measure(width: space.width, text(size: size, body)).height <= height
  let size = sizes.find(fits)
  text(size: if size == none { sizes.last() } else { size }, body)
})

#let facts(pairs) = pairs.map(((label, value)) => box[#faintly(label) #value]).join(h(9pt, weak: true))

#let notice(width: 100%, body) = block(
  width: width, inset: (x: 7pt, y: 5pt), radius: 3pt, fill: palette.caution-soft, text(fill: palette.caution, body),
)

#let masthead(kind) = {
  let who = data.heading
  grid(
    columns: (1fr, auto),
    align: horizon,
    [#logo #h(2pt) #strongly(size: 10pt, fill: palette.accent)[Vastus] #h(4pt) #faintly(size: 10pt, kind)],
    if who.demo { notice(width: auto, strongly[Demo data: a simulated patient]) },
  )
  v(2pt)
  grid(
    columns: (4fr, 3fr),
    column-gutter: 14pt,
    row-gutter: 7pt,
    grid.cell(align: bottom, fitted(34pt, (16pt, 12pt, 9pt, 7pt), strongly(who.name))),
    grid.cell(align: right + bottom, strongly(size: 11.5pt, data.title)),
    {
      facts((("Record", who.mrn), ..who.facts))
      if who.surgery != none or who.diagnosis != none { linebreak() }
      if who.surgery != none { facts((("Surgery", who.surgery),)) + h(9pt) }
      who.diagnosis
    },
    align(right, facts(data.facts)),
  )
  line(length: 100%, stroke: 0.8pt + palette.accent)
}

// `content` has a `head`, `rows` and a `note`. The columns numbered in `text-columns` are set to the left.
#let figures(content, columns: auto, text-columns: (0,), padding: 3pt, gap: 7pt) = {
  table(
    columns: if columns == auto { content.head.map(_ => 1fr) } else { columns },
    align: (x, _) => if x in text-columns { left } else { right },
    inset: (x, _) => (left: if x == 0 { 0pt } else { gap }, right: 0pt, y: padding),
    stroke: (_, y) => (bottom: if y == 0 { 0.5pt + palette.line-strong } else { 0.4pt + palette.line }),
    table.header(..content.head.map(small-print)),
    ..content.rows.flatten(),
  )
  block(above: 5pt, small-print(content.note))
}

#let report(kind, footnote, body) = {
  let who = data.heading
  set document(title: kind + ": " + data.title, author: "Vastus")
  set text(
    font: ("Noto Sans", "Noto Sans CJK " + sys.inputs.cjk-region),
    size: 8pt,
    fill: palette.ink,
    number-width: "tabular",
  )
  set par(leading: 0.62em, spacing: 7pt)
  show regex("[A-Za-z0-9]{32,}"): it => it.text.clusters().intersperse(sym.zws).join()  // so that it can wrap
  set list(marker: faintly[•], body-indent: 0.5em)
  show heading: it => block(above: 14pt, below: 7pt, sticky: true, strongly(size: if it.level == 1 { 11pt } else { 8.5pt }, it.body))
  set page(
    paper: "a4",
    margin: (x: 15mm, top: 16mm, bottom: 19mm),
    // A loose sheet must still say whose it is.
    header: context if counter(page).get().first() > 1 {
      fitted(16pt, (8pt, 5pt))[#strongly(who.name) #h(8pt) #facts((("Record", who.mrn),)) #h(1fr) #faintly(kind)#if who.demo { faintly[, demo data] }]
    },
    footer: small-print(grid(
      columns: (1fr, auto),
      column-gutter: 18pt,
      {
        footnote
        if "characters-missing" in sys.inputs [ A box stands for a character that the report's fonts lack.]
      },
      align(right, context [Printed #who.printed \ Page #counter(page).display("1 of 1", both: true)]),
    )),
  )
  body
}
