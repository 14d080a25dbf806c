"""VL and VM have these colours everywhere. They are from the colour-blind-safe set of Okabe and Ito."""

VL_COLOUR = "#0072B2"
VM_COLOUR = "#E69F00"
INK = "#22303C"
MUTED = "#6B7785"
GRID = "#E3E7EB"
